//! Sass's arithmetic, as the VM's number-only loops see it.

use std::ptr;

use smallvec::SmallVec;

use super::call_in_frame::WORK_PER_BUILTIN;
use super::{Callable, Env, Runtime, ShortCuts};
use crate::bytecode::sass::Operator;
use crate::bytecode::{BinaryOp, Op, Reg, SiteId, Slot};
use crate::sass::builtins::{Body, Builtin, MODULES};
use crate::sass::value::{Number, Unit, Value, number};
use crate::vm::{Conversion, Meaning, NumberLoops};

/// The functions of `sass:math` that turn numbers into a number, and do nothing else.
const ARITHMETIC: [&str; 17] = [
    "abs",
    "acos",
    "asin",
    "atan",
    "atan2",
    "ceil",
    "clamp",
    "cos",
    "div",
    "floor",
    "log",
    "percentage",
    "pow",
    "round",
    "sin",
    "sqrt",
    "tan",
];

fn is_arithmetic(builtin: &Builtin) -> bool {
    let mut math = MODULES.iter().filter(|module| module.name == "math").flat_map(|module| module.functions);
    ARITHMETIC.contains(&builtin.name) && math.any(|function| ptr::eq(function, builtin))
}

fn meaning_of_call<'a>(env: &'a Env<'a>, base: Reg, site: SiteId) -> Option<Meaning<'a, &'a Env<'a>>> {
    let site = &env.linked.tables.call_sites[site.0 as usize];
    let (count, work) = (site.positional, WORK_PER_BUILTIN);
    let Value::Function(callable) = env.cached(site.callee) else { return None };
    match *callable {
        _ if site.registers() != usize::from(count) => None,
        Callable::User { routine, env, .. } => Some(Meaning::Call { base, count, routine, env }),
        Callable::Builtin(builtin @ Builtin { overloads: [only], .. })
            if is_arithmetic(builtin) && (only.required..=only.parameters.len()).contains(&count.into()) =>
        {
            let (to, left) = (base, base.plus(1));
            Some(match builtin.name {
                "div" => Meaning::Binary { operator: BinaryOp::Divide, to, left, right: base.plus(2), work },
                "abs" => Meaning::Absolute { to, from: left, work },
                _ => Meaning::Evaluate { to, operands: (1..=count).map(|at| base.plus(at)).collect(), work },
            })
        }
        _ => None,
    }
}

impl<'a> NumberLoops<'a, &'a Env<'a>, Value<'a>> for Runtime<'_, 'a> {
    fn allows_number_loops(&self) -> bool {
        // A recording has to see every call.
        self.settings.short_cuts != ShortCuts::None && !self.replay.is_recording()
    }

    fn conversion(&self, operator: BinaryOp, left: Unit, right: Unit) -> Option<Conversion> {
        use BinaryOp::*;
        let is_compound = |unit| self.cx.units.is_compound(unit);
        match operator {
            Equal | NotEqual if left == right => Some(Conversion::none(left)),
            // A compound unit is converted in several steps, each of which rounds.
            Add | Subtract | Modulo | Less | LessOrEqual | Greater | GreaterOrEqual
                if left == right || !(is_compound(left) || is_compound(right)) =>
            {
                let factor = number::coerce(self.cx, Number::new(1.0, right), left)?;
                Some(Conversion { factors: [1.0, factor], unit: if left.is_none() { right } else { left } })
            }
            Multiply if left.is_none() => Some(Conversion::none(right)),
            Multiply | Divide if right.is_none() => Some(Conversion::none(left)),
            Divide if left == right && !is_compound(left) => Some(Conversion::none(Unit::NONE)),
            _ => None,
        }
    }

    #[inline]
    fn remainder(left: f64, right: f64) -> f64 {
        if right.is_finite() { number::floored_modulo(left, right) } else { f64::NAN }
    }

    fn meaning(&self, op: &Op, env: &'a Env<'a>) -> Option<Meaning<'a, &'a Env<'a>>> {
        match *op {
            Op::Operate { operator: Operator::Modulo, to, left, right } => {
                Some(Meaning::Binary { operator: BinaryOp::Modulo, to, left, right, work: 0 })
            }
            Op::Prefix { operator: Operator::Subtract, to, from } => Some(Meaning::Negate { to, from }),
            Op::CallFunction { base, site } => meaning_of_call(env, base, site),
            Op::SetGlobal { from, slot } if self.member(env, slot).ok()?.0.namespace.is_none() => {
                Some(Meaning::Assign { from, slot, unsets: false })
            }
            Op::SetIfDeclared { is_semi_global, from, slot } => {
                let declared =
                    self.assignable(env, self.member(env, slot).ok()?.1, is_semi_global && env.is_semi_global)?;
                ptr::eq(declared, env.slots[slot.0 as usize].get()).then_some(Meaning::Assign {
                    from,
                    slot,
                    unsets: true,
                })
            }
            _ => None,
        }
    }

    fn evaluate(&self, op: &Op, env: &'a Env<'a>, operands: &[Value<'a>]) -> Option<Value<'a>> {
        let Op::CallFunction { site, .. } = *op else { return None };
        let callee = env.cached(env.linked.tables.call_sites[site.0 as usize].callee);
        let Value::Function(Callable::Builtin(Builtin { overloads: [only], .. })) = callee else { return None };
        let (Body::Function(run), mut arguments) = (only.body, SmallVec::<[Value; 4]>::from_slice(operands)) else {
            return None;
        };
        arguments.resize(only.parameters.len(), Value::Unset);
        run(self.cx, &arguments).ok()
    }

    fn slot_address(env: &'a Env<'a>, slot: Slot) -> Option<usize> {
        let binding = env.slots.get(slot.0 as usize)?.get();
        binding.is_set().then(|| ptr::from_ref(binding).addr())
    }
}
