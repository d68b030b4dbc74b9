//! Syntax trees to bytecode, in one pass.

mod assignment;
mod batches;
mod call;
mod compiler;
mod control;
mod declaration;
mod expression;
mod operation;
mod scopes;
mod statement;
mod variable;

use std::sync::Arc;

use bumpalo::Bump;

use self::compiler::{Compiler, Control};
pub use self::scopes::BoundWords;
use self::scopes::Scopes;
use crate::bytecode::{Module, Op, Reg};
use crate::codegen::{FunctionBuilder, Pools};
use crate::diagnostics::{Result, Source};
use crate::layla::syntax::ast::{Body, Statement};
use crate::layla::value::{Heap, regex};
use crate::value::Budget;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Layla,
    Css,
    /// Layla that gives the value of its last statement, for `eval` and the prompt.
    Snippet,
}

/// Compiles one file. Errors come with their place.
pub fn compile(source: Arc<Source>, language: Language, bound: &BoundWords) -> Result<Module> {
    build(source, language, bound, |text, state| {
        if language == Language::Css {
            let (rendered, offsets) = crate::css::lay_out(text)?;
            let fragment = state.pools.set_prerendered(rendered, offsets)?;
            state.function.emit(Op::Verbatim { fragment }, 0);
            return Ok(());
        }
        batches::each(text, |body, arena| state.compile(body, arena))
    })
}

/// Compiles statements that another parser has read from `source`, as a [`Language::Snippet`].
pub fn compile_statements<'t>(source: Arc<Source>, statements: &'t [Statement<'t>], arena: &'t Bump) -> Result<Module> {
    let body = Body { statements, assigned: &[], facts: Default::default() };
    build(source, Language::Snippet, &BoundWords::Any, |_, state| state.compile(&body, arena))
}

fn build(
    source: Arc<Source>,
    language: Language,
    bound: &BoundWords,
    fill: impl FnOnce(&str, &mut State) -> Result<()>,
) -> Result<Module> {
    let mut state = State {
        pools: Pools::new(if language == Language::Css { 0 } else { source.text().len() }),
        scopes: Scopes::new(bound),
        function: FunctionBuilder::default(),
        result: None,
    };
    let result = state.function.take_registers(1)?;
    state.function.emit(Op::LoadNull { to: result }, 0);
    state.result = (language == Language::Snippet).then_some(result);
    fill(source.text(), &mut state).map_err(|error| error.at(state.function.offset).in_source(&source))?;
    state.function.emit(Op::Return { value: result }, source.text().len() as u32);
    let name = state.pools.string("");
    state.pools.add_function(state.function.finish(name, vec![], 0, false));
    state.pools.layla.scopes = state.scopes.finish(&mut state.pools.layla.links);
    state.pools.into_module(source, None)
}

/// What lasts from one batch of statements to the next.
struct State<'b> {
    pools: Pools,
    scopes: Scopes<'b>,
    /// The innermost function being compiled.
    function: FunctionBuilder,
    /// Where a snippet keeps the value of its latest statement.
    result: Option<Reg>,
}

impl State<'_> {
    fn compile<'t>(&mut self, body: &Body<'t>, arena: &'t Bump) -> Result<()> {
        // The heap's arena lasts as long as the tree, so that constants can borrow from it.
        let unlimited = Budget { steps: u64::MAX, memory_bytes: usize::MAX };
        let regexes = regex::Cache::default();
        let mut heap = Heap::new(arena, &regexes, 0, unlimited);
        std::mem::swap(&mut heap.units, &mut self.pools.units);
        self.scopes.bind_in_file(body.assigned, &mut self.pools);
        let mut compiler = Compiler {
            pools: &mut self.pools,
            scopes: &mut self.scopes,
            function: &mut self.function,
            control: Control::default(),
            heap: &heap,
            result: self.result,
            prerenders: self.result.is_none(),
            conditional_depth: 0,
            depth: 0,
            ambiguous_math_calls: 0,
        };
        let compiled = compiler.statements(body.statements);
        std::mem::swap(&mut heap.units, &mut self.pools.units);
        compiled
    }
}
