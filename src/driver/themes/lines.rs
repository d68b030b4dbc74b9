//! Cuts a stream into lines and decodes them.

use std::io::{self, BufRead, BufReader, Read};

use crate::bytecode::file::MAX_INPUT_BYTES;

/// How two bytes make a unit of UTF-16.
type ByteOrder = fn([u8; 2]) -> u16;

pub enum Line {
    Text(String),
    Garbled { shown: String, encoding: &'static str },
}

/// Lines of UTF-8, or of UTF-16 after its byte order mark, that end in LF, CRLF or CR.
pub struct Lines<R> {
    reader: BufReader<io::Chain<io::Cursor<Vec<u8>>, R>>,
    /// Set if the text is UTF-16.
    wide: Option<ByteOrder>,
    after_return: bool,
    pub bytes_read: u64,
}

impl<R: Read> Lines<R> {
    pub fn new(mut reader: R) -> io::Result<Self> {
        let mut start = vec![];
        reader.by_ref().take(3).read_to_end(&mut start)?;
        let (mark_length, wide): (usize, Option<ByteOrder>) = match start[..] {
            [0xef, 0xbb, 0xbf] => (3, None),
            [0xff, 0xfe, ..] => (2, Some(u16::from_le_bytes)),
            [0xfe, 0xff, ..] => (2, Some(u16::from_be_bytes)),
            _ => (0, None),
        };
        let reader = BufReader::new(io::Cursor::new(start.split_off(mark_length)).chain(reader));
        Ok(Self { reader, wide, after_return: false, bytes_read: 0 })
    }

    fn next_byte(&mut self) -> io::Result<Option<u8>> {
        let byte = self.reader.fill_buf()?.first().copied();
        self.reader.consume(1);
        self.bytes_read += 1;
        Ok(byte)
    }

    pub fn next(&mut self) -> io::Result<Option<Line>> {
        let mut bytes = vec![];
        loop {
            let Some(first) = self.next_byte()? else {
                return Ok((!bytes.is_empty()).then(|| self.decode(bytes)));
            };
            let second = if self.wide.is_some() { self.next_byte()? } else { None };
            let unit = self.wide.zip(second).map_or(first.into(), |(join, second)| join([first, second]));
            let after_return = std::mem::replace(&mut self.after_return, unit == u16::from(b'\r'));
            match u8::try_from(unit) {
                Ok(b'\n') if after_return => {}
                Ok(b'\n' | b'\r') => return Ok(Some(self.decode(bytes))),
                _ if bytes.len() >= MAX_INPUT_BYTES => return Err(io::ErrorKind::FileTooLarge.into()),
                _ => {
                    bytes.push(first);
                    bytes.extend(second);
                }
            }
        }
    }

    fn decode(&self, bytes: Vec<u8>) -> Line {
        let Some(join) = self.wide else {
            return String::from_utf8(bytes).map_or_else(
                |error| Line::Garbled { shown: String::from_utf8_lossy(error.as_bytes()).into(), encoding: "UTF-8" },
                Line::Text,
            );
        };
        let (pairs, odd_byte) = bytes.as_chunks();
        let units: Vec<u16> = pairs.iter().map(|&pair| join(pair)).collect();
        match String::from_utf16(&units) {
            Ok(text) if odd_byte.is_empty() => Line::Text(text),
            _ => Line::Garbled { shown: String::from_utf16_lossy(&units), encoding: "UTF-16" },
        }
    }
}
