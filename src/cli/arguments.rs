//! The command lines of `layvm` and `layc`. The comments on the fields are their `--help`.

use std::num::NonZero;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, ValueHint, value_parser};
use clap_complete::Shell;

use super::prompt::Prompt;
use super::report::Report;
use crate::driver::environment::{Environment, Overrides};
use crate::driver::{Language, MAX_PRECISION};
use crate::sass::Syntax;
use crate::{Compiler, CompilerBuilder, Style};

const LAYVM_EXAMPLES: &str = "\
Examples:
  layvm site.scss                                print the CSS
  layvm styles -o dist                           build a folder on all cores
  layvm styles -o dist --watch --source-map      and again whenever a file changes
  layvm site.lay -D 'accent=#fc0' -o night.css   set $accent first
  layvm shop.layb --themes shops.jsonl -o dist   write a file for each theme

Exit codes: 0 success, 64 wrong usage, 65 faulty input, 66 missing input, 74 failed write";

const LAYC_EXAMPLES: &str = "\
Examples:
  layc site.scss          write site.layb, which holds the files it loads too
  layc styles -o build    compile a folder on all cores
  layc styles --check     report errors and write nothing
  layc site.lay --list    print the bytecode

Exit codes: 0 success, 64 wrong usage, 65 faulty input, 66 missing input, 74 failed write";

/// Renders Sass, Layla, CSS and bytecode to CSS
#[derive(Parser)]
#[command(name = "layvm", version, after_help = LAYVM_EXAMPLES, args_override_self = true)]
#[command(args_conflicts_with_subcommands = true, disable_help_subcommand = true)]
pub struct Layvm {
    #[command(subcommand)]
    pub prompt: Option<Prompt>,

    /// .scss, .sass, .lay, .css or .layb files, or folders; `-` or none is standard input
    #[arg(value_name = "INPUT", default_value = "-", hide_default_value = true, value_hint = ValueHint::AnyPath)]
    pub inputs: Vec<PathBuf>,

    /// The file or folder to write [default: standard output]
    #[arg(short, long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub output: Option<PathBuf>,

    /// Set $NAME before the stylesheet runs; the value is data, never code
    #[arg(short = 'D', long = "define", value_name = "NAME=VALUE", value_parser = definition)]
    pub definitions: Vec<(String, String)>,

    /// Write NAME.css below -o for each theme in this file: JSON Lines, or one JSON array
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub themes: Option<PathBuf>,

    /// The most decimals that a computed number prints with in Layla [default: 2]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(0..=i64::from(MAX_PRECISION)))]
    pub precision: Option<u8>,

    /// The layout of the CSS
    #[arg(long, default_value = "expanded", value_parser = style())]
    pub style: Style,

    /// Write OUT.css.map beside each output
    #[arg(long)]
    pub source_map: bool,

    /// Start output that is not all ASCII with @charset "UTF-8"; as Sass always does
    #[arg(long)]
    pub charset: bool,

    /// Keep running, and rebuild the entries that a change reaches
    #[arg(short, long)]
    pub watch: bool,

    /// List the files that each output is made from, for Make or Ninja; `-` is standard output
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub depfile: Option<PathBuf>,

    /// Write no CSS, and show what this release of Dart Sass would change; exits with 1 if anything differs
    #[arg(long, value_name = "VERSION", conflicts_with_all = ["output", "themes", "watch", "depfile", "source_map"])]
    pub compare_with: Option<String>,

    /// Tell every place of a Sass deprecation, and not only the first five
    #[arg(long)]
    pub verbose: bool,

    /// Allow includes only below the entry's folder and the -I folders
    #[arg(long)]
    pub sandbox: bool,

    /// The most calls and loop turns for one entry [default: $LAYVM_MAX_STEPS, or 200000000]
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,

    /// The most memory for one entry, output included [default: $LAYVM_MAX_MEMORY, or 1024]
    #[arg(long, value_name = "MIB")]
    pub max_memory: Option<usize>,

    #[command(flatten)]
    pub common: Common,
}

/// Compiles Sass, Layla and CSS to bytecode, which layvm renders
#[derive(Parser)]
#[command(name = "layc", version, after_help = LAYC_EXAMPLES, args_override_self = true)]
pub struct Layc {
    /// .scss, .sass, .lay or .css files, or folders; `-` is standard input
    #[arg(value_name = "INPUT", required_unless_present = "completions", value_hint = ValueHint::AnyPath)]
    pub inputs: Vec<PathBuf>,

    /// The file or folder to write [default: beside each input]
    #[arg(short, long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub output: Option<PathBuf>,

    /// Print the bytecode, of .layb files too, and write nothing unless -o is given
    #[arg(long)]
    pub list: bool,

    /// Report errors and write nothing
    #[arg(long)]
    pub check: bool,

    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Common {
    /// Look for includes and loads here too, after the loading file's folder
    #[arg(short = 'I', long = "include", value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub include_folders: Vec<PathBuf>,

    /// Resolve Sass's pkg: URLs in node_modules
    #[arg(long, value_name = "TYPE", value_parser = ["node"])]
    pub pkg_importer: Option<String>,

    /// The release of Dart Sass to match [default: $LAYVM_SASS_VERSION, package.json, or 1.102.0]
    #[arg(long, value_name = "VERSION")]
    pub sass_version: Option<String>,

    /// The language of a folder's entries and of standard input; may be repeated
    #[arg(long = "language", value_name = "LANGUAGE", value_parser = language())]
    pub languages: Vec<Language>,

    /// How many threads to use [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = thread_count)]
    pub jobs: Option<NonZero<usize>>,

    /// Show errors only: no warnings, debug output or progress
    #[arg(short, long)]
    pub quiet: bool,

    /// Print a completion script for this shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    pub completions: Option<Shell>,
}

impl Common {
    /// Gives any warning about the release at once.
    pub fn environment(&self, limits: Overrides) -> Result<Environment, Report> {
        let overrides = Overrides { sass_version: self.sass_version.as_deref(), ..limits };
        let environment = Environment::of_process(overrides).map_err(Report::usage)?;
        let mut report = Report::default();
        environment.remark.iter().filter(|_| !self.quiet).for_each(|remark| report.warn(remark));
        report.show();
        Ok(environment)
    }

    pub fn compiler(&self, environment: &Environment) -> CompilerBuilder {
        let builder = Compiler::builder().environment(environment);
        let builder = self.pkg_importer.iter().fold(builder, |builder, _| builder.node_package_importer("."));
        self.include_folders.iter().fold(builder, CompilerBuilder::include_folder)
    }
}

fn definition(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE, as in gap=8px")?;
    match name.trim().trim_start_matches('$') {
        "" => Err("the name is missing: write NAME=VALUE, as in gap=8px"),
        name => Ok((name.to_owned(), value.to_owned())),
    }
}

fn thread_count(text: &str) -> Result<NonZero<usize>, &'static str> {
    text.parse().map_err(|_| "write a whole number from 1 up")
}

fn language() -> impl TypedValueParser<Value = Language> {
    PossibleValuesParser::new(["layla", "scss", "sass"]).map(|name| match name.as_str() {
        "scss" => Language::Sass(Syntax::Scss),
        "sass" => Language::Sass(Syntax::Indented),
        _ => Language::Layla,
    })
}

fn style() -> impl TypedValueParser<Value = Style> {
    let names = PossibleValuesParser::new(["expanded", "compressed"]);
    names.map(|name| if name == "compressed" { Style::Compressed } else { Style::Expanded })
}
