//! The table of all that differs between releases of Dart Sass.

use super::Version;

/// What a change can do to a page.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    /// Values are computed or spelt differently, or an input starts or stops compiling.
    Values,
    /// Selectors or the order of declarations change, so another declaration may win.
    Cascade,
}

struct Row {
    name: &'static str,
    since: Version,
    until: Option<Version>,
    effect: Effect,
    description: &'static str,
}

macro_rules! changes {
    (@until) => { None };
    (@until $until:literal) => { Some(Version::of($until)) };
    ($($since:literal $(..$until:literal)? $change:ident $name:literal $effect:ident $description:literal)*) => {
        /// A change that a release made. A later release may have withdrawn it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Change { $(#[doc = $description] $change,)* }

        impl Change {
            /// Oldest first.
            pub const ALL: &[Self] = &[$(Self::$change,)*];
        }

        const ROWS: &[Row] = &[$(Row {
            name: $name,
            since: Version::of($since),
            until: changes!(@until $($until)?),
            effect: Effect::$effect,
            description: $description,
        },)*];
    };
}

changes! {
    "1.92.0" DeclarationsInOrder "declarations-in-order" Cascade
        "Declarations, comments and childless at-rules after a nested rule stay after it."
}

impl Change {
    const fn row(self) -> &'static Row {
        &ROWS[self as usize]
    }

    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// The release that made it.
    pub fn since(self) -> Version {
        self.row().since
    }

    /// The release that withdrew it.
    pub fn until(self) -> Option<Version> {
        self.row().until
    }

    /// One sentence of Markdown.
    pub fn description(self) -> &'static str {
        self.row().description
    }

    pub fn can_alter_cascade(self) -> bool {
        self.row().effect == Effect::Cascade
    }

    pub(super) const fn is_in(self, version: Version) -> bool {
        let Row { since, until, .. } = *self.row();
        !version.is_before(since) && !matches!(until, Some(until) if !version.is_before(until))
    }
}
