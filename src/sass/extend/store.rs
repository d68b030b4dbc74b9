//! The style rules and extensions of one module.

use std::cell::Cell;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::extension::{Extension, Extensions};
use super::long_list::LongList;
use super::rewrite::{Mode, Rewriter};
use super::trim::{Antichain, MAX_TRIMMED, Originals, SourceSpecificity, longest_trimmed};
use super::untouched::{Filter, Mention, Untouched, hash_of};
use super::{MediaContext, Result, RuleSelector};
use crate::sass::place::Place;
use crate::sass::release::Change;
use crate::sass::selector::{ComplexSelector, SELECTOR_WORK, SelectorList, SimpleSelector};
use crate::sass::value::Context;

/// The memory that an extension takes, with its entries in the tables.
const EXTENSION_BYTES: usize = 3 * size_of::<Extension>();

/// A rule that is extended this often is likely to go on growing, so it is tried as a [`LongList`].
const OFTEN: u8 = 4;

#[derive(Clone, Copy)]
struct Rule<'a> {
    selector: RuleSelector<'a>,
    media: MediaContext,
    place: Place,
    times_extended: u8,
    /// The only entry of the index that leads to the rule, in a copy made as before [`Change::CopiedRulesExtended`].
    only_entry: Option<u32>,
}

/// What the store knows of one simple selector.
#[derive(Clone, Default)]
struct Mentions {
    /// The rules that have it, with repeats and in no order. Until it is sought, the untouched ones are missing.
    rules: SmallVec<[u32; 4]>,
    /// The positions in `own_extensions` of the extenders that have it.
    extenders: SmallVec<[u32; 4]>,
    is_target: bool,
    is_sought: bool,
}

#[derive(Clone, Default)]
pub struct ExtensionStore<'a> {
    rules: Vec<Rule<'a>>,
    /// How many of the rules are in `mentions` and `originals`. None is, until there is an extension.
    indexed_rules: usize,
    mentions: Index<'a>,
    originals: Originals<'a>,
    /// The true selectors of the rules whose cells are out of date, by the rules' positions.
    long_lists: FxHashMap<u32, LongList<'a>>,
    /// The same rules, by the address of the list in their cell.
    stale_lists: FxHashMap<*const ComplexSelector<'a>, u32>,
    pub(super) extensions: Extensions<'a>,
    own_extensions: Vec<Extension<'a>>,
    pub(super) sources: SourceSpecificity<'a>,
    /// The first `@extend` without `!optional` of each target.
    pub(super) mandatory: FxHashMap<SimpleSelector<'a>, Place>,
}

#[derive(Clone, Default)]
struct Index<'a> {
    positions: FxHashMap<SimpleSelector<'a>, u32>,
    entries: Vec<Mentions>,
    untouched: Untouched<'a>,
    /// The simple selectors that have been sought. A rule that may have one does not count as untouched.
    sought: Filter,
}

impl<'a> Index<'a> {
    /// [`Self::seek`], unless no rule and no extender has the simple selector.
    fn seek_if_present(&mut self, cx: &Context<'a>, simple: SimpleSelector<'a>) -> Result<Option<&Mentions>> {
        let mut is_present = self.positions.contains_key(simple);
        if !is_present {
            cx.charge_work(8 * self.untouched.find(simple, |_| is_present = true))?;
        }
        let mentions = if is_present { Some(&*self.seek(cx, simple)?) } else { None };
        Ok(mentions.filter(|it| !it.rules.is_empty() || !it.extenders.is_empty()))
    }

    #[inline]
    fn position(&mut self, simple: SimpleSelector<'a>) -> usize {
        *self.positions.entry(simple).or_insert_with(|| {
            self.entries.push(Mentions::default());
            self.entries.len() as u32 - 1
        }) as usize
    }

    #[inline]
    fn entry(&mut self, simple: SimpleSelector<'a>) -> &mut Mentions {
        let position = self.position(simple);
        &mut self.entries[position]
    }

    /// The entry, with all of its rules from now on.
    fn seek(&mut self, cx: &Context<'a>, simple: SimpleSelector<'a>) -> Result<&mut Mentions> {
        let position = self.position(simple);
        let mentions = &mut self.entries[position];
        if !std::mem::replace(&mut mentions.is_sought, true) {
            self.sought.add(simple);
            cx.charge_work(8 * self.untouched.find(simple, |rule| mentions.add_rule(rule)))?;
        }
        Ok(mentions)
    }

    /// Adds a rule if it is sure to be untouched, and tells whether it was.
    fn add_untouched(&mut self, cx: &Context<'a>, rule: u32, list: SelectorList<'a>) -> Result<bool> {
        let (mentions, mut may_be_sought) = (&mut self.untouched.mentions, false);
        let before = mentions.len();
        for complex in list.complexes() {
            complex.visit_simples(&mut |simple| {
                let hash = hash_of(simple);
                may_be_sought |= self.sought.may_have(hash);
                mentions.push(Mention { simple, hash, rule });
            });
        }
        let count = mentions.len() - before;
        if may_be_sought {
            mentions.truncate(before);
        } else {
            cx.charge_work(count * SELECTOR_WORK)?;
            cx.charge_memory(count * size_of::<Mention>())?;
        }
        Ok(!may_be_sought)
    }

    fn add_rule<'c>(
        &mut self,
        cx: &Context<'a>,
        rule: u32,
        complexes: impl IntoIterator<Item = &'c ComplexSelector<'a>>,
    ) -> Result<()>
    where
        'a: 'c,
    {
        for complex in complexes {
            cx.charge_work(8 * complex.size())?;
            complex.visit_simples(&mut |simple| self.entry(simple).add_rule(rule));
        }
        Ok(())
    }
}

impl Mentions {
    #[inline]
    fn add_rule(&mut self, rule: u32) {
        if self.rules.last() == Some(&rule) {
            return;
        }
        // Repeats are cleared out before the list grows, which bounds it by the number of rules.
        if self.rules.len() == self.rules.capacity() {
            self.rules.sort_unstable();
            self.rules.dedup();
            self.rules.reserve(self.rules.len());
        }
        self.rules.push(rule);
    }
}

impl<'a> ExtensionStore<'a> {
    /// Whether there are no extensions.
    pub fn is_empty(&self) -> bool {
        self.extensions.is_empty()
    }

    /// Adds a style rule, and applies the extensions so far to it.
    #[inline]
    pub fn add_selector(
        &mut self,
        cx: &Context<'a>,
        list: SelectorList<'a>,
        media: MediaContext,
        place: Place,
    ) -> Result<RuleSelector<'a>> {
        cx.charge_memory(size_of::<Rule>())?;
        let rule = Rule { selector: cx.alloc(Cell::new(list)), media, place, times_extended: 0, only_entry: None };
        self.rules.push(rule);
        if !self.is_empty() {
            self.index_rules(cx).map_err(|fault| fault.or_at(place))?;
        }
        Ok(rule.selector)
    }

    /// Adds `extender { @extend target }`, and applies it to the rules and extensions so far.
    pub fn add_extension(
        &mut self,
        cx: &Context<'a>,
        extender: SelectorList<'a>,
        target: SimpleSelector<'a>,
        is_optional: bool,
        media: MediaContext,
        place: Place,
    ) -> Result<()> {
        let extension = |extender| Extension { extender, target, media, is_optional, place };
        let extenders = match self.stale_lists.get(&extender.complexes().as_ptr()) {
            Some(rule) => &self.long_lists[rule].to_vec(),
            None => extender.complexes(),
        };
        let keeps_bogus = !cx.release.has(Change::BogusSelectorsDropped);
        let extensions =
            extenders.iter().copied().filter(|complex| keeps_bogus || !complex.is_useless()).map(extension);
        self.add_extensions(cx, target, extensions).map_err(|fault| fault.or_at(place))
    }

    fn add_extensions(
        &mut self,
        cx: &Context<'a>,
        target: SimpleSelector<'a>,
        extensions: impl Iterator<Item = Extension<'a>>,
    ) -> Result<()> {
        self.index_rules(cx)?;
        self.extensions.add_target(target);
        let mentions = self.mentions.seek(cx, target)?;
        mentions.is_target = true;
        let (is_in_rule, is_in_extender) = (!mentions.rules.is_empty(), !mentions.extenders.is_empty());
        let mut new = Extensions::default();
        for extension in extensions {
            cx.charge_work(4 * (SELECTOR_WORK + extension.extender.size()))?;
            if !extension.is_optional {
                self.mandatory.entry(target).or_insert(extension.place);
            }
            if self.extensions.merge(extension)?.is_some() {
                continue;
            }
            let (position, specificity) = (self.add_own(cx, extension)?, extension.extender.specificity());
            extension.extender.visit_simples(&mut |simple| {
                self.mentions.entry(simple).extenders.push(position);
                self.sources.entry(simple).or_insert(specificity);
            });
            if is_in_rule || is_in_extender {
                new.set(extension);
            }
        }
        if new.is_empty() {
            return Ok(());
        }
        if is_in_extender {
            let extenders = self.mentions.entry(target).extenders.to_vec();
            for derived in self.extend_extenders(cx, &extenders, &new)? {
                new.set(derived);
            }
        }
        self.extend_rules(cx, &new)
    }

    fn add_own(&mut self, cx: &Context<'a>, extension: Extension<'a>) -> Result<u32> {
        cx.charge_memory(EXTENSION_BYTES + 4 * extension.extender.size())?;
        self.own_extensions.push(extension);
        Ok(self.own_extensions.len() as u32 - 1)
    }

    /// Brings the index up to date, and extends the rules that are new to it.
    pub(super) fn index_rules(&mut self, cx: &Context<'a>) -> Result<()> {
        let mut found = SmallVec::<[usize; 16]>::new();
        while let Some(&rule) = self.rules.get(self.indexed_rules) {
            let (position, list) = (self.indexed_rules as u32, rule.selector.get());
            self.indexed_rules += 1;
            if !list.is_invisible(!cx.release.has(Change::BogusSelectorsDropped)) {
                list.complexes().iter().for_each(|&complex| self.originals.insert(complex));
            }
            // The order of the entries shows in the copies that old releases made.
            if cx.release.has(Change::CopiedRulesExtended) && self.mentions.add_untouched(cx, position, list)? {
                continue;
            }
            found.clear();
            for complex in list.complexes() {
                complex.visit_simples(&mut |simple| found.push(self.mentions.position(simple)));
            }
            cx.charge_work(found.len() * SELECTOR_WORK)?;
            if found.iter().any(|&at| self.mentions.entries[at].is_target) {
                let Self { extensions, originals, sources, .. } = self;
                let mut rewriter = Rewriter::new(cx, extensions, originals, sources, rule.media, Mode::Rule);
                rule.selector.set(rewriter.list(list)?.unwrap_or(list));
                self.mentions.add_rule(cx, position, rule.selector.get().complexes())?;
            } else {
                found.iter().for_each(|&at| self.mentions.entries[at].add_rule(position));
            }
        }
        Ok(())
    }

    /// Makes extension transitive: if an extender contains a target of `new`, extending it gives more extenders for its
    /// own target. Those whose target is in `new` close a cycle, and are returned to be applied along with `new`.
    fn extend_extenders(
        &mut self,
        cx: &Context<'a>,
        positions: &[u32],
        new: &Extensions<'a>,
    ) -> Result<Vec<Extension<'a>>> {
        let mut cyclic = Vec::new();
        for &position in positions {
            let old = self.own_extensions[position as usize];
            let Self { originals, sources, .. } = self;
            let mut rewriter = Rewriter::new(cx, new, originals, sources, old.media, Mode::Rule);
            let Some(extenders) = rewriter.complex(old.extender)? else { continue };
            for &extender in &extenders[usize::from(extenders.first() == Some(&old.extender))..] {
                let derived = Extension { extender, ..old };
                if self.extensions.merge(derived)?.is_none() {
                    let position = self.add_own(cx, derived)?;
                    extender.simples().for_each(|simple| self.mentions.entry(simple).extenders.push(position));
                    cyclic.extend(new.of(old.target).map(|_| derived));
                }
            }
        }
        Ok(cyclic)
    }

    fn extend_rules(&mut self, cx: &Context<'a>, new: &Extensions<'a>) -> Result<()> {
        let mut positions = Vec::new();
        for &entry in new.iter().filter_map(|(target, _)| self.mentions.positions.get(target)) {
            let is_reached = |&rule: &u32| self.rules[rule as usize].only_entry.is_none_or(|only| only == entry);
            positions.extend(self.mentions.entries[entry as usize].rules.iter().copied().filter(is_reached));
        }
        positions.sort_unstable();
        positions.dedup();
        for position in positions {
            let place = self.rules[position as usize].place;
            self.extend_rule(cx, position, new).map_err(|fault| fault.or_at(place))?;
        }
        Ok(())
    }

    fn extend_rule(&mut self, cx: &Context<'a>, position: u32, new: &Extensions<'a>) -> Result<()> {
        let rule = &mut self.rules[position as usize];
        (rule.times_extended, rule.only_entry) = (rule.times_extended.saturating_add(1), None);
        let Rule { selector, media, times_extended, .. } = *rule;
        let Self { originals, sources, .. } = self;
        let mut rewriter = Rewriter::new(cx, new, originals, sources, media, Mode::Rule);
        let complexes = selector.get().complexes();
        let is_in_place = complexes.len() > longest_trimmed(cx)
            || self.long_lists.contains_key(&position)
            || times_extended == OFTEN && Antichain::default().with(cx, complexes).is_some();
        if !is_in_place {
            let Some(extended) = rewriter.list(selector.get())? else { return Ok(()) };
            selector.set(extended);
            // The old selectors have been indexed.
            let is_new = |new: &&ComplexSelector| {
                !complexes.iter().take(MAX_TRIMMED).any(|old| std::ptr::eq(old.components, new.components))
            };
            return self.mentions.add_rule(cx, position, extended.complexes().iter().filter(is_new));
        }
        let long_list = match self.long_lists.entry(position) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                // The list is copied, because `stale_lists` identifies the rule by the list's address.
                selector.set(SelectorList::new(cx, complexes)?);
                self.stale_lists.insert(selector.get().complexes().as_ptr(), position);
                entry.insert(LongList::new(cx, complexes)?)
            }
        };
        self.mentions.add_rule(cx, position, &long_list.extend(&mut rewriter)?)?;
        if long_list.needs_trimming(cx) {
            let stale = selector.replace(rewriter.trimmed(long_list.to_vec())?);
            self.stale_lists.remove(&stale.complexes().as_ptr());
            self.long_lists.remove(&position);
        }
        Ok(())
    }

    /// Takes in the extensions of the modules that use this one, and applies them.
    pub(super) fn inherit<'e>(
        &mut self,
        cx: &Context<'a>,
        inherited: impl Iterator<Item = (SimpleSelector<'a>, &'e [Extension<'a>])>,
    ) -> Result<()>
    where
        'a: 'e,
    {
        let (mut new, mut extenders) = (Extensions::default(), Vec::new());
        for (target, extensions) in inherited {
            let mentions = self.mentions.seek_if_present(cx, target)?;
            extenders.extend(mentions.iter().flat_map(|mentions| &mentions.extenders));
            for &extension in extensions {
                cx.charge_work(4 * (SELECTOR_WORK + extension.extender.size()))?;
                let merged = self.extensions.merge(extension)?;
                cx.charge_memory(if merged.is_none() { EXTENSION_BYTES } else { 0 })?;
                if mentions.is_some() {
                    new.set(merged.unwrap_or(extension));
                }
            }
        }
        self.extend_extenders(cx, &extenders, &new)?;
        self.extend_rules(cx, &new)
    }

    /// Visits at least once each simple selector of a rule or an extender that is `wanted`, and says whether a rule has
    /// it. It tells how many it looked at.
    pub(super) fn visit_simples(&self, wanted: &Filter, mut visit: impl FnMut(SimpleSelector<'a>, bool)) -> usize {
        let untouched = &self.mentions.untouched.mentions;
        let mut count = untouched.len() + self.mentions.entries.len();
        untouched.iter().filter(|it| wanted.may_have(it.hash)).for_each(|mention| visit(mention.simple, true));
        for (simple, &position) in &self.mentions.positions {
            let Mentions { rules, extenders, .. } = &self.mentions.entries[position as usize];
            if !rules.is_empty() || !extenders.is_empty() {
                visit(simple, !rules.is_empty());
            }
        }
        for complex in self.rules[self.indexed_rules..].iter().flat_map(|rule| rule.selector.get().complexes()) {
            complex.visit_simples(&mut |simple| {
                count += 1;
                if wanted.may_have(hash_of(simple)) {
                    visit(simple, true);
                }
            });
        }
        count
    }

    /// Brings every rule's cell up to date.
    pub(super) fn settle(&mut self, cx: &Context<'a>) -> Result<()> {
        self.stale_lists.clear();
        for (position, list) in self.long_lists.drain() {
            self.rules[position as usize].selector.set(SelectorList::new(cx, &list.to_vec())?);
        }
        Ok(())
    }

    /// A copy whose rules can be extended without changing these, and the new cell for each old one.
    pub fn duplicate(&self, cx: &Context<'a>) -> (Self, FxHashMap<*const Cell<SelectorList<'a>>, RuleSelector<'a>>) {
        let mut copy = self.clone();
        let mut cells = FxHashMap::with_capacity_and_hasher(self.rules.len(), Default::default());
        for rule in &mut copy.rules {
            let cell = cx.alloc(rule.selector.clone());
            cells.insert(std::ptr::from_ref(std::mem::replace(&mut rule.selector, cell)), cell);
        }
        // Going over the budget is not reported here: the next charge fails instead.
        if !cx.release.has(Change::CopiedRulesExtended) {
            _ = copy.index_rules(cx);
            for (entry, mentions) in (0..).zip(&copy.mentions.entries) {
                mentions.rules.iter().for_each(|&rule| copy.rules[rule as usize].only_entry = Some(entry));
            }
        }
        let entries = self.rules.len()
            + self.own_extensions.len()
            + self.mentions.entries.len()
            + self.mentions.untouched.mentions.len() / 4;
        _ = cx.charge_work(entries * 4 * SELECTOR_WORK);
        (copy, cells)
    }
}
