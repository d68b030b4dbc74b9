//! Sass programs to and from `.layb` files.
//!
//! A load that failed is not stored, and a file with a syntax error is stored without code. So the run meets either
//! fault just where it would with the sources.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::file::{PLACEMENTS, SourceFile, Stylesheet};
use super::program::{Member, Program};
use super::{Engine, Extensions};
use crate::bytecode::file::{self, Container, Listing, SassListing};
use crate::diagnostics::{Error, Result};
use crate::driver::paths::folder_of;
use crate::driver::stored::{stored_file, stored_links, stored_name};
use crate::sass::{Release, Syntax};

pub fn save(program: &Program) -> Result<Vec<u8>> {
    let (folder, mut modules) = (folder_of(&program.entry().file.path), vec![]);
    let files = program.members.iter().map(|Member { stylesheet, links: [uses, imports], placements }| {
        let Stylesheet { file, is_dependency, .. } = stylesheet;
        let compiled =
            PLACEMENTS.map(|placement| placements.contains(&placement).then(|| file.module(placement).ok())?);
        let sass = SassListing {
            is_indented: file.syntax == Syntax::Indented,
            is_dependency: *is_dependency,
            imports: stored_links(imports),
            has_module: compiled.each_ref().map(Option::is_some),
        };
        modules.extend(compiled.into_iter().flatten());
        let name = match file.path.as_os_str().is_empty() {
            true => file.source.name().to_owned(),
            false => stored_name(folder, &file.path, program.engine.load_paths().map(Path::to_owned)),
        };
        let is_css = file.syntax == Syntax::Css;
        (Listing { name, is_css, includes: stored_links(uses), sass: Some(sass) }, &*file.source)
    });
    let release = Some(program.engine.release()).filter(|&release| release != Release::DEFAULT);
    let release = release.map(|release| release.to_string());
    file::write(&files.collect::<Vec<_>>(), release.as_deref(), modules.iter().map(|module| &**module))
}

/// The program in a bytecode file that stands in `folder`, which messages call `shown_folder`.
pub fn load(
    engine: &Arc<Engine>,
    extensions: &Arc<Extensions>,
    container: &Container,
    folder: &Path,
    shown_folder: &Path,
    origin: Option<PathBuf>,
) -> Result<Program> {
    let recorded = container.release.as_deref().map(Release::parse).transpose().map_err(Error::bytecode)?;
    let recorded = recorded.map_or(Release::DEFAULT, |(release, _)| release);
    let mut program = Program::stored(engine.for_bytecode(recorded), extensions, origin);
    let release = program.engine.release();
    for (position, listing) in container.listings.iter().enumerate() {
        let Some(sass) = &listing.sass else { continue };
        let syntax = match (listing.is_css, sass.is_indented) {
            (true, _) => Syntax::Css,
            (false, true) => Syntax::Indented,
            (false, false) => Syntax::Scss,
        };
        let (path, source) = stored_file(container, position, folder, shown_folder);
        let file = Arc::new(SourceFile::new(path, source, syntax, release));
        program.add(Stylesheet { is_dependency: sass.is_dependency, ..Stylesheet::on_disk(file) });
        let member = &mut program.members[position];
        member.links = [&listing.includes, &sass.imports].map(|links| links.iter().cloned().collect());
        member.placements = PLACEMENTS.into_iter().filter(|&placement| sass.has_module[placement as usize]).collect();
    }
    // A file that gets no module here is compiled from its stored source when the run reaches it.
    let sources = program.members.iter().map(|member| member.stylesheet.file.source.clone());
    let modules = if release == recorded { container.modules(sources)? } else { None };
    if modules.is_none() || program.members.iter().any(|member| member.placements.is_empty()) {
        container.check_sources()?;
    }
    let slots =
        program.members.iter().flat_map(|member| member.placements.iter().map(|&at| (&member.stylesheet.file, at)));
    for ((file, placement), module) in slots.zip(modules.into_iter().flatten()) {
        file.set_module(placement, module);
    }
    Ok(program)
}
