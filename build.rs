//! Links the commands so that they start quickly on Linux with glibc.
//!
//! Relocating a position-independent program and loading three shared libraries would take a fifth of a small build's
//! time.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// Each library that Rust asks for, and the archives that stand in for it.
const ARCHIVES: [(&str, &[&str]); 3] =
    [("c", &["libc.a", "libgcc.a", "libgcc_eh.a"]), ("m", &["libm.a"]), ("gcc_s", &["libgcc_eh.a"])];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=LAYVM_SHARED_LIBC");
    let target = |key: &str| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    if target("OS") != "linux" || target("ENV") != "gnu" || target("FEATURE").contains("crt-static") {
        return;
    }
    println!("cargo::rustc-link-arg-bins=-no-pie");
    let is_plain_build = env::var("HOST") == env::var("TARGET") && env::var_os("RUSTC_LINKER").is_none();
    if is_plain_build
        && env::var_os("LAYVM_SHARED_LIBC").is_none()
        && let Some(folder) = write_linker_scripts()
    {
        println!("cargo::rustc-link-arg-bins=-static");
        println!("cargo::rustc-link-arg-bins=-L{}", folder.display());
    }
}

/// A package cannot turn `crt-static` on for itself. Instead this writes linker scripts that are named like the shared
/// libraries and point at the static ones. Returns their folder, or `None` if the system lacks a static library.
fn write_linker_scripts() -> Option<PathBuf> {
    let folder = PathBuf::from(env::var_os("OUT_DIR")?);
    for (library, archives) in ARCHIVES {
        let paths = archives.iter().map(|name| find_archive(name)).collect::<Option<Vec<_>>>()?;
        fs::write(folder.join(format!("lib{library}.so")), format!("GROUP(\"{}\")\n", paths.join("\" \""))).ok()?;
    }
    Some(folder)
}

fn find_archive(name: &str) -> Option<String> {
    let output = Command::new("cc").arg(format!("-print-file-name={name}")).output().ok()?;
    let path = String::from_utf8(output.stdout).ok()?.trim().to_owned();
    Path::new(&path).is_absolute().then_some(path)
}
