//! Layla's tables to and from the code section of a `.layb` file.

use super::file_wire::{Reader, Writer, read_id};
use super::layla::{ConstantInclude, Fragment, LaylaTables, Links, Scope, ScopeSlot};
use super::{Slot, StringId};
use crate::diagnostics::Result;

pub fn write(out: &mut Writer, tables: &LaylaTables) {
    let write_ids = |out: &mut Writer, ids: &[StringId]| out.list(ids, |out, id| out.number(id.0));
    out.text(&tables.rendered);
    let mut offset = 0;
    out.list(&tables.rendered_offsets, |out, &next| out.delta(&mut offset, next));
    let (mut position, mut first_offset) = (0, 0);
    out.list(&tables.fragments, |out, fragment| {
        out.delta(&mut position, fragment.start);
        out.delta(&mut position, fragment.end);
        out.delta(&mut first_offset, fragment.first_offset);
    });
    out.list(&tables.scopes, |out, scope| {
        out.list(&scope.slots, |out, slot| {
            out.number(slot.name.0);
            out.number(slot.outer.0);
            out.number(slot.is_own);
        });
    });
    out.list(&tables.links.includes, |out, include| {
        out.number(include.path.0);
        out.number(include.offset);
        out.number(include.conditional);
    });
    write_ids(out, &tables.links.assumed_words);
    write_ids(out, &tables.links.shared_words);
    out.number(tables.links.runs_unknown_code);
    out.number(tables.links.reads_blocks);
    write_ids(out, &tables.methods);
}

pub fn read(input: &mut Reader) -> Result<LaylaTables> {
    let rendered = input.text()?.to_owned();
    let mut offset = 0;
    let rendered_offsets = input.list(|input| input.delta(&mut offset))?;
    let (mut position, mut first_offset) = (0, 0);
    let fragments = input.list(|input| {
        let (start, end) = (input.delta(&mut position)?, input.delta(&mut position)?);
        Ok(Fragment { start, end, first_offset: input.delta(&mut first_offset)? })
    })?;
    let scopes = input.list(|input| Ok(Scope { slots: input.list(read_slot)? }))?;
    let links = Links {
        includes: input.list(read_include)?,
        assumed_words: input.list(read_id)?,
        shared_words: input.list(read_id)?,
        runs_unknown_code: input.flag()?,
        reads_blocks: input.flag()?,
    };
    Ok(LaylaTables { scopes, methods: input.list(read_id)?, fragments, rendered, rendered_offsets, links })
}

fn read_slot(input: &mut Reader) -> Result<ScopeSlot> {
    Ok(ScopeSlot { name: read_id(input)?, outer: Slot(input.number()?), is_own: input.flag()? })
}

fn read_include(input: &mut Reader) -> Result<ConstantInclude> {
    Ok(ConstantInclude { path: read_id(input)?, offset: input.number()?, conditional: input.flag()? })
}
