//! Extensions, and ordered collections of them.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::{ExtendError, MediaContext, Result};
use crate::diagnostics::Error;
use crate::sass::place::Place;
use crate::sass::selector::{ComplexSelector, SimpleSelector};

/// Says that what matches `extender` is styled as if it matched `target`.
#[derive(Clone, Copy)]
pub(super) struct Extension<'a> {
    pub extender: ComplexSelector<'a>,
    pub target: SimpleSelector<'a>,
    pub media: MediaContext,
    pub is_optional: bool,
    pub place: Place,
}

impl Extension<'_> {
    /// Combines two extensions with the same extender and target.
    fn merge(self, later: Self) -> Result<Self> {
        if self.media.is_some() && later.media.is_some() && self.media != later.media {
            let message = "This selector is already extended in the same way, from within different media queries";
            return Err(ExtendError::at(later.place, Error::runtime(message)));
        }
        let adds_nothing = |extension: Self| extension.is_optional && extension.media.is_none();
        Ok(match (adds_nothing(self), adds_nothing(later)) {
            (_, true) => self,
            (true, false) => later,
            (false, false) => Self { media: self.media.or(later.media), is_optional: true, ..self },
        })
    }
}

/// Extensions by target. Both the targets and the extensions of each keep the order they were added in.
#[derive(Clone, Default)]
pub(super) struct Extensions<'a> {
    targets: Vec<(SimpleSelector<'a>, Vec<Extension<'a>>)>,
    target_positions: FxHashMap<SimpleSelector<'a>, usize>,
    extender_positions: FxHashMap<(usize, ComplexSelector<'a>), usize>,
}

impl<'a> Extensions<'a> {
    pub fn is_empty(&self) -> bool {
        self.targets.is_empty()
    }

    pub fn target_count(&self) -> usize {
        self.targets.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (SimpleSelector<'a>, &[Extension<'a>])> {
        self.targets.iter().map(|(target, extensions)| (*target, &extensions[..]))
    }

    #[inline]
    pub fn of(&self, target: SimpleSelector<'a>) -> Option<&[Extension<'a>]> {
        // One `@extend` has one target.
        if let [(only, extensions)] = &self.targets[..] {
            return (*only == target).then_some(extensions);
        }
        self.target_positions.get(target).map(|&position| &self.targets[position].1[..])
    }

    pub fn add_target(&mut self, target: SimpleSelector<'a>) -> usize {
        *self.target_positions.entry(target).or_insert_with(|| {
            self.targets.push((target, Vec::new()));
            self.targets.len() - 1
        })
    }

    /// The extension with the same extender and target. If there is none, this one is added.
    fn find_or_add(&mut self, extension: Extension<'a>) -> Option<&mut Extension<'a>> {
        let target = self.add_target(extension.target);
        let extensions = &mut self.targets[target].1;
        match self.extender_positions.entry((target, extension.extender)) {
            Entry::Occupied(position) => Some(&mut extensions[*position.get()]),
            Entry::Vacant(position) => {
                position.insert(extensions.len());
                extensions.push(extension);
                None
            }
        }
    }

    /// Adds an extension, or merges it with the one that has the same extender and target, and gives the result.
    pub fn merge(&mut self, extension: Extension<'a>) -> Result<Option<Extension<'a>>> {
        let Some(earlier) = self.find_or_add(extension) else { return Ok(None) };
        *earlier = earlier.merge(extension)?;
        Ok(Some(*earlier))
    }

    /// Adds an extension, or replaces the one that has the same extender and target.
    pub fn set(&mut self, extension: Extension<'a>) {
        if let Some(earlier) = self.find_or_add(extension) {
            *earlier = extension;
        }
    }
}
