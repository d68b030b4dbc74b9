//! The whole state of a run between two steps, apart from what belongs to its entry.

use std::ptr;

use rustc_hash::FxHashMap;

use super::prelude::Step;
use crate::bytecode::Module;
use crate::bytecode::sass::LoadKind;
use crate::diagnostics::{Result, Span};
use crate::sass::modules::Modules;
use crate::sass::output::SavedCss;
use crate::sass::runtime::memo::Memo;
use crate::sass::runtime::names::Names;
use crate::sass::runtime::report::Reported;
use crate::sass::runtime::{Env, Linked, Runtime};
use crate::sass::value::{SavedContext, Saver, Snapshot, Value};
use crate::value::Spent;
use crate::vm::{Core, malformed};

pub(super) struct Checkpoint<'a> {
    pub cells: Snapshot<'a>,
    pub cx: SavedContext<'a>,
    spent: Spent,
    core: Core<'a, Value<'a>, &'a Env<'a>>,
    /// The files other than the entry.
    files: Vec<&'a Linked<'a>>,
    names: Names<'a>,
    modules: Modules<'a>,
    css: SavedCss<'a>,
    memo: Memo<'a>,
    reported: Reported,
    functions_track_origins: bool,
    is_speculative: bool,
    /// Where the constant comments of its steps were written.
    comments: Vec<Span>,
}

impl<'a> Runtime<'_, 'a> {
    /// `steps` have just run. `opening` is what had been reported before them.
    pub(super) fn checkpoint(&mut self, steps: &[Step], opening: &Reported) -> Checkpoint<'a> {
        let Self {
            core,
            cx,
            files,
            names,
            modules,
            css,
            memo,
            reported,
            functions_track_origins,
            replay,
            // These belong to the entry, or follow from `files`.
            host: _,
            settings: _,
            kept: _,
            linked: _,
            // These are empty between steps.
            outer_frames: _,
            origins: _,
            supports_depth: _,
            is_in_step: _,
            // A step that changes these is not recorded.
            unique_ids: _,
            handles: _,
        } = self;
        let (mut saver, version) = (Saver::new(cx.bump()), names.version);
        files[1..].iter().for_each(|file| file.save(&mut saver));
        Checkpoint {
            cx: cx.save(&mut saver),
            spent: cx.spent(),
            core: core.duplicate(),
            files: files[1..].to_vec(),
            names: names.save(&mut saver),
            modules: modules.save(&mut saver),
            css: css.save(&mut saver),
            memo: memo.save(&mut saver, version),
            reported: reported.since(opening, files[0]),
            functions_track_origins: *functions_track_origins,
            is_speculative: replay.is_speculative(),
            comments: steps.iter().flat_map(|step| &step.comments).map(|&(_, span)| span).collect(),
            cells: saver.finish(),
        }
    }

    /// Makes an entry that has just been opened in `env` stand as if `steps` had run. The checkpoint's cells must have
    /// been restored.
    pub(super) fn resume(&mut self, checkpoint: &Checkpoint<'a>, env: &Env<'a>, steps: &[Step]) -> Result<()> {
        let entry = env.linked;
        if checkpoint.is_speculative {
            self.speculate();
        }
        self.cx.restore(&checkpoint.cx);
        self.cx.set_spent(checkpoint.spent);
        self.core = checkpoint.core.duplicate();
        self.files.extend(&checkpoint.files);
        self.linked.extend(checkpoint.files.iter().map(|&file| (ptr::from_ref::<Module>(file.module), file)));
        self.names = checkpoint.names.clone();
        self.modules = checkpoint.modules.clone();
        self.modules.active = vec![&entry.module.source];
        self.css.restore(&checkpoint.css);
        self.memo = checkpoint.memo.clone();
        self.reported.add(&checkpoint.reported);
        self.functions_track_origins = checkpoint.functions_track_origins;

        let comments = steps.iter().flat_map(|step| &step.comments).map(|&(text, span)| (entry.string(text), span));
        let comments: FxHashMap<_, _> = checkpoint.comments.iter().copied().zip(comments).collect();
        if !comments.is_empty() {
            self.css.tree.replace_comments(entry.file, &comments);
        }
        self.renew_namespaces(env, steps)
    }

    /// The checkpoint's entry may have used other built-in modules than this one.
    fn renew_namespaces(&mut self, env: &Env<'a>, steps: &[Step]) -> Result<()> {
        let (entry, mut namespaces) = (env.linked, Vec::new());
        for step in steps {
            let load = &entry.tables.loads[step.load];
            let Some(alias) = load.alias.filter(|_| load.kind == LoadKind::Use) else { continue };
            let module = match entry.string(load.url).strip_prefix("sass:") {
                Some(name) => self.builtin_module(name).ok_or_else(malformed)?,
                None => self.modules.namespace(env.uses, entry.string(alias))?,
            };
            namespaces.push((entry.string(alias), module));
        }
        self.modules.uses_mut(env.uses).namespaces = namespaces;
        Ok(())
    }
}
