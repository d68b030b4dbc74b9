//! Programs to and from `.layb` files.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::file::SourceFile;
use super::link::{Member, assumed_words, link};
use crate::bytecode::file::{self, Container, Listing};
use crate::diagnostics::Result;
use crate::driver::paths::{folder_of, normalize, relative_if_near, unrooted};
use crate::layla::compile::Language;

pub fn save(members: &[Member]) -> Result<Vec<u8>> {
    let folder = folder_of(&members[0].file.path);
    let files = members.iter().map(|member| {
        let mut includes: Vec<_> = member.includes.iter().map(|(path, &target)| (path.clone(), target)).collect();
        includes.sort_unstable();
        let is_css = member.file.language == Language::Css;
        (Listing { name: stored_name(folder, &member.file.path), is_css, includes }, &*member.module)
    });
    file::write(&files.collect::<Vec<_>>())
}

/// The name that `path` is stored under, in a program whose entry is in `folder`.
fn stored_name(folder: &Path, path: &Path) -> String {
    let name = match path.is_relative() {
        true => path.into(),
        false => relative_if_near(folder, path).unwrap_or_else(|| path.file_name().unwrap_or_default().into()),
    };
    name.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/")
}

/// The members of a bytecode file that stands in `folder`, which messages call `shown_folder`.
pub fn load(container: &Container, folder: &Path, shown_folder: &Path, native_words: &[String]) -> Result<Vec<Member>> {
    let files: Vec<_> = (container.listings.iter().enumerate())
        .map(|(position, listing)| {
            // A name comes from the file and is not trusted: the entry's folder is the sandbox's.
            let name = unrooted(Path::new(&listing.name));
            let name = if position == 0 && folder.is_absolute() { entry_name(&name) } else { &name };
            let source = container.source(position, normalize(&shown_folder.join(name)).to_string_lossy().into());
            let language = if listing.is_css { Language::Css } else { Language::Layla };
            SourceFile::new(normalize(&folder.join(name)), source, language)
        })
        .collect();
    let includes = container.listings.iter().map(|listing| listing.includes.iter().cloned().collect());

    let is_native = |word: &str| native_words.binary_search_by(|native| native.as_str().cmp(word)).is_ok();
    if let Some(modules) = container.modules(files.iter().map(|file| file.source.clone()))?
        && !modules.iter().flat_map(assumed_words).any(is_native)
    {
        let members = files.into_iter().zip(modules).zip(includes);
        return Ok(members
            .map(|((file, module), includes)| Member { file, module: module.into(), includes })
            .collect());
    }

    container.check_sources()?;
    let includes: FxHashMap<_, FxHashMap<String, usize>> = files.iter().map(Arc::as_ptr).zip(includes).collect();
    link(files[0].clone(), native_words, |from, path| {
        Ok(includes[&std::ptr::from_ref(from)].get(path).map(|&target| files[target].clone()))
    })
}

fn entry_name(stored: &Path) -> &Path {
    stored.file_name().map_or(Path::new("entry"), Path::new)
}
