//! Writing text as CSS identifiers and strings, so that it stays text.

use super::byte_set::ByteSet;

/// Whether a byte may stand unescaped in an identifier. Every byte of a non-ASCII character may.
#[inline]
pub fn is_name_byte(byte: u8) -> bool {
    static NAME: ByteSet = ByteSet::alphanumeric_and(b"-_");
    NAME.has(byte)
}

#[inline]
pub fn is_plain_name(text: &str) -> bool {
    // Names are short, and without an early exit the loop is unrolled.
    text.bytes().fold(true, |is_plain, byte| is_plain & is_name_byte(byte))
}

/// Whether the text is ASCII with no line feed. Most values are a few bytes long, so it reads overlapping words.
#[inline]
pub fn is_one_ascii_line(text: &str) -> bool {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    // Only a line feed borrows, and so sets its high bit.
    let is_plain = |word: u64| (word | (word ^ (ONES * u64::from(b'\n'))).wrapping_sub(ONES)) & (ONES << 7) == 0;
    let bytes = text.as_bytes();
    if let Some(&last) = bytes.last_chunk() {
        is_plain(u64::from_le_bytes(last)) && bytes.as_chunks().0.iter().all(|&word| is_plain(u64::from_le_bytes(word)))
    } else if let (Some(&first), Some(&last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        is_plain(u64::from(u32::from_le_bytes(first)) << 32 | u64::from(u32::from_le_bytes(last)))
    } else {
        bytes.iter().all(|&byte| byte.is_ascii() && byte != b'\n')
    }
}

/// Spaces come in pairs where they indent, and a constant is written without a call to `memcpy`.
#[inline]
pub fn push_spaces(out: &mut String, count: usize) {
    (0..count / 2).for_each(|_| out.push_str("  "));
    if count % 2 == 1 {
        out.push(' ');
    }
}

/// `push_str` for text that is often one character or none, which is not worth a call to `memcpy`.
#[inline]
pub fn push_short(out: &mut String, text: &str) {
    match *text.as_bytes() {
        [] => {}
        [byte @ 0..0x80] => out.push(byte.into()),
        _ => out.push_str(text),
    }
}

/// Whether `text` starts as a number does, and so not as an identifier may.
pub fn starts_with_digit(text: &str) -> bool {
    text.strip_prefix('-').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit())
}

fn needs_hex(c: char) -> bool {
    c.is_ascii_control() || c == ' '
}

/// Whether [`write_word`] ends `text` in a hex escape, which would swallow a space that follows.
pub fn ends_in_hex_escape(text: &str) -> bool {
    text.ends_with(needs_hex)
}

fn write_hex(out: &mut String, c: char, needs_end: bool) {
    use std::fmt::Write;
    _ = write!(out, "\\{:X}", c as u32);
    if needs_end {
        out.push(' ');
    }
}

/// Writes an unquoted string, with everything that is not part of a name escaped.
#[inline]
pub fn write_word(out: &mut String, text: &str) {
    if is_plain_name(text) { out.push_str(text) } else { write_escaped_word(out, text) }
}

fn write_escaped_word(out: &mut String, text: &str) {
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        if needs_hex(c) {
            write_hex(out, c, chars.peek().is_some_and(char::is_ascii_hexdigit));
            continue;
        }
        if c.is_ascii() && !is_name_byte(c as u8) {
            out.push('\\');
        }
        out.push(c);
    }
}

/// Writes an identifier, or with `at_start` false the rest of one. Anything may follow it.
pub fn write_identifier(out: &mut String, mut text: &str, at_start: bool) {
    if at_start && starts_with_digit(text) {
        if let Some(rest) = text.strip_prefix('-') {
            out.push('-');
            text = rest;
        }
        write_hex(out, text.as_bytes()[0] as char, true);
        text = &text[1..];
    }
    write_word(out, text);
    if ends_in_hex_escape(text) {
        out.push(' ');
    }
}

/// Writes a string in double quotes.
pub fn write_quoted(out: &mut String, text: &str) {
    out.push('"');
    write_string_part(out, text, false);
    out.push('"');
}

/// Writes text that stands between double quotes. `more_follows` is for a part that does not end the string.
pub fn write_string_part(out: &mut String, text: &str, more_follows: bool) {
    let bytes = text.as_bytes();
    let mut copied = 0;
    for (at, &byte) in bytes.iter().enumerate() {
        let closes_style = || {
            let after_bracket = if at == 0 { out.ends_with('<') } else { bytes[at - 1] == b'<' };
            after_bracket && bytes.get(at + 1..at + 6).is_some_and(|name| name.eq_ignore_ascii_case(b"style"))
        };
        if byte == b'"' || byte == b'\\' || (byte == b'/' && closes_style()) {
            out.push_str(&text[copied..at]);
            out.push('\\');
            copied = at;
        } else if byte.is_ascii_control() {
            out.push_str(&text[copied..at]);
            let needs_end = bytes.get(at + 1).map_or(more_follows, |&next| next.is_ascii_hexdigit() || next == b' ');
            write_hex(out, byte as char, needs_end);
            copied = at + 1;
        }
    }
    out.push_str(&text[copied..]);
}

/// Writes text into a prelude or other free-form CSS. The text is escaped if it could end that CSS early, or leave a
/// bracket, string or comment open.
pub fn write_contained(out: &mut String, text: &str) {
    if stays_contained(text) { out.push_str(text) } else { write_identifier(out, text, false) }
}

fn stays_contained(text: &str) -> bool {
    let mut closers = Vec::new();
    for byte in text.bytes() {
        let in_string = matches!(closers.last(), Some(b'"' | b'\''));
        match byte {
            // These are refused even between quotes, which mean nothing inside an unquoted `url(`.
            b'{' | b'}' | b';' | b'\\' | b'!' | 0..=0x1f => return false,
            _ if closers.last() == Some(&byte) => _ = closers.pop(),
            _ if in_string => {}
            b'"' | b'\'' => closers.push(byte),
            b'(' => closers.push(b')'),
            b'[' => closers.push(b']'),
            b')' | b']' => return false,
            _ => {}
        }
    }
    closers.is_empty() && !text.contains("/*") && !text.contains("</")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_feed_or_a_wide_character_is_seen_wherever_it_is() {
        for (before, after) in (0..20).flat_map(|before| (0..20).map(move |after| (before, after))) {
            for character in ('\0'..='\u{100}').chain(['\u{e000}']) {
                let text = format!("{}{character}{}", "a".repeat(before), "\x0b".repeat(after));
                assert_eq!(is_one_ascii_line(&text), character.is_ascii() && character != '\n', "{text:?}");
            }
        }
    }
}
