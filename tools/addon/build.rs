use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let variable = |name: &str| env::var(name).unwrap_or_default();
    match (&*variable("CARGO_CFG_TARGET_OS"), &*variable("CARGO_CFG_TARGET_ENV")) {
        // Node unloads an addon when the last worker thread that uses it ends, and the compiler's threads outlive that.
        ("linux", _) => println!("cargo::rustc-link-arg=-Wl,-z,nodelete"),
        // Zig does not get rustc's own list, and would export every function.
        ("windows", "gnu") => println!("cargo::rustc-link-arg={}/exports.def", variable("CARGO_MANIFEST_DIR")),
        _ => {}
    }
}
