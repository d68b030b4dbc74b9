//! A selector list that needs no trimming, in a form that is extended in place.
//!
//! A placeholder that thousands of rules extend grows by one selector each time. Here that costs one insertion, where
//! a slice would be searched and copied whole.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Result;
use super::rewrite::Rewriter;
use super::trim::{Antichain, longest_trimmed};
use crate::sass::selector::{ComplexSelector, SELECTOR_WORK, SimpleSelector};
use crate::sass::value::Context;

/// A linked list that starts at the first node.
#[derive(Clone, Default)]
pub(super) struct LongList<'a> {
    nodes: Vec<ListNode<'a>>,
    length: usize,
    /// Every selector that the list has had. It is kept while none of them is a superselector of another.
    antichain: Option<Antichain<'a>>,
    /// The nodes that have, or once had, each simple selector.
    mentions: FxHashMap<SimpleSelector<'a>, SmallVec<[usize; 2]>>,
}

#[derive(Clone, Copy)]
struct ListNode<'a> {
    complex: Option<ComplexSelector<'a>>,
    next: Option<usize>,
}

impl<'a> LongList<'a> {
    pub fn new(cx: &Context<'a>, complexes: &[ComplexSelector<'a>]) -> Result<Self> {
        let mut list = Self {
            nodes: vec![ListNode { complex: None, next: None }],
            antichain: Some(Antichain::default()),
            ..Self::default()
        };
        list.insert_after(cx, 0, complexes)?;
        Ok(list)
    }

    pub fn needs_trimming(&self, cx: &Context) -> bool {
        self.length <= longest_trimmed(cx) && self.antichain.is_none()
    }

    pub fn to_vec(&self) -> Vec<ComplexSelector<'a>> {
        let nodes = std::iter::successors(self.nodes.first(), |node| node.next.map(|next| &self.nodes[next]));
        nodes.filter_map(|node| node.complex).collect()
    }

    /// Applies the rewriter's extensions, and gives the selectors that they made.
    pub fn extend(&mut self, rewriter: &mut Rewriter<'a, '_>) -> Result<Vec<ComplexSelector<'a>>> {
        let cx = rewriter.cx;
        let mentions = rewriter.extensions.iter().filter_map(|(target, _)| self.mentions.get(target));
        let mut touched: Vec<usize> = mentions.flatten().copied().collect();
        cx.charge_work((rewriter.extensions.target_count() + touched.len()) * SELECTOR_WORK)?;
        touched.sort_unstable();
        touched.dedup();
        let mut made = Vec::new();
        for at in touched {
            let Some(old) = self.nodes[at].complex else { continue };
            let Some(results) = rewriter.complex(old)? else { continue };
            // The selector usually survives as the first result, and then its node needs no new mentions.
            let survivor = results.first().copied().filter(|&first| first == old);
            self.nodes[at].complex = survivor;
            self.length -= usize::from(survivor.is_none());
            let new = &results[usize::from(survivor.is_some())..];
            self.insert_after(cx, at, new)?;
            made.extend_from_slice(new);
        }
        Ok(made)
    }

    fn insert_after(&mut self, cx: &Context<'a>, mut previous: usize, complexes: &[ComplexSelector<'a>]) -> Result<()> {
        for &complex in complexes {
            cx.charge_memory(size_of::<ListNode>() + 4 * complex.size())?;
            let at = self.nodes.len();
            let next = self.nodes[previous].next.replace(at);
            self.nodes.push(ListNode { complex: Some(complex), next });
            complex.visit_simples(&mut |simple| self.mentions.entry(simple).or_default().push(at));
            previous = at;
        }
        self.length += complexes.len();
        self.antichain = self.antichain.take().and_then(|antichain| antichain.with(cx, complexes));
        Ok(())
    }
}
