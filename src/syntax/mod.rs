//! Text to syntax trees: the lexer and the parsers.

pub mod ast;
pub mod calculator;
pub mod css;
pub mod css_names;
pub mod encoding;
pub mod escape;
pub mod layla;
pub mod lexer;
pub mod operator;
pub mod selector_marks;
