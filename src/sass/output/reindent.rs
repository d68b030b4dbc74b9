//! The layout of comments and custom properties that span several lines.

use crate::css::escape::push_spaces;

/// The text without white space at its end, except for one character that a backslash escapes.
pub fn trim_end(text: &str) -> &str {
    let trimmed = text.trim_ascii_end();
    if trimmed.ends_with('\\') && trimmed.len() > 1 && trimmed.len() < text.len() {
        &text[..=trimmed.len()]
    } else {
        trimmed
    }
}

/// Writes text with each line break, and the white space after it, as one space.
pub(super) fn write_folded(out: &mut String, text: &str) {
    let mut rest = text;
    while let Some((line, more)) = rest.split_once('\n') {
        out.extend([line, " "]);
        rest = more.trim_ascii_start();
    }
    out.push_str(rest);
}

fn indentation_of(line: &str) -> Option<usize> {
    line.bytes().position(|byte| !matches!(byte, b' ' | b'\t'))
}

/// Writes text whose later lines keep their indentation relative to each other, starting from `indentation`. `column`
/// tells where the text started in its source.
pub(super) fn write_reindented(out: &mut String, text: &str, indentation: usize, column: impl FnOnce() -> usize) {
    let Some(end) = memchr::memchr(b'\n', text.as_bytes()) else { return out.push_str(text) };
    let (first, rest) = (&text[..end], &text[end + 1..]);
    let Some(least) = rest.split('\n').filter_map(indentation_of).min() else {
        return out.extend([trim_end(text), " "]);
    };
    let removed = least.min(column());
    out.push_str(first);
    let mut breaks = 0;
    for line in rest.split('\n') {
        breaks += 1;
        if indentation_of(line).is_some() {
            (0..std::mem::take(&mut breaks)).for_each(|_| out.push('\n'));
            push_spaces(out, indentation);
            out.push_str(&line[removed..]);
        }
    }
    if breaks > 0 {
        out.push(' ');
    }
}
