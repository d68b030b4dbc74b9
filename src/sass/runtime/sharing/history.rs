//! The steps that a thread has run, as a tree that branches wherever two runs differed.
//!
//! A path is a start, and then for each step its shape, its exchanges with the host, and its end. A run is
//! deterministic, so the children of a node inside a step are one question with different answers.

use smallvec::SmallVec;

use super::journal::{Exchange, Journal, Progress};
use super::prelude::{Prelude, Step};
use super::receipts::Receipts;
use super::{LEAST_SHARE, store};
use crate::sass::runtime::shape::Shape;

/// A history that has grown past this is started again. One step may record no more either.
pub(super) const MAX_BYTES: usize = 8 << 20;

/// A node forgets its oldest child beyond this many, which keeps searches short among thousands of themes.
const MAX_CHILDREN: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct NodeId(usize);

#[derive(Default)]
pub(super) struct History {
    nodes: Vec<Node>,
    starts: SmallVec<[NodeId; 1]>,
    bytes: usize,
}

struct Node {
    event: Event,
    children: SmallVec<[NodeId; 1]>,
    /// At a step's end, the memory that the latest run through it had been charged there, and in all.
    memory: usize,
    whole_memory: usize,
}

#[derive(PartialEq)]
enum Event {
    /// The conditions of a run, or a step.
    Begin(Shape),
    Exchange(Exchange),
    /// The end of a step.
    End,
}

/// The end of a step that this entry has in common with an earlier one.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub node: NodeId,
    /// How many of this entry's steps are done there.
    pub steps: usize,
    pub progress: Progress,
    pub memory: usize,
    whole_memory: usize,
}

impl Mark {
    pub fn is_worth_keeping(&self) -> bool {
        self.memory <= store::MAX_CHECKPOINT_MEMORY && self.memory * LEAST_SHARE >= self.whole_memory
    }
}

impl History {
    pub fn is_full(&self) -> bool {
        self.bytes > MAX_BYTES
    }

    pub fn start(&mut self, conditions: Shape) -> NodeId {
        self.child(None, Event::Begin(conditions))
    }

    /// Adds a step that has run from `at`, and gives its end.
    pub fn add(&mut self, at: NodeId, shape: &Shape, exchanges: Vec<Exchange>, memory: usize) -> NodeId {
        let events = exchanges.into_iter().map(Event::Exchange).chain([Event::End]);
        let begin = self.child(Some(at), Event::Begin(shape.clone()));
        let end = events.fold(begin, |at, event| self.child(Some(at), event));
        self.nodes[end.0].memory = memory;
        end
    }

    pub fn note_whole_run(&mut self, ends: &[NodeId], memory: usize) {
        ends.iter().for_each(|end| self.nodes[end.0].whole_memory = memory);
    }

    /// Repeats the exchanges of earlier runs with the host, for as long as this entry's steps and answers are the same.
    pub fn replay(&self, start: NodeId, prelude: &Prelude, journal: &Journal, receipts: &mut Receipts) -> Vec<Mark> {
        let (mut at, mut marks) = (start, Vec::new());
        receipts.begin_entry(journal);
        for (step, steps) in prelude.steps.iter().zip(1..) {
            let Some(shape) = &step.shape else { continue };
            let begin = self.find(at, |event| matches!(event, Event::Begin(known) if known == shape));
            let Some(end) = begin.and_then(|begin| self.replay_step(begin, step, journal, receipts)) else { break };
            let Node { memory, whole_memory, .. } = self.nodes[end.0];
            marks.push(Mark { node: end, steps, progress: journal.repeated(), memory, whole_memory });
            at = end;
        }
        marks
    }

    /// Gives the step's end, if all the answers up to there are known ones.
    fn replay_step(&self, mut at: NodeId, step: &Step, journal: &Journal, receipts: &mut Receipts) -> Option<NodeId> {
        let exchange_at = |node: NodeId| match &self.nodes[node.0].event {
            Event::Exchange(exchange) => exchange,
            _ => unreachable!("a receipt names only exchanges"),
        };
        // The node of the step's own load, and those that have been repeated one by one since.
        let (mut own_load, mut rest) = (None, Vec::new());
        loop {
            let first = *self.nodes[at.0].children.first()?;
            let exchange = match &self.nodes[first.0].event {
                Event::Exchange(exchange) => exchange,
                Event::End => {
                    own_load.into_iter().for_each(|own_load| receipts.issue(own_load, &rest, journal, exchange_at));
                    return Some(first);
                }
                Event::Begin(_) => return None,
            };
            let answer = journal.repeat(exchange, step)?;
            at = self.find(at, |event| matches!(event, Event::Exchange(known) if known.has(&answer)))?;
            if exchange.is_own_load() {
                own_load = Some(at);
                rest.clear();
                at = receipts.redeem(at, step, journal, exchange_at).unwrap_or(at);
            } else {
                rest.push(at);
            }
        }
    }

    fn find(&self, parent: NodeId, is_it: impl Fn(&Event) -> bool) -> Option<NodeId> {
        self.nodes[parent.0].children.iter().copied().find(|child| is_it(&self.nodes[child.0].event))
    }

    fn child(&mut self, parent: Option<NodeId>, event: Event) -> NodeId {
        let siblings = parent.map_or(&self.starts, |parent| &self.nodes[parent.0].children);
        if let Some(&known) = siblings.iter().find(|sibling| self.nodes[sibling.0].event == event) {
            return known;
        }
        self.bytes += size_of::<Node>()
            + match &event {
                Event::Begin(shape) => shape.0.len(),
                Event::Exchange(exchange) => exchange.bytes(),
                Event::End => 0,
            };
        let id = NodeId(self.nodes.len());
        self.nodes.push(Node { event, children: SmallVec::new(), memory: 0, whole_memory: 0 });
        let siblings = parent.map_or(&mut self.starts, |parent| &mut self.nodes[parent.0].children);
        if siblings.len() == MAX_CHILDREN {
            siblings.remove(0);
        }
        siblings.push(id);
        id
    }
}
