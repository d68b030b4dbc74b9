//! `@extend`: each module's style rules and extensions, and how extensions rewrite selectors.
//!
//! An extension is applied when it is met, to the rules before it, and then to each later rule. That order shows in
//! the CSS. Extensions reach other modules at the end, in [`extend_modules`].
//!
//! The algorithms for extending and trimming are the Sass team's. They follow Dart Sass step for step, as the same
//! bytes require, and some functions carry its names. Its licence notice is in `LICENSE-DART-SASS`.

mod extension;
mod functions;
mod long_list;
mod modules;
mod rewrite;
mod store;
#[cfg(test)]
mod tests;
mod trim;
mod untouched;
mod with_is;

use std::cell::Cell;

pub use functions::{extend_selector, replace_selector};
pub use modules::extend_modules;
pub use store::ExtensionStore;
pub use untouched::hash_of;

use super::place::Place;
use super::selector::SelectorList;
use crate::diagnostics::Error;

/// A style rule's selector, which extension replaces. It is final once [`extend_modules`] has run.
pub type RuleSelector<'a> = &'a Cell<SelectorList<'a>>;

/// The id of the media query list around a rule, if there is one.
pub type MediaContext = Option<u32>;

#[derive(Debug)]
pub struct ExtendError {
    pub error: Error,
    pub place: Option<Place>,
}

impl ExtendError {
    #[cold]
    fn at(place: Place, error: Error) -> Self {
        Self { error, place: Some(place) }
    }

    /// Sets the place, unless a more exact one is already set.
    #[cold]
    fn or_at(self, place: Place) -> Self {
        Self::at(self.place.unwrap_or(place), self.error)
    }
}

impl From<Error> for ExtendError {
    fn from(error: Error) -> Self {
        Self { error, place: None }
    }
}

type Result<T> = std::result::Result<T, ExtendError>;
