//! Turns the byte offsets of a text into lines and columns.

/// A line and a column in UTF-16 units, both counted from 0.
#[derive(Clone, Copy, Default)]
pub(super) struct Position {
    pub line: u32,
    pub column: u32,
}

/// A minified file on a single line costs no more than any other.
pub(super) struct Lines {
    /// Where each line starts, and then the largest offset.
    starts: Vec<usize>,
    /// The offset after each byte that is not one column wide, and how many more bytes than columns there are up to it.
    surpluses: Vec<(usize, isize)>,
    length: usize,
    /// The line that was last asked for. The next is mostly on it or soon after it.
    latest: usize,
}

impl Lines {
    /// With `breaks_at_return`, a carriage return ends a line too.
    pub fn new(text: &str, breaks_at_return: bool) -> Self {
        let bytes = text.as_bytes();
        let has_returns = breaks_at_return && memchr::memchr(b'\r', bytes).is_some();
        let is_before_feed = |at: usize| has_returns && bytes[at..].starts_with(b"\r\n");
        let mut starts = Vec::with_capacity(bytes.len() / 24 + 2);
        starts.push(0);
        if has_returns {
            starts.extend(memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !is_before_feed(at)).map(|at| at + 1));
        } else {
            starts.extend(memchr::memchr_iter(b'\n', bytes).map(|at| at + 1));
        }
        starts.push(usize::MAX);
        let (mut surpluses, mut surplus) = (Vec::new(), 0);
        for (block, start) in bytes.chunks(256).zip((0..).step_by(256)) {
            if block.is_ascii() && !has_returns {
                continue;
            }
            for (&byte, at) in block.iter().zip(start..) {
                surplus += match byte {
                    0x80..0xc0 => 1,
                    b'\r' if is_before_feed(at) => 1,
                    // A character of four bytes is a surrogate pair.
                    0xf0.. => -1,
                    _ => continue,
                };
                surpluses.push((at + 1, surplus));
            }
        }
        Self { starts, surpluses, length: bytes.len(), latest: 0 }
    }

    #[inline]
    pub fn position(&mut self, offset: usize) -> Position {
        let offset = offset.min(self.length);
        let near = self.starts[self.latest..].iter().take(5).position(|&start| start > offset);
        self.latest = match near {
            Some(passed @ 1..) => self.latest + passed - 1,
            _ => self.starts.partition_point(|&start| start <= offset) - 1,
        };
        let start = self.starts[self.latest];
        let surplus = if self.surpluses.is_empty() { 0 } else { self.surplus_between(start, offset) };
        Position { line: self.latest as u32, column: (offset - start).wrapping_add_signed(-surplus) as u32 }
    }

    fn surplus_between(&self, start: usize, end: usize) -> isize {
        let count_up_to = |offset: usize| self.surpluses.partition_point(|&(after, _)| after <= offset);
        let surplus_of = |count: usize| self.surpluses[..count].last().map_or(0, |&(_, surplus)| surplus);
        let count = count_up_to(end);
        match self.surpluses[..count].last() {
            Some(&(after, surplus)) if after > start => surplus - surplus_of(count_up_to(start)),
            _ => 0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_utf16_units_in_any_order_of_asking() {
        let text = "a\u{e9}b\n\u{1f600}c\r\nd\re\n\n\n\n\n\nf";
        let mut lines = Lines::new(text, true);
        let mut place = |offset: usize| {
            let Position { line, column } = lines.position(offset);
            (line, column)
        };
        let letters = ['f', 'b', 'e', 'c', 'd', 'a'].map(|letter| place(text.find(letter).unwrap()));
        assert_eq!(letters, [(9, 0), (0, 2), (3, 0), (1, 2), (2, 0), (0, 0)]);
        assert_eq!(place(1000), (9, 1));
        assert_eq!(Lines::new(text, false).position(text.find('e').unwrap()).column, 2);
    }
}
