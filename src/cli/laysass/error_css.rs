//! The stylesheet that takes a failed entry's place, and shows the error at the top of the page.

use std::fmt::Write;

/// The report holds a user's text, which must not end the comment, the string or a `<style>` element around them.
pub fn error_css(report: &str) -> String {
    let mut string = String::new();
    for c in report.chars() {
        match c {
            '"' | '\\' => string.extend(['\\', c]),
            ' '..='~' if c != '<' => string.push(c),
            _ => drop(write!(string, "\\{:x} ", c as u32)),
        }
    }
    let comment = report.replace("*/", "*\\/").replace("</", "<\\/").replace('\n', "\n * ");
    format!(
        "/* Error: {comment} */

body::before {{
  display: block;
  margin-bottom: 1em;
  border-bottom: 2px solid;
  padding: 1em;
  font-family: ui-monospace, monospace;
  white-space: pre;
  content: \"{string}\";
}}
"
    )
}
