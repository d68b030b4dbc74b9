//! What can be called: functions, mixins and content blocks.

use super::memo::Credit;
use super::{Env, Frame, HostFunction};
use crate::bytecode::sass::Role;
use crate::diagnostics::{Error, Result};
use crate::sass::builtins::meta::Intrinsic;
use crate::sass::builtins::{Body, Builtin, Overload};
use crate::sass::value::Value;
use crate::vm::Routine;

/// A function or a mixin, as a value.
#[derive(Clone, Copy)]
pub enum Callable<'a> {
    User {
        routine: &'a Routine<'a>,
        env: &'a Env<'a>,
        /// Present if its results may be remembered.
        credit: Option<&'a Credit>,
    },
    Builtin(&'static Builtin),
    /// A CSS function, by name.
    Css(&'a str),
    Host(&'a HostFunction<'a>),
}

/// A content block. It runs only while its `@include` does, so it reaches the variables around it in their registers.
pub struct Content<'a> {
    pub(super) routine: &'a Routine<'a>,
    pub(super) env: &'a Env<'a>,
    /// The frame that it is written in.
    pub(super) owner: Frame<'a>,
}

impl<'a> Callable<'a> {
    pub fn name(&self) -> &'a str {
        match *self {
            Self::User { routine, env, .. } => env.linked.string(routine.function().name),
            Self::Builtin(builtin) => builtin.name,
            Self::Css(name) => name,
            Self::Host(function) => function.name,
        }
    }

    /// Whether both are the same function or mixin.
    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Builtin(left), Self::Builtin(right)) => std::ptr::eq(*left, *right),
            (Self::Css(left), Self::Css(right)) => left == right,
            (Self::Host(left), Self::Host(right)) => (left.id, left.name) == (right.id, right.name),
            _ => std::ptr::eq(self, other),
        }
    }

    pub fn accepts_content(&self) -> bool {
        match self {
            Self::User { routine, .. } => routine.function().sass.role == Role::MixinWithContent,
            Self::Builtin(builtin) => {
                matches!(builtin.overloads, [Overload { body: Body::Intrinsic(Intrinsic::Apply), .. }])
            }
            Self::Css(_) | Self::Host(_) => false,
        }
    }
}

#[inline]
pub(super) fn check_content(mixin: &Callable, content: Value) -> Result<()> {
    if matches!(content, Value::Content(_)) && !mixin.accepts_content() {
        return Err(Error::runtime(format!("The mixin `{}` doesn't accept a content block", mixin.name())));
    }
    Ok(())
}
