//! Joins nested selectors to their parents.

use std::ops::Range;

use crate::css::at_rules;
use crate::css::escape::is_name_byte;
use crate::css::names::is_among;
use crate::css::syntax::{Token, Tokens, split_list};
use crate::diagnostics::{Error, Result};
use crate::layla::syntax::selector_list::{Selector, SelectorList, has_parent};
use crate::layla::value::descend;
use crate::value::Arena;

/// The finished selectors of the rules that are being printed, outermost first.
#[derive(Default)]
pub struct SelectorStack {
    text: String,
    entries: Vec<Entry>,
}

struct Entry {
    /// Where the selector is in the stack's text.
    range: Range<usize>,
    /// Which of its rule's written selectors it comes from, for source maps.
    written: usize,
}

/// One rule's entries in a [`SelectorStack`].
#[derive(Clone, Copy)]
pub struct Joined {
    first: usize,
    end: usize,
    /// Their total length.
    pub bytes: usize,
}

impl SelectorStack {
    /// Adds the selectors that a rule's list stands for inside `parent`.
    #[inline]
    pub fn push_list(&mut self, list: SelectorList, parent: Option<Joined>, arena: &Arena) -> Result<Joined> {
        match list.as_simple() {
            Some(selector) => self.push([selector], parent, arena),
            None => self.push(list.iter(), parent, arena),
        }
    }

    /// Adds the selectors that the `written` ones stand for inside `parent`.
    #[inline]
    pub fn push<'s>(
        &mut self,
        written: impl IntoIterator<Item = Selector<'s>>,
        parent: Option<Joined>,
        arena: &Arena,
    ) -> Result<Joined> {
        let (first, start) = (self.entries.len(), self.text.len());
        for (position, selector) in written.into_iter().enumerate() {
            match (selector, parent) {
                (Selector::Descendant(text), None) => self.add(text, position),
                (Selector::Descendant(text) | Selector::AfterParent(text), Some(parent)) => {
                    let is_descendant = matches!(selector, Selector::Descendant(_));
                    self.append_to_each(parent, is_descendant, text, position, arena)?
                }
                _ => self.substitute(selector, parent, position, arena)?,
            }
        }
        let joined = Joined { first, end: self.entries.len(), bytes: self.text.len() - start };
        arena.charge_work(joined.bytes + joined.end - first).map(|()| joined)
    }

    /// Forgets the rule that was added last.
    #[inline]
    pub fn pop(&mut self, rule: Joined) {
        self.entries.truncate(rule.first);
        self.text.truncate(self.text.len() - rule.bytes);
    }

    /// Each selector of a rule, with the position of the written selector that it comes from.
    #[inline]
    pub fn iter(&self, rule: Joined) -> impl Iterator<Item = (usize, &str)> {
        self.entries[rule.first..rule.end].iter().map(|entry| (entry.written, &self.text[entry.range.clone()]))
    }

    /// For a `@scope` rule that names its root, the prelude with `parent` joined to that root. The rules inside it must
    /// then not be joined to `parent` again.
    pub fn join_scope(
        &mut self,
        name: &str,
        prelude: &str,
        parent: Option<Joined>,
        arena: &Arena,
    ) -> Result<Option<String>> {
        let Some(rest) = prelude.strip_prefix('(').filter(|_| parent.is_some() && at_rules::is_scope(name)) else {
            return Ok(None);
        };
        let (root, limit) = rest.split_at(pass_brackets(&mut Tokens::new(rest)).unwrap_or(rest.len()));
        if root.trim_ascii().is_empty() {
            return Ok(None);
        }
        let joined = self.push(split_list(root).map(Selector::from_css), parent, arena)?;
        let roots = self.iter(joined).map(|(_, selector)| selector).collect::<Vec<_>>().join(", ");
        self.pop(joined);
        Ok(Some(format!("({roots}{limit}")))
    }

    fn bytes(&self) -> usize {
        self.text.len() + size_of_val(&self.entries[..])
    }

    #[inline]
    fn add(&mut self, selector: &str, written: usize) {
        let start = self.text.len();
        self.text.push_str(selector);
        self.entries.push(Entry { range: start..self.text.len(), written });
    }

    // Forced inline: a call would add 3% to the instructions of the `themes` benchmark.
    #[inline(always)]
    fn append_to_each(
        &mut self,
        parent: Joined,
        spaced: bool,
        rest: &str,
        written: usize,
        arena: &Arena,
    ) -> Result<()> {
        let is_suffix = !spaced && starts_suffix(rest);
        for at in parent.first..parent.end {
            let (start, parent) = (self.text.len(), self.entries[at].range.clone());
            arena.check_room(self.bytes() + parent.len() + rest.len())?;
            if is_suffix {
                check_takes_suffix(&self.text[parent.clone()])?;
            }
            self.text.extend_from_within(parent);
            if spaced {
                self.text.push(' ');
            }
            self.text.push_str(rest);
            self.entries.push(Entry { range: start..self.text.len(), written });
        }
        Ok(())
    }

    #[cold]
    fn substitute(&mut self, selector: Selector, parent: Option<Joined>, written: usize, arena: &Arena) -> Result<()> {
        let selector = &selector.to_css();
        let Some(parent) = parent else {
            self.add(selector, written);
            return Ok(());
        };
        let parents: Vec<&str> = self.iter(parent).map(|(_, selector)| selector).collect();
        let selector = if selector.starts_with(['>', '+', '~']) { &format!("& {selector}") } else { selector };
        for joined in (Expander { parents: &parents, arena, taken: self.bytes() }).expand(selector, 0)? {
            self.add(&joined, written);
        }
        Ok(())
    }
}

/// Puts the parents into a selector that has `&` anywhere, any number of times.
struct Expander<'e, 'a> {
    parents: &'e [&'e str],
    arena: &'e Arena<'a>,
    /// The bytes that the outer rules' selectors take.
    taken: usize,
}

impl Expander<'_, '_> {
    /// The selector with every combination of parents.
    fn expand(&self, written: &str, depth: usize) -> Result<Vec<String>> {
        let (mut list, mut copied) = (vec![String::new()], 0);
        let mut tokens = Tokens::new(written);
        while let Some((token, start)) = tokens.next() {
            match token {
                Token::Mark(b'&') => {
                    let in_compound = start > 0 && !written[..start].ends_with([' ', '>', '+', '~']);
                    if starts_suffix(&written[tokens.at..]) {
                        self.parents.iter().try_for_each(|parent| check_takes_suffix(parent))?;
                    }
                    list = self.product(&list, &written[copied..start], self.parents, in_compound)?;
                    copied = tokens.at;
                }
                Token::Mark(b'(') => {
                    let end = pass_brackets(&mut tokens).unwrap_or(written.len());
                    let (before, arguments) = (&written[..start], &written[start + 1..end]);
                    if has_parent(arguments) {
                        let arguments = descend(depth, || self.expand_arguments(before, arguments, depth + 1))?;
                        list = self.product(&list, &written[copied..=start], &arguments, false)?;
                        copied = end;
                    }
                }
                Token::Mark(b'[') => _ = pass_brackets(&mut tokens),
                _ => {}
            }
        }
        self.product(&list, &written[copied..], &[""], false)
    }

    /// What may stand in the parentheses of the pseudo-class that `before` ends in. The parents stay together there if
    /// it takes a list, because `:not(a, b)` is not `:not(a), :not(b)`.
    fn expand_arguments(&self, before: &str, arguments: &str, depth: usize) -> Result<Vec<String>> {
        if takes_one_compound(before) {
            let as_compound = |one: String| if has_combinator(&one) { format!(":is({one})") } else { one };
            return Ok(self.expand(arguments, depth)?.into_iter().map(as_compound).collect());
        }
        let formula = arguments.find(" of ").filter(|_| before.ends_with("-child")).map_or(0, |at| at + " of ".len());
        let mut out = arguments[..formula].to_owned();
        for (count, argument) in split_list(&arguments[formula..]).enumerate() {
            let list = self.expand(argument, depth)?.join(", ");
            self.arena.check_room(self.taken + out.len() + 2 * list.len())?;
            out.extend([if count > 0 { ", " } else { "" }, &list]);
        }
        Ok(vec![out])
    }

    /// Each of `starts`, followed by `between` and each of `endings`.
    fn product(
        &self,
        starts: &[String],
        between: &str,
        endings: &[impl AsRef<str>],
        in_compound: bool,
    ) -> Result<Vec<String>> {
        let (mut out, mut bytes) = (Vec::new(), self.taken);
        for start in starts {
            for ending in endings.iter().map(AsRef::as_ref) {
                let size = start.len() + between.len() + ending.len() + size_of::<String>();
                // `starts` is still held, and is no larger.
                bytes += 2 * size;
                self.arena.check_room(bytes)?;
                self.arena.charge_work(size)?;
                let (open, close) = if in_compound && !continues_compound(ending) { (":is(", ")") } else { ("", "") };
                out.push([start, between, open, ending, close].concat());
            }
        }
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
