//! One benchmark for each of Sass's phases, and for the kinds of work that real code bases are made of.

use std::fmt::Write;
use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use layvm::{Compiler, Program, RenderOptions, Renderer, Style};

const WIDGETS: usize = 500;
const TURNS: u64 = 10_000;

/// Nested rules with a mix of constant and computed declarations, in the indented syntax and in SCSS.
fn widgets() -> [String; 2] {
    let lines = [
        (0, ".widget-N {"),
        (1, "box-sizing: border-box;"),
        (1, "padding: 0 $unit * N;"),
        (1, "@include pill(Npx);"),
        (1, "&[aria-busy], &:disabled {"),
        (2, "outline: 2px dotted rgba($accent, 0.N); }"),
        (1, "@media print {"),
        (2, "display: none; } }"),
    ];
    let mut scss =
        "$accent: #c2410c;\n$unit: 6px;\n@mixin pill($height) {\n  border-radius: $height * 0.5; }\n".to_owned();
    for number in 0..WIDGETS {
        for (depth, line) in lines {
            _ = writeln!(scss, "{}{}", "  ".repeat(depth), line.replace('N', &number.to_string()));
        }
    }
    [scss.replace(['{', '}', ';'], ""), scss]
}

fn compile(name: &str, source: &str) -> Program {
    Compiler::new().compile_sass(name, source).expect("the benchmark's source compiles")
}

fn reading(criterion: &mut Criterion) {
    let [indented, scss] = widgets();
    let bytecode = compile("bench.scss", &scss).to_bytes().expect("the benchmark saves");
    let mut group = criterion.benchmark_group("sass read");
    group.throughput(Throughput::Bytes(scss.len() as u64));
    group.bench_function("scss", |bencher| bencher.iter(|| compile("bench.scss", black_box(&scss))));
    group.bench_function("indented", |bencher| bencher.iter(|| compile("bench.sass", black_box(&indented))));
    group.bench_function("load and verify", |bencher| bencher.iter(|| Compiler::new().load(black_box(&bytecode))));
}

fn render(criterion: &mut Criterion, [group, name]: [&str; 2], count: u64, source: &str, options: &RenderOptions) {
    let (program, mut renderer) = (compile("bench.scss", source), Renderer::new());
    criterion.benchmark_group(group).throughput(Throughput::Elements(count)).bench_function(name, |bencher| {
        bencher.iter(|| renderer.render(&program, options).expect("the benchmark renders").css().len());
    });
}

fn running(criterion: &mut Criterion) {
    let bodies = [
        ("calls", "$sum: mean($sum, $to: 1px * $n);"),
        ("maps", "$map: map.set($map, $n, map.get($map, $n - 1));"),
        ("strings", "$text: string.slice('#{$n}-#{$text}', 1, 20);"),
        ("colours", "$tone: color.scale(color.mix(teal, $tone), $lightness: 10%);"),
        ("selectors", ".block-#{$n} { &__part, > a:not(&) { top: 0; } }"),
        ("extend", ".block-#{$n} { @extend %base; }"),
    ];
    for (name, body) in bodies {
        let source = format!(
            "@use 'sass:color'; @use 'sass:map'; @use 'sass:string';
            $sum: 0px; $map: (); $text: ''; $tone: red; %base {{ top: 0; }}
            @function mean($from, $to) {{ @return ($from + $to) * 0.5; }}
            @for $n from 1 through {TURNS} {{ {body} }}"
        );
        render(criterion, ["sass run", name], TURNS, &source, &RenderOptions::new());
    }
}

fn output(criterion: &mut Criterion) {
    let ([_, scss], plain) = (widgets(), RenderOptions::new());
    let forms = [
        ("expanded", plain.clone()),
        ("compressed", plain.clone().style(Style::Compressed)),
        ("source map", plain.source_map(true)),
    ];
    for (name, options) in forms {
        render(criterion, ["sass output", name], WIDGETS as u64, &scss, &options);
    }
}

criterion_group!(sass, reading, running, output);
criterion_main!(sass);
