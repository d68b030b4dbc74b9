//! Modules as values, from Dart Sass 1.105.

use super::{Frame, Runtime};
use crate::diagnostics::Result;
use crate::sass::modules::ModuleId;
use crate::sass::syntax::{default_namespace, is_identifier};
use crate::sass::value::{ModuleReference, Value};

impl<'a> Runtime<'_, 'a> {
    /// The module that a `$module` argument stands for, which is a module or a namespace.
    pub(super) fn module_argument(&self, frame: &Frame<'a>, module: Value<'a>) -> Result<ModuleId> {
        match module {
            Value::Module(module) => Ok(ModuleId(module.id)),
            namespace => self.modules.namespace(frame.env.uses, namespace.expect_str(self.cx, "module")?),
        }
    }

    pub(super) fn module_value(&self, id: ModuleId) -> Value<'a> {
        let name = Some(default_namespace(self.modules.get(id).url, |decoded| self.cx.arena.bump().alloc_str(decoded)))
            .filter(|name| is_identifier(name));
        Value::Module(self.cx.alloc(ModuleReference { id: id.0, name }))
    }
}
