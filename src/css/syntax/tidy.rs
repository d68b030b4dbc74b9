//! Rewrites the white space and comments of a selector, prelude or value, and nothing else.

use super::{Token, Tokens};
use crate::css::escape::is_name_byte;

/// What becomes of white space between two tokens. At either end of the text it always goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spacing {
    /// Stays as written, except that a line break becomes one space. Scripts can read a custom property's text.
    AsWritten,
    /// Becomes one space.
    Single,
    /// Goes wherever a selector does not need it.
    TightSelector,
    /// Goes wherever a value does not need it.
    TightValue,
    /// Goes wherever a media query does not need it.
    TightQuery,
}

impl Spacing {
    fn drops_between(self, before: u8, after: u8) -> bool {
        match (self, before, after) {
            (Self::AsWritten | Self::Single, ..) => false,
            // Older browsers refuse `var(--a,)`, and read `u+a` as a range of characters.
            (_, b',', b')') | (_, b'u' | b'U', b'+') => false,
            (_, b',' | b'(', _) | (_, _, b',' | b')') => true,
            (Self::TightSelector, ..) => b">+~".contains(&before) || b">+~".contains(&after),
            // Inside `calc()` a sign needs its spaces.
            (Self::TightValue, b'+' | b'-', _) => false,
            (Self::TightValue, ..) => before == b'/' || after == b'/' || after == b'!',
            (Self::TightQuery, ..) => before == b':',
        }
    }
}

/// Whether a token that ends with `before` and the token `next` might be read differently once they touch.
fn would_join(before: u8, next: &str) -> bool {
    let after = next.as_bytes()[0];
    let continues_name = is_name_byte(after) || after == b'\\';
    match before {
        b'0'..=b'9' => continues_name || matches!(after, b'.' | b'%' | b'('),
        b'-' => continues_name || matches!(after, b'.' | b'>' | b'('),
        b'e' | b'E' | b'u' | b'U' if after == b'+' => true,
        b'#' | b'@' => continues_name,
        b'.' | b'+' => matches!(next.as_bytes(), [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..]),
        b'/' => after == b'*',
        b'<' => matches!(after, b'!' | b'/' | b'='),
        b'!' => after == b'-',
        b'|' | b'~' | b'^' | b'$' | b'*' | b'>' => matches!(after, b'=' | b'|'),
        _ => is_name_byte(before) && (continues_name || after == b'('),
    }
}

/// Appends `text` with its white space rewritten and without comments, except those that start with `/*!`.
pub fn write_tidy(out: &mut String, text: &str, spacing: Spacing) {
    let mut tokens = Tokens::new(text);
    // The last byte written, and what has been passed over since.
    let mut before = None;
    let mut space = "";
    let (mut after_comment, mut after_open_hex) = (false, false);
    while let Some((token, start)) = tokens.next() {
        let piece = &text[start..tokens.at];
        match token {
            Token::Space => {
                let stays = spacing == Spacing::AsWritten && !piece.contains(['\n', '\r', '\x0c']);
                space = if stays { piece } else { " " };
                continue;
            }
            Token::Comment if !piece.starts_with("/*!") => {
                after_comment = true;
                continue;
            }
            _ => {}
        }
        let after = piece.as_bytes()[0];
        if let Some(before) = before {
            // Keep an empty comment where the tokens would otherwise join, or where a hex escape would swallow the
            // space.
            if after_comment && if space.is_empty() { would_join(before, piece) } else { after_open_hex } {
                out.push_str("/**/");
            }
            if !space.is_empty() && (!spacing.drops_between(before, after) || would_join(before, piece)) {
                out.push_str(space);
            }
        }
        after_open_hex = false;
        if token == Token::Escape && piece.as_bytes().get(1).is_some_and(u8::is_ascii_hexdigit) {
            let digits = piece.trim_ascii_end();
            after_open_hex = digits == piece;
            out.extend([digits, if after_open_hex { "" } else { " " }]);
        } else if token != Token::Text && piece.contains('\r') {
            out.push_str(&piece.replace("\r\n", "\n").replace('\r', "\n"));
        } else {
            out.push_str(piece);
        }
        // Whatever is escaped acts as a letter.
        before = if token == Token::Escape { Some(b'a') } else { piece.bytes().last() };
        (space, after_comment) = ("", false);
    }
}
