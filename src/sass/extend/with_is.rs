//! Extension inside `:is()`, `:where()` and `:has()`, from Dart Sass 2.0. A browser that knows one of those knows
//! `:is()`, so the alternatives are written as one, and nothing has to be woven.

use super::Result;
use super::rewrite::{Alternative, Rewriter};
use crate::sass::selector::{ComplexSelector, Component, Pseudo, SelectorList, SimpleSelector, unify_complex};

type Compound<'a> = &'a [SimpleSelector<'a>];

impl<'a, 'r> Rewriter<'a, 'r> {
    /// The compound selector with an `:is()` for each part that has alternatives.
    fn compound_with_is(&self, choices: &[Vec<Alternative<'a, 'r>>]) -> Result<Option<Compound<'a>>> {
        let cx = self.cx;
        let mut parts = Vec::new();
        let (untouched, extended): (Vec<_>, Vec<_>) =
            choices.iter().partition(|alternatives| matches!(alternatives[..], [Alternative::Own(_)]));
        for alternatives in untouched.into_iter().chain(extended) {
            let mut complexes = Vec::new();
            for &alternative in alternatives {
                self.check_media(alternative)?;
                let complex = match alternative {
                    Alternative::Own(simples) => ComplexSelector::of_compound(cx, simples)?,
                    Alternative::Extender(extension) => extension.extender,
                };
                complexes.extend_from_slice(inside(&complex, "is").unwrap_or(&[complex]));
            }
            let compound = match self.trimmed_in_context(complexes)? {
                list if let Some(compound) = only_compound(list) => compound,
                list => cx.copy_slice(&[Pseudo::is(cx, list)?])?,
            };
            parts.push(ComplexSelector::of_compound(cx, compound)?);
        }
        Ok(unify_complex(cx, &parts)?.and_then(|unified| unified.first()?.as_compound()))
    }

    /// An alternative that another covers is needless, if the selector around them is as specific as its source.
    fn trimmed_in_context(&self, complexes: Vec<ComplexSelector<'a>>) -> Result<SelectorList<'a>> {
        let source = |complex: &ComplexSelector<'a>| {
            complex.simples().filter_map(|simple| self.sources.get(&std::ptr::from_ref(simple))).max().copied()
        };
        let is_needless = |complex: &ComplexSelector<'a>| {
            source(complex).is_some_and(|source| source <= self.specificity)
                && complexes.first().is_some_and(|own| own != complex && own.is_superselector(self.cx, *complex))
        };
        self.trimmed(complexes.iter().copied().filter(|complex| !is_needless(complex)).collect())
    }

    /// `component` as the one result of its extension. Where it is a lone `:is()` in a list, the list takes it apart.
    pub(super) fn component_with_is(
        &self,
        component: Component<'a>,
        choices: &[Vec<Alternative<'a, 'r>>],
    ) -> Result<Vec<ComplexSelector<'a>>> {
        let Some(compound) = self.compound_with_is(choices)? else { return Ok(Vec::new()) };
        Ok(vec![ComplexSelector::of_component(self.cx, Component { compound, ..component })?])
    }
}

/// What stands for `complex` in the argument of `outer`, where neither an `:is()` nor another `outer` says anything.
pub(super) fn unwrapped<'a>(outer: &Pseudo, complex: &'a ComplexSelector<'a>) -> Vec<ComplexSelector<'a>> {
    let alternatives = inside(complex, "is").unwrap_or(std::slice::from_ref(complex));
    let unwrap = |complex: &'a ComplexSelector<'a>| {
        inside(complex, outer.name).filter(|_| outer.name == "where").unwrap_or(std::slice::from_ref(complex))
    };
    alternatives.iter().flat_map(unwrap).copied().collect()
}

/// The argument, if the selector is nothing but the pseudo selector `name`.
fn inside<'a>(complex: &ComplexSelector<'a>, name: &str) -> Option<&'a [ComplexSelector<'a>]> {
    let [simple] = complex.as_compound()? else { return None };
    simple.as_selector_pseudo().filter(|(pseudo, _)| pseudo.name == name).map(|(_, list)| list.complexes())
}

pub(super) fn only_compound<'a>(list: SelectorList<'a>) -> Option<Compound<'a>> {
    let [only] = list.complexes() else { return None };
    only.as_compound()
}
