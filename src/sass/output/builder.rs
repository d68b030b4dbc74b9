//! Builds the CSS tree: it tracks the open rules, and adds the statements that have no children.

use std::mem::{replace, take};

use super::fragment::Guard;
use super::media::{MediaId, MediaTable};
use super::tree::{NodeId, NodeKind, Tree, ValueOrigins};
use crate::diagnostics::{Error, Result, Span};
use crate::sass::extend::ExtensionStore;
use crate::sass::place::Place;
use crate::sass::release::Change;
use crate::sass::selector::SelectorList;
use crate::sass::syntax::MediaQuery;
use crate::sass::value::{Context, Saver, Value};
use crate::vm::malformed;

pub struct Builder<'m, 'a> {
    pub cx: &'m Context<'a>,
    pub tree: Tree<'a>,
    /// For a source map, where each declaration's value was written.
    pub value_origins: ValueOrigins,
    pub(super) media: MediaTable<'a>,
    pub(super) extensions: ExtensionStore<'a>,
    pub(super) guard: Guard,
    pub(super) root: Root,
    pub(super) surroundings: Surroundings<'a>,
    /// Each block that is open, with the surroundings around it.
    open: Vec<(Surroundings<'a>, OpenBlock)>,
}

#[derive(Clone, Copy)]
pub enum OpenBlock {
    StyleRule(NodeId),
    /// Any other block that has a node of its own.
    Parent,
    /// It writes into the parent around it, which may be opened again meanwhile.
    Transparent,
}

/// The top level of a module's CSS.
#[derive(Clone, Default)]
pub struct Root {
    pub(super) node: Option<NodeId>,
    /// The last of the imports and comments that the CSS starts with.
    last_import: Option<NodeId>,
    /// The imports that came after something else, and will move up.
    late_imports: Vec<NodeId>,
}

#[derive(Clone, Copy, Default)]
pub struct Surroundings<'a> {
    pub(super) parent: Option<NodeId>,
    /// The innermost style rule, even one that `@at-root` has left, with its selector before any extension.
    pub(super) rule: Option<(NodeId, SelectorList<'a>)>,
    pub(super) has_left_rule: bool,
    pub(super) media: Option<MediaId>,
    /// The queries that were merged into `media`.
    pub(super) media_sources: &'a [MediaQuery<'a>],
    pub(super) is_in_keyframes: bool,
    pub(super) is_in_unknown_at_rule: bool,
    /// The name that nested properties start with.
    pub(super) property: Option<&'a str>,
}

/// What a module puts aside while it loads another.
pub struct OuterModule<'a>(Root, Surroundings<'a>, ExtensionStore<'a>);

/// A builder that has no block open.
pub struct SavedCss<'a> {
    tree: Tree<'a>,
    value_origins: ValueOrigins,
    media: MediaTable<'a>,
    extensions: ExtensionStore<'a>,
    guard: Guard,
    root: Root,
    surroundings: Surroundings<'a>,
}

impl<'m, 'a> Builder<'m, 'a> {
    pub fn new(cx: &'m Context<'a>) -> Self {
        let (value_origins, media, extensions, guard, root, surroundings, open) = Default::default();
        let tree = Tree::new(!cx.release.has(Change::BogusSelectorsDropped));
        Self { cx, tree, value_origins, media, extensions, guard, root, surroundings, open }
    }

    pub fn save(&self, saver: &mut Saver<'a>) -> SavedCss<'a> {
        let Self { cx: _, tree, value_origins, media, extensions, guard, root, surroundings, open: _ } = self;
        SavedCss {
            tree: tree.save(saver),
            value_origins: value_origins.clone(),
            media: media.clone(),
            extensions: extensions.clone(),
            guard: guard.clone(),
            root: root.clone(),
            surroundings: *surroundings,
        }
    }

    pub fn restore(&mut self, saved: &SavedCss<'a>) {
        let SavedCss { tree, value_origins, media, extensions, guard, root, surroundings } = saved;
        self.tree.restore(tree);
        self.guard = guard.clone();
        (self.value_origins, self.media) = (value_origins.clone(), media.clone());
        (self.extensions, self.root, self.surroundings) = (extensions.clone(), root.clone(), *surroundings);
    }

    pub fn begin_module(&mut self) -> Result<OuterModule<'a>> {
        let surroundings = take(&mut self.surroundings);
        Ok(OuterModule(self.begin_root()?.0, surroundings, take(&mut self.extensions)))
    }

    pub fn end_module(
        &mut self,
        OuterModule(root, surroundings, extensions): OuterModule<'a>,
    ) -> (Vec<NodeId>, ExtensionStore<'a>) {
        let nodes = self.end_root((root, None));
        self.surroundings = surroundings;
        (nodes, replace(&mut self.extensions, extensions))
    }

    /// Starts a new top level, and gives what [`Self::end_root`] needs to go back.
    pub fn begin_root(&mut self) -> Result<(Root, Option<NodeId>)> {
        let node = Some(self.tree.add(self.cx, NodeKind::Root, Place { file: 0, span: Span::default() })?);
        Ok((replace(&mut self.root, Root { node, ..Root::default() }), replace(&mut self.surroundings.parent, node)))
    }

    /// The nodes of the top level that ends.
    pub fn end_root(&mut self, (outer, parent): (Root, Option<NodeId>)) -> Vec<NodeId> {
        let root = replace(&mut self.root, outer);
        self.surroundings.parent = parent;
        let mut nodes: Vec<NodeId> = root.node.into_iter().flat_map(|node| self.tree.children(node)).collect();
        let end =
            root.last_import.and_then(|last| nodes.iter().position(|&node| node == last)).map_or(0, |last| last + 1);
        nodes.splice(end..end, root.late_imports);
        nodes
    }

    /// Removes what stands above a `@use` or a `@forward`, which can only be comments.
    pub fn take_leading_comments(&mut self) -> Vec<NodeId> {
        let Some(root) = self.root.node else { return Vec::new() };
        let comments = self.tree.children(root).collect();
        (self.tree[root].first_child, self.tree[root].last_child, self.root.last_import) = (None, None, None);
        comments
    }

    #[inline]
    pub(super) fn parent(&self) -> Result<NodeId> {
        self.surroundings.parent.ok_or_else(malformed)
    }

    /// The style rule that declarations belong to.
    #[inline]
    pub(super) fn style_rule(&self) -> Option<NodeId> {
        self.surroundings.rule.filter(|_| !self.surroundings.has_left_rule).map(|(node, _)| node)
    }

    #[inline]
    pub fn open_blocks(&self) -> usize {
        self.open.len()
    }

    /// Keeps the surroundings for [`Self::end`] to bring back.
    #[inline]
    pub(super) fn open_block(&mut self, block: OpenBlock) -> Result<()> {
        self.cx.check_room(self.open.len() * size_of::<Surroundings>())?;
        self.open.push((self.surroundings, block));
        Ok(())
    }

    pub fn end(&mut self) -> Result<()> {
        let (outer, block) = self.open.pop().ok_or_else(malformed)?;
        let inner = replace(&mut self.surroundings, outer);
        match block {
            OpenBlock::StyleRule(rule) => self.end_rule(rule)?,
            OpenBlock::Parent => {}
            OpenBlock::Transparent => self.surroundings.parent = inner.parent,
        }
        Ok(())
    }

    /// Adds a node outside the ancestors that `through` accepts, as a nested rule goes beside its parent.
    pub(super) fn add_through(&mut self, node: NodeId, through: impl Fn(&Self, NodeKind<'a>) -> bool) -> Result<()> {
        let mut parent = self
            .tree
            .ancestry(self.parent()?)
            .find(|&parent| !through(self, self.tree[parent].kind))
            .ok_or_else(malformed)?;
        // What was written after the parent must stay before this node, so the parent is opened again.
        if let Some(grandparent) = self.tree[parent].parent
            && self.has_visible_follower(parent)?
        {
            match self.tree[grandparent].last_child.filter(|&last| {
                self.cx.release.has(Change::OuterRuleReused) && self.tree[last].kind.opens_like(&self.tree[parent].kind)
            }) {
                Some(last) => parent = last,
                None => {
                    parent = self.tree.copy_without_children(self.cx, parent)?;
                    self.tree.append(grandparent, parent)?;
                }
            }
        }
        self.tree.append(parent, node)
    }

    fn has_visible_follower(&self, node: NodeId) -> Result<bool> {
        for follower in std::iter::successors(self.tree[node].next_sibling, |&node| self.tree[node].next_sibling) {
            if !self.tree.is_invisible(follower, false) {
                return Ok(true);
            }
            self.cx.charge_work(16)?;
        }
        Ok(false)
    }

    /// Adds a node to the current parent, which is opened again if anything has been written after it.
    #[inline]
    pub(super) fn add_leaf(&mut self, kind: NodeKind<'a>, place: Place) -> Result<NodeId> {
        let mut parent = self.parent()?;
        if let (Some(_), Some(grandparent)) = (self.tree[parent].next_sibling, self.tree[parent].parent) {
            if self.cx.release.has(Change::DeclarationsInOrder) {
                parent = self.tree.copy_without_children(self.cx, parent)?;
                self.tree.append(grandparent, parent)?;
                self.surroundings.parent = Some(parent);
            } else if matches!(kind, NodeKind::Declaration { .. }) {
                self.warn_of_mixed_declaration(parent)?;
            }
        }
        let node = self.tree.add(self.cx, kind, place)?;
        self.tree.append(parent, node).map(|()| node)
    }

    /// Gives the new node, unless the value prints as nothing.
    #[inline]
    pub fn declare(
        &mut self,
        name: &'a str,
        value: Value<'a>,
        is_custom: bool,
        place: Place,
    ) -> Result<Option<NodeId>> {
        self.check_declaration()?;
        if is_custom && self.surroundings.property.is_some() {
            return Err(Error::runtime("Declarations whose names begin with \"--\" may not be nested"));
        }
        // An empty list is kept, so that printing it is an error.
        if value.is_blank(self.cx)? && value.list_length() > 0 && !is_custom && !name.starts_with("--") {
            return Ok(None);
        }
        let name = self.property_name(name)?;
        self.add_leaf(NodeKind::Declaration { name, value, is_custom }, place).map(Some)
    }

    pub fn begin_properties(&mut self, name: &'a str) -> Result<()> {
        self.check_declaration()?;
        self.open_block(OpenBlock::Transparent)?;
        self.surroundings.property = Some(self.property_name(name)?);
        Ok(())
    }

    #[inline]
    fn check_declaration(&self) -> Result<()> {
        if self.style_rule().is_none() && !self.surroundings.is_in_unknown_at_rule && !self.surroundings.is_in_keyframes
        {
            return Err(Error::runtime("Declarations may only be used within style rules"));
        }
        Ok(())
    }

    #[inline]
    fn property_name(&self, name: &'a str) -> Result<&'a str> {
        self.surroundings.property.map_or(Ok(name), |outer| self.cx.alloc_str(&[outer, name].join("-")))
    }

    /// Fails inside nested properties. `what` names the rules, as in "Media rules".
    #[inline]
    pub(super) fn check_outside_properties(&self, what: &str) -> Result<()> {
        match self.surroundings.property {
            Some(_) => Err(Error::runtime(format!("{what} may not be used within nested declarations"))),
            None => Ok(()),
        }
    }

    /// Whether the top level is the current parent, and has only imports and comments so far.
    fn is_among_imports(&self) -> bool {
        self.surroundings.parent == self.root.node
            && self.root.node.is_some_and(|root| self.tree[root].last_child == self.root.last_import)
    }

    pub fn add_comment(&mut self, text: &'a str, place: Place) -> Result<()> {
        // The indented syntax lets a comment end with its block.
        let text =
            if text.trim_ascii_end().ends_with("*/") { text } else { self.cx.alloc_str(&[text, " */"].concat())? };
        let is_among_imports = self.is_among_imports();
        let node = self.add_leaf(NodeKind::Comment(text), place)?;
        if is_among_imports {
            self.root.last_import = Some(node);
        }
        Ok(())
    }

    pub fn add_import(&mut self, url: &'a str, modifiers: Option<&'a str>, place: Place) -> Result<()> {
        let kind = NodeKind::Import { url, modifiers };
        if self.is_among_imports() {
            self.root.last_import = Some(self.add_leaf(kind, place)?);
        } else if self.surroundings.parent == self.root.node {
            self.root.late_imports.push(self.tree.add(self.cx, kind, place)?);
        } else {
            self.add_leaf(kind, place)?;
        }
        Ok(())
    }
}

/// Moves an error from the text of a selector or a query to the rule that the text comes from. After interpolation, the
/// place is only approximate.
pub(super) fn error_in_rule(error: Error, rule: Place) -> Error {
    let Some(inner) = error.span() else { return error };
    let shifted = |offset: u32| rule.span.start.saturating_add(offset).min(rule.span.end);
    error.spanning_instead(Span { start: shifted(inner.start), end: shifted(inner.end) })
}
