//! Keeps outputs that must wait, in memory up to a limit and then in a temporary file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::Mutex;

const MAX_BYTES_IN_MEMORY: usize = 64 << 20;

pub struct Spool {
    room: AtomicUsize,
    overflow: Mutex<Option<File>>,
}

/// What [`Spool::take`] gives the bytes back for.
#[derive(PartialEq)]
pub enum Spooled {
    InMemory(Vec<u8>),
    InFile { start: u64, length: usize },
}

impl Default for Spool {
    fn default() -> Self {
        Self { room: MAX_BYTES_IN_MEMORY.into(), overflow: Mutex::default() }
    }
}

impl Spool {
    pub fn put(&self, bytes: &[u8]) -> Spooled {
        let fits = self.room.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |room| room.checked_sub(bytes.len()));
        // A temporary folder that is full or read-only is no reason to fail a build.
        fits.err().and_then(|_| self.spill(bytes).ok()).unwrap_or_else(|| Spooled::InMemory(bytes.into()))
    }

    fn spill(&self, bytes: &[u8]) -> io::Result<Spooled> {
        let mut overflow = self.overflow.lock();
        let file = match &mut *overflow {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?),
        };
        let start = file.seek(SeekFrom::End(0))?;
        file.write_all(bytes).map(|()| Spooled::InFile { start, length: bytes.len() })
    }

    pub fn take(&self, spooled: Spooled) -> io::Result<Vec<u8>> {
        let (start, mut bytes) = match spooled {
            Spooled::InMemory(bytes) => return Ok(bytes),
            Spooled::InFile { start, length } => (start, vec![0; length]),
        };
        let mut overflow = self.overflow.lock();
        let file = overflow.as_mut().ok_or(io::ErrorKind::NotFound)?;
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(&mut bytes).map(|()| bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_does_not_fit_in_memory_comes_back_from_the_file() {
        let spool = Spool { room: 4.into(), ..Spool::default() };
        let spooled = ["one", "three", "seven", "!"].map(|text| spool.put(text.as_bytes()));
        assert_eq!(spooled.each_ref().map(|item| matches!(item, Spooled::InFile { .. })), [false, true, true, false]);
        let texts: Vec<_> = spooled.into_iter().rev().map(|item| spool.take(item).unwrap()).collect();
        assert_eq!(texts, ["!", "seven", "three", "one"].map(str::as_bytes));
    }
}
