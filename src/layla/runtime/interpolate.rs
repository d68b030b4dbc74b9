//! Filling templates. In nested loops most of them get the same values turn after turn, so each one remembers its
//! last result.

use std::cell::Cell;

use super::link::LinkedModule;
use crate::bytecode::TemplateId;
use crate::diagnostics::Result;
use crate::layla::value::{Heap, Value, template};

/// Whether two values are sure to be written the same way. Only kinds that cannot change are compared.
#[inline]
fn is_identical<'a>(a: &Value<'a>, b: Value<'a>) -> bool {
    match (a, b) {
        (Value::Str(a_quoting, a), Value::Str(b_quoting, b)) => std::ptr::eq(*a, b) && *a_quoting == b_quoting,
        (Value::Number(a_unit, a), Value::Number(b_unit, b)) => *a == b && *a_unit == b_unit,
        _ => false,
    }
}

impl<'a> LinkedModule<'a> {
    /// Fills a template from the first of `values`.
    #[inline]
    pub fn interpolate(&self, id: TemplateId, values: &[Value<'a>], heap: &Heap<'a>) -> Result<Value<'a>> {
        if let [last @ .., result] = self.template_caches[id.0 as usize].get()
            && values.iter().zip(last).all(|(value, last)| is_identical(value, last.get()))
        {
            return Ok(result.get());
        }
        self.fill(id, values, heap)
    }

    #[inline(never)]
    fn fill(&self, id: TemplateId, values: &[Value<'a>], heap: &Heap<'a>) -> Result<Value<'a>> {
        let (template, last) = (&self.module.templates[id.0 as usize], &self.template_caches[id.0 as usize]);
        let values = &values[..template.holes.len()];
        let holes =
            template.holes.iter().zip(values).map(|(&(before, hole), value)| (self.string(before), hole, value));
        let result = template::fill(heap, template.quoting, holes, self.string(template.tail))?;
        if last.get().is_empty() {
            last.set(heap.alloc_slice(values.len() + 1, |_| Cell::new(Value::Null))?);
        }
        last.get().iter().zip(values).for_each(|(cell, value)| cell.set(*value));
        last.get()[values.len()].set(result);
        Ok(result)
    }
}
