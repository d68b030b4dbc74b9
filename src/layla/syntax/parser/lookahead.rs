//! Deciding what starts at an offset, from the characters alone and without building anything.

use super::Parser;
use crate::css::escape::is_name_byte;
use crate::css::names::{is_element, is_pseudo_class};
use crate::layla::syntax::lexer::skip_gap;

const KEYWORDS: [&str; 8] = ["if", "else", "for", "while", "return", "break", "continue", "include"];

/// Methods that are worth calling with no arguments and no use of the result. A line such as `queue.pop` is also a
/// valid selector, and these tell the two apart.
const METHODS_WITH_EFFECTS: [&str; 7] = ["empty", "pop", "shift", "push", "unshift", "eval", "invoke"];

/// How many names are read in search of the colon of `a, b: …` in the middle of a value. Without a bound, a list with
/// one item on each line would take quadratic time.
const MAX_INTERRUPTING_NAMES: usize = 16;

impl Parser<'_> {
    #[inline]
    pub(super) fn name_end(&self, mut at: usize) -> usize {
        while is_name_byte(self.byte(at)) {
            at += 1;
        }
        at
    }

    #[inline]
    pub(super) fn is_interpolation(&self, at: usize) -> bool {
        self.byte(at) == b'#' && self.byte(at + 1) == b'{'
    }

    /// Whether an escape or an interpolation at `at` adds to the word before it.
    #[inline]
    pub(super) fn word_goes_on(&self, at: usize) -> bool {
        self.byte(at) == b'\\' || self.is_interpolation(at)
    }

    /// The end of a word that may hold escapes and interpolations.
    pub(super) fn skip_word(&self, mut at: usize) -> usize {
        loop {
            at = self.name_end(at);
            match self.byte(at) {
                b'\\' => at = self.read_escape(at).1,
                b'#' if self.is_interpolation(at) => at = self.skip_enclosed(at),
                _ => return at,
            }
        }
    }

    /// Whether one or more property names and a colon start at `at`.
    pub(super) fn is_declaration(&self, at: usize) -> bool {
        self.has_names_and_colon(at, usize::MAX)
    }

    /// Whether a declaration starts at `at`, where a value could also go on.
    pub(super) fn is_interrupting_declaration(&self, at: usize) -> bool {
        let is_filter = self.bytes.get(at..at + 7).is_some_and(|start| start.eq_ignore_ascii_case(b"progid:"));
        !is_filter && self.has_names_and_colon(at, MAX_INTERRUPTING_NAMES)
    }

    fn has_names_and_colon(&self, mut at: usize, most_names: usize) -> bool {
        for _ in 0..most_names {
            let start = at + usize::from(self.byte(at) == b'*');
            let end = match self.byte(start) {
                b'"' | b'\'' | b'`' => self.skip_enclosed(start),
                _ => self.skip_word(start),
            };
            let (next, gap) = skip_gap(self.bytes, end);
            match self.byte(next) {
                _ if end == start => return false,
                b':' => return self.byte(next + 1) != b':' && !gap.newline,
                b'|' => return self.byte(next + 1) == b':',
                b',' => at = skip_gap(self.bytes, next + 1).0,
                _ => return false,
            }
        }
        false
    }

    /// The name at `start`, cut to 64 bytes. It is only compared with names that CSS defines, which are shorter.
    pub(super) fn name_at(&self, start: usize) -> &str {
        let length = self.bytes[start..].iter().take(64).take_while(|&&byte| is_name_byte(byte)).count();
        &self.source[start..self.source.floor_char_boundary(start + length)]
    }

    pub(super) fn is_followed_by_space(&self, at: usize) -> bool {
        matches!(self.byte(at + 1), b' ' | b'\t' | b'\n' | b'\r' | b'\x0c' | 0)
    }

    /// Whether a selector and a `{` start at `start`.
    pub(super) fn is_rule(&mut self, start: usize) -> bool {
        if start < self.memo.no_rule_before {
            return false;
        }
        let (found, last_line) = self.scan_selector(start, true);
        self.memo.no_rule_before = if found { 0 } else { last_line };
        found
    }

    /// Whether a rule starts at `start`, where a value could also go on.
    pub(super) fn is_interrupting_rule(&self, start: usize) -> bool {
        let none_before = &self.memo.no_interrupting_rule_before;
        if start < none_before.get() {
            return false;
        }
        let (found, last_line) = self.scan_selector(start, false);
        none_before.set(if found { 0 } else { last_line });
        found
    }

    /// Returns whether the `{` was found, and where the last line that was looked at starts.
    fn scan_selector(&self, start: usize, may_descend_across_lines: bool) -> (bool, usize) {
        let (mut at, mut line, mut after_pseudo, mut previous) = (start, start, false, b',');
        loop {
            let byte = self.byte(at);
            match byte {
                b'{' => return (at > start, line),
                b' ' | b'\t' | b'\n' | b'\r' | b'\x0c' | b'/' => {
                    let (next, gap) = skip_gap(self.bytes, at);
                    let is_joined =
                        matches!(previous, b',' | b'>' | b'+' | b'~') || matches!(self.byte(next), b'{' | b',');
                    if next == at
                        || (gap.newline
                            && !is_joined
                            && !self.selector_goes_on(line, at, next, may_descend_across_lines))
                    {
                        return (false, line);
                    }
                    if gap.newline {
                        line = next;
                    }
                    (at, after_pseudo) = (next, false);
                    continue;
                }
                b':' => {
                    at += 1 + usize::from(self.byte(at + 1) == b':');
                    let end = self.skip_word(at);
                    if end == at || self.byte(at).is_ascii_digit() {
                        return (false, line);
                    }
                    at = end;
                }
                b'(' if after_pseudo => at = self.skip_enclosed(at),
                b'[' => at = self.skip_enclosed(at),
                _ if is_name_byte(byte) || self.word_goes_on(at) => at = self.skip_word(at),
                b'.' | b'#' | b'&' | b'*' | b'|' | b'%' | b',' | b'>' | b'+' | b'~' => at += 1,
                _ => return (false, line),
            }
            (after_pseudo, previous) = (byte == b':', byte);
        }
    }

    /// Whether the line from `start` to `end` is the first part of a selector that goes on at `next`, and not a
    /// statement of its own.
    fn selector_goes_on(&self, start: usize, end: usize, next: usize, may_descend: bool) -> bool {
        let line = &self.source[start..end];
        let is_declaration = line.split_once(':').is_some_and(|(name, rest)| {
            let pseudo = &rest[..self.name_end(end - rest.len()).min(end) - (end - rest.len())];
            let is_name = !name.is_empty() && self.skip_word(start) == start + name.len();
            is_name && !rest.starts_with(':') && !is_pseudo_class(name, pseudo)
        });
        let is_call = line.rsplit_once('.').is_some_and(|(receiver, method)| {
            let is_variable = || self.assigned.iter().rev().take(256).any(|&name| name == receiver);
            METHODS_WITH_EFFECTS.contains(&method)
                && !line.starts_with(['.', '#'])
                && !receiver.contains(' ')
                && (!is_element(receiver) || is_variable())
        });
        let combinator_follows = matches!(self.byte(next), b'>' | b'+' | b'~');
        (may_descend || combinator_follows) && !is_declaration && !is_call && !self.is_keyword(next)
    }

    pub(super) fn is_keyword(&self, at: usize) -> bool {
        let end = self.name_end(at);
        let word = &self.source[at..end];
        KEYWORDS.contains(&word) && !(word == "if" && self.byte(end) == b'(')
    }

    /// Whether the line that starts at `at` is a declaration, rule, assignment or control statement.
    pub(super) fn is_statement(&self, at: usize) -> bool {
        matches!(self.byte(at), b'@' | b'}' | b';')
            || self.is_keyword(at)
            || self.is_interrupting_declaration(at)
            || self.is_assignment(at)
            || self.is_interrupting_rule(at)
    }

    pub(super) fn is_assignment(&self, mut at: usize) -> bool {
        loop {
            match self.byte(at) {
                b'=' => return self.byte(at + 1) != b'=',
                b'(' | b'"' | b'\'' | b'`' => at = self.skip_enclosed(at),
                b'$' | b':' | b'&' | b'|' | b'?' | b'.' | b' ' | b'\t' => at += 1,
                byte if is_name_byte(byte) => at += 1,
                _ => return false,
            }
        }
    }

    /// Whether the line that starts at `next` goes on with the value or prelude of the statement at `statement`.
    pub(super) fn continues_statement(&self, statement: usize, next: usize) -> bool {
        let could_start_nothing = matches!(self.byte(next), b',' | b'/') || self.importance_at(next).is_some();
        next < self.bytes.len()
            && (could_start_nothing || (self.is_deeper(statement, next) && !self.is_statement(next)))
    }

    pub(super) fn is_deeper(&self, statement: usize, next: usize) -> bool {
        self.column(next) > self.column(statement)
    }

    pub(super) fn column(&self, at: usize) -> usize {
        // Looking back only 512 bytes keeps a minified file from being read again for each declaration.
        let before = &self.bytes[at.saturating_sub(512)..at];
        let line = memchr::memrchr2(b'\n', b'\r', before).map_or(before, |end| &before[end + 1..]);
        line.iter().fold(0, |column, &byte| if byte == b'\t' { column / 4 * 4 + 4 } else { column + 1 })
    }

    /// If `!important` (true) or `!unimportant` (false) starts at `at`, which it is and where it ends.
    pub(super) fn importance_at(&self, at: usize) -> Option<(bool, usize)> {
        if self.byte(at) != b'!' {
            return None;
        }
        let start = skip_gap(self.bytes, at + 1).0;
        let end = self.name_end(start);
        let word = &self.source[start..end];
        let important = word.eq_ignore_ascii_case("important");
        (important || word == "unimportant").then_some((important, end))
    }

    /// Whether the `(` at `open` starts a function's parameters.
    pub(super) fn is_function(&self, open: usize) -> bool {
        let mut at = skip_gap(self.bytes, open + 1).0;
        while self.byte(at) != b')' {
            let end = self.name_end(at + usize::from(self.byte(at) == b'$'));
            if end == at || self.byte(at).is_ascii_digit() {
                return false;
            }
            at = skip_gap(self.bytes, end + usize::from(self.byte(end) == b'?')).0;
            match self.byte(at) {
                b',' => at = skip_gap(self.bytes, at + 1).0,
                b':' => return self.byte(at + 1) != b':',
                b'.' => return self.bytes[at..].starts_with(b"..."),
                b')' => {}
                _ => return false,
            }
        }
        // In `if (a) { … }` the braces are the statement's, unless another pair follows them.
        let body = skip_gap(self.bytes, at + 1).0;
        let has_own_body = || {
            let (next, gap) = skip_gap(self.bytes, self.skip_enclosed(body));
            self.byte(next) == b'{' && !gap.newline
        };
        self.byte(body) == b'{' && (!self.context.in_condition || has_own_body())
    }
}
