//! Where each variable lives.
//!
//! A scope's variables are registers, unless a function, an `include` or an `eval` inside it may read them: then
//! they are slots, as a file's always are. Every scope around one with slots has slots too, or no variables.

use rustc_hash::FxHashMap;

use crate::bytecode::{Links, Reg, Scope, ScopeId, ScopeSlot, Slot, StringId};
use crate::codegen::Pools;
use crate::layla::syntax::ast::BUILT_IN_NAMES;

/// Which bare words other files, or the host, may bind. See [`crate::bytecode::Links`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum BoundWords {
    /// These, in sorted order, and no others.
    Only(Vec<String>),
    Any,
}

pub(super) struct Scopes<'b> {
    bound: &'b BoundWords,
    /// The open scopes with slots, outermost first. The first is the file's.
    pub with_slots: Vec<SlotScope>,
    pub finished: Vec<Scope>,
    /// By string id.
    names: Vec<Name>,
    pub locals: Vec<Local>,
    /// The locals that became sure to be set, in order, so that a branch can take its own back.
    pub made_sure: Vec<usize>,
    /// Where the innermost scope's locals start, if it has its variables in registers.
    pub own_locals: Option<usize>,
    /// An operand may not be read in place, because a later one could assign it.
    pub assigns_midway: bool,
}

pub(super) struct SlotScope {
    pub id: ScopeId,
    pub slots: Vec<ScopeSlot>,
    pub by_name: FxHashMap<StringId, Slot>,
    pub is_open: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Name {
    /// The innermost local of this name.
    pub local: Option<u32>,
    /// How many open scopes assign it.
    pub binders: u32,
    pub is_assumed: bool,
    pub is_shared: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Local {
    pub name: StringId,
    pub register: Reg,
    /// Every way here has assigned it.
    pub is_sure: bool,
    pub shadows: Option<u32>,
}

impl<'b> Scopes<'b> {
    pub fn new(bound: &'b BoundWords) -> Self {
        let file = SlotScope { id: ScopeId(0), slots: Vec::new(), by_name: FxHashMap::default(), is_open: true };
        Self {
            bound,
            with_slots: vec![file],
            finished: vec![Scope::default()],
            names: Vec::new(),
            locals: Vec::new(),
            made_sure: Vec::new(),
            own_locals: None,
            assigns_midway: false,
        }
    }

    #[inline]
    pub fn name(&mut self, id: StringId) -> &mut Name {
        if id.0 as usize >= self.names.len() {
            self.names.resize(id.0 as usize + 64, Name::default());
        }
        &mut self.names[id.0 as usize]
    }

    pub fn bind_in_file(&mut self, assigned: &[&str], pools: &mut Pools) {
        for text in assigned {
            let name = self.name(pools.string(text));
            name.binders = 1;
            name.is_shared |= !text.starts_with('$');
        }
    }

    /// Whether a bare name can be taken to be unbound. The module records that it was.
    #[inline]
    pub fn is_word(&mut self, text: &str, pools: &mut Pools) -> bool {
        let BoundWords::Only(bound) = self.bound else { return false };
        let name = self.name(pools.string(text));
        if name.binders > 0 {
            return false;
        }
        name.is_assumed = name.is_assumed
            || !(BUILT_IN_NAMES.contains(&text) || bound.binary_search_by(|word| word.as_str().cmp(text)).is_ok());
        name.is_assumed
    }

    /// The slot of a name in the innermost scope with slots. It is made there, and further out, if it is new.
    #[inline]
    pub fn slot(&mut self, name: StringId) -> Slot {
        let known = self
            .with_slots
            .iter()
            .enumerate()
            .rev()
            .find_map(|(level, scope)| Some((level + 1, *scope.by_name.get(&name)?)));
        let (first_new, mut slot) = known.unwrap_or_default();
        for scope in &mut self.with_slots[first_new..] {
            scope.slots.push(ScopeSlot { name, outer: slot, is_own: scope.is_open });
            slot = Slot(scope.slots.len() as u32 - 1);
            scope.by_name.insert(name, slot);
        }
        slot
    }

    pub fn close_slots(&mut self) {
        if let Some(scope) = self.with_slots.pop() {
            self.finished[scope.id.0 as usize].slots = scope.slots;
        }
    }

    pub fn finish(mut self, links: &mut Links) -> Vec<Scope> {
        self.close_slots();
        let ids = |wanted: fn(&Name) -> bool| {
            (0..).map(StringId).zip(&self.names).filter(|(_, name)| wanted(name)).map(|(id, _)| id).collect()
        };
        links.assumed_words = ids(|name| name.is_assumed);
        links.shared_words = ids(|name| name.is_shared);
        self.finished
    }
}
