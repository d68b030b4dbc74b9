//! Numbers the members and the shapes of calls that a file names, so that each is listed once.

use super::Compiler;
use crate::bytecode::sass::{CallSite, Member, MemberKind};
use crate::bytecode::{SiteId, Slot};
use crate::sass::syntax::ast::MemberName;

/// How many shapes of call are compared. A callee with more may have one listed twice, which does no harm.
const MAX_COMPARED_SITES: usize = 16;

/// Lists of the entries of a table that have the same small key, latest first. The keys are ids already, and not
/// hashing the entries saves 0.7% of an average build's instructions.
#[derive(Default)]
pub(super) struct Chains {
    /// By key, one more than the latest entry's position.
    latest: Vec<u32>,
    /// By position, the same for the entry before it.
    earlier: Vec<u32>,
}

impl Chains {
    pub fn with_room_for(keys: usize, entries: usize) -> Self {
        Self { latest: vec![0; keys], earlier: Vec::with_capacity(entries) }
    }

    #[inline]
    fn of(&self, key: u32) -> impl Iterator<Item = u32> {
        let latest = self.latest.get(key as usize).and_then(|link| link.checked_sub(1));
        std::iter::successors(latest, |&entry| self.earlier[entry as usize].checked_sub(1))
    }

    /// Gives the new entry's position.
    #[inline]
    fn add(&mut self, key: u32) -> u32 {
        if self.latest.len() <= key as usize {
            self.latest.resize(2 * key as usize + 16, 0);
        }
        let position = self.earlier.len() as u32;
        self.earlier.push(std::mem::replace(&mut self.latest[key as usize], position + 1));
        position
    }
}

impl Compiler<'_> {
    pub(super) fn slot(&mut self, kind: MemberKind, name: MemberName, is_global: bool) -> Slot {
        let namespace = name.namespace.map(|namespace| self.pools.string(namespace));
        // Outside every named scope both look-ups are the same, and so share a slot.
        let is_global = is_global && self.scopes.is_inside_named();
        let member = Member { kind, namespace, name: self.pools.string(name.name), is_global };
        let members = &mut self.tables.members;
        // A name can be in any number of namespaces, so these are hashed, and stand in a chain that is never read.
        if namespace.is_some() {
            return *self.namespaced_slots.entry(member).or_insert_with(|| {
                members.push(member);
                Slot(self.slots.add(0))
            });
        }
        let known = self.slots.of(member.name.0 + 1).find(|&slot| members[slot as usize] == member);
        Slot(known.unwrap_or_else(|| {
            members.push(member);
            self.slots.add(member.name.0 + 1)
        }))
    }

    pub(super) fn site_id(&mut self, site: CallSite) -> SiteId {
        let (sites, callee) = (&mut self.tables.call_sites, site.callee.0);
        let known = self.sites.of(callee).take(MAX_COMPARED_SITES).find(|&id| sites[id as usize] == site);
        SiteId(known.unwrap_or_else(|| {
            sites.push(site);
            self.sites.add(callee)
        }))
    }
}
