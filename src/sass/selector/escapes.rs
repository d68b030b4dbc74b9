//! Names that are escaped afresh from their value, as from Dart Sass 1.106. Before, each escape was rewritten alone.

use std::fmt::Write;

use crate::sass::syntax::characters::is_name;

/// What a name with valid escapes stands for.
pub fn unescaped(name: &str) -> String {
    let (mut value, mut rest) = (String::new(), name);
    while let Some((before, escape)) = rest.split_once('\\') {
        value.push_str(before);
        let digits = escape.bytes().take(6).take_while(u8::is_ascii_hexdigit).count();
        let mut after = escape[digits..].chars();
        match u32::from_str_radix(&escape[..digits], 16) {
            Ok(code) => {
                value.push(char::from_u32(code).filter(|_| code != 0).unwrap_or(char::REPLACEMENT_CHARACTER));
                if after.as_str().starts_with(|next: char| next.is_ascii_whitespace()) {
                    after.next();
                }
            }
            Err(_) => value.extend(after.next()),
        }
        rest = after.as_str();
    }
    value + rest
}

/// The value with the fewest escapes that make it a name, or a whole identifier if `is_identifier`.
pub fn escaped(value: &str, is_identifier: bool) -> String {
    let mut name = String::new();
    for (at, character) in value.char_indices() {
        let is_first = is_identifier && matches!(&value[..at], "" | "-");
        if character.is_ascii_control() || (is_first && character.is_ascii_digit()) {
            _ = write!(name, "\\{:x} ", u32::from(character));
        } else if character.is_ascii() && (!is_name(character as u8) || (is_identifier && value == "-")) {
            name.extend(['\\', character]);
        } else {
            name.push(character);
        }
    }
    name
}
