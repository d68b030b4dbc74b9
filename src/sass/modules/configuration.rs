//! The values that a module's `!default` variables are given from outside.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use crate::diagnostics::{Error, Result, Span};
use crate::sass::place::Place;
use crate::sass::value::{Context, Saver, Value};

/// A copy shares its entries with the original, so using a variable marks it as used in both.
#[derive(Clone, Default)]
pub struct Configuration<'a> {
    /// Zero if no `with` asked for it: it is then empty, or the variables that an `@import` can see.
    pub id: u32,
    pub variables: FxHashMap<&'a str, &'a Entry<'a>>,
}

/// A value, and where it was written if a source map is wanted.
pub type ConfiguredValue<'a> = (Value<'a>, Option<Place>);

pub struct Entry<'a> {
    value: ConfiguredValue<'a>,
    is_used: Cell<bool>,
}

impl<'a> Configuration<'a> {
    pub fn insert(&mut self, cx: &Context<'a>, name: &'a str, value: ConfiguredValue<'a>) {
        self.variables.insert(name, cx.alloc(Entry { value, is_used: Cell::new(false) }));
    }

    /// The variable's value, unless it has been taken before.
    #[inline]
    pub fn take(&self, name: &str) -> Option<ConfiguredValue<'a>> {
        let variable = self.variables.get(name)?;
        (!variable.is_used.replace(true)).then_some(variable.value)
    }

    pub fn is_unused(&self, name: &str) -> bool {
        self.variables.get(name).is_some_and(|variable| !variable.is_used.get())
    }

    pub fn unused(&self) -> impl Iterator<Item = (&'a str, &'a Entry<'a>)> {
        self.variables.iter().filter(|(_, variable)| !variable.is_used.get()).map(|(name, variable)| (*name, *variable))
    }

    pub fn is_empty(&self) -> bool {
        self.unused().next().is_none()
    }

    pub(super) fn save(&self, saver: &mut Saver<'a>) {
        for Entry { value, is_used } in self.variables.values().copied() {
            saver.value(value.0);
            saver.cell(is_used);
        }
    }

    /// Fails at the first of `names` that the module did not use.
    pub fn check_used(&self, mut names: impl Iterator<Item = (&'a str, Span)>) -> Result<()> {
        match names.find(|(name, _)| self.id != 0 && self.is_unused(name)) {
            Some((name, span)) => {
                Err(Error::reference(format!("`${name}` was not declared with !default in the module")).spanning(span))
            }
            None => Ok(()),
        }
    }
}
