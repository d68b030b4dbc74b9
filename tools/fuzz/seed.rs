//! `seed TARGET CORPUS FILE...` fills a target's corpus from stylesheets and from the examples in Markdown pages.

use std::path::Path;
use std::{env, fs, io};

use layvm_fuzz::{COMPILER, unpack};

fn main() -> io::Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [target, corpus, files @ ..] = arguments.as_slice() else {
        return Err(io::Error::other("usage: seed TARGET CORPUS FILE..."));
    };
    fs::create_dir_all(corpus)?;
    for file in files {
        let text = fs::read_to_string(file)?;
        let examples = if file.ends_with(".md") { fenced_blocks(&text) } else { vec![text] };
        for seed in examples.iter().flat_map(|example| seeds(target, example)) {
            fs::write(Path::new(corpus).join(format!("seed-{:08x}", crc32fast::hash(&seed))), seed)?;
        }
    }
    Ok(())
}

fn fenced_blocks(page: &str) -> Vec<String> {
    let lines: Vec<&str> = page.lines().collect();
    let stretches = lines.split(|line| ["```", "~~~"].iter().any(|fence| line.trim_start().starts_with(fence)));
    stretches.skip(1).step_by(2).map(|block| block.join("\n")).collect()
}

fn seeds(target: &str, example: &str) -> Vec<Vec<u8>> {
    match target {
        "data" => {
            example.lines().filter_map(|line| Some(line.split_once(": ")?.1.trim_end_matches(';').into())).collect()
        }
        "calculator" => example.lines().filter_map(|line| Some(line.split_once(" => ")?.0.trim().into())).collect(),
        "indented" => vec![example.replace([';', '}'], "\n").replace('{', "\n  ").into(), example.into()],
        "selector" => {
            let selectors: Vec<&str> = example.lines().filter_map(|line| Some(line.split_once(" {")?.0)).collect();
            selectors.chunks(3).map(|three| three.join("\n").into()).collect()
        }
        "encoding" => {
            let marked = format!("\u{feff}{example}");
            let mut seeds = vec![
                marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                marked.replace('\n', "\r\n").into(),
            ];
            let labels = ["windows-1252", "shift_jis", "iso-2022-jp", "gb18030", "utf-16"];
            seeds.extend(labels.map(|label| format!("@charset \"{label}\";\n/*! é */\n{example}").into()));
            seeds
        }
        "bytecode" => {
            let programs = [COMPILER.compile("seed.lay", example), COMPILER.compile_sass("seed.scss", example)];
            programs.iter().flatten().flat_map(|program| program.to_bytes()).map(|file| unpack(&file)).collect()
        }
        _ => vec![example.into()],
    }
}
