//! Extension of a single selector, for `sass:selector`.

use super::extension::{Extension, Extensions};
use super::rewrite::{Mode, Rewriter};
use super::trim::{Originals, SourceSpecificity};
use crate::diagnostics::{Error, Result};
use crate::sass::place::Place;
use crate::sass::release::Change;
use crate::sass::selector::{SELECTOR_WORK, SelectorList};
use crate::sass::value::Context;

/// Adds to `list` what `extender { @extend targets }` would. A target may be a compound selector.
pub fn extend_selector<'a>(
    cx: &Context<'a>,
    list: SelectorList<'a>,
    targets: SelectorList<'a>,
    extender: SelectorList<'a>,
) -> Result<SelectorList<'a>> {
    rewrite(cx, list, targets, extender, Mode::AllTargets)
}

/// Like [`extend_selector`], but without the selectors that had a target.
pub fn replace_selector<'a>(
    cx: &Context<'a>,
    list: SelectorList<'a>,
    targets: SelectorList<'a>,
    replacement: SelectorList<'a>,
) -> Result<SelectorList<'a>> {
    let replaced = rewrite(cx, list, targets, replacement, Mode::Replace)?;
    if replaced.complexes().is_empty() {
        return Err(Error::value(format!("No element can match `{list}` once `{targets}` is replaced")));
    }
    Ok(replaced)
}

fn rewrite<'a>(
    cx: &Context<'a>,
    mut list: SelectorList<'a>,
    targets: SelectorList<'a>,
    extenders: SelectorList<'a>,
    mode: Mode,
) -> Result<SelectorList<'a>> {
    let (mut originals, sources) = (Originals::default(), &SourceSpecificity::default());
    if !list.is_invisible(!cx.release.has(Change::BogusSelectorsDropped)) {
        list.complexes().iter().for_each(|&complex| originals.insert(complex));
    }
    for complex in targets.complexes() {
        let Some(compound) = complex.as_compound() else {
            return Err(Error::value(format!("Can't extend complex selector `{complex}`")));
        };
        let count = compound.len().saturating_mul(extenders.complexes().len());
        cx.check_room(count.saturating_mul(2 * size_of::<Extension>()))?;
        let mut extensions = Extensions::default();
        for &target in compound {
            for &extender in extenders.complexes() {
                cx.charge_work(4 * (SELECTOR_WORK + extender.size()))?;
                extensions.set(Extension { extender, target, media: None, is_optional: true, place: Place::default() });
            }
        }
        let mut rewriter = Rewriter::new(cx, &extensions, &mut originals, sources, None, mode);
        list = rewriter.list(list).map_err(|fault| fault.error)?.unwrap_or(list);
    }
    Ok(list)
}
