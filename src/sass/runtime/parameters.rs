//! One view of the parameters of a stylesheet's callables and of the built-in ones.

use super::Linked;
use crate::bytecode::Function;
use crate::sass::builtins::Overload;

/// The parameters of a callable, apart from a rest parameter.
pub(super) trait Parameters {
    fn count(&self) -> usize;
    fn name(&self, position: usize) -> &str;
    fn is_optional(&self, position: usize) -> bool;
    fn has_rest(&self) -> bool;

    /// How many positional arguments a call with no others must give.
    fn required(&self) -> usize {
        (0..self.count()).rfind(|&position| !self.is_optional(position)).map_or(0, |last| last + 1)
    }

    /// Identifies the callee, so that a call site can cache which parameter each of its keywords names.
    fn address(&self) -> *const () {
        std::ptr::from_ref(self).cast()
    }
}

pub(super) struct UserParameters<'a>(pub &'a Function, pub &'a Linked<'a>);

impl Parameters for UserParameters<'_> {
    fn count(&self) -> usize {
        self.0.sass.has_default.len()
    }

    fn name(&self, position: usize) -> &str {
        self.1.string(self.0.parameters[position])
    }

    fn is_optional(&self, position: usize) -> bool {
        self.0.sass.has_default[position]
    }

    fn has_rest(&self) -> bool {
        self.0.has_rest
    }

    fn required(&self) -> usize {
        self.0.required.into()
    }

    fn address(&self) -> *const () {
        std::ptr::from_ref(self.0).cast()
    }
}

impl Parameters for Overload {
    fn count(&self) -> usize {
        self.parameters.len() - usize::from(self.has_rest)
    }

    fn name(&self, position: usize) -> &str {
        let name = self.parameters[position];
        name.strip_suffix('?').unwrap_or(name)
    }

    fn is_optional(&self, position: usize) -> bool {
        position >= self.required
    }

    fn has_rest(&self) -> bool {
        self.has_rest
    }

    fn required(&self) -> usize {
        self.required
    }
}
