//! One benchmark for each of Layla's phases between source text and CSS, and one for the number core.

use std::fmt::Write;
use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use layvm::{Compiler, Program, RenderOptions, Renderer, Style};

const WIDGETS: usize = 500;
const TURNS: u64 = 100_000;

/// Nested rules with a mix of constant and computed declarations.
fn widgets() -> String {
    let mut source =
        String::from("$accent |= #c2410c\n$unit |= 6px\npill = ($height) { border-radius: $height / 2 }\n");
    for n in 0..WIDGETS {
        let (height, shade) = (20 + n % 30, n % 25);
        _ = writeln!(
            source,
            ".widget-{n} {{\n  box-sizing: border-box\n  height: {height}px\n  padding: 0 $unit * 2\n  pill({height}px)\n  \
             &[aria-busy], &:disabled {{\n    cursor: progress\n    outline: 2px dotted $accent.darken({shade}%)\n  }}\n  \
             @media print {{ display: none }}\n}}"
        );
    }
    source
}

fn compile(name: &str, source: &str) -> Program {
    Compiler::new().compile(name, source).expect("the benchmark's source compiles")
}

fn render(criterion: &mut Criterion, name: &str, throughput: Throughput, source: &str, options: &RenderOptions) {
    let (program, mut renderer) = (compile("bench.lay", source), Renderer::new());
    let (group, name) = name.split_once('/').expect("a group and a name");
    criterion.benchmark_group(group).throughput(throughput).bench_function(name, |bencher| {
        bencher.iter(|| renderer.render(&program, options).expect("the benchmark renders").css().len());
    });
}

fn reading(criterion: &mut Criterion) {
    let source = widgets();
    let program = compile("bench.lay", &source);
    let css = program.render(&RenderOptions::new()).expect("the benchmark renders").into_css();
    let bytecode = program.to_bytes().expect("the benchmark saves");
    let mut group = criterion.benchmark_group("read");
    group.throughput(Throughput::Bytes(source.len() as u64));
    group.bench_function("parse and compile", |bencher| bencher.iter(|| compile("bench.lay", black_box(&source))));
    group.bench_function("save", |bencher| bencher.iter(|| program.to_bytes()));
    group.bench_function("load and verify", |bencher| bencher.iter(|| Compiler::new().load(black_box(&bytecode))));
    group.throughput(Throughput::Bytes(css.len() as u64));
    group.bench_function("lay out css", |bencher| bencher.iter(|| compile("bench.css", black_box(&css))));
}

fn numbers(criterion: &mut Criterion) {
    let bodies = [
        ("numbers/one unit", "$sum = $sum + 3px * $n / 7"),
        ("numbers/converted units", "$sum = 2mm * $n + (1pt * $n + $sum)"),
        ("numbers/comparisons", "if $n % 3 == 0 and $sum < 1e9in { $sum = $sum + 1px }"),
        ("numbers/calls", "$sum = mean($sum, 1px * $n)"),
        ("numbers/methods", "$sum = ($sum + $n.sqrt).round(1)"),
    ];
    for (name, body) in bodies {
        let source = format!(
            "mean = ($a, $b) {{ return ($a + $b) / 2 }}\na {{\n$sum = 0px\nfor $n in 1..{TURNS} {{ {body} }}\ntop: $sum\n}}"
        );
        render(criterion, name, Throughput::Elements(TURNS), &source, &RenderOptions::new());
    }
}

fn output(criterion: &mut Criterion) {
    let (source, each) = (widgets(), || Throughput::Elements(WIDGETS as u64));
    // A block that is never added to the document is built and not printed.
    render(criterion, "output/run", each(), &format!("() {{ return {{\n{source}}} }}()"), &RenderOptions::new());
    render(criterion, "output/run and print", each(), &source, &RenderOptions::new());
    render(criterion, "output/compressed", each(), &source, &RenderOptions::new().style(Style::Compressed));
    render(criterion, "output/source map", each(), &source, &RenderOptions::new().source_map(true));
}

criterion_group!(phases, reading, numbers, output);
criterion_main!(phases);
