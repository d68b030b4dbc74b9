//! Version 3 source maps. Printing only notes byte offsets; lines and columns are counted here, in one sweep of
//! the output and one of each source, so that a minified file on a single line costs no more than any other.

use super::Origin;
use crate::css::Place;
use crate::css::syntax::{Token, Tokens};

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
    /// The name and the text of each file that the output comes from.
    sources: Vec<(String, String)>,
    mappings: String,
}

/// Where a mark leads.
#[derive(Clone, Copy)]
struct Target {
    /// Its position in the order of printing.
    order: usize,
    /// An index into the origins at first, and then into the map's sources.
    source: usize,
    offset: usize,
    selector: usize,
    output: usize,
    continues: bool,
    position: Position,
}

impl SourceMap {
    pub fn new(css: &str, marks: &[Mark], origins: &[Origin], style: MapStyle) -> Self {
        let target = |&Mark { output, place, selector, continues }: &Mark| {
            let source = place.source as usize;
            let offset = place.offset(origins.get(source)?.offsets) as usize;
            Some(Target { order: 0, source, offset, selector, output, continues, position: Position::default() })
        };
        let mut targets: Vec<Target> = marks.iter().filter_map(target).collect();
        (0..).zip(&mut targets).for_each(|(order, target)| target.order = order);
        targets.sort_unstable_by_key(|target| (target.source, target.offset, target.selector));

        let mut sources = Vec::new();
        let mut numbers = rustc_hash::FxHashMap::default();
        for targets in targets.chunk_by_mut(|a, b| a.source == b.source) {
            let source = origins[targets[0].source].source;
            for list in targets.chunk_by_mut(|a, b| a.offset == b.offset) {
                find_selectors(source.text(), list);
            }
            let number = *numbers.entry((source.name(), source.text())).or_insert_with(|| {
                sources.push((source.name().to_owned(), source.original_text().to_owned()));
                sources.len() - 1
            });
            targets.sort_by_key(|target| target.offset);
            let mut cursor = Cursor::new(source.text());
            for target in targets {
                (target.source, target.position) = (number, cursor.advance(target.offset));
            }
        }
        // The order of printing is nearly always that of the output, which leaves the sort nothing to do.
        targets.clone().into_iter().for_each(|target| targets[target.order] = target);
        targets.sort_by_key(|target| target.output);
        let mut tokens = with_output_positions(css, targets, style);
        if style == MapStyle::DartSass {
            tokens.retain(|(_, target)| css.as_bytes().get(target.output) != Some(&b'\n'));
            tokens.dedup_by(|(output, target), (kept_output, kept)| {
                if target.continues {
                    (target.source, target.position) = (kept.source, kept.position);
                }
                (output.line, target.position.line) == (kept_output.line, kept.position.line)
            });
            sources = in_order_of_use(sources, tokens.iter_mut().map(|(_, target)| &mut target.source));
        }
        Self { sources, mappings: encode(&tokens) }
    }

    /// The name and the text of each source, in the order that the mappings number them.
    pub fn sources(&self) -> impl Iterator<Item = (&str, &str)> {
        self.sources.iter().map(|(name, text)| (name.as_str(), text.as_str()))
    }

    pub fn mappings(&self) -> &str {
        &self.mappings
    }

    /// The version 3 map of the output called `file`. `rename` turns a source's name into its path in the map.
    pub fn to_json(&self, file: &str, rename: impl Fn(&str) -> String) -> String {
        let names: Vec<String> = self.sources.iter().map(|(name, _)| rename(name)).collect();
        let texts: Vec<&str> = self.sources.iter().map(|(_, text)| text.as_str()).collect();
        format!(
            r#"{{"version":3,"file":{},"sources":{},"sourcesContent":{},"names":[],"mappings":"{}"}}"#,
            serde_json::json!(file),
            serde_json::json!(names),
            serde_json::json!(texts),
            self.mappings
        )
    }
}

/// A rule's marks all point at the start of its selector list. This moves each to its own selector. They must be sorted
/// by selector.
fn find_selectors(text: &str, list: &mut [Target]) {
    let text = text.get(list[0].offset..).unwrap_or("");
    let mut starts = later_selectors(text);
    let (mut passed, mut start) = (0, 0);
    for target in list {
        while passed < target.selector {
            start = starts.next().unwrap_or(start);
            passed += 1;
        }
        target.offset += start;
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

/// A line and a column in UTF-16 units, both counted from 0.
#[derive(Clone, Copy, Default)]
struct Position {
    line: u32,
    column: u32,
}

/// Turns rising offsets into positions.
struct Cursor<'t> {
    bytes: &'t [u8],
    at: usize,
    position: Position,
    /// Whether a carriage return ends a line.
    breaks_at_return: bool,
}

impl<'t> Cursor<'t> {
    fn new(text: &'t str) -> Self {
        Self { bytes: text.as_bytes(), at: 0, position: Position::default(), breaks_at_return: true }
    }

    fn advance(&mut self, offset: usize) -> Position {
        while self.at < offset.min(self.bytes.len()) {
            match self.bytes[self.at] {
                b'\r' if !self.breaks_at_return => self.position.column += 1,
                b'\r' if self.bytes.get(self.at + 1) == Some(&b'\n') => {}
                b'\n' | b'\r' => self.position = Position { line: self.position.line + 1, column: 0 },
                0x80..0xc0 => {}
                // A character of four bytes is a surrogate pair.
                0xf0.. => self.position.column += 2,
                _ => self.position.column += 1,
            }
            self.at += 1;
        }
        self.position
    }
}

fn with_output_positions(css: &str, targets: Vec<Target>, style: MapStyle) -> Vec<(Position, Target)> {
    let mut cursor = Cursor { breaks_at_return: style != MapStyle::DartSass, ..Cursor::new(css) };
    targets.into_iter().map(|target| (cursor.advance(target.output), target)).collect()
}

/// The sources that `uses` name, which this renumbers, in the order of their first use.
fn in_order_of_use<'u, T: Default>(mut sources: Vec<T>, uses: impl Iterator<Item = &'u mut usize>) -> Vec<T> {
    let (mut ordered, mut numbers) = (Vec::new(), vec![None; sources.len()]);
    for source in uses {
        *source = *numbers[*source].get_or_insert_with(|| {
            ordered.push(std::mem::take(&mut sources[*source]));
            ordered.len() - 1
        });
    }
    ordered
}

fn encode(tokens: &[(Position, Target)]) -> String {
    let token = |&(output, Target { source, position, .. }): &(Position, Target)| {
        oxc_sourcemap::Token::new(output.line, output.column, position.line, position.column, Some(source as u32), None)
    };
    let tokens = tokens.iter().map(token).collect();
    oxc_sourcemap::SourceMap::new(None, vec![], None, vec![], vec![], tokens, None).to_json().mappings
}
