//! Compiles stylesheets to bytecode.

#[global_allocator]
static ALLOCATOR: layvm::cli::Allocator = layvm::cli::Allocator;

fn main() -> std::process::ExitCode {
    layvm::cli::layc()
}
