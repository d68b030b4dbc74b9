//! One compiled file. A module never changes, and every thread shares it.

use std::sync::Arc;

use lasso::{Key, RodeoResolver, Spur};

use super::sass::{SassFunction, SassTables};
use super::{Op, Slot, StringId};
use crate::bytecode::{Hole, Quoting};
use crate::diagnostics::Source;
use crate::value::Number;

pub struct Module {
    pub source: Arc<Source>,
    /// The last one is the file's own statements.
    pub functions: Vec<Function>,
    /// The first one is the file's own scope.
    pub scopes: Vec<Scope>,
    pub strings: Strings,
    /// A unit from `Unit::FIRST_CUSTOM` on is a position in `custom_units`, until the VM links the module.
    pub numbers: Vec<Number>,
    pub custom_units: Vec<String>,
    pub templates: Vec<Template>,
    pub fragments: Vec<Fragment>,
    /// The text that `fragments` refer to.
    pub rendered: String,
    /// The source offset of each item in `rendered`.
    pub rendered_offsets: Vec<u32>,
    pub links: Links,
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

/// The names that a scope with slots can reach, by slot.
#[derive(Default)]
pub struct Scope {
    pub slots: Vec<ScopeSlot>,
}

#[derive(Clone, Copy)]
pub struct ScopeSlot {
    pub name: StringId,
    /// The same name in the scope around this one. A file's scope has none, and is linked by name.
    pub outer: Slot,
    /// The scope may bind this name. Otherwise it only reads the outer one.
    pub is_own: bool,
}

/// Text with holes: each hole follows its piece of text, and `tail` ends the whole.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Template {
    pub quoting: Quoting,
    pub holes: Vec<(StringId, Hole)>,
    pub tail: StringId,
}

/// A stretch of [`Module::rendered`].
#[derive(Clone, Copy)]
pub struct Fragment {
    pub start: u32,
    pub end: u32,
    /// Where its items' offsets start in [`Module::rendered_offsets`].
    pub first_offset: u32,
}

/// What the linker needs to know about a module.
///
/// Any bare word could be a variable that another file binds. The compiler assumes that it is not, so that
/// `display: flex` can be rendered once. The linker compares `assumed_words` with every module's `shared_words`,
/// and has a module compiled again if it assumed wrongly.
#[derive(Default)]
pub struct Links {
    pub includes: Vec<ConstantInclude>,
    /// The bare names that the code takes to be unbound.
    pub assumed_words: Vec<StringId>,
    /// The bare names that it binds where another file can see them.
    pub shared_words: Vec<StringId>,
    /// It holds an `eval` or an `include` with a computed path, so any name at all may get bound.
    pub runs_unknown_code: bool,
    /// It uses `&` as a value, or `|:`, which need the current block as a tree.
    pub reads_blocks: bool,
}

pub struct ConstantInclude {
    pub path: StringId,
    pub offset: u32,
    /// It stands in a branch, a loop or a function, and so may never run.
    pub conditional: bool,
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

impl Module {
    /// Whether the code reads or binds the file-level name, `$` included.
    pub fn mentions(&self, name: &str) -> bool {
        self.scopes.first().is_some_and(|scope| scope.slots.iter().any(|slot| self.strings.get(slot.name) == name))
    }
}
