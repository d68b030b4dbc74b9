//! What one change does to a project, and how that is printed.

use std::fmt::{self, Write};

use super::Rendered;
use super::declarations::{Declaration, Difference, Moves, differences};
use crate::diagnostics::{Error, Harmless, Result};
use crate::sass::Release;
use crate::sass::release::Change;

/// How many declarations, and how many errors, are shown for each change.
const EXAMPLES: usize = 3;

/// A longer line is cut down to this many characters, around the first one that differs.
const WIDTH: usize = 110;

pub struct Finding {
    change: Change,
    /// The move brings the change, and does not take it away.
    is_made: bool,
    declarations: usize,
    altered_entries: usize,
    /// Whole lines.
    examples: Vec<String>,
    errors: Vec<Error>,
}

impl Finding {
    /// Each entry comes with its name, and its output before and after the change.
    pub fn new<'e>(
        change: Change,
        is_made: bool,
        entries: impl Iterator<Item = ((&'e str, &'e Rendered), &'e Result<Rendered>)>,
    ) -> Self {
        let mut finding =
            Self { change, is_made, declarations: 0, altered_entries: 0, examples: vec![], errors: vec![] };
        let moves = match change {
            Change::DeclarationsInOrder if is_made => Moves::HoistedBefore,
            Change::DeclarationsInOrder => Moves::HoistedAfter,
            _ => Moves::Fewest,
        };
        let mut other_text = None;
        for ((name, before), after) in entries {
            match after {
                Err(error) => finding.errors.push(error.clone()),
                Ok(after) if after.css == before.css => {}
                Ok(after) => {
                    let differences = differences(before, after, moves);
                    finding.altered_entries += 1;
                    finding.declarations += differences.len();
                    for text in differences.iter().map(|difference| example(name, difference, before, after)).take(100)
                    {
                        // Entries that share a partial would all show the same lines.
                        if finding.examples.len() < EXAMPLES && !finding.examples.contains(&text) {
                            finding.examples.push(text);
                        }
                    }
                    other_text.get_or_insert_with(|| first_other_line(name, &before.css, &after.css));
                }
            }
        }
        finding.examples.extend(other_text.filter(|_| finding.declarations == 0));
        finding
    }

    fn can_alter_cascade(&self) -> bool {
        self.change.can_alter_cascade() && self.declarations > 0
    }
}

fn example(entry: &str, Difference { before, after }: &Difference, old: &Rendered, new: &Rendered) -> String {
    let written = [(before, old), (after, new)].into_iter().find_map(|(declaration, output)| {
        let (source, line) = declaration.as_ref()?.place?;
        let (name, text) = output.map.as_ref()?.sources().nth(source)?;
        Some(format!("{name}:{}: {}", line + 1, cut(text.lines().nth(line)?.trim(), 0)))
    });
    let show =
        |Declaration { context, text, depth, .. }: &Declaration| format!("{context}{text}{}", " }".repeat(*depth));
    let (old_text, new_text) = (before.as_ref().map(show), after.as_ref().map(show));
    let shown = match before.as_ref().zip(after.as_ref()).filter(|_| old_text == new_text) {
        Some((before, after)) => {
            let text = cut(&show(before), 0);
            format!(
                "      before: {text}, on line {} of the CSS\n      after:  {text}, on line {}\n",
                before.line, after.line
            )
        }
        None => both(old_text.as_deref(), new_text.as_deref()),
    };
    format!("    {}\n{shown}", written.unwrap_or_else(|| entry.into()))
}

/// For a change to comments, white space or the grouping of rules.
fn first_other_line(entry: &str, before: &str, after: &str) -> String {
    let line = before.lines().zip(after.lines()).take_while(|(before, after)| before == after).count();
    format!("    line {} of the CSS of {entry}\n{}", line + 1, both(before.lines().nth(line), after.lines().nth(line)))
}

fn both(before: Option<&str>, after: Option<&str>) -> String {
    let pairs = before.unwrap_or_default().chars().zip(after.unwrap_or_default().chars());
    let same = pairs.take_while(|(before, after)| before == after).count();
    let [before, after] = [before, after].map(|text| text.map_or("(nothing)".into(), |text| cut(text, same)));
    format!("      before: {before}\n      after:  {after}\n")
}

/// At most [`WIDTH`] characters, among them the one at `focus`.
fn cut(text: &str, focus: usize) -> String {
    let length = text.chars().count();
    let start = if length > WIDTH { focus.saturating_sub(WIDTH / 2) } else { 0 };
    let mark = |is_cut: bool| if is_cut { "…" } else { "" };
    let kept: String = text.chars().skip(start).take(WIDTH).collect();
    format!("{}{kept}{}", mark(start > 0), mark(start + WIDTH < length))
}

fn count(number: usize, one: &str, many: &str) -> String {
    format!("{number} {}", if number == 1 { one } else { many })
}

pub struct Findings<'f> {
    pub start: Release,
    pub target: Release,
    pub entries: usize,
    pub findings: &'f [Finding],
}

impl fmt::Display for Findings<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { start, target, findings, .. } = *self;
        let entries = count(self.entries, "entry", "entries");
        if findings.is_empty() {
            return writeln!(f, "From Dart Sass {start} to {target}, nothing differs in the CSS of {entries}.");
        }
        let mut text = String::new();
        findings.iter().try_for_each(|finding| writeln!(text, "{finding}"))?;
        let changes = count(findings.len(), "change affects", "changes affect");
        writeln!(text, "From Dart Sass {start} to {target}, {changes} {entries}.")?;
        let names = |is_meant: fn(&Finding) -> bool| {
            let names: Vec<&str> =
                findings.iter().filter(|each| is_meant(each)).map(|each| each.change.name()).collect();
            if names.is_empty() { "none".into() } else { names.join(", ") }
        };
        writeln!(text, "Can alter the cascade: {}", names(Finding::can_alter_cascade))?;
        writeln!(text, "Stop it compiling: {}", names(|finding| !finding.errors.is_empty()))?;
        write!(f, "{}", Harmless(&text))
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let change = self.change;
        match (self.is_made, change.until()) {
            (true, _) => writeln!(f, "{}, from {}", change.name(), change.since())?,
            (false, Some(until)) => {
                writeln!(f, "{} is undone: it held from {} until {until}", change.name(), change.since())?
            }
            (false, None) => writeln!(f, "{} is undone: it came with {}", change.name(), change.since())?,
        }
        writeln!(f, "  {}", change.description())?;
        if self.altered_entries > 0 {
            let entries = count(self.altered_entries, "entry", "entries");
            match self.declarations {
                0 => writeln!(f, "  It touches no declaration, and only other text in {entries}.")?,
                touched => writeln!(f, "  It touches {} in {entries}.", count(touched, "declaration", "declarations"))?,
            }
            if self.can_alter_cascade() {
                writeln!(f, "  It can alter the cascade.")?;
            }
            self.examples.iter().try_for_each(|example| f.write_str(example))?;
        }
        if !self.errors.is_empty() {
            writeln!(f, "  It stops {} compiling.", count(self.errors.len(), "entry", "entries"))?;
        }
        let mut reports: Vec<String> = self.errors.iter().map(Error::to_string).collect();
        reports.dedup();
        reports.iter().take(EXAMPLES).flat_map(|report| report.lines()).try_for_each(|line| writeln!(f, "    {line}"))
    }
}
