//! Version 3 source maps. Printing only notes byte offsets, and lines and columns are counted here.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Origin;
use super::lines::{Lines, Position};
use crate::css::Place;
use crate::css::syntax::{Token, Tokens};
use crate::diagnostics::Source;

/// The start of a selector, an at-rule or a declaration in the output.
#[derive(Clone, Copy)]
pub struct Mark {
    pub output: usize,
    pub place: Place,
    /// How many selectors come before it in the list that starts at `place`.
    pub selector: usize,
    /// It only starts a later line of what the mark before it began.
    pub continues: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum MapStyle {
    EveryMark,
    /// A mark is left out if a line break follows it, or shares both its line and its source's line with the one before. The
    /// sources are numbered as the output comes to them.
    DartSass,
}

pub struct SourceMap {
    /// The files that the output comes from.
    sources: Vec<Arc<Source>>,
    mappings: String,
}

/// Finds where marks lead, and numbers the sources as they are asked for.
struct Targets<'t> {
    origins: &'t [Origin<'t>],
    /// By origin, once a mark has led there.
    lines: Vec<Option<Lines>>,
    numbers: Vec<Option<u32>>,
    sources: Vec<Arc<Source>>,
    /// A file can be several origins.
    numbers_by_name: FxHashMap<&'t str, Vec<u32>>,
    /// Where the later selectors of a list start, by the list's origin and offset.
    selectors: FxHashMap<(usize, usize), Vec<usize>>,
}

impl Targets<'_> {
    #[inline]
    fn position(&mut self, &Mark { place, selector, .. }: &Mark) -> Option<Position> {
        let origin = place.source as usize;
        let Origin { source, offsets } = self.origins.get(origin)?;
        let mut offset = place.offset(offsets) as usize;
        // A rule's marks all point at the start of its selector list.
        if selector > 0 {
            let list = || later_selectors(source.text().get(offset..).unwrap_or("")).collect();
            let starts = self.selectors.entry((origin, offset)).or_insert_with(list);
            offset += starts.get(selector - 1).or(starts.last()).unwrap_or(&0);
        }
        Some(self.lines[origin].get_or_insert_with(|| Lines::new(source.text(), true)).position(offset))
    }

    #[inline]
    fn number(&mut self, origin: usize) -> u32 {
        *self.numbers[origin].get_or_insert_with(|| {
            let source = self.origins[origin].source;
            let namesakes = self.numbers_by_name.entry(source.name()).or_default();
            let known = namesakes.iter().copied().find(|&number| self.sources[number as usize].text() == source.text());
            known.unwrap_or_else(|| {
                namesakes.push(self.sources.len() as u32);
                self.sources.push(source.clone());
                self.sources.len() as u32 - 1
            })
        })
    }
}

impl SourceMap {
    pub fn new(css: &str, marks: &[Mark], origins: &[Origin], style: MapStyle) -> Self {
        let mut marks = Cow::from(marks);
        if !marks.is_sorted_by_key(|mark| mark.output) {
            marks.to_mut().sort_by_key(|mark| mark.output);
        }
        let (sources, numbers_by_name, selectors) = Default::default();
        let (lines, numbers) = (origins.iter().map(|_| None).collect(), vec![None; origins.len()]);
        let mut targets = Targets { origins, lines, numbers, sources, numbers_by_name, selectors };
        let is_sparse = style == MapStyle::DartSass;
        if !is_sparse {
            let mut is_used = vec![false; origins.len()];
            marks
                .iter()
                .for_each(|mark| is_used.get_mut(mark.place.source as usize).into_iter().for_each(|it| *it = true));
            (0..origins.len()).filter(|&origin| is_used[origin]).for_each(|origin| _ = targets.number(origin));
        }
        let (mut output_lines, mut tokens) = (Lines::new(css, !is_sparse), Vec::with_capacity(marks.len()));
        let mut latest: Option<(Position, usize, Position)> = None;
        for mark in marks.iter().filter(|mark| !is_sparse || css.as_bytes().get(mark.output) != Some(&b'\n')) {
            let Some(mut target) = targets.position(mark) else { continue };
            let (output, mut origin) = (output_lines.position(mark.output), mark.place.source as usize);
            if let Some((latest_output, latest_origin, latest_target)) = latest.filter(|_| is_sparse) {
                if mark.continues {
                    (origin, target) = (latest_origin, latest_target);
                }
                if (output.line, target.line) == (latest_output.line, latest_target.line) {
                    continue;
                }
            }
            latest = Some((output, origin, target));
            let source = Some(targets.number(origin));
            tokens.push(oxc_sourcemap::Token::new(
                output.line,
                output.column,
                target.line,
                target.column,
                source,
                None,
            ));
        }
        let map = oxc_sourcemap::SourceMap::new(None, vec![], None, vec![], vec![], tokens.into(), None);
        Self { sources: targets.sources, mappings: map.to_json().mappings }
    }

    /// The name and the text of each source, in the order that the mappings number them.
    pub fn sources(&self) -> impl Iterator<Item = (&str, &str)> {
        self.sources.iter().map(|source| (source.name(), source.original_text()))
    }

    pub fn mappings(&self) -> &str {
        &self.mappings
    }

    /// The version 3 map of the output called `file`. `rename` turns a source's name into its path in the map.
    pub fn to_json(&self, file: &str, rename: impl Fn(&str) -> String) -> String {
        let names: Vec<String> = self.sources().map(|(name, _)| rename(name)).collect();
        let texts: Vec<&str> = self.sources().map(|(_, text)| text).collect();
        format!(
            r#"{{"version":3,"file":{},"sources":{},"sourcesContent":{},"names":[],"mappings":"{}"}}"#,
            serde_json::json!(file),
            serde_json::json!(names),
            serde_json::json!(texts),
            self.mappings
        )
    }
}

/// Where the second and later selectors start in the source of a rule.
fn later_selectors(rule: &str) -> impl Iterator<Item = usize> {
    let mut tokens = Tokens::new(rule);
    let (mut depth, mut after_comma) = (0usize, false);
    std::iter::from_fn(move || {
        loop {
            let (token, start) = tokens.next()?;
            match token {
                Token::Space | Token::Comment => continue,
                Token::Mark(b'/') if tokens.peek_byte() == Some(b'/') => {
                    tokens.at = rule[start..].find(['\n', '\r']).map_or(rule.len(), |length| start + length);
                    continue;
                }
                Token::Mark(b'{') if depth == 0 && !rule[..start].ends_with('#') => return None,
                Token::Mark(b'(' | b'[' | b'{') => depth += 1,
                Token::Mark(b')' | b']' | b'}') => depth = depth.saturating_sub(1),
                _ => {}
            }
            if std::mem::replace(&mut after_comma, depth == 0 && token == Token::Mark(b',')) {
                return Some(start);
            }
        }
    })
    .fuse()
}
