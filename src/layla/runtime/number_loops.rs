//! Layla's arithmetic, as the VM's number-only loops see it.

use super::env::Env;
use super::machine::Machine;
use crate::bytecode::{BinaryOp, Op, Slot, UnaryOp};
use crate::layla::method::Method;
use crate::layla::stdlib;
use crate::layla::value::Value;
use crate::value::{Number, Unit};
use crate::vm::{Conversion, Meaning, NumberLoops};

/// Whether a method of a number gives a number, and does nothing else.
fn is_arithmetic(method: Method) -> bool {
    use Method::*;
    matches!(method, Negative | Sign | Round | Ceil | Floor | Int | Clamp | Sq | Pow | Sqrt | Root | Exp | Log | Pure)
        || matches!(method, Sin | Cos | Tan | Asin | Acos | Atan)
}

impl<'a> NumberLoops<'a, &'a Env<'a>, Value<'a>> for Machine<'_, 'a> {
    fn allows_number_loops(&self) -> bool {
        self.takes_short_cuts
    }

    fn conversion(&self, operator: BinaryOp, left: Unit, right: Unit) -> Option<Conversion> {
        use BinaryOp::*;
        let aligned = || {
            let (factor, unit) = Number::new(1.0, left).quick_align(Number::new(1.0, right))?;
            (!factor.is_nan()).then_some(Conversion { factors: [factor, 1.0], unit })
        };
        match operator {
            Add | Subtract | Less | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual => aligned(),
            Multiply | Divide if left.is_none() || right.is_none() => Some(Conversion::none(Unit(left.0 | right.0))),
            Divide => aligned().map(|aligned| Conversion { unit: Unit::NONE, ..aligned }),
            Modulo if left == right || right.is_none() => Some(Conversion::none(left)),
            _ => None,
        }
    }

    #[inline]
    fn remainder(left: f64, right: f64) -> f64 {
        Number::pure(left).quick_modulo(Number::pure(right)).map(|whole| whole.value).unwrap_or_else(|| {
            std::hint::cold_path();
            left % right
        })
    }

    fn meaning(&self, op: &Op, env: &'a Env<'a>) -> Option<Meaning<'a, &'a Env<'a>>> {
        let (to, operands) = match *op {
            Op::Unary { operator: UnaryOp::Negate, to, from } => return Some(Meaning::Negate { to, from }),
            Op::Binary { operator: BinaryOp::Power, to, left, right } => (to, vec![left, right]),
            Op::Cast { value, .. } => (value, vec![value]),
            Op::CallMethod { base, count, method } => match env.linked.methods[usize::from(method.0)] {
                Method::Abs if count.0 == 0 => return Some(Meaning::Absolute { to: base, from: base, work: 0 }),
                method if is_arithmetic(method) => (base, (0..=count.0).map(|at| base.plus(at)).collect()),
                _ => return None,
            },
            _ => return None,
        };
        Some(Meaning::Evaluate { to, operands, work: 0 })
    }

    fn evaluate(&self, op: &Op, env: &'a Env<'a>, operands: &[Value<'a>]) -> Option<Value<'a>> {
        let (heap, (&first, others)) = (self.heap, operands.split_first()?);
        match *op {
            Op::Binary { operator, .. } => stdlib::binary(heap, operator, first, *others.first()?).ok(),
            Op::Cast { like, .. } => stdlib::cast(heap, first, env.linked.numbers[like.0 as usize].unit).ok(),
            Op::CallMethod { method, .. } => {
                stdlib::call_method(heap, env.linked.methods[usize::from(method.0)], first, others).ok()
            }
            _ => None,
        }
    }

    fn slot_address(env: &'a Env<'a>, slot: Slot) -> Option<usize> {
        env.binding(slot).map(|binding| std::ptr::from_ref(binding).addr())
    }
}
