//! The verifier's checks of the tables that only Sass's code has.

use super::check::{Check, require, strings};
use crate::bytecode::UnverifiedModule;
use crate::bytecode::sass::SassTables;

pub fn tables(module: &UnverifiedModule, tables: &SassTables) -> Check {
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
