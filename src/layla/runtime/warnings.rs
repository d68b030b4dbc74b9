//! Mistakes that do not stop a stylesheet. Each place gets one warning, however often it runs.

use super::host::LogLevel;
use super::machine::{Frame, Machine};
use crate::diagnostics::Result;
use crate::layla::value::Value;
use crate::layla::value::format::describe;

impl<'a> Machine<'_, 'a> {
    /// Passes a message to the host, with the place of the running instruction.
    pub(super) fn send_to_host(&self, frame: &Frame<'a>, level: LogLevel, message: &str) -> Result<()> {
        let place = frame.place();
        let (source, offset) = (self.origins[place.source as usize].source, place.offset(&[]));
        self.heap.charge_message(message)?;
        // Finding the line reads the source up to it.
        self.heap.charge_work(offset as usize / 8)?;
        self.host.log(level, message, source.location(offset));
        Ok(())
    }

    fn warn_once(&self, frame: &Frame<'a>, message: impl FnOnce() -> String) -> Result<()> {
        let is_new = self.warned.borrow_mut().insert((frame.env.linked.source, frame.offset()));
        if is_new { self.send_to_host(frame, LogLevel::Warning, &message()) } else { Ok(()) }
    }

    #[cold]
    pub(super) fn warn_of_arguments(&self, frame: &Frame<'a>, callee: &Frame<'a>, given: usize) -> Result<()> {
        self.warn_once(frame, || {
            let (function, linked) = (callee.function(), callee.env.linked);
            let names: Vec<&str> = function.parameters.iter().map(|&name| linked.string(name)).collect();
            let (name, most, plural) =
                (linked.string(function.name), names.len(), if names.len() == 1 { "" } else { "s" });
            format!(
                "`{name}({})` takes {most} argument{plural}, but got {given}; the rest are dropped",
                names.join(", ")
            )
        })
    }

    #[cold]
    pub(super) fn warn_of_position(&self, frame: &Frame<'a>, target: Value<'a>, key: Value<'a>) -> Result<()> {
        let length = match target.unimportant() {
            Value::Block(block) => block.item_count(self.heap)?,
            Value::List(list) => list.len(),
            _ => 0,
        };
        self.warn_once(frame, || {
            let (position, kind) = (describe(key, self.heap), target.kind());
            format!("position {position} is past the end of {kind} of length {length}, so nothing is assigned")
        })
    }

    #[cold]
    pub(super) fn warn_of_sass_function(&self, frame: &Frame<'a>, name: &str, replacement: &str) -> Result<()> {
        self.warn_once(frame, || {
            format!("`{name}()` belongs to Sass, so it is printed as it is; in Layla, {replacement}")
        })
    }
}
