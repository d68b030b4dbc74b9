//! `calc()` as a value. Nothing in it is folded, so it is kept as text.

use super::format::{self, ZeroUnit};
use super::{Heap, Value};
use crate::bytecode::Quoting;
use crate::diagnostics::{Error, Result};

/// How tightly a piece of a calculation binds, which decides where it needs parentheses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Sum,
    Product,
    Atom,
}

pub struct Calc<'a> {
    /// `calc`, with any vendor prefix.
    pub name: &'a str,
    /// What stands between the parentheses.
    pub body: &'a str,
}

impl Calc<'_> {
    /// The precedence of the loosest operator in the text, in which `+` and `-` always have a space on each side.
    fn precedence(&self) -> Precedence {
        let (mut depth, mut precedence) = (0, Precedence::Atom);
        let bytes = self.body.as_bytes();
        for (at, &byte) in bytes.iter().enumerate() {
            match byte {
                b'(' => depth += 1,
                b')' => depth -= 1,
                b'*' | b'/' if depth == 0 => precedence = Precedence::Product,
                b'+' | b'-' if depth == 0 && bytes.get(at + 1) == Some(&b' ') => return Precedence::Sum,
                // A custom property may hold a whole sum.
                b'v' if depth == 0 && bytes[at..].starts_with(b"var(") => return Precedence::Sum,
                _ => {}
            }
        }
        precedence
    }
}

/// Writes a value into a calculation, in parentheses if it holds together less tightly than `needed`.
pub fn write_operand<'a>(out: &mut String, value: Value<'a>, needed: Precedence, heap: &Heap<'a>) -> Result<()> {
    match value.unimportant() {
        Value::Calc(calc) => {
            heap.check_room(out.len() + calc.body.len())?;
            let (open, close) = if calc.precedence() < needed { ("(", ")") } else { ("", "") };
            out.extend([open, calc.body, close]);
            Ok(())
        }
        Value::Str(Quoting::Unquoted, word) if !is_math_word(word.get(heap)?) => Err(Error::value(format!(
            "{} is neither a variable nor a word that CSS allows in a calculation",
            format::describe(value, heap)
        ))
        .with_help("to write it out as it is, put it in backticks")),
        value @ (Value::Number(..)
        | Value::Literal(..)
        | Value::Str(Quoting::Unquoted | Quoting::Raw | Quoting::Css, _)) => {
            format::write_css(out, value, ZeroUnit::Keep, heap)
        }
        other => Err(Error::value(format!(
            "A calculation takes numbers, and {} is {}",
            format::describe(other, heap),
            other.kind()
        ))),
    }
}

/// CSS's constants, colour channels and the keywords of its math functions.
pub fn is_math_word(word: &str) -> bool {
    const WORDS: [&str; 25] = [
        "e",
        "pi",
        "infinity",
        "-infinity",
        "nan",
        "none",
        "size",
        "up",
        "down",
        "nearest",
        "to-zero",
        "line-width",
        "r",
        "g",
        "b",
        "h",
        "s",
        "l",
        "w",
        "a",
        "c",
        "x",
        "y",
        "z",
        "alpha",
    ];
    WORDS.iter().any(|known| known.eq_ignore_ascii_case(word))
}
