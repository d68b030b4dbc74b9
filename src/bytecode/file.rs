//! The `.layb` file.

/// The size limit of an input file.
pub const MAX_INPUT_BYTES: usize = 256 << 20;

pub fn is_bytecode(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x89LAYB\r\n\x1a")
}
