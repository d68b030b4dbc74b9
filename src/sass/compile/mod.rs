//! Lowers a Sass file's syntax tree to bytecode.

mod calculation;
mod call;
mod control;
mod css;
mod css_if;
mod emit;
mod expression;
mod hiding;
mod line;
mod operation;
mod origin;
mod scope;
mod slash_division;
mod statement;
mod tables;
mod variable;

use std::sync::Arc;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

pub use self::calculation::calculation_arity;
use self::emit::FunctionState;
use self::hiding::HiddenNames;
pub use self::line::compile_line;
use self::scope::Scopes;
use self::tables::Chains;
use super::syntax::ast::{Expression, Stylesheet};
use super::syntax::{self, Syntax};
use crate::bytecode::sass::{Member, Role, SassTables, StoredWarning};
use crate::bytecode::{Module, Reg, Slot};
use crate::codegen::Pools;
use crate::diagnostics::{Result, Source, Span};
use crate::sass::release::Release;
use crate::value::FIRST_CHUNK_BYTES;

/// Where a file's top level runs. It decides which assignments can reach a variable outside the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Placement {
    /// As a module, or imported at the top level of one.
    Root,
    /// Imported inside a rule.
    Nested,
}

pub fn compile(source: Arc<Source>, syntax: Syntax, placement: Placement, release: Release) -> Result<Module> {
    let bump = Bump::with_capacity((4 * source.text().len()).clamp(FIRST_CHUNK_BYTES, 4 << 20));
    let compiled = syntax::parse(&bump, source.text(), syntax, release).and_then(|stylesheet| {
        let mut compiler = Compiler::new(source.text(), syntax, placement, release);
        compiler.stylesheet(&stylesheet, None)?;
        if !compiler.hidden_names.is_empty() {
            let hidden_names = compiler.hidden_names;
            compiler = Compiler { hidden_names, ..Compiler::new(source.text(), syntax, placement, release) };
            compiler.stylesheet(&stylesheet, None)?;
        }
        Ok((compiler.pools, compiler.tables))
    });
    let (pools, tables) = compiled.map_err(|error| error.in_file(&source))?;
    pools.into_module(source, Some(tables))
}

struct Compiler<'t> {
    source: &'t str,
    release: Release,
    pools: Pools,
    tables: SassTables,
    /// The members by name, and the call sites by callee.
    slots: Chains,
    sites: Chains,
    namespaced_slots: FxHashMap<Member, Slot>,
    function: FunctionState,
    scopes: Scopes<'t>,
    /// The variables that are assigned with `!global`.
    global_names: Vec<(&'t str, Span)>,
    hidden_names: HiddenNames<'t>,
    /// The namespaces of the built-in modules that the file uses.
    builtin_namespaces: Vec<&'t str>,
    /// Where a selector starts, if the next template is its first and opens with a hole.
    selector_start: Option<u32>,
    /// Parts of a calculation that are already in registers.
    hoisted: FxHashMap<*const Expression<'t>, Reg>,
    /// How many callables and loops are around the code, any of which may run it again.
    repeats: usize,
    /// The code is part of a constant that is kept whole.
    is_in_constant: bool,
    /// The code is inside `#{}`.
    is_interpolated: bool,
    /// How deep the compiler's own recursion is.
    depth: usize,
}

impl<'t> Compiler<'t> {
    fn new(source: &'t str, syntax: Syntax, placement: Placement, release: Release) -> Self {
        let strings = 14 + source.len() / 56;
        Self {
            source,
            release,
            pools: Pools::with_room_for(strings, source.len() / 2),
            tables: SassTables {
                is_plain_css: syntax == Syntax::Css,
                members: Vec::with_capacity(strings / 2),
                ..SassTables::default()
            },
            slots: Chains::with_room_for(strings, strings / 2),
            sites: Chains::with_room_for(strings / 2, strings / 4),
            namespaced_slots: FxHashMap::default(),
            function: FunctionState::new(Role::File, source.len() / 2),
            scopes: Scopes::new(placement),
            global_names: Vec::new(),
            hidden_names: HiddenNames::default(),
            builtin_namespaces: Vec::new(),
            selector_start: None,
            hoisted: FxHashMap::default(),
            repeats: 0,
            is_in_constant: false,
            is_interpolated: false,
            depth: 0,
        }
    }

    /// The top level returns `result`, or else null.
    fn stylesheet(&mut self, stylesheet: &Stylesheet<'t>, result: Option<&'t Expression<'t>>) -> Result<()> {
        for warning in &stylesheet.warnings {
            let deprecation = warning.deprecation.map(|deprecation| self.pools.string(deprecation.id()));
            let (message, span) = (warning.message.clone(), warning.span);
            self.tables.warnings.push(StoredWarning { deprecation, message, span });
        }
        self.begin_hiding(None)?;
        self.statements(stylesheet.statements)?;
        self.declare_unreached_globals()?;
        match result {
            Some(result) => self.operand(result).map(|value| self.return_value(value))?,
            None => self.return_null()?,
        }
        let main = std::mem::replace(&mut self.function, FunctionState::new(Role::File, 0));
        self.finish_function(main, None).map(drop)
    }
}
