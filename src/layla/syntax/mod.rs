//! Text to syntax trees: the lexer and the parser.

pub mod ast;
pub mod lexer;
pub mod parser;
pub mod selector_list;
