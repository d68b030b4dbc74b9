//! The operators, shared by the syntax tree and the instruction set.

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

impl BinaryOp {
    /// Whether it is one of the six that only look at how two numbers are ordered.
    pub fn compares(self) -> bool {
        matches!(
            self,
            Self::Less | Self::LessOrEqual | Self::Greater | Self::GreaterOrEqual | Self::Equal | Self::NotEqual
        )
    }
}
