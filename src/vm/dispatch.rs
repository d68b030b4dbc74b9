//! The outer loop. It runs the fast loop, and has the language run each instruction that the fast loop stops at.

use std::mem::{replace, take};

use super::core::grant_steps;
use super::fast::{Stop, run_fast};
use super::{Flow, Frame, Language, make_room, malformed, number_loop};
use crate::diagnostics::{MAX_NESTING, Result, too_deep, with_stack};

/// Runs `frame` to its end, on a stack of its own. A language may call it again from inside a step.
pub fn execute<'a, L: Language<'a>>(runtime: &mut L, frame: Frame<'a, L::Env>) -> Result<L::Value> {
    runtime.arena().charge_instructions(frame.routine.code.len() as u64)?;
    execute_part(runtime, frame)
}

/// [`execute`], without the charge for the length of the function. The language ends the part with [`Flow::Return`].
pub fn execute_part<'a, L: Language<'a>>(runtime: &mut L, mut frame: Frame<'a, L::Env>) -> Result<L::Value> {
    let core = runtime.core();
    let (executions, outer_frames) = (core.executions, core.outer_frames);
    if executions >= MAX_NESTING {
        return Err(too_deep());
    }
    let waiting = take(&mut core.frames);
    let mut stack = core.spare_stacks.pop().unwrap_or_default();
    (core.executions, core.outer_frames) = (executions + 1, outer_frames + waiting.len());

    let result = with_stack(executions, || dispatch(runtime, &mut frame, &mut stack));
    let result = result.map_err(|error| runtime.trace(error, &frame));

    let core = runtime.core();
    (core.frames, core.executions, core.outer_frames) = (waiting, executions, outer_frames);
    core.spare_stacks.push(stack);
    runtime.arena().end_execution(executions + 1);
    #[cfg(test)]
    super::tests::note_spent(runtime);
    result
}

/// On an error, `frame` is the one that failed.
#[inline(never)]
fn dispatch<'a, L: Language<'a>>(
    runtime: &mut L,
    frame: &mut Frame<'a, L::Env>,
    stack: &mut Vec<L::Value>,
) -> Result<L::Value> {
    make_room(frame, stack, L::NULL, runtime.arena())?;
    loop {
        if frame.pc >= frame.routine.code.len() || frame.end() > stack.len() {
            return Err(malformed());
        }
        // SAFETY: the frame has just been checked.
        let stop = unsafe { run_fast(runtime, frame, stack) };
        // Small allocations are counted but not checked where they happen.
        runtime.arena().check_room(0)?;
        if stop == Stop::OutOfFuel {
            grant_steps(runtime, frame.loop_length())?;
            runtime.rest(frame, stack)?;
            number_loop::run(runtime, frame, stack)?;
            runtime.core().hold_steps();
            frame.pc -= 1;
            continue;
        }
        let flow = match stop {
            Stop::Stepped if L::STEPS_IN_FAST_LOOP => replace(&mut runtime.core().stepped, Ok(Flow::Next))?,
            _ if L::STEPS_IN_FAST_LOOP => runtime.step(&frame.routine.code[frame.pc - 1], frame, stack)?,
            _ => run_slow(runtime, frame, stack)?,
        };
        match flow {
            Flow::Next | Flow::Rest => runtime.rest(frame, stack)?,
            Flow::Skip => frame.pc += 1,
            Flow::Jump(position) => frame.pc = position,
            Flow::Scope(env) => frame.env = env,
            Flow::Call(callee) => {
                if frame.pc >= frame.routine.code.len() {
                    return Err(malformed());
                }
                make_room(&callee, stack, L::NULL, runtime.arena())?;
                if runtime.core().fuel == 0 {
                    grant_steps(runtime, callee.routine.code.len())?;
                    runtime.core().hold_steps();
                }
                let core = runtime.core();
                core.fuel -= 1;
                core.suspend(replace(frame, callee));
            }
            Flow::Return(value) => {
                let caller = runtime.core().frames.pop();
                if caller.is_none() {
                    runtime.rest(frame, stack)?;
                }
                let result = *stack.get(frame.base + value.index()).ok_or_else(malformed)?;
                let Some(caller) = caller else { return Ok(result) };
                stack[frame.base - 1] = result;
                *frame = caller;
            }
        }
    }
}

/// Runs the instruction that the fast loop stopped at, and then any that follow which it would stop at too.
#[inline(always)]
fn run_slow<'a, L: Language<'a>>(
    runtime: &mut L,
    frame: &mut Frame<'a, L::Env>,
    stack: &mut Vec<L::Value>,
) -> Result<Flow<'a, L::Env>> {
    let code = frame.routine.code;
    let mut op = &code[frame.pc - 1];
    macro_rules! go_on_or_return {
        ($flow:ident) => {
            match (&$flow, code.get(frame.pc)) {
                (Flow::Next, Some(next)) if next.stays_slow() => (op, frame.pc) = (next, frame.pc + 1),
                _ => return Ok($flow),
            }
        };
    }
    loop {
        let registers = stack.get_mut(frame.base..).ok_or_else(malformed)?;
        while let Some(flow) = runtime.step_in_frame(op, frame, registers)? {
            go_on_or_return!(flow);
        }
        let flow = runtime.step(op, frame, stack)?;
        go_on_or_return!(flow);
    }
}
