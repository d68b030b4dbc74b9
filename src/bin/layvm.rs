//! Renders stylesheets and bytecode to CSS.

// It asks for huge pages, and page faults are a third of a large build's time without them.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    layvm::cli::layvm()
}
