//! The verifier's checks of the tables that only Layla's code has.

use super::check::{Check, require, strings};
use crate::bytecode::UnverifiedModule;

pub fn tables(module: &UnverifiedModule) -> Check {
    let tables = &module.layla;
    require(!tables.scopes.is_empty() || module.sass.is_some(), "a module has no scope")?;
    for fragment in &tables.fragments {
        let text = tables.rendered.get(fragment.start as usize..fragment.end as usize);
        let has_offsets = fragment.first_offset as usize <= tables.rendered_offsets.len();
        require(text.is_some() && has_offsets, "a fragment is out of range")?;
    }
    strings(module, tables.methods.iter().copied())?;
    strings(module, tables.scopes.iter().flat_map(|scope| &scope.slots).map(|slot| slot.name))?;
    strings(module, tables.links.includes.iter().map(|include| include.path))?;
    strings(module, tables.links.assumed_words.iter().chain(&tables.links.shared_words).copied())
}
