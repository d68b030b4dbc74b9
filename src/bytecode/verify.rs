//! Checks a loaded module once, so that the VM can trust its registers, constants and jumps.
//!
//! What shows only at run time is left to the VM: slots, the nesting of scopes and blocks, and the types of values.

use super::file_wire::damaged;
use super::verify_sass;
use super::{Function, LOOP_REGISTERS, Module, Op, OperandKind, Reg, StringId};
use crate::diagnostics::Result;
use crate::value::Unit;

pub(super) type Check = Result<(), &'static str>;

pub fn verify(module: &Module) -> Result<()> {
    tables(module).map_err(damaged)?;
    for (number, function) in module.functions.iter().enumerate() {
        signature(module, function).map_err(|fault| damaged(format_args!("{fault} (function {number})")))?;
        for at in 0..function.code.len() {
            instruction(module, function, at)
                .map_err(|fault| damaged(format_args!("{fault} (function {number}, instruction {at})")))?;
        }
    }
    Ok(())
}

pub(super) fn require(holds: bool, fault: &'static str) -> Check {
    if holds { Ok(()) } else { Err(fault) }
}

pub(super) fn strings(module: &Module, ids: impl IntoIterator<Item = StringId>) -> Check {
    require(ids.into_iter().all(|id| (id.0 as usize) < module.strings.len()), "a string is out of range")
}

fn tables(module: &Module) -> Check {
    let main = module.functions.last().ok_or("a module has no code")?;
    require(main.parameters.is_empty(), "a file's own code has parameters")?;
    match &module.sass {
        Some(tables) => verify_sass::tables(module, tables)?,
        None => require(!module.scopes.is_empty(), "a module has no scope")?,
    }
    let units = Unit::FIRST_CUSTOM as usize + module.custom_units.len();
    for number in &module.numbers {
        require(number.value.is_finite() || module.sass.is_some(), "a number is not finite")?;
        require((number.unit.0 as usize) < units, "a unit is out of range")?;
    }
    for fragment in &module.fragments {
        let text = module.rendered.get(fragment.start as usize..fragment.end as usize);
        let has_offsets = fragment.first_offset as usize <= module.rendered_offsets.len();
        require(text.is_some() && has_offsets, "a fragment is out of range")?;
    }
    for template in &module.templates {
        strings(module, template.holes.iter().map(|&(text, _)| text).chain([template.tail]))?;
    }
    strings(module, module.scopes.iter().flat_map(|scope| &scope.slots).map(|slot| slot.name))?;
    strings(module, module.links.includes.iter().map(|include| include.path))?;
    strings(module, module.links.assumed_words.iter().chain(&module.links.shared_words).copied())
}

fn signature(module: &Module, function: &Function) -> Check {
    strings(module, function.parameters.iter().copied().chain([function.name]))?;
    let parameters = function.parameters.len();
    require(function.registers <= Reg::LIMIT, "there are too many registers")?;
    require(parameters <= function.registers.into(), "there are more parameters than registers")?;
    let named = usize::from(function.required) + usize::from(function.has_rest);
    require(named <= parameters, "a parameter is missing")?;
    require(function.offsets.len() == function.code.len(), "the places do not match the code")?;
    require(matches!(function.code.last(), Some(Op::Return { .. } | Op::Jump { .. })), "the code runs off its end")
}

fn instruction(module: &Module, function: &Function, at: usize) -> Check {
    let op = function.code[at];
    let mut check = Ok(());
    op.operands(|kind, bits| check = check.and(operand(module, function, at, kind, bits as usize)));
    check?;
    if let Some((first, count)) = register_range(module, op) {
        require(first.index() + count <= function.registers.into(), "a register is out of range")?;
    }
    let is_paired = !op.takes_next_jump() || matches!(function.code[at + 1..], [Op::Jump { .. }, _, ..]);
    require(is_paired, "a test has no jump to take, or nothing to skip to")?;
    // A test takes its jump without counting a step.
    let loops = matches!(function.code[at..], [Op::Test { .. } | Op::TestNumber { .. }, Op::Jump { target }, ..] if target.0 as usize <= at + 1);
    require(!loops, "a branch goes backwards")
}

fn operand(module: &Module, function: &Function, at: usize, kind: OperandKind, index: usize) -> Check {
    let sass = module.sass.as_ref();
    let (length, fault) = match kind {
        OperandKind::Register => (function.registers.into(), "a register is out of range"),
        OperandKind::Number => (module.numbers.len(), "a number is out of range"),
        OperandKind::String => (module.strings.len(), "a string is out of range"),
        OperandKind::Function => (module.functions.len(), "a function is out of range"),
        OperandKind::Scope => (module.scopes.len(), "a scope is out of range"),
        OperandKind::Template => (module.templates.len(), "a template is out of range"),
        OperandKind::Fragment => (module.fragments.len(), "a fragment is out of range"),
        OperandKind::CallSite => (sass.map_or(0, |sass| sass.call_sites.len()), "a call site is out of range"),
        OperandKind::Load => (sass.map_or(0, |sass| sass.loads.len()), "a load is out of range"),
        OperandKind::Constant => (sass.map_or(0, |sass| sass.constants as usize), "a constant is out of range"),
        OperandKind::Target => {
            // Only `Jump` counts a step, so a loop made of any other could run for ever.
            require(index > at || matches!(function.code[at], Op::Jump { .. }), "a branch goes backwards")?;
            (function.code.len(), "a jump is out of range")
        }
        OperandKind::Slot | OperandKind::Integer | OperandKind::Word(_) => return Ok(()),
    };
    require(index < length, fault)
}

/// The consecutive registers that an instruction uses: the first, and how many.
fn register_range(module: &Module, op: Op) -> Option<(Reg, usize)> {
    Some(match op {
        Op::Unset { first, count } | Op::MakeList { first, count, .. } | Op::ExtendList { first, count, .. } => {
            (first, count.0.into())
        }
        Op::Call { base, count, .. } | Op::CallMethod { base, count, .. } | Op::CallNamedMethod { base, count, .. } => {
            (base, usize::from(count.0) + 1)
        }
        Op::ForRange { state } | Op::ForEach { state } | Op::ForNext { state, .. } => (state, LOOP_REGISTERS.into()),
        Op::Format { first, template } => (first, module.templates[template.0 as usize].holes.len()),
        _ => return verify_sass::register_range(module, op),
    })
}

impl Op {
    /// Whether it either takes or skips the `Jump` that follows it.
    pub(super) fn takes_next_jump(self) -> bool {
        matches!(self, Self::Test { .. } | Self::TestNumber { .. } | Self::ForNext { .. })
    }
}
