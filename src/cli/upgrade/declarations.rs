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

/// In the order of the output before, and then those that are new.
pub fn differences(before: &Rendered, after: &Rendered) -> Vec<Difference> {
    let (old, new) = (declarations(before), declarations(after));
    let (gone, come) = unmatched(&old, &new);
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
fn unmatched(old: &[Declaration], new: &[Declaration]) -> (Vec<usize>, Vec<usize>) {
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
    for run in
        capture_diff_slices(Algorithm::Patience, &old_ids, &new_ids).iter().filter(|run| run.tag() == DiffTag::Equal)
    {
        run.old_range().for_each(|at| old_kept[old_positions[at]] = true);
        run.new_range().for_each(|at| new_kept[new_positions[at]] = true);
    }
    let rest = |kept: Vec<bool>| (0..kept.len()).filter(|&at| !kept[at]).collect();
    (rest(old_kept), rest(new_kept))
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
