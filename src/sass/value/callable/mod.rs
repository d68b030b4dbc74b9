//! What can be called: functions, mixins and content blocks.
//!
//! A function is a value and holds its scope, which holds values, so these types are defined together. They are only
//! data: the runtime, a layer above, does the calling.

mod binding;
mod builtin;
mod credit;
mod environment;

use std::cell::Cell;

pub use self::binding::{Binding, BindingKind, MemberKey, SavedBinding};
pub use self::builtin::{Body, Builtin, Function, Intrinsic, Overload, overload};
pub use self::credit::Credit;
pub use self::environment::{Env, Frame, KeywordMatch, Linked, ScopeId, UsesId};
use crate::bytecode::sass::Role;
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
    pub routine: &'a Routine<'a>,
    pub env: &'a Env<'a>,
    /// The frame that it is written in.
    pub owner: Frame<'a>,
}

/// A function that the host program defines.
pub struct HostFunction<'a> {
    /// As the signature spells it.
    pub name: &'a str,
    /// The host's number for a function that it gave as a value. A global function has none.
    pub id: Option<u32>,
    pub parameters: &'a [HostParameter<'a>],
    pub has_rest: bool,
}

pub struct HostParameter<'a> {
    pub name: &'a str,
    pub default: Option<&'a str>,
    /// A file whose first function gives the default, once a call has needed it.
    pub code: Cell<Option<&'a Linked<'a>>>,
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
