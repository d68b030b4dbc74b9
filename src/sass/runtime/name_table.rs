//! The bindings of one scope, by name.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Binding, MemberKey};

type Table<'a> = FxHashMap<MemberKey<'a>, &'a Binding<'a>>;

/// A name is in one of its two tables. Copying Bootstrap's names for each entry took 3% of a tree of small entries.
#[derive(Clone, Default)]
pub struct NameTable<'a> {
    /// The names that a checkpoint shares with the runs that resume from it.
    shared: Option<Rc<Table<'a>>>,
    added: Table<'a>,
}

impl<'a> NameTable<'a> {
    /// A copy that costs nothing to clone.
    pub fn shared(&self) -> Self {
        if self.added.is_empty() {
            return self.clone();
        }
        let mut all = self.added.clone();
        all.extend(self.shared.iter().flat_map(|shared| shared.iter()));
        Self { shared: Some(Rc::new(all)), added: Table::default() }
    }

    pub fn reserve(&mut self, names: usize) {
        self.added.reserve(names);
    }

    #[inline]
    pub fn get(&self, key: MemberKey<'a>) -> Option<&'a Binding<'a>> {
        self.get_shared(key).or_else(|| self.added.get(&key).copied())
    }

    #[inline]
    pub fn get_or_add(&mut self, key: MemberKey<'a>, new: impl FnOnce() -> &'a Binding<'a>) -> &'a Binding<'a> {
        self.get_shared(key).unwrap_or_else(|| self.added.entry(key).or_insert_with(new))
    }

    #[inline]
    fn get_shared(&self, key: MemberKey<'a>) -> Option<&'a Binding<'a>> {
        self.shared.as_ref()?.get(&key).copied()
    }

    /// The order means nothing.
    pub fn iter(&self) -> impl Iterator<Item = (&MemberKey<'a>, &&'a Binding<'a>)> {
        self.shared.iter().flat_map(|shared| shared.iter()).chain(&self.added)
    }
}
