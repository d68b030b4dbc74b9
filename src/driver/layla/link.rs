//! Gathers an entry and the files it includes, and settles which bare words are variables.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::file::SourceFile;
use crate::bytecode::Module;
use crate::bytecode::layla::ConstantInclude;
use crate::diagnostics::{Error, Result};
use crate::layla::compile::BoundWords;

/// An error shows no more than this many of the includes that led to it.
const MAX_CHAIN: usize = 20;

/// One file of a program.
pub struct Member {
    pub file: Arc<SourceFile>,
    pub module: Arc<Module>,
    /// Which member each constant include path leads to. A path that is not here is looked up at run time.
    pub includes: FxHashMap<String, usize>,
}

/// Links `entry`, which becomes the first member. `native_words` are the names of the host's functions. `find` gives
/// the file that a path names in another, or `None` to leave it for run time.
pub fn link(
    entry: Arc<SourceFile>,
    native_words: &[String],
    find: impl FnMut(&SourceFile, &str) -> Result<Option<Arc<SourceFile>>>,
) -> Result<Vec<Member>> {
    let bound = BoundWords::Only(native_words.to_vec());
    let module = entry.module(&bound)?;
    let members = vec![Member { file: entry, module, includes: FxHashMap::default() }];
    let mut linker = Linker { members, positions: FxHashMap::default(), bound, find };
    let required = linker.add_required();
    // This runs even after a fault, so that the build knows every file that it must protect and watch.
    let is_complete = linker.add_conditional();
    required?;
    let mut members = linker.members;
    settle_words(&mut members, native_words, is_complete)?;
    Ok(members)
}

struct Linker<F> {
    members: Vec<Member>,
    positions: FxHashMap<*const SourceFile, usize>,
    bound: BoundWords,
    find: F,
}

impl<F: FnMut(&SourceFile, &str) -> Result<Option<Arc<SourceFile>>>> Linker<F> {
    /// Adds the files that are certain to run, in the order in which they will.
    fn add_required(&mut self) -> Result<()> {
        // Each member on the way here, and how many of its includes have been taken.
        let mut chain = vec![(0, 0)];
        while let Some((from, taken)) = chain.last_mut() {
            let module = self.members[*from].module.clone();
            let Some(include) = module.layla.links.includes.get(*taken) else {
                chain.pop();
                continue;
            };
            *taken += 1;
            if include.conditional {
                continue;
            }
            let next = self.members.len();
            match self.add(*from, module.strings.get(include.path)) {
                Ok(Some(position)) if position == next => chain.push((position, 0)),
                Ok(_) => {}
                // The name may be another file's variable, which holds the real path.
                Err(_) if is_bare_name(&module, include) => {}
                Err(error) => return Err(self.trace(error, &chain)),
            }
        }
        Ok(())
    }

    /// Adds the files that may or may not run, and tells whether all could be added. A fault in one is reported only if
    /// it runs.
    fn add_conditional(&mut self) -> bool {
        let mut is_complete = true;
        let mut from = 0;
        while let Some(member) = self.members.get(from) {
            let module = member.module.clone();
            for include in &module.layla.links.includes {
                is_complete &= matches!(self.add(from, module.strings.get(include.path)), Ok(Some(_)));
            }
            from += 1;
        }
        is_complete
    }

    fn add(&mut self, from: usize, path: &str) -> Result<Option<usize>> {
        if let Some(&position) = self.members[from].includes.get(path) {
            return Ok(Some(position));
        }
        let Some(file) = (self.find)(&self.members[from].file, path)? else { return Ok(None) };
        let position = self.positions.get(&Arc::as_ptr(&file)).copied().unwrap_or(self.members.len());
        if position == self.members.len() {
            let module = file.module(&self.bound)?;
            self.positions.insert(Arc::as_ptr(&file), position);
            self.members.push(Member { file, module, includes: FxHashMap::default() });
        }
        self.members[from].includes.insert(path.to_owned(), position);
        Ok(Some(position))
    }

    fn trace(&self, mut error: Error, chain: &[(usize, usize)]) -> Error {
        for &(member, taken) in chain.iter().rev().take(MAX_CHAIN) {
            let module = &self.members[member].module;
            let offset = module.layla.links.includes[taken - 1].offset;
            error = match error.location() {
                None => error.at(offset).in_source(&module.source),
                Some(_) => error.through("included from", Some(module.source.location(offset))),
            };
        }
        error
    }
}

/// Recompiles each member that assumed a word to be unbound, if another member binds that word.
fn settle_words(members: &mut [Member], native_words: &[String], is_complete: bool) -> Result<()> {
    let mut bound = vec![native_words.to_vec(); members.len()];
    loop {
        // This is checked in every round: `include name` is computed once `name` is known to be bound.
        if !is_complete || members.iter().any(|member| member.module.layla.links.runs_unknown_code) {
            for member in members.iter_mut().filter(|member| !member.module.layla.links.assumed_words.is_empty()) {
                member.module = member.file.module(&BoundWords::Any)?;
            }
            return Ok(());
        }
        let modules: Vec<Arc<Module>> = members.iter().map(|member| member.module.clone()).collect();
        let library = members.iter().skip(1).max_by_key(|member| member.module.layla.links.shared_words.len());
        let library = library.map(|member| (member.module.clone(), member.file.shared_words(&member.module)));
        let others = modules.iter().filter(|module| library.as_ref().is_none_or(|(own, _)| !Arc::ptr_eq(own, module)));
        let shared: FxHashSet<&str> = others
            .flat_map(|module| module.layla.links.shared_words.iter().map(|&word| module.strings.get(word)))
            .collect();
        let is_shared =
            |word: &&str| shared.contains(word) || library.as_ref().is_some_and(|(_, words)| words.contains(*word));
        let mut is_settled = true;
        for (member, words) in members.iter_mut().zip(&mut bound) {
            let known = words.len();
            words.extend(assumed_words(&member.module).filter(is_shared).map(str::to_owned));
            words.sort_unstable();
            words.dedup();
            if words.len() > known {
                member.module = member.file.module(&BoundWords::Only(words.clone()))?;
                is_settled = false;
            }
        }
        if is_settled {
            return Ok(());
        }
    }
}

fn is_bare_name(module: &Module, include: &ConstantInclude) -> bool {
    let written = module.source.text().get(include.offset as usize..).unwrap_or_default();
    module.layla.links.assumed_words.contains(&include.path) && !written.starts_with(['"', '\'', '`'])
}

pub fn assumed_words(module: &Module) -> impl Iterator<Item = &str> {
    module.layla.links.assumed_words.iter().map(|&word| module.strings.get(word))
}
