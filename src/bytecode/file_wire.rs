//! The numbers, strings and lists that the sections of a `.layb` file are made of.

use super::StringId;
use crate::diagnostics::{Error, Result};

/// How much memory the lists read from one section may take.
const MAX_DECODED_BYTES: usize = 1 << 30;

#[cold]
pub fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::bytecode(format!("The bytecode file is damaged: {cause}")).with_help("compile it again from its source")
}

#[derive(Default)]
pub struct Writer(pub Vec<u8>);

impl Writer {
    /// Seven bits a byte, low bits first. The top bit is set in every byte but the last.
    pub fn number(&mut self, number: impl Into<u32>) {
        let mut rest = number.into();
        while rest >= 0x80 {
            self.0.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        self.0.push(rest as u8);
    }

    /// `number` as its distance from `previous`, which it then replaces. Distances repeat, and so compress.
    pub fn delta(&mut self, previous: &mut u32, number: u32) {
        let distance = number.wrapping_sub(*previous) as i32;
        self.number(((distance << 1) ^ (distance >> 31)) as u32);
        *previous = number;
    }

    pub fn text(&mut self, text: &str) {
        self.number(text.len() as u32);
        self.0.extend_from_slice(text.as_bytes());
    }

    pub fn list<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        self.number(items.len() as u32);
        items.iter().for_each(|item| write(self, item));
    }
}

#[derive(Clone)]
pub struct Reader<'b> {
    rest: &'b [u8],
    room: usize,
}

impl<'b> Reader<'b> {
    pub fn new(bytes: &'b [u8]) -> Self {
        Self { rest: bytes, room: MAX_DECODED_BYTES }
    }

    pub fn bytes(&mut self, length: usize) -> Result<&'b [u8]> {
        self.rest.split_off(..length).ok_or_else(ends_early)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (array, rest) = self.rest.split_first_chunk().ok_or_else(ends_early)?;
        self.rest = rest;
        Ok(*array)
    }

    pub fn number<T: TryFrom<u64>>(&mut self) -> Result<T> {
        let mut number = 0;
        for shift in (0..32).step_by(7) {
            let [byte] = self.array()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return T::try_from(number).map_err(|_| out_of_range());
            }
        }
        Err(out_of_range())
    }

    pub fn delta(&mut self, previous: &mut u32) -> Result<u32> {
        let folded: u32 = self.number()?;
        *previous = previous.wrapping_add((folded >> 1) ^ (folded & 1).wrapping_neg());
        Ok(*previous)
    }

    /// One of `all`, by its position.
    pub fn choice<T: Copy>(&mut self, all: &[T]) -> Result<T> {
        all.get(self.number::<usize>()?).copied().ok_or_else(out_of_range)
    }

    pub fn flag(&mut self) -> Result<bool> {
        self.choice(&[false, true])
    }

    pub fn text(&mut self) -> Result<&'b str> {
        let length = self.number()?;
        str::from_utf8(self.bytes(length)?).map_err(|_| damaged("a string is not UTF-8"))
    }

    pub fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let length: usize = self.number()?;
        // An item takes at least a byte, so a false length fails before anything is allocated.
        if length > self.rest.len() {
            return Err(ends_early());
        }
        let room = self.room.checked_sub(length.saturating_mul(size_of::<T>()));
        self.room = room.ok_or_else(|| damaged("it would take too much memory"))?;
        let mut items = Vec::with_capacity(length);
        for _ in 0..length {
            items.push(read(self)?);
        }
        Ok(items)
    }

    pub fn finish(self) -> Result<()> {
        if self.rest.is_empty() { Ok(()) } else { Err(damaged("a part of it has bytes left over")) }
    }
}

fn ends_early() -> Error {
    damaged("a part of it ends too soon")
}

fn out_of_range() -> Error {
    damaged("a number is out of range")
}

pub fn read_id(input: &mut Reader) -> Result<StringId> {
    input.number().map(StringId)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_come_back_at_any_distance() {
        let numbers = [0, 1, 127, 128, u32::MAX, 0, 1 << 31, 5];
        let (mut writer, mut previous) = (Writer::default(), 0);
        writer.list(&numbers, |writer, &number| writer.delta(&mut previous, number));
        let (mut reader, mut previous) = (Reader::new(&writer.0), 0);
        assert_eq!(reader.list(|reader| reader.delta(&mut previous)).unwrap(), numbers);
        reader.finish().unwrap();
    }

    #[test]
    fn a_false_length_allocates_nothing() {
        assert!(Reader::new(&[0xff, 0xff, 0xff, 0xff, 0x0f, 1]).list(Reader::flag).is_err());
    }
}
