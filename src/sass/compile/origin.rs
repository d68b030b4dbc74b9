//! Notes where values were written, so that a source map can point past a variable at its expression.
//!
//! A local variable is taken to hold its last assignment above, whichever branch ran.
//! So nothing is tracked at run time.

use super::Compiler;
use crate::bytecode::sass::{MemberKind, ValueOrigin};
use crate::sass::syntax::ast::{Expression, ExpressionKind};

impl<'t> Compiler<'t> {
    pub(super) fn origin_of(&mut self, expression: &Expression<'t>) -> ValueOrigin {
        let ExpressionKind::Variable(name) = expression.kind else {
            return ValueOrigin::Expression(expression.span.start);
        };
        match self.candidates(name).iter().find_map(|local| local.origin) {
            Some(origin) => origin,
            None => ValueOrigin::Member(self.slot(MemberKind::Variable, name, false)),
        }
    }

    /// Records the origin of the next instruction's next value.
    pub(super) fn note_origin(&mut self, origin: ValueOrigin) {
        self.function.details.origins.push((self.function.code.next_target().0, origin));
    }

    pub(super) fn note_origins(&mut self, values: impl IntoIterator<Item = &'t Expression<'t>>) {
        for value in values {
            let origin = self.origin_of(value);
            self.note_origin(origin);
        }
    }
}
