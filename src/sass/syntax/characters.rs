//! The classes of bytes that the parsers skip over. Every byte past ASCII belongs to a name.

pub use crate::css::byte_set::ByteSet;
pub use crate::css::escape::is_name_byte as is_name;

#[inline]
pub fn is_name_start(byte: u8) -> bool {
    byte >= b'A' && is_name(byte)
}

#[inline]
pub fn is_newline(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r' | 0x0C)
}

#[inline]
pub fn is_space(byte: u8) -> bool {
    byte.is_ascii_whitespace()
}
