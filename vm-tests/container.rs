//! Takes a `.layb` file apart and puts it together again, from `docs/bytecode.md` alone. The fuzzer uses it too.

use miniz_oxide::deflate::compress_to_vec;
use miniz_oxide::inflate::decompress_to_vec;

pub const HEADER_BYTES: usize = 16;

/// A file's sections, unpacked.
#[derive(Clone)]
pub struct Parts {
    pub format_version: u32,
    pub index: Vec<u8>,
    pub sources: Vec<u8>,
    pub code_version: u32,
    pub code: Vec<u8>,
}

impl Parts {
    pub fn of(file: &[u8]) -> Self {
        let rest = &mut &file[HEADER_BYTES..];
        let format_version = word(&mut &file[8..]);
        Self {
            format_version,
            index: unpack(rest),
            sources: unpack(rest),
            code_version: word(rest),
            code: unpack(rest),
        }
    }

    pub fn to_file(&self) -> Vec<u8> {
        let version = self.code_version.to_le_bytes().to_vec();
        let mut file = with_header(&[pack(&self.index), pack(&self.sources), version, pack(&self.code)].concat());
        file[8..12].copy_from_slice(&self.format_version.to_le_bytes());
        file
    }
}

/// `body` behind a header with the right checksum.
pub fn with_header(body: &[u8]) -> Vec<u8> {
    [b"\x89LAYB\r\n\x1a".as_slice(), &1u32.to_le_bytes(), &crc32fast::hash(body).to_le_bytes(), body].concat()
}

fn word(rest: &mut &[u8]) -> u32 {
    u32::from_le_bytes(rest.split_off(..4).unwrap().try_into().unwrap())
}

fn unpack(rest: &mut &[u8]) -> Vec<u8> {
    let (_length, stored) = (word(rest), word(rest));
    decompress_to_vec(rest.split_off(..stored as usize).unwrap()).unwrap()
}

fn pack(bytes: &[u8]) -> Vec<u8> {
    let packed = compress_to_vec(bytes, 0);
    [(bytes.len() as u32).to_le_bytes().as_slice(), &(packed.len() as u32).to_le_bytes(), &packed].concat()
}
