//! Writes calculations, with only the parentheses that their meaning needs.

use super::{Calculation, Operation, is_sum};
use crate::diagnostics::Result;
use crate::sass::value::{Number, Operator, Serializer, Value};

impl<'a> Calculation<'a> {
    pub fn write(&self, out: &mut Serializer<'_, 'a>) -> Result<()> {
        out.out.push_str(self.name);
        out.out.push('(');
        for (position, &argument) in self.arguments.iter().enumerate() {
            if position > 0 {
                out.write_comma();
            }
            write_operand(out, argument, false)?;
        }
        out.out.push(')');
        Ok(())
    }
}

impl<'a> Operation<'a> {
    pub fn write(&self, out: &mut Serializer<'_, 'a>) -> Result<()> {
        let groups_left =
            !is_sum(self.operator) && matches!(self.left, Value::Operation(left) if is_sum(left.operator));
        let groups_right = match (self.operator, self.right) {
            (Operator::Divide, Value::Operation(_)) => true,
            (Operator::Subtract | Operator::Multiply, Value::Operation(right)) => is_sum(right.operator),
            // These numbers are written as products.
            (Operator::Divide, Value::Number(unit, value)) => {
                out.cx.units.is_compound(unit) || (!value.is_finite() && !unit.is_none())
            }
            _ => false,
        };
        let space = if out.is_compressed && !is_sum(self.operator) { "" } else { " " };
        let is_text = |operand| matches!(operand, Value::String { is_quoted: true, .. });
        write_operand(out, self.left, groups_left || is_text(self.left))?;
        out.out.push_str(space);
        out.out.push_str(self.operator.text());
        out.out.push_str(space);
        write_operand(out, self.right, groups_right || is_text(self.right))
    }
}

fn write_operand<'a>(out: &mut Serializer<'_, 'a>, operand: Value<'a>, in_parentheses: bool) -> Result<()> {
    if in_parentheses {
        out.out.push('(');
    }
    match operand {
        Value::Number(unit, value) => out.write_calculation_number(Number { value, unit }),
        // Before 1.67, what held interpolation was text, and it kept its line breaks.
        Value::String { is_quoted: true, text } => out.out.push_str(text.as_str()),
        // The serializer counts the nesting of calculations and operations.
        other => out.write(other)?,
    }
    if in_parentheses {
        out.out.push(')');
    }
    Ok(())
}
