//! Operators, methods and built-in functions.
//!
//! [`operators`], [`methods`] and [`functions`] are the ways in. The methods of each type have a file of their own.

mod arithmetic;
mod block;
mod calc;
mod call;
mod color;
mod common;
mod concat;
mod data_uri;
mod functions;
mod index;
mod list;
mod methods;
mod number;
mod operators;
mod position;
mod range;
mod regex;
mod sequence;
mod string;
mod text;
mod unique;
mod units;
mod url;

pub use self::functions::{call_function, constant};
pub use self::index::{hides_name, set_index};
pub use self::methods::{call_method, unknown_method};
pub use self::operators::{append, binary, cast, unary};
pub use self::regex::make_regex;
pub use self::sequence::loop_items;
