//! The steps that a thread has run, as a tree that branches wherever two runs differed.
//!
//! A path is a start, and then for each step its shape, its exchanges with the host, and its end. A run is
//! deterministic, so the children of a node inside a step are one question with different answers.

use smallvec::SmallVec;

use super::journal::{Exchange, Journal, Progress};
use super::prelude::Prelude;
use super::{LEAST_SHARE, store};
use crate::sass::runtime::shape::Shape;

/// A history that has grown past this is started again. One step may record no more either.
pub(super) const MAX_BYTES: usize = 8 << 20;

/// A node forgets its oldest child beyond this many, which keeps searches short among thousands of themes.
const MAX_CHILDREN: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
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
    pub fn replay(&self, start: NodeId, prelude: &Prelude, journal: &Journal) -> Vec<Mark> {
        let (mut at, mut marks) = (start, Vec::new());
        for (step, steps) in prelude.steps.iter().zip(1..) {
            let Some(shape) = &step.shape else { continue };
            let mut next = self.find(at, |event| matches!(event, Event::Begin(known) if known == shape));
            loop {
                let Some(node) = next else { return marks };
                at = node;
                let Some(&first) = self.nodes[at.0].children.first() else { return marks };
                match &self.nodes[first.0].event {
                    Event::Exchange(exchange) => {
                        next = journal.repeat(exchange, step).and_then(|answer| {
                            self.find(at, |event| matches!(event, Event::Exchange(known) if known.has(&answer)))
                        });
                    }
                    Event::End => {
                        let (progress, Node { memory, whole_memory, .. }) = (journal.repeated(), &self.nodes[first.0]);
                        let (memory, whole_memory) = (*memory, *whole_memory);
                        marks.push(Mark { node: first, steps, progress, memory, whole_memory });
                        at = first;
                        break;
                    }
                    Event::Begin(_) => return marks,
                }
            }
        }
        marks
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
