//! Help for the hacks for old browsers that Layla's grammar has no room for.

use super::Parser;
use crate::css::names::canonical;
use crate::diagnostics::{Error, ErrorClass};

/// How much of a statement is looked at. Real hacks are shorter.
const MAX_SCAN_BYTES: usize = 512;

impl Parser<'_> {
    /// Says where to keep the statement at `start`, if it caused `error` and looks like such a hack.
    #[cold]
    pub(super) fn with_help_for_hack(&self, error: Error, start: usize) -> Error {
        let rest = &self.source[start..self.source.floor_char_boundary(start + MAX_SCAN_BYTES)];
        // The `;` of `(;top: 0;)` ends nothing.
        let skipped = if rest.starts_with("(;") { 2 } else { 0 };
        let length = rest[skipped..].find([';', '{', '}', '\n']).map_or(rest.len(), |length| skipped + length);
        let is_inside = error.span().is_some_and(|span| (start..=start + length).contains(&(span.start as usize)));
        let opens_block = rest[length..].starts_with('{');
        if error.class() == ErrorClass::Syntax && is_inside && !opens_block && is_hack(&rest[..length]) {
            return error
                .with_help("if this is a hack for an old browser, keep it in a `.css` file, and `include` that");
        }
        error
    }
}

fn is_hack(statement: &str) -> bool {
    let Some((name, value)) = statement.get(1..).and_then(|rest| rest.find(':')).map(|at| statement.split_at(at + 1))
    else {
        return false;
    };
    let name = name.trim_ascii_end();
    let bare = name.trim_start_matches(|c| "!#%&()*+,./:;<=>?[]^|~".contains(c));
    let is_property = !bare.is_empty() && bare.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'-');
    let is_filter = canonical(bare) == "filter" && value.contains('=');
    let is_marked = ["\\0", "\\9", "progid:", "expression("].iter().any(|mark| value.contains(mark));
    is_property && !value.starts_with("::") && (bare.len() < name.len() || is_filter || is_marked)
}
