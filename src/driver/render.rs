//! Runs a program and hands out its CSS.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;
use std::{fmt, mem};

use rustc_hash::FxHashSet;

use super::{Linked, Program, ReadSet, RenderOptions, layla, sass};
use crate::css::{Printed, SourceMap};
use crate::diagnostics::Result;
use crate::sass::Lifetime;

impl Program {
    /// Renders the program once. To render often, a [`Renderer`] is faster.
    pub fn render(&self, options: &RenderOptions) -> Result<Output<'static>> {
        Renderer::lasting(Lifetime::OneEntry)
            .run(self, options, &mut ReadSet::default(), |css| Cow::Owned(mem::take(css)))
    }
}

/// Renders programs one after another in the same memory. Keep one for each thread.
///
/// Sass renders also reuse each other's work: the loads that they start with, which the thread keeps until it ends, and
/// the CSS of rules whose values are the same. A render gives the same output and messages whatever came before it.
#[derive(Default)]
pub struct Renderer {
    layla: crate::layla::runtime::Workspace,
    sass: crate::sass::Workspace,
}

impl Renderer {
    /// A renderer that has no memory yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// `lifetime` decides what it keeps for later renders.
    pub(crate) fn lasting(lifetime: Lifetime) -> Self {
        Self { layla: Default::default(), sass: crate::sass::Workspace::new(lifetime) }
    }

    /// Renders `program`. The output borrows the renderer's buffer.
    pub fn render(&mut self, program: &Program, options: &RenderOptions) -> Result<Output<'_>> {
        self.render_recording(program, options, &mut ReadSet::default())
    }

    /// [`Self::render`], which also adds to `reads`.
    pub(crate) fn render_recording(
        &mut self,
        program: &Program,
        options: &RenderOptions,
        reads: &mut ReadSet,
    ) -> Result<Output<'_>> {
        self.run(program, options, reads, |css| Cow::Borrowed(css))
    }

    fn run<'r, 'o>(
        &'r mut self,
        program: &Program,
        options: &RenderOptions,
        reads: &mut ReadSet,
        take_css: impl FnOnce(&'r mut String) -> Cow<'o, str>,
    ) -> Result<Output<'o>> {
        let (Printed { css, map }, late_files) = match program.linked() {
            Linked::Layla(program) => {
                let host = layla::ProgramHost::new(program, options);
                let printed = self.layla.render(program.entry(), &host, &options.variables, options.settings());
                let late_files = host.finish(reads);
                (printed?, LateFiles::Layla(late_files))
            }
            Linked::Sass(program) => {
                let (printed, late_files) = program.render(&mut self.sass, options, reads)?;
                (printed, LateFiles::Sass(late_files))
            }
        };
        Ok(Output { css: take_css(css), map: map.take(), program: program.clone(), late_files })
    }
}

/// The files that a render loaded. Layla lists only those that are not part of its program.
enum LateFiles {
    Layla(Vec<Arc<layla::SourceFile>>),
    Sass(Vec<sass::Stylesheet>),
}

/// The result of a render.
pub struct Output<'r> {
    css: Cow<'r, str>,
    map: Option<SourceMap>,
    program: Program,
    late_files: LateFiles,
}

impl Output<'_> {
    /// The CSS.
    pub fn css(&self) -> &str {
        &self.css
    }

    /// The CSS, as a string of its own.
    pub fn into_css(self) -> String {
        self.css.into_owned()
    }

    /// The version 3 source map as JSON, if the options asked for one. `file` is what the CSS will be called, and
    /// `locate` turns a source's name, as messages show it, into its address in the map.
    pub fn source_map(&self, file: &str, locate: impl Fn(&str) -> String) -> Option<String> {
        self.map.as_ref().map(|map| map.to_json(file, locate))
    }

    /// The [program's dependencies](Program::dependencies), and then the files that it included by computed paths.
    pub fn dependencies(&self) -> Vec<&Path> {
        let mut paths = self.program.dependencies();
        let known: FxHashSet<&Path> = paths.iter().copied().collect();
        let late: Vec<&Path> = match (self.program.linked(), &self.late_files) {
            (Linked::Layla(program), LateFiles::Layla(files)) => {
                files.iter().filter_map(|file| program.dependency(&file.path)).collect()
            }
            (Linked::Sass(program), LateFiles::Sass(files)) => {
                files.iter().filter_map(|file| program.late_dependency(file)).collect()
            }
            _ => vec![],
        };
        paths.extend(late.into_iter().filter(|path| !known.contains(path)));
        paths
    }

    /// The canonical URLs of the Sass entry and of the files that this render loaded, in the order of loading. A file
    /// on disk has a `file:` URL, and one in memory a relative URL. Layla has none.
    pub fn loaded_urls(&self) -> Vec<String> {
        match &self.late_files {
            LateFiles::Layla(_) => Vec::new(),
            LateFiles::Sass(files) => files.iter().map(|file| file.url().into_owned()).collect(),
        }
    }

    /// [`Program::mentions`], but with the computed includes known. Sass warns of an unused variable by itself.
    pub(crate) fn mentions(&self, variable: &str) -> bool {
        match (self.program.linked(), &self.late_files) {
            (Linked::Layla(program), LateFiles::Layla(files)) => program.mentions(variable, Some(files)),
            _ => true,
        }
    }

    pub(crate) fn is_sass(&self) -> bool {
        matches!(self.late_files, LateFiles::Sass(_))
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Renderer").finish_non_exhaustive()
    }
}

impl fmt::Debug for Output<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Output").field("css", &self.css).finish_non_exhaustive()
    }
}
