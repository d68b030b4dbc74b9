//! How one render is done.

use std::fmt;
use std::sync::Arc;

use bumpalo::Bump;

use crate::css::{PrintOptions, Style};
use crate::diagnostics::{Location, Result};
use crate::layla::runtime::{LogLevel, Settings};
use crate::layla::value::{Heap, literal, regex};
use crate::value::Budget;

/// A number has no more decimals than this to give.
pub const MAX_PRECISION: u8 = 15;

const DEFAULT_PRECISION: u8 = 2;

type Log = Arc<dyn Fn(LogLevel, &str, &Location) + Send + Sync>;

/// The variables, the form of the output and the limits of a render.
#[derive(Clone)]
#[must_use]
pub struct RenderOptions {
    pub(super) variables: Vec<(String, String)>,
    pub(super) log: Option<Log>,
    precision: u8,
    budget: Budget,
    print: PrintOptions,
}

impl Default for RenderOptions {
    fn default() -> Self {
        let (budget, print) = Default::default();
        Self { variables: vec![], log: None, precision: DEFAULT_PRECISION, budget, print }
    }
}

impl RenderOptions {
    /// No variables, two decimals, the expanded style and the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets a variable, named with or without its `$`, before the stylesheet runs. The last value of a name counts.
    ///
    /// The value is data and is never evaluated: a number, a colour, a word, a quoted string or a `url()`, or a
    /// list of those. Anything else fails the render.
    pub fn variable(mut self, name: &str, value: impl Into<String>) -> Self {
        self.variables.push((variable_name(name), value.into()));
        self
    }

    /// How many decimals a computed number prints with, up to 15. The default is 2.
    pub fn precision(mut self, decimals: u8) -> Self {
        self.precision = decimals.min(MAX_PRECISION);
        self
    }

    /// How the CSS is laid out.
    pub fn style(mut self, style: Style) -> Self {
        self.print.style = style;
        self
    }

    /// Whether output that is not all ASCII starts with `@charset "UTF-8";`.
    pub fn charset(mut self, charset: bool) -> Self {
        self.print.charset = charset;
        self
    }

    /// Whether to gather what [`crate::Output::source_map`] needs.
    pub fn source_map(mut self, source_map: bool) -> Self {
        self.print.source_map = source_map;
        self
    }

    /// How many calls and loop turns the render may take. The default is 200 million.
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.budget.steps = steps;
        self
    }

    /// How many mebibytes the render may use, its output included. The default is 1,024.
    pub fn max_memory_mib(mut self, mebibytes: usize) -> Self {
        self.budget.memory_bytes = mebibytes.saturating_mul(1 << 20);
        self
    }

    /// Takes what `debug()` and `warn()` say, which otherwise goes to standard error.
    pub fn on_log(mut self, log: impl Fn(LogLevel, &str, &Location) + Send + Sync + 'static) -> Self {
        self.log = Some(Arc::new(log));
        self
    }

    pub(crate) fn settings(&self) -> Settings<'static> {
        Settings { precision: self.precision, budget: self.budget, print: self.print, interrupt: None }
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

/// Fails as a render would if `value` is not data.
pub fn check_data(value: &str) -> Result<()> {
    let (arena, regexes) = (Bump::new(), regex::Cache::default());
    literal::read_data(&Heap::new(&arena, &regexes, DEFAULT_PRECISION, Budget::default()), value).map(drop)
}
