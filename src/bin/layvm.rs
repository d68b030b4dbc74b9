//! Renders stylesheets and bytecode to CSS.

fn main() -> std::process::ExitCode {
    layvm::cli::layvm()
}
