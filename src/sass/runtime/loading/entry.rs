//! Runs the entry: first the steps of its prelude, one at a time, and then the rest.

use super::Evaluation;
use crate::bytecode::Module;
use crate::diagnostics::Result;
use crate::sass::modules::{Configuration, hyphenated};
use crate::sass::output::NodeId;
use crate::sass::runtime::data::read as read_data;
use crate::sass::runtime::sharing::{Prelude, Step};
use crate::sass::runtime::{Env, Frame, Runtime};
use crate::value::Spent;
use crate::vm;

/// An entry whose scope and configuration are in place.
pub(in crate::sass::runtime) struct OpenEntry<'a> {
    evaluation: Evaluation<'a>,
    /// What opening it cost. That differs from entry to entry, so it is charged after the prelude.
    deferred: Spent,
}

impl<'a> OpenEntry<'a> {
    pub fn env(&self) -> &'a Env<'a> {
        self.evaluation.env
    }
}

fn without_sigil(name: &str) -> &str {
    name.strip_prefix('$').unwrap_or(name)
}

fn frame_at<'a>(env: &'a Env<'a>, position: usize) -> Result<Frame<'a>> {
    Ok(Frame::new(env.linked.routines.last().ok_or_else(vm::malformed)?, env, 1).starting_at(position))
}

impl<'a> Runtime<'_, 'a> {
    /// Makes the entry a module that `variables` configure.
    pub(in crate::sass::runtime) fn open_entry(
        &mut self,
        entry: &'a Module,
        variables: &'a [(String, String)],
    ) -> Result<OpenEntry<'a>> {
        let cx = self.cx;
        let mut configuration = if variables.is_empty() { Configuration::default() } else { self.new_configuration() };
        for (name, text) in variables {
            configuration.insert(cx, hyphenated(cx, without_sigil(name))?, (read_data(cx, text)?, None));
        }
        self.unique_ids.variables = variables;
        let linked = self.link(entry)?;
        let evaluation = self.begin_evaluation(linked, Some(configuration))?;
        self.report_parse_warnings(linked)?;
        let deferred = cx.spent();
        cx.reset_budget();
        Ok(OpenEntry { evaluation, deferred })
    }

    pub(in crate::sass::runtime) fn run_step(&mut self, mut env: &'a Env<'a>, step: &Step) -> Result<()> {
        if step.has_code() {
            let fresh = || self.new_env(self.with_empty_caches(env.linked)?, env.scope, env.uses, None);
            env = self.cx.free_of_charge(fresh)?;
        }
        let frame = frame_at(env, step.start)?;
        self.is_in_step = true;
        let result = self.nested_in(None, |this| vm::execute_part(this, frame));
        self.is_in_step = false;
        result.map(drop)
    }

    /// Runs what follows the prelude, and gives the top-level nodes of the whole output.
    pub(in crate::sass::runtime) fn finish_entry(
        &mut self,
        entry: OpenEntry<'a>,
        prelude: &Prelude,
        variables: &[(String, String)],
    ) -> Result<Vec<NodeId>> {
        let (env, OpenEntry { evaluation, deferred }) = (entry.env(), entry);
        self.cx.count(deferred);
        let frame = frame_at(env, prelude.end())?;
        self.nested_in(None, |this| vm::execute(this, frame))?;
        let configuration = self.modules.configuration.clone();
        // Nothing can read its exports. Listing them took half the time of a small entry that imports Bootstrap's variables.
        let module = self.end_evaluation(evaluation);
        for name in variables.iter().map(|(name, _)| without_sigil(name).replace('_', "-")) {
            if configuration.is_unused(&name) {
                let file = env.linked.module.source.name();
                self.warn(format!("`${name}` is not a !default variable of {file}, so its value is not used"));
            }
        }
        self.combine_for_output(module)
    }
}
