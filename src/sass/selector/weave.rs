//! Interleaves the ancestors of complex selectors, in each order that `@extend` writes out.

use super::SimpleSelector;
use super::complex::concat;
use super::superselector::{compound_covers, parents_cover};
use super::unify::{agree, unify_compound};
use super::{Combinator, ComplexSelector, Component, SELECTOR_WORK, Simple, for_each_path, unify_complex};
use crate::diagnostics::{Error, Result};
use crate::sass::release::Change;
use crate::sass::syntax::unprefixed;
use crate::sass::value::Context;

/// Consecutive components.
type Run<'a> = &'a [Component<'a>];

/// The runs that may stand at one place of a woven selector.
type Choice<'a> = Vec<Run<'a>>;

/// Joins selectors so that each one's subject is a descendant of the previous one's. Their other ancestors may come
/// in either order, so `.a .b` and `.c .d` give `.a .b .c .d` and `.c .a .b .d`.
pub fn weave<'a>(
    cx: &Context<'a>,
    complexes: &[ComplexSelector<'a>],
    force_line_break: bool,
) -> Result<Vec<ComplexSelector<'a>>> {
    let Some((&first, rest)) = complexes.split_first() else { return Ok(Vec::new()) };
    let mut woven = vec![first];
    if force_line_break && !first.line_break {
        woven[0] = ComplexSelector { line_break: true, ..first }.copied(cx)?;
    }
    for &complex in rest {
        if complex.components.len() <= 1 {
            for prefix in &mut woven {
                *prefix = prefix.followed_by(cx, complex)?;
            }
        } else {
            for prefix in std::mem::take(&mut woven) {
                weave_pair(cx, prefix, complex, &mut woven)?;
            }
        }
    }
    Ok(woven)
}

/// Adds each interleaving of `prefix` with the ancestors of `base`, followed by the subject of `base`.
fn weave_pair<'a>(
    cx: &Context<'a>,
    prefix: ComplexSelector<'a>,
    base: ComplexSelector<'a>,
    woven: &mut Vec<ComplexSelector<'a>>,
) -> Result<()> {
    cx.charge_work((prefix.components.len() + base.components.len()) * 8 * SELECTOR_WORK)?;
    let mut leading = prefix.leading;
    if leading.len() > 1 || base.leading.len() > 1 || !agree(&mut leading, base.leading) {
        return Ok(());
    }
    let (mut left, (mut right, subject)) = (prefix.components, base.components.split_at(base.components.len() - 1));
    let Some(tail) = merge_tails(cx, &mut left, &mut right)? else { return Ok(()) };
    let Some((left, right)) = share_root(cx, left, right)? else { return Ok(()) };
    let mut choices = interleave(cx, left, right)?;
    choices.extend(tail.into_iter().rev().chain([vec![subject]]));
    choices.retain(|choice| !choice.is_empty());
    let line_break = prefix.line_break || base.line_break;
    for_each_path(cx, &choices, |path| {
        cx.charge_memory(size_of::<ComplexSelector>())?;
        woven.push(ComplexSelector { leading, components: cx.copy_slice(&path.concat())?, line_break });
        Ok::<_, Error>(())
    })
}

/// Removes from both runs the components that a combinator ties to the subject. Gives the ways to order them, last
/// first.
fn merge_tails<'a>(cx: &Context<'a>, left: &mut Run<'a>, right: &mut Run<'a>) -> Result<Option<Vec<Choice<'a>>>> {
    use Combinator::{Child, NextSibling, SubsequentSibling};
    let covers = |wide: Run, narrow: Run| compound_covers(cx, wide[0].compound, narrow[0].compound, &[]);
    let unified = |first: Run<'a>, second: Run<'a>| -> Result<Option<Run<'a>>> {
        let compound = unify_parents(cx, first[0], second[0])?;
        compound.map(|compound| cx.copy_slice(&[Component { compound, ..second[0] }])).transpose()
    };
    let pop = |run: &mut Run<'a>| run.split_off(run.len() - 1..).unwrap_or_default();
    let mut choices = Vec::new();
    loop {
        if left.last().into_iter().chain(right.last()).any(|last| last.combinators.len() > 1) {
            return Ok(None);
        }
        let combinators = (left.last().and_then(Component::combinator), right.last().and_then(Component::combinator));
        choices.push(match combinators {
            (None, None) => return Ok(Some(choices)),
            (Some(SubsequentSibling), Some(SubsequentSibling)) => match (pop(left), pop(right)) {
                (first, second) if covers(first, second) => vec![second],
                (first, second) if covers(second, first) => vec![first],
                (first, second) => {
                    let orders = [concat(cx, first, second)?, concat(cx, second, first)?];
                    orders.into_iter().chain(unified(first, second)?).collect()
                }
            },
            (Some(SubsequentSibling), Some(NextSibling)) | (Some(NextSibling), Some(SubsequentSibling)) => {
                let (far, near) = match combinators.0 {
                    Some(SubsequentSibling) => (pop(left), pop(right)),
                    _ => (pop(right), pop(left)),
                };
                let both = || match combinators.0 {
                    Some(NextSibling) if !cx.release.has(Change::SiblingUnificationOrder) => {
                        unified(near, cx.copy_slice(&[Component { compound: far[0].compound, ..near[0] }])?)
                    }
                    _ => unified(far, near),
                };
                match covers(far, near) {
                    true => vec![near],
                    false => [concat(cx, far, near)?].into_iter().chain(both()?).collect(),
                }
            }
            (Some(Child), Some(Child)) | (Some(NextSibling), Some(NextSibling)) => {
                match unified(pop(left), pop(right))? {
                    Some(both) => vec![both],
                    None => return Ok(None),
                }
            }
            // A sibling has the same parent as the subject, so it is placed first.
            (Some(NextSibling | SubsequentSibling), _) => vec![pop(left)],
            (_, Some(NextSibling | SubsequentSibling)) => vec![pop(right)],
            (Some(Child), None) | (None, Some(Child)) => {
                let (parents, ancestors) =
                    if combinators.0.is_some() { (&mut *left, &mut *right) } else { (&mut *right, &mut *left) };
                let parent = pop(parents);
                if ancestors.last().is_some_and(|last| covers(&[*last], parent)) {
                    pop(ancestors);
                }
                vec![parent]
            }
        });
    }
}

/// Unifies two ancestors, of which older releases write the second one first.
fn unify_parents<'a>(
    cx: &Context<'a>,
    first: Component<'a>,
    second: Component<'a>,
) -> Result<Option<&'a [SimpleSelector<'a>]>> {
    let (first, second) = if cx.release.has(Change::UnificationOrder) { (first, second) } else { (second, first) };
    unify_compound(cx, first.compound, second.compound)
}

/// Makes both runs begin with the root of the document, if either does.
fn share_root<'a>(cx: &Context<'a>, left: Run<'a>, right: Run<'a>) -> Result<Option<(Run<'a>, Run<'a>)>> {
    let stays_first = cx.release.has(Change::RootFirst);
    let root_of = |run: Run<'a>| {
        run.first().copied().filter(|first| {
            let mut classes = first.compound.iter().filter_map(|simple| simple.as_pseudo()).filter(|it| !it.is_element);
            classes.any(|pseudo| match unprefixed(pseudo.name) {
                "root" => true,
                name => stays_first && matches!(name, "scope" | "host" | "host-context"),
            })
        })
    };
    Ok(Some(match (root_of(left), root_of(right)) {
        (None, None) => (left, right),
        // Old releases moved the root to the other run, where newer ones copy it.
        (Some(root), None) => (&left[usize::from(!stays_first)..], concat(cx, &[root], right)?),
        (None, Some(root)) => (concat(cx, &[root], left)?, &right[usize::from(!stays_first)..]),
        (Some(first), Some(second)) => {
            let Some(compound) = unify_parents(cx, first, second)? else { return Ok(None) };
            let rooted = |run: Run<'a>| concat(cx, &[Component { compound, ..run[0] }], &run[1..]);
            (rooted(left)?, rooted(right)?)
        }
    }))
}

/// Splits at descendant combinators. Nothing may come between the components of a group.
fn groups<'a>(run: Run<'a>) -> impl Iterator<Item = Run<'a>> {
    run.split_inclusive(|component| component.combinators.is_empty())
}

/// Writes the groups that both runs have once, and what lies between them in both orders.
fn interleave<'a>(cx: &Context<'a>, mut left: Run<'a>, mut right: Run<'a>) -> Result<Vec<Choice<'a>>> {
    let both_orders = |first: Run<'a>, second: Run<'a>| -> Result<Choice<'a>> {
        Ok(match (first, second) {
            ([], []) => vec![],
            (only, []) | ([], only) => vec![only],
            _ => vec![concat(cx, first, second)?, concat(cx, second, first)?],
        })
    };
    let mut choices = Vec::new();
    for common in common_groups(cx, &groups(right).collect::<Vec<_>>(), &groups(left).collect::<Vec<_>>())? {
        let take_before = |run: &mut Run<'a>| {
            let length = groups(run).take_while(|group| !parents_cover(cx, group, common)).map(<[_]>::len).sum();
            let (before, rest) = run.split_at(length);
            *run = &rest[groups(rest).next().map_or(0, <[_]>::len)..];
            before
        };
        choices.extend([both_orders(take_before(&mut left), take_before(&mut right))?, vec![common]]);
    }
    choices.push(both_orders(left, right)?);
    Ok(choices)
}

/// The longest common subsequence, where two groups are common if one group can stand for both.
fn common_groups<'a>(cx: &Context<'a>, rows: &[Run<'a>], columns: &[Run<'a>]) -> Result<Vec<Run<'a>>> {
    let width = columns.len() + 1;
    let cells = (rows.len() + 1).saturating_mul(width);
    cx.check_room(cells.saturating_mul(size_of::<(usize, Option<Run>)>()))?;
    cx.charge_work(cells.saturating_mul(SELECTOR_WORK))?;
    let mut table = vec![(0_usize, None); cells];
    for (row, &first) in rows.iter().enumerate() {
        for (column, &second) in columns.iter().enumerate() {
            let at = (row + 1) * width + column + 1;
            table[at] = match merge_groups(cx, first, second)? {
                Some(group) => (table[at - width - 1].0 + 1, Some(group)),
                None => (table[at - 1].0.max(table[at - width].0), None),
            };
        }
    }
    let (mut at, mut common) = (cells - 1, Vec::new());
    while table[at].0 > 0 {
        common.extend(table[at].1);
        at -= match table[at].1 {
            Some(_) => width + 1,
            None if table[at - 1].0 > table[at - width].0 => 1,
            None => width,
        };
    }
    common.reverse();
    Ok(common)
}

fn merge_groups<'a>(cx: &Context<'a>, first: Run<'a>, second: Run<'a>) -> Result<Option<Run<'a>>> {
    if first == second {
        return Ok(Some(first));
    }
    if parents_cover(cx, first, second) {
        return Ok(Some(second));
    }
    if parents_cover(cx, second, first) {
        return Ok(Some(first));
    }
    // Groups that name the same ID or pseudo-element describe the same element.
    let pair = [ComplexSelector::new(first), ComplexSelector::new(second)];
    let mut is_shared = false;
    for unique in pair[0].simples().filter(|simple| matches!(simple, Simple::Id(_)) || simple.is_pseudo_element()) {
        cx.charge_work(pair[1].size())?;
        is_shared |= pair[1].simples().any(|simple| simple == unique);
    }
    let unified = if is_shared { unify_complex(cx, &pair)? } else { None };
    Ok(if let Some([only]) = unified.as_deref() { Some(only.components) } else { None })
}
