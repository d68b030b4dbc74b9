//! Checks every module once, so that the VM can trust its registers, constants and jumps.
//!
//! What shows only at run time is left to the VM: slots, the nesting of scopes and blocks, and the types of values.

mod check;
mod code;
mod layla;
mod sass;
#[cfg(test)]
mod tests;

use std::any::Any;
use std::ops::Deref;
use std::panic::AssertUnwindSafe;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use self::check::{Check, require, strings};
use super::origins::with_origins;
use super::{Function, Op, Reg, UnverifiedModule};
use crate::value::Unit;

/// One compiled file that has passed the verifier. It never changes, and every thread shares it.
///
/// The VM runs only these, and [`UnverifiedModule::verify`] is the only way to make one. So neither a damaged file nor
/// a bug in a compiler can get a wrong index past it.
pub struct Module {
    parts: UnverifiedModule,
    id: CompiledId,
    with_origins: OnceLock<Result<Vec<Function>, String>>,
    attachment: AssertUnwindSafe<OnceLock<Box<dyn Any + Send + Sync>>>,
}

/// Unlike a module's address, it is never used again for another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct CompiledId(u64);

impl Deref for Module {
    type Target = UnverifiedModule;

    #[inline]
    fn deref(&self) -> &UnverifiedModule {
        &self.parts
    }
}

impl UnverifiedModule {
    /// The error says what is wrong, and where.
    pub fn verify(self) -> Result<Module, String> {
        tables(&self)?;
        functions(&self, &self.functions)?;
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let id = CompiledId(NEXT_ID.fetch_add(1, Ordering::Relaxed));
        Ok(Module { parts: self, id, with_origins: OnceLock::new(), attachment: AssertUnwindSafe(OnceLock::new()) })
    }
}

impl Module {
    #[inline]
    pub fn id(&self) -> CompiledId {
        self.id
    }

    /// What the runtime has learnt from running it, which is dropped together with it. Only one type may be asked for.
    pub fn attachment<T: Any + Default + Send + Sync>(&self) -> &T {
        self.attachment.get_or_init(|| Box::new(T::default())).downcast_ref().expect("a module has one attachment")
    }

    /// The functions as they run when a source map is wanted. They are built and verified on first use.
    pub fn functions_with_origins(&self) -> Result<&[Function], &str> {
        let built = self.with_origins.get_or_init(|| {
            let built: Vec<_> = self.functions.iter().map(with_origins).collect();
            functions(self, &built).map(|()| built)
        });
        built.as_deref().map_err(String::as_str)
    }
}

fn functions(module: &UnverifiedModule, functions: &[Function]) -> Result<(), String> {
    for (number, function) in functions.iter().enumerate() {
        signature(module, function).map_err(|fault| format!("{fault} (function {number})"))?;
        code::check(module, function)
            .map_err(|(at, fault)| format!("{fault} (function {number}, instruction {at})"))?;
    }
    Ok(())
}

fn tables(module: &UnverifiedModule) -> Check {
    let main = module.functions.last().ok_or("a module has no code")?;
    require(main.parameters.is_empty(), "a file's own code has parameters")?;
    layla::tables(module)?;
    if let Some(tables) = &module.sass {
        sass::tables(module, tables)?;
    }
    let units = Unit::FIRST_CUSTOM as usize + module.custom_units.len();
    for number in &module.numbers {
        require(number.value.is_finite() || module.sass.is_some(), "a number is not finite")?;
        require((number.unit.0 as usize) < units, "a unit is out of range")?;
    }
    for template in &module.templates {
        strings(module, template.holes.iter().map(|&(text, _)| text).chain([template.tail]))?;
    }
    Ok(())
}

fn signature(module: &UnverifiedModule, function: &Function) -> Check {
    strings(module, function.parameters.iter().copied().chain([function.name]))?;
    let parameters = function.parameters.len();
    require(function.registers <= Reg::LIMIT, "there are too many registers")?;
    require(parameters <= function.registers.into(), "there are more parameters than registers")?;
    let named = usize::from(function.required) + usize::from(function.has_rest);
    require(named <= parameters, "a parameter is missing")?;
    require(function.offsets.len() == function.code.len(), "the places do not match the code")?;
    require(matches!(function.code.last(), Some(Op::Return { .. } | Op::Jump { .. })), "the code runs off its end")
}
