//! Sass's tables to and from the code section of a `.layb` file. They follow the rest of their module.

use super::file_wire::{Reader, Writer, damaged, read_id};
use super::sass::{
    CallSite, ConfiguredVariable, Load, LoadKind, Local, Member, MemberKind, OriginNote, Role, SassFunction,
    SassTables, StoredWarning,
};
use super::{Function, Module, Op, Operand, Reg, Slot, StringId};
use crate::diagnostics::{Result, Span};

pub fn write(out: &mut Writer, module: &Module) {
    out.number(module.sass.is_some());
    let Some(tables) = &module.sass else { return };
    out.number(tables.is_plain_css);
    out.number(tables.functions_assign_members);
    out.number(tables.constants);
    out.list(&tables.members, |out, member| {
        out.number(member.kind as u8);
        write_optional(out, member.namespace);
        out.number(member.name.0);
        out.number(member.is_global);
    });
    out.list(&tables.call_sites, |out, site| {
        out.number(site.callee.0);
        out.number(site.written_name.0);
        out.number(site.positional);
        out.list(&site.names, |out, name| out.number(name.0));
        [site.has_rest, site.has_keyword_rest, site.may_pass_slash, site.is_interpolated]
            .into_iter()
            .for_each(|flag| out.number(flag));
    });
    out.list(&tables.loads, write_load);
    out.list(&tables.warnings, |out, warning| {
        write_optional(out, warning.deprecation);
        out.text(&warning.message);
        write_span(out, warning.span);
    });
    module.functions.iter().for_each(|function| write_function(out, function));
}

fn write_optional(out: &mut Writer, id: Option<StringId>) {
    out.number(id.map_or(0, |id| id.0 + 1));
}

fn write_span(out: &mut Writer, span: Span) {
    out.number(span.start);
    out.number(span.end.saturating_sub(span.start));
}

fn write_load(out: &mut Writer, load: &Load) {
    out.number(load.kind as u8);
    out.number(load.url.0);
    write_optional(out, load.alias);
    out.number(load.shows);
    out.list(&load.members, |out, name| out.number(name.0));
    out.list(&load.configuration, |out, variable| {
        out.number(variable.name.0);
        write_span(out, variable.span);
    });
    write_span(out, load.span);
}

fn write_function(out: &mut Writer, Function { sass, offsets, .. }: &Function) {
    out.number(sass.role as u8);
    out.list(&sass.has_default, |out, &flag| out.number(flag));
    offsets.iter().zip(&sass.ends).for_each(|(&start, end)| out.number(end.saturating_sub(start)));
    out.list(&sass.locals, |out, local| {
        out.number(local.name.0);
        out.number(local.register.to_bits());
        out.number(local.code.start);
        out.number(local.code.end);
    });
    let (mut previous_position, mut previous_offset) = (0, 0);
    out.list(&sass.origin_notes, |out, &(position, note)| {
        out.delta(&mut previous_position, position);
        out.number(matches!(note, OriginNote::Land(_)));
        match note {
            OriginNote::Land(jump) => out.number(jump),
            OriginNote::Run(op, offset) => {
                out.number(op.opcode());
                op.operands(|_, bits| out.number(bits));
                out.delta(&mut previous_offset, offset);
            }
        }
    });
}

/// Also fills in Sass's part of each function.
pub fn read(input: &mut Reader, functions: &mut [Function]) -> Result<Option<SassTables>> {
    if !input.flag()? {
        return Ok(None);
    }
    let tables = SassTables {
        is_plain_css: input.flag()?,
        functions_assign_members: input.flag()?,
        constants: input.number()?,
        members: input.list(|input| {
            let (kind, namespace) = (input.choice(MemberKind::ALL)?, read_optional(input)?);
            Ok(Member { kind, namespace, name: read_id(input)?, is_global: input.flag()? })
        })?,
        call_sites: input.list(read_call_site)?,
        loads: input.list(read_load)?,
        warnings: input.list(|input| {
            let (deprecation, message) = (read_optional(input)?, input.text()?.to_owned());
            Ok(StoredWarning { deprecation, message, span: read_span(input)? })
        })?,
    };
    for function in functions {
        function.sass = read_function(input, &function.offsets)?;
    }
    Ok(Some(tables))
}

fn read_optional(input: &mut Reader) -> Result<Option<StringId>> {
    Ok(input.number::<u32>()?.checked_sub(1).map(StringId))
}

fn read_span(input: &mut Reader) -> Result<Span> {
    let start: u32 = input.number()?;
    Ok(Span { start, end: start.saturating_add(input.number()?) })
}

fn read_call_site(input: &mut Reader) -> Result<CallSite> {
    Ok(CallSite {
        callee: Slot(input.number()?),
        written_name: read_id(input)?,
        positional: input.number()?,
        names: input.list(read_id)?,
        has_rest: input.flag()?,
        has_keyword_rest: input.flag()?,
        may_pass_slash: input.flag()?,
        is_interpolated: input.flag()?,
    })
}

fn read_load(input: &mut Reader) -> Result<Load> {
    Ok(Load {
        kind: input.choice(LoadKind::ALL)?,
        url: read_id(input)?,
        alias: read_optional(input)?,
        shows: input.flag()?,
        members: input.list(read_id)?,
        configuration: input.list(|input| Ok(ConfiguredVariable { name: read_id(input)?, span: read_span(input)? }))?,
        span: read_span(input)?,
    })
}

fn read_function(input: &mut Reader, offsets: &[u32]) -> Result<SassFunction> {
    Ok(SassFunction {
        role: input.choice(Role::ALL)?,
        has_default: input.list(Reader::flag)?,
        ends: offsets.iter().map(|start| Ok(start.saturating_add(input.number()?))).collect::<Result<_>>()?,
        locals: input.list(|input| {
            let (name, register) = (read_id(input)?, Reg::from_bits(input.number()?));
            let register = register.ok_or_else(|| damaged("a register is out of range"))?;
            Ok(Local { name, register, code: input.number()?..input.number()? })
        })?,
        origin_notes: read_origin_notes(input)?,
    })
}

fn read_origin_notes(input: &mut Reader) -> Result<Vec<(u32, OriginNote)>> {
    let (mut position, mut offset) = (0, 0);
    input.list(|input| {
        let position = input.delta(&mut position)?;
        if input.flag()? {
            return Ok((position, OriginNote::Land(input.number()?)));
        }
        let op =
            Op::decode(input.number()?, || input.number().ok()).ok_or_else(|| damaged("an instruction is unknown"))?;
        Ok((position, OriginNote::Run(op, input.delta(&mut offset)?)))
    })
}
