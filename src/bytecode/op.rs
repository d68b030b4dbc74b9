//! The instruction set, declared once. The encoder, decoder, verifier and disassembler all follow from the table
//! at the end of this file, through the types of its operands.
//!
//! An instruction is eight bytes: an opcode, an optional one-byte operand, and then either up to three 16-bit
//! operands or a 16-bit and a 32-bit one.

use super::layla::{CallUse, Fault};
use super::operand::*;
use super::sass::{CalculationContext, IfStep, Interpolated, Operator, ReportKind, Separator as SassSeparator};
use crate::bytecode::{BinaryOp, Quoting, Separator, UnaryOp};

macro_rules! words {
    ($($name:ty),*) => {$(
        impl Operand for $name {
            fn kind(self) -> OperandKind { OperandKind::Word(self.text()) }
            fn to_bits(self) -> u32 { self as u32 }
            fn from_bits(bits: u32) -> Option<Self> { Self::ALL.get(bits as usize).copied() }
        }
    )*};
}

words!(BinaryOp, UnaryOp, Quoting, Separator, CallUse, Fault);
words!(Operator, SassSeparator, CalculationContext, IfStep, Interpolated, ReportKind);

#[inline]
fn retarget<T: Operand>(operand: &mut T, target: Target) {
    if operand.kind() == OperandKind::Target {
        *operand = T::from_bits(target.0).unwrap_or(*operand);
    }
}

/// What [`Op::visit`] calls.
pub trait Visitor {
    type Output;

    fn visit(self, op: Op, operands: &[(OperandKind, u32)]) -> Self::Output;
}

macro_rules! instructions {
    (
        fast { $($fast:tt)* }
        shared { $($(#[$shared_doc:meta])* $shared:ident { $($shared_fields:tt)* })* }
        stepped { $($(#[$doc:meta])* $name:ident { $($fields:tt)* })* }
    ) => {
        instructions! {
            $($fast)* $($(#[$shared_doc])* $shared { $($shared_fields)* })* $($(#[$doc])* $name { $($fields)* })*
        }

        impl Op {
            /// Whether a language's step runs every case of it, so that it need not go to the fast loop first.
            #[inline]
            pub fn stays_slow(&self) -> bool {
                matches!(self, $(Self::$shared { .. })|* | $(Self::$name { .. })|*)
            }
        }

        /// A pattern for every instruction in the `stepped` group.
        macro_rules! stepped_instruction {
            () => { $($crate::bytecode::Op::$name { .. })|* };
        }
        pub(crate) use stepped_instruction;
    };
    ($($(#[$doc:meta])* $name:ident { $($field:ident: $type:ty),* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub enum Op { $($(#[$doc])* $name { $($field: $type),* },)* }

        #[derive(Clone, Copy)]
        enum Opcode { $($name,)* }

        impl Op {
            /// The name of every instruction, by opcode.
            pub const NAMES: &[&str] = &[$(stringify!($name),)*];

            pub fn opcode(self) -> u8 {
                match self { $(Self::$name { .. } => Opcode::$name as u8,)* }
            }

            /// Calls `visit` with each operand's kind and bits, in order.
            pub fn operands(self, mut visit: impl FnMut(OperandKind, u32)) {
                match self { $(Self::$name { $($field),* } => { $(visit($field.kind(), $field.to_bits());)* })* }
            }

            /// Hands the instruction and all its operands to `visitor`, in a separate call for each opcode.
            #[inline(always)]
            pub fn visit<V: Visitor>(self, visitor: V) -> V::Output {
                match self {
                    $(Self::$name { $($field),* } => {
                        visitor.visit(Self::$name { $($field),* }, &[$(($field.kind(), $field.to_bits())),*])
                    })*
                }
            }

            /// Points the instruction's jump, if it has one, at `target`.
            #[inline]
            pub fn set_target(&mut self, target: Target) {
                match self { $(Self::$name { $($field),* } => { $(retarget($field, target);)* })* }
            }

            /// Builds an instruction from its opcode and a source of operand bits. `None` if either is out of range.
            pub fn decode(opcode: u8, mut next: impl FnMut() -> Option<u32>) -> Option<Self> {
                const OPCODES: &[Opcode] = &[$(Opcode::$name,)*];
                Some(match OPCODES.get(opcode as usize)? {
                    $(Opcode::$name => Self::$name { $($field: <$type>::from_bits(next()?)?),* },)*
                })
            }
        }
    };
}

const _: () = assert!(size_of::<Op>() == 8);

impl Op {
    /// Whether it either takes or skips the `Jump` that follows it.
    #[inline]
    pub(super) fn takes_next_jump(self) -> bool {
        matches!(self, Self::Test { .. } | Self::TestNumber { .. } | Self::ForNext { .. })
    }
}

/// How many registers a `for` loop keeps its state in: the sequence or the first number, the step, the count and
/// the index.
pub const LOOP_REGISTERS: u16 = 4;

instructions! {
    // The fast loop runs the usual cases of these, for every language.
    fast {
        /// `to = from`
        Move { to: Reg, from: Reg }
        /// `to = from`, copying lists and blocks as assignment does.
        Copy { to: Reg, from: Reg }
        /// Marks `count` registers from `first` on as not assigned.
        Unset { first: Reg, count: Count }
        LoadNull { to: Reg }
        LoadBool { value: bool, to: Reg }
        /// Reads a bare name to call it: its function, or else the word.
        GetCallee { to: Reg, slot: Slot }

        Add { to: Reg, left: Reg, right: Reg }
        Subtract { to: Reg, left: Reg, right: Reg }
        Multiply { to: Reg, left: Reg, right: Reg }
        Divide { to: Reg, left: Reg, right: Reg }
        Modulo { to: Reg, left: Reg, right: Reg }
        AddNumber { to: Reg, left: Reg, right: ShortNumber }
        SubtractNumber { to: Reg, left: Reg, right: ShortNumber }
        MultiplyNumber { to: Reg, left: Reg, right: ShortNumber }
        DivideNumber { to: Reg, left: Reg, right: ShortNumber }
        /// `to = left % right`, for the usual divisor: a small whole number with no unit.
        ModuloWhole { to: Reg, left: Reg, right: Count }
        /// `to = left * right`, with the constant on the left.
        NumberMultiply { to: Reg, left: ShortNumber, right: Reg }
        /// `Add` for `x = x + y`, which need not copy the lists inside `x`.
        Append { to: Reg, left: Reg, right: Reg }

        /// The only jump that may go backwards, which costs a step.
        Jump { target: Target }
        JumpIf { value: Reg, target: Target }
        JumpUnless { value: Reg, target: Target }
        JumpIfSet { value: Reg, target: Target }
        /// Jumps if `value` is neither unset nor null.
        JumpIfPresent { value: Reg, target: Target }
        JumpIfFunction { value: Reg, target: Target }
        /// Takes the `Jump` that follows, which goes forwards, if `left operator right` is `jump_if`. Otherwise skips it.
        Test { operator: BinaryOp, left: Reg, right: Reg, jump_if: bool }
        TestNumber { operator: BinaryOp, left: Reg, right: ShortNumber, jump_if: bool }
        /// Puts the loop's next item in `item` and takes the `Jump` that follows, or at the end skips it.
        ForNext { state: Reg, item: Reg }

        /// Calls `base` with the `count` registers after it, and leaves the result in `base`.
        Call { used_as: CallUse, base: Reg, count: Count }
        Return { value: Reg }
    }

    // The fast loop runs the usual cases of these, and a language's `step` can run them too. They often stand between
    // two `stepped` instructions, where going back to the fast loop would cost more than it saves.
    shared {
        LoadNumber { to: Reg, number: NumberId }
        LoadString { quoting: Quoting, to: Reg, string: StringId }
        /// Reads a name. If it is not bound, a bare name is a word and a `$name` is an error.
        GetSlot { to: Reg, slot: Slot }
        /// Binds a name, with `copy` as assignment does.
        SetSlot { copy: bool, from: Reg, slot: Slot }
    }

    // The fast loop leaves all of these to the language's `step`.
    stepped {
        /// `to = from`, copying only the outermost list.
        CopyShallow { to: Reg, from: Reg }
        /// Loads a number that prints with all its digits.
        LoadLiteral { to: Reg, number: NumberId }
        LoadColor { to: Reg, rgba: Rgba }
        /// `to = &`
        LoadCurrentBlock { to: Reg }

        /// Reads a name, which may be unset.
        PeekSlot { to: Reg, slot: Slot }
        /// Replaces anything but a function with the word `name`.
        FunctionOrWord { value: Reg, name: StringId }
        /// Replaces `key` with `word` if `target` is a block, and `key` could be no key of one.
        KeyOrWord { key: Reg, target: Reg, word: Reg }
        /// Opens a scope whose variables are slots.
        EnterScope { scope: ScopeId }
        LeaveScope {}

        Binary { operator: BinaryOp, to: Reg, left: Reg, right: Reg }
        Unary { operator: UnaryOp, to: Reg, from: Reg }
        /// Divides by a pure non-zero `right`, and otherwise makes a list of the two.
        RadiusSlash { separator: Separator, to: Reg, left: Reg, right: Reg }
        /// Converts `value` to the unit of the number `like`.
        Cast { value: Reg, like: NumberId }

        /// Starts a loop from the number in `state` to the one after it, in [`LOOP_REGISTERS`] registers.
        ForRange { state: Reg }
        /// Starts a loop over the value in `state`, in [`LOOP_REGISTERS`] registers.
        ForEach { state: Reg }
        /// Checks that `depth` is a whole number from 1 to `loops`, for `break` and `continue`.
        CheckDepth { depth: Reg, loops: Count }
        Fail { fault: Fault }

        /// `to` = a list of the `count` registers from `first` on.
        MakeList { separator: Separator, to: Reg, first: Reg, count: Count }
        /// Adds the `count` registers from `first` on to `list`.
        ExtendList { list: Reg, first: Reg, count: Count }
        /// `target::key = value`
        SetIndex { target: Reg, key: Reg, value: Reg }
        /// Fills a template's holes from the registers from `first` on, and leaves the result in `first`.
        Format { first: Reg, template: TemplateId }
        /// Turns the string in `value` into a `url()`.
        MakeUrl { value: Reg }
        /// Turns the string in `value` into a regular expression.
        MakeRegex { value: Reg, flags: StringId }
        /// Turns the string in `value` into the body of a `calc()` called `name`.
        MakeCalc { value: Reg, name: StringId }
        MakeClosure { to: Reg, function: FunctionId }

        /// Calls a method of `base` with the `count` registers after it, and leaves the result in `base`.
        CallMethod { base: Reg, count: Count, method: MethodId }
        /// `CallMethod` by the name in the register `name`.
        CallNamedMethod { base: Reg, count: Count, name: Reg }
        /// Runs the file that `path` names in the current scope and block.
        Include { path: Reg }
        /// Runs the string in `value` in the current scope and block, and leaves the result there.
        Eval { value: Reg }

        /// Adds a rule to the current block and makes it current. `size` is a guess at how many items it will get.
        OpenRule { size: Count, selector: StringId }
        OpenComputedRule { size: Count, selector: Reg }
        /// Adds an at-rule to the current block, and if it has a body makes it current.
        OpenAtRule { has_body: bool, size: Count, name: Reg, prelude: Reg }
        /// Puts a new block in `to` and makes it current.
        OpenBlock { size: Count, to: Reg }
        CloseBlock {}
        Declare { value: Reg, name: StringId }
        /// With `conditional`, only if the block has no such property or it is null.
        DeclareComputed { conditional: bool, name: Reg, value: Reg }
        /// Adds declarations that were rendered at compile time.
        DeclareStatic { fragment: FragmentId }
        /// Adds the laid-out text of a `.css` file.
        Verbatim { fragment: FragmentId }
        Comment { text: StringId }

        // The rest are Sass's.
        /// `to` = the constant, or unset if it has not been built yet.
        GetConstant { to: Reg, constant: ConstantId }
        SetConstant { from: Reg, constant: ConstantId }
        /// Loads a hex colour or a colour's name.
        LoadColorLiteral { to: Reg, text: StringId }
        /// `to = &`
        LoadParentSelector { to: Reg }

        /// Reads a register of the frame that is `depth` content blocks further out.
        GetOuter { to: Reg, depth: Count, register: Count }
        SetOuter { from: Reg, depth: Count, register: Count }
        /// Reads a top-level `!default` variable, once the module's configuration has had its turn to set it.
        PeekDefault { to: Reg, slot: Slot }
        /// Assigns with `!global`, which warns if the variable is new.
        SetGlobal { from: Reg, slot: Slot }
        /// Assigns the variable of any named scope that has it, or else declares it in the innermost.
        SetScoped { from: Reg, slot: Slot }
        /// Assigns the variable, and unsets `from`, if a named scope has it. With `is_semi_global` the module counts too.
        SetIfDeclared { is_semi_global: bool, from: Reg, slot: Slot }
        /// Declares a variable, function or mixin in the innermost named scope.
        DeclareScoped { from: Reg, slot: Slot }
        /// Opens a scope that keeps its names at run time.
        PushScope {}
        PopScope {}

        Operate { operator: Operator, to: Reg, left: Reg, right: Reg }
        /// Unary `+`, `-` or `/`.
        Prefix { operator: Operator, to: Reg, from: Reg }
        Not { to: Reg, from: Reg }
        /// Divides, and remembers the operands if both are numbers.
        Slash { to: Reg, left: Reg, right: Reg }
        /// Turns what `Slash` made into a plain quotient.
        DropSlash { value: Reg }
        /// `to` = a list of the `count` registers from `first` on.
        BuildList { separator: SassSeparator, to: Reg, first: Reg, count: Count }
        AppendItems { list: Reg, first: Reg, count: Count }
        Bracket { list: Reg }
        /// `to` = an empty map with room for `size` entries.
        BuildMap { to: Reg, size: Size }
        /// Adds an entry, whose key must be new.
        InsertEntry { map: Reg, key: Reg, value: Reg }
        /// Fills a template from the registers from `first` on, into `first`.
        Interpolate { kind: Interpolated, first: Reg, template: TemplateId }
        /// Turns `value` into its CSS, as an unquoted string.
        ToCss { value: Reg }
        /// Starts a `@for` from the number in `state` to the one after it, in [`LOOP_REGISTERS`] registers.
        CountLoop { is_inclusive: bool, state: Reg }
        /// Puts the items of the list in `from` in the `count` registers from `first` on, and null where it has none.
        Destructure { from: Reg, first: Reg, count: Count }
        CssIf { step: IfStep, value: Reg, other: Reg }

        /// Checks that `value` can stand in a calculation.
        CalcOperand { value: Reg }
        CalcGroup { value: Reg }
        /// Joins the `count` operands from `first` on. As many registers after them say which were in parentheses.
        CalcJuxtapose { first: Reg, count: Count }
        /// `left = left operator right`
        CalcOperate { operator: Operator, left: Reg, right: Reg, context: CalculationContext, is_interpolated: bool }
        /// Calls a calculation with the registers after `base`, and leaves the result in `base`.
        CalcCall { base: Reg, site: SiteId }
        /// Starts or ends a declaration in `@supports`, where calculations are not simplified.
        MarkSupports { is_inside: bool }

        /// `to` = whether a stylesheet defines the function.
        IsDefined { to: Reg, slot: Slot }
        /// Calls a function with the registers after `base`, and leaves the result in `base`.
        CallFunction { base: Reg, site: SiteId }
        /// Writes a call of the CSS function whose name is in `base`.
        CallCss { base: Reg, site: SiteId }
        /// Includes a mixin. `base` holds its content block or null, and the mixin finds that just below its registers.
        CallMixin { base: Reg, site: SiteId }
        MakeContent { to: Reg, function: FunctionId }
        /// `to` = the content block of the mixin that is `depth` content blocks further out, or null.
        LoadContent { to: Reg, depth: Count }
        /// Runs the content block in `base`.
        CallContent { base: Reg, site: SiteId }
        /// Fails if the argument list has keywords that nothing has read.
        CheckKeywords { list: Reg }
        /// Runs a `@use`, `@forward` or `@import`, configured with the registers from `first` on.
        LoadFile { first: Reg, load: LoadId }
        /// `to` = what this module's own configuration gives for a `!default` variable of a `@forward`, or unset.
        PeekForwarded { to: Reg, load: Count, variable: Count }
        Report { kind: ReportKind, value: Reg }
        /// Fails with a mistake that is an error only if it is reached.
        Raise { message: StringId }

        /// Each `Begin` makes what it adds the current parent, until its `End`.
        BeginRule { selector: Reg }
        BeginAtRule { name: Reg, value: Reg }
        /// Leaves false in `query`, and begins nothing, if no medium matches both it and the queries around it.
        BeginMedia { query: Reg }
        BeginSupports { condition: Reg }
        BeginAtRoot { query: Reg }
        /// Begins the nested properties of `name`.
        BeginProperties { name: Reg }
        End {}
        AddDeclaration { value: Reg, name: StringId }
        AddComputedDeclaration { is_custom: bool, name: Reg, value: Reg }
        AddAtRule { name: Reg, value: Reg }
        AddComment { text: Reg }
        AddImport { url: Reg, modifiers: Reg }
        Extend { is_optional: bool, selector: Reg }

        // These run only when a source map is wanted. See `origins.rs`.
        /// The value in `to` was written at this instruction's place.
        MarkOrigin { to: Reg }
        CopyOrigin { to: Reg, from: Reg }
        /// The value in `to` was written where the slot's was, or else here.
        SlotOrigin { to: Reg, slot: Slot }
        /// Gives each of the running function's parameters the origin of its argument.
        ArgumentOrigins {}
        /// `MarkOrigin`, unless interpolating `value` gives no text.
        MarkOriginUnlessBlank { to: Reg, value: Reg }
        /// The style rule that has just begun was written at the origin of `selector`.
        RuleOrigin { selector: Reg }
    }
}
