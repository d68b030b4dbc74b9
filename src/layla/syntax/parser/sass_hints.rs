//! What to write instead, for habits from Sass, Less and other languages.

use crate::diagnostics::Error;

/// The error for one of Sass's at-rules. `rest` is the text after its name.
pub(super) fn for_at_rule(name: &str, rest: &str) -> Option<Error> {
    let help = match name {
        // CSS's own mixins and functions have names that start with two dashes.
        "mixin" | "function" if !rest.starts_with("--") => "define a function: `name = ($argument) { … }`",
        "include" => "call a function by its name, `name(…)`, or read a file with `include 'file'`",
        "use" | "forward" => "read another file with `include 'file'`",
        "extend" => "put the shared declarations in a function and call it in both rules",
        "content" => "take a block as an argument, and write `&.push($content)`",
        "at-root" => "write the rule outside its parent",
        "return" => "write `return` without the `@`",
        "if" => "write `if condition { … } else { … }`",
        "each" => "write `for $item in $list { … }`",
        "for" => "write `for $n in 1..10 { … }`",
        "while" => "write `while condition { … }`",
        "debug" | "warn" | "error" => "call `debug(…)`, `warn(…)` or `error(…)`",
        _ if rest.starts_with(": ") => {
            let error = Error::syntax(format!("`@{name}:` is how Less assigns a variable"));
            return Some(error.with_help(format!("write `${name} = …`")));
        }
        _ => return None,
    };
    Some(at_rule_error(name, help))
}

pub(super) fn at_rule_error(name: &str, help: &str) -> Error {
    Error::syntax(format!("`@{name}` belongs to Sass, and is not part of Layla")).with_help(help)
}

/// Advice for an unexpected token at the start of `rest`, which follows the text `before`.
pub(super) fn for_token(before: &str, rest: &str) -> Option<&'static str> {
    const HINTS: [(&str, &str); 12] = [
        ("!default", "to assign only what is not set yet, write `$name |= value`"),
        ("!global", "assignment always binds in the current scope; return the value instead"),
        ("&&", "write `and`"),
        ("||", "write `or`"),
        ("%", "`%` needs a space on each side for a remainder; for a percentage write `(value)%`"),
        ("=", "`=` assigns and `==` compares; an assignment inside an argument needs its own parentheses"),
        ("?", "there is no `?:`; write `condition and a or b`, or use `if`"),
        ("...", "`...` marks a function's last parameter, and spreads nothing; pass the list itself"),
        (".", "a selector takes variables as `#{$name}` and ends in `{`; a function is called without a dot"),
        ("[", "read an item with `$list::0`"),
        ("{", "a selector has no space after a pseudo-class's colon, and takes variables as `#{$name}`"),
        (":", "declarations on one line need a `;` between them, and arguments have no names"),
    ];
    match (before.as_bytes().last(), rest.as_bytes().first()) {
        (Some(b'+' | b'-' | b'*' | b'/'), Some(b'=')) => Some("there is no `+=` or its like; write `$n = $n + 1`"),
        (Some(b')'), Some(b'{')) => {
            Some("define a function with `name = (…) { … }`, and pass a block as `name({ … })`")
        }
        (Some(b'"' | b'\''), Some(b':')) => Some("a map is a block, as in `{ 'name': value; 'other': value }`"),
        _ => HINTS.iter().find(|(start, _)| rest.starts_with(start)).map(|&(_, help)| help),
    }
}
