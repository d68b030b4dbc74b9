//! Modules to and from the code section of a `.layb` file.

use std::num::NonZeroUsize;
use std::sync::{Arc, LazyLock};

use lasso::{Capacity, Rodeo};

use super::file_wire::{Reader, Writer, damaged, read_id};
use super::layla::{CallUse, Fault};
use super::{
    Function, Module, Op, Operand, OperandKind, Strings, Template, UnverifiedModule, file_layla, file_sass, sass,
};
use crate::bytecode::{BinaryOp, Hole, Quoting, Separator, UnaryOp};
use crate::diagnostics::{Result, Source};
use crate::value::unit::UnitTable;
use crate::value::{Number, Unit};

/// Raise this when the layout below, or the meaning of an instruction, changes between two releases.
const REVISION: u32 = 5;

/// Code runs only in a build that gives the same number. It is a hash of the release and of every table that
/// code refers to by position, so it changes by itself when one of them does.
pub static CODE_VERSION: LazyLock<u32> = LazyLock::new(hash_tables);

fn hash_tables() -> u32 {
    let mut words = vec![env!("CARGO_PKG_VERSION")];
    words.extend(Op::NAMES);
    macro_rules! add {
        ($($table:ty),*) => { $(words.extend(<$table>::ALL.iter().map(|item| item.text()));)* };
    }
    add!(BinaryOp, UnaryOp, Quoting, Separator, Hole, CallUse, Fault);
    add!(sass::Operator, sass::Separator, sass::CalculationContext, sass::IfStep, sass::ReportKind);
    add!(sass::Role, sass::MemberKind, sass::LoadKind, sass::Interpolated);
    let mut tables = format!("{REVISION} {}", words.join(" "));
    for op in (0..=u8::MAX).filter_map(|opcode| Op::decode(opcode, || Some(0))) {
        tables += &format!("{op:?}");
    }
    let units = UnitTable::default();
    (0..Unit::FIRST_CUSTOM).for_each(|unit| units.write_name(&mut tables, Unit(unit)));
    crc32fast::hash(tables.as_bytes())
}

/// The last operand of each kind that counts up through a module. Such operands are stored as deltas.
#[derive(Default)]
struct Previous {
    string: u32,
    fragment: u32,
    template: u32,
    function: u32,
    scope: u32,
    target: u32,
    offset: u32,
}

impl Previous {
    fn of(&mut self, kind: OperandKind) -> Option<&mut u32> {
        match kind {
            OperandKind::String => Some(&mut self.string),
            OperandKind::Fragment => Some(&mut self.fragment),
            OperandKind::Template => Some(&mut self.template),
            OperandKind::Function => Some(&mut self.function),
            OperandKind::Scope => Some(&mut self.scope),
            OperandKind::Target => Some(&mut self.target),
            _ => None,
        }
    }
}

pub fn write_module(out: &mut Writer, module: &Module) {
    out.list(&module.strings.0.strings().collect::<Vec<_>>(), |out, text| out.text(text));
    out.list(&module.custom_units, |out, name| out.text(name));
    out.list(&module.numbers, |out, number| {
        out.0.extend(number.value.to_le_bytes());
        out.number(number.unit.0);
    });
    out.list(&module.templates, |out, template| {
        out.number(template.quoting.to_bits());
        out.list(&template.holes, |out, &(text, hole)| {
            out.number(text.0);
            out.number(hole as u8);
        });
        out.number(template.tail.0);
    });
    file_layla::write(out, &module.layla);
    let mut previous = Previous::default();
    out.list(&module.functions, |out, function| {
        out.number(function.name.0);
        out.list(&function.parameters, |out, id| out.number(id.0));
        out.number(function.required);
        out.number(function.has_rest);
        out.number(function.registers);
        out.list(&function.code, |out, op| {
            out.0.push(op.opcode());
            op.operands(|kind, bits| match previous.of(kind) {
                Some(previous) => out.delta(previous, bits),
                None => out.number(bits),
            });
        });
        out.list(&function.offsets, |out, &next| out.delta(&mut previous.offset, next));
    });
    file_sass::write(out, module);
}

pub fn read_module(input: &mut Reader, source: Arc<Source>) -> Result<UnverifiedModule> {
    let strings = read_strings(input)?;
    let custom_units = input.list(|input| Ok(input.text()?.to_owned()))?;
    let numbers = input.list(|input| Ok(Number::new(f64::from_le_bytes(input.array()?), Unit(input.number()?))))?;
    let templates = input.list(|input| {
        let quoting = input.choice(Quoting::ALL)?;
        let holes = input.list(|input| Ok((read_id(input)?, input.choice(Hole::ALL)?)))?;
        Ok(Template { quoting, holes, tail: read_id(input)? })
    })?;
    let layla = file_layla::read(input)?;
    let mut previous = Previous::default();
    let mut functions = input.list(|input| read_function(input, &mut previous))?;
    let sass = file_sass::read(input, &mut functions)?;
    Ok(UnverifiedModule { source, functions, strings, numbers, custom_units, templates, layla, sass })
}

fn read_strings(input: &mut Reader) -> Result<Strings> {
    let texts = input.list(Reader::text)?;
    let bytes = NonZeroUsize::MIN.saturating_add(texts.iter().map(|text| text.len()).sum());
    let mut strings = Rodeo::with_capacity(Capacity::new(0, bytes));
    for (position, text) in texts.iter().enumerate() {
        if strings.try_get_or_intern(text).is_err() || strings.len() <= position {
            return Err(damaged("a string comes twice"));
        }
    }
    Ok(Strings(strings.into_resolver()))
}

fn read_function(input: &mut Reader, previous: &mut Previous) -> Result<Function> {
    Ok(Function {
        name: read_id(input)?,
        parameters: input.list(read_id)?,
        required: input.number()?,
        has_rest: input.flag()?,
        registers: input.number()?,
        code: input.list(|input| read_op(input, previous))?,
        offsets: input.list(|input| input.delta(&mut previous.offset))?,
        sass: Default::default(),
    })
}

fn read_op(input: &mut Reader, previous: &mut Previous) -> Result<Op> {
    let unknown = || damaged("an instruction is unknown");
    let [opcode] = input.array()?;
    // An instruction whose operands are all zero tells their kinds.
    let blank = Op::decode(opcode, || Some(0)).ok_or_else(unknown)?;
    let mut operands = smallvec::SmallVec::<[Option<u32>; 4]>::new();
    blank.operands(|kind, _| {
        operands.push(match previous.of(kind) {
            Some(previous) => input.delta(previous).ok(),
            None => input.number().ok(),
        });
    });
    let mut operands = operands.into_iter();
    Op::decode(opcode, || operands.next()?).ok_or_else(unknown)
}
