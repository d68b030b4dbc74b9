//! Runs a program and hands out its CSS.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;
use std::{fmt, mem};

use rustc_hash::FxHashSet;

use super::cache::SourceFile;
use super::host::ProgramHost;
use super::options::variable_name;
use super::{Program, RenderOptions, Trail};
use crate::css::{Printed, SourceMap};
use crate::diagnostics::Result;
use crate::layla::runtime::Vm;

/// Renders programs one after another in the same memory. Keep one for each thread.
///
/// Nothing that one render computes can reach the next.
#[derive(Default)]
pub struct Renderer {
    vm: Vm,
}

impl Renderer {
    /// A renderer that has no memory yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Renders `program`. The output borrows the renderer's buffer.
    pub fn render(&mut self, program: &Program, options: &RenderOptions) -> Result<Output<'_>> {
        self.render_traced(program, options, &mut Trail::default())
    }

    /// [`Self::render`], which also adds to `trail`.
    pub(crate) fn render_traced(
        &mut self,
        program: &Program,
        options: &RenderOptions,
        trail: &mut Trail,
    ) -> Result<Output<'_>> {
        self.run(program, options, trail, |css| Cow::Borrowed(css))
    }

    pub(super) fn render_owned(mut self, program: &Program, options: &RenderOptions) -> Result<Output<'static>> {
        self.run(program, options, &mut Trail::default(), |css| Cow::Owned(mem::take(css)))
    }

    fn run<'r, 'o>(
        &'r mut self,
        program: &Program,
        options: &RenderOptions,
        trail: &mut Trail,
        take_css: impl FnOnce(&'r mut String) -> Cow<'o, str>,
    ) -> Result<Output<'o>> {
        let host = ProgramHost::new(program, options);
        let printed = self.vm.render(program.entry(), &host, &options.variables, options.settings());
        let late_files = host.finish(trail);
        let Printed { css, map, .. } = printed?;
        Ok(Output { css: take_css(css), map: map.take(), program: program.clone(), late_files })
    }
}

/// The result of a render.
pub struct Output<'r> {
    css: Cow<'r, str>,
    map: Option<SourceMap>,
    program: Program,
    late_files: Vec<Arc<SourceFile>>,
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
        let late = self.late_files.iter().filter_map(|file| self.program.dependency(&file.path));
        paths.extend(late.filter(|path| !known.contains(path)));
        paths
    }

    /// [`Program::mentions`], but with the computed includes known. What an `eval` may run is judged by the text.
    pub(crate) fn mentions(&self, variable: &str) -> bool {
        if !self.program.runs_unknown_code() {
            return self.program.mentions(variable);
        }
        let (name, members) = (variable_name(variable), self.program.members());
        let mut files = members.iter().map(|member| &member.file).chain(&self.late_files);
        members.iter().any(|member| member.module.mentions(&name))
            || files.any(|file| file.source.text().contains(&name))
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
