//! The outer loop. It hands the running frame to the fast loop, and runs whichever instruction that one stops at.

use super::call::MAX_CALL_DEPTH;
use super::link::Env;
use super::machine::{Frame, Machine};
use crate::bytecode::Op;
use crate::diagnostics::Result;
use crate::value::Value;

/// What an instruction asks of the loop.
pub(super) enum Flow<'a> {
    Next,
    /// Skip the `Jump` that follows.
    Skip,
    /// Go on in another scope.
    Scope(&'a Env<'a>),
    /// Run a file or an `eval`, and then go on.
    Enter(&'a Frame<'a>),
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
            if starts_slowly(&frame.function.code[frame.pc]) {
                frame.pc += 1;
            } else {
                // SAFETY: every function comes from the compiler or through the verifier, and the line above has
                // checked `frame.pc`. Each frame starts above its result's register and has been through `make_room`.
                unsafe { self.run_fast(frame, stack) };
            }
            let (op, registers) = (&frame.function.code[frame.pc - 1], &mut stack[frame.base..]);
            match *op {
                Op::Jump { .. } | Op::ForNext { .. } if self.fuel == 0 => {
                    self.grant_steps()?;
                    frame.pc -= 1;
                }
                Op::Call { base, count, .. } if let Value::Function(closure) = registers[base.index()] => {
                    let (function, env) = self.closures[closure.id];
                    let callee = Frame { function, env, pc: 0, base: frame.base + base.index() + 1 };
                    self.prepare_call(callee, count, stack)?;
                    self.spend_step()?;
                    self.suspend(std::mem::replace(frame, callee));
                }
                Op::Return { value } => {
                    let result = registers[value.index()];
                    let Some(caller) = self.frames.pop() else { return Ok(result) };
                    self.nested_files.pop_if(|waiting| *waiting == self.frames.len());
                    stack[frame.base - 1] = result;
                    *frame = caller;
                }
                _ => match self.step(op, frame, registers)? {
                    Flow::Next => {}
                    Flow::Skip => frame.pc += 1,
                    Flow::Scope(env) => frame.env = env,
                    Flow::Enter(file) => {
                        self.make_room(file, stack)?;
                        self.spend_step()?;
                        self.nested_files.push(self.frames.len());
                        self.suspend(std::mem::replace(frame, *file));
                    }
                },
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

/// The common instructions that the fast loop would stop at straight away.
#[inline(always)]
fn starts_slowly(op: &Op) -> bool {
    matches!(
        op,
        Op::MakeList { .. }
            | Op::Format { .. }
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
