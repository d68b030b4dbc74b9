//! Drops the generated selectors that others in the same list make redundant.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::diagnostics::Result;
use crate::sass::release::Change;
use crate::sass::selector::{ComplexSelector, Component, SELECTOR_WORK, Simple, SimpleSelector};
use crate::sass::value::Context;

/// Sass leaves longer lists as they are, since trimming compares every pair.
pub(super) const MAX_TRIMMED: usize = 100;

/// [`MAX_TRIMMED`], in the releases that have a limit.
pub(super) fn longest_trimmed(cx: &Context) -> usize {
    if cx.release.has(Change::LongListsTrimmed) { usize::MAX } else { MAX_TRIMMED }
}

/// The complex selectors that rules were written with, by address. They are never trimmed: the first law of `@extend`.
#[derive(Clone, Default)]
pub(super) struct Originals<'a>(FxHashSet<(*const Component<'a>, usize)>);

impl<'a> Originals<'a> {
    pub fn insert(&mut self, complex: ComplexSelector<'a>) {
        self.0.insert((complex.components.as_ptr(), complex.components.len()));
    }

    pub fn contains(&self, complex: ComplexSelector<'a>) -> bool {
        self.0.contains(&(complex.components.as_ptr(), complex.components.len()))
    }
}

/// The specificity of the extender that each simple selector comes from, by address. A selector generated from one is
/// trimmed only in favour of one at least as specific: the second law of `@extend`.
pub(super) type SourceSpecificity<'a> = FxHashMap<*const Simple<'a>, u64>;

/// A selector, with Bloom filters that settle most comparisons.
#[derive(Clone, Copy)]
struct Candidate<'a> {
    complex: ComplexSelector<'a>,
    specificity: u64,
    /// The names that any subselector must mention.
    required: u128,
    mentioned: u128,
}

impl<'a> Candidate<'a> {
    fn new(complex: ComplexSelector<'a>) -> Self {
        let bits = |simple: SimpleSelector| match simple {
            Simple::Class(name) | Simple::Id(name) | Simple::Placeholder(name) => {
                let hash = FxBuildHasher.hash_one(name);
                1_u128 << (hash % 128) | 1 << (hash / 128 % 128)
            }
            _ => 0,
        };
        let required = complex.simples().fold(0, |required, simple| required | bits(simple));
        let mut mentioned = required;
        for (_, list) in complex.simples().filter_map(Simple::as_selector_pseudo) {
            list.complexes().iter().for_each(|inner| inner.visit_simples(&mut |simple| mentioned |= bits(simple)));
        }
        Self { complex, specificity: complex.specificity(), required, mentioned }
    }
}

/// Selectors of which none is a superselector of another, so that trimming would leave them all.
#[derive(Clone, Default)]
pub(super) struct Antichain<'a>(Vec<Candidate<'a>>);

impl<'a> Antichain<'a> {
    /// `None` if the result would not be an antichain, or would be too long for that to matter.
    pub fn with(mut self, cx: &Context<'a>, complexes: &[ComplexSelector<'a>]) -> Option<Self> {
        let covers = |wide: &Candidate<'a>, narrow: &Candidate<'a>| {
            wide.required & !narrow.mentioned == 0
                && (wide.complex == narrow.complex || wide.complex.is_superselector(cx, narrow.complex))
        };
        for new in complexes.iter().copied().map(Candidate::new) {
            if self.0.len() == longest_trimmed(cx) || self.0.iter().any(|old| covers(old, &new) || covers(&new, old)) {
                return None;
            }
            self.0.push(new);
        }
        Some(self)
    }
}

/// Of two equal selectors, the first is kept.
pub(super) fn trim<'a>(
    cx: &Context<'a>,
    complexes: Vec<ComplexSelector<'a>>,
    sources: &SourceSpecificity<'a>,
    is_original: impl Fn(ComplexSelector<'a>) -> bool,
) -> Result<Vec<ComplexSelector<'a>>> {
    if !(2..=longest_trimmed(cx)).contains(&complexes.len()) {
        return Ok(complexes);
    }
    let candidates: Vec<_> = complexes.into_iter().map(Candidate::new).collect();
    let mut kept = VecDeque::<&Candidate>::with_capacity(candidates.len());
    let mut original_count = 0;
    for (position, candidate) in candidates.iter().enumerate().rev() {
        let complex = candidate.complex;
        let is_related = |other: &Candidate| other.required & !candidate.mentioned == 0;
        // Most selectors can be neither equal to nor covered by any other, which one tight loop shows.
        let is_alone = candidates.iter().filter(|other| is_related(other)).count() == 1;
        if is_original(complex) {
            let is_same = |other: &&Candidate| is_related(other) && other.complex == complex;
            let searched = if is_alone { 0 } else { original_count };
            let twin = kept.iter().take(searched).position(is_same).and_then(|at| kept.remove(at));
            original_count += usize::from(twin.is_none());
            kept.push_front(twin.unwrap_or(candidate));
        } else if is_alone {
            kept.push_front(candidate);
        } else {
            let floor = complex.simples().filter_map(|simple| sources.get(&std::ptr::from_ref(simple))).max();
            let covers = |other: &Candidate| {
                is_related(other)
                    && floor.is_none_or(|&floor| other.specificity >= floor)
                    && other.complex.is_superselector(cx, complex)
            };
            if !kept.iter().copied().chain(&candidates[..position]).any(covers) {
                kept.push_front(candidate);
            }
        }
        cx.charge_work(SELECTOR_WORK + 4 * (candidates.len() + complex.size()))?;
    }
    Ok(kept.into_iter().map(|candidate| candidate.complex).collect())
}
