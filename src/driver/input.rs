//! Reads input files, up to the size limit.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::bytecode::file::MAX_INPUT_BYTES;
use crate::diagnostics::{Error, Result};

/// The file's bytes. One that is over the limit gives [`io::ErrorKind::FileTooLarge`].
pub fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let mut file = File::open(path)?;
    let metadata = file.metadata()?;
    let length = metadata.len();
    if length > MAX_INPUT_BYTES as u64 {
        return Err(io::ErrorKind::FileTooLarge.into());
    }
    if !metadata.is_file() || length == 0 {
        return read_stream(file, 0);
    }
    // This takes one system call. `read_to_end` starts with 8 KiB, and makes another call only to find the end.
    let (mut bytes, mut filled) = (vec![0; length as usize], 0);
    while filled < bytes.len() {
        match file.read(&mut bytes[filled..]) {
            Ok(0) => bytes.truncate(filled),
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(bytes)
}

/// All that `reader` gives, with the same limit as [`read_file`].
pub fn read_stream(reader: impl Read, expected_length: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(expected_length);
    reader.take(MAX_INPUT_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_INPUT_BYTES { Err(io::ErrorKind::FileTooLarge.into()) } else { Ok(bytes) }
}

/// The error for a failed [`read_file`] or [`read_stream`].
pub fn read_error(name: &str, error: &io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::FileTooLarge => too_large(name),
        io::ErrorKind::NotFound => Error::include(format!("Cannot read {name}: there is no such file")),
        _ => Error::include(format!("Cannot read {name}: {error}")),
    }
}

pub fn check_size(name: &str, length: usize) -> Result<()> {
    if length > MAX_INPUT_BYTES { Err(too_large(name)) } else { Ok(()) }
}

fn too_large(name: &str) -> Error {
    Error::limit(format!("{name} is over the size limit of {} MiB for an input file", MAX_INPUT_BYTES >> 20))
}
