//! Resolves a nested selector against its parent.

use smallvec::{SmallVec, smallvec};

use super::complex::concat;
use super::simple::QualifiedName;
use super::{ComplexSelector, Component, Pseudo, SelectorList, Simple, SimpleSelector};
use crate::diagnostics::{Error, Result};
use crate::value::Arena;

type Complexes<'a> = SmallVec<[ComplexSelector<'a>; 4]>;

impl<'a> SelectorList<'a> {
    /// Replaces each `&` with `parent`. With `implicit_parent`, a complex selector that has none becomes a descendant
    /// of `parent`. With `preserve_parent_selectors`, an `&` is left for the browser.
    pub fn nest_within(
        self,
        arena: &Arena<'a>,
        parent: Option<Self>,
        implicit_parent: bool,
        preserve_parent_selectors: bool,
    ) -> Result<Self> {
        if let Some(parent) = parent {
            return Nesting { arena, parent }.list(self, implicit_parent, !preserve_parent_selectors);
        }
        let mut has_suffix = false;
        for complex in self.0.iter().filter(|complex| !preserve_parent_selectors && complex.contains_parent()) {
            complex.visit_simples(&mut |simple| {
                has_suffix |= matches!(simple, Simple::Parent(suffix) if !suffix.is_empty())
            });
        }
        if has_suffix {
            return Err(Error::syntax("A top-level selector has no parent, so its `&` can't have a suffix"));
        }
        Ok(self)
    }

    /// Joins each of `child` to each of these with nothing between, as if it were written straight after `&`.
    pub fn append(self, arena: &Arena<'a>, child: Self) -> Result<Self> {
        let after_parent = |complex: &ComplexSelector<'a>| {
            let refusal = || Error::value(format!("Can't append `{complex}` to `{self}`"));
            let ([], [first, rest @ ..]) = (complex.leading, complex.components) else { return Err(refusal()) };
            let (suffix, simples) = match first.compound {
                [Simple::Element(element), ..] if element.name == "*" || element.namespace.is_some() => {
                    return Err(refusal());
                }
                [Simple::Element(element), simples @ ..] => (element.name, simples),
                simples => ("", simples),
            };
            let compound = concat(arena, &[arena.alloc(Simple::Parent(suffix))], simples)?;
            Ok(ComplexSelector::new(concat(arena, &[Component { compound, ..*first }], rest)?))
        };
        Nesting { arena, parent: self }.list(Self(map(arena, child.0, after_parent)?), true, true)
    }

    /// A copy at other addresses, by which `@extend` tells one evaluation of a rule from another.
    pub fn renewed(self, arena: &Arena<'a>) -> Result<Self> {
        let simple = |simple: &SimpleSelector<'a>| match simple.as_selector_pseudo() {
            Some((pseudo, list)) => pseudo.with_selector(arena, pseudo.descend(|| list.renewed(arena))?),
            None => Ok(arena.alloc(**simple)),
        };
        let component = |old: &Component<'a>| Ok(Component { compound: map(arena, old.compound, simple)?, ..*old });
        let complex = |old: &ComplexSelector<'a>| {
            ComplexSelector { components: map(arena, old.components, component)?, ..*old }.charge(arena)
        };
        map(arena, self.0, complex).map(Self)
    }
}

#[inline]
fn map<'a, T>(arena: &Arena<'a>, items: &[T], change: impl Fn(&T) -> Result<T>) -> Result<&'a [T]> {
    arena.charge_memory(size_of_val(items))?;
    Ok(arena.bump().alloc_slice_try_fill_with(items.len(), |at| change(&items[at]))?)
}

struct Nesting<'a, 'r> {
    arena: &'r Arena<'a>,
    parent: SelectorList<'a>,
}

impl<'a> Nesting<'a, '_> {
    fn list(&self, list: SelectorList<'a>, implicit_parent: bool, resolves_parent: bool) -> Result<SelectorList<'a>> {
        if let ([complex], [parent], true) = (list.0, self.parent.0, implicit_parent && resolves_parent)
            && let Some(nested) = self.within_one(*complex, *parent)?
        {
            return Ok(SelectorList(self.arena.alloc([self.charge(nested)?])));
        }
        let mut results = Complexes::new();
        let mut ranges = SmallVec::<[_; 4]>::new();
        for &complex in list.0 {
            let start = results.len();
            if resolves_parent && complex.contains_parent() {
                results.extend_from_slice(&self.complex(complex)?);
            } else if implicit_parent {
                for parent in self.parent.0 {
                    results.push(self.charge(parent.followed_by(self.arena, complex)?)?);
                }
            } else {
                results.push(complex);
            }
            ranges.push(start..results.len());
        }
        if ranges.len() == 1 || ranges.len() == results.len() {
            return SelectorList::new(self.arena, &results);
        }
        // The first result of each complex selector comes first, then the second of each, and so on.
        let mut interleaved = Vec::with_capacity(results.len());
        while !ranges.is_empty() {
            ranges.retain(|range| range.next().map(|at| interleaved.push(results[at])).is_some());
        }
        SelectorList::new(self.arena, &interleaved)
    }

    /// Nests a selector that has no `&`, or only one at its start, in a single parent. Most are such, and this builds
    /// what the general way would. It saves a third of the instructions of nesting.
    #[inline]
    fn within_one(
        &self,
        complex: ComplexSelector<'a>,
        parent: ComplexSelector<'a>,
    ) -> Result<Option<ComplexSelector<'a>>> {
        let arena = self.arena;
        if !complex.contains_parent() {
            return parent.followed_by(arena, complex).map(Some);
        }
        let ([], [Component { compound: [Simple::Parent(suffix), rest @ ..], combinators }, others @ ..]) =
            (complex.leading, complex.components)
        else {
            return Ok(None);
        };
        if rest.iter().any(|simple| simple.contains_parent()) || others.iter().any(Component::contains_parent) {
            return Ok(None);
        }
        let start = if suffix.is_empty() && rest.is_empty() { parent } else { parent.merged(arena, suffix, rest)? };
        let start = start.with_combinators(arena, combinators)?;
        if others.is_empty() { Ok(start) } else { start.followed_by(arena, ComplexSelector::new(others)) }.map(Some)
    }

    /// Counts a result before it goes into a growing list.
    #[inline]
    fn charge(&self, complex: ComplexSelector<'a>) -> Result<ComplexSelector<'a>> {
        self.arena.charge_memory(complex.size().saturating_add(size_of::<ComplexSelector>())).map(|()| complex)
    }

    fn complex(&self, complex: ComplexSelector<'a>) -> Result<Complexes<'a>> {
        let mut results = Complexes::new();
        if complex.has_leading_combinator() {
            results.push(ComplexSelector { leading: complex.leading, components: &[], line_break: false });
        }
        // Components without `&` are taken a run at a time, so that a long selector is not copied once for each.
        let has_parent = Component::contains_parent;
        for run in complex.components.chunk_by(|left, right| !has_parent(left) && !has_parent(right)) {
            // Resolved again for each prefix, since `@extend` trims differently if results share simple selectors.
            let endings = || match run {
                [component] if has_parent(component) => self.component(*component),
                _ => Ok(smallvec![ComplexSelector::new(run)]),
            };
            if results.is_empty() {
                results = endings()?;
                continue;
            }
            for beginning in std::mem::take(&mut results) {
                for ending in endings()? {
                    results.push(self.charge(beginning.followed_by(self.arena, ending)?)?);
                }
            }
        }
        Ok(results)
    }

    fn component(&self, component: Component<'a>) -> Result<Complexes<'a>> {
        let arena = self.arena;
        let [Simple::Parent(suffix), rest @ ..] = component.compound else {
            let compound = self.arguments(component.compound)?;
            return Ok(smallvec![ComplexSelector::of_component(arena, Component { compound, ..component })?]);
        };
        let resolve = |&parent: &ComplexSelector<'a>| {
            let is_alone = suffix.is_empty() && rest.is_empty();
            // Each parent gets its own copies of the pseudo selectors, since sharing them would change what `@extend`
            // trims.
            let parent = if is_alone { parent } else { parent.merged(arena, suffix, self.arguments(rest)?)? };
            self.charge(parent.with_combinators(arena, component.combinators)?)
        };
        let mut results = Complexes::with_capacity(self.parent.0.len());
        for parent in self.parent.0 {
            results.push(resolve(parent)?);
        }
        Ok(results)
    }

    /// Resolves each `&` in the argument of a pseudo selector.
    fn arguments(&self, simples: &'a [SimpleSelector<'a>]) -> Result<&'a [SimpleSelector<'a>]> {
        if !simples.iter().any(|simple| simple.contains_parent()) {
            return Ok(simples);
        }
        map(self.arena, simples, |&simple| match simple.as_selector_pseudo() {
            Some((pseudo, list)) if simple.contains_parent() => {
                pseudo.with_selector(self.arena, pseudo.descend(|| self.list(list, false, true))?)
            }
            _ => Ok(simple),
        })
    }
}

impl<'a> ComplexSelector<'a> {
    /// Adds `suffix` to the last simple selector, and `simples` to the last compound selector.
    fn merged(self, arena: &Arena<'a>, suffix: &str, simples: &[SimpleSelector<'a>]) -> Result<Self> {
        let [before @ .., Component { compound: own @ [kept @ .., last], combinators: [] }] = self.components else {
            return Err(Error::syntax(format!("`{self}` ends in a combinator, so it can't begin a compound selector")));
        };
        let own = if suffix.is_empty() { *own } else { concat(arena, kept, &[last.with_suffix(arena, suffix)?])? };
        let compound = if simples.is_empty() { own } else { concat(arena, own, simples)? };
        Ok(Self { components: concat(arena, before, &[Component { compound, combinators: &[] }])?, ..self })
    }
}

impl<'a> Simple<'a> {
    fn with_suffix(&self, arena: &Arena<'a>, suffix: &str) -> Result<SimpleSelector<'a>> {
        let suffixed = |name: &str| {
            arena.build_str(|out| {
                out.push_str(name);
                out.push_str(suffix);
                Ok(())
            })
        };
        Ok(arena.alloc(match *self {
            Self::Class(name) => Self::Class(suffixed(name)?),
            Self::Id(name) => Self::Id(suffixed(name)?),
            Self::Placeholder(name) => Self::Placeholder(suffixed(name)?),
            Self::Element(element) if self.is_type() => {
                Self::Element(arena.alloc(QualifiedName { name: suffixed(element.name)?, ..*element }))
            }
            Self::Pseudo(pseudo @ Pseudo { argument: None, selector: None, .. }) => {
                return Pseudo::alloc(arena, suffixed(pseudo.name)?, pseudo.is_element, None, None);
            }
            _ => return Err(Error::syntax(format!("The selector `{self}` can't have a suffix"))),
        }))
    }
}
