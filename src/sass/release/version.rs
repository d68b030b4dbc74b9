//! The numbers of a release of Dart Sass.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version([u16; 3]);

impl Version {
    pub const fn new(major: u16, minor: u16, patch: u16) -> Self {
        Self([major, minor, patch])
    }

    /// Reads `1.77.8`, and nothing else. It is a `const fn` so that tables can spell versions as people do.
    pub const fn parse(text: &str) -> Option<Self> {
        let (bytes, mut numbers, mut part, mut at, mut has_digit) = (text.as_bytes(), [0_u16; 3], 0, 0, false);
        while at < bytes.len() {
            match bytes[at] {
                digit @ b'0'..=b'9' => {
                    numbers[part] = numbers[part].saturating_mul(10).saturating_add((digit - b'0') as u16);
                    has_digit = true;
                }
                b'.' if has_digit && part < 2 => (part, has_digit) = (part + 1, false),
                _ => return None,
            }
            at += 1;
        }
        if has_digit && part == 2 { Some(Self(numbers)) } else { None }
    }

    /// For the tables, where a misspelt version fails the build.
    pub(in crate::sass) const fn of(text: &str) -> Self {
        Self::parse(text).expect("a version has three numbers")
    }

    /// `Ord` cannot be called in a constant.
    pub(in crate::sass) const fn is_before(self, other: Self) -> bool {
        const fn key(Version([major, minor, patch]): Version) -> u64 {
            (major as u64) << 32 | (minor as u64) << 16 | patch as u64
        }
        key(self) < key(other)
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [major, minor, patch] = self.0;
        write!(f, "{major}.{minor}.{patch}")
    }
}
