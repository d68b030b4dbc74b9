//! The selectors of a rule, before they are joined to their parent's.
//!
//! They are built by interpolation and stored among a module's strings, so a list is one string: its finished CSS
//! text, in which two control characters replace the commas between selectors and each `&`. Nesting then needs no
//! parsing. The parser escapes those characters wherever a stylesheet's own text holds them.
//!
//! Most lists are one selector with no `&` after its start. Any other list ends in one more [`COMMA`], so that the
//! usual kind is known without a search.

use crate::css::syntax::{Token, Tokens};

pub(super) const COMMA: char = '\u{1}';
pub(super) const PARENT: char = '\u{2}';

#[derive(Clone, Copy, PartialEq)]
pub struct SelectorList<'t> {
    encoded: &'t str,
}

/// One selector, by where its parent goes.
#[derive(Clone, Copy)]
pub enum Selector<'t> {
    /// It has no `&`, so the parent and a space go before it.
    Descendant(&'t str),
    /// What follows a leading `&`, which is the only one: the `:hover` of `&:hover`.
    AfterParent(&'t str),
    /// Any other, as a list of one.
    General(SelectorList<'t>),
}

impl<'t> SelectorList<'t> {
    /// From what the parser or [`encode`] has made.
    #[inline]
    pub fn from_encoded(encoded: &'t str) -> Self {
        Self { encoded }
    }

    /// Text that is the same exactly when two lists are, for comparing and hashing.
    pub fn encoded(self) -> &'t str {
        self.encoded.strip_suffix(COMMA).unwrap_or(self.encoded)
    }

    /// The list's only selector, if it has no other, and no `&` after its start.
    #[inline]
    pub fn as_simple(self) -> Option<Selector<'t>> {
        (self.encoded.as_bytes().last() != Some(&(COMMA as u8))).then(|| Selector::simple(self.encoded))
    }

    pub fn iter(self) -> impl Iterator<Item = Selector<'t>> {
        let mut rest = self.encoded;
        std::iter::from_fn(move || {
            let selector;
            (selector, rest) = (!rest.is_empty()).then(|| Selector::split_first(rest))?;
            Some(selector)
        })
    }

    /// Writes the list on one line, with its `&`s as they are.
    pub fn write(self, out: &mut String) {
        for c in self.encoded().chars() {
            match c {
                COMMA => out.push_str(", "),
                PARENT => out.push('&'),
                other => out.push(other),
            }
        }
    }
}

impl<'t> Selector<'t> {
    /// From one encoded selector that has no `&` after its start.
    #[inline]
    fn simple(encoded: &'t str) -> Self {
        encoded.strip_prefix(PARENT).map_or(Self::Descendant(encoded), Self::AfterParent)
    }

    /// The first of some encoded selectors, and the text after its comma.
    fn split_first(encoded: &'t str) -> (Self, &'t str) {
        let skipped = usize::from(encoded.starts_with(PARENT));
        // One search finds the end of a simple selector, and shows that it is one.
        let mark = memchr::memchr2(COMMA as u8, PARENT as u8, &encoded.as_bytes()[skipped..]).map(|at| skipped + at);
        if let Some(end) = mark.filter(|&at| encoded.as_bytes()[at] == COMMA as u8) {
            return (Self::simple(&encoded[..end]), &encoded[end + 1..]);
        }
        let (first, after) = encoded.split_once(COMMA).unwrap_or((encoded, ""));
        (Self::General(SelectorList { encoded: first }), after)
    }

    /// The selector as it was written.
    pub fn to_css(self) -> String {
        match self {
            Self::Descendant(text) => text.into(),
            Self::AfterParent(text) => format!("&{text}"),
            Self::General(list) => list.encoded.replace(PARENT, "&"),
        }
    }

    /// From one selector of plain CSS.
    pub fn from_css(text: &'t str) -> Self {
        if has_parent(text) { Self::General(SelectorList { encoded: text }) } else { Self::Descendant(text) }
    }
}

/// Whether CSS text has a `&` outside its strings and escapes.
pub fn has_parent(text: &str) -> bool {
    Tokens::new(text).any(|(token, _)| token == Token::Mark(b'&'))
}

/// Encodes the commas and `&`s that interpolation has brought into a selector list.
pub fn encode(selector: &str, out: &mut String) {
    let mut closers = Vec::new();
    let mut chars = SelectorList::from_encoded(selector).encoded().chars().peekable();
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
                out.push(COMMA);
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
    out.push(COMMA);
}
