//! Regular expressions.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Flags(u8);

/// Compiled expressions, kept outside the arena and from one entry to the next.
#[derive(Default)]
pub struct Cache {}
