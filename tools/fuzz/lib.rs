//! What the fuzz targets share.

#[path = "../../vm-tests/container.rs"]
mod container;

use std::sync::LazyLock;

use container::Parts;
use layvm::{Compiler, Error, Program, RenderOptions, Style, Value};

/// Stands between the sections of the `bytecode` target's input, so that one can grow without moving the others.
const DIVIDER: &[u8; 4] = b"\xfe\xfd\xfc\xfb";

/// Has no folder to look in, so no input can reach the disk.
pub static COMPILER: LazyLock<Compiler> = LazyLock::new(|| {
    Compiler::builder()
        .sandbox(true)
        .include_text("part.lay", "$gap |= 4px\ntwice = ($n) { return $n * 2 }\nb { top: inner }")
        .include_text("plain.css", "@media print { a, b { top: 0 } }")
        .include_text("again.lay", "include 'again'")
        .include_text("_part.scss", "$gap: 4px !default; @mixin wide { top: $gap; @content; } %base, b { top: 0 }")
        .include_text("_kit.scss", "@forward 'part' as part-*; @use 'part'; c { @extend %base; }")
        .function("native", |arguments| Ok(Value::CommaList(arguments.to_vec())))
        .build()
});

static CODE_VERSION: LazyLock<u32> =
    LazyLock::new(|| Parts::of(&COMPILER.compile("empty.lay", "").unwrap().to_bytes().unwrap()).code_version);

/// Small limits, and a form of output that `choice` picks.
pub fn options(choice: usize) -> RenderOptions {
    RenderOptions::new()
        .max_steps(5_000)
        .max_memory_mib(4)
        .style(if choice & 1 == 0 { Style::Expanded } else { Style::Compressed })
        .source_map(choice & 2 != 0)
        .charset(choice & 4 != 0)
        .on_log(|_, _, _| {})
}

/// The CSS, after making all else that a caller could ask for.
pub fn render(program: &Program, options: &RenderOptions) -> Option<String> {
    let output = reported(program.render(options))?;
    output.source_map("out.css", str::to_owned);
    Some(output.into_css())
}

/// Renders the program. Saved and loaded, it must pass the verifier and give the same CSS.
pub fn run_and_reload(program: &Program, choice: usize) {
    let options = options(choice);
    let css = render(program, &options);
    // Compressing takes longer than all the rest, so only some inputs go through it.
    if choice.is_multiple_of(5) {
        let loaded = COMPILER.load(&program.to_bytes().unwrap()).unwrap();
        assert_eq!(render(&loaded, &options), css);
    }
}

/// Writes out the error, if there is one, since that too could panic.
pub fn reported<T>(result: Result<T, Error>) -> Option<T> {
    result.map_err(|error| error.to_string()).ok()
}

/// A bytecode file as the `bytecode` target's input: unpacked, so that a mutation changes one operand.
pub fn unpack(file: &[u8]) -> Vec<u8> {
    let parts = Parts::of(file);
    [vec![parts.format_version as u8], parts.index, parts.sources, parts.code].join(DIVIDER.as_slice())
}

/// The reverse of [`unpack`], with this build's code version and the right checksum.
pub fn pack(mut input: &[u8]) -> Option<Vec<u8>> {
    let mut section = || {
        let end = input.windows(DIVIDER.len()).position(|window| window == DIVIDER)?;
        Some(input.split_off(..end + DIVIDER.len())?[..end].to_vec())
    };
    let (format_version, index, sources) = (u32::from(*section()?.first()?), section()?, section()?);
    Some(Parts { format_version, index, sources, code_version: *CODE_VERSION, code: input.into() }.to_file())
}
