//! Intersection: selectors that match just the elements that several selectors all match.

use smallvec::SmallVec;

use super::simple::QualifiedName;
use super::{Combinator, ComplexSelector, Component, SELECTOR_WORK, SelectorList, Simple, SimpleSelector, weave};
use crate::diagnostics::Result;
use crate::sass::release::Change;
use crate::sass::value::Context;

type Simples<'a> = SmallVec<[SimpleSelector<'a>; 8]>;

impl<'a> SelectorList<'a> {
    /// `None` if no element can match both.
    pub fn unify(self, cx: &Context<'a>, other: Self) -> Result<Option<Self>> {
        let mut results = Vec::new();
        for &left in self.0 {
            for &right in other.0 {
                for complex in unify_complex(cx, &[left, right])?.into_iter().flatten() {
                    results.push(complex.charge(cx)?);
                }
            }
        }
        if results.is_empty() { Ok(None) } else { Self::new(cx, &results).map(Some) }
    }
}

/// `None` if the subjects of the selectors exclude each other. The list is empty if their ancestors do.
pub fn unify_complex<'a>(
    cx: &Context<'a>,
    complexes: &[ComplexSelector<'a>],
) -> Result<Option<Vec<ComplexSelector<'a>>>> {
    if complexes.len() == 1 {
        return Ok(Some(complexes.to_vec()));
    }
    let mut leading: &[Combinator] = &[];
    let mut subject = Component { compound: &[], combinators: &[] };
    let mut ancestries = SmallVec::<[ComplexSelector; 4]>::new();
    for &complex in complexes {
        cx.charge_work((1 + complex.components.len()) * SELECTOR_WORK)?;
        let Some((last, parents)) = complex.components.split_last() else { return Ok(None) };
        if complex.is_useless()
            || parents.is_empty() && !agree(&mut leading, complex.leading)
            || !agree(&mut subject.combinators, last.combinators)
        {
            return Ok(None);
        }
        subject.compound = match subject.compound {
            [] => last.compound,
            so_far => match unify_compound(cx, so_far, last.compound)? {
                Some(unified) => unified,
                None => return Ok(None),
            },
        };
        if !parents.is_empty() {
            ancestries.push(ComplexSelector { components: parents, ..complex });
        }
    }
    let line_break = complexes.iter().any(|complex| complex.line_break);
    let subject = ComplexSelector { leading, components: cx.copy_slice(&[subject])?, line_break };
    match ancestries.last_mut() {
        Some(last) => *last = last.followed_by(cx, subject)?,
        None => ancestries.push(subject),
    }
    weave(cx, &ancestries, false).map(Some)
}

/// Takes `new` as the combinator in a place, unless another is already there.
pub(super) fn agree<'a>(chosen: &mut &'a [Combinator], new: &'a [Combinator]) -> bool {
    if chosen.is_empty() {
        *chosen = new;
    }
    new.is_empty() || *chosen == new
}

pub(super) fn unify_compound<'a>(
    cx: &Context<'a>,
    left: &[SimpleSelector<'a>],
    right: &[SimpleSelector<'a>],
) -> Result<Option<&'a [SimpleSelector<'a>]>> {
    let mut unified = Simples::from_slice(left);
    // Pseudo-classes after a pseudo-element apply to the pseudo-element, so they must stay after it.
    let mut of_pseudo_element = Simples::new();
    let mut is_past_element = false;
    for &simple in right {
        let part = if is_past_element && simple.as_pseudo().is_some() { &mut of_pseudo_element } else { &mut unified };
        cx.charge_work((1 + part.len()) * SELECTOR_WORK)?;
        if add_simple(cx, part, simple).is_none() {
            return Ok(None);
        }
        is_past_element |= simple.is_pseudo_element() && cx.release.has(Change::UnificationOrder);
    }
    unified.extend(of_pseudo_element);
    cx.copy_slice(&unified).map(Some)
}

fn is_host(cx: &Context, simple: &Simple) -> bool {
    cx.release.has(Change::HostUnification)
        && matches!(simple, Simple::Pseudo(pseudo) if !pseudo.is_element && matches!(pseudo.name, "host" | "host-context"))
}

/// Narrows `compound` by `simple`, or gives `None` if nothing would match.
fn add_simple<'a>(cx: &Context<'a>, compound: &mut Simples<'a>, simple: SimpleSelector<'a>) -> Option<()> {
    match *simple {
        Simple::Element(element) => return add_element(cx, compound, simple, element),
        Simple::Id(_) if compound.iter().any(|&other| matches!(other, Simple::Id(_)) && other != simple) => {
            return None;
        }
        // A shadow host is outside the tree that other selectors see, unless their arguments may name it.
        Simple::Pseudo(pseudo)
            if matches!(pseudo.name, "host" | "host-context") && cx.release.has(Change::HostUnification) =>
        {
            let may_match_host = |other: &SimpleSelector| {
                other
                    .as_pseudo()
                    .is_some_and(|other| other.selector.is_some() || other.name == "host" && !other.is_element)
            };
            compound.iter().all(may_match_host).then_some(())?;
        }
        _ => {
            if let [only] = compound[..]
                && (only.is_universal() || is_host(cx, only))
            {
                compound[0] = simple;
                return add_simple(cx, compound, only);
            }
        }
    }
    if compound.contains(&simple) {
        return Some(());
    }
    if simple.as_pseudo().is_none() {
        let first_pseudo = compound.iter().position(|other| other.as_pseudo().is_some());
        compound.insert(first_pseudo.unwrap_or(compound.len()), simple);
    } else if !compound.iter().any(|other| other.is_pseudo_element()) {
        compound.push(simple);
    } else if simple.is_pseudo_element() {
        return None;
    } else {
        // Dart Sass repeats a pseudo-class before each pseudo-element.
        let preceded =
            |&other: &SimpleSelector<'a>| other.is_pseudo_element().then_some(simple).into_iter().chain([other]);
        *compound = compound.iter().flat_map(preceded).collect();
    }
    Some(())
}

fn add_element<'a>(
    cx: &Context<'a>,
    compound: &mut Simples<'a>,
    simple: SimpleSelector<'a>,
    element: &QualifiedName<'a>,
) -> Option<()> {
    fn narrower<T: PartialEq>(left: T, right: T, wildcard: T) -> Option<T> {
        if left == right || right == wildcard { Some(left) } else { (left == wildcard).then_some(right) }
    }
    match compound[..] {
        [Simple::Element(other), ..] => {
            let namespace = narrower(element.namespace, other.namespace, Some("*"))?;
            let name = narrower(element.name, other.name, "*")?;
            compound[0] = cx.alloc(Simple::Element(cx.alloc(QualifiedName { namespace, name })));
        }
        [only] if simple.is_universal() && is_host(cx, only) => return None,
        [_, ..] if simple.is_universal() && matches!(element.namespace, None | Some("*")) => {}
        _ => compound.insert(0, simple),
    }
    Some(())
}
