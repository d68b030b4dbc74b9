//! Compiles stylesheets to bytecode.

fn main() -> std::process::ExitCode {
    layvm::cli::layc()
}
