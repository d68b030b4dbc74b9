//! Programs to and from `.layb` files.

use std::path::Path;

use super::link::Member;
use crate::diagnostics::{Error, Result};

pub fn save(_members: &[Member]) -> Result<Vec<u8>> {
    Err(Error::bytecode("Saving is not written yet"))
}

pub fn load(_bytes: &[u8], _folder: &Path, _shown_folder: &Path, _native_words: &[String]) -> Result<Vec<Member>> {
    Err(Error::bytecode("Loading is not written yet"))
}
