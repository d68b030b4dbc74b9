//! Interned media query lists, and the intersection of two queries.

use rustc_hash::FxHashMap;

use crate::diagnostics::Result;
use crate::sass::release::{Change, Release};
use crate::sass::syntax::{MediaQuery, parse_media_queries};
use crate::sass::value::Context;
use crate::value::Arena;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct MediaId(pub u32);

#[derive(Clone, Default)]
pub struct MediaTable<'a> {
    lists: Vec<&'a [MediaQuery<'a>]>,
    ids: FxHashMap<&'a [MediaQuery<'a>], MediaId>,
    by_text: FxHashMap<&'a str, MediaId>,
}

enum Intersection<'a> {
    Empty,
    /// CSS has no one query for it.
    Unrepresentable,
    Query(MediaQuery<'a>),
}

impl<'a> MediaTable<'a> {
    pub fn get(&self, id: MediaId) -> &'a [MediaQuery<'a>] {
        self.lists[id.0 as usize]
    }

    fn intern(&mut self, arena: &Arena<'a>, queries: &[MediaQuery<'a>]) -> Result<MediaId> {
        if let Some(&id) = self.ids.get(queries) {
            return Ok(id);
        }
        let (queries, id) = (arena.copy_slice(queries)?, MediaId(self.lists.len() as u32));
        self.lists.push(queries);
        self.ids.insert(queries, id);
        Ok(id)
    }

    pub fn parse(&mut self, cx: &Context<'a>, text: &'a str) -> Result<MediaId> {
        if let Some(&id) = self.by_text.get(text) {
            return Ok(id);
        }
        cx.charge_memory(4 * text.len() + 64)?;
        let id = self.intern(cx, &parse_media_queries(cx.arena.bump(), text, cx.release)?)?;
        self.by_text.insert(text, id);
        Ok(id)
    }

    /// `None` if the two lists have to stay nested.
    pub fn merge(&mut self, arena: &Arena<'a>, outer: MediaId, inner: MediaId) -> Result<Option<MediaId>> {
        let mut merged = Vec::new();
        for outer in self.get(outer) {
            for inner in self.get(inner) {
                arena.charge_work(64 + outer.conditions.len() * inner.conditions.len())?;
                arena.check_room(size_of_val(&merged[..]))?;
                match intersect(arena, outer, inner)? {
                    Intersection::Empty => {}
                    Intersection::Unrepresentable => return Ok(None),
                    Intersection::Query(query) => merged.push(query),
                }
            }
        }
        self.intern(arena, &merged).map(Some)
    }
}

fn is(word: Option<&str>, expected: &str) -> bool {
    word.is_some_and(|word| word.eq_ignore_ascii_case(expected))
}

fn alike(left: Option<&str>, right: Option<&str>) -> bool {
    right.map_or(left.is_none(), |right| is(left, right))
}

fn matches_every_type(query: &MediaQuery) -> bool {
    query.media_type.is_none() || is(query.media_type, "all")
}

fn is_subset(fewer: &MediaQuery, more: &MediaQuery) -> bool {
    fewer.conditions.iter().all(|condition| more.conditions.contains(condition))
}

fn intersect<'a>(arena: &Arena<'a>, outer: &MediaQuery<'a>, inner: &MediaQuery<'a>) -> Result<Intersection<'a>> {
    let has_same_type = alike(outer.media_type, inner.media_type);
    let both = || arena.copy_slice(&[outer.conditions, inner.conditions].concat());
    let (modifier, media_type, conditions) = match (is(outer.modifier, "not"), is(inner.modifier, "not")) {
        _ if !outer.is_conjunction || !inner.is_conjunction => return Ok(Intersection::Unrepresentable),
        (true, true) => {
            let (fewer, more) =
                if outer.conditions.len() > inner.conditions.len() { (inner, outer) } else { (outer, inner) };
            if !has_same_type || !is_subset(fewer, more) {
                return Ok(Intersection::Unrepresentable);
            }
            (outer.modifier, outer.media_type, more.conditions)
        }
        (outer_is_negated, inner_is_negated) if outer_is_negated != inner_is_negated => {
            let (negated, plain) = if outer_is_negated { (outer, inner) } else { (inner, outer) };
            if has_same_type && is_subset(negated, plain) {
                return Ok(Intersection::Empty);
            }
            if has_same_type || matches_every_type(outer) || matches_every_type(inner) {
                return Ok(Intersection::Unrepresentable);
            }
            (plain.modifier, plain.media_type, plain.conditions)
        }
        _ if matches_every_type(outer) => {
            let needs_type = outer.media_type.is_some() || !matches_every_type(inner);
            (inner.modifier, inner.media_type.filter(|_| needs_type), both()?)
        }
        _ if matches_every_type(inner) => (outer.modifier, outer.media_type, both()?),
        _ if has_same_type => (outer.modifier.or(inner.modifier), outer.media_type, both()?),
        _ => return Ok(Intersection::Empty),
    };
    // A word that both have is spelt as the outer query spells it.
    let modifier = if alike(modifier, outer.modifier) { outer.modifier } else { modifier };
    let media_type = if alike(media_type, outer.media_type) { outer.media_type } else { media_type };
    Ok(Intersection::Query(MediaQuery { modifier, media_type, conditions, is_conjunction: true }))
}

pub fn write_query(out: &mut String, query: &MediaQuery, is_compressed: bool, release: Release) {
    if let Some(modifier) = query.modifier {
        out.extend([modifier, " "]);
    }
    if let Some(media_type) = query.media_type {
        out.extend([media_type, if query.conditions.is_empty() { "" } else { " and " }]);
    }
    if let Some(negated) = negated_condition(query, release) {
        return out.extend(["not ", negated]);
    }
    let operator = if query.is_conjunction { " and " } else { " or " };
    for (position, condition) in query.conditions.iter().enumerate() {
        out.extend([if position == 0 { "" } else { &operator[usize::from(is_compressed)..] }, condition]);
    }
}

/// Writes what follows the URL of an `@import` as the releases did that knew only `supports()` and media queries there.
pub fn write_import_conditions(out: &mut String, modifiers: &str, is_compressed: bool, release: Release) {
    let mut depth = 0_isize;
    let closes = |byte: u8| {
        depth += isize::from(byte == b'(') - isize::from(byte == b')');
        byte == b')' && depth == 0
    };
    let end = if modifiers.starts_with("supports(") { modifiers.bytes().position(closes) } else { None };
    let ((supports, media), bump) = (modifiers.split_at(end.map_or(0, |at| at + 1)), bumpalo::Bump::new());
    let Ok(queries) = parse_media_queries(&bump, media, release) else { return out.push_str(modifiers) };
    let space = if is_compressed { "" } else { " " };
    out.extend([supports, if supports.is_empty() { "" } else { space }]);
    for (position, query) in queries.iter().enumerate() {
        if position > 0 {
            out.extend([",", space]);
        }
        write_query(out, query, is_compressed, release);
    }
}

/// What follows the `not` of a query that has no other condition.
pub fn negated_condition<'a>(query: &MediaQuery<'a>, release: Release) -> Option<&'a str> {
    let ([only], true) = (query.conditions, release.has(Change::MediaLogic)) else { return None };
    only.strip_prefix("(not ")?.strip_suffix(')')
}
