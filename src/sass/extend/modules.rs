//! Carries extensions from each module to the modules that it uses.

use rustc_hash::FxHashMap;

use super::trim::SourceSpecificity;
use super::untouched::Filter;
use super::{ExtendError, ExtensionStore, Result};
use crate::diagnostics::Error;
use crate::sass::selector::SimpleSelector;
use crate::sass::value::Context;

/// Applies extensions across modules, and fails if a mandatory one finds its target in no module that it can reach.
///
/// Each store comes before those of the modules that it uses, and `upstream[i]` holds the positions of the modules that
/// module `i` uses directly.
pub fn extend_modules<'a>(cx: &Context<'a>, stores: &mut [ExtensionStore<'a>], upstream: &[Vec<usize>]) -> Result<()> {
    if stores.iter().all(ExtensionStore::is_empty) {
        return Ok(());
    }
    let reach = Reach::new(cx, stores, upstream)?;
    let unsatisfied = first_unsatisfied(stores, &reach);
    let mut sources = SourceSpecificity::default();
    let mut downstream = vec![Vec::new(); stores.len()];
    for module in 0..stores.len() {
        let (earlier, rest) = stores.split_at_mut(module);
        let store = &mut rest[0];
        if !downstream[module].is_empty() {
            if reach.has_own_targets[module] {
                store.index_rules(cx)?;
            }
            let users = downstream[module].iter().map(|&user: &usize| &earlier[user].extensions);
            cx.charge_work(users.clone().map(|extensions| extensions.target_count() * 16).sum())?;
            let inherited = users.flat_map(|extensions| extensions.iter());
            let inherited = inherited.filter(|&(target, _)| !target.is_private() && reach.mentions(module, target));
            // One table serves all modules, since its keys are addresses.
            sources.extend(&store.sources);
            std::mem::swap(&mut store.sources, &mut sources);
            let outcome = store.inherit(cx, inherited);
            std::mem::swap(&mut store.sources, &mut sources);
            outcome?;
        } else if stores_used(upstream, module).next().is_some() {
            sources.extend(&store.sources);
        }
        store.settle(cx)?;
        if !store.is_empty() {
            stores_used(upstream, module).for_each(|used| downstream[used].push(module));
        }
    }
    unsatisfied.map_or(Ok(()), Err)
}

fn stores_used(upstream: &[Vec<usize>], module: usize) -> impl Iterator<Item = usize> {
    upstream.get(module).into_iter().flatten().copied()
}

fn first_unsatisfied<'a>(stores: &[ExtensionStore<'a>], reach: &Reach<'a>) -> Option<ExtendError> {
    stores.iter().enumerate().find_map(|(module, store)| {
        let mut missing = store.extensions.iter().filter(|&(target, _)| !reach.styles(module, target));
        missing.find_map(|(target, _)| {
            let place = *store.mandatory.get(target)?;
            let error = Error::reference(format!("The target selector was not found: no rule in reach has `{target}`"))
                .with_help(format!("write `@extend {target} !optional` if it may be missing"));
            Some(ExtendError::at(place, error))
        })
    })
}

/// Which targets each module can reach, in itself or upstream. Extensions are carried only towards their targets.
struct Reach<'a> {
    targets: FxHashMap<SimpleSelector<'a>, usize>,
    /// For each module, a row of bit sets over the targets.
    rows: Vec<Vec<Word>>,
    has_own_targets: Vec<bool>,
}

#[derive(Clone, Copy, Default)]
struct Word {
    in_rule: u64,
    in_rule_or_extender: u64,
}

impl<'a> Reach<'a> {
    fn new(cx: &Context<'a>, stores: &[ExtensionStore<'a>], upstream: &[Vec<usize>]) -> Result<Self> {
        let (mut targets, mut wanted) = (FxHashMap::default(), Filter::default());
        for (target, _) in stores.iter().flat_map(|store| store.extensions.iter()) {
            let next = targets.len();
            targets.entry(target).or_insert(next);
            wanted.add(target);
        }
        let mut public = vec![0; targets.len().div_ceil(64)];
        targets.iter().for_each(|(target, bit)| public[bit / 64] |= u64::from(!target.is_private()) << (bit % 64));
        cx.check_room(stores.len().saturating_mul(public.len() * size_of::<Word>()))?;
        let mut rows = vec![Vec::<Word>::new(); stores.len()];
        let mut has_own_targets = vec![false; stores.len()];
        for (module, store) in stores.iter().enumerate().rev() {
            let mut row = vec![Word::default(); public.len()];
            let visited = store.visit_simples(&wanted, |simple, is_in_rule| {
                if let Some(bit) = targets.get(simple) {
                    has_own_targets[module] = true;
                    row[bit / 64].in_rule |= u64::from(is_in_rule) << (bit % 64);
                    row[bit / 64].in_rule_or_extender |= 1 << (bit % 64);
                }
            });
            cx.charge_work(visited * 32 + stores_used(upstream, module).count() * row.len())?;
            for used in stores_used(upstream, module) {
                for ((word, theirs), public) in row.iter_mut().zip(&rows[used]).zip(&public) {
                    word.in_rule |= theirs.in_rule & public;
                    word.in_rule_or_extender |= theirs.in_rule_or_extender & public;
                }
            }
            rows[module] = row;
        }
        Ok(Self { targets, rows, has_own_targets })
    }

    fn has(&self, module: usize, target: SimpleSelector<'a>, set: impl Fn(Word) -> u64) -> bool {
        self.targets.get(target).is_some_and(|bit| set(self.rows[module][bit / 64]) >> (bit % 64) & 1 == 1)
    }

    fn styles(&self, module: usize, target: SimpleSelector<'a>) -> bool {
        self.has(module, target, |word| word.in_rule)
    }

    fn mentions(&self, module: usize, target: SimpleSelector<'a>) -> bool {
        self.has(module, target, |word| word.in_rule_or_extender)
    }
}
