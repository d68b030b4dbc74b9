//! Sass's deprecations, by the ids that warnings and flags name them with.

use super::release::{Release, Version};

macro_rules! deprecations {
    (@until) => { None };
    (@until $until:literal) => { Some(const { Version::of($until) }) };
    ($($name:ident = $id:literal since $since:literal $(until $until:literal)?,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Deprecation { $($name,)* }

        impl Deprecation {
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            pub fn id(self) -> &'static str {
                match self { $(Self::$name => $id,)* }
            }

            /// The release of Dart Sass that began to warn.
            pub fn since(self) -> Version {
                match self { $(Self::$name => const { Version::of($since) },)* }
            }

            /// The release that made the change which was announced, and so stopped warning.
            pub fn until(self) -> Option<Version> {
                match self { $(Self::$name => deprecations!(@until $($until)?),)* }
            }
        }
    };
}

deprecations! {
    CallString = "call-string" since "0.0.0",
    Elseif = "elseif" since "1.3.2",
    MozDocument = "moz-document" since "1.7.2",
    RelativeCanonical = "relative-canonical" since "1.14.2",
    NewGlobal = "new-global" since "1.17.2",
    ColorModuleCompat = "color-module-compat" since "1.23.0",
    SlashDiv = "slash-div" since "1.33.0",
    BogusCombinators = "bogus-combinators" since "1.54.0",
    StrictUnary = "strict-unary" since "1.55.0",
    FunctionUnits = "function-units" since "1.56.0",
    DuplicateVarFlags = "duplicate-var-flags" since "1.62.0",
    NullAlpha = "null-alpha" since "1.62.3",
    AbsPercent = "abs-percent" since "1.65.0",
    FsImporterCwd = "fs-importer-cwd" since "1.73.0",
    CssFunctionMixin = "css-function-mixin" since "1.76.0" until "1.94.0",
    MixedDecls = "mixed-decls" since "1.77.7" until "1.92.0",
    FeatureExists = "feature-exists" since "1.78.0",
    Color4Api = "color-4-api" since "1.79.0",
    ColorFunctions = "color-functions" since "1.79.0",
    LegacyJsApi = "legacy-js-api" since "1.79.0",
    Import = "import" since "1.80.0",
    GlobalBuiltin = "global-builtin" since "1.80.0",
    TypeFunction = "type-function" since "1.86.0" until "1.92.0",
    CompileStringRelativeUrl = "compile-string-relative-url" since "1.88.0",
    MisplacedRest = "misplaced-rest" since "1.91.0",
    WithPrivate = "with-private" since "1.92.0",
    IfFunction = "if-function" since "1.95.0",
    FunctionName = "function-name" since "1.98.0",
    AdjacentCompounds = "adjacent-compounds" since "1.100.0",
}

impl Deprecation {
    pub fn from_id(id: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|deprecation| deprecation.id() == id)
    }

    pub fn is_obsolete_in(self, release: Release) -> bool {
        self.until().is_some_and(|until| until <= release.version())
    }

    pub fn is_active_in(self, release: Release) -> bool {
        self.since() <= release.version() && !self.is_obsolete_in(release)
    }
}

/// A set of deprecations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Deprecations(u64);

impl Deprecations {
    pub const ALL: Self = Self(u64::MAX);

    /// Those that a release warns of.
    pub fn of(release: Release) -> Self {
        Deprecation::ALL.iter().copied().filter(|each| each.is_active_in(release)).fold(Self::default(), Self::with)
    }

    #[inline]
    pub fn contains(self, deprecation: Deprecation) -> bool {
        self.0 >> deprecation as u8 & 1 == 1
    }

    pub fn with(self, deprecation: Deprecation) -> Self {
        Self(self.0 | 1 << deprecation as u8)
    }

    pub fn union(self, others: Self) -> Self {
        Self(self.0 | others.0)
    }

    pub fn without(self, others: Self) -> Self {
        Self(self.0 & !others.0)
    }
}
