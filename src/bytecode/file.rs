//! The container of a `.layb` file, which `docs/bytecode.md` describes.
//!
//! Every later release must read what this writes, so the layout here never changes. The code inside is free to.

use std::sync::{Arc, OnceLock};

use miniz_oxide::deflate::compress_to_vec;
use miniz_oxide::inflate::decompress_to_vec_with_limit;

use super::Module;
use super::file_code::{CODE_VERSION, read_module, write_module};
use super::file_wire::{Reader, Writer, damaged};
use super::verify::verify;
use crate::diagnostics::{Error, Result, Source};

/// The size limit of an input file.
pub const MAX_INPUT_BYTES: usize = 256 << 20;

const MAGIC: [u8; 8] = *b"\x89LAYB\r\n\x1a";
const CONTAINER_VERSION: u32 = 1;
const HEADER_BYTES: usize = 16;

const MAX_FILES: usize = 65_536;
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
}

/// A file whose checksum and index are sound.
pub struct Container {
    /// The entry comes first.
    pub listings: Vec<Listing>,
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

pub fn write(files: &[(Listing, &Module)]) -> Result<Vec<u8>> {
    let (mut index, mut sources, mut code) = (Writer::default(), vec![], Writer::default());
    index.list(files, |index, (listing, module)| {
        index.text(&listing.name);
        index.number(listing.is_css);
        index.number(module.source.text().len() as u32);
        index.list(&listing.includes, |index, (path, target)| {
            index.text(path);
            index.number(*target as u32);
        });
        sources.extend_from_slice(module.source.text().as_bytes());
        write_module(&mut code, module);
    });
    let mut file = [MAGIC.as_slice(), &CONTAINER_VERSION.to_le_bytes(), &[0; 4]].concat();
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
        let (listings, bounds) = read_index(&Section::read(&mut reader)?.unpack()?)?;
        let section = Section::read(&mut reader)?;
        if bounds.last() != Some(&section.length) {
            return Err(damaged("its index does not match its sources"));
        }
        let is_current = u32::from_le_bytes(reader.array()?) == *CODE_VERSION;
        let code = Some(Section::read(&mut reader)?).filter(|_| is_current);
        reader.finish()?;
        Ok(Self { listings, sources: Arc::new(Sources { section, bounds, unpacked: OnceLock::new() }), code })
    }

    /// The source at `position`, to be unpacked when an error or a source map needs it.
    pub fn source(&self, position: usize, name: String) -> Source {
        let sources = self.sources.clone();
        Source::lazy(name, move || sources.text(position).unwrap_or_default().to_owned())
    }

    /// Fails unless every source can be unpacked, as compiling them again requires.
    pub fn check_sources(&self) -> Result<()> {
        (0..self.listings.len()).try_for_each(|position| self.sources.text(position).map(drop))
    }

    /// The verified module for each of `sources`, or `None` if the code is of another version.
    pub fn modules(&self, sources: impl Iterator<Item = Arc<Source>>) -> Result<Option<Vec<Module>>> {
        let Some(code) = &self.code else { return Ok(None) };
        let code = code.unpack()?;
        let mut reader = Reader::new(&code);
        let modules = sources.map(|source| read_module(&mut reader, source)).collect::<Result<Vec<_>>>()?;
        reader.finish()?;
        modules.iter().try_for_each(verify)?;
        Ok(Some(modules))
    }
}

/// What follows the header.
fn checked_body(bytes: &[u8]) -> Result<&[u8]> {
    if !is_bytecode(bytes) {
        let error = Error::bytecode("This is not a Layla bytecode file");
        return Err(error.with_help("layc makes one from a .lay or .css file"));
    }
    let mut header = Reader::new(&bytes[MAGIC.len()..]);
    let [version, checksum] = [header.array()?, header.array()?].map(u32::from_le_bytes);
    if version != CONTAINER_VERSION {
        let error = Error::bytecode(format!("The bytecode file has format version {version}, which is unknown"));
        return Err(error.with_help("use a later release of layvm, or compile the file again from its source"));
    }
    let body = &bytes[HEADER_BYTES..];
    if crc32fast::hash(body) == checksum { Ok(body) } else { Err(damaged("its checksum is wrong")) }
}

fn read_index(index: &[u8]) -> Result<(Vec<Listing>, Vec<usize>)> {
    let count = Reader::new(index).number()?;
    if !(1..=MAX_FILES).contains(&count) {
        return Err(damaged("it lists no source, or too many"));
    }
    let mut reader = Reader::new(index);
    let (mut bounds, mut end) = (vec![0], 0usize);
    let listings = reader.list(|reader| {
        let (name, is_css, length) = (reader.text()?.to_owned(), reader.flag()?, reader.number()?);
        end = end.saturating_add(length);
        bounds.push(end);
        let includes = reader.list(|reader| Ok((reader.text()?.to_owned(), reader.number()?)))?;
        if length > MAX_INPUT_BYTES || includes.iter().any(|&(_, target)| target >= count) {
            return Err(damaged("its index is out of range"));
        }
        Ok(Listing { name, is_css, includes })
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
