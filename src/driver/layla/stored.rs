//! Programs to and from `.layb` files.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::file::SourceFile;
use super::link::{Member, assumed_words, link};
use crate::bytecode::file::{self, Container, Listing};
use crate::diagnostics::Result;
use crate::driver::paths::folder_of;
use crate::driver::stored::{stored_file, stored_links, stored_name};
use crate::layla::compile::Language;

pub fn save(members: &[Member]) -> Result<Vec<u8>> {
    let folder = folder_of(&members[0].file.path);
    let files = members.iter().map(|Member { file, includes, .. }| {
        let (name, is_css) = (stored_name(folder, &file.path, std::iter::empty()), file.language == Language::Css);
        (Listing { name, is_css, includes: stored_links(includes), sass: None }, &*file.source)
    });
    file::write(&files.collect::<Vec<_>>(), None, members.iter().map(|member| &*member.module))
}

/// The members of a bytecode file that stands in `folder`, which messages call `shown_folder`.
pub fn load(container: &Container, folder: &Path, shown_folder: &Path, native_words: &[String]) -> Result<Vec<Member>> {
    let files: Vec<_> = (container.listings.iter().enumerate())
        .map(|(position, listing)| {
            let (path, source) = stored_file(container, position, folder, shown_folder);
            let language = if listing.is_css { Language::Css } else { Language::Layla };
            SourceFile::new(path, source, language)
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
