//! Renders stylesheets and bytecode to CSS.

#[global_allocator]
static ALLOCATOR: layvm::cli::Allocator = layvm::cli::Allocator;

fn main() -> std::process::ExitCode {
    layvm::cli::layvm()
}
