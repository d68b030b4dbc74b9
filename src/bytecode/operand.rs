//! What every operand can do, and the operands that are numbers: registers, counts and positions in a module's tables.

/// What an operand refers to, which tells the verifier what to check and the disassembler what to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OperandKind {
    Register,
    Number,
    String,
    Slot,
    Target,
    Function,
    Scope,
    Template,
    Fragment,
    Method,
    CallSite,
    Load,
    Constant,
    Integer,
    /// A flag or a variant of an enum, with its written form.
    Word(&'static str),
}

pub trait Operand: Copy {
    fn kind(self) -> OperandKind;
    fn to_bits(self) -> u32;
    fn from_bits(bits: u32) -> Option<Self>;
}

/// A register of the running function.
// It holds twice its index. A value is 16 bytes and an x86 address scales by at most 8, so this saves the dispatch
// loop a shift for every operand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reg(u16);

impl Reg {
    /// How many registers a function can have.
    pub const LIMIT: u16 = u16::MAX / 2;

    /// `index` must not be over [`Self::LIMIT`].
    #[inline]
    pub const fn new(index: u16) -> Self {
        Self(index * 2)
    }

    #[inline]
    pub fn index(self) -> usize {
        (self.0 / 2).into()
    }

    /// The register `count` places further on.
    #[inline]
    pub fn plus(self, count: u16) -> Self {
        Self(self.0 + count * 2)
    }

    /// Its distance from the first register, in units of eight bytes.
    #[inline]
    pub fn words(self) -> usize {
        self.0.into()
    }
}

impl Operand for Reg {
    fn kind(self) -> OperandKind {
        OperandKind::Register
    }

    fn to_bits(self) -> u32 {
        self.index() as u32
    }

    fn from_bits(bits: u32) -> Option<Self> {
        (bits < Self::LIMIT.into()).then(|| Self::new(bits as u16))
    }
}

macro_rules! indices {
    ($($(#[$doc:meta])* $name:ident($width:ty) is $kind:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub $width);

        impl Operand for $name {
            fn kind(self) -> OperandKind { OperandKind::$kind }
            fn to_bits(self) -> u32 { self.0.into() }
            fn from_bits(bits: u32) -> Option<Self> { <$width>::try_from(bits).ok().map(Self) }
        }
    )*};
}

indices! {
    /// One of the module's numbers.
    NumberId(u32) is Number;
    /// One of the module's first 65,536 numbers, which fits beside two registers.
    ShortNumber(u16) is Number;
    /// One of the module's strings.
    StringId(u32) is String;
    /// A name in the innermost scope that has slots. Which scope that is shows only at run time, so the VM checks it.
    Slot(u32) is Slot;
    /// An instruction of the same function.
    Target(u32) is Target;
    FunctionId(u32) is Function;
    ScopeId(u32) is Scope;
    TemplateId(u32) is Template;
    FragmentId(u32) is Fragment;
    /// One of the methods that the module names.
    MethodId(u16) is Method;
    SiteId(u32) is CallSite;
    LoadId(u32) is Load;
    /// One of the module's constant expressions.
    ConstantId(u32) is Constant;
    Count(u16) is Integer;
    Size(u32) is Integer;
    /// Red, green, blue and alpha, a byte each.
    Rgba(u32) is Integer;
}

impl Operand for bool {
    fn kind(self) -> OperandKind {
        OperandKind::Word(if self { "true" } else { "false" })
    }

    fn to_bits(self) -> u32 {
        self.into()
    }

    fn from_bits(bits: u32) -> Option<Self> {
        (bits < 2).then_some(bits == 1)
    }
}
