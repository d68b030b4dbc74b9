//! The syntax tree of a Sass file. It lives in an arena, borrows the source text, and is dropped once compiled.
//!
//! The names of variables, functions, mixins and keyword arguments have no `$`, and each `_` in them is a `-`.

use crate::diagnostics::Span;
use crate::sass::deprecation::Deprecation;
use crate::sass::value::{Operator, Separator};

pub struct Stylesheet<'t> {
    pub statements: Block<'t>,
    pub warnings: Vec<ParseWarning>,
}

/// A warning that the parser found. It is reported when the file is loaded.
pub struct ParseWarning {
    pub deprecation: Option<Deprecation>,
    pub message: String,
    pub span: Span,
}

pub type Block<'t> = &'t [Statement<'t>];

/// Silent comments and `@charset` leave no statement.
#[derive(Clone, Copy)]
pub struct Statement<'t> {
    pub kind: StatementKind<'t>,
    /// The whole statement, its block included.
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum StatementKind<'t> {
    /// The selector is text, which is parsed when the rule runs.
    StyleRule {
        selector: Interpolation<'t>,
        body: Block<'t>,
    },
    /// `name: value`, with nested properties in `body`.
    Declaration {
        name: Interpolation<'t>,
        value: Option<&'t Expression<'t>>,
        body: Option<Block<'t>>,
    },
    /// A custom property, or the `result` of a CSS `@function`, whose value is text. The text starts after the colon.
    CustomDeclaration {
        name: Interpolation<'t>,
        value: Interpolation<'t>,
    },
    Variable {
        name: MemberName<'t>,
        value: &'t Expression<'t>,
        is_default: bool,
        is_global: bool,
    },
    /// The text has its `/*` and `*/`.
    Comment(Interpolation<'t>),

    If {
        clauses: &'t [(Expression<'t>, Block<'t>)],
        otherwise: Option<Block<'t>>,
    },
    Each {
        variables: &'t [&'t str],
        list: &'t Expression<'t>,
        body: Block<'t>,
    },
    For {
        variable: &'t str,
        from: &'t Expression<'t>,
        to: &'t Expression<'t>,
        is_inclusive: bool,
        body: Block<'t>,
    },
    While {
        condition: &'t Expression<'t>,
        body: Block<'t>,
    },

    Function(&'t Callable<'t>),
    Return(&'t Expression<'t>),
    Mixin(&'t Callable<'t>),
    /// `call` spans the rule without its content block.
    Include {
        name: MemberName<'t>,
        arguments: &'t Arguments<'t>,
        content: Option<&'t Callable<'t>>,
        call: Span,
    },
    Content(&'t Arguments<'t>),

    Use(&'t UseRule<'t>),
    Forward(&'t ForwardRule<'t>),
    Import(&'t [Import<'t>]),

    Extend {
        selector: Interpolation<'t>,
        is_optional: bool,
    },
    /// `@at-root selector { … }` has no query, and the style rule as its body.
    AtRoot {
        query: Option<Interpolation<'t>>,
        body: Block<'t>,
    },
    /// The query is text with its spacing normalised, which is parsed again when the rule runs.
    Media {
        query: Interpolation<'t>,
        body: Block<'t>,
    },
    /// The condition is the text to print. See [`Part::SupportsValue`].
    Supports {
        condition: Interpolation<'t>,
        body: Block<'t>,
    },
    /// Any other at-rule. The name has no `@`.
    AtRule {
        name: Interpolation<'t>,
        value: Option<Interpolation<'t>>,
        body: Option<Block<'t>>,
    },

    Debug(&'t Expression<'t>),
    Warn(&'t Expression<'t>),
    Error(&'t Expression<'t>),
}

#[derive(Clone, Copy)]
pub struct MemberName<'t> {
    pub namespace: Option<&'t str>,
    pub name: &'t str,
}

/// A function, a mixin, or a content block, whose name is empty.
#[derive(Clone, Copy)]
pub struct Callable<'t> {
    pub name: &'t str,
    /// Each with its default value.
    pub parameters: &'t [(&'t str, Option<Expression<'t>>)],
    pub rest: Option<&'t str>,
    pub body: Block<'t>,
    /// A mixin that has `@content` somewhere in it.
    pub accepts_content: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Default)]
pub struct Arguments<'t> {
    pub positional: &'t [Expression<'t>],
    pub named: &'t [(&'t str, Expression<'t>)],
    pub rest: Option<&'t Expression<'t>>,
    pub keyword_rest: Option<&'t Expression<'t>>,
}

#[derive(Clone, Copy)]
pub struct UseRule<'t> {
    pub url: &'t str,
    /// Given or taken from the URL. `None` for `as *`.
    pub namespace: Option<&'t str>,
    pub configuration: &'t [ConfiguredVariable<'t>],
}

#[derive(Clone, Copy)]
pub struct ForwardRule<'t> {
    pub url: &'t str,
    /// Without its `*`, and empty if there is none.
    pub prefix: &'t str,
    /// Whether `members` are the ones shown, and not the ones hidden.
    pub shows: bool,
    /// Here a variable keeps its `$`.
    pub members: &'t [&'t str],
    pub configuration: &'t [ConfiguredVariable<'t>],
}

#[derive(Clone, Copy)]
pub struct ConfiguredVariable<'t> {
    pub name: &'t str,
    pub value: Expression<'t>,
    pub is_default: bool,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Import<'t> {
    Sass {
        url: &'t str,
        span: Span,
    },
    /// The URL has its quotes or its `url()`, and the modifiers are the text to print after it.
    Css {
        url: Interpolation<'t>,
        modifiers: Option<Interpolation<'t>>,
        span: Span,
    },
}

/// Text with expressions in it. No two `Text` parts are neighbours, and none is empty.
#[derive(Clone, Copy)]
pub struct Interpolation<'t> {
    pub parts: &'t [Part<'t>],
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Part<'t> {
    Text(&'t str),
    /// `#{…}`, or an expression in a media query: strings lose their quotes.
    Interpolated(&'t Expression<'t>),
    /// The name or the value of a declaration in `@supports`: it keeps its quotes, and calculations are not simplified.
    SupportsValue(&'t Expression<'t>),
}

impl<'t> Interpolation<'t> {
    /// The text, if it has no expression in it.
    pub fn as_plain(self) -> Option<&'t str> {
        match self.parts {
            [] => Some(""),
            [Part::Text(text)] => Some(text),
            _ => None,
        }
    }

    /// The text before the first expression.
    pub fn initial_plain(self) -> &'t str {
        match self.parts {
            [Part::Text(text), ..] => text,
            _ => "",
        }
    }
}

#[derive(Clone, Copy)]
pub struct Expression<'t> {
    pub kind: ExpressionKind<'t>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum ExpressionKind<'t> {
    Null,
    Bool(bool),
    /// The unit is empty if there is none.
    Number {
        value: f64,
        unit: &'t str,
    },
    /// A hex colour or a colour's name, as written.
    Color(&'t str),
    /// A quoted string's escapes are resolved. `url()` and other special functions are unquoted strings.
    String {
        text: Interpolation<'t>,
        is_quoted: bool,
    },
    Variable(MemberName<'t>),
    /// `&`
    ParentSelector,
    List {
        items: &'t [Expression<'t>],
        separator: Separator,
        is_bracketed: bool,
    },
    Map(&'t [(Expression<'t>, Expression<'t>)]),
    Parenthesized(&'t Expression<'t>),
    Unary {
        operator: UnaryOperator,
        operand: &'t Expression<'t>,
    },
    /// With `allows_slash`, it is a `/` between numbers that prints as written unless its value is computed with.
    Binary {
        operator: BinaryOperator,
        left: &'t Expression<'t>,
        right: &'t Expression<'t>,
        allows_slash: bool,
    },
    Call(&'t Call<'t>),
    /// A calculation of before [`Change::CalculationsAsCalls`], which no function overrides. A quoted string in it is
    /// text with interpolation, which keeps parentheses around it as an operand.
    ///
    /// [`Change::CalculationsAsCalls`]: crate::sass::release::Change::CalculationsAsCalls
    Calculation(&'t Call<'t>),
    /// A CSS function whose name is interpolated.
    InterpolatedCall {
        name: Interpolation<'t>,
        arguments: &'t Arguments<'t>,
    },
    /// `if($condition, $if-true, $if-false)`
    LegacyIf(&'t Arguments<'t>),
    /// CSS's `if()`. The condition `else` is `None`.
    If(&'t [(Option<IfCondition<'t>>, Expression<'t>)]),
}

#[derive(Clone, Copy)]
pub struct Call<'t> {
    pub name: MemberName<'t>,
    /// The name as written, which a CSS function prints.
    pub original_name: &'t str,
    pub arguments: Arguments<'t>,
}

#[derive(Clone, Copy)]
pub enum IfCondition<'t> {
    Sass(&'t Expression<'t>),
    /// A CSS function, an interpolation, or a run of them with arbitrary substitutions: text to print.
    Css(Interpolation<'t>),
    Parenthesized(&'t IfCondition<'t>),
    Not(&'t IfCondition<'t>),
    And(&'t [IfCondition<'t>]),
    Or(&'t [IfCondition<'t>]),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum UnaryOperator {
    Plus,
    Minus,
    Divide,
    Not,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BinaryOperator {
    And,
    Or,
    /// One that always evaluates both operands.
    Eager(Operator),
}

impl<'t> Arguments<'t> {
    /// In the order of their registers.
    pub fn values(&self) -> impl Iterator<Item = &'t Expression<'t>> + use<'t> {
        let named = self.named.iter().map(|(_, value)| value);
        self.positional.iter().chain(named).chain(self.rest).chain(self.keyword_rest)
    }
}
