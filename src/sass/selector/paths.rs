//! The Cartesian product of lists of choices.

use smallvec::{SmallVec, smallvec};

use super::SELECTOR_WORK;
use crate::diagnostics::Error;
use crate::value::Arena;

/// Visits every way to take one option from each choice. The first choice varies fastest.
pub fn for_each_path<T: Copy, E: From<Error>>(
    arena: &Arena,
    choices: &[Vec<T>],
    mut visit: impl FnMut(&[T]) -> Result<(), E>,
) -> Result<(), E> {
    let Some(mut path) = choices.iter().map(|options| options.first().copied()).collect::<Option<SmallVec<[T; 4]>>>()
    else {
        return Ok(());
    };
    // Charged in advance, so that a product that can never be finished is not begun.
    let count = choices.iter().map(Vec::len).fold(1, usize::saturating_mul);
    arena.charge_work(count.saturating_mul(choices.len() * 4 * SELECTOR_WORK))?;
    let mut taken: SmallVec<[usize; 4]> = smallvec![0; choices.len()];
    for _ in 0..count {
        visit(&path)?;
        for (at, options) in choices.iter().enumerate() {
            taken[at] = (taken[at] + 1) % options.len();
            path[at] = options[taken[at]];
            if taken[at] != 0 {
                break;
            }
        }
    }
    Ok(())
}
