//! Finds the declarations that differ between two outputs of one entry, and where in the sources they come from.

use std::collections::VecDeque;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::Rendered;
use crate::css::syntax::{Item, PullParser};

/// A declaration, or an at-rule without a body.
#[derive(Clone)]
pub struct Declaration {
    /// The preludes of the rules around it, outermost first, each followed by a brace.
    pub context: Rc<str>,
    pub depth: usize,
    pub name: String,
    /// All of it, from its name on.
    pub text: String,
    /// The number of its source in the map, and its line there, counted from 0.
    pub place: Option<(usize, usize)>,
    /// Its line in the CSS, counted from 1.
    pub line: usize,
}

/// What became of one declaration. It has only moved if both sides read the same.
pub struct Difference {
    pub before: Option<Declaration>,
    pub after: Option<Declaration>,
}

/// Which of two declarations that have changed places counts as having moved.
#[derive(Clone, Copy)]
pub enum Moves {
    /// Whichever makes for the fewest moves.
    Fewest,
    /// The one that the output before has hoisted above a nested rule.
    HoistedBefore,
    HoistedAfter,
}

/// In the order of the output before, and then those that are new.
pub fn differences(before: &Rendered, after: &Rendered, moves: Moves) -> Vec<Difference> {
    let (old, new) = (declarations(before), declarations(after));
    let (gone, come) = unmatched(&old, &new, moves);
    let key = |output: &'_ Rendered, declaration: &Declaration| {
        let source = |(source, line)| Some((output.map.as_ref()?.sources().nth(source)?.0.to_owned(), line));
        (declaration.place.and_then(source), declaration.name.clone())
    };
    // A declaration that went and one that came are the same one if they were written at one place.
    let mut arrivals: FxHashMap<_, VecDeque<usize>> = FxHashMap::default();
    come.iter().for_each(|&at| arrivals.entry(key(after, &new[at])).or_default().push_back(at));
    let mut paired = FxHashSet::default();
    let mut differences = Vec::new();
    for declaration in gone.into_iter().map(|at| &old[at]) {
        let arrival = arrivals.get_mut(&key(before, declaration)).and_then(VecDeque::pop_front);
        paired.extend(arrival);
        differences.push(Difference { before: Some(declaration.clone()), after: arrival.map(|at| new[at].clone()) });
    }
    let added = come.into_iter().filter(|at| !paired.contains(at));
    differences.extend(added.map(|at| Difference { before: None, after: Some(new[at].clone()) }));
    differences
}

/// The positions on each side that are not in the sequence that the two have in common.
fn unmatched(old: &[Declaration], new: &[Declaration], moves: Moves) -> (Vec<usize>, Vec<usize>) {
    let mut distinct = IndexSet::<_, rustc_hash::FxBuildHasher>::default();
    let [old, new] = [old, new]
        .map(|side| side.iter().map(|each| distinct.insert_full((&each.context, &each.text)).0).collect::<Vec<_>>());
    // The search is quadratic in what differs, so it never sees a declaration that the other side lacks altogether.
    let shared = |side: &[usize], other: &[usize]| -> (Vec<usize>, Vec<usize>) {
        let other: FxHashSet<usize> = other.iter().copied().collect();
        side.iter().copied().enumerate().filter(|(_, id)| other.contains(id)).unzip()
    };
    let ((old_positions, old_ids), (new_positions, new_ids)) = (shared(&old, &new), shared(&new, &old));
    let (mut old_kept, mut new_kept) = (vec![false; old.len()], vec![false; new.len()]);
    let common: Vec<(usize, usize)> = match moves {
        Moves::HoistedBefore => not_hoisted(&old_ids, &new_ids).collect(),
        Moves::HoistedAfter => not_hoisted(&new_ids, &old_ids).map(|(new, old)| (old, new)).collect(),
        Moves::Fewest => {
            let runs = capture_diff_slices(Algorithm::Patience, &old_ids, &new_ids);
            let equal = runs.iter().filter(|run| run.tag() == DiffTag::Equal);
            equal.flat_map(|run| run.old_range().zip(run.new_range())).collect()
        }
    };
    for (old, new) in common {
        (old_kept[old_positions[old]], new_kept[new_positions[new]]) = (true, true);
    }
    let rest = |kept: Vec<bool>| (0..kept.len()).filter(|&at| !kept[at]).collect();
    (rest(old_kept), rest(new_kept))
}

/// The positions on both sides of each id that has not overtaken one that was written before it.
fn not_hoisted(hoisted: &[usize], as_written: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    let mut positions: FxHashMap<usize, VecDeque<usize>> = FxHashMap::default();
    hoisted.iter().enumerate().for_each(|(at, &id)| positions.entry(id).or_default().push_back(at));
    let mut furthest = 0;
    as_written.iter().enumerate().filter_map(move |(written_at, id)| {
        furthest = positions.get_mut(id)?.pop_front().filter(|&at| at >= furthest)?;
        Some((furthest, written_at))
    })
}

/// Sass can write text that is not CSS, and the list then ends there.
fn declarations(Rendered { css, map }: &Rendered) -> Vec<Declaration> {
    let json = map.as_ref().map(|map| map.to_json("", str::to_owned)).unwrap_or_default();
    let map = oxc_sourcemap::SourceMap::from_json_string(&json).ok();
    let mut marks = map.iter().flat_map(|map| map.get_tokens()).peekable();
    let (mut parser, mut contexts, mut found) = (PullParser::new(css), vec![Rc::<str>::from("")], Vec::new());
    let (mut passed, mut position, mut place) = (0, (0, 0), None);
    while let Ok(Some((item, offset))) = parser.next_item() {
        let context = contexts.last().cloned().unwrap_or_default();
        let (name, text) = match item {
            Item::Rule(head) | Item::AtRule { head, has_body: true } => {
                contexts.push(format!("{context}{} {{ ", head.trim_start_matches('\u{feff}')).into());
                continue;
            }
            Item::End => {
                contexts.pop();
                continue;
            }
            Item::Comment(_) => continue,
            Item::AtRule { head, .. } => (String::new(), head.to_owned()),
            Item::Declaration { name, value } => (name.to_owned(), format!("{name}: {}", value.trim_start())),
        };
        for character in css[std::mem::replace(&mut passed, offset as usize)..offset as usize].chars() {
            position = if character == '\n' {
                (position.0 + 1, 0)
            } else {
                (position.0, position.1 + character.len_utf16() as u32)
            };
        }
        while let Some(mark) = marks.next_if(|mark| (mark.get_dst_line(), mark.get_dst_col()) <= position) {
            place = mark.get_source_id().map(|source| (source as usize, mark.get_src_line() as usize));
        }
        found.push(Declaration {
            context,
            depth: contexts.len() - 1,
            name,
            text,
            place,
            line: position.0 as usize + 1,
        });
    }
    found
}
