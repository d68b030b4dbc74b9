//! The `.layb` file and the disassembler.

use layvm::{Compiler, ErrorClass, Program, RenderOptions, Value};

use crate::container::{HEADER_BYTES, Parts, with_header};
use crate::support::Project;

const SAMPLE: &[u8] = include_bytes!("samples/format-1.layb");

/// Uses most kinds of instruction, in few bytes.
const VARIED: &str = r#"
include 'part'
$sizes = 1px, 2em, 3furlong
twice = ($n, $by: 2) { return $n * $by }
$map = { low: 1; high: 9 }
for $i, $size in $sizes {
  if $i > 0 and $size isnt 4px {
    .w-#{$i} { width: twice($size); color: #f80; &:hover { top: calc(100% - $size) } }
  }
}
$n = 0
while $n < 3 { $n = $n + 1 }
for $k in 1..2 { @media (min-width: $k * 100px) { b { order: $map::high; content: "k#{$k}" + $part } } }
/*! kept */
i { display: block; background: url(a.png); z-index: "$n + 1".eval }
"#;

fn varied() -> Program {
    Compiler::builder().include_text("part.lay", "$part = 'p'").build().compile("varied.lay", VARIED).unwrap()
}

fn css(program: &Program) -> String {
    program.render(&RenderOptions::new()).unwrap().into_css()
}

#[track_caller]
fn assert_refused(bytes: &[u8], cause: &str) {
    let error = Compiler::new().load(bytes).unwrap_err();
    assert_eq!(error.class(), ErrorClass::Bytecode, "{error}");
    assert!(error.message().contains(cause), "{error}");
}

fn listing(source: &str) -> String {
    Compiler::new().compile("listing.lay", source).unwrap().disassemble()
}

#[test]
fn static_declarations_are_one_instruction() {
    insta::assert_snapshot!(listing(".note {\n  display: flex\n  margin: 0 auto\n  color: #333\n}\n"));
}

#[test]
fn constants_are_folded() {
    insta::assert_snapshot!(listing("$width = 1in + 2 * 12px\n$far = 3furlong\n"));
}

#[test]
fn a_counted_loop_stays_in_registers() {
    insta::assert_snapshot!(listing(
        "total = ($last, $step: 2px) {\n  $sum = 0\n  for $i in 1..$last {\n    if $i % 3 == 0 {\n      \
         $sum = $sum + $step * $i\n    }\n  }\n  return $sum\n}\n"
    ));
}

#[test]
fn interpolation_is_a_template() {
    insta::assert_snapshot!(listing("$side |= top\n.m-#{$side} {\n  margin-#{$side}: 4.5px.round\n}\n"));
}

#[test]
fn a_loaded_program_is_the_one_that_was_saved() {
    let (program, bytes) = (varied(), varied().to_bytes().unwrap());
    let loaded = Compiler::new().load(&bytes).unwrap();
    assert_eq!(css(&loaded), css(&program));
    assert_eq!(loaded.disassemble(), program.disassemble());
    assert_eq!(loaded.to_bytes().unwrap(), bytes);
}

#[test]
fn the_bytes_do_not_depend_on_where_the_project_is() {
    let files = [
        ("src/main.lay", "include '../shared/a', 'b'"),
        ("shared/_a.lay", "a { top: 1px }"),
        ("vendor/b.css", "b { top: 2px }"),
    ];
    let [here, there] = [Project::new(&files), Project::new(&files)];
    here.layc(&["src/main.lay", "-I", "vendor"]).succeeds();
    let [entry, vendor] = ["src/main.lay", "vendor"].map(|path| there.path(path).display().to_string());
    there.layc(&[&entry, "-I", &vendor]).succeeds();
    assert_eq!(here.bytes("src/main.layb"), there.bytes("src/main.layb"));

    let parts = Parts::of(&there.bytes("src/main.layb"));
    let unpacked = String::from_utf8_lossy(&[parts.index, parts.code].concat()).into_owned();
    assert!(unpacked.contains("../shared/_a.lay"));
    assert!(!unpacked.contains(there.root().file_name().unwrap().to_str().unwrap()));
}

#[test]
fn it_runs_and_explains_errors_with_the_sources_gone() {
    let project = Project::new(&[
        ("src/main.lay", "include 'parts/math'\na { top: half($size) }"),
        ("src/parts/_math.lay", "half = ($n) {\n  return $n / 2 + 1px\n}"),
    ]);
    project.layc(&["src/main.lay", "-o", "main.layb"]).succeeds();
    std::fs::remove_dir_all(project.path("src")).unwrap();
    project.layvm(&["main.layb", "-D", "size=8px"]).succeeds().prints("a {\n  top: 5px;\n}\n");
    let failed = project.layvm(&["main.layb", "-D", "size=8s"]).exits(65);
    failed.says("parts/_math.lay:2:").says("return $n / 2 + 1px").says("main.lay:2:");
}

#[test]
fn a_computed_include_is_looked_up_from_the_bytecode_file() {
    let project = Project::new(&[
        ("src/main.lay", "include 'skins/pick'"),
        ("src/skins/pick.lay", "$skin = 'dark'\ninclude $skin"),
        ("src/skins/dark.lay", "a { from: source }"),
        ("out/skins/dark.lay", "a { from: bytecode }"),
    ]);
    project.layc(&["src/main.lay", "-o", "out/main.layb"]).succeeds();
    project.layvm(&["out/main.layb"]).succeeds().prints("a {\n  from: bytecode;\n}\n");
}

#[test]
fn it_is_smaller_than_a_large_source() {
    let rule = |n| format!(".card-{n} {{\n  display: flex\n  padding: $gap * {n}\n  &:hover {{ top: {n}px }}\n}}\n");
    let source: String = (0..1000).map(rule).collect();
    let bytes = Compiler::new().compile("cards.lay", &source).unwrap().to_bytes().unwrap();
    assert!(bytes.len() < source.len(), "{} bytes from {}", bytes.len(), source.len());
}

#[test]
fn a_source_that_compresses_to_almost_nothing_still_loads() {
    let source = " ".repeat(1 << 20) + "a { top: 0 }";
    let mut parts = Parts::of(&Compiler::new().compile("blank.lay", &source).unwrap().to_bytes().unwrap());
    assert_eq!(parts.sources, source.as_bytes());
    parts.code_version ^= 1;
    assert_eq!(css(&Compiler::new().load(&parts.to_file()).unwrap()), "a {\n  top: 0;\n}\n");

    let bytes = Compiler::new().compile("blank.lay", &source).unwrap().to_bytes().unwrap();
    let options = RenderOptions::new().source_map(true);
    let output = Compiler::new().load(&bytes).unwrap().render(&options).unwrap();
    assert!(output.source_map("blank.css", str::to_owned).unwrap().contains("a { top: 0 }"));
}

#[test]
fn every_truncation_and_every_altered_byte_is_refused() {
    let bytes = varied().to_bytes().unwrap();
    for at in 0..bytes.len() {
        assert_refused(&bytes[..at], "");
        let mut altered = bytes.clone();
        altered[at] ^= 1 << (at % 8);
        assert_refused(&altered, "");
    }
    for end in HEADER_BYTES..bytes.len() {
        assert_refused(&with_header(&bytes[HEADER_BYTES..end]), "ends too soon");
    }
    assert_refused(&with_header(&[&bytes[HEADER_BYTES..], b"!"].concat()), "left over");
}

#[test]
fn foreign_files_are_refused() {
    let project = Project::new(&[("text.layb", "a { top: 0 }"), ("empty.LAYB", "")]);
    project.layvm(&["text.layb"]).exits(65).says("BytecodeError").says("text.layb");
    project.layvm(&["empty.LAYB"]).exits(65).says("BytecodeError");

    let mut later = varied().to_bytes().unwrap();
    later[8] = 4;
    assert_refused(&later, "format version 4");
}

#[test]
fn a_section_may_not_unpack_to_far_more_than_its_size() {
    let packed = miniz_oxide::deflate::compress_to_vec(&vec![0; 1 << 20], 6);
    let section = |length: u32| [&length.to_le_bytes(), &(packed.len() as u32).to_le_bytes(), &*packed].concat();
    assert_refused(&with_header(&section(1 << 20)), "more than it may");
    assert_refused(&with_header(&section(1000)), "does not unpack");
}

#[test]
fn hostile_code_with_the_right_checksum_is_refused_or_ends() {
    let sound = Parts::of(&varied().to_bytes().unwrap());
    let options = RenderOptions::new().max_steps(2000).max_memory_mib(4).source_map(true).on_log(|_, _, _| {});
    let (mut refused, mut ran) = (0, 0);
    for at in 0..sound.code.len() {
        for byte in [sound.code[at].wrapping_add(1), sound.code[at].wrapping_sub(2)] {
            let mut parts = sound.clone();
            parts.code[at] = byte;
            match Compiler::new().load(&parts.to_file()) {
                Ok(program) => {
                    program.disassemble();
                    ran += usize::from(program.render(&options).is_ok());
                }
                Err(error) => {
                    assert_eq!(error.class(), ErrorClass::Bytecode, "{error}");
                    refused += 1;
                }
            }
        }
    }
    assert!(refused > 100 && ran > 100, "{refused} refused, {ran} ran");
}

#[test]
fn code_of_another_version_is_compiled_again_from_the_stored_sources() {
    let mut parts = Parts::of(&varied().to_bytes().unwrap());
    parts.code_version ^= 1;
    parts.code = b"instructions that this build cannot read".to_vec();
    assert_eq!(css(&Compiler::new().load(&parts.to_file()).unwrap()), css(&varied()));

    parts.sources[0] = 0xff;
    assert_refused(&parts.to_file(), "not UTF-8");
}

#[test]
fn code_that_ignores_a_native_function_is_compiled_again() {
    let bytes = Compiler::new().compile("a.lay", "a { order: rank(1) }").unwrap().to_bytes().unwrap();
    let compiler = Compiler::builder().function("rank", |_| Ok(Value::Number(7.0, String::new()))).build();
    assert_eq!(css(&compiler.load(&bytes).unwrap()), "a {\n  order: 7;\n}\n");
    assert_eq!(css(&Compiler::new().load(&bytes).unwrap()), "a {\n  order: rank(1);\n}\n");
}

/// The sample stands for every file that has been released. If this fails, mend the reader and leave the sample.
#[test]
fn format_version_1_opens() {
    assert_eq!(SAMPLE[8..12], [1, 0, 0, 0]);
    assert_eq!(css(&Compiler::new().load(SAMPLE).unwrap()), include_str!("samples/format-1.css"));
}
