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
    "1.32.5" ForUnits "for-units" Values
        "The variable of a `@for` has the unit of the first bound. Before, it had none."
    "1.32.13" NullKeepsDefault "null-keeps-default" Values "A `null` in `with` leaves a module's default in place."
    "1.33.0" MathDiv "math-div" Values "`math.div()` and `list.slash()` exist."
    "1.33.0" SlashlessArguments "slashless-arguments" Values
        "`1/2` becomes its quotient when it is passed to a built-in function, to `if()` or in a rest argument."
    "1.33.0" PlainDecimals "plain-decimals" Values
        "A tiny number prints with no exponent, and compressed CSS keeps the leading zero of other long fractions."
    "1.33.0" IsSelector "is-selector" Cascade
        "The argument of `:is()` is a selector, which can hold `&` and be extended. Before, it was text."
    "1.35.2" NestedControlScopes "nested-control-scopes" Values
        "An assignment in nested `@if`s no longer reaches a global variable from inside a rule, a mixin or a \
        function."
    "1.38.0" PrivateUseEscapes "private-use-escapes" Values
        "Private-use characters, which icon fonts use, are escaped in expanded CSS."
    "1.38.0" UrlEscapes "url-escapes" Values "Escapes in an unquoted `url()` are read. Before, they stayed as written."
    "1.38.0" MinMaxLeadingPoint "min-max-leading-point" Values
        "A number such as `.5px` no longer makes `min()` or `max()` Sass's function."
    "1.40.0" Calculations "calculations" Values
        "`calc()` and `clamp()` are values, which can hold variables and are simplified. Before, they were text."
    "1.40.0".."1.40.1" EarlyMinMax "early-min-max" Values
        "`min()` and `max()` are calculations, until the next release."
    "1.41.0" HostUnification "host-unification" Cascade "`:host` no longer unifies with selectors that cannot match it."
    "1.41.1" VarParentheses "var-parentheses" Values "A calculation keeps the parentheses around a `var()`."
    "1.42.0" MinMaxCalculations "min-max-calculations" Values
        "`min()` and `max()` are calculations. Before, they were text unless they held SassScript."
    "1.42.1" OwnInterpolationOnly "own-interpolation-only" Values
        "Interpolation in parentheses later in the block no longer makes a calculation text."
    "1.45.1" SupportsCustomProperties "supports-custom-properties" Values
        "The value of a custom property in `@supports` is text. Before, it was evaluated."
    "1.45.1" EmptyBrackets "empty-brackets" Values
        "A bracketed list with nothing to show prints as `[]`. Before, it was left out."
    "1.49.10" ColorNotation "color-notation" Values
        "A colour written with `rgb()` or `hsl()` keeps that notation in expanded CSS."
    "1.49.10" TranslucentLiterals "translucent-literals" Values
        "A hex colour with an alpha prints as `rgba()`, and so does `transparent` in compressed CSS."
    "1.49.10" SupportsCalculations "supports-calculations" Values
        "Calculations in a declaration of `@supports` are not simplified."
    "1.50.0" WhereSelector "where-selector" Cascade
        "The argument of `:where()` is a selector, which can hold `&` and be extended. Before, it was text."
    "1.51.0" DeepMergeOrder "deep-merge-order" Cascade
        "`map.deep-merge()` puts the first map's keys first. Before, the second map's came first."
    "1.52.0" ImportModifiers "import-modifiers" Values
        "What follows the URL of a CSS `@import` is text. Before, it was printed as media queries are."
    "1.52.2" TrailingComments "trailing-comments" Values
        "A comment that trails a declaration or a brace stays on its line."
    "1.52.2" CompactAtRules "compact-at-rules" Values "No blank line separates the style rules inside an at-rule."
    "1.53.0" EmptyFallback "empty-fallback" Values "`var(--name,)` keeps its comma."
    "1.54.0" BogusSelectorsDropped "bogus-selectors-dropped" Cascade
        "A selector with a trailing or repeated combinator, such as `a >` or `a >>> b`, is left out."
    "1.54.0" UniversalSuperselector "universal-superselector" Cascade
        "`*` is a superselector of other selectors, so `@extend` drops more of them."
    "1.54.0" MediaLogic "media-logic" Values
        "`and` in a media query needs a space after it, and a lone `(not (a))` prints as `not (a)`."
    "1.54.0" ExtendersKept "extenders-kept" Cascade
        "`@extend` keeps an extender that it adds whole, even if another selector in the list covers it."
    "1.54.1" RootFirst "root-first" Cascade "`:root`, `:scope` and `:host` stay first when selectors are unified."
    "1.54.5" SuperselectorsAcrossCombinators "superselectors-across-combinators" Cascade
        "`a > b` is a superselector of `c a > b`, so `@extend` drops more selectors."
    "1.54.6" UnmergedMediaKept "unmerged-media-kept" Cascade
        "Merged media queries stay inside an outer `@media` that they could not be merged with."
    "1.55.0" ExactMath "exact-math" Values
        "`round()`, `math.pow()` and their kin no longer snap a number to a nearby half or integer."
    "1.55.0" NumberLimits "number-limits" Values "`math.$epsilon`, `math.$max-number` and their kin exist."
    "1.55.0" ExactLiterals "exact-literals" Values
        "A number is read as a whole. Before, its parts were added and multiplied, which could change its last bit."
    "1.56.0" MediaConditions "media-conditions" Values
        "In a media query, `(not …)` and `((…))` are CSS conditions. Before, they were evaluated as SassScript."
    "1.56.0" IndentedSelectorLines "indented-selector-lines" Values
        "The later lines of a selector list inside an at-rule are indented."
    "1.56.0" HueUnits "hue-units" Values "A hue in `rad`, `grad` or `turn` is converted. Before, its unit was ignored."
    "1.57.0" StringSplit "string-split" Values "`string.split()` exists."
    "1.58.0" SourceMapCommentsDropped "source-map-comments-dropped" Values
        "A `sourceMappingURL` or `sourceURL` comment in a stylesheet is left out of the CSS."
    "1.58.0" CombinatorsSkipNothing "combinators-skip-nothing" Cascade
        "`a > b c` is no longer a superselector of `a > x b c`, so `@extend` keeps both."
    "1.58.1" HueWithoutDeg "hue-without-deg" Values "The hue of `hsl()` prints without `deg`."
    "1.59.0" BareFontFace "bare-font-face" Values
        "A `@font-face` inside a style rule no longer repeats the selector."
    "1.60.0" InfinityAsCalc "infinity-as-calc" Values
        "Infinity and NaN print as `calc(infinity)` and `calc(NaN)`. Before, they printed as `Infinity` and `NaN`."
    "1.62.0" OuterRuleReused "outer-rule-reused" Values
        "Rules that follow a merged `@media` share one copy of the at-rule around them."
    "1.64.0" CommentsAboveUse "comments-above-use" Values
        "A comment above a `@use` or a `@forward` comes before that module's CSS. Before, it came after."
    "1.64.0" TrailingCommentsOfOneFile "trailing-comments-of-one-file" Values
        "A comment no longer trails what another file has on a line of the same number."
    "1.65.0".."1.66.0" EarlyMathFunctions "early-math-functions" Values
        "`round()`, `abs()`, `sin()` and the like are calculations, with the grammar that `calc()` had then."
    "1.65.0" SiblingUnificationOrder "sibling-unification-order" Values
        "When `.a + x` and `.b ~ x` are unified, `.a` comes first in the shared compound selector."
    "1.67.0" CalculationsAsCalls "calculations-as-calls" Values
        "Calculations are parsed as ordinary calls and include `round()`, `abs()`, `sin()` and the like. Before, \
        interpolation made the whole argument text, and a stylesheet's own `min()` or `max()` came second."
    "1.67.0" InfiniteModulo "infinite-modulo" Values
        "`%` by an infinity of the other sign is NaN. Before, it was that infinity."
    "1.69.0" MixinValues "mixin-values" Values
        "`meta.get-mixin()`, `meta.module-mixins()`, `meta.accepts-content()` and `meta.apply()` exist."
    "1.69.6" CompoundUnitsAsCalc "compound-units-as-calc" Values
        "`meta.inspect()` writes compound units as `calc(1px * 1em)`. Before, it wrote `1px*em`."
    "1.73.0" PlainCssNesting "plain-css-nesting" Cascade
        "Plain CSS may nest, and its nesting is kept. A leading combinator at its top level is an error."
    "1.76.0" StrictKeyframes "strict-keyframes" Values "A style rule inside a keyframe block is an error."
    "1.77.5".."1.85.0" LongListsTrimmed "long-lists-trimmed" Cascade
        "`@extend` drops redundant selectors even from a list of more than 100."
    "1.77.5" LongerNeverCovers "longer-never-covers" Cascade
        "A compound selector is never a superselector of a shorter one, as `*.a` was of `.a`."
    "1.77.7" SilentCommentsInText "silent-comments-in-text" Values
        "`//` starts a comment in an unknown at-rule, `@supports` and `element()`, and runs of spaces in an unknown \
        at-rule become one."
    "1.79.0" MixedDeclsBySpecificity "mixed-decls-by-specificity" Values
        "The `mixed-decls` warning is given only where a nested rule is as specific as the declaration's own."
    "1.79.0" ColorSpaces "color-spaces" Values
        "Colours have spaces, and `oklch()`, `color.channel()` and their kin exist. Before, red, green and blue were \
        rounded to whole numbers, and every result was clamped."
    "1.79.5" OklabMatrices "oklab-matrices" Values "Oklab and OkLCh convert with more exact matrices."
    "1.79.5" UnificationOrder "unification-order" Values
        "Unified selectors keep the order of their parts, and a pseudo-class stays after its pseudo-element."
    "1.79.5" GroupedDenominators "grouped-denominators" Values
        "`math.unit()` puts several denominators in parentheses."
    "1.79.6" IndentedCommentsClose "indented-comments-close" Values
        "In the indented syntax, a comment ends at its `*/`. Before, it took in all of its lines."
    "1.82.0" CalcSize "calc-size" Values "`calc-size()` is a calculation."
    "1.87.0" PlainCssParent "plain-css-parent" Values
        "A top-level `&` in plain CSS that is loaded inside a rule stays nested in that rule."
    "1.91.0" InspectInFull "inspect-in-full" Values "`meta.inspect()` and `@debug` no longer round numbers."
    "1.92.0" DeclarationsInOrder "declarations-in-order" Cascade
        "Declarations, comments and childless at-rules after a nested rule stay after it. Before, they joined the \
        first block of their own rule."
    "1.92.0" TypeFunction "type-function" Values
        "The arguments of `type()` are text, and a stylesheet may not define it."
    "1.92.0" CopiedRulesExtended "copied-rules-extended" Cascade
        "In a module that `@import` or `meta.load-css()` brings in, another module can extend a rule by any of its \
        simple selectors. Before, only the one that the module mentioned last would do."
    "1.92.1" ImportedConfiguration "imported-configuration" Values
        "A variable that one `@import` forwards configures the modules that a later one forwards."
    "1.94.0" CssFunctions "css-functions" Values
        "`@function --name` and `--name()` are plain CSS, and a mixin's name may not start with `--`."
    "1.94.0" StringsAsWritten "strings-as-written" Values
        "Strings in custom properties, unknown at-rules and other text keep their quotes and escapes."
    "1.95.0" CssIf "css-if" Values "`if()`, in any case, may be CSS's conditional."
    "1.97.2" NestedImportedConfiguration "nested-imported-configuration" Values
        "A variable that an `@import` inside a rule forwards configures what a later one forwards."
    "1.97.3" AtRulesInCssNesting "at-rules-in-css-nesting" Cascade
        "An at-rule inside the nested rules of plain CSS stays where it is."
    "1.101.4" RgbPercentages "rgb-percentages" Values
        "An `rgb()` colour whose channels are not whole numbers prints them as percentages."
    "1.101.4" CssIfValuesAsCss "css-if-values-as-css" Values
        "The values in CSS's `if()` print as CSS. Before, they printed as `meta.inspect()` shows them."
    "1.101.4" InspectNearIntegers "inspect-near-integers" Values
        "`meta.inspect()` writes a number that equals an integer as that integer."
    "1.102.0" Rec2020Gamma "rec2020-gamma" Values "The curve of `rec2020` is a plain gamma of 2.4."
    "1.103.0" MissingChannelSets "missing-channel-sets" Values
        "Channels that are all missing stay missing in another colour space, as `a` and `b` do for chroma and hue."
    "1.104.0" NegativeZero "negative-zero" Values "`-0` keeps its sign."
    "1.104.0" NanChannelsAreZero "nan-channels-are-zero" Values
        "A colour's channel that is NaN, or a hue that is infinite, is 0."
    "1.104.1" CommentsAboveUseOnce "comments-above-use-once" Values
        "A comment above a `@use` is no longer repeated when another module uses the same file."
    "1.105.0" ModuleValues "module-values" Values
        "`meta.load()`, `meta.get-module()` and `meta.css()` exist, and `$module` may be a module."
    "1.106.0" EscapesByValue "escapes-by-value" Cascade
        "A name is escaped afresh from its value, where `\\0` is U+FFFD, which breaks hacks for old browsers. Escapes \
        in custom properties and other text stay as written."
    "2.0.0" SlashLists "slash-lists" Values
        "Outside a calculation `/` never divides. It makes a list, which prints with spaces."
    "2.0.0" LegacyColorFunctionsRemoved "legacy-color-functions-removed" Values
        "`lighten()`, `red()` and their kin are plain CSS, and `color.red()` and its kin are errors."
    "2.0.0" FeatureExistsRemoved "feature-exists-removed" Values "`feature-exists()` is gone."
    "2.0.0" AbsOfPercentage "abs-of-percentage" Values "`abs()` of a percentage is left for the browser."
    "2.0.0" UnquotedNames "unquoted-names" Values
        "`meta.calc-name()`, `meta.module-variables()` and their kin give unquoted names."
    "2.0.0" ExtendWithIs "extend-with-is" Cascade
        "Inside `:is()`, `:where()` and `:has()`, `@extend` writes its alternatives as an `:is()`."
    "2.0.0" PrefixedFunctionsOrdinary "prefixed-functions-ordinary" Values
        "`url()`, `expression()` and `progid:` with a vendor prefix are ordinary functions, and no function may be \
        named `URL`, `ELEMENT` or `EXPRESSION`."
    "2.0.0" MozDocumentOrdinary "moz-document-ordinary" Values "`@-moz-document` is an unknown at-rule."
    "2.0.0" ElseifRemoved "elseif-removed" Values "`@elseif` is an unknown at-rule."
    "2.0.0" StrictUnits "strict-units" Values
        "A built-in function refuses a unit that it ignored, and `math.random()` keeps its unit."
    "2.0.0" StrictCombinators "strict-combinators" Values
        "A selector with a leading, trailing or repeated combinator is an error."
    "2.0.0" StrictUnary "strict-unary" Values "`$a -$b` is an error."
    "2.0.0" StrictGlobal "strict-global" Values "`!global` may not declare a variable."
    "2.0.0" StrictFlags "strict-flags" Values "`!default` or `!global` twice is an error."
    "2.0.0" StrictRest "strict-rest" Values "An argument after a rest argument is an error."
    "2.0.0" StrictPrivate "strict-private" Values "Configuring a private variable is an error."
    "2.0.0" StrictCall "strict-call" Values "`meta.call()` refuses a name."
    "2.0.0" StrictLoadPaths "strict-load-paths" Values "The working folder is not a load path."
    "2.3.0" UnitlessPercentages "unitless-percentages" Values
        "The channels of `hsl` and `hwb` need no `%`, except between commas."
    "2.3.0" StrictCompounds "strict-compounds" Values "Compound selectors that touch, as in `[a]b`, are an error."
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
