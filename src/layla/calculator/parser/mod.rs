//! The parser for the calculator's notation.
//!
//! Its operators do not mean what Layla's do, so each becomes the call of a function that the host supplies. Each
//! call is a statement of its own, which keeps the tree flat however long the line is. `1 + 2 * 3` becomes:
//!
//! ```text
//! $1 = *(2, 3)
//! $0 = +(1, $1)
//! short($0)
//! ```

mod operand;
mod tokens;

use bumpalo::Bump;

use self::tokens::{Lexeme, Token};
use crate::bytecode::{Quoting, byte_enum};
use crate::diagnostics::{Error, MAX_NESTING, Result, too_deep, with_stack};
use crate::layla::syntax::ast::{Assign, Expr, ExprKind, Statement, StatementKind, Step, StepKind};

/// The tree takes some hundred times the memory of its text.
const MAX_LINE_BYTES: usize = 4 << 20;

byte_enum! {
    /// What the notation asks of the host, beside the functions that a user calls by name.
    Operation {
        Add = "+",
        Subtract = "-",
        Multiply = "*",
        Divide = "/",
        Power = "^",
        And = "&",
        Or = "|",
        Negate = "-x",
        Not = "!x",
        Factorial = "x!",
        Percent = "%",
        Of = "of",
        /// Gives a pure number the unit of the second operand.
        Attach = "unit",
        /// Converts to the unit of the second operand.
        Convert = "in",
        // The rest end a line, and give its answer as text.
        Equal = "=",
        Short = "short",
        Long = "long",
        Hex = "hex",
        Binary = "binary",
        Octal = "octal",
    }
}

/// What may follow `in`, beside a unit.
pub const BASES: [(&str, Operation); 8] = [
    ("decimal", Operation::Short),
    ("dec", Operation::Short),
    ("hex", Operation::Hex),
    ("hexadecimal", Operation::Hex),
    ("binary", Operation::Binary),
    ("bin", Operation::Binary),
    ("octal", Operation::Octal),
    ("oct", Operation::Octal),
];

/// The names that the parser must tell apart. They belong to the layers above it.
pub trait Vocabulary {
    fn constant(&self, name: &str) -> Option<f64>;

    /// The least and the most arguments that the function of this name takes.
    fn arity(&self, name: &str) -> Option<(usize, usize)>;

    /// The symbol of a unit that is written short or in full.
    fn unit(&self, name: &str) -> Option<String>;

    /// The names to suggest and to complete.
    fn names(&self) -> Vec<String>;
}

/// Parses one line. The last statement gives the answer as text. Errors carry an offset.
pub fn parse<'t>(line: &'t str, vocabulary: &dyn Vocabulary, arena: &'t Bump) -> Result<&'t [Statement<'t>]> {
    if line.len() > MAX_LINE_BYTES {
        return Err(Error::limit(format!("This is over the limit of {} MiB for a line", MAX_LINE_BYTES >> 20)).at(0));
    }
    let mut parser = Parser {
        lexemes: tokens::read(line),
        position: 0,
        vocabulary,
        arena,
        depth: 0,
        unit_end: 0,
        operands: vec![],
        statements: bumpalo::collections::Vec::new_in(arena),
        form: (Operation::Short, 0),
    };
    parser.line()?;
    Ok(parser.statements.into_bump_slice())
}

struct Parser<'t, 'v> {
    lexemes: Vec<Lexeme<'t>>,
    position: usize,
    vocabulary: &'v dyn Vocabulary,
    arena: &'t Bump,
    depth: usize,
    /// The position just after the latest unit, where `in` cannot mean inches.
    unit_end: usize,
    /// The values that wait for an operator. Each rule of the grammar adds one.
    operands: Vec<Expr<'t>>,
    statements: bumpalo::collections::Vec<'t, Statement<'t>>,
    /// How the latest value is shown if the line ends with it, and where that was asked for.
    form: (Operation, u32),
}

impl<'t> Parser<'t, '_> {
    fn line(&mut self) -> Result<()> {
        self.expression()?;
        if let Some(at) = self.eat(Token::Equals) {
            self.expression()?;
            self.form = (Operation::Equal, at);
        }
        if self.peek(0).token != Token::End {
            return Err(self.unexpected("an operator"));
        }
        let (form, at) = self.form;
        let answer = self.call(form.text(), self.operands.len(), at);
        self.add_statement(answer);
        Ok(())
    }

    fn expression(&mut self) -> Result<()> {
        let (mut unsearched, mut has_percent) = (self.position, false);
        self.sum()?;
        loop {
            if let Some(at) = self.eat(Token::Of) {
                has_percent |= self.lexemes[unsearched..self.position].iter().any(|it| it.token == Token::Percent);
                unsearched = self.position;
                if !has_percent {
                    return Err(Error::syntax("`of` follows a percentage").with_help("write `25% of 80`").at(at));
                }
                self.sum()?;
                self.apply(Operation::Of, 2, at);
            } else if let Some(at) = self.eat(Token::In) {
                self.conversion(at)?;
                // `1km in m + 5` goes on from the converted value.
                self.more_factors()?;
                self.more_terms()?;
            } else {
                return Ok(());
            }
        }
    }

    fn sum(&mut self) -> Result<()> {
        self.product()?;
        self.more_terms()
    }

    fn more_terms(&mut self) -> Result<()> {
        while let Lexeme { token: token @ (Token::Plus | Token::Minus), at, .. } = self.peek(0) {
            self.position += 1;
            self.product()?;
            self.apply(if token == Token::Plus { Operation::Add } else { Operation::Subtract }, 2, at);
        }
        Ok(())
    }

    fn product(&mut self) -> Result<()> {
        self.bitwise()?;
        self.more_factors()
    }

    fn more_factors(&mut self) -> Result<()> {
        loop {
            let Lexeme { token, at, .. } = self.peek(0);
            match token {
                Token::Divide if self.known_unit(1).is_some() => {
                    let unit = self.rest_of_unit(String::new());
                    self.push(1.0, unit, at);
                    self.apply(Operation::Multiply, 2, at);
                    continue;
                }
                Token::Times | Token::Divide => self.position += 1,
                Token::Word | Token::Open => {}
                _ => return Ok(()),
            }
            self.bitwise()?;
            self.apply(if token == Token::Divide { Operation::Divide } else { Operation::Multiply }, 2, at);
        }
    }

    fn bitwise(&mut self) -> Result<()> {
        self.prefixed()?;
        while let Lexeme { token: token @ (Token::And | Token::Or), at, .. } = self.peek(0) {
            self.position += 1;
            self.prefixed()?;
            self.apply(if token == Token::And { Operation::And } else { Operation::Or }, 2, at);
        }
        Ok(())
    }

    /// A power with any signs before it, which apply last: `-2^2` is -4.
    fn prefixed(&mut self) -> Result<()> {
        let start = self.position;
        while matches!(self.peek(0).token, Token::Plus | Token::Minus | Token::Bang) {
            self.position += 1;
        }
        let signs = start..self.position;
        self.postfixed()?;
        if let Some(at) = self.eat(Token::Power) {
            self.nested(at, Self::prefixed)?;
            self.apply(Operation::Power, 2, at);
        }
        let is_signed_literal = self.form.0 == Operation::Long && signs.len() == 1;
        for sign in signs.rev() {
            let Lexeme { token, at, .. } = self.lexemes[sign];
            if token != Token::Plus {
                self.apply(if token == Token::Minus { Operation::Negate } else { Operation::Not }, 1, at);
            }
            if is_signed_literal && token == Token::Minus {
                self.form.0 = Operation::Long;
            }
        }
        Ok(())
    }

    fn postfixed(&mut self) -> Result<()> {
        self.operand()?;
        loop {
            let at = self.peek(0).at;
            if self.eat(Token::Bang).is_some() {
                self.apply(Operation::Factorial, 1, at);
            } else if self.eat(Token::Percent).is_some() {
                self.apply(Operation::Percent, 1, at);
            } else if let Some(unit) = self.unit_after_value() {
                self.push(1.0, unit, at);
                self.apply(Operation::Attach, 2, at);
            } else {
                return Ok(());
            }
        }
    }

    fn nested(&mut self, at: u32, parse: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if self.depth == MAX_NESTING {
            return Err(too_deep().at(at));
        }
        self.depth += 1;
        with_stack(self.depth, || parse(self))?;
        self.depth -= 1;
        Ok(())
    }

    fn peek(&self, ahead: usize) -> Lexeme<'t> {
        self.lexemes[(self.position + ahead).min(self.lexemes.len() - 1)]
    }

    /// Takes the next token if it is this one, and gives its offset.
    fn eat(&mut self, token: Token) -> Option<u32> {
        let next = self.peek(0);
        self.position += usize::from(next.token == token);
        (next.token == token).then_some(next.at)
    }

    fn push(&mut self, value: f64, unit: &'t str, at: u32) {
        self.operands.push(Expr { kind: ExprKind::Number(value, unit), at });
    }

    fn apply(&mut self, operation: Operation, count: usize, at: u32) {
        self.apply_named(operation.text(), count, at);
    }

    /// Replaces the last `count` operands with a variable that holds the function's result.
    fn apply_named(&mut self, name: &'t str, count: usize, at: u32) {
        let value = self.call(name, count, at);
        let variable = bumpalo::format!(in self.arena, "${}", self.operands.len()).into_bump_str();
        let target = Expr { kind: ExprKind::Name(variable), at };
        let assignment = self.arena.alloc(Assign { target, value, conditional: false });
        self.add_statement(Expr { kind: ExprKind::Assign(assignment), at });
        self.operands.push(target);
        self.form = (Operation::Short, at);
    }

    fn call(&mut self, name: &'t str, count: usize, at: u32) -> Expr<'t> {
        let arguments = self.arena.alloc_slice_fill_iter(self.operands.drain(self.operands.len() - count..));
        // A call by name would make `sin` or `round` CSS's function.
        let callee = self.arena.alloc(Expr { kind: ExprKind::Text(Quoting::Unquoted, name), at });
        let steps = self.arena.alloc([Step { kind: StepKind::Call(arguments), at }]);
        Expr { kind: ExprKind::Chain(callee, steps), at }
    }

    fn add_statement(&mut self, value: Expr<'t>) {
        self.statements.push(Statement { kind: StatementKind::Expression(self.arena.alloc(value)), at: value.at });
    }

    #[cold]
    fn unexpected(&self, wanted: &str) -> Error {
        let Lexeme { token, text, at, .. } = self.peek(0);
        let previous = self.position.checked_sub(1).map(|previous| self.lexemes[previous].token);
        let error = match token {
            Token::End => Error::syntax(format!("Expected {wanted}, but the line ends here")),
            _ => Error::syntax(format!("Expected {wanted}, but found `{}`", shortened(text))),
        };
        let help = match (previous, token) {
            (_, Token::Equals) => "a line may have one `=`, between two values and outside all brackets",
            (Some(Token::Percent), Token::Number) => "`%` divides by 100; for a remainder, write `mod(7, 2)`",
            (Some(Token::Word), Token::Number) => "write the operator, as in `1h + 30min`",
            (Some(Token::Number), Token::Comma) if self.depth == 0 => "write a number as `1_234.5`",
            _ => return error.at(at),
        };
        error.with_help(help).at(at)
    }
}

/// A token, cut to a length that suits a message.
fn shortened(text: &str) -> &str {
    &text[..text.floor_char_boundary(40)]
}
