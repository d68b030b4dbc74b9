//! Every method: its name, its parameters and the types that have it.

/// The types that have methods, a bit each.
pub mod receivers {
    pub const NUMBER: u16 = 1 << 0;
    pub const STRING: u16 = 1 << 1;
    pub const LIST: u16 = 1 << 2;
    pub const RANGE: u16 = 1 << 3;
    pub const BLOCK: u16 = 1 << 4;
    pub const PROPERTY: u16 = 1 << 5;
    pub const FUNCTION: u16 = 1 << 6;
    pub const COLOR: u16 = 1 << 7;
    pub const URL: u16 = 1 << 8;
    pub const REGEX: u16 = 1 << 9;
    pub const OTHER: u16 = 1 << 10;
    pub const ANY: u16 = u16::MAX;
}

#[derive(Clone, Copy)]
pub struct Signature {
    /// As messages show them: `required, [optional], rest...`.
    pub parameters: &'static str,
    /// A set of [`receivers`].
    pub receivers: u16,
    pub fewest_arguments: u16,
    /// `u16::MAX` stands for any number.
    pub most_arguments: u16,
}

impl Signature {
    const fn new(parameters: &'static str, receivers: u16) -> Self {
        let (mut count, mut optional) = (!parameters.is_empty() as u16, 0);
        let mut rest = parameters.as_bytes();
        while let [byte, tail @ ..] = rest {
            match byte {
                b',' => count += 1,
                b'[' => optional += 1,
                b'.' => return Self { parameters, receivers, fewest_arguments: count - 1, most_arguments: u16::MAX },
                _ => {}
            }
            rest = tail;
        }
        Self { parameters, receivers, fewest_arguments: count - optional, most_arguments: count }
    }
}

macro_rules! methods {
    ($($variant:ident = $name:literal ($parameters:literal) of $($receiver:ident)|+,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u16)]
        pub enum Method { $($variant,)* }

        impl Method {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn named(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)* _ => None }
            }

            pub fn text(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            #[inline]
            pub fn signature(self) -> &'static Signature {
                static SIGNATURES: [Signature; Method::ALL.len()] =
                    [$(Signature::new($parameters, $(receivers::$receiver)|+),)*];
                &SIGNATURES[self as usize]
            }
        }
    };
}

methods! {
    // Every value
    Boolean = "boolean" ("") of ANY,
    Copy = "copy" ("") of ANY,
    IsEmpty = "empty?" ("") of ANY,
    IsEnumerable = "enumerable?" ("") of ANY,
    IsFalse = "false?" ("") of ANY,
    Important = "important" ("") of ANY,
    IsImportant = "important?" ("") of ANY,
    List = "list" ("") of ANY,
    IsNull = "null?" ("") of ANY,
    Quote = "quote" ("") of ANY,
    Quoted = "quoted" ("") of ANY,
    Raw = "raw" ("") of ANY,
    Repr = "repr" ("") of ANY,
    Str = "str" ("") of ANY,
    String = "string" ("") of ANY,
    IsTrue = "true?" ("") of ANY,
    Type = "type" ("") of ANY,
    Unimportant = "unimportant" ("") of ANY,
    Unquote = "unquote" ("") of ANY,
    Unquoted = "unquoted" ("") of ANY,

    // Numbers
    Abs = "abs" ("") of NUMBER,
    Acos = "acos" ("") of NUMBER,
    Asin = "asin" ("") of NUMBER,
    Atan = "atan" ("") of NUMBER,
    Base = "base" ("[radix]") of NUMBER,
    Between = "between" ("min, max") of NUMBER,
    IsBetween = "between?" ("min, max") of NUMBER,
    Ceil = "ceil" ("") of NUMBER,
    Clamp = "clamp" ("min, max") of NUMBER,
    Convert = "convert" ("unit") of NUMBER | RANGE,
    Cos = "cos" ("") of NUMBER,
    IsDecimal = "decimal?" ("") of NUMBER,
    IsDivisibleBy = "divisible-by?" ("divisor") of NUMBER,
    IsEven = "even?" ("") of NUMBER,
    Exp = "exp" ("") of NUMBER,
    Floor = "floor" ("") of NUMBER,
    Int = "int" ("") of NUMBER,
    IsInteger = "integer?" ("") of NUMBER,
    Log = "log" ("[base]") of NUMBER,
    Mod = "mod" ("divisor") of NUMBER,
    Negate = "negate" ("") of NUMBER,
    Negative = "negative" ("") of NUMBER,
    IsNegative = "negative?" ("") of NUMBER,
    Number = "number" ("") of NUMBER | STRING,
    IsOdd = "odd?" ("") of NUMBER,
    Positive = "positive" ("") of NUMBER,
    IsPositive = "positive?" ("") of NUMBER,
    Pow = "pow" ("[exponent]") of NUMBER,
    IsPrime = "prime?" ("") of NUMBER,
    Pure = "pure" ("") of NUMBER | RANGE,
    IsPure = "pure?" ("") of NUMBER | RANGE,
    Roman = "roman" ("") of NUMBER,
    Root = "root" ("[degree]") of NUMBER,
    Round = "round" ("[places]") of NUMBER,
    Sign = "sign" ("") of NUMBER,
    Sin = "sin" ("") of NUMBER,
    Sq = "sq" ("") of NUMBER,
    Sqrt = "sqrt" ("") of NUMBER,
    Tan = "tan" ("") of NUMBER,
    Unit = "unit" ("") of NUMBER | RANGE,
    HasUnit = "unit?" ("") of NUMBER | RANGE,
    IsZero = "zero?" ("") of NUMBER,

    // Strings
    Base64 = "base64" ("") of STRING | URL,
    IsBlank = "blank?" ("") of STRING,
    Characters = "characters" ("") of STRING,
    EndsWith = "ends-with?" ("text") of STRING,
    Eval = "eval" ("") of STRING,
    Lines = "lines" ("") of STRING,
    LowerCase = "lower-case" ("") of STRING,
    Ltrim = "ltrim" ("[characters]") of STRING,
    IsNumeric = "numeric?" ("") of STRING,
    IsPalindrome = "palindrome?" ("") of STRING,
    IsQuoted = "quoted?" ("") of STRING,
    IsRaw = "raw?" ("") of STRING,
    Replace = "replace" ("search, replacement") of STRING,
    Rtrim = "rtrim" ("[characters]") of STRING,
    Split = "split" ("[separator], [limit]") of STRING,
    StartsWith = "starts-with?" ("text") of STRING,
    Trim = "trim" ("[characters]") of STRING,
    IsUnquoted = "unquoted?" ("") of STRING,
    UpperCase = "upper-case" ("") of STRING,
    Words = "words" ("") of STRING,

    // Collections
    Commas = "commas" ("") of LIST | RANGE,
    Contains = "contains?" ("item") of STRING | LIST | RANGE | BLOCK,
    Empty = "empty" ("") of LIST | BLOCK,
    First = "first" ("") of STRING | LIST | RANGE | BLOCK,
    Flatten = "flatten" ("") of LIST | RANGE,
    IndexOf = "index-of" ("item") of STRING | LIST | RANGE,
    Join = "join" ("[separator]") of LIST | RANGE,
    Keys = "keys" ("") of LIST | RANGE | BLOCK,
    Last = "last" ("") of STRING | LIST | RANGE | BLOCK,
    Length = "length" ("") of STRING | LIST | RANGE | BLOCK,
    Max = "max" ("") of LIST | RANGE,
    Min = "min" ("") of LIST | RANGE,
    Pop = "pop" ("") of LIST | BLOCK,
    Push = "push" ("items...") of LIST | BLOCK,
    Random = "random" ("") of NUMBER | LIST | RANGE | BLOCK,
    Reverse = "reverse" ("") of STRING | LIST | RANGE | BLOCK,
    IsReverse = "reverse?" ("") of RANGE,
    Shift = "shift" ("") of LIST | BLOCK,
    Slice = "slice" ("[start], [end]") of STRING | LIST | RANGE | BLOCK,
    Sort = "sort" ("") of LIST | RANGE,
    Spaces = "spaces" ("") of LIST | RANGE,
    Step = "step" ("[size]") of RANGE,
    Sum = "sum" ("") of LIST | RANGE,
    Unique = "unique" ("") of LIST | RANGE | BLOCK,
    IsUnique = "unique?" ("") of LIST | RANGE | BLOCK,
    Unshift = "unshift" ("items...") of LIST | BLOCK,
    Values = "values" ("") of LIST | RANGE | BLOCK,

    // Blocks, properties and functions
    HasProperty = "has-property?" ("name") of BLOCK,
    Invoke = "invoke" ("arguments...") of FUNCTION,
    Name = "name" ("") of BLOCK | PROPERTY | FUNCTION,
    Prelude = "prelude" ("") of BLOCK,
    Properties = "properties" ("") of BLOCK,
    Remove = "remove" ("name") of BLOCK,
    Rules = "rules" ("") of BLOCK,
    Selector = "selector" ("") of BLOCK,
    Value = "value" ("") of PROPERTY,

    // Colours
    Alpha = "alpha" ("[value]") of COLOR,
    HasAlpha = "alpha?" ("") of COLOR,
    Red = "red" ("[value]") of COLOR,
    HasRed = "red?" ("") of COLOR,
    Green = "green" ("[value]") of COLOR,
    HasGreen = "green?" ("") of COLOR,
    Blue = "blue" ("[value]") of COLOR,
    HasBlue = "blue?" ("") of COLOR,
    Hue = "hue" ("[value]") of COLOR,
    HasHue = "hue?" ("") of COLOR,
    Saturation = "saturation" ("[value]") of COLOR,
    HasSaturation = "saturation?" ("") of COLOR,
    Lightness = "lightness" ("[value]") of COLOR,
    HasLightness = "lightness?" ("") of COLOR,
    Whiteness = "whiteness" ("[value]") of COLOR,
    HasWhiteness = "whiteness?" ("") of COLOR,
    Blackness = "blackness" ("[value]") of COLOR,
    HasBlackness = "blackness?" ("") of COLOR,
    Cyan = "cyan" ("[value]") of COLOR,
    HasCyan = "cyan?" ("") of COLOR,
    Magenta = "magenta" ("[value]") of COLOR,
    HasMagenta = "magenta?" ("") of COLOR,
    Yellow = "yellow" ("[value]") of COLOR,
    HasYellow = "yellow?" ("") of COLOR,
    Black = "black" ("[value]") of COLOR,
    HasBlack = "black?" ("") of COLOR,
    Blacken = "blacken" ("[amount]") of COLOR,
    Blend = "blend" ("backdrop, [mode]") of COLOR,
    Contrast = "contrast" ("candidates...") of COLOR,
    ContrastRatio = "contrast-ratio" ("color") of COLOR,
    IsDark = "dark?" ("") of COLOR,
    Darken = "darken" ("[amount]") of COLOR,
    Desaturate = "desaturate" ("[amount]") of COLOR,
    Gray = "gray" ("") of COLOR,
    IsGray = "gray?" ("") of COLOR,
    Grey = "grey" ("") of COLOR,
    IsGrey = "grey?" ("") of COLOR,
    Hex = "hex" ("") of COLOR,
    Invert = "invert" ("") of COLOR,
    IsLight = "light?" ("") of COLOR,
    Lighten = "lighten" ("[amount]") of COLOR,
    Luminance = "luminance" ("") of COLOR,
    HasLuminance = "luminance?" ("") of COLOR,
    Mix = "mix" ("color, [weight]") of COLOR,
    Opaque = "opaque" ("") of COLOR,
    IsOpaque = "opaque?" ("") of COLOR,
    Opposite = "opposite" ("") of COLOR,
    Rotate = "rotate" ("angle") of COLOR,
    Safe = "safe" ("") of COLOR,
    IsSafe = "safe?" ("") of COLOR,
    Saturate = "saturate" ("[amount]") of COLOR,
    Shade = "shade" ("[amount]") of COLOR,
    Spin = "spin" ("angle") of COLOR,
    Tint = "tint" ("[amount]") of COLOR,
    Transparent = "transparent" ("") of COLOR,
    IsTransparent = "transparent?" ("") of COLOR,
    Whiten = "whiten" ("[amount]") of COLOR,

    // URLs and data URIs
    IsAbsolute = "absolute?" ("") of URL,
    IsBase64 = "base64?" ("") of URL,
    Basename = "basename" ("[name]") of URL,
    Charset = "charset" ("[name]") of URL,
    Data = "data" ("[text]") of URL,
    IsData = "data?" ("") of URL,
    Dirname = "dirname" ("[folder]") of URL,
    Domain = "domain" ("[name]") of URL,
    Extname = "extname" ("[extension]") of URL,
    Filename = "filename" ("[name]") of URL,
    Fragment = "fragment" ("[text]") of URL,
    Hash = "hash" ("[text]") of URL,
    Host = "host" ("[name]") of URL,
    Http = "http" ("") of URL,
    IsHttp = "http?" ("") of URL,
    Https = "https" ("") of URL,
    IsHttps = "https?" ("") of URL,
    IsIp = "ip?" ("") of URL,
    IsIpv4 = "ipv4?" ("") of URL,
    IsIpv6 = "ipv6?" ("") of URL,
    Mediatype = "mediatype" ("") of URL,
    Mime = "mime" ("[type]") of URL,
    Password = "password" ("[text]") of URL,
    Path = "path" ("[text]") of URL,
    Port = "port" ("[number]") of URL,
    Protocol = "protocol" ("[name]") of URL,
    Query = "query" ("[text]") of URL,
    IsRelative = "relative?" ("") of URL,
    Scheme = "scheme" ("[name]") of URL,
    Username = "username" ("[text]") of URL,

    // Regular expressions
    Flags = "flags" ("") of REGEX,
    Global = "global" ("") of REGEX,
    IsGlobal = "global?" ("") of REGEX,
    Insensitive = "insensitive" ("") of REGEX,
    IsInsensitive = "insensitive?" ("") of REGEX,
    Multiline = "multiline" ("") of REGEX,
    IsMultiline = "multiline?" ("") of REGEX,
    Sensitive = "sensitive" ("") of REGEX,
    IsSensitive = "sensitive?" ("") of REGEX,
}
