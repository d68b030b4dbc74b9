//! `laysass --embedded`, driven by a host that writes protobuf by field numbers and shares no code with the product.

use std::io::{BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use crate::support::{LAYSASS, Project};

const COMPILE: u64 = 2;
const CANONICALIZE_RESPONSE: u64 = 3;
const IMPORT_RESPONSE: u64 = 4;
const CALL_RESPONSE: u64 = 6;

const PROTOCOL_ERROR: u64 = 1;
const COMPILE_RESPONSE: u64 = 2;
const LOG_EVENT: u64 = 3;
const CANONICALIZE: u64 = 4;
const IMPORT: u64 = 5;
const CALL: u64 = 7;

fn varint(number: u64) -> Vec<u8> {
    if number < 0x80 { vec![number as u8] } else { [vec![number as u8 | 0x80], varint(number >> 7)].concat() }
}

fn read_varint(input: &mut impl Read) -> u64 {
    let mut byte = [0];
    input.read_exact(&mut byte).unwrap();
    u64::from(byte[0] & 0x7f) + if byte[0] < 0x80 { 0 } else { read_varint(input) << 7 }
}

fn field(tag: u64, bytes: impl AsRef<[u8]>) -> Vec<u8> {
    [&varint(tag << 3 | 2), &varint(bytes.as_ref().len() as u64), bytes.as_ref()].concat()
}

fn integer(tag: u64, number: u64) -> Vec<u8> {
    [varint(tag << 3), varint(number)].concat()
}

fn packet(compilation: u64, message: &[u8]) -> Vec<u8> {
    let body = [&varint(compilation), message].concat();
    [varint(body.len() as u64), body].concat()
}

/// The bytes of the first field with this tag. Those of a number are its varint.
fn find(mut message: &[u8], tag: u64) -> Option<Vec<u8>> {
    while !message.is_empty() {
        let (key, number) = (read_varint(&mut message), read_varint(&mut message));
        let bytes = if key & 7 == 2 { message.split_off(..number as usize)?.to_vec() } else { varint(number) };
        if key >> 3 == tag {
            return Some(bytes);
        }
    }
    None
}

/// A field that is absent is empty, as it is in protobuf.
fn at(message: &[u8], path: &[u64]) -> Vec<u8> {
    path.iter().fold(message.to_vec(), |message, &tag| find(&message, tag).unwrap_or_default())
}

fn text(message: &[u8], path: &[u64]) -> String {
    String::from_utf8(at(message, path)).unwrap()
}

fn number(message: &[u8], path: &[u64]) -> u64 {
    read_varint(&mut [at(message, path), vec![0]].concat().as_slice())
}

/// The fields of a request for a string's compressed CSS, which has the URL `app:/main`.
fn source(text: &str) -> Vec<u8> {
    [field(2, [field(1, text), field(2, "app:/main")].concat()), integer(4, 1)].concat()
}

struct Compiler {
    child: Child,
    output: BufReader<ChildStdout>,
    project: Project,
}

impl Compiler {
    fn start() -> Self {
        Self::start_with(&[])
    }

    fn start_with(variables: &[(&str, &str)]) -> Self {
        let project = Project::new(&[]);
        let mut command = project.command(LAYSASS, &["--embedded"]);
        command.envs(variables.iter().copied());
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        Self { output: BufReader::new(child.stdout.take().unwrap()), child, project }
    }

    fn write(&mut self, bytes: &[u8]) {
        self.child.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    fn send(&mut self, compilation: u64, kind: u64, fields: &[Vec<u8>]) {
        self.write(&packet(compilation, &field(kind, fields.concat())));
    }

    fn answer(&mut self, compilation: u64, request: &[u8], kind: u64, fields: &[Vec<u8>]) {
        self.send(compilation, kind, &[integer(1, number(request, &[1])), fields.concat()]);
    }

    /// The next message, which must be of this kind and compilation.
    #[track_caller]
    fn expect(&mut self, compilation: u64, kind: u64) -> Vec<u8> {
        let mut body = vec![0; read_varint(&mut self.output) as usize];
        self.output.read_exact(&mut body).unwrap();
        let mut message = body.as_slice();
        assert_eq!(read_varint(&mut message), compilation);
        find(message, kind).unwrap_or_else(|| panic!("not of kind {kind}: {}", String::from_utf8_lossy(message)))
    }

    #[track_caller]
    fn css(&mut self, compilation: u64) -> String {
        let response = self.expect(compilation, COMPILE_RESPONSE);
        assert_eq!(text(&response, &[3, 1]), "");
        text(&response, &[2, 1])
    }

    fn close(&mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }
}

impl Drop for Compiler {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}

#[test]
fn it_tells_its_version() {
    let mut compiler = Compiler::start();
    compiler.send(0, 7, &[integer(1, 9)]);
    let response = compiler.expect(0, 8);
    assert_eq!((text(&response, &[1]).as_str(), number(&response, &[5])), ("3.2.0", 9));
    assert_eq!(compiler.close(), Some(0));
}

#[test]
fn a_waiting_or_failed_compilation_holds_up_no_other() {
    let mut compiler = Compiler::start();
    compiler.send(1, COMPILE, &[source("a { b: echo((c: d)) == (c: d) }"), field(7, "echo($value)")]);
    let call = compiler.expect(1, CALL);

    compiler.send(2, COMPILE, &[source("a {\n  😀: $missing }")]);
    let failure = at(&compiler.expect(2, COMPILE_RESPONSE), &[3]);
    assert!(text(&failure, &[1]).starts_with("Undefined variable"));
    assert_eq!([text(&failure, &[2, 1]), text(&failure, &[2, 4])], ["$missing", "app:/main"]);
    assert_eq!([2, 3].map(|tag| number(&failure, &[2, 2, tag])), [1, 6]);
    compiler.send(2, COMPILE, &[source("a { b: 1 + 1 }")]);
    assert_eq!(compiler.css(2), "a{b:2}");

    compiler.answer(1, &call, CALL_RESPONSE, &[field(2, at(&call, &[5]))]);
    assert_eq!(compiler.css(1), "a{b:true}");
}

#[test]
fn a_changed_file_is_never_stale() {
    let mut compiler = Compiler::start();
    compiler.project.write("main.scss", "@use 'part'");
    let request = [field(3, compiler.project.path("main.scss").to_str().unwrap()), integer(4, 1)];
    for (name, css) in [("part/_index.scss", "a{b:1}"), ("part/_index.scss", "a{b:2}"), ("_part.scss", "a{b:3}")] {
        compiler.project.write(name, css);
        compiler.send(1, COMPILE, &request);
        assert_eq!(compiler.css(1), css);
    }
}

#[test]
fn an_importer_is_asked_again_only_if_it_read_the_containing_url() {
    let mut compiler = Compiler::start();
    for is_unused in [true, false] {
        compiler.send(1, COMPILE, &[source("@import './x', 'x'"), field(6, integer(2, 5)), integer(14, 1)]);
        for turn in 0..if is_unused { 1 } else { 2 } {
            let request = compiler.expect(1, CANONICALIZE);
            assert_eq!([text(&request, &[4]), text(&request, &[6])], ["x", "app:/main"]);
            compiler.answer(1, &request, CANONICALIZE_RESPONSE, &[field(2, "db:x"), integer(4, is_unused.into())]);
            if turn == 0 {
                let request = compiler.expect(1, IMPORT);
                compiler.answer(1, &request, IMPORT_RESPONSE, &[field(2, field(1, "a{b:c}"))]);
            }
        }
        assert_eq!(compiler.css(1), "a{b:c}a{b:c}");
    }
}

#[test]
fn a_cached_file_warns_every_time() {
    let mut compiler = Compiler::start();
    for _ in 0..2 {
        compiler.send(1, COMPILE, &[source("@if true {} @elseif false {}")]);
        let event = compiler.expect(1, LOG_EVENT);
        assert_eq!([text(&event, &[7]), text(&event, &[5])], ["elseif", "app:/main 1:13  root stylesheet\n"]);
        assert_eq!(compiler.css(1), "");
    }
}

#[test]
fn a_damaged_packet_is_a_protocol_error() {
    let (parse, params, unknown) = (0, 1, u32::MAX.into());
    let deep = (0..500).fold(vec![], |value, _| field(5, field(3, value)));
    for (bytes, compilation, kind) in [
        (vec![0], unknown, parse),
        (vec![0xff; 12], unknown, parse),
        (varint(1 << 40), unknown, parse),
        (vec![9, 1], unknown, parse),
        (packet(1 << 32, &[]), unknown, parse),
        (packet(1, &[]), 1, parse),
        (packet(1, &[0xff, 0xff]), 1, parse),
        (packet(1, &field(CALL_RESPONSE, field(2, deep))), 1, parse),
        (packet(0, &field(COMPILE, source(""))), 0, params),
        (packet(1, &field(COMPILE, [])), 1, params),
        (packet(1, &field(IMPORT_RESPONSE, [])), 1, params),
    ] {
        let mut compiler = Compiler::start();
        compiler.write(&bytes);
        assert_eq!(compiler.close(), Some(76), "{bytes:?}");
        assert_eq!(number(&compiler.expect(compilation, PROTOCOL_ERROR), &[1]), kind, "{bytes:?}");
    }
}

#[test]
fn a_wrong_answer_is_a_protocol_error() {
    let unknown_function = field(2, field(8, integer(1, 7)));
    for (kind, fields) in
        [(IMPORT_RESPONSE, vec![]), (CALL_RESPONSE, vec![]), (CALL_RESPONSE, unknown_function), (COMPILE, source(""))]
    {
        let mut compiler = Compiler::start();
        compiler.send(1, COMPILE, &[source("a { b: f() }"), field(7, "f()")]);
        let call = compiler.expect(1, CALL);
        compiler.answer(1, &call, kind, &[fields]);
        compiler.expect(1, PROTOCOL_ERROR);
        assert_eq!(compiler.close(), Some(76));
    }
}

#[test]
fn it_ends_with_its_input_whatever_is_running() {
    let mut compiler = Compiler::start();
    compiler.send(1, COMPILE, &[source("@while true {}")]);
    compiler.send(2, COMPILE, &[source("a { b: f() }"), field(7, "f()")]);
    assert_eq!(compiler.close(), Some(0));
}

#[test]
fn bytes_that_are_not_utf8_and_an_empty_entry_importer_compile() {
    let mut compiler = Compiler::start();
    let input = [field(1, b"@use 'x'; a { b: 'caf\xe9' }"), field(4, [])].concat();
    compiler.send(1, COMPILE, &[field(2, input), integer(4, 1), field(6, integer(2, 5))]);
    let request = compiler.expect(1, CANONICALIZE);
    compiler.answer(1, &request, CANONICALIZE_RESPONSE, &[field(2, "db:x")]);
    let request = compiler.expect(1, IMPORT);
    compiler.answer(1, &request, IMPORT_RESPONSE, &[field(2, field(1, b"x { y: '\xff' }"))]);
    assert_eq!(compiler.css(1), "x{y:\"\u{fffd}\"}a{b:\"caf\u{fffd}\"}");
}

#[test]
fn the_environment_gives_load_paths_limits_and_the_release() {
    let variables = [("SASS_PATH", "vendor"), ("LAYVM_MAX_STEPS", "500"), ("LAYVM_SASS_VERSION", "1.93.0")];
    let mut compiler = Compiler::start_with(&variables);
    compiler.project.write("vendor/_kit.scss", "a { b { c: 1 } d: 2 }");
    compiler.send(0, 7, &[]);
    assert_eq!(text(&compiler.expect(0, 8), &[2]), "1.93.0");
    compiler.send(1, COMPILE, &[source("@use 'kit'"), integer(14, 1)]);
    assert_eq!(compiler.css(1), "a b{c:1}a{d:2}");
    compiler.send(1, COMPILE, &[source("@for $i from 1 through 5000 {}")]);
    assert!(text(&compiler.expect(1, COMPILE_RESPONSE), &[3, 1]).contains("500 steps"));
}

#[test]
fn a_file_that_a_function_writes_is_loaded() {
    let mut compiler = Compiler::start();
    compiler.project.write("main.scss", "@import 'first'; a { b: make() } @import 'made';");
    compiler.project.write("_first.scss", "");
    compiler.send(1, COMPILE, &[field(3, "main.scss"), integer(4, 1), field(7, "make()"), integer(14, 1)]);
    let call = compiler.expect(1, CALL);
    compiler.project.write("_made.scss", "c { d: e }");
    compiler.answer(1, &call, CALL_RESPONSE, &[field(2, integer(7, 0))]);
    assert_eq!(compiler.css(1), "a{b:true}c{d:e}");
}

#[test]
fn a_value_too_deep_for_the_host_fails_only_its_compilation() {
    let mut compiler = Compiler::start();
    let deep = "$list: 0; @for $i from 1 through 9000 { $list: [$list] } a { b: f($list) }";
    compiler.send(1, COMPILE, &[source(deep), field(7, "f($list)")]);
    assert!(text(&compiler.expect(1, COMPILE_RESPONSE), &[3, 4]).starts_with("LimitError"));
}

#[test]
#[cfg(target_os = "linux")]
fn memory_stays_flat_over_saves_and_after_a_huge_compilation() {
    let mut compiler = Compiler::start();
    let status = format!("/proc/{}/status", compiler.child.id());
    let resident_mib = || {
        let status = std::fs::read_to_string(&status).unwrap();
        status.split("VmRSS:").nth(1).unwrap().split_whitespace().next().unwrap().parse::<i64>().unwrap() >> 10
    };
    let unused: String = (0..150).map(|n| format!("@mixin m{n}($a) {{ .c{n} {{ margin: $a * {n}px }} }}\n")).collect();
    compiler.project.write("main.scss", "@use 'part'");
    let mut before = 0;
    for turn in 0..500 {
        compiler.project.write("_part.scss", format!("{unused} a {{ b: {turn} }}"));
        compiler.send(1, COMPILE, &[field(3, "main.scss"), integer(4, 1)]);
        assert_eq!(compiler.css(1), format!("a{{b:{turn}}}"));
        before = if turn == 10 { resident_mib() } else { before };
    }
    assert!(resident_mib() - before < 24);
    // The later ones resume from a checkpoint, and so run in another arena.
    for doublings in [27, 1, 1, 1, 1, 27] {
        let text =
            format!("@use 'part'; $text: x; @for $i from 1 through {doublings} {{ $text: '#{{$text}}#{{$text}}' }}");
        compiler.project.write("main.scss", text);
        compiler.send(1, COMPILE, &[field(3, "main.scss"), integer(4, 1)]);
        assert_eq!(compiler.css(1), "a{b:499}");
        assert!(resident_mib() - before < 48);
    }
}
