//! Where each variable lives.
//!
//! A scope's variables are registers, unless a function, an `include` or an `eval` inside the scope may read them. Then
//! they are slots, as a file's variables always are. If a scope uses slots, so does each enclosing scope that has
//! variables.

use rustc_hash::FxHashMap;

use crate::bytecode::layla::{Links, Scope, ScopeSlot};
use crate::bytecode::{Reg, ScopeId, Slot, StringId};
use crate::codegen::Pools;
use crate::layla::syntax::ast::BUILT_IN_NAMES;

/// Which bare words other files, or the host, may bind. See [`crate::bytecode::layla::Links`].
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
    /// What is known about each name, by its string id.
    names: Vec<NameInfo>,
    pub locals: Vec<Local>,
    /// The locals that have been marked as assigned, in order, so that the end of a branch can unmark its own.
    pub definitely_assigned: Vec<usize>,
    /// Where the innermost scope's locals start, if it has its variables in registers.
    pub own_locals: Option<usize>,
    /// An operand must be copied out of its variable's register, because a later operand could assign the variable.
    pub has_nested_assignment: bool,
}

pub(super) struct SlotScope {
    pub id: ScopeId,
    pub slots: Vec<ScopeSlot>,
    pub by_name: FxHashMap<StringId, Slot>,
    /// A name that is new here gets a variable in this scope, rather than sharing the outer one.
    pub owns_new_names: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct NameInfo {
    /// The innermost local of this name.
    pub local: Option<u32>,
    /// How many open scopes assign it.
    pub assigning_scopes: u32,
    pub is_assumed_unbound: bool,
    /// It is a bare name that this file assigns where other files can see it.
    pub is_shared: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Local {
    pub name: StringId,
    pub register: Reg,
    /// Every path to the current instruction assigns it.
    pub is_assigned: bool,
    /// The local of the same name further out.
    pub shadows: Option<u32>,
}

impl<'b> Scopes<'b> {
    pub fn new(bound: &'b BoundWords) -> Self {
        let file = SlotScope { id: ScopeId(0), slots: Vec::new(), by_name: FxHashMap::default(), owns_new_names: true };
        Self {
            bound,
            with_slots: vec![file],
            finished: vec![Scope::default()],
            names: Vec::new(),
            locals: Vec::new(),
            definitely_assigned: Vec::new(),
            own_locals: None,
            has_nested_assignment: false,
        }
    }

    #[inline]
    pub fn name(&mut self, id: StringId) -> &mut NameInfo {
        if id.0 as usize >= self.names.len() {
            self.names.resize(id.0 as usize + 64, NameInfo::default());
        }
        &mut self.names[id.0 as usize]
    }

    pub fn bind_in_file(&mut self, assigned: &[&str], pools: &mut Pools) {
        for text in assigned {
            let name = self.name(pools.string(text));
            name.assigning_scopes = 1;
            name.is_shared |= !text.starts_with('$');
        }
    }

    /// Whether a bare name can be assumed to be unbound, and so a plain word. The module records the assumption, and is
    /// compiled again if another file turns out to bind the name.
    #[inline]
    pub fn is_word(&mut self, text: &str, pools: &mut Pools) -> bool {
        let BoundWords::Only(bound) = self.bound else { return false };
        let name = self.name(pools.string(text));
        if name.assigning_scopes > 0 {
            return false;
        }
        name.is_assumed_unbound = name.is_assumed_unbound
            || !(BUILT_IN_NAMES.contains(&text) || bound.binary_search_by(|word| word.as_str().cmp(text)).is_ok());
        name.is_assumed_unbound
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
            scope.slots.push(ScopeSlot { name, outer: slot, is_own: scope.owns_new_names });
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
        let ids = |wanted: fn(&NameInfo) -> bool| {
            (0..).map(StringId).zip(&self.names).filter(|(_, name)| wanted(name)).map(|(id, _)| id).collect()
        };
        links.assumed_words = ids(|name| name.is_assumed_unbound);
        links.shared_words = ids(|name| name.is_shared);
        self.finished
    }
}
