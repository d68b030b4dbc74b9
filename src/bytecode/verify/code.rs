//! The verifier's checks of instructions.

use super::check::{Check, require};
use crate::bytecode::{Function, LOOP_REGISTERS, Op, OperandKind, Reg, UnverifiedModule, Visitor};

/// The first faulty instruction's position, and its fault.
pub fn check(module: &UnverifiedModule, function: &Function) -> Result<(), (usize, &'static str)> {
    for (at, &op) in function.code.iter().enumerate() {
        op.visit(Instruction { module, function, at }).map_err(|fault| (at, fault))?;
    }
    Ok(())
}

struct Instruction<'m> {
    module: &'m UnverifiedModule,
    function: &'m Function,
    at: usize,
}

impl Visitor for Instruction<'_> {
    type Output = Check;

    // Inlined once for each opcode, where all but a comparison or two folds away. That is what makes it cheap enough
    // to verify everything that the compilers write.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn visit(self, op: Op, operands: &[(OperandKind, u32)]) -> Check {
        for &(kind, bits) in operands {
            self.operand(op, kind, bits as usize)?;
        }
        if let Some((first, count)) = self.register_range(op) {
            require(first.index() + count <= self.function.registers.into(), "a register is out of range")?;
        }
        if op.takes_next_jump() {
            let [Op::Jump { target }, _, ..] = self.function.code[self.at + 1..] else {
                return Err("a test has no jump to take, or nothing to skip to");
            };
            // A test takes its jump without counting a step.
            require(target.0 as usize > self.at + 1 || matches!(op, Op::ForNext { .. }), "a branch goes backwards")?;
        }
        Ok(())
    }
}

impl Instruction<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn operand(&self, op: Op, kind: OperandKind, index: usize) -> Check {
        let (module, layla, sass) = (self.module, &self.module.layla, self.module.sass.as_ref());
        let (length, fault) = match kind {
            OperandKind::Register => (self.function.registers.into(), "a register is out of range"),
            OperandKind::Number => (module.numbers.len(), "a number is out of range"),
            OperandKind::String => (module.strings.len(), "a string is out of range"),
            OperandKind::Function => (module.functions.len(), "a function is out of range"),
            OperandKind::Template => (module.templates.len(), "a template is out of range"),
            OperandKind::Scope => (layla.scopes.len(), "a scope is out of range"),
            OperandKind::Fragment => (layla.fragments.len(), "a fragment is out of range"),
            OperandKind::Method => (layla.methods.len(), "a method is out of range"),
            OperandKind::CallSite => (sass.map_or(0, |sass| sass.call_sites.len()), "a call site is out of range"),
            OperandKind::Load => (sass.map_or(0, |sass| sass.loads.len()), "a load is out of range"),
            OperandKind::Constant => (sass.map_or(0, |sass| sass.constants as usize), "a constant is out of range"),
            OperandKind::Target => {
                // Only `Jump` counts a step, so a loop made of any other could run for ever.
                require(index > self.at || matches!(op, Op::Jump { .. }), "a branch goes backwards")?;
                (self.function.code.len(), "a jump is out of range")
            }
            OperandKind::Slot | OperandKind::Integer | OperandKind::Word(_) => return Ok(()),
        };
        require(index < length, fault)
    }

    /// The consecutive registers that an instruction uses: the first, and how many. Its operands are already checked.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn register_range(&self, op: Op) -> Option<(Reg, usize)> {
        let module = self.module;
        Some(match op {
            Op::Unset { first, count }
            | Op::MakeList { first, count, .. }
            | Op::ExtendList { first, count, .. }
            | Op::BuildList { first, count, .. }
            | Op::AppendItems { first, count, .. }
            | Op::Destructure { first, count, .. } => (first, count.0.into()),
            Op::CalcJuxtapose { first, count } => (first, 2 * usize::from(count.0)),
            Op::Call { base, count, .. }
            | Op::CallMethod { base, count, .. }
            | Op::CallNamedMethod { base, count, .. } => (base, usize::from(count.0) + 1),
            Op::ForRange { state }
            | Op::ForEach { state }
            | Op::ForNext { state, .. }
            | Op::CountLoop { state, .. } => (state, LOOP_REGISTERS.into()),
            Op::Format { first, template } | Op::Interpolate { first, template, .. } => {
                (first, module.templates[template.0 as usize].holes.len())
            }
            Op::LoadFile { first, load } => (first, module.sass.as_ref()?.loads[load.0 as usize].configuration.len()),
            Op::CalcCall { base, site, .. }
            | Op::CallFunction { base, site }
            | Op::CallCss { base, site }
            | Op::CallMixin { base, site }
            | Op::CallContent { base, site } => {
                (base, module.sass.as_ref()?.call_sites[site.0 as usize].registers() + 1)
            }
            _ => return None,
        })
    }
}
