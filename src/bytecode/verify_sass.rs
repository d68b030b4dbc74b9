//! The verifier's checks of what only Sass's code has.

use super::sass::SassTables;
use super::verify::{Check, require, strings};
use super::{LOOP_REGISTERS, Module, Op, Reg};

pub(super) fn tables(module: &Module, tables: &SassTables) -> Check {
    strings(module, tables.members.iter().flat_map(|member| member.namespace.into_iter().chain([member.name])))?;
    strings(module, tables.warnings.iter().filter_map(|warning| warning.deprecation))?;
    for site in &tables.call_sites {
        strings(module, site.names.iter().copied().chain([site.written_name]))?;
    }
    for load in &tables.loads {
        strings(module, load.members.iter().copied().chain(load.alias).chain([load.url]))?;
        strings(module, load.configuration.iter().map(|variable| variable.name))?;
    }
    for function in &module.functions {
        let named = function.sass.has_default.len() + usize::from(function.has_rest);
        require(named == function.parameters.len(), "the defaults do not match the parameters")?;
        strings(module, function.sass.locals.iter().map(|local| local.name))?;
    }
    Ok(())
}

/// The consecutive registers that an instruction uses: the first, and how many. Its operands are already checked.
pub(super) fn register_range(module: &Module, op: Op) -> Option<(Reg, usize)> {
    let tables = module.sass.as_ref()?;
    Some(match op {
        Op::BuildList { first, count, .. }
        | Op::AppendItems { first, count, .. }
        | Op::Destructure { first, count, .. } => (first, count.0.into()),
        Op::CalcJuxtapose { first, count } => (first, 2 * usize::from(count.0)),
        Op::Interpolate { first, template, .. } => (first, module.templates[template.0 as usize].holes.len()),
        Op::CountLoop { state, .. } => (state, LOOP_REGISTERS.into()),
        Op::LoadFile { first, load } => (first, tables.loads[load.0 as usize].configuration.len()),
        Op::CalcCall { base, site, .. }
        | Op::CallFunction { base, site }
        | Op::CallCss { base, site }
        | Op::CallMixin { base, site }
        | Op::CallContent { base, site } => (base, tables.call_sites[site.0 as usize].registers() + 1),
        _ => return None,
    })
}
