//! Stands in for Dart Sass, on the command line and over the embedded protocol.

#[global_allocator]
static ALLOCATOR: layvm::cli::Allocator = layvm::cli::Allocator;

fn main() -> std::process::ExitCode {
    layvm::cli::laysass()
}
