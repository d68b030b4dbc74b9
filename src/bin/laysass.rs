//! Stands in for Dart Sass, on the command line and over the embedded protocol.

fn main() -> std::process::ExitCode {
    layvm::cli::laysass()
}
