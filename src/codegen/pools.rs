//! A module's tables, as they grow.

use std::num::NonZeroUsize;
use std::sync::Arc;

use lasso::{Capacity, Key, Rodeo, Spur};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::bytecode::layla::{Fragment, LaylaTables};
use crate::bytecode::sass::SassTables;
use crate::bytecode::{
    FragmentId, Function, FunctionId, MethodId, Module, NumberId, StringId, Strings, Template, TemplateId,
    UnverifiedModule,
};
use crate::diagnostics::{Error, Result, Source};
use crate::value::Number;
use crate::value::unit::UnitTable;

pub struct Pools {
    strings: Rodeo<Spur, FxBuildHasher>,
    numbers: Vec<Number>,
    number_ids: FxHashMap<(u64, u32), NumberId>,
    pub units: UnitTable,
    functions: Vec<Function>,
    templates: Vec<Template>,
    pub layla: LaylaTables,
}

impl Pools {
    /// Growing the interner hashes every string again, so these start near the size that a Layla file needs.
    pub fn new(source_length: usize) -> Self {
        let mut pools = Self::with_room_for((source_length / 160).max(48), source_length / 4);
        pools.layla.rendered.reserve(source_length / 2);
        pools
    }

    pub fn with_room_for(strings: usize, bytes: usize) -> Self {
        let capacity = Capacity::new(strings, NonZeroUsize::MIN.saturating_add(bytes));
        Self {
            strings: Rodeo::with_capacity_and_hasher(capacity, FxBuildHasher),
            numbers: Vec::with_capacity(strings / 8),
            number_ids: FxHashMap::with_capacity_and_hasher(strings / 8, FxBuildHasher),
            units: UnitTable::default(),
            functions: Vec::new(),
            templates: Vec::new(),
            layla: LaylaTables::default(),
        }
    }

    #[inline]
    pub fn string(&mut self, text: &str) -> StringId {
        StringId(self.strings.get_or_intern(text).into_usize() as u32)
    }

    #[inline]
    pub fn text_of(&self, id: StringId) -> &str {
        Spur::try_from_usize(id.0 as usize).and_then(|key| self.strings.try_resolve(&key)).unwrap_or_default()
    }

    pub fn number(&mut self, number: Number) -> NumberId {
        // Small whole numbers differ only in their high bits, and the hasher needs low ones.
        *self.number_ids.entry((number.value.to_bits().swap_bytes(), number.unit.0)).or_insert_with(|| {
            self.numbers.push(number);
            NumberId(self.numbers.len() as u32 - 1)
        })
    }

    pub fn add_function(&mut self, function: Function) -> FunctionId {
        self.functions.push(function);
        FunctionId(self.functions.len() as u32 - 1)
    }

    pub fn add_template(&mut self, template: Template) -> TemplateId {
        self.templates.push(template);
        TemplateId(self.templates.len() as u32 - 1)
    }

    /// Gives an id to the text that has been added to `rendered` since the last call, which holds `item_count` items.
    #[inline]
    pub fn finish_prerendered(&mut self, item_count: usize) -> Result<FragmentId> {
        let end = u32::try_from(self.layla.rendered.len())
            .map_err(|_| Error::limit("This file prints more than the limit of 4 GiB"))?;
        let start = self.layla.fragments.last().map_or(0, |fragment| fragment.end);
        self.layla.fragments.push(Fragment {
            start,
            end,
            first_offset: (self.layla.rendered_offsets.len() - item_count) as u32,
        });
        Ok(FragmentId(self.layla.fragments.len() as u32 - 1))
    }

    /// Makes this the module's only pre-rendered text.
    pub fn set_prerendered(&mut self, rendered: String, offsets: Vec<u32>) -> Result<FragmentId> {
        (self.layla.rendered, self.layla.rendered_offsets) = (rendered, offsets);
        self.finish_prerendered(self.layla.rendered_offsets.len())
    }

    pub fn method(&mut self, name: &str) -> MethodId {
        let (name, methods) = (self.string(name), &mut self.layla.methods);
        let position = methods.iter().position(|&known| known == name).unwrap_or_else(|| {
            methods.push(name);
            methods.len() - 1
        });
        MethodId(position as u16)
    }

    /// `sass` is present if the file is Sass.
    pub fn into_module(self, source: Arc<Source>, sass: Option<SassTables>) -> Result<Module> {
        let module = UnverifiedModule {
            source,
            functions: self.functions,
            strings: Strings(self.strings.into_resolver()),
            numbers: self.numbers,
            custom_units: self.units.custom_names(),
            templates: self.templates,
            layla: self.layla,
            sass,
        };
        module.verify().map_err(|fault| {
            // Tests and fuzzers must not mistake this for a stylesheet's error.
            debug_assert!(false, "{fault}");
            Error::bytecode(format!("The compiler wrote faulty code: {fault}")).with_help("please report this bug")
        })
    }
}
