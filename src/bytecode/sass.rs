//! The tables and the operands that only Sass's code uses.

use super::{Op, Reg, Slot, StringId, byte_enum};
use crate::diagnostics::Span;

#[derive(Default)]
pub struct SassTables {
    pub is_plain_css: bool,
    /// One of its `@function` rules may assign a variable outside itself.
    pub functions_assign_members: bool,
    /// What each slot names.
    pub members: Vec<Member>,
    pub call_sites: Vec<CallSite>,
    pub loads: Vec<Load>,
    /// How many constant expressions are built on first use and then kept.
    pub constants: u32,
    pub warnings: Vec<StoredWarning>,
}

/// What a Sass function has beyond a Layla one.
#[derive(Default)]
pub struct SassFunction {
    pub role: Role,
    /// For each parameter, whether it has a default value.
    pub has_default: Vec<bool>,
    /// Where each instruction's span ends.
    pub ends: Vec<u32>,
    /// Its variables by name, for `meta.variable-exists()` and for suggestions.
    pub locals: Vec<Local>,
    /// What to add to the code when a source map is wanted, in order. Each goes before the instruction at its position.
    pub origin_notes: Vec<(u32, OriginNote)>,
}

#[derive(Clone, Copy)]
pub enum OriginNote {
    /// An instruction that tracks an origin, and its source offset.
    Run(Op, u32),
    /// The jump at this position lands here, past the notes before this one.
    Land(u32),
}

pub struct Local {
    pub name: StringId,
    pub register: Reg,
    /// The instructions that it is in scope for.
    pub code: std::ops::Range<u32>,
}

/// A variable, function or mixin that is found by name, once, and then reached through a slot.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Member {
    pub kind: MemberKind,
    pub namespace: Option<StringId>,
    pub name: StringId,
    /// It skips the named scopes around the code, as `!global` does.
    pub is_global: bool,
}

/// The shape of a call. Its positional arguments, named ones, rest and keyword rest stand in registers, in that order.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct CallSite {
    pub callee: Slot,
    /// The name as written, which a CSS function prints.
    pub written_name: StringId,
    pub positional: u16,
    pub names: Vec<StringId>,
    pub has_rest: bool,
    pub has_keyword_rest: bool,
    /// An argument may be a number that prints as `1/2`, which only a CSS function keeps.
    pub may_pass_slash: bool,
    /// It stands in an interpolation, where calculations are simplified even in `@supports`.
    pub is_interpolated: bool,
}

impl CallSite {
    pub fn registers(&self) -> usize {
        usize::from(self.positional)
            + self.names.len()
            + usize::from(self.has_rest)
            + usize::from(self.has_keyword_rest)
    }

    /// Whether its registers are the arguments just as they are.
    #[inline]
    pub fn is_simple(&self) -> bool {
        self.names.is_empty() && !(self.has_rest | self.has_keyword_rest | self.may_pass_slash)
    }
}

/// A file that is loaded by a constant URL.
pub struct Load {
    pub kind: LoadKind,
    pub url: StringId,
    /// The namespace of a `@use`, which `as *` has none of, or the prefix of a `@forward`.
    pub alias: Option<StringId>,
    /// Whether `members` are the ones that a `@forward` shows, and not the ones that it hides.
    pub shows: bool,
    /// A variable's name has its `$`.
    pub members: Vec<StringId>,
    /// The values of these variables stand in registers.
    pub configuration: Vec<ConfiguredVariable>,
    pub span: Span,
}

pub struct ConfiguredVariable {
    pub name: StringId,
    pub span: Span,
}

/// A warning from the parser, to be reported each time an entry first loads the file.
pub struct StoredWarning {
    /// The id of its deprecation, if it is one.
    pub deprecation: Option<StringId>,
    pub message: String,
    pub span: Span,
}

byte_enum! {
    #[derive(Default)]
    Role {
        #[default]
        File = "file",
        Function = "function",
        Mixin = "mixin",
        MixinWithContent = "mixin-with-content",
        ContentBlock = "content-block",
    }
}

byte_enum! {
    /// Each kind has names of its own.
    MemberKind {
        Variable = "variable",
        Function = "function",
        Mixin = "mixin",
    }
}

byte_enum! {
    LoadKind {
        Use = "use",
        Forward = "forward",
        Import = "import",
        /// An `@import` inside a rule, whose file's top level is that rule's scope.
        NestedImport = "nested-import",
        /// A `meta.load-css()`. It is listed only so that a `.layb` file can hold its target.
        Css = "load-css",
    }
}

byte_enum! {
    Operator {
        SingleEquals = "=",
        Equal = "==",
        NotEqual = "!=",
        Less = "<",
        LessOrEqual = "<=",
        Greater = ">",
        GreaterOrEqual = ">=",
        Add = "+",
        Subtract = "-",
        Multiply = "*",
        Divide = "/",
        Modulo = "%",
    }
}

byte_enum! {
    Separator {
        Space = "space",
        Comma = "comma",
        Slash = "slash",
        /// A list of no more than one item, which takes the separator of whatever it is joined to.
        Undecided = "undecided",
    }
}

byte_enum! {
    /// What an operation in a calculation stands in, which decides how far it is simplified.
    CalculationContext {
        Plain = "plain",
        // These four are Sass's own functions too, and so let a number without a unit go with any other.
        Min = "min",
        Max = "max",
        Round = "round",
        Abs = "abs",
    }
}

byte_enum! {
    /// One step in evaluating CSS's `if()`. A condition is a boolean, or the text of one that the browser decides.
    IfStep {
        Not = "not",
        Parenthesize = "parenthesize",
        /// Adds `other` to the conditions that `value` holds so far.
        And = "and",
        Or = "or",
        /// Turns what `And` or `Or` have collected into one condition.
        JoinAnd = "join-and",
        JoinOr = "join-or",
        /// Adds the condition in `other`, with the result in the register after it, to the branches in `value`.
        Branch = "branch",
        /// Turns the branches into the result.
        Finish = "finish",
    }
}

byte_enum! {
    /// What a template's text is for.
    Interpolated {
        /// A string keeps the line breaks of its parts.
        String = "string",
        /// In a selector, a property's name or a query, a colour was probably meant as a word, and gets a warning.
        Name = "name",
        Other = "other",
    }
}

byte_enum! {
    ReportKind {
        Debug = "debug",
        Warn = "warn",
        Error = "error",
    }
}
