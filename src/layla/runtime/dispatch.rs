//! The outer loop. It hands the running frame to the fast loop, and runs whichever instruction that one stops at.

use super::call::MAX_CALL_DEPTH;
use super::link::Env;
use super::machine::{Frame, Machine};
use crate::bytecode::{Count, Op, Reg};
use crate::diagnostics::Result;
use crate::layla::value::{Closure, Value};

/// What an instruction asks of the loop.
pub(super) enum Flow<'a> {
    Next,
    /// Skip the `Jump` that follows.
    Skip,
    /// Run this instruction once more.
    Again,
    /// Go on in another scope.
    Scope(&'a Env<'a>),
    /// Run a file or an `eval`, and then go on.
    Enter(&'a Frame<'a>),
    Call {
        closure: &'a Closure<'a>,
        base: Reg,
        count: Count,
    },
    Return(Reg),
}

impl<'a> Machine<'_, 'a> {
    /// Runs `frame` to its end.
    pub(super) fn execute(&mut self, mut frame: Frame<'a>) -> Result<Value<'a>> {
        self.dispatch(&mut frame).map_err(|error| self.trace(error, frame))
    }

    /// On an error, `frame` is the one that failed.
    fn dispatch(&mut self, frame: &mut Frame<'a>) -> Result<Value<'a>> {
        let stack = &mut Vec::new();
        self.stack_length = 0;
        self.make_room(frame, stack)?;
        loop {
            // SAFETY: every function comes from the compiler or through the verifier, so no path leaves its code.
            // Each frame starts above its result's register and has been through `make_room`.
            unsafe { self.run_fast(frame, stack) };
            match self.run_slow(frame, &mut stack[frame.base..])? {
                Flow::Next => {}
                Flow::Skip => frame.pc += 1,
                Flow::Again => frame.pc -= 1,
                Flow::Scope(env) => frame.env = env,
                Flow::Call { closure, base, count } => {
                    let (function, env) = self.closures[closure.id];
                    let callee = Frame { function, env, pc: 0, base: frame.base + base.index() + 1 };
                    self.prepare_call(callee, count, stack)?;
                    self.spend_step()?;
                    self.suspend(std::mem::replace(frame, callee));
                }
                Flow::Enter(file) => {
                    self.make_room(file, stack)?;
                    self.spend_step()?;
                    self.nested_files.push(self.frames.len());
                    self.suspend(std::mem::replace(frame, *file));
                }
                Flow::Return(value) => {
                    let result = stack[frame.base + value.index()];
                    let Some(caller) = self.frames.pop() else { return Ok(result) };
                    self.nested_files.pop_if(|waiting| *waiting == self.frames.len());
                    stack[frame.base - 1] = result;
                    *frame = caller;
                }
            }
        }
    }

    /// Runs the instruction that the fast loop stopped at, and those after it that are not worth going back for.
    #[inline(always)]
    fn run_slow(&mut self, frame: &mut Frame<'a>, registers: &mut [Value<'a>]) -> Result<Flow<'a>> {
        let code = &frame.function.code[..];
        let mut op = &code[frame.pc - 1];
        // Small allocations are counted but not checked where they happen.
        self.heap.check_room(0)?;
        loop {
            let flow = self.step(op, frame, registers)?;
            match (&flow, code.get(frame.pc)) {
                (Flow::Next, Some(next)) if stays_slow(next) => (op, frame.pc) = (next, frame.pc + 1),
                _ => return Ok(flow),
            }
        }
    }

    /// Keeps the capacity of `frames` from running ahead of the limit on calls, which the fast loop relies on.
    fn suspend(&mut self, frame: Frame<'a>) {
        let length = self.frames.len();
        if length == self.frames.capacity() {
            self.frames.reserve_exact(length.max(16).min(MAX_CALL_DEPTH.saturating_sub(length)).max(1));
        }
        self.frames.push(frame);
    }

    #[inline]
    fn spend_step(&mut self) -> Result<()> {
        if self.fuel == 0 {
            self.grant_steps()?;
        }
        self.fuel -= 1;
        Ok(())
    }
}

/// The common instructions that the fast loop would stop at, and the loads that usually lead up to them.
#[inline(always)]
fn stays_slow(op: &Op) -> bool {
    matches!(
        op,
        Op::LoadString { .. }
            | Op::LoadNumber { .. }
            | Op::GetSlot { .. }
            | Op::SetSlot { .. }
            | Op::MakeList { .. }
            | Op::Format { .. }
            | Op::Cast { .. }
            | Op::Binary { .. }
            | Op::LoadLiteral { .. }
            | Op::OpenAtRule { .. }
            | Op::MakeClosure { .. }
            | Op::CallMethod { .. }
            | Op::OpenRule { .. }
            | Op::OpenComputedRule { .. }
            | Op::CloseBlock {}
            | Op::Declare { .. }
            | Op::DeclareComputed { .. }
            | Op::DeclareStatic { .. }
    )
}
