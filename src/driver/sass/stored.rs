//! Sass programs to and from `.layb` files.
//!
//! A load that failed is not stored, and a file with a syntax error is stored without code. So the run meets either
//! fault just where it would with the sources.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::file::{PLACEMENTS, SourceFile};
use super::loader::Loader;
use super::program::{Member, Program};
use crate::bytecode::file::{self, Container, Listing, SassListing};
use crate::diagnostics::Result;
use crate::driver::paths::folder_of;
use crate::driver::stored::{stored_file, stored_links, stored_name};
use crate::sass::Syntax;

pub fn save(program: &Program) -> Result<Vec<u8>> {
    let (folder, mut modules) = (folder_of(&program.entry().path), vec![]);
    let files = program.members.iter().map(|Member { file, links: [uses, imports], placements, is_dependency }| {
        let compiled =
            PLACEMENTS.map(|placement| placements.contains(&placement).then(|| file.module(placement).ok())?);
        let sass = SassListing {
            is_indented: file.syntax == Syntax::Indented,
            is_dependency: *is_dependency,
            imports: stored_links(imports),
            has_module: compiled.each_ref().map(Option::is_some),
        };
        modules.extend(compiled.into_iter().flatten());
        let name = stored_name(folder, &file.path, program.loader.load_paths());
        let is_css = file.syntax == Syntax::Css;
        (Listing { name, is_css, includes: stored_links(uses), sass: Some(sass) }, &*file.source)
    });
    file::write(&files.collect::<Vec<_>>(), modules.iter().map(|module| &**module))
}

/// The program in a bytecode file that stands in `folder`, which messages call `shown_folder`.
pub fn load(
    loader: &Arc<Loader>,
    container: &Container,
    folder: &Path,
    shown_folder: &Path,
    origin: Option<PathBuf>,
) -> Result<Program> {
    let mut program = Program::stored(loader, origin);
    for (position, listing) in container.listings.iter().enumerate() {
        let Some(sass) = &listing.sass else { continue };
        let syntax = match (listing.is_css, sass.is_indented) {
            (true, _) => Syntax::Css,
            (false, true) => Syntax::Indented,
            (false, false) => Syntax::Scss,
        };
        let (path, source) = stored_file(container, position, folder, shown_folder);
        program.add(Arc::new(SourceFile::new(path, source, syntax)), sass.is_dependency);
        let member = &mut program.members[position];
        member.links = [&listing.includes, &sass.imports].map(|links| links.iter().cloned().collect());
        member.placements = PLACEMENTS.into_iter().filter(|&placement| sass.has_module[placement as usize]).collect();
    }
    // A file that gets no module here is compiled from its stored source when the run reaches it.
    let modules = container.modules(program.members.iter().map(|member| member.file.source.clone()))?;
    if modules.is_none() || program.members.iter().any(|member| member.placements.is_empty()) {
        container.check_sources()?;
    }
    let slots = program.members.iter().flat_map(|member| member.placements.iter().map(|&at| (&member.file, at)));
    for ((file, placement), module) in slots.zip(modules.into_iter().flatten()) {
        file.set_module(placement, module);
    }
    Ok(program)
}
