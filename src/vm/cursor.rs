//! The fast loop's view of the running frame, without bounds checks.
//!
//! It relies on what the verifier proves of every function: each register and constant that an instruction names
//! exists, each jump lands on an instruction, and no path runs off the end. A `Routine` comes only from a `Module`, and
//! a `Module` only from the verifier. Debug builds repeat the checks here.

use super::{Frame, Routine};
use crate::bytecode::{Op, Reg, Target};
use crate::value::Number;

pub(super) struct Cursor<'a, V> {
    code: *const Op,
    /// The instruction last fetched, or the place just before the next one. Stepping before the fetch, and not after
    /// it, spares the loop a second pointer.
    last: *const Op,
    registers: *mut V,
    numbers: *const Number,
    routine: &'a Routine<'a>,
}

impl<'a, V: Copy> Cursor<'a, V> {
    /// # Safety
    /// `frame.pc` is one of the frame's instructions. `stack` holds all the frame's
    /// registers, and is not otherwise used or moved while this cursor is.
    #[inline]
    pub unsafe fn new<E>(frame: &Frame<'a, E>, stack: &mut Vec<V>) -> Self {
        // A register is addressed in words of eight bytes.
        const { assert!(size_of::<V>() == 16) };
        debug_assert!(frame.end() <= stack.len());
        let code = frame.routine.code.as_ptr();
        Self {
            code,
            last: code.wrapping_add(frame.pc).wrapping_sub(1),
            registers: stack.as_mut_ptr().wrapping_add(frame.base),
            numbers: frame.routine.numbers.as_ptr(),
            routine: frame.routine,
        }
    }

    /// The position of the next instruction.
    #[inline]
    pub fn pc(&self) -> usize {
        (self.last.wrapping_add(1).addr() - self.code.addr()) / size_of::<Op>()
    }

    #[inline]
    pub fn is_behind(&self, target: Target) -> bool {
        self.code.wrapping_add(target.0 as usize) <= self.last
    }

    #[inline]
    pub fn jump(&mut self, target: Target) {
        self.last = self.code.wrapping_add(target.0 as usize).wrapping_sub(1);
    }

    /// # Safety
    /// The cursor has moved only as the function's own instructions say.
    #[inline]
    pub unsafe fn fetch(&mut self) -> &'a Op {
        debug_assert!(self.pc() < self.routine.code.len());
        self.last = self.last.wrapping_add(1);
        // SAFETY: verified code neither jumps nor runs out of its function.
        unsafe { &*self.last }
    }

    /// Takes the `Jump` that follows a test, without dispatching it.
    ///
    /// # Safety
    /// The instruction just fetched is a `Test`, a `TestNumber` or a `ForNext`.
    #[inline]
    pub unsafe fn fetch_jump(&mut self) -> Target {
        // SAFETY: the verifier has checked that each of these is followed by a `Jump`.
        unsafe {
            let Op::Jump { target } = *self.fetch() else { std::hint::unreachable_unchecked() };
            target
        }
    }

    /// # Safety
    /// An instruction of this function names `register`.
    #[inline]
    pub unsafe fn get(&self, register: Reg) -> &V {
        // SAFETY: the verifier has checked the register against the frame's size, and `new` requires the frame to fit.
        unsafe { &*self.address(register) }
    }

    /// # Safety
    /// An instruction of this function names `register`.
    #[inline]
    pub unsafe fn set(&mut self, register: Reg, value: V) {
        // SAFETY: as in `get`.
        unsafe { *self.address(register) = value }
    }

    /// The frame's registers and the rest of the stack.
    ///
    /// # Safety
    /// The stack holds `count` values from the frame's first register on.
    #[inline]
    pub unsafe fn registers(&mut self, count: usize) -> &mut [V] {
        // SAFETY: nothing else uses the stack while the cursor does.
        unsafe { std::slice::from_raw_parts_mut(self.registers, count) }
    }

    /// Gives the frame's result to its caller, in the register just below its own.
    ///
    /// # Safety
    /// The frame does not start at the bottom of the stack.
    #[inline]
    pub unsafe fn set_result(&mut self, value: V) {
        // SAFETY: the stack holds everything below the frame too.
        unsafe { *self.registers.sub(1) = value }
    }

    #[inline]
    fn address(&self, register: Reg) -> *mut V {
        debug_assert!(register.index() < self.routine.registers);
        self.registers.wrapping_byte_add(register.words() * 8)
    }

    /// # Safety
    /// An instruction of this function names the number `id`.
    #[inline]
    pub unsafe fn number(&self, id: u32) -> Number {
        debug_assert!((id as usize) < self.routine.numbers.len());
        // SAFETY: the verifier has checked the id against the module's numbers, and a routine has as many.
        unsafe { *self.numbers.add(id as usize) }
    }
}
