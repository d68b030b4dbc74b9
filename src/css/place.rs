//! Places in sources, as the output remembers them.

/// Where a rule or a declaration was written, for errors and source maps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    /// The number that the VM gave the file.
    pub source: u32,
    /// A byte offset, or with the top bit set, an index into the module's list of offsets.
    at: u32,
}

impl Place {
    const IS_INDEX: u32 = 1 << 31;

    /// The same place, where the file has another number.
    #[inline]
    pub fn in_source(self, source: u32) -> Self {
        Self { source, ..self }
    }

    #[inline]
    pub fn new(source: u32, offset: u32) -> Self {
        Self { source, at: offset & !Self::IS_INDEX }
    }

    /// The place of pre-rendered text, whose items have consecutive entries in the module's list of offsets.
    #[inline]
    pub fn prerendered(source: u32, index: u32) -> Self {
        Self { source, at: index | Self::IS_INDEX }
    }

    /// The place of the item that comes `count` items later in the same pre-rendered text.
    pub fn later(self, count: usize) -> Self {
        Self::prerendered(self.source, self.at.wrapping_add(count as u32))
    }

    pub fn offset(self, offsets: &[u32]) -> u32 {
        if self.at & Self::IS_INDEX == 0 {
            return self.at;
        }
        offsets.get((self.at & !Self::IS_INDEX) as usize).copied().unwrap_or(0)
    }
}
