//! The at-rules that a browser heeds only at the top of a stylesheet. They are noted while printing and moved up
//! afterwards, so that a document without them is printed in one pass.

use std::ops::Range;

use encoding_rs::{Encoding, UTF_8};

use crate::css::Place;
use crate::css::layout::Layout;
use crate::diagnostics::Result;

/// In the order in which CSS wants them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Charset,
    Layer,
    Import,
    Namespace,
    /// The head of a `@layer` with a body, which never moves.
    LayerBlock,
}

impl Kind {
    fn named(name: &str) -> Option<Self> {
        let kinds = [
            ("charset", Self::Charset),
            ("layer", Self::Layer),
            ("import", Self::Import),
            ("namespace", Self::Namespace),
        ];
        kinds.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, kind)| kind)
    }
}

/// A rule, and where it is in the output.
struct PrintedRule {
    kind: Kind,
    range: Range<usize>,
}

/// A stretch of the new output.
enum Piece {
    Old(Range<usize>),
    New(String),
}

#[derive(Default)]
pub struct Preamble(Vec<PrintedRule>);

impl Preamble {
    /// Whether laid-out CSS may hold a rule that has to be noted.
    pub fn may_be_needed_for(text: &str) -> bool {
        memchr::memchr_iter(b'@', text.as_bytes())
            .any(|at| Kind::named(crate::css::syntax::at_rule_name(&text[at..])).is_some())
    }

    #[inline]
    pub fn write_at_rule(
        &mut self,
        layout: &mut Layout,
        name: &str,
        head: &str,
        has_body: bool,
        place: Place,
    ) -> Result<()> {
        let (before, is_at_top) = (layout.out.len(), layout.is_at_top());
        layout.at_rule(head, has_body, place)?;
        let kind = match Kind::named(name) {
            Some(Kind::Layer) if has_body && is_at_top => Kind::LayerBlock,
            Some(kind) if !has_body && (is_at_top || kind == Kind::Charset) => kind,
            _ => return Ok(()),
        };
        let start = layout.out.len() - layout.out[before..].trim_ascii_start().len();
        self.0.push(PrintedRule { kind, range: start..layout.out.len() });
        Ok(())
    }

    pub fn arrange(&self, layout: &mut Layout) {
        let is_mislabelled =
            |rule: &PrintedRule| rule.kind == Kind::Charset && is_legacy(&layout.out[rule.range.clone()]);
        let relabels = self.0.iter().any(is_mislabelled) && !layout.out.is_ascii();
        let last = self.0.iter().rposition(|rule| matches!(rule.kind, Kind::Import | Kind::Namespace));
        let leading = &self.0[..last.map_or(0, |last| last + 1)];
        let moved = if is_in_place(&layout.out, leading) { 0 } else { leading.len() };
        if moved > 0 || relabels {
            let pieces = self.pieces(layout, moved, relabels);
            rewrite(layout, &pieces);
        }
    }

    /// The new output, in which the statements among the first `moved` rules are at the top.
    fn pieces(&self, layout: &Layout, moved: usize, relabels: bool) -> Vec<Piece> {
        let out = layout.out.as_str();
        let (line_end, mut pieces) = (if layout.is_compressed() { "" } else { "\n" }, vec![]);
        let in_place = |rule: &PrintedRule| match relabels && is_legacy(&out[rule.range.clone()]) {
            true => Piece::New(format!("@charset \"UTF-8\";{line_end}")),
            false => Piece::Old(rule.range.clone()),
        };
        // A first `@charset` and the comments after it stay first.
        let first = self.0.first().filter(|rule| rule.kind == Kind::Charset && rule.range.start == 0);
        let top = first.map_or(0, |rule| rule.range.end);
        let mut copied = after_comments(out, top);
        pieces.extend(first.map(in_place).into_iter().chain([Piece::Old(top..copied)]));
        for piece in statements(out, &self.0[..moved], line_end) {
            pieces.extend([piece, Piece::New(line_end.into())]);
        }
        for (position, rule) in self.0.iter().enumerate().skip(first.iter().len()) {
            if rule.kind == Kind::Charset {
                pieces.extend([Piece::Old(copied..rule.range.start), in_place(rule)]);
                copied = rule.range.end;
            } else if position < moved && rule.kind != Kind::LayerBlock {
                pieces.push(Piece::Old(copied..rule.range.start));
                copied = rule.range.end + usize::from(out[rule.range.end..].starts_with('\n'));
            }
        }
        pieces.push(Piece::Old(copied..out.len()));
        pieces
    }
}

/// The statements that go at the top. Layers go first, because browsers ignore an import after a `@layer` that follows
/// another import. If that moves one layer ahead of an earlier one, the earlier one is declared too, so that the
/// cascade keeps its order.
fn statements(out: &str, rules: &[PrintedRule], line_end: &str) -> Vec<Piece> {
    let text = |rule: &PrintedRule| &out[rule.range.clone()];
    let layer_of = |rule: &PrintedRule| {
        match rule.kind {
            Kind::LayerBlock => text(rule).get("@layer".len()..)?.trim_ascii_end().strip_suffix('{'),
            Kind::Import => text(rule).rsplit_once("layer(")?.1.split_once(')').map(|(name, _)| name),
            _ => None,
        }
        .map(str::trim_ascii)
        .filter(|name| !name.is_empty() && !name.contains(['"', '\'', '(']))
    };
    let names_layer =
        |rule: &PrintedRule| rule.kind == Kind::Layer || (rule.kind == Kind::Import && layer_of(rule).is_some());
    let mut layers = &rules[..rules.iter().rposition(names_layer).map_or(0, |last| last + 1)];
    // Imports keep their order among themselves.
    while let [earlier @ .., last] = layers
        && !matches!(last.kind, Kind::Layer | Kind::LayerBlock)
    {
        layers = earlier;
    }
    let old = |rule: &PrintedRule| Piece::Old(rule.range.clone());
    let declared = layers.iter().filter_map(|rule| match rule.kind {
        Kind::Layer => Some(old(rule)),
        _ => layer_of(rule).map(|name| Piece::New(format!("@layer {name};{line_end}"))),
    });
    let of_kind = |kind| rules.iter().filter(move |rule| rule.kind == kind).map(old);
    declared.chain(of_kind(Kind::Import)).chain(of_kind(Kind::Namespace)).collect()
}

/// Whether the rules open the output in an order that CSS allows.
fn is_in_place(out: &str, rules: &[PrintedRule]) -> bool {
    let mut end = 0;
    let are_first =
        rules.iter().all(|rule| after_comments(out, std::mem::replace(&mut end, rule.range.end)) == rule.range.start);
    are_first && rules.iter().map(|rule| rule.kind).filter(|&kind| kind != Kind::Charset).is_sorted()
}

fn after_comments(out: &str, at: usize) -> usize {
    let mut rest = out[at..].trim_ascii_start();
    while let Some((_, after)) = rest.strip_prefix("/*").and_then(|comment| comment.split_once("*/")) {
        rest = after.trim_ascii_start();
    }
    out.len() - rest.len()
}

/// Whether a `@charset` rule names an encoding other than the output's.
fn is_legacy(rule: &str) -> bool {
    let label = rule.split(['"', '\'']).nth(1).unwrap_or_default();
    Encoding::for_label(label.as_bytes()).is_some_and(|encoding| encoding != UTF_8)
}

fn rewrite(layout: &mut Layout, pieces: &[Piece]) {
    let (mut out, mut marks) = (String::with_capacity(layout.out.len()), vec![]);
    let old_marks = layout.marks.as_deref().unwrap_or_default();
    for piece in pieces {
        match piece {
            Piece::New(text) => out.push_str(text),
            Piece::Old(range) => {
                let [first, end] =
                    [range.start, range.end].map(|at| old_marks.partition_point(|mark| mark.output < at));
                for mut mark in old_marks[first..end].iter().copied() {
                    mark.output = mark.output - range.start + out.len();
                    marks.push(mark);
                }
                out.push_str(&layout.out[range.clone()]);
            }
        }
    }
    if out.ends_with("\n\n") {
        out.pop();
    }
    layout.out = out;
    layout.marks = layout.marks.is_some().then_some(marks);
}
