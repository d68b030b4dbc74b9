//! A selector is kept as its finished CSS text with two marks in it, so that nesting is a matter of copying
//! pieces. Both marks are control characters, which are escaped wherever a stylesheet's own text holds them.

/// Stands between the selectors of a list, in place of a comma outside any brackets.
pub const NEXT: char = '\u{1}';

/// Stands for `&`, the parent's selector.
pub const PARENT: char = '\u{2}';

/// Puts the marks into a selector whose interpolated parts brought commas or ampersands of their own.
pub fn mark(selector: &str, out: &mut String) {
    let mut closers = Vec::new();
    let mut chars = selector.chars().peekable();
    while let Some(c) = chars.next() {
        let in_string = matches!(closers.last(), Some('"' | '\''));
        match c {
            '\\' => {
                out.push(c);
                out.extend(chars.next());
                continue;
            }
            _ if closers.last() == Some(&c) => _ = closers.pop(),
            _ if in_string => {}
            '"' | '\'' => closers.push(c),
            '(' => closers.push(')'),
            '[' => closers.push(']'),
            ',' if closers.is_empty() => {
                while chars.next_if(char::is_ascii_whitespace).is_some() {}
                out.push(NEXT);
                continue;
            }
            '&' => {
                out.push(PARENT);
                continue;
            }
            _ => {}
        }
        out.push(c);
    }
}
