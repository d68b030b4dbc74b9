//! The arguments and results of host functions.

use prost::{Enumeration, Message, Oneof};

#[derive(Message)]
pub struct Value {
    #[prost(oneof = "Kind", tags = "1, 2, 5, 6, 7, 8, 9, 10, 12, 13, 14")]
    pub kind: Option<Kind>,
}

#[derive(Oneof)]
pub enum Kind {
    #[prost(message, tag = "1")]
    String(Text),
    #[prost(message, tag = "2")]
    Number(Number),
    #[prost(message, tag = "5")]
    List(List),
    #[prost(message, tag = "6")]
    Map(Map),
    #[prost(enumeration = "Singleton", tag = "7")]
    Singleton(i32),
    #[prost(message, tag = "8")]
    CompilerFunction(Handle),
    #[prost(message, tag = "9")]
    HostFunction(HostFunction),
    #[prost(message, tag = "10")]
    ArgumentList(ArgumentList),
    #[prost(message, tag = "12")]
    Calculation(Calculation),
    #[prost(message, tag = "13")]
    CompilerMixin(Handle),
    #[prost(message, tag = "14")]
    Color(Color),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Enumeration)]
pub enum Singleton {
    True = 0,
    False = 1,
    Null = 2,
}

#[derive(Message)]
pub struct Text {
    #[prost(bytes, tag = "1")]
    pub text: Vec<u8>,
    #[prost(bool, tag = "2")]
    pub quoted: bool,
}

#[derive(Message)]
pub struct Number {
    #[prost(double, tag = "1")]
    pub value: f64,
    #[prost(string, repeated, tag = "2")]
    pub numerators: Vec<String>,
    #[prost(string, repeated, tag = "3")]
    pub denominators: Vec<String>,
}

/// A channel that is not sent is a missing one.
#[derive(Message)]
pub struct Color {
    #[prost(string, tag = "1")]
    pub space: String,
    #[prost(double, optional, tag = "2")]
    pub channel1: Option<f64>,
    #[prost(double, optional, tag = "3")]
    pub channel2: Option<f64>,
    #[prost(double, optional, tag = "4")]
    pub channel3: Option<f64>,
    #[prost(double, optional, tag = "5")]
    pub alpha: Option<f64>,
}

#[derive(Message)]
pub struct List {
    #[prost(enumeration = "ListSeparator", tag = "1")]
    pub separator: i32,
    #[prost(bool, tag = "2")]
    pub has_brackets: bool,
    #[prost(message, repeated, tag = "3")]
    pub contents: Vec<Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Enumeration)]
pub enum ListSeparator {
    Comma = 0,
    Space = 1,
    Slash = 2,
    Undecided = 3,
}

#[derive(Message)]
pub struct Map {
    #[prost(message, repeated, tag = "1")]
    pub entries: Vec<MapEntry>,
}

#[derive(Message)]
pub struct MapEntry {
    #[prost(message, optional, tag = "1")]
    pub key: Option<Value>,
    #[prost(message, optional, tag = "2")]
    pub value: Option<Value>,
}

/// `CompilerFunction` and `CompilerMixin`.
#[derive(Message)]
pub struct Handle {
    #[prost(uint32, tag = "1")]
    pub id: u32,
}

#[derive(Message)]
pub struct HostFunction {
    #[prost(uint32, tag = "1")]
    pub id: u32,
    #[prost(string, tag = "2")]
    pub signature: String,
}

#[derive(Message)]
pub struct ArgumentList {
    /// Zero if the host made the list.
    #[prost(uint32, tag = "1")]
    pub id: u32,
    #[prost(enumeration = "ListSeparator", tag = "2")]
    pub separator: i32,
    #[prost(message, repeated, tag = "3")]
    pub contents: Vec<Value>,
    /// A protobuf map, read as the list that it is on the wire so that it keeps its order.
    #[prost(message, repeated, tag = "4")]
    pub keywords: Vec<Keyword>,
}

#[derive(Message)]
pub struct Keyword {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(message, optional, tag = "2")]
    pub value: Option<Value>,
}

#[derive(Message)]
pub struct Calculation {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(message, repeated, tag = "2")]
    pub arguments: Vec<CalculationValue>,
}

#[derive(Message)]
pub struct CalculationValue {
    #[prost(oneof = "Operand", tags = "1, 2, 3, 4, 5")]
    pub operand: Option<Operand>,
}

#[derive(Oneof)]
pub enum Operand {
    #[prost(message, tag = "1")]
    Number(Number),
    #[prost(string, tag = "2")]
    String(String),
    #[prost(string, tag = "3")]
    Interpolation(String),
    #[prost(message, tag = "4")]
    Operation(Box<Operation>),
    #[prost(message, tag = "5")]
    Calculation(Calculation),
}

#[derive(Message)]
pub struct Operation {
    #[prost(enumeration = "CalculationOperator", tag = "1")]
    pub operator: i32,
    #[prost(message, optional, tag = "2")]
    pub left: Option<CalculationValue>,
    #[prost(message, optional, tag = "3")]
    pub right: Option<CalculationValue>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Enumeration)]
pub enum CalculationOperator {
    Plus = 0,
    Minus = 1,
    Times = 2,
    Divide = 3,
}
