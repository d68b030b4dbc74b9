//! Whether one selector is a superselector of another, or "covers" it: it matches every element that the other does.
//!
//! Each function takes the supposed superselector first. Once the work budget is spent, every answer is `false`, and
//! the caller's next charge reports it.

use smallvec::SmallVec;

use super::simple::QualifiedName;
use super::{Combinator, ComplexSelector, Component, Pseudo, PseudoKind, SelectorList, Simple, SimpleSelector};
use crate::diagnostics::with_stack;
use crate::sass::release::Change;
use crate::sass::value::Context;

type Compound<'a> = &'a [SimpleSelector<'a>];

/// The work of comparing two simple selectors.
const COMPARISON_WORK: usize = 32;

impl SelectorList<'_> {
    pub fn is_superselector(self, cx: &Context, other: SelectorList) -> bool {
        other.0.iter().all(|&narrow| self.0.iter().any(|wide| wide.is_superselector(cx, narrow)))
    }
}

impl ComplexSelector<'_> {
    pub fn is_superselector(self, cx: &Context, other: ComplexSelector) -> bool {
        cx.charge_work(COMPARISON_WORK).is_ok()
            && self.leading.is_empty()
            && other.leading.is_empty()
            && components_cover(cx, self.components, other.components)
    }
}

/// Compares two runs of ancestors, as if the same compound selector followed both.
pub(super) fn parents_cover(cx: &Context, wide: &[Component], narrow: &[Component]) -> bool {
    const SUBJECT: Component = Component { compound: &[&Simple::Placeholder("")], combinators: &[] };
    wide.len() <= narrow.len() && components_cover(cx, &ending_in(wide, SUBJECT), &ending_in(narrow, SUBJECT))
}

fn ending_in<'a>(parents: &[Component<'a>], last: Component<'a>) -> SmallVec<[Component<'a>; 4]> {
    parents.iter().copied().chain([last]).collect()
}

fn components_cover(cx: &Context, wide: &[Component], narrow: &[Component]) -> bool {
    let (Some((wide_last, wide_parents)), Some((narrow_last, mut unmatched))) =
        (wide.split_last(), narrow.split_last())
    else {
        return false;
    };
    if wide.len() > narrow.len()
        || cx.charge_work(narrow.len() * COMPARISON_WORK).is_err()
        || !wide_last.combinators.is_empty()
        || !narrow_last.combinators.is_empty()
        || wide.iter().chain(narrow).any(|component| component.combinators.len() > 1)
    {
        return false;
    }
    let mut previous = None;
    for (position, parent) in wide_parents.iter().enumerate() {
        let is_tied_to_subject = position + 1 == wide_parents.len() && parent.combinator().is_some();
        if is_tied_to_subject && unmatched.len() > 1 && !cx.release.has(Change::SuperselectorsAcrossCombinators) {
            return false;
        }
        let covers = |&at: &usize| compound_covers(cx, parent.compound, unmatched[at].compound, &unmatched[..at]);
        let Some(at) = (0..unmatched.len()).find(covers) else { return false };
        let skips_wrongly = !may_skip(previous, &unmatched[..at]) && cx.release.has(Change::CombinatorsSkipNothing);
        if skips_wrongly || !combinator_covers(parent.combinator(), unmatched[at].combinator()) {
            return false;
        }
        (previous, unmatched) = (parent.combinator(), &unmatched[at + 1..]);
    }
    may_skip(previous, unmatched) && compound_covers(cx, wide_last.compound, narrow_last.compound, unmatched)
}

/// Whether `combinator` can reach across the `skipped` components.
fn may_skip(combinator: Option<Combinator>, skipped: &[Component]) -> bool {
    match combinator {
        None => true,
        Some(Combinator::SubsequentSibling) => {
            skipped.iter().all(|next| combinator_covers(combinator, next.combinator()))
        }
        Some(_) => skipped.is_empty(),
    }
}

fn combinator_covers(wide: Option<Combinator>, narrow: Option<Combinator>) -> bool {
    use Combinator::{Child, NextSibling, SubsequentSibling};
    wide == narrow || matches!((wide, narrow), (None, Some(Child)) | (Some(SubsequentSibling), Some(NextSibling)))
}

/// `parents` are the components before `narrow`, which an `:is()` in `wide` may match too.
pub(super) fn compound_covers(cx: &Context, wide: Compound, narrow: Compound, parents: &[Component]) -> bool {
    if cx.charge_work((wide.len() * COMPARISON_WORK).saturating_mul(narrow.len())).is_err() {
        return false;
    }
    let element_in = |compound: Compound| compound.iter().position(|simple| simple.is_pseudo_element());
    match (element_in(wide), element_in(narrow)) {
        (None, None) => {}
        // A pseudo-element changes the subject, so what is before it and what is after it are compared apart.
        (Some(wide_at), Some(narrow_at)) => {
            const ANYTHING: Compound = &[&Simple::Element(&QualifiedName { namespace: Some("*"), name: "*" })];
            let part_covers = |wide: Compound, narrow: Compound| {
                wide.is_empty() || compound_covers(cx, wide, if narrow.is_empty() { ANYTHING } else { narrow }, parents)
            };
            return simple_covers(cx, wide[wide_at], narrow[narrow_at])
                && part_covers(&wide[..wide_at], &narrow[..narrow_at])
                && with_stack(wide.len(), || part_covers(&wide[wide_at + 1..], &narrow[narrow_at + 1..]));
        }
        _ => return false,
    }
    if wide.len() > narrow.len()
        && cx.release.has(Change::LongerNeverCovers)
        && wide.iter().chain(narrow).all(|simple| simple.as_selector_pseudo().is_none())
    {
        return false;
    }
    wide.iter().all(|simple| match simple.as_selector_pseudo() {
        Some((pseudo, list)) => pseudo.descend(|| pseudo_covers(cx, pseudo, list, narrow, parents)),
        None => narrow.iter().any(|other| simple_covers(cx, simple, other)),
    })
}

fn simple_covers(cx: &Context, wide: &Simple, narrow: &Simple) -> bool {
    if wide == narrow {
        return true;
    }
    let has_wildcards = cx.release.has(Change::UniversalSuperselector);
    match (*wide, *narrow) {
        (Simple::Element(wide), Simple::Element(narrow)) if has_wildcards => {
            (wide.name == "*" || wide.name == narrow.name)
                && (wide.namespace == Some("*") || wide.namespace == narrow.namespace)
        }
        (Simple::Element(QualifiedName { name: "*", namespace: None | Some("*") }), _) if has_wildcards => true,
        (Simple::Pseudo(pseudo @ Pseudo { selector: Some(list), is_element: true, .. }), Simple::Pseudo(other)) => {
            let covers = |inner| pseudo.descend(|| list.is_superselector(cx, inner));
            other.is_element && other.name == pseudo.name && other.selector.is_some_and(covers)
        }
        (_, Simple::Pseudo(pseudo @ Pseudo { selector: Some(list), .. })) => {
            let is_covered = |complex: &ComplexSelector| {
                let subject = complex.components.last().map_or(&[][..], |last| last.compound);
                cx.charge_work(subject.len() * COMPARISON_WORK).is_ok()
                    && subject.iter().any(|simple| simple_covers(cx, wide, simple))
            };
            matches!(pseudo.kind, PseudoKind::Is | PseudoKind::Where | PseudoKind::Any | PseudoKind::NthChild)
                && pseudo.descend(|| list.0.iter().all(is_covered))
        }
        _ => false,
    }
}

fn pseudo_covers(cx: &Context, pseudo: &Pseudo, list: SelectorList, narrow: Compound, parents: &[Component]) -> bool {
    let namesakes = || {
        let pseudos = narrow.iter().filter_map(|simple| simple.as_selector_pseudo());
        pseudos
            .filter(|(other, _)| other.name == pseudo.name && other.argument == pseudo.argument)
            .map(|(_, list)| list)
    };
    let covers_namesake = || namesakes().any(|other| list.is_superselector(cx, other));
    match pseudo.kind {
        PseudoKind::Is | PseudoKind::Where | PseudoKind::Any => {
            let whole = ending_in(parents, Component { compound: narrow, combinators: &[] });
            covers_namesake() || list.0.iter().any(|complex| complex.is_superselector(cx, ComplexSelector::new(&whole)))
        }
        PseudoKind::Not => list.0.iter().all(|complex| {
            let subject = complex.components.last().map_or(&[][..], |last| last.compound);
            let rules_out = |simple: &SimpleSelector| {
                subject.iter().any(|excluded| match (excluded, simple) {
                    (Simple::Id(excluded), Simple::Id(id)) => excluded != id,
                    _ => excluded.is_type() && simple.is_type() && excluded != simple,
                })
            };
            let excludes = |other: SelectorList| other.0.iter().any(|wide| wide.is_superselector(cx, *complex));
            cx.charge_work((subject.len() * COMPARISON_WORK).saturating_mul(narrow.len())).is_ok()
                && !complex.is_bogus()
                && (narrow.iter().any(rules_out) || namesakes().any(excludes))
        }),
        PseudoKind::Current => namesakes().any(|other| list == other),
        _ => covers_namesake(),
    }
}
