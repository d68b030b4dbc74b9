//! What Layla's values need while an entry runs: the arena, and the tables that live as long as it does.

use std::ops::Deref;

use bumpalo::Bump;

use super::{Color, Text, Value, regex};
use crate::bytecode::Quoting;
use crate::diagnostics::Result;
use crate::value::unit::UnitTable;
use crate::value::{Arena, Budget, Unit};

pub struct Heap<'a> {
    arena: Arena<'a>,
    pub units: UnitTable,
    pub regexes: &'a regex::Cache,
    /// How many decimals a computed number prints with.
    pub precision: u8,
}

impl<'a> Deref for Heap<'a> {
    type Target = Arena<'a>;

    #[inline]
    fn deref(&self) -> &Arena<'a> {
        &self.arena
    }
}

impl<'a> Heap<'a> {
    pub fn new(bump: &'a Bump, regexes: &'a regex::Cache, precision: u8, budget: Budget) -> Self {
        regexes.start_entry();
        Self { arena: Arena::new(bump, budget), units: UnitTable::default(), regexes, precision }
    }

    /// Wraps text that already lives long enough.
    #[inline]
    pub fn text(&self, text: &'a str) -> &'a Text<'a> {
        self.alloc(Text::new(text))
    }

    /// A string value with its own copy of `text`.
    #[inline]
    pub fn string(&self, quoting: Quoting, text: &str) -> Result<Value<'a>> {
        Ok(Value::Str(quoting, self.text(self.alloc_str(text)?)))
    }

    #[inline]
    pub fn color(&self, color: Color) -> Value<'a> {
        Value::Color(self.alloc(color))
    }

    /// The unit spelt `name`, for a name that a running stylesheet controls: a new one takes memory.
    pub fn unit(&self, name: &str) -> Result<Unit> {
        let known = self.units.custom_count();
        let unit = self.units.get(name);
        self.charge_memory((self.units.custom_count() - known) * (name.len() + 128))?;
        Ok(unit)
    }
}
