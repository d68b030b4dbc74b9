//! The parser for Layla.
//!
//! It never backtracks. Where a statement could be a rule, a declaration or an expression, [`lookahead`] decides
//! from the characters alone, and then it is parsed once.

mod browser_colors;
mod call;
mod custom_names;
mod enclosed;
mod errors;
mod expression;
mod free_css;
mod hacks;
mod lookahead;
mod operand;
mod operator;
mod prelude;
mod sass_hints;
mod selector;
mod slash;
mod statement;
mod text;

use std::cell::Cell;

use bumpalo::Bump;

use super::ast::{Body, Expr, ExprKind, ScopeFacts, Statement, Step};
use super::lexer::{self, Lexeme, Token};
use crate::css::names::{FunctionKind, SlashRole};
use crate::diagnostics::{MAX_NESTING, Result, too_deep, with_stack};

/// How many bytes of source one batch of statements covers, so that its tree stays in the processor's cache.
const BATCH_BYTES: usize = 16 << 10;

/// Reads a file's statements in batches, so that the whole tree is never in memory at once.
#[derive(Default)]
pub struct BatchParser {
    position: usize,
    finished: bool,
    memo: FileMemo,
}

/// What the parser has learnt about a file, and keeps from one batch to the next.
#[derive(Default)]
struct FileMemo {
    /// A look-ahead has found that no rule starts before this offset. Remembering that keeps parsing linear.
    no_rule_before: usize,
    /// The same for a rule on the line after a value. Its selector is read more strictly, and may not span lines
    /// without a comma or a combinator.
    no_interrupting_rule_before: Cell<usize>,
    /// How many bytes have been read in search of closing brackets.
    searched_bytes: Cell<usize>,
    /// The CSS functions that a function of the stylesheet hides here.
    shadowed_functions: Vec<Box<str>>,
}

impl BatchParser {
    /// The next statements, or `None` after the last. Errors carry an offset.
    pub fn next_batch<'t>(&mut self, source: &'t str, arena: &'t Bump) -> Result<Option<Body<'t>>> {
        if self.finished {
            return Ok(None);
        }
        let mut parser = Parser::new(source, self.position, arena);
        parser.memo = std::mem::take(&mut self.memo);
        let body = parser.file_statements(self.position + BATCH_BYTES)?;
        self.memo = parser.memo;
        self.position = parser.previous_end;
        self.finished = parser.current.token == Token::End;
        Ok(Some(body))
    }
}

/// Parses text that is one value and nothing else, as it would stand in the property called `property`.
pub fn parse_value<'t>(source: &'t str, property: &str, arena: &'t Bump) -> Result<Expr<'t>> {
    let mut parser = Parser::new(source, 0, arena);
    parser.is_data = true;
    parser.context =
        Context { slash: crate::css::names::slash_role(property), in_brackets: true, ..Context::default() };
    let value = parser.expression()?;
    parser.check_searches()?;
    parser.expect(Token::End, "the end of the value")?;
    Ok(value)
}

/// Whether `source` fails only because it stops too early, so that a prompt should wait for more.
pub fn is_unfinished(source: &str) -> bool {
    let arena = Bump::new();
    let mut parser = Parser::new(source, 0, &arena);
    parser.file_statements(usize::MAX).is_err() && parser.failed_at_end
}

/// What the surroundings change about reading an expression.
#[derive(Clone, Copy, Default)]
struct Context {
    /// What a `/` does. If `declaration` is set, the property's name decides instead.
    slash: SlashRole,
    /// A line break ends nothing.
    in_brackets: bool,
    /// `1/2` divides, even with no spaces.
    in_group: bool,
    /// A `{` starts the body of the `if`, `for` or `while`.
    in_condition: bool,
    /// The kind of the innermost function, if CSS defines it and these are its arguments.
    function: Option<FunctionKind>,
    /// Where the declaration starts whose value this is.
    declaration: Option<usize>,
}

/// Inside the parentheses of a call.
const ARGUMENTS: Context = Context {
    slash: SlashRole::Divides,
    in_brackets: true,
    in_group: false,
    in_condition: false,
    function: None,
    declaration: None,
};

/// Inside parentheses that group.
const GROUP: Context = Context { in_group: true, ..ARGUMENTS };

struct Parser<'t> {
    source: &'t str,
    bytes: &'t [u8],
    arena: &'t Bump,
    current: Lexeme,
    previous_end: usize,
    context: Context,
    /// How many brackets are open.
    depth: usize,
    /// How many prefix and right-to-left operators wait for their operand.
    operator_depth: usize,
    statement_start: usize,
    memo: FileMemo,
    /// The last token that was found not to continue the line before it.
    line_start: usize,
    /// An error was caused by the end of the text.
    failed_at_end: bool,
    /// The text is a finished value, so `#{` in a string is only text.
    is_data: bool,
    /// The descriptor that holds any tokens in the at-rule around here, as a custom property does.
    free_descriptor: Option<&'static str>,
    facts: ScopeFacts,
    // The lists that are being parsed keep their items on these stacks, innermost on top, until they move to the arena.
    assigned: Vec<&'t str>,
    statements: Vec<Statement<'t>>,
    items: Vec<Expr<'t>>,
    steps: Vec<Step<'t>>,
}

impl<'t> Parser<'t> {
    fn new(source: &'t str, from: usize, arena: &'t Bump) -> Self {
        Self {
            source,
            bytes: source.as_bytes(),
            arena,
            current: lexer::read(source.as_bytes(), from),
            previous_end: from,
            context: Context::default(),
            depth: 0,
            operator_depth: 0,
            statement_start: usize::MAX,
            memo: FileMemo::default(),
            line_start: usize::MAX,
            failed_at_end: false,
            is_data: false,
            free_descriptor: None,
            facts: ScopeFacts::default(),
            assigned: Vec::new(),
            statements: Vec::with_capacity(32),
            items: Vec::with_capacity(16),
            steps: Vec::with_capacity(8),
        }
    }

    /// The byte at `at`, or zero past the end.
    #[inline]
    fn byte(&self, at: usize) -> u8 {
        self.bytes.get(at).copied().unwrap_or(0)
    }

    #[inline]
    fn here(&self) -> u32 {
        self.current.start as u32
    }

    #[inline]
    fn text(&self) -> &'t str {
        &self.source[self.current.start..self.current.end]
    }

    #[inline]
    fn at(&self, token: Token) -> bool {
        self.current.token == token
    }

    fn at_word(&self, word: &str) -> bool {
        self.at(Token::Word) && self.text() == word && !self.word_goes_on(self.current.end)
    }

    #[inline]
    fn advance(&mut self) {
        self.seek(self.current.end);
    }

    /// Goes on with the token at or after `from`.
    #[inline]
    fn seek(&mut self, from: usize) {
        self.previous_end = from;
        self.current.seek(self.bytes, from);
    }

    fn peek(&self) -> Lexeme {
        lexer::read(self.bytes, self.current.end)
    }

    /// Whether nothing at all stands between the current token and the one before it.
    #[inline]
    fn is_adjacent(&self) -> bool {
        self.current.start == self.previous_end
    }

    #[inline]
    fn eat(&mut self, token: Token) -> bool {
        let found = self.at(token);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, token: Token, wanted: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    /// Checks for the bracket that closes the one at `opened`, and stays on it.
    fn find_closer(&mut self, closer: Token, opened: usize) -> Result<()> {
        match self.current.token {
            token if token == closer => Ok(()),
            Token::End | Token::CloseBrace => Err(self.unclosed(opened, self.at(Token::End))),
            Token::Semicolon if closer == Token::CloseParen => Err(self.unclosed(opened, false)),
            _ => Err(self.unexpected(if closer == Token::CloseParen { "`)`" } else { "`}`" })),
        }
    }

    /// Parses what stands inside a bracket, in a context of its own.
    #[inline]
    fn nested<T>(&mut self, context: Context, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= MAX_NESTING {
            return Err(too_deep().at(self.here()));
        }
        self.depth += 1;
        let outer = std::mem::replace(&mut self.context, context);
        let result = with_stack(self.depth + self.operator_depth, || parse(self));
        self.context = outer;
        self.depth -= 1;
        result
    }

    /// Parses the operand of an operator that nests to the right, such as `-`, `not`, `**` or `=`.
    fn right_operand(&mut self, parse: impl FnOnce(&mut Self) -> Result<Expr<'t>>) -> Result<Expr<'t>> {
        if self.operator_depth >= MAX_NESTING {
            return Err(too_deep().at(self.here()));
        }
        self.operator_depth += 1;
        let result = with_stack(self.depth + self.operator_depth, || parse(self));
        self.operator_depth -= 1;
        result
    }

    /// Moves the items above `mark` into the arena.
    #[inline]
    fn take_items(&mut self, mark: usize) -> &'t [Expr<'t>] {
        take(self.arena, &mut self.items, mark)
    }

    /// `first` with the steps above `mark` applied to it.
    #[inline]
    fn chain(&mut self, first: Expr<'t>, mark: usize) -> Expr<'t> {
        if self.steps.len() == mark {
            return first;
        }
        let steps = take(self.arena, &mut self.steps, mark);
        Expr { kind: ExprKind::Chain(self.arena.alloc(first), steps), at: first.at }
    }

    /// Parses the statements of a new scope, and gathers what they assign.
    fn scope(&mut self, parse: impl FnOnce(&mut Self) -> Result<&'t [Statement<'t>]>) -> Result<Body<'t>> {
        let (outer, mark) = (std::mem::take(&mut self.facts), self.assigned.len());
        let statements = parse(self)?;
        let facts = std::mem::replace(&mut self.facts, outer);
        self.facts.encloses_dynamic_code |= facts.encloses_dynamic_code;
        self.facts.is_captured |= facts.is_captured;
        Ok(Body { statements, assigned: take(self.arena, &mut self.assigned, mark), facts })
    }

    /// Parses the statements of a scope inside the file's, whose functions end with it.
    fn inner_scope(&mut self, parse: impl FnOnce(&mut Self) -> Result<&'t [Statement<'t>]>) -> Result<Body<'t>> {
        let hidden = self.memo.shadowed_functions.len();
        let body = self.scope(parse);
        self.memo.shadowed_functions.truncate(hidden);
        body
    }

    /// Notes an `include` or an `eval`.
    fn note_dynamic_code(&mut self) {
        (self.facts.has_dynamic_code, self.facts.encloses_dynamic_code) = (true, true);
    }
}

#[inline]
fn take<'t, T: Copy>(arena: &'t Bump, stack: &mut Vec<T>, mark: usize) -> &'t [T] {
    let taken = arena.alloc_slice_copy(&stack[mark..]);
    stack.truncate(mark);
    taken
}
