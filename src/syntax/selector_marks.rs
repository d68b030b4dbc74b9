//! A selector is kept as its finished CSS text with two marks in it, so that nesting is a matter of copying
//! pieces. Both marks are control characters, which are escaped wherever a stylesheet's own text holds them.

/// Stands between the selectors of a list, in place of a comma outside any brackets.
pub const NEXT: char = '\u{1}';

/// Stands for `&`, the parent's selector.
pub const PARENT: char = '\u{2}';
