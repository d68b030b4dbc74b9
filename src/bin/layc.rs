//! Compiles stylesheets to bytecode.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    layvm::cli::layc()
}
