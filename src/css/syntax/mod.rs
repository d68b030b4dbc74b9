//! Plain CSS, read by the rules of CSS Syntax Level 3 and no further: selectors and values stay text.

mod parser;
mod tidy;
mod tokens;

pub use parser::{Item, PullParser, at_rule_name};
pub use tidy::{Spacing, write_tidy};
pub use tokens::{Token, Tokens, split_list};
