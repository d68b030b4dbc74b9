//! Sass's deprecations, by the ids that warnings and flags name them with.

use super::release::{Change, Release, Version};

macro_rules! deprecations {
    (@until) => { None };
    (@until $until:literal) => { Some(const { Version::of($until) }) };
    ($($name:ident = $id:literal since $since:literal $(until $until:literal)?,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        // Each variant is named after its id.
        #[allow(clippy::enum_variant_names)]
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
    CallString = "call-string" since "0.0.0" until "2.0.0",
    Elseif = "elseif" since "1.3.2" until "2.0.0",
    MozDocument = "moz-document" since "1.7.2" until "2.0.0",
    RelativeCanonical = "relative-canonical" since "1.14.2" until "2.0.0",
    NewGlobal = "new-global" since "1.17.2" until "2.0.0",
    ColorModuleCompat = "color-module-compat" since "1.23.0",
    SlashDiv = "slash-div" since "1.33.0" until "2.0.0",
    BogusCombinators = "bogus-combinators" since "1.54.0" until "2.0.0",
    StrictUnary = "strict-unary" since "1.55.0" until "2.0.0",
    FunctionUnits = "function-units" since "1.56.0" until "2.0.0",
    DuplicateVarFlags = "duplicate-var-flags" since "1.62.0" until "2.0.0",
    NullAlpha = "null-alpha" since "1.62.3" until "2.0.0",
    AbsPercent = "abs-percent" since "1.65.0" until "2.0.0",
    FsImporterCwd = "fs-importer-cwd" since "1.73.0" until "2.0.0",
    CssFunctionMixin = "css-function-mixin" since "1.76.0" until "1.94.0",
    MixedDecls = "mixed-decls" since "1.77.7" until "1.92.0",
    FeatureExists = "feature-exists" since "1.78.0" until "2.0.0",
    Color4Api = "color-4-api" since "1.79.0" until "2.0.0",
    ColorFunctions = "color-functions" since "1.79.0" until "2.0.0",
    LegacyJsApi = "legacy-js-api" since "1.79.0" until "2.0.0",
    Import = "import" since "1.80.0",
    GlobalBuiltin = "global-builtin" since "1.80.0",
    TypeFunction = "type-function" since "1.86.0" until "1.92.0",
    CompileStringRelativeUrl = "compile-string-relative-url" since "1.88.0" until "2.0.0",
    MisplacedRest = "misplaced-rest" since "1.91.0" until "2.0.0",
    WithPrivate = "with-private" since "1.92.0" until "2.0.0",
    IfFunction = "if-function" since "1.95.0",
    FunctionName = "function-name" since "1.98.0" until "2.0.0",
    AdjacentCompounds = "adjacent-compounds" since "1.100.0" until "2.3.0",
    DeprecationVersion = "deprecation-version" since "1.107.0",
    ColorOpacity = "color-opacity" since "1.109.0",
    MetaEscape = "meta-escape" since "1.109.0",
    ListSlash = "list-slash" since "2.0.0",
}

impl Deprecation {
    pub fn from_id(id: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|deprecation| deprecation.id() == id)
    }

    /// The change that turns the warning into an error.
    pub fn refused_by(self) -> Option<Change> {
        Some(match self {
            Self::CallString => Change::StrictCall,
            Self::NewGlobal => Change::StrictGlobal,
            Self::BogusCombinators => Change::StrictCombinators,
            Self::StrictUnary => Change::StrictUnary,
            Self::FunctionUnits => Change::StrictUnits,
            Self::DuplicateVarFlags => Change::StrictFlags,
            Self::ColorFunctions => Change::LegacyColorFunctionsRemoved,
            Self::MisplacedRest => Change::StrictRest,
            Self::WithPrivate => Change::StrictPrivate,
            Self::FunctionName => Change::PrefixedFunctionsOrdinary,
            Self::AdjacentCompounds => Change::StrictCompounds,
            _ => return None,
        })
    }

    pub fn is_refused_in(self, release: Release) -> bool {
        self.refused_by().is_some_and(|change| release.has(change))
    }

    #[inline]
    pub fn is_obsolete_in(self, release: Release) -> bool {
        self.until().is_some_and(|until| until <= release.version())
    }

    #[inline]
    pub fn is_active_in(self, release: Release) -> bool {
        self.since() <= release.version() && !self.is_obsolete_in(release)
    }
}

/// A set of deprecations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Deprecations(u64);

impl Deprecations {
    pub const ALL: Self = Self(u64::MAX);

    /// Those that a release warns of.
    pub fn of(release: Release) -> Self {
        Deprecation::ALL.iter().copied().filter(|each| each.is_active_in(release)).fold(Self::default(), Self::with)
    }

    /// Those that are errors in a release.
    pub fn refused_in(release: Release) -> Self {
        Deprecation::ALL.iter().copied().filter(|each| each.is_refused_in(release)).fold(Self::default(), Self::with)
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
