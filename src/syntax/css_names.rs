//! What the parser and the compiler know about CSS's own names.

/// `name` without a vendor prefix such as `-webkit-`.
pub fn without_prefix(name: &str) -> &str {
    name.strip_prefix('-').and_then(|rest| rest.split_once('-')).map_or(name, |(_, rest)| rest)
}
