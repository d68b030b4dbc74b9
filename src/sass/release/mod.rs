//! Which release of Dart Sass is matched.
//!
//! [`Change`] lists all that differs between releases, and a [`Release`] is a set of those. Code asks for a change by
//! name, and never compares versions.

mod changes;
mod version;

use std::fmt;

pub use self::changes::Change;
pub use self::version::Version;

const WORDS: usize = Change::ALL.len().div_ceil(64);

/// It decides what a file compiles to, so it is part of the key wherever a compiled file is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Release {
    version: Version,
    changes: [u64; WORDS],
}

impl Release {
    pub const OLDEST: Self = Self::of(Version::new(1, 32, 0));
    pub const NEWEST: Self = Self::of(Version::new(2, 3, 0));
    /// What is matched when nothing is named. It never moves, because that would change CSS that builds today.
    pub const DEFAULT: Self = Self::of(Version::new(1, 102, 0));

    const fn of(version: Version) -> Self {
        let (mut changes, mut index) = ([0; WORDS], 0);
        while index < Change::ALL.len() {
            if Change::ALL[index].is_in(version) {
                changes[index / 64] |= 1 << (index % 64);
            }
            index += 1;
        }
        Self { version, changes }
    }

    /// The release that a user names, and a warning to give once if it is newer than any that is known.
    pub fn parse(text: &str) -> Result<(Self, Option<String>), String> {
        // A pre-release or a build is matched as the release that it is named after.
        let numbers = text.trim().split(['-', '+']).next().unwrap_or_default();
        let (oldest, newest) = (Self::OLDEST, Self::NEWEST);
        match Version::parse(numbers) {
            None => Err(format!("{text:?} is not a release of Dart Sass: name one exactly, such as 1.77.8")),
            Some(version) if version < oldest.version => {
                Err(format!("Dart Sass {version} is too old to match: the oldest is {oldest}"))
            }
            Some(version) if version > newest.version => Ok((
                newest,
                Some(format!("Dart Sass {numbers} is newer than this layvm knows, so {newest} is matched")),
            )),
            Some(version) => Ok((Self::of(version), None)),
        }
    }

    pub fn version(&self) -> Version {
        self.version
    }

    #[inline]
    pub const fn has(&self, change: Change) -> bool {
        self.changes[change as usize / 64] >> (change as usize % 64) & 1 == 1
    }

    /// This release with one change made or undone. The version stays, and so do the warnings.
    #[must_use]
    pub fn with(mut self, change: Change, is_made: bool) -> Self {
        if self.has(change) != is_made {
            self.changes[change as usize / 64] ^= 1 << (change as usize % 64);
        }
        self
    }

    /// The changes that only one of the two releases has, oldest first.
    pub fn differences(self, other: Self) -> impl DoubleEndedIterator<Item = Change> {
        Change::ALL.iter().copied().filter(move |&change| self.has(change) != other.has(change))
    }
}

impl Default for Release {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl fmt::Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.version.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_read() {
        let read = |text| Release::parse(text).map(|(release, warning)| (release.to_string(), warning.is_some()));
        assert_eq!(read("1.32.0"), Ok(("1.32.0".into(), false)));
        assert_eq!(read(" 1.45.0-rc.2\n"), Ok(("1.45.0".into(), false)));
        assert_eq!(read("2.3.0"), Ok(("2.3.0".into(), false)));
        assert_eq!(read("2.3.1"), Ok(("2.3.0".into(), true)));
        assert_eq!(read("99999999999999999999.0.0"), Ok(("2.3.0".into(), true)));
        assert!(read("1.31.9").unwrap_err().contains("1.32.0"));
        for text in ["", "1", "1.77", "1.77.", "1..8", "1.77.8.1", "^1.77.8", "latest", "-1.77.8", "１.77.8"] {
            assert!(read(text).unwrap_err().contains("name one exactly"), "{text}");
        }
        assert_eq!(Release::parse("1.102.0"), Ok((Release::default(), None)));
    }

    #[test]
    fn single_changes_lead_from_one_release_to_another() {
        let (from, to) = (Release::OLDEST, Release::NEWEST);
        let reached = from.differences(to).fold(from, |release, change| {
            let next = release.with(change, to.has(change));
            assert_eq!(release.differences(next).collect::<Vec<_>>(), [change]);
            next
        });
        assert_eq!(reached.changes, to.changes);
    }

    #[test]
    fn the_manual_lists_every_change() {
        let row = |change: &Change| {
            let until = change.until().map(|until| format!(" until {until}")).unwrap_or_default();
            let cascade = if change.can_alter_cascade() { "yes" } else { "no" };
            format!("| {}{until} | `{}` | {} | {cascade} |", change.since(), change.name(), change.description())
        };
        let manual = include_str!("../../../docs/sass-versions.md");
        let listed: Vec<_> =
            manual.lines().filter(|line| line.starts_with("| 1.") || line.starts_with("| 2.")).collect();
        for (position, expected) in Change::ALL.iter().map(row).enumerate() {
            assert_eq!(listed.get(position), Some(&&*expected));
        }
        assert_eq!(listed.len(), Change::ALL.len());
    }

    #[test]
    fn the_table_is_in_order() {
        assert!(Change::ALL.is_sorted_by_key(|change| change.since()));
    }
}
