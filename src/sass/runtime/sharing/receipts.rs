//! Passes over the loads inside a step, where the host vouches that it would answer them as before.
//!
//! Asking for them one by one took a tenth of the time of a tree of small entries. A receipt is used only at the node
//! that it was issued at, and so after the same loads, and only in the epoch that it was issued in.

use std::any::Any;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::history::NodeId;
use super::journal::{Exchange, Journal};
use super::prelude::Step;
use crate::bytecode::Module;

/// Fewer loads are as quickly asked again.
const LEAST_LOADS: usize = 3;

/// Each receipt keeps all the files before it alive, so only this many are kept.
const MAX_RECEIPTS: usize = 16;

#[derive(Default)]
pub(super) struct Receipts {
    epoch: Option<u64>,
    /// The epoch has outlasted an entry. Otherwise a receipt would seldom be used.
    is_lasting: bool,
    /// By the node of the step's own load.
    kept: FxHashMap<NodeId, Receipt>,
}

/// It stands for all the exchanges from a step's own load to its end.
struct Receipt {
    of_host: Rc<dyn Any>,
    modules: Rc<[Arc<Module>]>,
    /// The exchanges that are not loads.
    others: Vec<NodeId>,
    last: NodeId,
}

impl Receipts {
    pub fn begin_entry(&mut self, journal: &Journal) {
        let epoch = journal.host.receipts().map(|receipts| receipts.epoch());
        self.is_lasting = epoch.is_some() && epoch == self.epoch;
        if !self.is_lasting {
            self.epoch = epoch;
            self.kept.clear();
        }
    }

    /// Repeats the rest of a step at once, and gives its last exchange.
    pub fn redeem<'h>(
        &self,
        own_load: NodeId,
        step: &Step,
        journal: &Journal,
        exchange_at: impl Fn(NodeId) -> &'h Exchange,
    ) -> Option<NodeId> {
        let receipt = self.kept.get(&own_load)?;
        let others = receipt.others.iter().map(|&node| exchange_at(node));
        let is_answered_alike =
            |exchange: &Exchange| journal.repeat(exchange, step).is_some_and(|it| exchange.has(&it));
        // Nothing that the host could notice is done until all the answers are known to be the same.
        let holds = others.clone().filter(|exchange| !exchange.is_message()).all(is_answered_alike)
            && journal.host.receipts()?.redeem(receipt.of_host.clone());
        holds.then(|| {
            journal.take_as_loaded(&receipt.modules);
            others.filter(|exchange| exchange.is_message()).for_each(|message| drop(journal.repeat(message, step)));
            receipt.last
        })
    }

    /// `rest` are the exchanges from the step's own load to its end, which have just been repeated.
    pub fn issue<'h>(
        &mut self,
        own_load: NodeId,
        rest: &[NodeId],
        journal: &Journal,
        exchange_at: impl Fn(NodeId) -> &'h Exchange,
    ) {
        if !self.is_lasting || rest.len() < LEAST_LOADS || self.kept.len() == MAX_RECEIPTS {
            return;
        }
        let (mut loads, mut others) = (Vec::new(), Vec::new());
        for &node in rest {
            match journal.request_of(exchange_at(node)) {
                Some(load) => loads.push(load),
                None => others.push(node),
            }
        }
        let host = journal.host.receipts().filter(|_| loads.len() >= LEAST_LOADS);
        if let Some((of_host, &last)) = host.and_then(|host| host.issue(&loads)).zip(rest.last()) {
            self.kept.entry(own_load).or_insert(Receipt {
                of_host,
                modules: journal.latest(loads.len()),
                others,
                last,
            });
        }
    }
}
