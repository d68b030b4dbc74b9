//! The tables and the operands that only Layla's code uses.

use super::{Slot, StringId, byte_enum};

#[derive(Default)]
pub struct LaylaTables {
    /// The first one is the file's own scope.
    pub scopes: Vec<Scope>,
    /// The names of the methods that the code calls. Each is looked up once, when the module is linked.
    pub methods: Vec<StringId>,
    pub fragments: Vec<Fragment>,
    /// The text that `fragments` refer to.
    pub rendered: String,
    /// The source offset of each item in `rendered`.
    pub rendered_offsets: Vec<u32>,
    pub links: Links,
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

/// A stretch of [`LaylaTables::rendered`].
#[derive(Clone, Copy)]
pub struct Fragment {
    pub start: u32,
    pub end: u32,
    /// Where its items' offsets start in [`LaylaTables::rendered_offsets`].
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

byte_enum! {
    /// Where a call stands.
    CallUse {
        /// In an expression.
        Value = "value",
        /// In an expression, with literal numbers as arguments that a function must not receive as such.
        Literals = "literals",
        /// As a statement, where an unknown name is a mistake and not a CSS function.
        Statement = "statement",
    }
}

byte_enum! {
    /// A mistake that is an error only if it is reached.
    Fault {
        ReturnOutsideFunction = "return-outside-function",
        AssignToConstant = "assign-to-constant",
        AssignToExpression = "assign-to-expression",
    }
}
