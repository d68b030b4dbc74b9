//! The syntax tree. It lives in an arena and borrows its text from the source.
//!
//! Chains of operators, of methods and of `else if` are flat, so the tree is only as deep as its brackets.
//!
//! The enums' tags are eight bytes. With one-byte tags, copying a node that was just built stalls the processor.

use crate::bytecode::{BinaryOp, Count, Hole, Quoting, Separator, UnaryOp};
use crate::css::names::FunctionKind;

/// The bare names that are bound before any stylesheet runs.
pub const BUILT_IN_NAMES: [&str; 4] = ["PI", "π", "E", "LAYLA-VERSION"];

#[derive(Clone, Copy, Debug)]
pub struct Statement<'t> {
    pub kind: StatementKind<'t>,
    pub at: u32,
}

#[derive(Clone, Copy, Debug)]
#[repr(u64)]
pub enum StatementKind<'t> {
    Expression(&'t Expr<'t>),
    /// `a, b: value`, or with `conditional`, `a |: value`.
    Declaration {
        names: &'t [Expr<'t>],
        value: &'t Expr<'t>,
        conditional: bool,
    },
    /// The selector is raw text, encoded as a [`super::selector_list::SelectorList`] is.
    Rule {
        selector: &'t Expr<'t>,
        body: &'t Body<'t>,
    },
    AtRule {
        name: &'t Expr<'t>,
        prelude: &'t Expr<'t>,
        body: Option<&'t Body<'t>>,
    },
    If {
        arms: &'t [(Expr<'t>, &'t [Statement<'t>])],
        otherwise: &'t [Statement<'t>],
    },
    While {
        condition: &'t Expr<'t>,
        body: &'t [Statement<'t>],
    },
    For(&'t For<'t>),
    Break(Option<&'t Expr<'t>>),
    Continue(Option<&'t Expr<'t>>),
    Return(Option<&'t Expr<'t>>),
    Include(&'t [Expr<'t>]),
    /// A `/*! … */` comment, with its delimiters.
    Comment(&'t str),
}

#[derive(Clone, Copy, Debug)]
pub struct For<'t> {
    pub key: Option<&'t str>,
    pub item: &'t str,
    pub sequence: Expr<'t>,
    pub body: &'t [Statement<'t>],
}

/// The statements of one scope, and what the compiler must know before it reads them.
#[derive(Clone, Copy, Debug)]
pub struct Body<'t> {
    pub statements: &'t [Statement<'t>],
    /// The names that this scope assigns, with repeats.
    pub assigned: &'t [&'t str],
    pub facts: ScopeFacts,
}

impl Body<'_> {
    /// How many items a block with this body is likely to get. Too few means growing it, and too many wastes memory.
    pub fn size_hint(&self) -> Count {
        Count(self.statements.len().min(16) as u16)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct ScopeFacts {
    /// The scope itself holds an `include` or an `eval`, which may bind any name in it.
    pub has_dynamic_code: bool,
    /// Somewhere inside is an `include` or an `eval`, which may read this scope's variables.
    pub encloses_dynamic_code: bool,
    /// Somewhere inside is a function, which may read this scope's variables after it has ended.
    pub is_captured: bool,
    /// An assignment stands inside a larger expression, so a variable can change between two operands.
    pub has_nested_assignment: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Expr<'t> {
    pub kind: ExprKind<'t>,
    pub at: u32,
}

impl<'t> Expr<'t> {
    /// `first` with these steps applied.
    pub fn chain(first: &'t Self, steps: &'t [Step<'t>]) -> Self {
        if steps.is_empty() { *first } else { Self { kind: ExprKind::Chain(first, steps), at: first.at } }
    }
}

#[derive(Clone, Copy, Debug)]
#[repr(u64)]
pub enum ExprKind<'t> {
    Null,
    Bool(bool),
    Number(f64, &'t str),
    /// Red, green, blue and alpha, a byte each.
    Color(u32),
    Text(Quoting, &'t str),
    Template(&'t Template<'t>),
    /// `url(…)` around a string or a template.
    Url(&'t Expr<'t>),
    Regex(&'t (&'t str, &'t str)),
    /// A variable, or if it has no `$` and is not bound, a word.
    Name(&'t str),
    /// `&`
    CurrentBlock,
    List(Separator, &'t [Expr<'t>]),
    /// Parentheses.
    Group(&'t Expr<'t>),
    Block(&'t Body<'t>),
    Function(&'t Function<'t>),
    /// A call of a bare name, which is a CSS function unless the stylesheet or the library defines it.
    Call(&'t NamedCall<'t>),
    Unary(UnaryOp, &'t Expr<'t>),
    /// An operand and the steps applied to it, from left to right.
    Chain(&'t Expr<'t>, &'t [Step<'t>]),
    Assign(&'t Assign<'t>),
}

#[derive(Clone, Copy, Debug)]
pub struct NamedCall<'t> {
    pub name: &'t str,
    /// What CSS's function of this name is like.
    pub kind: FunctionKind,
    pub arguments: &'t [Expr<'t>],
}

#[derive(Clone, Copy, Debug)]
pub struct Step<'t> {
    pub kind: StepKind<'t>,
    pub at: u32,
}

#[derive(Clone, Copy, Debug)]
#[repr(u64)]
pub enum StepKind<'t> {
    Binary(BinaryOp, Expr<'t>),
    And(Expr<'t>),
    Or(Expr<'t>),
    /// A `/` in `border-radius`, where the right operand decides whether it divides or separates.
    RadiusSlash(Separator, Expr<'t>),
    /// A unit after parentheses. An empty one removes the unit.
    Cast(&'t str),
    Method(&'t str, &'t [Expr<'t>]),
    /// `.(name)(arguments)`
    ComputedMethod(&'t Expr<'t>, &'t [Expr<'t>]),
    Call(&'t [Expr<'t>]),
}

#[derive(Clone, Copy, Debug)]
pub struct Assign<'t> {
    pub target: Expr<'t>,
    pub value: Expr<'t>,
    /// `|=`
    pub conditional: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Function<'t> {
    pub parameters: &'t [(&'t str, Option<Expr<'t>>)],
    /// The last parameter takes the remaining arguments as a list.
    pub has_rest: bool,
    pub body: Body<'t>,
}

/// Text with holes: each hole follows its piece of text, and `tail` ends the whole.
#[derive(Clone, Copy, Debug)]
pub struct Template<'t> {
    pub quoting: Quoting,
    pub holes: &'t [(&'t str, Hole, Expr<'t>)],
    pub tail: &'t str,
}
