//! How one render is done.

use std::fmt;
use std::sync::Arc;

use super::log::{Log, LogEntry, Message};
use super::sass::Engine;
use crate::css::{PrintOptions, Style};
use crate::diagnostics::Location;
use crate::layla::runtime::{LogLevel, Settings};
use crate::sass::{self, WarningPolicy};
use crate::value::Budget;

/// A number has no more decimals than this to give.
pub const MAX_PRECISION: u8 = 15;

const DEFAULT_PRECISION: u8 = 2;

/// The variables, the form of the output and the limits of a render.
#[derive(Clone)]
#[must_use]
pub struct RenderOptions {
    pub(super) variables: Vec<(String, String)>,
    pub(super) log: Log,
    precision: u8,
    /// Unless these are set, Sass has the limits of its engine and Layla the default ones.
    max_steps: Option<u64>,
    max_memory_bytes: Option<usize>,
    print: PrintOptions,
    /// Unless it is set, each language has its own default.
    charset: Option<bool>,
    warnings: WarningPolicy,
    takes_short_cuts: bool,
}

impl Default for RenderOptions {
    fn default() -> Self {
        let (log, max_steps, max_memory_bytes, print, charset, warnings) = Default::default();
        Self {
            variables: vec![],
            log,
            precision: DEFAULT_PRECISION,
            max_steps,
            max_memory_bytes,
            print,
            charset,
            warnings,
            takes_short_cuts: true,
        }
    }
}

impl RenderOptions {
    /// No variables, two decimals, the expanded style and the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets a variable, named with or without its `$`, before the stylesheet runs. The last value of a name counts.
    /// In Sass it configures a `!default` variable, as `@use "entry" with (…)` would.
    ///
    /// The value is data and is never evaluated: a number, a colour, a word, a quoted string, a `url()` or a
    /// `var()`, or a list of those. Anything else fails the render.
    pub fn variable(mut self, name: &str, value: impl Into<String>) -> Self {
        self.variables.push((variable_name(name), value.into()));
        self
    }

    /// How many decimals a computed number prints with in Layla, up to 15. The default is 2.
    pub fn precision(mut self, decimals: u8) -> Self {
        self.precision = decimals.min(MAX_PRECISION);
        self
    }

    /// How the CSS is laid out.
    pub fn style(mut self, style: Style) -> Self {
        self.print.style = style;
        self
    }

    /// Whether output that is not all ASCII starts with `@charset "UTF-8";`, or in compressed Sass with a byte order
    /// mark. The default is yes for Sass and no for Layla.
    pub fn charset(mut self, charset: bool) -> Self {
        self.charset = Some(charset);
        self
    }

    /// Whether to gather what [`crate::Output::source_map`] needs.
    pub fn source_map(mut self, source_map: bool) -> Self {
        self.print.source_map = source_map;
        self
    }

    /// How many calls and loop turns the render may take. The manual's page on limits has the default.
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.max_steps = Some(steps);
        self
    }

    /// How many mebibytes the render may use, its output included.
    pub fn max_memory_mib(mut self, mebibytes: usize) -> Self {
        self.max_memory_bytes = Some(mebibytes.saturating_mul(1 << 20));
        self
    }

    /// Takes debug messages and warnings, which otherwise go to standard error. The text of a deprecation warning
    /// starts with its id in brackets.
    pub fn on_log(self, log: impl Fn(LogLevel, &str, &Location) + Send + Sync + 'static) -> Self {
        self.on_log_entry(move |entry| entry.pass_to(&log))
    }

    /// [`Self::on_log`], with each message in its parts. The later of the two calls counts.
    pub fn on_message(self, log: impl Fn(&Message) + Send + Sync + 'static) -> Self {
        self.on_log_entry(move |entry| log(&Message(entry)))
    }

    pub(crate) fn on_log_entry(mut self, log: impl Fn(LogEntry) + Send + Sync + 'static) -> Self {
        self.log = Log(Some(Arc::new(log)));
        self
    }

    /// Which of Sass's warnings are told.
    pub(crate) fn warnings(mut self, policy: WarningPolicy) -> Self {
        self.warnings = policy;
        self
    }

    pub(crate) fn settings(&self) -> Settings<'static> {
        let print = PrintOptions { charset: self.charset.unwrap_or(false), ..self.print };
        Settings {
            precision: self.precision,
            budget: self.budget(Budget::default()),
            print,
            takes_short_cuts: self.takes_short_cuts,
            interrupt: None,
        }
    }

    #[cfg(any(test, feature = "cli"))]
    pub(crate) fn short_cuts(self, takes_short_cuts: bool) -> Self {
        Self { takes_short_cuts, ..self }
    }

    pub(super) fn sass_settings(&self, engine: &Engine) -> sass::Settings<'static> {
        let print = PrintOptions { charset: self.charset.unwrap_or(true), ..self.print };
        let settings = engine.settings();
        let short_cuts = if self.takes_short_cuts { settings.short_cuts } else { sass::ShortCuts::None };
        sass::Settings { budget: self.budget(settings.budget), print, short_cuts, warnings: self.warnings, ..settings }
    }

    fn budget(&self, default: Budget) -> Budget {
        let memory_bytes = self.max_memory_bytes.unwrap_or(default.memory_bytes);
        Budget { steps: self.max_steps.unwrap_or(default.steps), memory_bytes }
    }
}

impl fmt::Debug for RenderOptions {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("RenderOptions").field("variables", &self.variables).finish_non_exhaustive()
    }
}

pub(super) fn variable_name(name: &str) -> String {
    format!("${}", name.strip_prefix('$').unwrap_or(name))
}
