//! Telling a name that the author made up, such as the font `Salt and Pepper`, from an expression.

use super::Parser;
use crate::css::names::{FunctionKind, takes_custom_names};
use crate::layla::syntax::lexer::{Token, comment_end};

/// How far to each side of a word its value is read. Real values are short, and a long one must not be read again
/// for each word in it.
const MAX_SCAN_BYTES: usize = 128;

impl Parser<'_> {
    /// Whether the current word is part of a made-up name: its property or function takes such names, and the value
    /// is plain CSS.
    pub(super) fn is_custom_name(&self) -> bool {
        let earliest = self.current.start.saturating_sub(MAX_SCAN_BYTES);
        match (self.context.declaration, self.context.function) {
            (Some(start), _) => {
                takes_custom_names(self.name_at(start)) && self.is_plain_css(start.max(earliest), b";}\n")
            }
            (_, Some(FunctionKind::Naming | FunctionKind::Substitution | FunctionKind::FreeForm)) => {
                let open = memchr::memrchr(b'(', &self.bytes[earliest..self.current.start]);
                self.is_plain_css(earliest + open.unwrap_or(0), b")")
            }
            _ => false,
        }
    }

    /// Whether no variable or test stands between `at` and the first of `ends` after the current word.
    fn is_plain_css(&self, mut at: usize, ends: &[u8]) -> bool {
        let bytes = &self.bytes[..self.bytes.len().min(self.current.start + MAX_SCAN_BYTES)];
        while let Some(byte) = bytes.get(at) {
            match byte {
                b'$' | b'?' | b'=' | b'&' => return false,
                _ if at > self.current.start && ends.contains(byte) => break,
                _ => at = comment_end(bytes, at).unwrap_or(at + 1),
            }
        }
        true
    }

    /// Whether the current word has a method, or an operator that no list of names holds beside it.
    pub(super) fn is_an_operand(&self) -> bool {
        let follows_operator = self.source[..self.previous_end].ends_with(['*', '+']);
        follows_operator || matches!(self.peek().token, Token::Dot | Token::Star | Token::DoubleStar | Token::Plus)
    }
}
