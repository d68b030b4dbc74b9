//! The operands that are one of a few words. The syntax trees use them too.

/// Declares a one-byte enum whose variants have a written form and can be stored by position.
macro_rules! byte_enum {
    ($(#[$doc:meta])* $name:ident { $($(#[$note:meta])* $variant:ident = $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u8)]
        pub enum $name { $($(#[$note])* $variant,)* }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn text(self) -> &'static str {
                match self { $(Self::$variant => $text,)* }
            }
        }
    };
}
pub(crate) use byte_enum;

byte_enum! {
    /// An operator with two operands, both of which are always evaluated.
    BinaryOp {
        Add = "+",
        Subtract = "-",
        Multiply = "*",
        Divide = "/",
        Modulo = "%",
        Power = "**",
        Xor = "^",
        Range = "..",
        Less = "<",
        LessOrEqual = "<=",
        Greater = ">",
        GreaterOrEqual = ">=",
        Equal = "==",
        NotEqual = "!=",
        Is = "is",
        Isnt = "isnt",
        Has = "has",
        In = "in",
        Match = "~",
        Index = "::",
    }
}

byte_enum! {
    UnaryOp {
        Plus = "+",
        Negate = "-",
        Not = "not",
        /// True for false, null and empty values.
        Bang = "!",
        Important = "!important",
        Unimportant = "!unimportant",
    }
}

byte_enum! {
    /// What stands between a list's items.
    Separator {
        Space = " ",
        Comma = ", ",
        Slash = "/",
        SpacedSlash = " / ",
    }
}

byte_enum! {
    /// How a string is written out.
    Quoting {
        Quoted = "quoted",
        /// Without quotes, and escaped as an identifier.
        Unquoted = "unquoted",
        /// Exactly as it is.
        Raw = "raw",
        /// Exactly as it is: the call of a CSS function, such as `var(--gap)`, which only a browser can work out.
        Css = "css",
    }
}

byte_enum! {
    /// How a value is written into a template.
    Hole {
        /// As plain text.
        Text = "text",
        /// As the start of an identifier.
        NameStart = "name-start",
        /// As the rest of an identifier.
        NameRest = "name-rest",
        /// Where a selector or a pseudo-class's argument starts: a number stays one, and other text is a name.
        SelectorStart = "selector-start",
        /// Between double quotes.
        InString = "in-string",
        /// As text that cannot reach outside its stretch of CSS.
        Contained = "contained",
        /// As a CSS value.
        Value = "value",
        /// As a term of a sum in a math function.
        Term = "term",
        /// As a factor of a product, or what is subtracted.
        Factor = "factor",
        /// As a divisor, or what is negated.
        Atom = "atom",
    }
}

impl BinaryOp {
    /// Whether it is one of the six that only look at how two numbers are ordered.
    pub fn compares(self) -> bool {
        matches!(
            self,
            Self::Less | Self::LessOrEqual | Self::Greater | Self::GreaterOrEqual | Self::Equal | Self::NotEqual
        )
    }
}
