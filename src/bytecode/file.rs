//! The container of a `.layb` file, which `docs/bytecode.md` describes.
//!
//! Every later release must read what this writes, so a version's layout never changes. The code inside is free to.

use std::iter::repeat_n;
use std::sync::{Arc, OnceLock};

use miniz_oxide::deflate::compress_to_vec;
use miniz_oxide::inflate::decompress_to_vec_with_limit;

use super::Module;
use super::file_code::{CODE_VERSION, read_module, write_module};
use super::file_wire::{Reader, Writer, damaged};
use crate::diagnostics::{Error, Result, Source};

/// The size limit of an input file.
pub const MAX_INPUT_BYTES: usize = 256 << 20;

const MAGIC: [u8; 8] = *b"\x89LAYB\r\n\x1a";
/// The container's version also tells the language, so a Layla program still opens in the first release.
const LAYLA_FORMAT: u32 = 1;
const SASS_FORMAT: u32 = 2;
/// Sass that names the release of Dart Sass that it was compiled for.
const SASS_RELEASE_FORMAT: u32 = 3;
pub const HEADER_BYTES: usize = 16;

pub const MAX_FILES: usize = 65_536;
const MAX_SECTION_BYTES: usize = 1 << 30;

/// A section unpacks to no more than this many times its stored size, so a small file cannot take much memory.
const MAX_RATIO: usize = 100;

const COMPRESSION_LEVEL: u8 = 3;

/// What the container says of one source file.
pub struct Listing {
    /// Its path from the entry's folder, with `/` between the names.
    pub name: String,
    pub is_css: bool,
    /// Each constant include path in it, and the position of the file that it leads to.
    pub includes: Vec<(String, usize)>,
    /// Present for every file of a Sass program, and for no other.
    pub sass: Option<SassListing>,
}

pub struct SassListing {
    pub is_indented: bool,
    /// It was reached through a load path.
    pub is_dependency: bool,
    /// As [`Listing::includes`], for `@import`, whose URLs may mean other files than those of `@use`.
    pub imports: Vec<(String, usize)>,
    /// Whether the code has a module of it for the top level, and whether for an `@import` inside a rule.
    pub has_module: [bool; 2],
}

impl Listing {
    fn module_count(&self) -> usize {
        self.sass.as_ref().map_or(1, |sass| sass.has_module.iter().filter(|&&has| has).count())
    }
}

/// A file whose checksum and index are sound.
pub struct Container {
    /// The entry comes first.
    pub listings: Vec<Listing>,
    /// The release of Dart Sass that it was compiled for, unless that is the default one.
    pub release: Option<String>,
    sources: Arc<Sources>,
    /// `None` if another version wrote it.
    code: Option<Section>,
}

struct Section {
    length: usize,
    packed: Vec<u8>,
}

struct Sources {
    section: Section,
    /// Where each file starts, and then where the last one ends.
    bounds: Vec<usize>,
    unpacked: OnceLock<Result<Vec<u8>>>,
}

pub fn is_bytecode(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC)
}

/// Whether a file that starts with `header` is bytecode of a Sass program.
pub fn holds_sass(header: &[u8]) -> bool {
    has_format(header, SASS_FORMAT) || has_format(header, SASS_RELEASE_FORMAT)
}

fn has_format(header: &[u8], format: u32) -> bool {
    header.strip_prefix(&MAGIC).is_some_and(|rest| rest.starts_with(&format.to_le_bytes()))
}

/// `modules` are those of each file in turn.
pub fn write<'m>(
    files: &[(Listing, &Source)],
    release: Option<&str>,
    modules: impl Iterator<Item = &'m Module>,
) -> Result<Vec<u8>> {
    let (mut index, mut sources, mut code) = (Writer::default(), vec![], Writer::default());
    release.inspect(|release| index.text(release));
    let write_links = |index: &mut Writer, links: &[(String, usize)]| {
        index.list(links, |index, (path, target)| {
            index.text(path);
            index.number(*target as u32);
        });
    };
    index.list(files, |index, (listing, source)| {
        index.text(&listing.name);
        index.number(listing.is_css);
        index.number(source.original_text().len() as u32);
        write_links(index, &listing.includes);
        if let Some(SassListing { is_indented, is_dependency, imports, has_module }) = &listing.sass {
            [*is_indented, *is_dependency, has_module[0], has_module[1]]
                .into_iter()
                .for_each(|flag| index.number(flag));
            write_links(index, imports);
        }
        sources.extend_from_slice(source.original_text().as_bytes());
    });
    modules.for_each(|module| write_module(&mut code, module));
    let version = match (files.iter().any(|(listing, _)| listing.sass.is_some()), release) {
        (_, Some(_)) => SASS_RELEASE_FORMAT,
        (true, None) => SASS_FORMAT,
        (false, None) => LAYLA_FORMAT,
    };
    let mut file = [MAGIC.as_slice(), &version.to_le_bytes(), &[0; 4]].concat();
    Section::write(&mut file, &index.0)?;
    Section::write(&mut file, &sources)?;
    file.extend(CODE_VERSION.to_le_bytes());
    Section::write(&mut file, &code.0)?;
    if file.len() > MAX_INPUT_BYTES || files.len() > MAX_FILES {
        return Err(too_large());
    }
    let (header, body) = file.split_at_mut(HEADER_BYTES);
    header[HEADER_BYTES - 4..].copy_from_slice(&crc32fast::hash(body).to_le_bytes());
    Ok(file)
}

fn too_large() -> Error {
    let mebibytes = MAX_INPUT_BYTES >> 20;
    Error::limit(format!("The program is over a bytecode file's limit of {mebibytes} MiB or {MAX_FILES} sources"))
}

impl Container {
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(checked_body(bytes)?);
        let index = Section::read(&mut reader)?.unpack()?;
        let mut index = Reader::new(&index);
        let release = has_format(bytes, SASS_RELEASE_FORMAT).then(|| index.text().map(str::to_owned)).transpose()?;
        let (listings, bounds) = read_index(index, holds_sass(bytes))?;
        let section = Section::read(&mut reader)?;
        if bounds.last() != Some(&section.length) {
            return Err(damaged("its index does not match its sources"));
        }
        let is_current = u32::from_le_bytes(reader.array()?) == *CODE_VERSION;
        let code = Some(Section::read(&mut reader)?).filter(|_| is_current);
        reader.finish()?;
        Ok(Self { listings, release, sources: Arc::new(Sources { section, bounds, unpacked: OnceLock::new() }), code })
    }

    /// The source at `position`, to be unpacked when an error or a source map needs it.
    pub fn source(&self, position: usize, name: String) -> Source {
        let sources = self.sources.clone();
        Source::lazy(name, self.is_sass(), move || sources.text(position).unwrap_or_default().to_owned())
    }

    /// Fails unless every source can be unpacked, as compiling them again requires.
    pub fn check_sources(&self) -> Result<()> {
        (0..self.listings.len()).try_for_each(|position| self.sources.text(position).map(drop))
    }

    pub fn is_sass(&self) -> bool {
        self.listings[0].sass.is_some()
    }

    /// The verified modules of each of `sources` in turn, or `None` if the code is of another version.
    pub fn modules(&self, sources: impl Iterator<Item = Arc<Source>>) -> Result<Option<Vec<Module>>> {
        let Some(code) = &self.code else { return Ok(None) };
        let code = code.unpack()?;
        let mut reader = Reader::new(&code);
        let sources =
            sources.zip(&self.listings).flat_map(|(source, listing)| repeat_n(source, listing.module_count()));
        let modules = sources.map(|source| read_module(&mut reader, source)).collect::<Result<Vec<_>>>()?;
        reader.finish()?;
        if modules.iter().any(|module| module.sass.is_some() != self.is_sass()) {
            return Err(damaged("its code is in another language than its sources"));
        }
        modules.into_iter().map(|module| module.verify().map_err(damaged)).collect::<Result<_>>().map(Some)
    }
}

/// What follows the header.
fn checked_body(bytes: &[u8]) -> Result<&[u8]> {
    if !is_bytecode(bytes) {
        let error = Error::bytecode("This is not a Layla bytecode file");
        return Err(error.with_help("layc makes one from a .scss, .sass, .lay or .css file"));
    }
    let mut header = Reader::new(&bytes[MAGIC.len()..]);
    let [version, checksum] = [header.array()?, header.array()?].map(u32::from_le_bytes);
    if ![LAYLA_FORMAT, SASS_FORMAT, SASS_RELEASE_FORMAT].contains(&version) {
        let error = Error::bytecode(format!("The bytecode file has format version {version}, which is unknown"));
        return Err(error.with_help("use a later release of layvm, or compile the file again from its source"));
    }
    let body = &bytes[HEADER_BYTES..];
    if crc32fast::hash(body) == checksum { Ok(body) } else { Err(damaged("its checksum is wrong")) }
}

fn read_index(mut reader: Reader, is_sass: bool) -> Result<(Vec<Listing>, Vec<usize>)> {
    let count = reader.clone().number()?;
    if !(1..=MAX_FILES).contains(&count) {
        return Err(damaged("it lists no source, or too many"));
    }
    let (mut bounds, mut end) = (vec![0], 0usize);
    let out_of_range = || damaged("its index is out of range");
    let read_links = |reader: &mut Reader| {
        reader.list(|reader| {
            let (path, target) = (reader.text()?.to_owned(), reader.number()?);
            if target < count { Ok((path, target)) } else { Err(out_of_range()) }
        })
    };
    let read_sass = |reader: &mut Reader| {
        let (is_indented, is_dependency, has_module) =
            (reader.flag()?, reader.flag()?, [reader.flag()?, reader.flag()?]);
        Ok(SassListing { is_indented, is_dependency, has_module, imports: read_links(reader)? })
    };
    let listings = reader.list(|reader| {
        let (name, is_css, length) = (reader.text()?.to_owned(), reader.flag()?, reader.number()?);
        if length > MAX_INPUT_BYTES {
            return Err(out_of_range());
        }
        end = end.saturating_add(length);
        bounds.push(end);
        let includes = read_links(reader)?;
        Ok(Listing { name, is_css, includes, sass: is_sass.then(|| read_sass(reader)).transpose()? })
    })?;
    reader.finish()?;
    Ok((listings, bounds))
}

impl Section {
    fn write(file: &mut Vec<u8>, bytes: &[u8]) -> Result<()> {
        if bytes.len() > MAX_SECTION_BYTES {
            return Err(too_large());
        }
        let mut packed = compress_to_vec(bytes, COMPRESSION_LEVEL);
        // What compresses better than a reader allows is padded.
        packed.resize(packed.len().max(bytes.len().div_ceil(MAX_RATIO)), 0);
        file.extend([bytes.len(), packed.len()].iter().flat_map(|&length| (length as u32).to_le_bytes()));
        file.extend(packed);
        Ok(())
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        let [length, stored] = [reader.array()?, reader.array()?].map(|bytes| u32::from_le_bytes(bytes) as usize);
        if length > stored.saturating_mul(MAX_RATIO).min(MAX_SECTION_BYTES) {
            return Err(damaged("a section claims to unpack to more than it may"));
        }
        Ok(Self { length, packed: reader.bytes(stored)?.to_vec() })
    }

    fn unpack(&self) -> Result<Vec<u8>> {
        let bytes = decompress_to_vec_with_limit(&self.packed, self.length).ok();
        bytes.filter(|bytes| bytes.len() == self.length).ok_or_else(|| damaged("a section does not unpack"))
    }
}

impl Sources {
    fn text(&self, position: usize) -> Result<&str> {
        let all = self.unpacked.get_or_init(|| self.section.unpack()).as_ref().map_err(Error::clone)?;
        let bytes = &all[self.bounds[position]..self.bounds[position + 1]];
        str::from_utf8(bytes).map_err(|_| damaged("a source is not UTF-8"))
    }
}
