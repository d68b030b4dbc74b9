//! The fast loop's view of the running frame, without bounds checks.
//!
//! It relies on what the verifier proves of every function: each register and constant that an instruction names
//! exists, each jump lands on an instruction, and no path runs off the end. Loaded modules are always verified, and
//! debug builds also verify what the compiler writes and repeat the checks here.

use super::machine::Frame;
use crate::bytecode::{Op, Reg, Target};
use crate::layla::value::Value;
use crate::value::Number;

pub(super) struct Cursor<'a> {
    code: *const Op,
    /// The instruction last fetched, or the place just before the next one. Stepping before the fetch, and not after
    /// it, spares the loop a second pointer.
    last: *const Op,
    registers: *mut Value<'a>,
    numbers: *const Number,
    #[cfg(debug_assertions)]
    frame: Frame<'a>,
}

impl<'a> Cursor<'a> {
    /// # Safety
    /// The frame's function is verified, and `frame.pc` is one of its instructions. `stack` holds all the frame's
    /// registers, and is not otherwise used or moved while this cursor is.
    #[inline(always)]
    pub unsafe fn new(frame: &Frame<'a>, stack: &mut Vec<Value<'a>>) -> Self {
        debug_assert!(frame.base + usize::from(frame.function.registers) <= stack.len());
        let code = frame.function.code.as_ptr();
        Self {
            code,
            last: code.wrapping_add(frame.pc).wrapping_sub(1),
            registers: stack.as_mut_ptr().wrapping_add(frame.base),
            numbers: frame.env.linked.numbers.as_ptr(),
            #[cfg(debug_assertions)]
            frame: *frame,
        }
    }

    /// The position of the next instruction.
    #[inline(always)]
    pub fn pc(&self) -> usize {
        (self.last.wrapping_add(1).addr() - self.code.addr()) / size_of::<Op>()
    }

    #[inline(always)]
    pub fn is_behind(&self, target: Target) -> bool {
        self.code.wrapping_add(target.0 as usize) <= self.last
    }

    #[inline(always)]
    pub fn jump(&mut self, target: Target) {
        self.last = self.code.wrapping_add(target.0 as usize).wrapping_sub(1);
    }

    /// # Safety
    /// The cursor has moved only as the function's own instructions say.
    #[inline(always)]
    pub unsafe fn fetch(&mut self) -> &'a Op {
        #[cfg(debug_assertions)]
        assert!(self.pc() < self.frame.function.code.len());
        self.last = self.last.wrapping_add(1);
        // SAFETY: verified code neither jumps nor runs out of its function.
        unsafe { &*self.last }
    }

    /// Takes the `Jump` that follows a test, without dispatching it.
    ///
    /// # Safety
    /// The instruction just fetched is a `Test`, a `TestNumber` or a `ForNext`.
    #[inline(always)]
    pub unsafe fn fetch_jump(&mut self) -> Target {
        // SAFETY: the verifier has checked that each of these is followed by a `Jump`.
        unsafe {
            let Op::Jump { target } = *self.fetch() else { std::hint::unreachable_unchecked() };
            target
        }
    }

    /// # Safety
    /// An instruction of this function names `register`.
    #[inline(always)]
    pub unsafe fn get(&self, register: Reg) -> &Value<'a> {
        // SAFETY: the verifier has checked the register against the frame's size, and `new` requires the frame to fit.
        unsafe { &*self.address(register) }
    }

    /// # Safety
    /// An instruction of this function names `register`.
    #[inline(always)]
    pub unsafe fn set(&mut self, register: Reg, value: Value<'a>) {
        // SAFETY: as in `get`.
        unsafe { *self.address(register) = value }
    }

    /// Gives the frame's result to its caller, in the register just below its own.
    ///
    /// # Safety
    /// The frame does not start at the bottom of the stack.
    #[inline(always)]
    pub unsafe fn set_result(&mut self, value: Value<'a>) {
        // SAFETY: the stack holds everything below the frame too.
        unsafe { *self.registers.sub(1) = value }
    }

    #[inline(always)]
    fn address(&self, register: Reg) -> *mut Value<'a> {
        #[cfg(debug_assertions)]
        assert!(register.index() < self.frame.function.registers.into());
        self.registers.wrapping_byte_add(register.words() * 8)
    }

    /// # Safety
    /// An instruction of this function names the number `id`.
    #[inline(always)]
    pub unsafe fn number(&self, id: u32) -> Number {
        #[cfg(debug_assertions)]
        assert!((id as usize) < self.frame.env.linked.numbers.len());
        // SAFETY: the verifier has checked the id against the module's numbers, which linking keeps in place.
        unsafe { *self.numbers.add(id as usize) }
    }
}
