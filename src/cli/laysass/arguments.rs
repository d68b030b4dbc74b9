//! Dart Sass's flags, and the rules on which of them go together.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

use crate::Style;
use crate::cli::report::{Report, uses_colour};
use crate::driver::environment::{Environment, Overrides};
use crate::sass::WarningPolicy;
use crate::sass::deprecation_options::DeprecationOptions;

const USAGE: &str = "laysass [OPTIONS] <input.scss> [output.css]
       laysass [OPTIONS] <input.scss>:<output.css>... <input/>:<output/>... <folder/>...
       laysass --embedded";

/// Each of these flags has a `--no-` form too.
const SWITCHES: [(&str, Option<char>, &str); 15] = [
    ("stdin", None, "Read the stylesheet from standard input"),
    ("indented", None, "Read the input in the indented syntax"),
    ("charset", None, "Mark non-ASCII output with @charset or a byte order mark [default]"),
    ("error-css", None, "On an error, write a stylesheet that shows it [default for a file]"),
    ("source-map", None, "Write source maps [default for a file]"),
    ("embed-sources", None, "Put the text of the sources in the source map"),
    ("embed-source-map", None, "Put the source map in the CSS"),
    ("quiet", Some('q'), "Print no warnings"),
    ("quiet-deps", None, "Print none of the compiler's warnings about files from load paths and packages"),
    ("verbose", None, "Print every deprecation warning, and not five of each kind"),
    ("poll", None, "No effect: --watch always both listens and polls"),
    ("stop-on-error", None, "End --watch at the first error"),
    ("color", Some('c'), "Colour the messages [default on a terminal]"),
    ("unicode", None, "Let messages use marks that are not ASCII [default]"),
    ("trace", None, "No effect: an error always has its Sass trace"),
];

const DEPRECATION_LISTS: [(&str, &str); 3] = [
    ("fatal-deprecation", "Make these deprecations errors; a version stands for all that it had"),
    ("silence-deprecation", "Do not warn of these deprecations"),
    ("future-deprecation", "Opt into these deprecations early"),
];

pub const WITH_EMBEDDED: [&str; 4] = ["version", "sass-version", "max-steps", "max-memory"];
const MAP_FLAGS: [&str; 3] = ["source-map-urls", "embed-sources", "embed-source-map"];
const NOT_INTERACTIVE: [&str; 6] = ["stdin", "indented", "style", "source-map", "update", "watch"];

/// No argument can hold this, so it can hide the hyphen of `-:out.css` from clap.
const HIDDEN_HYPHEN: &str = "\0";

pub fn command() -> Command {
    let flag = |name: &'static str, help: &'static str| Arg::new(name).long(name).action(ArgAction::SetTrue).help(help);
    let option =
        |name, value, help| flag(name, help).action(ArgAction::Set).value_name(value).allow_hyphen_values(true);
    let list = |name, value, help| option(name, value, help).action(ArgAction::Append);
    let switches = SWITCHES.into_iter().flat_map(|(name, short, help)| {
        let negation: &str = format!("no-{name}").leak();
        [flag(name, help).short(short).overrides_with(negation), flag(negation, "").hide(true)]
    });
    Command::new("laysass")
        .about("Compiles Sass to CSS, with the command line of Dart Sass")
        .override_usage(USAGE)
        .after_help("--no-NAME turns off any flag from --stdin to --trace. $SASS_PATH adds load paths.")
        .args_override_self(true)
        .disable_help_flag(true)
        .arg(Arg::new("paths").action(ArgAction::Append).value_parser(value_parser!(OsString)).hide(true))
        .arg(
            list("load-path", "PATH", "Look for loaded files here too")
                .short('I')
                .value_parser(value_parser!(OsString)),
        )
        .arg(list("pkg-importer", "TYPE", "Resolve pkg: URLs").short('p').value_parser(["node"]).value_delimiter(','))
        .arg(option("style", "NAME", "How to lay out the CSS").short('s').value_parser(["expanded", "compressed"]))
        .arg(option("source-map-urls", "TYPE", "How a map names its sources").value_parser(["relative", "absolute"]))
        .args(DEPRECATION_LISTS.map(|(name, help)| list(name, "IDS", help).value_delimiter(',')))
        .arg(flag("update", "Write only the outputs that are older than their sources"))
        .arg(flag("watch", "Compile again whenever a source changes").short('w'))
        .arg(flag("interactive", "Evaluate SassScript a line at a time").short('i'))
        .args(switches)
        .arg(option("sass-version", "VERSION", "The release of Dart Sass to match [env: LAYVM_SASS_VERSION]"))
        .arg(
            option("max-steps", "N", "The most calls and loop turns for one entry [env: LAYVM_MAX_STEPS]")
                .value_parser(value_parser!(u64)),
        )
        .arg(
            option("max-memory", "MIB", "The most memory for one entry, output included [env: LAYVM_MAX_MEMORY]")
                .value_parser(value_parser!(usize)),
        )
        .arg(flag("help", "Print this help").short('h'))
        .arg(flag("version", "Print the version of Dart Sass that is matched, and layvm's own"))
        // Dart Sass takes these two and ignores them.
        .args([option("precision", "N", "").hide(true), flag("async", "").hide(true)])
}

pub struct Flags(ArgMatches);

pub struct Options {
    pub paths: Vec<OsString>,
    pub reads_stdin: bool,
    pub is_indented: bool,
    pub load_paths: Vec<PathBuf>,
    pub has_node_packages: bool,
    pub style: Style,
    pub charset: bool,
    pub writes_error_css: bool,
    pub source_map: Option<MapOptions>,
    pub warnings: WarningPolicy,
    pub environment: Environment,
    /// Warnings about the options themselves.
    pub remarks: Vec<String>,
    /// Outputs that are newer than their sources are left alone, and each other one is announced.
    pub updates: bool,
    pub watches: bool,
    pub stops_on_error: bool,
    pub colours_stdout: bool,
    pub colours_stderr: bool,
    pub is_ascii: bool,
}

#[derive(Clone, Copy)]
pub struct MapOptions {
    pub has_absolute_urls: bool,
    pub embeds_sources: bool,
    pub is_embedded: bool,
}

impl Flags {
    pub fn parse(arguments: impl Iterator<Item = OsString>) -> Result<Self, clap::Error> {
        let hide = |argument: OsString| match argument.to_str().and_then(|text| text.strip_prefix("-:")) {
            Some(output) => format!("{HIDDEN_HYPHEN}:{output}").into(),
            None => argument,
        };
        command().try_get_matches_from(arguments.map(hide)).map(Self)
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.value_source(name) == Some(ValueSource::CommandLine)
    }

    /// Whether the flag is given, in either form.
    fn mentions(&self, name: &str) -> bool {
        self.has(name) || (SWITCHES.iter().any(|switch| switch.0 == name) && self.has(&format!("no-{name}")))
    }

    fn switch(&self, name: &str, default: bool) -> bool {
        if self.mentions(name) { self.has(name) } else { default }
    }

    fn is(&self, name: &str, value: &str) -> bool {
        self.0.get_one::<String>(name).is_some_and(|given| given == value)
    }

    fn all<Item: Clone + Send + Sync + 'static>(&self, name: &str) -> Vec<Item> {
        self.0.get_many(name).into_iter().flatten().cloned().collect()
    }

    pub fn paths(&self) -> Vec<OsString> {
        let reveal = |path: OsString| path.to_str().map(|text| text.replace(HIDDEN_HYPHEN, "-").into()).unwrap_or(path);
        self.all("paths").into_iter().map(reveal).collect()
    }

    pub fn environment(&self) -> Result<Environment, Report> {
        let overrides = Overrides {
            sass_version: self.0.get_one::<String>("sass-version").map(String::as_str),
            max_steps: self.0.get_one("max-steps").copied(),
            max_memory_mib: self.0.get_one("max-memory").copied(),
        };
        Environment::of_process(overrides).map_err(Report::usage)
    }

    /// Whether every argument is one that `--embedded` takes.
    pub fn suit_protocol(&self) -> bool {
        self.0.ids().all(|id| !self.has(id.as_str()) || WITH_EMBEDDED.contains(&id.as_str()))
    }

    pub fn options(&self, prints_css: bool) -> Result<Options, Report> {
        self.check(prints_css).map_err(Report::usage)?;
        let mut warnings = WarningPolicy {
            is_quiet: self.has("quiet"),
            quiets_dependencies: self.has("quiet-deps"),
            is_verbose: self.has("verbose"),
            ..WarningPolicy::default()
        };
        let environment = self.environment()?;
        let release = environment.release.unwrap_or_default();
        let [fatal, silenced, future] = DEPRECATION_LISTS.map(|(name, _)| self.all(name));
        let deprecations = DeprecationOptions { release, fatal: &fatal, silenced: &silenced, future: &future };
        let complaints = deprecations.apply(&mut warnings);
        if let Some(invalid) = complaints.invalid.first() {
            return Err(Report::usage(invalid));
        }
        if let Some(version) = deprecations.unreleased_version() {
            return Err(Report::usage(format_args!("--fatal-deprecation takes up to {release}, not {version}")));
        }
        let load_paths = self.all::<OsString>("load-path").into_iter().map(PathBuf::from).collect();
        let is_embedded = self.has("embed-source-map");
        let source_map = (self.switch("source-map", true) && (is_embedded || !prints_css)).then(|| MapOptions {
            has_absolute_urls: self.is("source-map-urls", "absolute"),
            embeds_sources: self.has("embed-sources"),
            is_embedded,
        });
        Ok(Options {
            paths: self.paths(),
            reads_stdin: self.has("stdin"),
            is_indented: self.has("indented"),
            load_paths,
            has_node_packages: self.has("pkg-importer"),
            style: if self.is("style", "compressed") { Style::Compressed } else { Style::Expanded },
            charset: self.switch("charset", true),
            writes_error_css: self.switch("error-css", !prints_css),
            source_map,
            warnings,
            remarks: environment.remark.iter().cloned().chain(complaints.needless).collect(),
            environment,
            updates: self.has("update") || self.has("watch"),
            watches: self.has("watch"),
            stops_on_error: self.has("stop-on-error"),
            colours_stdout: self.switch("color", uses_colour() && io::stdout().is_terminal()),
            colours_stderr: self.switch("color", uses_colour()),
            is_ascii: !self.switch("unicode", true),
        })
    }

    fn check(&self, prints_css: bool) -> Result<(), String> {
        let refuse = |name: Option<&&str>, reason: &str| name.map_or(Ok(()), |name| Err(format!("--{name} {reason}")));
        if self.mentions("poll") && !self.has("watch") {
            return Err("--poll needs --watch".into());
        }
        if self.has("interactive") {
            let given = NOT_INTERACTIVE.iter().chain(&MAP_FLAGS).find(|name| self.mentions(name));
            return refuse(given, "does not go with --interactive");
        }
        if !self.switch("source-map", true) {
            refuse(MAP_FLAGS.iter().find(|name| self.mentions(name)), "does not go with --no-source-map")?;
        }
        let compares_times = ["update", "watch"].iter().find(|name| self.has(name));
        if self.has("stdin") {
            refuse(compares_times, "does not go with --stdin")?;
        }
        if prints_css {
            refuse(compares_times, "needs an output file")?;
            if self.is("source-map-urls", "relative") {
                return Err("--source-map-urls=relative needs an output file".into());
            }
            if !self.has("embed-source-map") {
                let given = ["source-map"].iter().chain(&MAP_FLAGS).find(|name| self.has(name));
                refuse(given, "needs an output file, or --embed-source-map")?;
            }
        }
        Ok(())
    }
}
