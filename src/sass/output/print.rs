//! Prints the tree, expanded or compressed.

use std::mem::{replace, take};
use std::sync::Arc;

use super::builder::Builder;
use super::fragment::{Added, Fragment};
use super::media::{MediaId, negated_condition, write_import_conditions, write_query};
use super::reindent::{write_folded, write_reindented};
use super::tree::{NodeId, NodeKind};
use crate::css::escape::{is_one_ascii_line, push_spaces};
use crate::css::source_map::{MapStyle, Mark};
use crate::css::{self, Origin, PrintOptions, Printed, SourceMap, Style};
use crate::diagnostics::{Error, Result, Source, Span, with_stack};
use crate::sass::place::Place;
use crate::sass::release::Change;
use crate::sass::selector::Format;
use crate::sass::value::{Serializer, Value, write_quoted};

const INDENT: usize = 2;

/// A node makes 35 to 50 bytes of expanded CSS. Reserving that saves 0.6% of Bootstrap's instructions.
const BYTES_PER_NODE: usize = 56;

/// Invisible nodes leave their room unused. A host takes the buffer with it, past the point where memory is given back.
const MAX_UNUSED_BYTES: usize = 8 << 20;

struct Printer<'p, 'a> {
    css: &'p Builder<'p, 'a>,
    /// The source of each file that a [`Place`] can name.
    files: &'p [&'a Arc<Source>],
    out: String,
    is_compressed: bool,
    depth: usize,
    /// Present if a source map is wanted.
    marks: Option<Vec<Mark>>,
}

pub fn print<'a>(
    css: &Builder<'_, 'a>,
    nodes: &[NodeId],
    files: &[&'a Arc<Source>],
    options: PrintOptions,
    printed: &mut Printed,
) -> Result<()> {
    let mut out = take(&mut printed.css);
    out.clear();
    out.reserve(css.tree.len() * BYTES_PER_NODE);
    let is_compressed = options.style == Style::Compressed;
    let mut printer = Printer {
        css,
        files,
        out,
        is_compressed,
        depth: 0,
        marks: options.source_map.then(|| Vec::with_capacity(2 * css.tree.len())),
    };
    printer.top_level(nodes)?;
    let Printer { mut out, mut marks, .. } = printer;
    if options.charset && !out.is_ascii() {
        let label = if is_compressed { "\u{feff}" } else { "@charset \"UTF-8\";\n" };
        out.insert_str(0, label);
        marks.iter_mut().flatten().for_each(|mark| mark.output += label.len());
    }
    let origins = || files.iter().map(|&source| Origin { source, offsets: &[] }).collect::<Vec<_>>();
    printed.map = marks.map(|marks| SourceMap::new(&out, &marks, &origins(), MapStyle::DartSass));
    if out.capacity() - out.len() > out.len().max(MAX_UNUSED_BYTES) {
        out.shrink_to_fit();
    }
    printed.css = out;
    Ok(())
}

/// Prints blocks as they would be where they stand, and lends the result to `keep`. It gives nothing if there are none.
pub fn print_fragment<'a, T>(
    css: &Builder<'_, 'a>,
    added: &Added,
    files: &[&'a Arc<Source>],
    options: PrintOptions,
    keep: impl FnOnce(Fragment) -> T,
) -> Result<Option<T>> {
    let (tree, is_compressed) = (&css.tree, options.style == Style::Compressed);
    let (out, marks) = (String::with_capacity(added.nodes * BYTES_PER_NODE), options.source_map.then(Vec::new));
    let mut printer = Printer { css, files, out, is_compressed, depth: added.depth, marks };
    let mut previous = None;
    for &node in added.blocks.iter().filter(|&&node| !tree.is_invisible(node, is_compressed)) {
        if let Some(previous) = previous {
            printer.blank_line_after(previous);
            printer.new_line(true);
        }
        printer.node(node)?;
        previous = Some(node);
    }
    Ok(previous.or(added.blocks.last().copied()).map(|last| {
        keep(Fragment {
            text: &printer.out,
            marks: printer.marks.as_deref().unwrap_or_default(),
            last: tree[last].place,
            has_content: added.blocks.iter().any(|&node| !tree.is_invisible(node, false)),
            is_group_end: if added.blocks.last() == Some(&last) { added.ends_group } else { tree[last].is_group_end },
        })
    }))
}

impl<'a> Printer<'_, 'a> {
    fn top_level(&mut self, nodes: &[NodeId]) -> Result<()> {
        let (tree, is_compressed) = (&self.css.tree, self.is_compressed);
        let mut previous = None;
        for &node in nodes.iter().filter(|&&node| !tree.is_invisible(node, is_compressed)) {
            if let Some(previous) = previous {
                self.semicolon_after(previous);
                if self.is_trailing_comment(node, previous) {
                    self.out.push(' ');
                } else if !is_compressed {
                    if tree[previous].is_group_end { self.out.push_str("\n\n") } else { self.out.push('\n') }
                }
            }
            self.node(node)?;
            previous = Some(node);
        }
        if let Some(last) = previous.filter(|_| !is_compressed) {
            self.semicolon_after(last);
        }
        Ok(())
    }

    fn children(&mut self, parent: NodeId) -> Result<()> {
        let (tree, is_compressed) = (&self.css.tree, self.is_compressed);
        if is_compressed {
            self.out.push('{')
        } else {
            self.out.push_str(" {")
        }
        self.depth += 1;
        let (mut previous, mut is_one_line) = (None, true);
        for node in tree.children(parent).filter(|&node| !tree.is_invisible(node, is_compressed)) {
            if let Some(previous) = previous {
                self.semicolon_after(previous);
                self.blank_line_after(previous);
            }
            let is_trailing = self.is_trailing_comment(node, previous.unwrap_or(parent));
            // With declarations inlined here, and plain text copied as it is, printing takes a fifth fewer
            // instructions.
            if let NodeKind::Declaration { name, value, is_custom } = tree[node].kind {
                self.new_line(true);
                self.declaration(node, name, value, is_custom)?;
            } else if is_trailing {
                self.out.push(' ');
                let depth = take(&mut self.depth);
                self.node(node)?;
                self.depth = depth;
            } else {
                self.new_line(!self.is_dropped_comment(node));
                self.node(node)?;
            }
            is_one_line = is_trailing && previous.is_none();
            previous = Some(node);
        }
        self.depth -= 1;
        if let Some(last) = previous.filter(|_| !is_compressed) {
            self.semicolon_after(last);
            if is_one_line { self.out.push(' ') } else { self.new_line(true) }
        }
        self.out.push('}');
        Ok(())
    }

    #[inline]
    fn blank_line_after(&mut self, node: NodeId) {
        if self.css.tree[node].is_group_end
            && !self.is_compressed
            && (self.depth == 0 || !self.css.cx.release.has(Change::CompactAtRules))
        {
            self.out.push('\n');
        }
    }

    #[inline(always)]
    fn new_line(&mut self, indents: bool) {
        match self.depth {
            _ if self.is_compressed => {}
            // A constant is written without a call to `memcpy`.
            1 if indents => self.out.push_str("\n  "),
            depth => {
                self.out.push('\n');
                push_spaces(&mut self.out, if indents { depth * INDENT } else { 0 });
            }
        }
    }

    #[inline]
    fn semicolon_after(&mut self, node: NodeId) {
        if let NodeKind::Declaration { .. } | NodeKind::Import { .. } | NodeKind::AtRule { has_body: false, .. } =
            self.css.tree[node].kind
        {
            self.out.push(';');
        }
    }

    #[inline]
    fn mark(&mut self, file: u32, offset: u32) {
        if let Some(marks) = &mut self.marks {
            marks.push(Mark {
                output: self.out.len(),
                place: css::Place::new(file, offset),
                selector: 0,
                continues: false,
            });
        }
    }

    /// Repeats the last mark at the start of each line that has been written since.
    #[inline]
    fn mark_later_lines(&mut self) {
        if let Some(marks) = &mut self.marks
            && let Some(&last) = marks.last()
        {
            let breaks = memchr::memchr_iter(b'\n', &self.out.as_bytes()[last.output..]);
            marks.extend(breaks.map(|at| Mark { output: last.output + at + 1, continues: true, ..last }));
        }
    }

    fn node(&mut self, id: NodeId) -> Result<()> {
        let (kind, place) = (self.css.tree[id].kind, self.css.tree[id].place);
        if let NodeKind::Declaration { name, value, is_custom } = kind {
            return self.declaration(id, name, value, is_custom);
        }
        if let NodeKind::Fragment(fragment) = kind {
            let start = self.out.len();
            if let Some(marks) = &mut self.marks {
                marks.extend(fragment.marks.iter().map(|&mark| Mark { output: start + mark.output, ..mark }));
            }
            self.out.push_str(fragment.text);
            return self.check_room(place);
        }
        self.mark(place.file, place.span.start);
        match kind {
            NodeKind::Comment(text) => {
                if !self.is_dropped_comment(id) {
                    // Dart Sass maps a comment from the start of its indentation.
                    if let Some(mark) = self.marks.as_mut().and_then(|marks| marks.last_mut()) {
                        mark.output -= if self.is_compressed { 0 } else { self.depth * INDENT };
                    }
                    self.reindented(text, place);
                }
                return self.check_room(place);
            }
            NodeKind::Import { url, modifiers } => {
                self.import(url, modifiers);
                self.mark_later_lines();
                return self.check_room(place);
            }
            NodeKind::AtRule { name, value, has_body } => {
                self.out.extend(["@", name]);
                if let Some(value) = value {
                    self.out.push(' ');
                    self.prelude(value, place);
                }
                if !has_body {
                    self.mark_later_lines();
                    return self.check_room(place);
                }
            }
            NodeKind::StyleRule { selector, .. } => {
                let indentation =
                    if self.css.cx.release.has(Change::IndentedSelectorLines) { self.depth * INDENT } else { 0 };
                let format = Format {
                    compressed: self.is_compressed,
                    inspect: false,
                    keeps_bogus: self.css.tree.keeps_bogus,
                    indentation,
                };
                selector.get().write_visible(&mut self.out, format);
            }
            NodeKind::KeyframeBlock(selectors) => self.out.push_str(&selectors.join(self.comma())),
            NodeKind::Media(queries) => self.media(queries),
            NodeKind::Supports(condition) => {
                self.out.push_str(if self.is_compressed && condition.starts_with('(') {
                    "@supports"
                } else {
                    "@supports "
                });
                self.prelude(condition, place);
            }
            NodeKind::Root | NodeKind::Fragment(_) | NodeKind::Declaration { .. } => {}
        }
        self.mark_later_lines();
        self.check_room(place)?;
        with_stack(self.depth, || self.children(id))
    }

    #[inline]
    fn check_room(&self, place: Place) -> Result<()> {
        self.css.cx.check_room(self.out.len()).map_err(|error| self.placed(error, place))
    }

    #[cold]
    fn placed(&self, error: Error, Place { file, span }: Place) -> Error {
        error.spanning(span).in_file(self.files[file as usize])
    }

    /// Writes what follows an at-rule's name, which may stand on a later line of the source.
    fn prelude(&mut self, text: &str, Place { file, span }: Place) {
        if self.marks.is_some() {
            let rule = self.source(file).get(span.start as usize..).unwrap_or_default();
            let mut braces = 0usize;
            let is_in_name = |&&byte: &&u8| {
                let is_interpolated = braces > 0 || byte == b'#';
                braces = if byte == b'#' { braces + 1 } else { braces.saturating_sub(usize::from(byte == b'}')) };
                is_interpolated || !(byte.is_ascii_whitespace() || b"(;{/".contains(&byte))
            };
            let name = rule.iter().take_while(is_in_name).count();
            self.mark(file, span.start + (rule.len() - after_comments(&rule[name..]).len()) as u32);
        }
        self.out.push_str(text);
    }

    fn comma(&self) -> &'static str {
        if self.is_compressed { "," } else { ", " }
    }

    #[inline(always)]
    fn declaration(&mut self, id: NodeId, name: &str, value: Value<'a>, is_custom: bool) -> Result<()> {
        let place = self.css.tree[id].place;
        self.mark(place.file, place.span.start);
        self.out.push_str(name);
        self.out.push(':');
        if let (true, Some(text)) = (is_custom, value.as_unquoted()) {
            self.mark_value(id);
            if is_one_ascii_line(text) {
                self.out.push_str(text);
            } else if self.is_compressed {
                write_folded(&mut self.out, text)
            } else {
                self.reindented(text, place)
            }
            return self.check_room(place);
        }
        if !self.is_compressed {
            self.out.push(' ');
        }
        self.mark_value(id);
        if let Some(text) = value.as_unquoted().filter(|text| is_one_ascii_line(text)) {
            self.out.push_str(text);
            return self.check_room(place);
        }
        let mut css = Serializer::css(self.css.cx, &mut self.out);
        css.is_compressed = self.is_compressed;
        css.write(value).map_err(|error| self.placed(error, Place { span: self.value_span(place), ..place }))
    }

    #[inline]
    fn mark_value(&mut self, declaration: NodeId) {
        if self.marks.is_some()
            && let Some(origin) = self.css.value_origins.get(declaration)
        {
            self.mark(origin.file, origin.span.start);
        }
    }

    fn source(&self, file: u32) -> &'a [u8] {
        self.files[file as usize].text().as_bytes()
    }

    /// Where a declaration's value stands.
    #[cold]
    fn value_span(&self, Place { file, span }: Place) -> Span {
        let text = self.source(file).get(span.start as usize..span.end as usize).unwrap_or_default();
        let value = text.iter().skip(1).position(|&byte| byte == b':').map_or(text, |colon| &text[colon + 2..]);
        Span { start: span.end - value.trim_ascii_start().len() as u32, end: span.end }
    }

    fn reindented(&mut self, text: &str, Place { file, span }: Place) {
        let source = self.files[file as usize];
        let column = || {
            let before = source.text().get(..span.start as usize).unwrap_or_default();
            before.chars().rev().take_while(|character| !matches!(character, '\n' | '\r')).take(text.len()).count()
        };
        let indentation = if self.is_compressed { 0 } else { self.depth * INDENT };
        write_reindented(&mut self.out, text, indentation, column);
        self.mark_later_lines();
    }

    fn import(&mut self, url: &str, modifiers: Option<&str>) {
        let space = if self.is_compressed { "" } else { " " };
        self.out.extend(["@import", space]);
        match url.strip_prefix("url(").and_then(|url| url.strip_suffix(')')).filter(|_| self.is_compressed) {
            Some(quoted) if quoted.starts_with(['"', '\'']) => self.out.push_str(quoted),
            Some(address) => write_quoted(&mut self.out, address, true),
            None => self.out.push_str(url),
        }
        let Some(modifiers) = modifiers else { return };
        self.out.push_str(space);
        match self.css.cx.release.has(Change::ImportModifiers) {
            true => self.out.push_str(modifiers),
            false => write_import_conditions(&mut self.out, modifiers, self.is_compressed, self.css.cx.release),
        }
    }

    fn media(&mut self, queries: MediaId) {
        let queries = self.css.media.get(queries);
        let release = self.css.cx.release;
        let starts_with_word = queries
            .first()
            .is_some_and(|first| first.media_type.is_some() || negated_condition(first, release).is_some());
        let mut separator = if self.is_compressed && !starts_with_word { "@media" } else { "@media " };
        for query in queries {
            self.out.push_str(replace(&mut separator, self.comma()));
            write_query(&mut self.out, query, self.is_compressed, release);
        }
    }

    /// A comment that points at a source map belongs to the source, and would be wrong in the output.
    #[inline]
    fn is_dropped_comment(&self, node: NodeId) -> bool {
        matches!(self.css.tree[node].kind, NodeKind::Comment(text) if text.starts_with("/*# sourceMappingURL=") || text.starts_with("/*# sourceURL="))
            && self.css.cx.release.has(Change::SourceMapCommentsDropped)
    }

    /// Whether the node is a comment on the last line of `previous`, or on its first line if `previous` is its parent.
    #[inline(always)]
    fn is_trailing_comment(&self, node: NodeId, previous: NodeId) -> bool {
        let tree = &self.css.tree;
        matches!(tree[node].kind, NodeKind::Comment(_))
            && !self.is_compressed
            && self.css.cx.release.has(Change::TrailingComments)
            && self.follows_on_line(tree[node].place, tree[previous].place)
    }

    #[inline(never)]
    fn follows_on_line(&self, comment: Place, previous: Place) -> bool {
        let source_of = |place: Place| self.files[place.file as usize];
        if !std::sync::Arc::ptr_eq(source_of(comment), source_of(previous)) {
            let line = |place: Place, at: u32| {
                memchr::memchr_iter(b'\n', self.source(place.file).get(..at as usize).unwrap_or_default()).count()
            };
            return !self.css.cx.release.has(Change::TrailingCommentsOfOneFile)
                && line(comment, comment.span.start) == line(previous, previous.span.end);
        }
        let between = |from: u32, to: u32| {
            self.source(comment.file).get(from.min(to) as usize..from.max(to) as usize).unwrap_or_default()
        };
        let (outer, inner) = (previous.span, comment.span);
        let gap = if outer.start <= inner.start && inner.end <= outer.end {
            let before = between(outer.start, inner.start);
            if before.is_empty() {
                return false;
            }
            &before[memchr::memrchr(b'{', before).unwrap_or(0)..]
        } else {
            between(outer.end, inner.start)
        };
        memchr::memchr2(b'\n', b'\r', gap).is_none()
    }
}

/// The source from its first byte that is not white space or in a comment.
fn after_comments(mut source: &[u8]) -> &[u8] {
    loop {
        source = source.trim_ascii_start();
        let (rest, end): (_, &[u8]) = match source {
            [b'/', b'/', rest @ ..] => (rest, b"\n"),
            [b'/', b'*', rest @ ..] => (rest, b"*/"),
            _ => return source,
        };
        source = memchr::memmem::find(rest, end).map_or(&[], |at| &rest[at + end.len()..]);
    }
}
