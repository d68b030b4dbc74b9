//! Classes of bytes, as tables.

/// A set of bytes. Looking one up takes a third of the instructions that comparing it with ranges does.
pub struct ByteSet([bool; 256]);

impl ByteSet {
    /// The letters, the digits, all bytes past ASCII, and `others`.
    pub const fn alphanumeric_and(others: &[u8]) -> Self {
        let (mut members, mut at) = ([false; 256], 0);
        while at < members.len() {
            members[at] = at >= 0x80 || (at as u8).is_ascii_alphanumeric();
            at += 1;
        }
        at = 0;
        while at < others.len() {
            members[others[at] as usize] = true;
            at += 1;
        }
        Self(members)
    }

    #[inline]
    pub fn has(&self, byte: u8) -> bool {
        self.0[usize::from(byte)]
    }
}
