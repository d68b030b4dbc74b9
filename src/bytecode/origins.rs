//! Adds the instructions that track where Sass's values were written, for a source map.
//!
//! The compiler keeps them beside the code, as notes, so that a run without a map never meets them. One module, and one
//! `.layb` file, serves both kinds of run.

use super::sass::{Local, OriginNote, SassFunction};
use super::{Function, Op, OperandKind, Target, Visitor};

/// The function with its notes in its code. The result must be verified.
///
/// A forward jump lands on the first note before its target, unless an [`OriginNote::Land`] says otherwise. A backward
/// jump lands past them all, since they belong to what comes before the loop.
pub(super) fn with_origins(function: &Function) -> Function {
    let sass = &function.sass;
    let length = function.code.len() + sass.origin_notes.len();
    let (mut code, mut offsets, mut ends) =
        (Vec::with_capacity(length), Vec::with_capacity(length), Vec::with_capacity(length));
    // For each instruction, the new positions of its first note and of itself.
    let mut moved = Vec::with_capacity(function.code.len());
    let (mut notes, mut landings) = (sass.origin_notes.iter().peekable(), Vec::new());
    for (position, ((&op, &offset), &end)) in (0..).zip(function.code.iter().zip(&function.offsets).zip(&sass.ends)) {
        let first_note = code.len() as u32;
        while let Some(&(_, note)) = notes.next_if(|note| note.0 == position) {
            match note {
                OriginNote::Land(jump) => landings.push((jump, code.len() as u32)),
                OriginNote::Run(op, offset) => {
                    code.push(op);
                    offsets.push(offset);
                    ends.push(offset);
                }
            }
        }
        moved.push((first_note, code.len() as u32));
        code.push(op);
        offsets.push(offset);
        ends.push(end);
    }

    let past_the_end = (code.len() as u32, code.len() as u32);
    let moved = |position: u32| moved.get(position as usize).copied().unwrap_or(past_the_end);
    let jumps = (0..).zip(&function.code).filter_map(|(position, op)| {
        let target = op.visit(JumpTarget)?;
        Some((position, if target > position { moved(target).0 } else { moved(target).1 }))
    });
    for (jump, target) in jumps.chain(landings) {
        if let Some(op) = code.get_mut(moved(jump).1 as usize) {
            op.set_target(Target(target));
        }
    }

    let local = |local: &Local| Local { code: moved(local.code.start).1..moved(local.code.end).1, ..*local };
    let (locals, has_default) = (sass.locals.iter().map(local).collect(), sass.has_default.clone());
    let sass = SassFunction { role: sass.role, has_default, ends, locals, origin_notes: Vec::new() };
    Function { parameters: function.parameters.clone(), code, offsets, sass, ..*function }
}

struct JumpTarget;

impl Visitor for JumpTarget {
    type Output = Option<u32>;

    #[inline]
    fn visit(self, _: Op, operands: &[(OperandKind, u32)]) -> Option<u32> {
        operands.iter().find(|(kind, _)| matches!(kind, OperandKind::Target)).map(|&(_, bits)| bits)
    }
}
