//! The runtime's interface to the program around it: loading files, messages and settings.

use std::any::Any;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::bytecode::Module;
use crate::bytecode::sass::LoadKind;
use crate::css::PrintOptions;
use crate::diagnostics::{Result, Source, StackFrame};
use crate::sass::deprecation::{Deprecation, Deprecations};
use crate::sass::release::Release;
use crate::value::Budget;

pub trait Host {
    /// The file that `url` names when `from` loads it, or `None` if there is none. `sass:` URLs never come here.
    ///
    /// For [`LoadKind::NestedImport`] it must be compiled as [`crate::sass::Placement::Nested`]. A file is known by
    /// its `Arc<Source>`, so every module of one file must share that. The runtime adds the place to an error.
    fn load(&self, from: &Module, url: &str, kind: LoadKind) -> Result<Option<Arc<Module>>>;

    /// Whether the file came through a load path or an importer, and not relative to the entry.
    fn is_dependency(&self, _file: &Source) -> bool {
        false
    }

    fn log(&self, message: Message);

    fn functions(&self) -> Option<&dyn super::HostFunctions> {
        None
    }

    /// Present if no code outside the host sees its loads, and equal loads give equal files for every entry.
    fn receipts(&self) -> Option<&dyn Receipts> {
        None
    }
}

/// A load, as [`Host::load`] is given it.
pub type LoadRequest<'l> = (Arc<Module>, &'l str, LoadKind);

/// Lets a later entry make many loads at once, after it has made the same loads before them.
pub trait Receipts {
    /// A receipt holds only for hosts of the same epoch.
    fn epoch(&self) -> u64;

    /// A receipt for the latest loads, none of which the entry made itself.
    fn issue(&self, loads: &[LoadRequest]) -> Option<Rc<dyn Any>>;

    /// Counts a receipt's loads as made, unless they would go otherwise for this entry.
    fn redeem(&self, receipt: Rc<dyn Any>) -> bool;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MessageKind {
    /// `@debug`
    Debug,
    /// `@warn`
    Warn,
    /// A warning of the compiler's own.
    Warning,
    Deprecation(Deprecation),
}

pub struct Message {
    pub kind: MessageKind,
    pub text: String,
    /// Its place and the calls and loads that led there, innermost first. Empty if it is about the whole entry.
    pub stack: Vec<StackFrame>,
}

#[derive(Clone, Copy, Default)]
pub struct Settings<'s> {
    /// It must be the one that the entry and all that it loads were compiled for.
    pub release: Release,
    pub budget: Budget,
    /// Sass's output has a `@charset` or a byte order mark unless `charset` is false.
    pub print: PrintOptions,
    pub warnings: WarningPolicy,
    pub short_cuts: ShortCuts,
    /// Stops the run with a RuntimeError once it is set.
    pub interrupt: Option<&'s AtomicBool>,
}

/// Which work may be left out because it has been done before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ShortCuts {
    /// Calls are memoised, and entries share the loads that they start with.
    #[default]
    All,
    None,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct WarningPolicy {
    /// Nobody listens, so no message is built at all.
    pub is_quiet: bool,
    /// The compiler's own warnings about dependencies are dropped.
    pub quiets_dependencies: bool,
    /// Every place is reported, and not only the first five of each deprecation.
    pub is_verbose: bool,
    pub silenced: Deprecations,
    /// These are errors.
    pub fatal: Deprecations,
    /// These are reported although the release does not warn of them yet.
    pub future: Deprecations,
}

impl WarningPolicy {
    pub(super) fn ignored(&self, release: Release) -> Deprecations {
        let unwanted = if self.is_quiet { Deprecations::ALL } else { self.silenced }.without(self.fatal);
        let unknown = Deprecations::ALL.without(Deprecations::of(release).union(self.future));
        unwanted.union(unknown).without(Deprecations::refused_in(release))
    }
}
