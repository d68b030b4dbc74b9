//! Applies a set of extensions to a selector. Each method gives `None` if no extension applies.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::extension::{Extension, Extensions};
use super::trim::{Originals, SourceSpecificity, trim};
use super::with_is::{only_compound, unwrapped};
use super::{ExtendError, MediaContext, Result};
use crate::diagnostics::Error;
use crate::sass::release::Change;
use crate::sass::selector::Simple;
use crate::sass::selector::{
    ComplexSelector, Component, Pseudo, PseudoKind, SELECTOR_WORK, SelectorList, SimpleSelector, for_each_path,
    unify_complex, weave,
};
use crate::sass::value::Context;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// `@extend`: each target stands alone.
    Rule,
    /// `selector.extend()`: a compound selector must have all the targets.
    AllTargets,
    /// `selector.replace()`: the same, and the targets themselves are dropped.
    Replace,
}

pub(super) struct Rewriter<'a, 'r> {
    pub cx: &'r Context<'a>,
    pub extensions: &'r Extensions<'a>,
    pub originals: &'r mut Originals<'a>,
    pub sources: &'r SourceSpecificity<'a>,
    /// Where the selector that is rewritten stands.
    pub media: MediaContext,
    pub mode: Mode,
    /// Whether alternatives are written as an `:is()`.
    pub writes_is: bool,
    /// With `writes_is`, the specificity of the whole selector, which is unbounded inside `:where()`.
    pub specificity: u64,
}

/// What may stand for a part of a compound selector.
#[derive(Clone, Copy)]
pub(super) enum Alternative<'a, 'r> {
    Own(&'a [SimpleSelector<'a>]),
    Extender(&'r Extension<'a>),
}

type Complexes<'a> = Vec<ComplexSelector<'a>>;

impl<'a, 'r> Rewriter<'a, 'r> {
    pub fn new(
        cx: &'r Context<'a>,
        extensions: &'r Extensions<'a>,
        originals: &'r mut Originals<'a>,
        sources: &'r SourceSpecificity<'a>,
        media: MediaContext,
        mode: Mode,
    ) -> Self {
        Self { cx, extensions, originals, sources, media, mode, writes_is: false, specificity: 0 }
    }

    pub fn list(&mut self, list: SelectorList<'a>) -> Result<Option<SelectorList<'a>>> {
        let mut results: Option<Complexes> = None;
        for (position, &complex) in list.complexes().iter().enumerate() {
            match (self.complex(complex)?, &mut results) {
                (Some(extended), _) => {
                    results.get_or_insert_with(|| list.complexes()[..position].to_vec()).extend(extended)
                }
                (None, Some(results)) => results.push(complex),
                (None, None) => {}
            }
        }
        results.map(|results| self.trimmed(results)).transpose()
    }

    pub fn trimmed(&self, complexes: Complexes<'a>) -> Result<SelectorList<'a>> {
        let kept = trim(self.cx, complexes, self.sources, |complex| self.originals.contains(complex))?;
        Ok(SelectorList::new(self.cx, &kept)?)
    }

    pub fn complex(&mut self, complex: ComplexSelector<'a>) -> Result<Option<Complexes<'a>>> {
        let cx = self.cx;
        cx.charge_work(SELECTOR_WORK + 4 * complex.size())?;
        if complex.leading.len() > 1 && cx.release.has(Change::BogusSelectorsDropped) {
            return Ok(None);
        }
        if !self.writes_is && cx.release.has(Change::ExtendWithIs) {
            self.specificity = complex.specificity();
        }
        let may_change =
            |simple: &SimpleSelector<'a>| simple.as_selector_pseudo().is_some() || self.extensions.of(simple).is_some();
        if !complex.components.iter().any(|component| component.compound.iter().any(may_change)) {
            return Ok(None);
        }
        let mut choices: Vec<Complexes> = Vec::new();
        for (position, &component) in complex.components.iter().enumerate() {
            let Some(mut extended) = self.component(component, complex)? else {
                if !choices.is_empty() {
                    choices.push(vec![ComplexSelector::new(&complex.components[position..=position])]);
                }
                continue;
            };
            if position == 0 && complex.has_leading_combinator() {
                extended.retain(|new| !new.has_leading_combinator() || new.leading == complex.leading);
                for new in &mut extended {
                    *new = ComplexSelector { leading: complex.leading, ..*new }.copied(cx)?;
                }
            } else if position > 0 && choices.is_empty() {
                choices.push(vec![ComplexSelector { components: &complex.components[..position], ..complex }]);
            }
            choices.push(extended);
        }
        if choices.is_empty() {
            return Ok(None);
        }
        let mut results = Vec::new();
        for_each_path(cx, &choices, |path| {
            for woven in weave(cx, path, complex.line_break)? {
                cx.charge_memory(size_of::<ComplexSelector>())?;
                let woven = if cx.release.has(Change::ExtendersKept) { woven } else { woven.copied(cx)? };
                results.push(woven.charge(cx)?);
            }
            Ok::<_, Error>(())
        })?;
        // The first result is the selector itself, at most with other arguments to its pseudo selectors.
        if let Some(&first) = results.first()
            && self.originals.contains(complex)
        {
            self.originals.insert(first);
        }
        Ok(Some(results))
    }

    fn component(&mut self, component: Component<'a>, within: ComplexSelector<'a>) -> Result<Option<Complexes<'a>>> {
        if self.cx.release.has(Change::ExtendersKept) {
            return self.compound(component, within);
        }
        // Old releases added the combinators only after trimming, which therefore dropped more.
        let mut extended = self.compound(Component { combinators: &[], ..component }, within)?;
        for complex in extended.iter_mut().flatten() {
            *complex = complex.with_combinators(self.cx, component.combinators)?;
        }
        Ok(extended)
    }

    fn compound(&mut self, component: Component<'a>, within: ComplexSelector<'a>) -> Result<Option<Complexes<'a>>> {
        let cx = self.cx;
        let Some(choices) = self.choices(component.compound)? else { return Ok(None) };
        if self.writes_is {
            return self.component_with_is(component, &choices).map(Some);
        }
        let mut results = Vec::new();
        let mut add = |complex: ComplexSelector<'a>, is_own: bool| {
            let complex = complex.with_combinators(cx, component.combinators)?;
            results.extend(
                (is_own || !complex.is_useless() || !cx.release.has(Change::BogusSelectorsDropped)).then_some(complex),
            );
            Ok::<_, Error>(())
        };
        if let [alternatives] = &choices[..] {
            cx.charge_work(alternatives.len() * SELECTOR_WORK)?;
            for &alternative in alternatives {
                self.check_media(alternative)?;
                match alternative {
                    Alternative::Own(simples) => add(ComplexSelector::of_compound(cx, simples)?, false)?,
                    Alternative::Extender(extension) => add(extension.extender, false)?,
                }
            }
            return Ok((!results.is_empty()).then_some(results));
        }
        let keeps_own = self.mode != Mode::Replace;
        let mut is_own = keeps_own;
        for_each_path(cx, &choices, |path| {
            for complex in self.unify(path)? {
                add(complex, is_own)?;
            }
            is_own = false;
            Ok::<_, ExtendError>(())
        })?;
        let original = results.first().copied().filter(|_| keeps_own && self.originals.contains(within));
        Ok(Some(trim(cx, results, self.sources, |complex| Some(complex) == original)?))
    }

    /// Splits a compound selector into parts, each with its alternatives.
    fn choices(&mut self, compound: &'a [SimpleSelector<'a>]) -> Result<Option<Vec<Vec<Alternative<'a, 'r>>>>> {
        let mut choices = Vec::new();
        let mut targets_found = FxHashSet::default();
        let mut untouched_from = 0;
        for (position, simple) in compound.iter().enumerate() {
            let rewritten = match simple.as_selector_pseudo() {
                Some((pseudo, list)) => pseudo.descend(|| self.pseudo(pseudo, list, compound))?,
                None => None,
            };
            if rewritten.is_none() && self.extensions.of(simple).is_none() {
                continue;
            }
            if untouched_from < position {
                choices.push(vec![Alternative::Own(&compound[untouched_from..position])]);
            }
            untouched_from = position + 1;
            for own in rewritten.unwrap_or(&compound[position..=position]).chunks(1) {
                let extensions = self.extensions.of(own[0]);
                if extensions.is_some() && self.mode != Mode::Rule {
                    targets_found.insert(own[0]);
                }
                let own = (extensions.is_none() || self.mode != Mode::Replace).then_some(Alternative::Own(own));
                let extensions = extensions.unwrap_or_default();
                self.cx.charge_work(extensions.len() * SELECTOR_WORK)?;
                choices.push(own.into_iter().chain(extensions.iter().map(Alternative::Extender)).collect());
            }
        }
        let target_count = self.extensions.target_count();
        if choices.is_empty() || self.mode != Mode::Rule && target_count > 1 && targets_found.len() != target_count {
            return Ok(None);
        }
        if untouched_from < compound.len() {
            choices.push(vec![Alternative::Own(&compound[untouched_from..])]);
        }
        Ok(Some(choices))
    }

    /// The selectors for elements that match one alternative of each part.
    fn unify(&self, path: &[Alternative<'a, 'r>]) -> Result<Complexes<'a>> {
        let mut own = SmallVec::<[SimpleSelector; 8]>::new();
        let mut complexes = SmallVec::<[ComplexSelector; 4]>::new();
        for alternative in path {
            match alternative {
                // An `:is()` that was taken apart may bring a type selector, which must come first.
                Alternative::Own(simples) if starts_with_element(simples) => own.insert_from_slice(0, simples),
                Alternative::Own(simples) => own.extend_from_slice(simples),
                Alternative::Extender(extension) => complexes.push(extension.extender),
            }
        }
        if !own.is_empty() {
            complexes.insert(0, ComplexSelector::of_compound(self.cx, self.cx.copy_slice(&own)?)?);
        }
        let Some(unified) = unify_complex(self.cx, &complexes)? else { return Ok(Vec::new()) };
        path.iter().try_for_each(|&alternative| self.check_media(alternative))?;
        Ok(unified)
    }

    pub(super) fn check_media(&self, alternative: Alternative) -> Result<()> {
        match alternative {
            Alternative::Extender(extension) if extension.media.is_some() && extension.media != self.media => {
                let error = Error::runtime(format!("`{}` can't be extended across media queries", extension.target))
                    .with_help("inside @media, @extend may only reach rules under the same query");
                Err(ExtendError::at(extension.place, error))
            }
            _ => Ok(()),
        }
    }

    /// Extends the argument of a pseudo selector, which may turn it into several that must all match.
    fn pseudo(
        &mut self,
        pseudo: &Pseudo<'a>,
        list: SelectorList<'a>,
        within: &[SimpleSelector],
    ) -> Result<Option<&'a [SimpleSelector<'a>]>> {
        let cx = self.cx;
        let has_is = cx.release.has(Change::ExtendWithIs);
        let writes_is = self.writes_is || (has_is && matches!(pseudo.name, "is" | "where" | "has"));
        let outer = std::mem::replace(&mut self.writes_is, writes_is);
        let specificity = self.specificity;
        if pseudo.name == "where" {
            self.specificity = u64::MAX;
        }
        let extended = self.list(list);
        (self.writes_is, self.specificity) = (outer, specificity);
        let Some(extended) = extended? else { return Ok(None) };
        let is_not = pseudo.kind == PseudoKind::Not;
        // Old browsers take only a compound selector in `:not()`, so one that works there is kept working.
        let drops_complex = is_not
            && list.complexes().iter().all(|complex| complex.components.len() <= 1)
            && extended.complexes().iter().any(|complex| complex.components.len() == 1);
        let mut complexes = Vec::new();
        for complex in extended.complexes().iter().filter(|complex| !drops_complex || complex.components.len() <= 1) {
            let flat = match (writes_is, is_not) {
                (true, false) => &unwrapped(pseudo, complex),
                (true, true) => std::slice::from_ref(complex),
                (false, _) => flatten(pseudo, complex),
            };
            cx.charge_memory(size_of_val(flat))?;
            complexes.extend_from_slice(flat);
        }
        if complexes.is_empty() {
            return Ok(None);
        }
        if has_is
            && pseudo.name == "is"
            && let Some(compound) = only_compound(SelectorList::new(cx, &complexes)?)
            && !(starts_with_element(compound) && starts_with_element(within))
        {
            return Ok(Some(compound));
        }
        let per_pseudo = if is_not && list.complexes().len() == 1 { 1 } else { complexes.len() };
        let pseudos = complexes.chunks(per_pseudo).map(|chunk| pseudo.with_selector(cx, SelectorList::new(cx, chunk)?));
        Ok(Some(cx.copy_slice(&pseudos.collect::<std::result::Result<Vec<_>, _>>()?)?))
    }
}

/// What replaces `complex` in the argument of `outer`. If `complex` is only a pseudo selector with an argument, it is
/// unwrapped where that keeps the meaning, and otherwise dropped.
fn flatten<'a>(outer: &Pseudo, complex: &'a ComplexSelector<'a>) -> &'a [ComplexSelector<'a>] {
    let unchanged = std::slice::from_ref(complex);
    let Some([simple]) = complex.as_compound() else { return unchanged };
    let Some((inner, list)) = simple.as_selector_pseudo() else { return unchanged };
    let is_transparent = match outer.kind {
        PseudoKind::Has | PseudoKind::Host | PseudoKind::Slotted => return unchanged,
        PseudoKind::Not => matches!(inner.kind, PseudoKind::Is | PseudoKind::Where),
        _ => inner.name == outer.name && inner.argument == outer.argument,
    };
    if is_transparent { list.complexes() } else { &[] }
}

fn starts_with_element(compound: &[SimpleSelector]) -> bool {
    matches!(compound, [Simple::Element(_), ..])
}
