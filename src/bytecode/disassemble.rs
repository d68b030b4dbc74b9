//! A module as text: each instruction with its position, its source line and its operands spelt out.

use std::fmt::{self, Write};

use super::sass::MemberKind;
use super::{Function, Module, Op, OperandKind, StringId};
use crate::value::Unit;
use crate::value::unit::UnitTable;

/// Longer text is cut after this many characters.
const SHOWN_CHARACTERS: usize = 72;

pub fn disassemble(module: &Module) -> String {
    let text = module.source.text().as_bytes();
    let ends_line = |&at: &usize| text[at] == b'\n' || text.get(at + 1) != Some(&b'\n');
    let line_ends = memchr::memchr2_iter(b'\n', b'\r', text).filter(ends_line).collect();
    Disassembler { module, line_ends, scopes: scopes_by_instruction(module), units: UnitTable::default() }.to_string()
}

struct Disassembler<'m> {
    module: &'m Module,
    line_ends: Vec<usize>,
    /// For each function, the scope whose slots each instruction sees.
    scopes: Vec<Vec<Option<usize>>>,
    units: UnitTable,
}

impl fmt::Display for Disassembler<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "file {}", self.module.source.name().replace(char::is_control, "\u{fffd}"))?;
        let main = self.module.functions.len() - 1;
        for number in [main].into_iter().chain(0..main) {
            let function = &self.module.functions[number];
            let title = if number == main { "main".into() } else { self.title(number, function) };
            writeln!(f, "\n{title}, registers: {}", function.registers)?;
            for (at, (&op, &offset)) in function.code.iter().zip(&function.offsets).enumerate() {
                let line = self.line_ends.partition_point(|&end| end < offset as usize) + 1;
                let mut row = format!("{at:>5}  {:<7} {:<17}", format!("[{line}]"), Op::NAMES[op.opcode() as usize]);
                op.operands(|kind, bits| row += &format!(" {}", self.operand(op, kind, bits, self.scopes[number][at])));
                writeln!(f, "{}", row.trim_end())?;
            }
        }
        Ok(())
    }
}

impl Disassembler<'_> {
    fn name(&self, id: StringId) -> String {
        shown(self.module.strings.get(id).chars())
    }

    fn title(&self, number: usize, function: &Function) -> String {
        let parameters = function.parameters.iter().enumerate().map(|(at, &name)| {
            let is_rest = function.has_rest && at + 1 == function.parameters.len();
            let suffix = match (is_rest, at < function.required.into()) {
                (true, _) => "...",
                (false, true) => "",
                (false, false) => "?",
            };
            self.name(name) + suffix
        });
        format!("function {number} {}({})", self.name(function.name), parameters.collect::<Vec<_>>().join(", "))
    }

    /// The Sass variable, function or mixin in a slot, as a stylesheet names it.
    fn member(&self, slot: usize) -> Option<String> {
        let member = self.module.sass.as_ref()?.members.get(slot)?;
        let namespace = member.namespace.map(|namespace| self.name(namespace) + ".").unwrap_or_default();
        Some(namespace + if member.kind == MemberKind::Variable { "$" } else { "" } + &self.name(member.name))
    }

    fn call_site(&self, op: Op, index: usize) -> Option<String> {
        let site = self.module.sass.as_ref()?.call_sites.get(index)?;
        let callee = match op {
            Op::CallFunction { .. } | Op::CallMixin { .. } => self.member(site.callee.0 as usize)?,
            _ => self.name(site.written_name),
        };
        let mut arguments = vec![site.positional.to_string()];
        arguments.extend(site.names.iter().map(|&name| format!("${}", self.name(name))));
        arguments.extend([site.has_rest, site.has_keyword_rest].iter().filter(|&&has| has).map(|_| "...".to_owned()));
        Some(format!("{callee}({})", arguments.join(", ")))
    }

    fn load(&self, index: usize) -> Option<String> {
        let load = self.module.sass.as_ref()?.loads.get(index)?;
        Some(format!("{} \"{}\"", load.kind.text(), self.name(load.url)))
    }

    fn operand(&self, op: Op, kind: OperandKind, bits: u32, scope: Option<usize>) -> String {
        let (module, index) = (self.module, bits as usize);
        match kind {
            OperandKind::Register => format!("r{bits}"),
            OperandKind::Number => {
                let number = module.numbers[index];
                let unit = match number.unit.0.checked_sub(Unit::FIRST_CUSTOM) {
                    Some(custom) => shown(module.custom_units[custom as usize].chars()),
                    None => self.units.name(number.unit),
                };
                format!("{}{unit}", number.value)
            }
            OperandKind::String => format!("\"{}\"", self.name(StringId(bits))),
            OperandKind::Slot if let Some(member) = self.member(index) => format!("s{bits}({member})"),
            OperandKind::CallSite => self.call_site(op, index).unwrap_or_default(),
            OperandKind::Load => self.load(index).unwrap_or_default(),
            OperandKind::Constant => format!("constant {bits}"),
            OperandKind::Slot => match scope.and_then(|scope| module.layla.scopes.get(scope)?.slots.get(index)) {
                Some(slot) => format!("s{bits}({})", self.name(slot.name)),
                None => format!("s{bits}"),
            },
            OperandKind::Method => self.name(module.layla.methods[index]),
            OperandKind::Target => format!("-> {bits}"),
            OperandKind::Function => format!("function {bits}"),
            OperandKind::Scope => format!("scope {bits}"),
            OperandKind::Template => {
                let template = &module.templates[index];
                let pieces =
                    template.holes.iter().flat_map(|&(text, hole)| [module.strings.get(text), "{", hole.text(), "}"]);
                let text = pieces.chain([module.strings.get(template.tail)]).flat_map(str::chars);
                format!("{} \"{}\"", template.quoting.text(), shown(text))
            }
            OperandKind::Fragment => {
                let fragment = module.layla.fragments[index];
                format!("\"{}\"", shown(module.layla.rendered[fragment.start as usize..fragment.end as usize].chars()))
            }
            OperandKind::Integer if matches!(op, Op::LoadColor { .. }) => format!("#{bits:08x}"),
            OperandKind::Integer => bits.to_string(),
            OperandKind::Word(word) if word.contains(' ') => format!("'{word}'"),
            OperandKind::Word(word) => word.into(),
        }
    }
}

/// `text` on one line, and not too long.
fn shown(mut text: impl Iterator<Item = char>) -> String {
    let mut shown = String::new();
    for c in text.by_ref().take(SHOWN_CHARACTERS) {
        if c.is_control() || matches!(c, '"' | '\\') {
            let _ = write!(shown, "{}", c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown.extend(text.next().map(|_| '…'));
    shown
}

/// Follows every path through the code to find which scope is the innermost at each instruction.
fn scopes_by_instruction(module: &Module) -> Vec<Vec<Option<usize>>> {
    let mut found: Vec<Vec<_>> = module.functions.iter().map(|function| vec![None; function.code.len()]).collect();
    // Each scope that has been entered, with the position here of the one around it.
    let mut entered = vec![(0, 0)];
    let mut pending = vec![(module.functions.len() - 1, 0, 0)];
    while let Some((function, at, mut current)) = pending.pop() {
        let Some(scope @ None) = found[function].get_mut(at) else { continue };
        *scope = Some(entered[current].0);
        let op = module.functions[function].code[at];
        match op {
            Op::EnterScope { scope } => {
                entered.push((scope.0 as usize, current));
                current = entered.len() - 1;
            }
            Op::LeaveScope {} => current = entered[current].1,
            _ if op.takes_next_jump() => pending.push((function, at + 2, current)),
            _ => {}
        }
        op.operands(|kind, bits| match kind {
            OperandKind::Target => pending.push((function, bits as usize, current)),
            OperandKind::Function => pending.push((bits as usize, 0, current)),
            _ => {}
        });
        if !matches!(op, Op::Jump { .. } | Op::Return { .. }) {
            pending.push((function, at + 1, current));
        }
    }
    found
}
