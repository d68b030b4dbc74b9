//! Runs the lines of the interactive shell, one after another in one scope.

use std::sync::Arc;

use bumpalo::Bump;

use super::{Frame, Host, Runtime, ScopeId, Settings};
use crate::diagnostics::{Result, Source};
use crate::sass::compile::compile_line;
use crate::sass::value::Context;
use crate::sass::value::callable::UsesId;
use crate::value::Arena;
use crate::vm;

/// Gives `answer` each line's value as `meta.inspect()` writes it, or nothing for a `@use` rule.
pub fn interact(
    host: &dyn Host,
    settings: &Settings,
    lines: impl Iterator<Item = Arc<Source>>,
    mut answer: impl FnMut(Result<Option<&str>>),
) -> Result<()> {
    let (bump, kept) = (Bump::new(), typed_arena::Arena::with_capacity(0));
    let arena = Arena::new(&bump, settings.budget);
    let cx = Context::new(&arena, settings.release, settings.warnings.ignored(settings.release));
    let mut runtime = Runtime::new(&cx, host, settings, &kept);
    let (scope, uses) = (runtime.names.new_scope(&cx, None)?, runtime.modules.new_uses());
    for line in lines {
        arena.reset_budget();
        answer(runtime.run_line(line, scope, uses));
        runtime.modules.abandon_loads();
        runtime.memo.abandon_calls();
    }
    Ok(())
}

impl<'a> Runtime<'_, 'a> {
    fn run_line(&mut self, line: Arc<Source>, scope: ScopeId, uses: UsesId) -> Result<Option<&'a str>> {
        let (module, has_value) = compile_line(line, self.cx.release)?;
        let linked = self.link(self.keep(Arc::new(module)))?;
        let env = self.new_env(linked, scope, uses, None)?;
        self.css.begin_module()?;
        self.report_parse_warnings(linked)?;
        let value = vm::execute(self, Frame::new(linked.routines.last().ok_or_else(vm::malformed)?, env, 1))?;
        has_value.then(|| value.inspect(self.cx)).transpose()
    }
}
