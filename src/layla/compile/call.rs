//! Functions, and calls of them, of methods and of CSS's functions.

use super::compiler::{Compiler, Position};
use super::variable::Lookup;
use crate::bytecode::layla::CallUse;
use crate::bytecode::{Count, Op, Quoting, Reg};
use crate::codegen::{FunctionBuilder, UNKNOWN};
use crate::css::names::FunctionKind;
use crate::diagnostics::Result;
use crate::layla::method::Method;
use crate::layla::syntax::ast::{Expr, ExprKind, Function, NamedCall};
use crate::layla::value::math;

/// Only running a call such as `min()` tells whether it is CSS's function or the stylesheet's, so it is compiled both
/// ways. That doubles the code at each level of nesting, so calls deeper than this are taken to be CSS's.
const MAX_AMBIGUOUS_MATH_CALLS: usize = 3;

impl<'t> Compiler<'_, '_, 't> {
    pub(super) fn closure(&mut self, function: &Function<'t>, name: &str, to: Reg, at: u32) -> Result<()> {
        let outer = std::mem::take::<FunctionBuilder>(self.function);
        let outer_control = std::mem::take(&mut self.control);
        let (result, prerenders) = (self.result.take(), self.prerenders);
        (self.control.may_return, self.function.offset) = (true, at);
        let parameters: Vec<_> = function.parameters.iter().map(|(name, _)| self.pools.string(name)).collect();
        self.function.take_registers(parameters.len())?;
        self.in_branch(|compiler| {
            compiler.in_scope(&function.body, &parameters, |compiler| {
                for ((register, &name), (_, default)) in
                    (0..parameters.len() as u16).map(Reg::new).zip(&parameters).zip(function.parameters)
                {
                    if let Some(default) = default {
                        let skip = compiler.function.emit_here(Op::JumpIfSet { value: register, target: UNKNOWN });
                        let value = compiler.nested(|compiler| compiler.operand(default))?;
                        compiler.function.move_register(register, value);
                        compiler.function.land([skip]);
                    }
                    compiler.store(name, register, false, at);
                    compiler.mark_assigned(name);
                }
                compiler.statements(function.body.statements)
            })
        })?;
        self.return_statement(None, at)?;
        (self.result, self.prerenders) = (result, prerenders);

        let named = &function.parameters[..parameters.len() - usize::from(function.has_rest)];
        let required = named.iter().rposition(|(_, default)| default.is_none()).map_or(0, |last| last as u16 + 1);
        let name = self.pools.string(name);
        self.control = outer_control;
        let compiled = std::mem::replace(self.function, outer).finish(name, parameters, required, function.has_rest);
        let function = self.pools.add_function(compiled);
        self.function.emit(Op::MakeClosure { to, function }, at);
        Ok(())
    }

    /// Calls a method of `base`, with the `count` registers after it as arguments. An unknown name fails only when it
    /// runs, so that the error can suggest a method of the receiver's type.
    pub(super) fn call_method(&mut self, name: &'t str, base: Reg, count: Count, at: u32) -> Result<()> {
        let op = match Method::named(name) {
            Some(_) => Op::CallMethod { base, count, method: self.pools.method(name) },
            None => Op::CallNamedMethod {
                base,
                count,
                name: self.operand(&Expr { kind: ExprKind::Text(Quoting::Unquoted, name), at })?,
            },
        };
        self.function.emit(op, at);
        Ok(())
    }

    pub(super) fn named_call(&mut self, call: &NamedCall<'t>, position: Position, to: Reg, at: u32) -> Result<()> {
        let kind = call.kind;
        if !matches!(kind, FunctionKind::Calc | FunctionKind::Math) {
            let keeps_digits = position == Position::Written || kind != FunctionKind::Unknown;
            return self.plain_call(call, if keeps_digits { CallUse::Literals } else { CallUse::Value }, to, at);
        }
        if self.is_word(call.name) || self.ambiguous_math_calls >= MAX_AMBIGUOUS_MATH_CALLS {
            return self.math_call(call, false, to, at);
        }
        self.load_name(call.name, Lookup::IfBound, to, at);
        let if_defined = self.function.emit_here(Op::JumpIfFunction { value: to, target: UNKNOWN });
        self.ambiguous_math_calls += 1;
        self.in_branch(|compiler| compiler.math_call(call, false, to, at))?;
        self.ambiguous_math_calls -= 1;
        let end = self.function.jump();
        self.function.land([if_defined]);
        self.in_branch(|compiler| compiler.plain_call(call, CallUse::Value, to, at))?;
        self.function.land([end]);
        self.function.check_size()
    }

    pub(super) fn plain_call(&mut self, call: &NamedCall<'t>, used_as: CallUse, to: Reg, at: u32) -> Result<()> {
        let base = self.function.top_register(to)?;
        // A name that CSS does not define is probably a function in another file. It is not assumed to be unbound,
        // since a wrong assumption means compiling this file again.
        let may_assume = call.kind != FunctionKind::Unknown && used_as != CallUse::Statement;
        if may_assume && self.is_word(call.name) {
            self.evaluate(&Expr { kind: ExprKind::Text(Quoting::Unquoted, call.name), at }, base)?;
        } else {
            self.load_name(call.name, Lookup::Callee, base, at);
        }
        let has_decimals =
            |argument: &Expr| matches!(argument.kind, ExprKind::Number(value, _) if value.fract() != 0.0);
        let count = self.evaluate_in_sequence(
            call.arguments,
            if used_as == CallUse::Literals { Position::Written } else { Position::Computed },
        )?;
        let used_as = if used_as == CallUse::Literals && !call.arguments.iter().any(has_decimals) {
            CallUse::Value
        } else {
            used_as
        };
        self.function.emit(Op::Call { used_as, base, count }, at);
        self.function.move_register(to, base);
        Ok(())
    }

    /// With `has_sign`, a `-(…)` goes round all that is inside the call.
    pub(super) fn math_call(&mut self, call: &NamedCall<'t>, has_sign: bool, to: Reg, at: u32) -> Result<()> {
        let (kind, mut shift) = (call.kind, 0);
        let mut template = math::to_template(call.arguments, &mut |word| self.scopes.is_word(word, self.pools));
        if let Some(before) = if has_sign { Some("-") } else { (kind != FunctionKind::Calc).then_some(call.name) } {
            (template.text, shift) = (format!("{before}({})", template.text), before.len() + 1);
        }
        let mut copied = 0;
        let holes: Vec<_> = (template.holes.iter())
            .map(|&(offset, hole, value)| {
                (&template.text[std::mem::replace(&mut copied, offset + shift)..offset + shift], hole, value)
            })
            .collect();
        self.template(Quoting::Css, &holes, &template.text[copied..], to, at)?;
        if kind == FunctionKind::Calc {
            let name = self.pools.string(call.name);
            self.function.emit(Op::MakeCalc { value: to, name }, at);
        }
        Ok(())
    }
}
