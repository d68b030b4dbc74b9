//! Functions, mixins and content blocks, and the calls of each.

use super::Compiler;
use crate::sass::release::Change;

use super::emit::FunctionState;
use super::operation::may_be_slash;
use super::scope::ScopeKind;
use crate::bytecode::sass::{CallSite, Interpolated, LoadKind, MemberKind, Role};
use crate::bytecode::{Count, FunctionId, Op, Quoting, Reg, SiteId, Slot};
use crate::codegen::UNKNOWN;
use crate::diagnostics::{Result, Span};
use crate::sass::syntax::ast::{Arguments, Call, Callable, Expression, ExpressionKind, Interpolation, MemberName};

/// The slot of a call whose callee is in a register.
pub(super) const NO_CALLEE: Slot = Slot(0);

impl<'t> Compiler<'t> {
    pub(super) fn define(&mut self, kind: MemberKind, callable: &'t Callable<'t>, role: Role) -> Result<()> {
        let (function, to) = (self.callable(callable, role)?, self.temporary()?);
        let slot = self.slot(kind, MemberName { namespace: None, name: callable.name }, false);
        self.emit(Op::MakeClosure { to, function }, callable.span);
        self.emit_here(Op::DeclareScoped { from: to, slot });
        Ok(())
    }

    fn callable(&mut self, callable: &'t Callable<'t>, role: Role) -> Result<FunctionId> {
        let length = (callable.span.end - callable.span.start) as usize;
        let outer = std::mem::replace(&mut self.function, FunctionState::new(role, length));
        self.scopes.function += 1;
        self.repeats += 1;
        let first =
            self.function.code.take_registers(callable.parameters.len() + usize::from(callable.rest.is_some()))?;
        if !callable.parameters.is_empty() || callable.rest.is_some() {
            self.note_origin(Op::ArgumentOrigins {}, 0);
        }
        if callable.rest.is_some() {
            let to = self.temporary()?;
            self.emit(Op::Move { to, from: first.plus(callable.parameters.len() as u16) }, callable.span);
            self.function.arguments = Some(to);
        }
        self.begin_hiding(Some(callable))?;
        let kind = if role == Role::ContentBlock { self.block_scope_kind(callable.body) } else { ScopeKind::Local };
        self.in_scope(kind, |this| {
            this.parameters(callable, first)?;
            this.statements(callable.body)
        })?;
        if role == Role::Function {
            self.raise("Function finished without @return", callable.span);
        }
        self.return_null()?;
        self.repeats -= 1;
        self.scopes.function -= 1;
        let state = std::mem::replace(&mut self.function, outer);
        self.finish_function(state, Some(callable))
    }

    /// A default value sees only the parameters before its own.
    fn parameters(&mut self, callable: &'t Callable<'t>, first: Reg) -> Result<()> {
        let named = callable.parameters.iter().map(|(name, default)| (*name, default.as_ref()));
        for (position, (name, default)) in named.chain(callable.rest.map(|name| (name, None))).enumerate() {
            let register = first.plus(position as u16);
            if let Some(default) = default {
                let given = self.emit(Op::JumpIfSet { value: register, target: UNKNOWN }, default.span);
                self.assigned_to(default, register)?;
                self.land([given]);
            }
            self.reveal(name);
            if self.scopes.kind() == ScopeKind::Named {
                let slot = self.slot(MemberKind::Variable, MemberName { namespace: None, name }, false);
                self.emit_here(Op::DeclareScoped { from: register, slot });
            } else {
                self.declare(name, register, true);
            }
        }
        Ok(())
    }

    /// Puts the arguments in the next free registers, and describes them. Only a stylesheet's own callable needs
    /// their origins.
    fn arguments(
        &mut self,
        callee: Slot,
        written_name: &str,
        arguments: &Arguments<'t>,
        tracks: bool,
    ) -> Result<SiteId> {
        let mut may_pass_slash = false;
        for argument in arguments.values() {
            let register = self.temporary()?;
            if tracks {
                self.tracked_to(argument, register)?
            } else {
                self.expression_to(argument, register)?
            }
            may_pass_slash |= may_be_slash(argument);
        }
        let site = CallSite {
            names: arguments.named.iter().map(|(name, _)| self.pools.string(name)).collect(),
            has_rest: arguments.rest.is_some(),
            has_keyword_rest: arguments.keyword_rest.is_some(),
            may_pass_slash,
            ..self.positional_site(callee, written_name, arguments.positional.len())
        };
        Ok(self.site_id(site))
    }

    pub(super) fn positional_site(&mut self, callee: Slot, written_name: &str, count: usize) -> CallSite {
        let callee_name = self.tables.members.get(callee.0 as usize).map(|member| member.name);
        let same_name = callee_name.filter(|&name| self.pools.text_of(name) == written_name);
        CallSite {
            callee,
            written_name: same_name.unwrap_or_else(|| self.pools.string(written_name)),
            positional: count as u16,
            names: Vec::new(),
            has_rest: false,
            has_keyword_rest: false,
            may_pass_slash: false,
            is_interpolated: self.is_interpolated,
        }
    }

    /// Whether the call compiles to a `CallFunction` alone.
    pub(super) fn is_ordinary_call(&self, call: &Call) -> bool {
        !self.is_calculation(call) && !self.is_css_call(call)
    }

    fn is_css_call(&self, call: &Call) -> bool {
        self.tables.is_plain_css
            || (call.name.namespace.is_none()
                && call.original_name.starts_with("--")
                && self.release.has(Change::CssFunctions))
    }

    pub(super) fn call(&mut self, call: &'t Call<'t>, to: Reg, span: Span) -> Result<()> {
        if self.is_calculation(call) { self.calculation(call, to, span) } else { self.function_call(call, to, span) }
    }

    pub(super) fn function_call(&mut self, call: &'t Call<'t>, to: Reg, span: Span) -> Result<()> {
        let base = self.top_register(to)?;
        let op = if self.is_css_call(call) {
            self.load_text(base, call.original_name, Quoting::Unquoted);
            Op::CallCss { base, site: self.arguments(NO_CALLEE, "", &call.arguments, false)? }
        } else {
            let callee = self.slot(MemberKind::Function, call.name, false);
            let is_builtin = call.name.namespace.is_some_and(|namespace| self.builtin_namespaces.contains(&namespace));
            self.note_name_sought(call);
            Op::CallFunction { base, site: self.arguments(callee, call.original_name, &call.arguments, !is_builtin)? }
        };
        self.emit(op, span);
        self.move_register(to, base);
        Ok(())
    }

    pub(super) fn css_call(
        &mut self,
        name: Interpolation<'t>,
        arguments: &Arguments<'t>,
        to: Reg,
        span: Span,
    ) -> Result<()> {
        let base = self.top_register(to)?;
        self.text_to(name, Interpolated::Other, base)?;
        let site = self.arguments(NO_CALLEE, "", arguments, false)?;
        self.emit(Op::CallCss { base, site }, span);
        self.move_register(to, base);
        Ok(())
    }

    /// Evaluates only the chosen branch, unless the arguments are of a shape that only a call can sort out or refuse.
    pub(super) fn legacy_if(&mut self, arguments: &'t Arguments<'t>, to: Reg, span: Span) -> Result<()> {
        let argument = |position: usize, name: &str| -> Option<&'t Expression<'t>> {
            let by_name = || arguments.named.iter().find(|named| named.0 == name).map(|named| &named.1);
            arguments.positional.get(position).or_else(by_name)
        };
        let is_plain = arguments.rest.is_none() && arguments.positional.len() + arguments.named.len() == 3;
        let (true, Some(condition), Some(if_true), Some(if_false)) =
            (is_plain, argument(0, "condition"), argument(1, "if-true"), argument(2, "if-false"))
        else {
            let base = self.top_register(to)?;
            let callee = self.slot(MemberKind::Function, MemberName { namespace: None, name: "if" }, false);
            let site = self.arguments(callee, "if", arguments, false)?;
            self.emit(Op::CallFunction { base, site }, span);
            self.move_register(to, base);
            return Ok(());
        };
        let fails = self.branch(condition, false)?;
        let branch_to = if self.release.has(Change::SlashlessArguments) { Self::value_to } else { Self::expression_to };
        branch_to(self, if_true, to)?;
        let done = self.jump();
        self.land(fails);
        branch_to(self, if_false, to)?;
        self.land([done]);
        Ok(())
    }

    pub(super) fn include(
        &mut self,
        name: MemberName<'t>,
        arguments: &Arguments<'t>,
        content: Option<&'t Callable<'t>>,
        span: Span,
    ) -> Result<()> {
        let base = self.temporary()?;
        let op = match content {
            Some(content) => Op::MakeContent { to: base, function: self.callable(content, Role::ContentBlock)? },
            None => Op::LoadNull { to: base },
        };
        self.emit(op, span);
        let callee = self.slot(MemberKind::Mixin, name, false);
        let site = self.arguments(callee, name.name, arguments, true)?;
        self.emit(Op::CallMixin { base, site }, span);
        self.note_loaded_css(name, arguments, span);
        Ok(())
    }

    fn note_loaded_css(&mut self, name: MemberName, arguments: &Arguments, span: Span) {
        let by_name = || arguments.named.iter().find(|named| named.0 == "url").map(|named| &named.1);
        if name.name == "load-css"
            && let Some(ExpressionKind::String { text, .. }) =
                arguments.positional.first().or_else(by_name).map(|url| url.kind)
            && let Some(url) = text.as_plain()
        {
            let load = self.new_load(LoadKind::Css, url, span);
            self.tables.loads.push(load);
        }
    }

    /// `@content` evaluates its arguments only if there is a block to take them.
    pub(super) fn content(&mut self, arguments: &Arguments<'t>, span: Span) -> Result<()> {
        let base = self.temporary()?;
        // A mixin is never inside another callable, so every function between it and here is a content block.
        self.emit(Op::LoadContent { to: base, depth: Count(self.scopes.function.saturating_sub(1) as u16) }, span);
        let absent = self.jump_on(base, false);
        let site = self.arguments(NO_CALLEE, "", arguments, true)?;
        self.emit(Op::CallContent { base, site }, span);
        self.land([absent]);
        Ok(())
    }
}
