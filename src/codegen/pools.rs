//! A module's tables, as they grow.

use std::num::NonZeroUsize;
use std::sync::Arc;

use lasso::{Capacity, Key, Rodeo, Spur};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::bytecode::sass::SassTables;
use crate::bytecode::{
    Fragment, FragmentId, Function, FunctionId, Links, Module, NumberId, Scope, StringId, Strings, Template, TemplateId,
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
    fragments: Vec<Fragment>,
    pub rendered: String,
    pub rendered_offsets: Vec<u32>,
    pub links: Links,
}

impl Pools {
    /// Growing the interner hashes every string again, so these start near the size that a Layla file needs.
    pub fn new(source_length: usize) -> Self {
        let pools = Self::with_room_for((source_length / 160).max(48), source_length / 4);
        Self { rendered: String::with_capacity(source_length / 2), ..pools }
    }

    pub fn with_room_for(strings: usize, bytes: usize) -> Self {
        let capacity = Capacity::new(strings, NonZeroUsize::MIN.saturating_add(bytes));
        Self {
            strings: Rodeo::with_capacity_and_hasher(capacity, FxBuildHasher),
            numbers: Vec::new(),
            number_ids: FxHashMap::default(),
            units: UnitTable::default(),
            functions: Vec::new(),
            templates: Vec::new(),
            fragments: Vec::new(),
            rendered: String::new(),
            rendered_offsets: Vec::new(),
            links: Links::default(),
        }
    }

    #[inline]
    pub fn string(&mut self, text: &str) -> StringId {
        StringId(self.strings.get_or_intern(text).into_usize() as u32)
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
        let end = u32::try_from(self.rendered.len())
            .map_err(|_| Error::limit("This file prints more than the limit of 4 GiB"))?;
        let start = self.fragments.last().map_or(0, |fragment| fragment.end);
        self.fragments.push(Fragment { start, end, first_offset: (self.rendered_offsets.len() - item_count) as u32 });
        Ok(FragmentId(self.fragments.len() as u32 - 1))
    }

    /// Makes this the module's only pre-rendered text.
    pub fn set_prerendered(&mut self, rendered: String, offsets: Vec<u32>) -> Result<FragmentId> {
        (self.rendered, self.rendered_offsets) = (rendered, offsets);
        self.finish_prerendered(self.rendered_offsets.len())
    }

    pub fn into_module(self, source: Arc<Source>, scopes: Vec<Scope>) -> Module {
        self.finish(source, scopes, None)
    }

    pub fn into_sass_module(self, source: Arc<Source>, tables: SassTables) -> Module {
        self.finish(source, Vec::new(), Some(tables))
    }

    fn finish(self, source: Arc<Source>, scopes: Vec<Scope>, sass: Option<SassTables>) -> Module {
        let module = Module {
            source,
            functions: self.functions,
            scopes,
            strings: Strings(self.strings.into_resolver()),
            numbers: self.numbers,
            custom_units: self.units.custom_names(),
            templates: self.templates,
            fragments: self.fragments,
            rendered: self.rendered,
            rendered_offsets: self.rendered_offsets,
            links: self.links,
            sass,
        };
        // The VM runs this code unchecked, so tests and fuzzers hold the compilers to the verifier's rules.
        debug_assert_eq!(crate::bytecode::verify(&module).map_err(|error| error.to_string()), Ok(()));
        module
    }
}
