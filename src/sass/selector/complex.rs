//! Complex selectors, and lists of them.

use std::hash::{Hash, Hasher};

use super::SimpleSelector;
use crate::diagnostics::{Error, Result};
use crate::value::Arena;

/// The descendant combinator is the absence of any of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Combinator {
    Child,
    NextSibling,
    SubsequentSibling,
}

impl Combinator {
    pub(super) fn as_str(self) -> &'static str {
        match self {
            Self::Child => ">",
            Self::NextSibling => "+",
            Self::SubsequentSibling => "~",
        }
    }
}

/// A compound selector and the combinators after it. More than one is bogus, but still accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Component<'a> {
    pub compound: &'a [SimpleSelector<'a>],
    pub combinators: &'a [Combinator],
}

impl Component<'_> {
    pub(super) fn combinator(&self) -> Option<Combinator> {
        self.combinators.first().copied()
    }

    #[inline]
    pub(super) fn contains_parent(&self) -> bool {
        self.compound.iter().any(|simple| simple.contains_parent())
    }
}

#[derive(Clone, Copy, Debug)]
pub struct ComplexSelector<'a> {
    pub leading: &'a [Combinator],
    /// Empty only if there is a leading combinator.
    pub components: &'a [Component<'a>],
    /// Whether a line break is written before this in a list. It takes no part in equality.
    pub line_break: bool,
}

impl PartialEq for ComplexSelector<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.components == other.components && self.leading == other.leading
    }
}

impl Eq for ComplexSelector<'_> {}

impl Hash for ComplexSelector<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.leading, self.components).hash(state);
    }
}

/// One slice after another, shared if the other is empty.
#[inline]
fn join<'a, T: Copy>(arena: &Arena<'a>, first: &'a [T], second: &'a [T]) -> Result<&'a [T]> {
    match (first, second) {
        (only, []) | ([], only) => Ok(only),
        _ => concat(arena, first, second),
    }
}

#[inline]
pub(super) fn concat<'a, T: Copy>(arena: &Arena<'a>, first: &[T], second: &[T]) -> Result<&'a [T]> {
    match (first, second) {
        (&[], &[only]) => Ok(arena.alloc([only])),
        (&[first], &[second]) => Ok(arena.alloc([first, second])),
        _ => {
            let item = |at: usize| if at < first.len() { first[at] } else { second[at - first.len()] };
            arena.alloc_slice(first.len() + second.len(), item)
        }
    }
}

/// [`Arena::copy_slice`] for what is mostly one item, which needs no call to `memcpy`.
#[inline]
pub(super) fn copy_few<'a, T: Copy>(arena: &Arena<'a>, items: &[T]) -> Result<&'a [T]> {
    if let [only] = *items { Ok(arena.alloc([only])) } else { arena.copy_slice(items) }
}

impl<'a> ComplexSelector<'a> {
    pub fn new(components: &'a [Component<'a>]) -> Self {
        Self { leading: &[], components, line_break: false }
    }

    pub fn of_component(arena: &Arena<'a>, component: Component<'a>) -> Result<Self> {
        Ok(Self::new(arena.copy_slice(&[component])?))
    }

    pub fn of_compound(arena: &Arena<'a>, compound: &'a [SimpleSelector<'a>]) -> Result<Self> {
        Self::of_component(arena, Component { compound, combinators: &[] })
    }

    /// An equal selector at another address, so that `@extend` does not treat it as a rule's original selector.
    pub fn copied(self, arena: &Arena<'a>) -> Result<Self> {
        Ok(Self { components: arena.copy_slice(self.components)?, ..self })
    }

    /// The compound selector, if there is nothing else.
    pub fn as_compound(self) -> Option<&'a [SimpleSelector<'a>]> {
        match (self.leading, self.components) {
            ([], [Component { compound, combinators: [] }]) => Some(compound),
            _ => None,
        }
    }

    /// The simple selectors, without those in the arguments of pseudo selectors.
    #[inline]
    pub fn simples(self) -> impl Iterator<Item = SimpleSelector<'a>> {
        self.components.iter().flat_map(|component| component.compound).copied()
    }

    /// Visits every simple selector, those in the arguments of pseudo selectors too.
    #[inline]
    pub fn visit_simples(self, visit: &mut impl FnMut(SimpleSelector<'a>)) {
        for component in self.components {
            for &simple in component.compound {
                visit(simple);
                if let Some((pseudo, list)) = simple.as_selector_pseudo() {
                    pseudo.descend(|| list.complexes().iter().for_each(|complex| complex.visit_simples(visit)));
                }
            }
        }
    }

    pub fn specificity(self) -> u64 {
        let of_component =
            |component: &Component| component.compound.iter().map(|simple| simple.specificity()).sum::<u64>();
        self.components.iter().map(of_component).sum()
    }

    /// Roughly the length of the text.
    #[inline]
    pub fn size(self) -> usize {
        let mut size = self.leading.len();
        for component in self.components {
            size = size.saturating_add(component.combinators.len());
            for simple in component.compound {
                size = size.saturating_add(simple.size());
            }
        }
        size
    }

    /// Charges for the selector's full length. Its parts may be shared in memory, but each use reads and prints them
    /// all.
    #[inline]
    pub fn charge(self, arena: &Arena<'a>) -> Result<Self> {
        arena.charge_memory(self.size())?;
        Ok(self)
    }

    pub fn has_leading_combinator(self) -> bool {
        !self.leading.is_empty()
    }

    /// Whether this is not valid CSS, for a leading, trailing or repeated combinator.
    pub fn is_bogus(self) -> bool {
        self.has_leading_combinator() || self.is_bogus_other_than_leading_combinator()
    }

    pub fn is_bogus_other_than_leading_combinator(self) -> bool {
        self.components.last().is_none_or(|last| !last.combinators.is_empty()) || self.is_useless()
    }

    /// Whether this is bogus in a way that neither nesting nor extension can mend.
    pub fn is_useless(self) -> bool {
        let is_useless = |component: &Component| {
            component.combinators.len() > 1 || component.compound.iter().any(|simple| simple.is_bogus())
        };
        self.leading.len() > 1 || self.components.iter().any(is_useless)
    }

    /// Whether this is left out of the CSS.
    #[inline]
    pub fn is_invisible(self, keeps_bogus: bool) -> bool {
        let mut is_bogus =
            self.leading.len() > 1 || self.components.last().is_none_or(|last| !last.combinators.is_empty());
        for component in self.components {
            is_bogus |= component.combinators.len() > 1;
            for simple in component.compound {
                if simple.is_invisible(keeps_bogus) {
                    return true;
                }
                is_bogus |= simple.is_bogus();
            }
        }
        is_bogus && !keeps_bogus
    }

    #[inline]
    pub(super) fn contains_parent(self) -> bool {
        self.components.iter().any(Component::contains_parent)
    }

    /// Adds combinators at the end.
    #[inline]
    pub fn with_combinators(self, arena: &Arena<'a>, combinators: &'a [Combinator]) -> Result<Self> {
        if combinators.is_empty() {
            return Ok(self);
        }
        self.followed_by(arena, Self { leading: combinators, components: &[], line_break: false })
    }

    /// Adds `child` at the end, as a descendant unless either has a combinator there.
    pub fn followed_by(self, arena: &Arena<'a>, child: Self) -> Result<Self> {
        let line_break = self.line_break || child.line_break;
        let Some((last, before)) = self.components.split_last() else {
            let leading = join(arena, self.leading, child.leading)?;
            return Self { leading, components: child.components, line_break }.copied(arena);
        };
        let joint = Component { combinators: join(arena, last.combinators, child.leading)?, ..*last };
        if let ([], &[second]) = (before, child.components) {
            return Ok(Self { leading: self.leading, components: arena.alloc([joint, second]), line_break });
        }
        let length = self.components.len() + child.components.len();
        let components = arena.alloc_slice(length, |at| match at.checked_sub(self.components.len()) {
            Some(at) => child.components[at],
            None => *before.get(at).unwrap_or(&joint),
        })?;
        Ok(Self { leading: self.leading, components, line_break })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SelectorList<'a>(pub(super) &'a [ComplexSelector<'a>]);

impl<'a> SelectorList<'a> {
    pub fn new(arena: &Arena<'a>, complexes: &[ComplexSelector<'a>]) -> Result<Self> {
        arena.check_room(0)?;
        copy_few(arena, complexes).map(Self)
    }

    #[inline]
    pub fn complexes(self) -> &'a [ComplexSelector<'a>] {
        self.0
    }

    pub fn contains_parent(self) -> bool {
        self.0.iter().any(|complex| complex.contains_parent())
    }

    /// Whether nothing of this is written to the CSS.
    #[inline]
    pub fn is_invisible(self, keeps_bogus: bool) -> bool {
        self.0.iter().all(|complex| complex.is_invisible(keeps_bogus))
    }

    pub fn is_bogus(self) -> bool {
        self.0.iter().any(|complex| complex.is_bogus())
    }

    /// The targets of an `@extend` rule with this selector.
    pub fn extend_targets(self) -> Result<Vec<SimpleSelector<'a>>> {
        let target = |complex: &ComplexSelector<'a>| match complex.as_compound() {
            Some([simple]) => Ok(*simple),
            Some(simples) => {
                let each: Vec<_> = simples.iter().map(ToString::to_string).collect();
                Err(Error::syntax("The target is compound, and compound selectors may no longer be extended")
                    .with_help(format!("extend each part with `@extend {}`", each.join(", "))))
            }
            None => Err(Error::syntax("The target has a combinator, and complex selectors may not be extended")),
        };
        self.0.iter().map(target).collect()
    }
}
