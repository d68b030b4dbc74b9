//! Joins nested selectors to their parents.

use std::ops::Range;

use crate::css::at_rules;
use crate::css::escape::is_name_byte;
use crate::css::names::is_among;
use crate::css::syntax::{Token, Tokens, split_list};
use crate::diagnostics::{Error, Result};
use crate::layla::syntax::selector_marks::{NEXT, PARENT};
use crate::layla::value::{Heap, descend};

/// In a joined list, stands between selectors that come from the same written one, where [`NEXT`] stands between
/// the others. Source maps need the difference, and a joined list has no other use for this mark.
const AGAIN: char = PARENT;

/// The joined selector lists of the rules that are being printed, outermost first, in one buffer.
#[derive(Default)]
pub struct Selectors {
    text: String,
}

/// A list in [`Selectors`].
#[derive(Clone, Copy)]
pub struct Joined {
    start: usize,
    end: usize,
    is_single: bool,
}

impl Joined {
    fn range(self) -> Range<usize> {
        self.start..self.end
    }

    pub fn bytes(self) -> usize {
        self.end - self.start
    }
}

impl Selectors {
    /// Adds the list that `written` stands for inside `parent`.
    #[inline]
    pub fn push(&mut self, written: &str, parent: Option<Joined>, heap: &Heap) -> Result<Joined> {
        let start = self.text.len();
        let mut is_single = parent.is_none_or(|parent| parent.is_single);
        let mut rest = written;
        loop {
            // Nearly every selector is `child` or `&:rest`, and one search finds that out together with its end.
            let head = usize::from(rest.starts_with(PARENT));
            let mark = memchr::memchr2(NEXT as u8, PARENT as u8, &rest.as_bytes()[head..]).map(|at| head + at);
            let is_simple = mark.is_none_or(|at| rest.as_bytes()[at] == NEXT as u8);
            let end = if is_simple { mark } else { rest.find(NEXT) };
            let selector = &rest[..end.unwrap_or(rest.len())];
            match parent {
                None if is_simple && head == 0 => self.text.push_str(selector),
                Some(parent) if is_simple => self.append_to_each(parent, head == 0, &selector[head..], heap)?,
                _ => self.substitute(selector, parent, heap)?,
            }
            let Some(end) = end else { break };
            self.text.push(NEXT);
            (rest, is_single) = (&rest[end + 1..], false);
        }
        heap.charge_work(self.text.len() - start)?;
        Ok(Joined { start, end: self.text.len(), is_single })
    }

    /// Forgets the list that was added last.
    #[inline]
    pub fn pop(&mut self, list: Joined) {
        self.text.truncate(list.start);
    }

    /// Each selector of a list, with the position of the written selector that it comes from.
    #[inline]
    pub fn iter(&self, list: Joined) -> impl Iterator<Item = (usize, &str)> {
        let mut rest = Some((0, &self.text[list.range()]));
        std::iter::from_fn(move || {
            let (position, text) = rest.take()?;
            let end = if list.is_single { None } else { memchr::memchr2(NEXT as u8, AGAIN as u8, text.as_bytes()) };
            rest = end.map(|end| (position + usize::from(text[end..].starts_with(NEXT)), &text[end + 1..]));
            Some((position, &text[..end.unwrap_or(text.len())]))
        })
    }

    /// The prelude of the at-rule called `name` with `parent` put in, if it is a `@scope` that names its root.
    /// Such a rule holds its parent's selector there, so the rules inside it must not take it again.
    pub fn join_scope(
        &mut self,
        name: &str,
        prelude: &str,
        parent: Option<Joined>,
        heap: &Heap,
    ) -> Result<Option<String>> {
        let Some(rest) = prelude.strip_prefix('(').filter(|_| parent.is_some() && at_rules::is_scope(name)) else {
            return Ok(None);
        };
        let (root, limit) = rest.split_at(pass_brackets(&mut Tokens::new(rest)).unwrap_or(rest.len()));
        let root = with_marks(root);
        if root.trim_ascii().is_empty() {
            return Ok(None);
        }
        let joined = self.push(&root, parent, heap)?;
        let roots = self.iter(joined).map(|(_, selector)| selector).collect::<Vec<_>>().join(", ");
        self.pop(joined);
        Ok(Some(format!("({roots}{limit}")))
    }

    #[cold]
    fn substitute(&mut self, written: &str, parent: Option<Joined>, heap: &Heap) -> Result<()> {
        let Some(parent) = parent else {
            self.text.push_str(&written.replace(PARENT, "&"));
            return Ok(());
        };
        let parents: Vec<&str> = self.iter(parent).map(|(_, selector)| selector).collect();
        let implied = if written.starts_with(['>', '+', '~']) { &format!("{PARENT} {written}") } else { written };
        let joined = Expander { parents: &parents, heap, taken: self.text.len() }.expand(implied, 0)?;
        self.text.push_str(&joined);
        Ok(())
    }

    #[inline]
    fn append_to_each(&mut self, parent: Joined, spaced: bool, rest: &str, heap: &Heap) -> Result<()> {
        let (mut start, is_suffix) = (parent.start, !spaced && starts_suffix(rest));
        loop {
            let remaining = &self.text.as_bytes()[start..parent.end];
            let length = if parent.is_single { None } else { memchr::memchr2(NEXT as u8, AGAIN as u8, remaining) };
            let end = length.map_or(parent.end, |length| start + length);
            heap.check_room(self.text.len() + (end - start) + rest.len())?;
            if is_suffix {
                check_takes_suffix(&self.text[start..end])?;
            }
            self.text.extend_from_within(start..end);
            if spaced {
                self.text.push(' ');
            }
            self.text.push_str(rest);
            if length.is_none() {
                return Ok(());
            }
            self.text.push(AGAIN);
            start = end + 1;
        }
    }
}

/// Puts the parents into a selector that has `&` anywhere, any number of times.
struct Expander<'e, 'a> {
    parents: &'e [&'e str],
    heap: &'e Heap<'a>,
    /// The bytes that the outer lists take.
    taken: usize,
}

impl Expander<'_, '_> {
    /// Every combination of parents, separated by [`AGAIN`].
    fn expand(&self, written: &str, depth: usize) -> Result<String> {
        let mut list = String::new();
        let mut copied = 0;
        let mut tokens = Tokens::new(written);
        while let Some((token, start)) = tokens.next() {
            let before = &written[copied..start];
            if token == Token::Mark(PARENT as u8) {
                let in_compound = start > 0 && !written[..start].ends_with([' ', '>', '+', '~']);
                if starts_suffix(&written[tokens.at..]) {
                    self.parents.iter().try_for_each(|parent| check_takes_suffix(parent))?;
                }
                list = self.multiply(&list, before, self.parents, in_compound)?;
                copied = tokens.at;
            } else if token == Token::Mark(b'(') {
                let end = pass_brackets(&mut tokens).unwrap_or(written.len());
                let arguments = &written[start + 1..end];
                if arguments.contains(PARENT) && takes_one_compound(&written[..start]) {
                    let each = descend(depth, || self.expand(arguments, depth + 1))?;
                    let as_compound = |one: &str| if has_combinator(one) { format!(":is({one})") } else { one.into() };
                    let each: Vec<String> = each.split(AGAIN).map(as_compound).collect();
                    let each: Vec<&str> = each.iter().map(String::as_str).collect();
                    list = self.multiply(&list, &written[copied..=start], &each, false)?;
                    copied = end;
                } else if arguments.contains(PARENT) {
                    let is_nth = written[..start].ends_with("-child");
                    let arguments = descend(depth, || self.expand_arguments(arguments, is_nth, depth + 1))?;
                    list = self.multiply(&list, &written[copied..=start], &[&arguments], false)?;
                    copied = end;
                }
            }
        }
        // A mark inside a string can only come from damaged bytecode.
        self.multiply(&list, &written[copied..].replace(PARENT, "&"), &[""], false)
    }

    /// The parents stay together inside one pair of parentheses: `:not(a, b)` is not `:not(a), :not(b)`.
    fn expand_arguments(&self, arguments: &str, is_nth: bool, depth: usize) -> Result<String> {
        let formula = arguments.find(" of ").filter(|_| is_nth).map_or(0, |at| at + " of ".len());
        let mut out = arguments[..formula].to_owned();
        for (count, argument) in split_list(&arguments[formula..]).enumerate() {
            let list = self.expand(argument, depth)?;
            self.heap.check_room(self.taken + out.len() + 2 * list.len())?;
            out.extend([if count > 0 { ", " } else { "" }, &list.replace(AGAIN, ", ")]);
        }
        Ok(out)
    }

    /// Each selector of `list`, followed by `between` and each of `endings`.
    fn multiply(&self, list: &str, between: &str, endings: &[&str], in_compound: bool) -> Result<String> {
        let mut out = String::new();
        for start in list.split(AGAIN) {
            for ending in endings {
                let size = start.len() + between.len() + ending.len();
                self.heap.check_room(self.taken + list.len() + out.len() + size)?;
                self.heap.charge_work(size + 16)?;
                let (open, close) = if in_compound && !continues_compound(ending) { (":is(", ")") } else { ("", "") };
                out.extend([start, between, open, ending, close]);
                out.push(AGAIN);
            }
        }
        out.pop();
        Ok(out)
    }
}

/// Whether `selector` keeps its meaning straight after `.x`. An element's name cannot stand there, and with a
/// combinator `.x` would describe the first element rather than the last.
fn continues_compound(selector: &str) -> bool {
    let starts_with_name = matches!(Tokens::new(selector).next(), Some((Token::Text | Token::Escape, _)));
    (!starts_with_name || selector.starts_with(['.', '#'])) && !has_combinator(selector)
}

fn has_combinator(selector: &str) -> bool {
    let mut tokens = Tokens::new(selector);
    while let Some((token, start)) = tokens.next() {
        match token {
            Token::Text if selector[start..tokens.at].contains(['>', '+', '~']) => return true,
            Token::Space => return true,
            Token::Mark(b'(' | b'[') => _ = pass_brackets(&mut tokens),
            _ => {}
        }
    }
    false
}

/// Whether `before` ends in a pseudo-class or pseudo-element whose argument is neither a list nor has a combinator.
fn takes_one_compound(before: &str) -> bool {
    before.rsplit_once(':').is_some_and(|(_, name)| is_among(name, "slotted host host-context"))
}

/// Whether the text after a `&` goes on with the parent's last name.
#[inline]
fn starts_suffix(rest: &str) -> bool {
    rest.bytes().next().is_some_and(|byte| is_name_byte(byte) || byte == b'\\')
}

#[inline]
fn check_takes_suffix(parent: &str) -> Result<()> {
    match parent.as_bytes() {
        [before @ .., b']' | b')' | b'*']
            if before.iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 0 =>
        {
            Err(no_name_to_extend(parent))
        }
        _ => Ok(()),
    }
}

#[cold]
fn no_name_to_extend(parent: &str) -> Error {
    let end = &parent[parent.ceil_char_boundary(parent.len().saturating_sub(80))..];
    Error::value(format!("`&` has a suffix here, but its parent `{end}` does not end in a name"))
        .with_help("write the whole selector, or put a space, `.` or `:` after the `&`")
}

/// Passes the rest of a pair of brackets, and returns where the closing one stands.
fn pass_brackets(tokens: &mut Tokens) -> Option<usize> {
    let mut depth = 1;
    tokens.find_map(|(token, start)| {
        depth +=
            i64::from(matches!(token, Token::Mark(b'(' | b'['))) - i64::from(matches!(token, Token::Mark(b')' | b']')));
        (depth == 0).then_some(start)
    })
}

/// Turns a selector list of plain CSS into the marked form that Layla's rules have.
pub fn with_marks(selectors: &str) -> String {
    let mut out = String::new();
    for selector in split_list(selectors) {
        let mut tokens = Tokens::new(selector);
        while let Some((token, start)) = tokens.next() {
            match token {
                Token::Mark(b'&') => out.push(PARENT),
                _ => out.push_str(&selector[start..tokens.at].replace(NEXT, "\\1 ").replace(PARENT, "\\2 ")),
            }
        }
        out.push(NEXT);
    }
    out.pop();
    out
}
