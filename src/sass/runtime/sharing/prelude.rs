//! Cuts the start of an entry into steps, and describes each so that it can be compared with another entry's.

use super::Job;
use crate::bytecode::sass::{Load, LoadKind, SassTables};
use crate::bytecode::{Function, Module, Op, OperandKind, StringId};
use crate::diagnostics::Span;
use crate::sass::builtins;
use crate::sass::runtime::report::Reported;
use crate::sass::runtime::shape::Shape;
use crate::sass::runtime::{Settings, WarningPolicy};
use crate::vm::FIRST_STACK_LENGTH;

/// Each step with code of its own takes a fresh copy of the entry's caches, so only this many may have some.
const MAX_STEPS_WITH_CODE: usize = 16;
const MAX_STEPS: usize = 1024;

#[derive(Default)]
pub(in crate::sass::runtime) struct Prelude {
    pub steps: Vec<Step>,
}

/// A load at the entry's top level, and the code between it and the load before: variables, comments and calls.
pub(in crate::sass::runtime) struct Step {
    /// The position of its first instruction.
    pub start: usize,
    /// The position of its last instruction, which is the load.
    pub last: usize,
    /// The load's position in the entry's table.
    pub(super) load: usize,
    /// Where a trace shows the entry to be while the load runs.
    pub(super) span: Span,
    /// A bare `@use` of a built-in module has none, so entries that differ only in those still match.
    pub(super) shape: Option<Shape>,
    /// Its constant comments. Nothing reads one until it is printed, so the shape says only where they stand.
    pub(super) comments: Vec<(StringId, Span)>,
}

impl Step {
    pub fn has_code(&self) -> bool {
        self.start < self.last
    }
}

impl Prelude {
    pub fn of(entry: &Module, has_source_map: bool) -> Self {
        let Some(tables) = entry.sass.as_ref().filter(|tables| !tables.loads.is_empty()) else {
            return Self::default();
        };
        let functions = if has_source_map { entry.functions_with_origins().ok() } else { Some(&entry.functions[..]) };
        let Some(main) = functions.and_then(<[Function]>::last) else { return Self::default() };
        // A local variable's name is in no instruction, yet `meta.variable-exists()` can see it.
        let first_local = main.sass.locals.iter().map(|local| local.code.start as usize).min();
        let code = &main.code[..first_local.unwrap_or(usize::MAX).min(main.code.len())];
        let mut cutter = Cutter { entry, tables, main, has_source_map, namespaces: Vec::new(), builtins: Vec::new() };
        let (mut prelude, mut steps_with_code) = (Self::default(), 0);
        while prelude.steps.len() < MAX_STEPS.min(tables.loads.len())
            && steps_with_code < MAX_STEPS_WITH_CODE
            && let Some(step) = cutter.step(code, prelude.end())
        {
            steps_with_code += usize::from(step.has_code());
            prelude.steps.push(step);
        }
        prelude
    }

    /// The position of the first instruction after it.
    pub fn end(&self) -> usize {
        self.steps.last().map_or(0, |step| step.last + 1)
    }

    /// All that a run of the steps depends on, apart from the steps and the host's answers.
    pub(super) fn conditions(&self, job: &Job, reported: &Reported) -> Shape {
        let Settings { release, budget, print, warnings, short_cuts: _, interrupt: _ } = *job.settings;
        let WarningPolicy { is_quiet, quiets_dependencies, is_verbose, silenced, fatal, future } = warnings;
        let (mut shape, entry) = (Shape::default(), job.entry);
        shape.add((release, budget.steps, budget.memory_bytes, print.source_map, print.style as u8));
        shape.add((is_quiet, quiets_dependencies, is_verbose, silenced, fatal, future, reported.standing()));
        shape.add((job.variables, job.journal.host.functions().is_some(), job.attempt.is_some()));
        shape.add((&entry.custom_units, job.journal.host.is_dependency(&entry.source)));
        shape.add(entry.sass.as_ref().map(|tables| (tables.is_plain_css, tables.functions_assign_members)));
        shape.add(entry.functions.last().map(|main| (usize::from(main.registers) + 1).max(FIRST_STACK_LENGTH)));
        shape
    }
}

struct Cutter<'e> {
    entry: &'e Module,
    tables: &'e SassTables,
    main: &'e Function,
    has_source_map: bool,
    namespaces: Vec<&'e str>,
    /// The URL and the namespace of each step so far that has no shape.
    builtins: Vec<(&'e str, &'e str)>,
}

impl<'e> Cutter<'e> {
    fn step(&mut self, code: &[Op], start: usize) -> Option<Step> {
        let last = start + code.get(start..)?.iter().position(|op| !may_precede_load(op))?;
        // With a register in use below the load's own, a value would outlast the step.
        let Op::LoadFile { first, load: id } = code[last] else { return None };
        let load = self.tables.loads.get(id.0 as usize).filter(|_| first.index() == 0)?;
        let (url, alias) = (self.string(load.url), load.alias.map(|alias| self.string(alias)));
        let namespace = alias.filter(|_| load.kind == LoadKind::Use);
        if namespace.is_some_and(|namespace| self.namespaces.contains(&namespace)) {
            return None;
        }
        self.namespaces.extend(namespace);
        let mut step =
            Step { start, last, load: id.0 as usize, span: self.span(last), shape: None, comments: Vec::new() };
        let builtin = url.strip_prefix("sass:");
        if let Some(namespace) = namespace
            && !step.has_code()
            && load.configuration.is_empty()
            && builtins::MODULES.iter().any(|module| Some(module.name) == builtin)
        {
            self.builtins.push((url, namespace));
            return Some(step);
        }
        let mut shape = Shape::default();
        // Any other URL is left out, because only the file that it leads to matters.
        shape.add((load.kind, builtin, alias, load.shows));
        self.add_load_names(&mut shape, load);
        let sees_namespaces = step.has_code() || !matches!(load.kind, LoadKind::Use | LoadKind::Forward);
        shape.add(sees_namespaces.then_some(&self.builtins));
        self.add_code(&mut shape, &mut step)?;
        Some(Step { shape: Some(shape), ..step })
    }

    fn add_load_names(&self, shape: &mut Shape, load: &Load) {
        shape.add((load.members.len(), load.configuration.len()));
        let configured = load.configuration.iter().map(|variable| &variable.name);
        load.members.iter().chain(configured).for_each(|&name| shape.add(self.string(name)));
    }

    fn add_code(&self, shape: &mut Shape, step: &mut Step) -> Option<()> {
        let mut position = step.start;
        while position < step.last {
            let op = self.main.code[position];
            if let (Op::LoadString { to, string, .. }, Op::AddComment { text }) = (op, self.main.code[position + 1])
                && to == text
                && self.string(string).ends_with("*/")
            {
                shape.add(None::<u8>);
                step.comments.push((string, self.span(position + 1)));
                position += 2;
                continue;
            }
            let keeps_place = self.has_source_map || matches!(op, Op::AddComment { .. } | Op::AddImport { .. });
            shape.add((Some(op.opcode()), keeps_place.then(|| self.span(position))));
            let mut is_described = true;
            op.operands(|kind, bits| is_described &= self.add_operand(shape, kind, bits, position, step).is_some());
            is_described.then_some(())?;
            position += 1;
        }
        Some(())
    }

    /// Adds what an operand stands for, since its number differs from entry to entry.
    fn add_operand(&self, shape: &mut Shape, kind: OperandKind, bits: u32, position: usize, step: &Step) -> Option<()> {
        let index = bits as usize;
        match kind {
            OperandKind::Register | OperandKind::Integer | OperandKind::Word(_) => shape.add(bits),
            OperandKind::Target => shape.add((position < index && index <= step.last).then(|| index - position)?),
            OperandKind::Number => {
                shape.add(self.entry.numbers.get(index).map(|number| (number.value.to_bits(), number.unit))?)
            }
            OperandKind::String => shape.add(self.literal(StringId(bits))?),
            OperandKind::Slot => self.add_member(shape, index)?,
            OperandKind::Template => {
                let template = self.entry.templates.get(index)?;
                shape.add((template.quoting, template.holes.len(), self.literal(template.tail)?));
                for &(text, hole) in &template.holes {
                    shape.add((self.literal(text)?, hole));
                }
            }
            OperandKind::CallSite => {
                let site = self.tables.call_sites.get(index)?;
                self.add_member(shape, site.callee.0 as usize)?;
                shape.add((self.string(site.written_name), site.positional, site.names.len()));
                shape.add((site.has_rest, site.has_keyword_rest, site.may_pass_slash, site.is_interpolated));
                site.names.iter().for_each(|&name| shape.add(self.string(name)));
            }
            _ => return None,
        }
        Some(())
    }

    fn add_member(&self, shape: &mut Shape, slot: usize) -> Option<()> {
        let member = self.tables.members.get(slot)?;
        let namespace = member.namespace.map(|namespace| self.string(namespace));
        shape.add((member.kind, namespace, self.string(member.name), member.is_global));
        Some(())
    }

    /// What it costs to index text that is not ASCII depends on its address, which differs from entry to entry.
    fn literal(&self, id: StringId) -> Option<&'e str> {
        Some(self.string(id)).filter(|text| text.is_ascii())
    }

    fn string(&self, id: StringId) -> &'e str {
        self.entry.strings.get(id)
    }

    fn span(&self, position: usize) -> Span {
        let start = self.main.offsets.get(position).copied().unwrap_or(0);
        Span { start, end: self.main.sass.ends.get(position).copied().unwrap_or(start) }
    }
}

/// Whether the instruction's operands say all that it does, and it leaves nothing that points at the entry's code.
fn may_precede_load(op: &Op) -> bool {
    use Op::*;
    matches!(
        op,
        Move { .. }
            | LoadNull { .. }
            | LoadBool { .. }
            | LoadNumber { .. }
            | LoadString { .. }
            | LoadColorLiteral { .. }
            | GetSlot { .. }
            | PeekSlot { .. }
            | PeekDefault { .. }
            | PeekForwarded { .. }
            | SetSlot { .. }
            | SetGlobal { .. }
            | Jump { .. }
            | JumpIf { .. }
            | JumpUnless { .. }
            | JumpIfSet { .. }
            | JumpIfPresent { .. }
            | Test { .. }
            | TestNumber { .. }
            | Add { .. }
            | Subtract { .. }
            | Multiply { .. }
            | AddNumber { .. }
            | SubtractNumber { .. }
            | MultiplyNumber { .. }
            | Operate { .. }
            | Prefix { .. }
            | Not { .. }
            | Slash { .. }
            | DropSlash { .. }
            | BuildList { .. }
            | AppendItems { .. }
            | Bracket { .. }
            | BuildMap { .. }
            | InsertEntry { .. }
            | Interpolate { .. }
            | ToCss { .. }
            | CalcOperand { .. }
            | CalcGroup { .. }
            | CalcOperate { .. }
            | CalcCall { .. }
            | IsDefined { .. }
            | CallFunction { .. }
            | CallCss { .. }
            | CallMixin { .. }
            | AddComment { .. }
            | AddImport { .. }
            | MarkOrigin { .. }
            | CopyOrigin { .. }
            | SlotOrigin { .. }
    )
}
