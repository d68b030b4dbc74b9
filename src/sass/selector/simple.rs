//! Simple selectors.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::{ComplexSelector, SELECTOR_WORK, SelectorList};
use crate::diagnostics::{MAX_NESTING, Result, too_deep, with_stack};
use crate::sass::syntax::unprefixed;
use crate::value::Arena;

/// Equality is by value. `@extend` also uses the address, which identifies the evaluation of the rule that wrote it.
pub type SimpleSelector<'a> = &'a Simple<'a>;

/// The specificity of one class. That of a type is 1, and that of an ID is the square of this.
const CLASS_SPECIFICITY: u64 = 1000;

/// Names are held as they are written to CSS, with their escapes normalised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Simple<'a> {
    Class(&'a str),
    Id(&'a str),
    Placeholder(&'a str),
    /// A type selector, or the universal selector if the name is `*`.
    Element(&'a QualifiedName<'a>),
    Attribute(&'a Attribute<'a>),
    Pseudo(&'a Pseudo<'a>),
    /// `&`, with its suffix.
    Parent(&'a str),
}

impl Hash for Simple<'_> {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
        match *self {
            Self::Class(name) | Self::Id(name) | Self::Placeholder(name) | Self::Parent(name) => {
                state.write(name.as_bytes())
            }
            Self::Element(name) => name.hash(state),
            Self::Attribute(attribute) => attribute.hash(state),
            Self::Pseudo(pseudo) => pseudo.hash(state),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct QualifiedName<'a> {
    pub namespace: Option<&'a str>,
    pub name: &'a str,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Attribute<'a> {
    pub name: QualifiedName<'a>,
    /// Empty if the selector only asks that the attribute is there.
    pub operator: &'a str,
    pub value: &'a str,
    pub needs_quotes: bool,
    pub modifier: Option<char>,
}

impl<'a> Simple<'a> {
    pub fn as_pseudo(&self) -> Option<&'a Pseudo<'a>> {
        if let Self::Pseudo(pseudo) = *self { Some(pseudo) } else { None }
    }

    /// The pseudo selector and its argument, if that is a selector.
    #[inline]
    pub fn as_selector_pseudo(&self) -> Option<(&'a Pseudo<'a>, SelectorList<'a>)> {
        self.as_pseudo().and_then(|pseudo| Some((pseudo, pseudo.selector?)))
    }

    pub fn is_universal(&self) -> bool {
        matches!(self, Self::Element(element) if element.name == "*")
    }

    pub fn is_type(&self) -> bool {
        matches!(self, Self::Element(element) if element.name != "*")
    }

    pub fn is_pseudo_element(&self) -> bool {
        matches!(self, Self::Pseudo(pseudo) if pseudo.is_element)
    }

    /// Whether this is a placeholder that only its own module may extend.
    pub fn is_private(&self) -> bool {
        matches!(self, Self::Placeholder(name) if name.starts_with(['-', '_']))
    }

    pub fn specificity(&self) -> u64 {
        match self {
            Self::Element(_) => u64::from(self.is_type()),
            Self::Id(_) => CLASS_SPECIFICITY * CLASS_SPECIFICITY,
            Self::Pseudo(pseudo) => pseudo.summary.specificity,
            _ => CLASS_SPECIFICITY,
        }
    }

    /// Roughly the length of the text.
    #[inline]
    pub(super) fn size(&self) -> usize {
        let name_size = |name: &QualifiedName| name.name.len() + name.namespace.map_or(0, str::len);
        2 + match self {
            Self::Class(name) | Self::Id(name) | Self::Placeholder(name) | Self::Parent(name) => name.len(),
            Self::Element(name) => name_size(name),
            Self::Attribute(attribute) => name_size(&attribute.name) + attribute.value.len(),
            Self::Pseudo(pseudo) => pseudo.summary.size,
        }
    }

    #[inline]
    pub(super) fn contains_parent(&self) -> bool {
        match self {
            Self::Pseudo(pseudo) => pseudo.summary.contains_parent,
            _ => matches!(self, Self::Parent(_)),
        }
    }

    #[inline]
    pub(super) fn is_bogus(&self) -> bool {
        matches!(self, Self::Pseudo(pseudo) if pseudo.summary.is_bogus)
    }

    #[inline]
    pub(super) fn is_invisible(&self, keeps_bogus: bool) -> bool {
        match self {
            Self::Pseudo(pseudo) if keeps_bogus => pseudo.summary.needs_placeholder,
            Self::Pseudo(pseudo) => pseudo.summary.is_invisible,
            _ => matches!(self, Self::Placeholder(_)),
        }
    }
}

/// The pseudo selectors that take a selector, by their names without a vendor prefix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PseudoKind {
    Not,
    /// `:is` and `:matches`.
    Is,
    Where,
    Any,
    Current,
    Has,
    /// `:host` and `:host-context`.
    Host,
    Slotted,
    /// `:nth-child` and `:nth-last-child`.
    NthChild,
    Other,
}

impl PseudoKind {
    pub(super) fn of(name: &str) -> Self {
        match if name.starts_with('-') { unprefixed(name) } else { name } {
            "not" => Self::Not,
            "is" | "matches" => Self::Is,
            "where" => Self::Where,
            "any" => Self::Any,
            "current" => Self::Current,
            "has" => Self::Has,
            "host" | "host-context" => Self::Host,
            "slotted" => Self::Slotted,
            "nth-child" | "nth-last-child" => Self::NthChild,
            _ => Self::Other,
        }
    }
}

#[derive(Debug)]
pub struct Pseudo<'a> {
    pub name: &'a str,
    pub kind: PseudoKind,
    pub has_two_colons: bool,
    /// Also true of the four pseudo-elements that may be written with one colon.
    pub is_element: bool,
    /// The text in the parentheses, up to the selector if there is one.
    pub argument: Option<&'a str>,
    pub selector: Option<SelectorList<'a>>,
    summary: Summary,
}

/// Facts about the selector argument, computed once so that queries need not recurse into it.
#[derive(Debug, Default)]
struct Summary {
    hash: u64,
    specificity: u64,
    size: usize,
    height: usize,
    contains_parent: bool,
    is_bogus: bool,
    is_invisible: bool,
    /// Whether it is invisible even where bogus selectors are kept.
    needs_placeholder: bool,
}

impl<'a> Pseudo<'a> {
    pub(super) fn alloc(
        arena: &Arena<'a>,
        name: &'a str,
        has_two_colons: bool,
        argument: Option<&'a str>,
        selector: Option<SelectorList<'a>>,
    ) -> Result<SimpleSelector<'a>> {
        let is_element = has_two_colons
            || ["before", "after", "first-line", "first-letter"].iter().any(|old| name.eq_ignore_ascii_case(old));
        let mut hasher = FxHasher::default();
        hasher.write(name.as_bytes());
        if argument.is_some() || selector.is_some() {
            (argument, selector).hash(&mut hasher);
        }
        let summary = Summary {
            hash: hasher.finish(),
            specificity: if is_element { 1 } else { CLASS_SPECIFICITY },
            size: name.len() + argument.map_or(0, str::len),
            ..Summary::default()
        };
        let kind = PseudoKind::of(name);
        let mut pseudo = Self { name, kind, has_two_colons, is_element, argument, selector, summary };
        if let Some(selector) = selector {
            pseudo.summarize(selector);
            if pseudo.summary.height > MAX_NESTING {
                return Err(too_deep());
            }
            // Arguments are shared, so the tree that later walks see can be far larger than the memory it takes.
            arena.charge_work(pseudo.summary.size.saturating_mul(SELECTOR_WORK))?;
        }
        Ok(arena.alloc(Simple::Pseudo(arena.alloc(pseudo))))
    }

    fn summarize(&mut self, selector: SelectorList<'a>) {
        let complexes = || selector.complexes().iter().copied();
        let summary = &mut self.summary;
        summary.height = 1;
        for component in selector.complexes().iter().flat_map(|complex| complex.components) {
            for inner in component.compound.iter().filter_map(|simple| simple.as_pseudo()) {
                summary.height = summary.height.max(inner.summary.height + 1);
            }
        }
        summary.size = complexes().map(ComplexSelector::size).fold(summary.size, usize::saturating_add);
        summary.contains_parent = selector.contains_parent();
        summary.is_bogus = match self.name {
            "has" => complexes().any(ComplexSelector::is_bogus_other_than_leading_combinator),
            _ => selector.is_bogus(),
        };
        // Every element matches `:not(%a)`.
        summary.is_invisible = if self.name == "not" { summary.is_bogus } else { selector.is_invisible(false) };
        summary.needs_placeholder = self.name != "not" && selector.is_invisible(true);
        let highest = complexes().map(ComplexSelector::specificity).max().unwrap_or(0);
        match self.kind {
            PseudoKind::Where => summary.specificity = 0,
            PseudoKind::Is | PseudoKind::Not | PseudoKind::Has => summary.specificity = highest,
            PseudoKind::NthChild => summary.specificity += highest,
            _ => {}
        }
    }

    /// `:is(selector)`.
    pub fn is(arena: &Arena<'a>, selector: SelectorList<'a>) -> Result<SimpleSelector<'a>> {
        Self::alloc(arena, "is", false, None, Some(selector))
    }

    pub fn with_selector(&self, arena: &Arena<'a>, selector: SelectorList<'a>) -> Result<SimpleSelector<'a>> {
        Self::alloc(arena, self.name, self.has_two_colons, self.argument, Some(selector))
    }

    /// Runs a walk over the argument, with enough stack for it.
    #[inline]
    pub fn descend<T>(&self, walk: impl FnOnce() -> T) -> T {
        with_stack(self.summary.height, walk)
    }
}

impl PartialEq for Pseudo<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
            || self.summary.hash == other.summary.hash
                && (self.name, self.is_element, self.argument) == (other.name, other.is_element, other.argument)
                && self.descend(|| self.selector == other.selector)
    }
}

impl Eq for Pseudo<'_> {}

impl Hash for Pseudo<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.summary.hash);
    }
}
