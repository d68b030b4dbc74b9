//! What one compiled file is made of.

use std::sync::Arc;

use lasso::{Key, RodeoResolver, Spur};

use super::layla::LaylaTables;
use super::sass::{SassFunction, SassTables};
use super::{Op, StringId};
use crate::bytecode::{Hole, Quoting};
use crate::diagnostics::Source;
use crate::value::Number;

/// One file's code and tables, as a compiler or a `.layb` file gives them. It cannot run until it is verified.
pub struct UnverifiedModule {
    pub source: Arc<Source>,
    /// The last one is the file's own statements.
    pub functions: Vec<Function>,
    pub strings: Strings,
    /// A unit from `Unit::FIRST_CUSTOM` on is a position in `custom_units`, until the VM links the module.
    pub numbers: Vec<Number>,
    pub custom_units: Vec<String>,
    pub templates: Vec<Template>,
    /// Empty if the file is Sass.
    pub layla: LaylaTables,
    /// Present if the file is Sass, and so runs only in Sass's runtime.
    pub sass: Option<SassTables>,
}

pub struct Function {
    /// The name it is assigned to, or an empty string.
    pub name: StringId,
    pub parameters: Vec<StringId>,
    /// How many arguments a call must give.
    pub required: u16,
    /// The last parameter takes the remaining arguments as a list.
    pub has_rest: bool,
    /// How many registers it uses. The parameters are the first.
    pub registers: u16,
    pub code: Vec<Op>,
    /// The source offset of each instruction.
    pub offsets: Vec<u32>,
    /// Empty in Layla's code.
    pub sass: SassFunction,
}

/// Text with holes: each hole follows its piece of text, and `tail` ends the whole.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Template {
    pub quoting: Quoting,
    pub holes: Vec<(StringId, Hole)>,
    pub tail: StringId,
}

/// A module's interned strings.
pub struct Strings(pub RodeoResolver<Spur>);

impl Strings {
    /// The verifier and the compiler see to it that every id is in range.
    #[inline]
    pub fn get(&self, id: StringId) -> &str {
        Spur::try_from_usize(id.0 as usize).and_then(|key| self.0.try_resolve(&key)).unwrap_or_default()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }
}
