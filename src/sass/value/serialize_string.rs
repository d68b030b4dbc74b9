//! Writes strings, with the escapes that CSS needs.

use std::fmt::Write;

use crate::css::escape::is_one_ascii_line;

/// Icon fonts use these characters, which are unreadable unless they are escaped.
fn is_private_use(character: char) -> bool {
    matches!(character, '\u{e000}'..='\u{f8ff}' | '\u{f0000}'..)
}

fn write_escape(out: &mut String, character: char, next: Option<char>) {
    let _ = write!(out, "\\{:x}", u32::from(character));
    if next.is_some_and(|next| next.is_ascii_hexdigit() || matches!(next, ' ' | '\t')) {
        out.push(' ');
    }
}

/// Writes `text` in double quotes, or in single ones if that spares escapes.
pub fn write_quoted(out: &mut String, text: &str, keeps_private_use: bool) {
    let quote = if text.contains('"') && !text.contains('\'') { '\'' } else { '"' };
    out.push(quote);
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~') && byte != b'\\' && byte != quote as u8) {
        out.push_str(text);
    } else {
        let mut characters = text.chars().peekable();
        while let Some(character) = characters.next() {
            if character == quote || character == '\\' {
                out.extend(['\\', character]);
            } else if (character.is_ascii_control() && character != '\t')
                || (is_private_use(character) && !keeps_private_use)
            {
                write_escape(out, character, characters.peek().copied());
            } else {
                out.push(character);
            }
        }
    }
    out.push(quote);
}

/// Writes `text` as it is, except that a line break and the spaces after it become one space.
#[inline]
pub(super) fn write_unquoted(out: &mut String, text: &str, keeps_private_use: bool) {
    if is_one_ascii_line(text) {
        return out.push_str(text);
    }
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        if character == '\n' {
            out.push(' ');
            while characters.next_if_eq(&' ').is_some() {}
        } else if is_private_use(character) && !keeps_private_use {
            write_escape(out, character, characters.peek().copied());
        } else {
            out.push(character);
        }
    }
}
