//! Reads selectors from text in which interpolation has been evaluated.

use smallvec::SmallVec;

use super::complex::copy_few;
use super::escapes::unescaped;
use super::scanner::Scanner;
use super::simple::{Attribute, QualifiedName};
use super::{Combinator, ComplexSelector, Component, Pseudo, PseudoKind, SelectorList, Simple, SimpleSelector};
use crate::diagnostics::{MAX_NESTING, Result, Span, too_deep, with_stack};
use crate::sass::release::Change;
use crate::sass::syntax::characters::{is_name, is_name_start};
use crate::sass::value::Context;

#[derive(Clone, Copy, Debug, Default)]
pub struct ParseOptions {
    pub allow_parent: bool,
    pub plain_css: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Parsed<'a> {
    pub list: SelectorList<'a>,
    /// Whether two compound selectors touch, as in `[lang]p`, which is deprecated.
    pub adjacent_compounds: bool,
}

/// The spans of errors are offsets into `text`.
pub fn parse<'a>(cx: &Context<'a>, text: &'a str, options: ParseOptions) -> Result<Parsed<'a>> {
    if let Some(list) = lone_class(cx, text)? {
        return Ok(Parsed { list, adjacent_compounds: false });
    }
    let mut parser = Parser::new(cx, text, options)?;
    let list = parser.list()?;
    match parser.scanner.peek() {
        Some(_) => Err(parser.scanner.expected("selector")),
        None if cx.release.has(Change::StrictCombinators)
            && list.complexes().iter().any(|complex| complex.is_useless()) =>
        {
            Err(parser.scanner.error_from(0, "Expected selector: a combinator lacks one on one side"))
        }
        None => Ok(Parsed { list, adjacent_compounds: parser.adjacent_compounds }),
    }
}

/// Reads a selector that is one class, as most generated ones are, in a tenth of the parser's instructions.
#[inline]
fn lone_class<'a>(cx: &Context<'a>, text: &'a str) -> Result<Option<SelectorList<'a>>> {
    let Some(name) = text.trim_ascii_end().strip_prefix('.') else { return Ok(None) };
    if !name.bytes().next().is_some_and(is_name_start) || !name.bytes().all(is_name) {
        return Ok(None);
    }
    cx.charge_memory(text.len())?;
    let compound = cx.alloc([cx.alloc(Simple::Class(name))]);
    let complex = ComplexSelector::new(cx.alloc([Component { compound, combinators: &[] }]));
    Ok(Some(SelectorList(cx.alloc([complex]))))
}

/// Reads one compound selector, with no `&` in it and no space around it.
pub fn parse_compound<'a>(cx: &Context<'a>, text: &'a str) -> Result<&'a [SimpleSelector<'a>]> {
    let mut parser = Parser::new(cx, text, ParseOptions::default())?;
    let compound = parser.compound()?;
    if parser.scanner.peek().is_some() {
        Err(parser.scanner.expected("the end of the compound selector"))
    } else {
        Ok(compound)
    }
}

/// Reads the `from`, `to` and percentages before a block in `@keyframes`.
pub fn parse_keyframe_selectors<'a>(cx: &Context<'a>, text: &'a str) -> Result<&'a [&'a str]> {
    cx.charge_work(text.len())?;
    let mut scanner = Scanner::new(text);
    let mut selectors = SmallVec::<[&str; 4]>::new();
    loop {
        scanner.skip_space()?;
        let start = scanner.at;
        selectors.push(if scanner.at_identifier() {
            let word = scanner.identifier(cx)?;
            let keyword = ["from", "to"].into_iter().find(|keyword| word.eq_ignore_ascii_case(keyword));
            keyword.ok_or_else(|| scanner.error_from(start, "Expected \"to\" or \"from\""))?
        } else {
            percentage(cx, &mut scanner)?
        });
        scanner.skip_space()?;
        if !scanner.eat(b',') {
            return if scanner.peek().is_none() { cx.copy_slice(&selectors) } else { Err(scanner.expected("\",\"")) };
        }
    }
}

fn percentage<'a>(cx: &Context<'a>, scanner: &mut Scanner<'a>) -> Result<&'a str> {
    let start = scanner.at;
    let digits = |scanner: &mut Scanner| !scanner.eat_while(|byte| byte.is_ascii_digit()).is_empty();
    scanner.eat(b'+');
    let has_whole_part = digits(scanner);
    if scanner.eat(b'.') {
        digits(scanner);
    } else if !has_whole_part {
        return Err(scanner.expected("number"));
    }
    if scanner.eat(b'e') || scanner.eat(b'E') {
        _ = scanner.eat(b'+') || scanner.eat(b'-');
        if !digits(scanner) {
            return Err(scanner.expected("digit"));
        }
    }
    scanner.expect(b'%')?;
    let text = &scanner.text[start..scanner.at];
    if text.contains('E') { cx.alloc_str(&text.to_ascii_lowercase()) } else { Ok(text) }
}

struct Parser<'a, 'r> {
    cx: &'r Context<'a>,
    scanner: Scanner<'a>,
    options: ParseOptions,
    depth: usize,
    adjacent_compounds: bool,
}

impl<'a, 'r> Parser<'a, 'r> {
    fn new(cx: &'r Context<'a>, text: &'a str, options: ParseOptions) -> Result<Self> {
        cx.charge_work(text.len().saturating_mul(8))?;
        cx.charge_memory(text.len())?;
        Ok(Self { cx, scanner: Scanner::new(text), options, depth: 0, adjacent_compounds: false })
    }

    fn list(&mut self) -> Result<SelectorList<'a>> {
        let mut previous_start = self.scanner.at;
        let first = self.complex(false)?;
        if self.scanner.peek() != Some(b',') {
            return Ok(SelectorList(self.cx.alloc([first])));
        }
        let mut complexes = SmallVec::<[ComplexSelector; 8]>::new();
        complexes.push(first);
        while self.scanner.eat(b',') {
            self.scanner.skip_space()?;
            match self.scanner.peek() {
                Some(b',') => continue,
                None => break,
                Some(_) => {}
            }
            let since_previous = &self.scanner.text.as_bytes()[previous_start..self.scanner.at];
            previous_start = self.scanner.at;
            complexes.push(self.complex(memchr::memchr2(b'\n', b'\r', since_previous).is_some())?);
        }
        SelectorList::new(self.cx, &complexes)
    }

    fn complex(&mut self, line_break: bool) -> Result<ComplexSelector<'a>> {
        let leading = self.combinators()?;
        let mut components = SmallVec::<[Component; 4]>::new();
        let mut previous_end = None;
        while matches!(self.scanner.peek(), Some(b'.' | b'#' | b'[' | b':' | b'%' | b'&' | b'*' | b'|'))
            || self.scanner.at_identifier()
        {
            self.adjacent_compounds |= previous_end == Some(self.scanner.at);
            let compound = self.compound()?;
            previous_end = Some(self.scanner.at);
            components.push(Component { compound, combinators: self.combinators()? });
        }
        let trailing = components.last().map_or(leading, |last| last.combinators);
        let is_unfinished = if trailing.is_empty() { components.is_empty() } else { self.options.plain_css };
        if is_unfinished {
            return Err(self.scanner.expected("selector"));
        }
        Ok(ComplexSelector { leading, components: copy_few(self.cx, &components)?, line_break })
    }

    /// Reads any number of combinators, and the space around them.
    #[inline(always)]
    fn combinators(&mut self) -> Result<&'a [Combinator]> {
        self.scanner.skip_space()?;
        if matches!(self.scanner.peek(), Some(b'>' | b'+' | b'~')) { self.some_combinators() } else { Ok(&[]) }
    }

    fn some_combinators(&mut self) -> Result<&'a [Combinator]> {
        let mut combinators = SmallVec::<[Combinator; 8]>::new();
        loop {
            self.scanner.skip_space()?;
            combinators.push(match self.scanner.peek() {
                Some(b'>') => Combinator::Child,
                Some(b'+') => Combinator::NextSibling,
                Some(b'~') => Combinator::SubsequentSibling,
                _ => return copy_few(self.cx, &combinators),
            });
            self.scanner.at += 1;
        }
    }

    fn compound(&mut self) -> Result<&'a [SimpleSelector<'a>]> {
        let mut simples = SmallVec::<[SimpleSelector; 8]>::new();
        loop {
            simples.push(self.simple()?);
            match self.scanner.peek() {
                Some(b'&') if !self.options.plain_css => {
                    self.scanner.at += 1;
                    let message = "`&` can only stand at the beginning of a compound selector";
                    return Err(self.scanner.error_from(self.scanner.at - 1, message));
                }
                Some(b'.' | b'#' | b'[' | b':' | b'%' | b'&' | b'*') => {}
                _ => return copy_few(self.cx, &simples),
            }
        }
    }

    #[inline]
    fn simple(&mut self) -> Result<SimpleSelector<'a>> {
        let (cx, start, first) = (self.cx, self.scanner.at, self.scanner.peek());
        let ParseOptions { allow_parent, plain_css } = self.options;
        self.scanner.at += 1;
        let simple = match first {
            Some(b'.') => Simple::Class(self.scanner.identifier(cx)?),
            Some(b'#') => Simple::Id(self.scanner.identifier(cx)?),
            Some(b':') => return self.pseudo(),
            Some(b'[') => Simple::Attribute(cx.alloc(self.attribute()?)),
            Some(b'%') => match self.scanner.identifier(cx)? {
                _ if plain_css => return Err(self.scanner.error_from(start, "Plain CSS has no placeholder selectors")),
                name => Simple::Placeholder(name),
            },
            Some(b'&') => match self.scanner.name(cx, false)? {
                suffix if plain_css && !suffix.is_empty() => {
                    return Err(self.scanner.error_from(start, "`&` can't have a suffix in plain CSS"));
                }
                _ if !allow_parent => {
                    return Err(self.scanner.error_from(start, "Parent selectors aren't allowed here"));
                }
                suffix => Simple::Parent(suffix),
            },
            _ => {
                self.scanner.at = start;
                Simple::Element(cx.alloc(self.element()?))
            }
        };
        Ok(cx.alloc(simple))
    }

    fn element(&mut self) -> Result<QualifiedName<'a>> {
        let first = if self.scanner.peek() == Some(b'|') { "" } else { self.identifier_or_star()? };
        Ok(match self.scanner.eat(b'|') {
            true => QualifiedName { namespace: Some(first), name: self.identifier_or_star()? },
            false => QualifiedName { namespace: None, name: first },
        })
    }

    fn identifier_or_star(&mut self) -> Result<&'a str> {
        if self.scanner.eat(b'*') { Ok("*") } else { self.scanner.identifier(self.cx) }
    }

    fn attribute(&mut self) -> Result<Attribute<'a>> {
        self.scanner.skip_space()?;
        let name = self.attribute_name()?;
        let (cx, scanner) = (self.cx, &mut self.scanner);
        scanner.skip_space()?;
        if scanner.eat(b']') {
            return Ok(Attribute { name, operator: "", value: "", needs_quotes: false, modifier: None });
        }
        let start = scanner.at;
        match scanner.peek() {
            Some(b'~' | b'|' | b'^' | b'$' | b'*') => scanner.at += 1,
            Some(b'=') => {}
            _ => return Err(scanner.expected("\"]\"")),
        }
        scanner.expect(b'=')?;
        let operator = &scanner.text[start..scanner.at];
        scanner.skip_space()?;
        let value = match scanner.peek() {
            Some(quote @ (b'"' | b'\'')) => scanner.string(cx, quote)?,
            _ if cx.release.has(Change::EscapesByValue) => cx.alloc_str(&unescaped(scanner.identifier(cx)?))?,
            _ => scanner.identifier(cx)?,
        };
        scanner.skip_space()?;
        let modifier = scanner.peek().filter(u8::is_ascii_alphabetic).map(char::from);
        scanner.at += usize::from(modifier.is_some());
        scanner.expect(b']')?;
        // Old browsers take no identifier that begins with two hyphens.
        let mut bare = Scanner::new(value);
        let is_bare = bare.at_identifier()
            && bare.identifier(cx).is_ok()
            && bare.peek().is_none()
            && !(value.contains('\\') && cx.release.has(Change::EscapesByValue));
        Ok(Attribute { name, operator, value, needs_quotes: !is_bare || value.starts_with("--"), modifier })
    }

    fn attribute_name(&mut self) -> Result<QualifiedName<'a>> {
        let first = if self.scanner.peek() == Some(b'|') { "" } else { self.identifier_or_star()? };
        let is_namespace = self.scanner.peek() == Some(b'|') && self.scanner.peek_at(1) != Some(b'=');
        if !is_namespace && !matches!(first, "" | "*") {
            return Ok(QualifiedName { namespace: None, name: first });
        }
        self.scanner.expect(b'|')?;
        Ok(QualifiedName { namespace: Some(first), name: self.scanner.identifier(self.cx)? })
    }

    fn pseudo(&mut self) -> Result<SimpleSelector<'a>> {
        let cx = self.cx;
        let has_two_colons = self.scanner.eat(b':');
        let name = self.scanner.identifier(cx)?;
        if !self.scanner.eat(b'(') {
            return Pseudo::alloc(cx, name, has_two_colons, None, None);
        }
        self.scanner.skip_space()?;
        let (argument, selector) = match (self.kind_of_argument(name), has_two_colons) {
            (PseudoKind::Slotted, true) => (None, Some(self.inner_list()?)),
            (PseudoKind::Slotted | PseudoKind::Other, false) | (_, true) => {
                let text = cx.build_str(|out| self.scanner.declaration_value(cx, out))?;
                (Some(if has_two_colons { text } else { text.trim_end() }), None)
            }
            (PseudoKind::NthChild, false) => {
                let formula = cx.build_str(|out| self.nth_formula(out))?;
                (Some(formula), if formula.ends_with(" of") { Some(self.inner_list()?) } else { None })
            }
            (_, false) => (None, Some(self.inner_list()?)),
        };
        self.scanner.expect(b')')?;
        Pseudo::alloc(cx, name, has_two_colons, argument, selector)
    }

    /// The argument of a pseudo-class that the release does not know is text.
    fn kind_of_argument(&self, name: &str) -> PseudoKind {
        match PseudoKind::of(name) {
            PseudoKind::Is if name.ends_with("is") && !self.cx.release.has(Change::IsSelector) => PseudoKind::Other,
            PseudoKind::Where if !self.cx.release.has(Change::WhereSelector) => PseudoKind::Other,
            kind => kind,
        }
    }

    fn inner_list(&mut self) -> Result<SelectorList<'a>> {
        if self.depth == MAX_NESTING {
            return Err(too_deep().spanning(Span::new(self.scanner.at, self.scanner.at)));
        }
        self.depth += 1;
        let list = with_stack(self.depth, || self.list());
        self.depth -= 1;
        list
    }

    /// Reads `An+B`, and the `of` after it if there is one.
    fn nth_formula(&mut self, out: &mut String) -> Result<()> {
        match self.scanner.peek() {
            Some(b'e' | b'E') => out.push_str(self.keyword("even")?),
            Some(b'o' | b'O') => out.push_str(self.keyword("odd")?),
            _ => self.an_plus_b(out)?,
        }
        self.scanner.skip_space()?;
        let follows_space = self.scanner.text.as_bytes()[self.scanner.at - 1].is_ascii_whitespace();
        if follows_space && self.scanner.peek() != Some(b')') {
            out.extend([" ", self.keyword("of")?]);
            self.scanner.skip_space()?;
        }
        Ok(())
    }

    fn an_plus_b(&mut self, out: &mut String) -> Result<()> {
        let scanner = &mut self.scanner;
        let sign = |scanner: &mut Scanner| [b'+', b'-'].into_iter().find(|&sign| scanner.eat(sign)).map(char::from);
        out.extend(sign(scanner));
        let step = scanner.eat_while(|byte| byte.is_ascii_digit());
        out.push_str(step);
        if !step.is_empty() {
            scanner.skip_space()?;
        }
        if !scanner.eat_letter(b'n')? {
            return if step.is_empty() { Err(scanner.expected("\"n\"")) } else { Ok(()) };
        }
        out.push('n');
        scanner.skip_space()?;
        if let Some(sign) = sign(scanner) {
            out.push(sign);
            scanner.skip_space()?;
            match scanner.eat_while(|byte| byte.is_ascii_digit()) {
                "" => return Err(scanner.expected("a number")),
                offset => out.push_str(offset),
            }
        }
        Ok(())
    }

    fn keyword(&mut self, keyword: &'static str) -> Result<&'static str> {
        let start = self.scanner.at;
        match self.scanner.name(self.cx, true)?.eq_ignore_ascii_case(keyword) {
            true => Ok(keyword),
            false => Err(self.scanner.error_from(start, &format!("Expected \"{keyword}\""))),
        }
    }
}
