//! Dependency files in Make's format, which Ninja reads too.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io;
use std::path::Path;

/// Writes a rule for each output and the files that it is made from, of which the first is its entry.
pub fn format_rules<'p, Sources: IntoIterator<Item = Cow<'p, Path>>>(
    rules: impl IntoIterator<Item = (&'p Path, Sources)>,
) -> io::Result<Vec<u8>> {
    let (mut text, mut included) = (vec![], BTreeSet::new());
    for (output, sources) in rules {
        push_path(&mut text, output, true)?;
        text.push(b':');
        for (index, source) in sources.into_iter().enumerate() {
            text.push(b' ');
            push_path(&mut text, &source, false)?;
            if index > 0 {
                included.insert(source);
            }
        }
        text.push(b'\n');
    }
    // Without an empty rule of its own, an included file that is later deleted would stop Make. With a `%` or a `|`,
    // Ninja would take that rule's target for another file, and stop.
    included.retain(|source| !source.to_string_lossy().contains(['%', '|']));
    for source in included {
        push_path(&mut text, &source, true)?;
        text.extend(b":\n");
    }
    Ok(text)
}

fn push_path(text: &mut Vec<u8>, path: &Path, is_target: bool) -> io::Result<()> {
    let bytes = path.as_os_str().as_encoded_bytes();
    // Make has no escape for these, and would read what follows as a command.
    if bytes.iter().any(|byte| byte.is_ascii_control() || *byte == b';') || bytes.ends_with(b"\\") {
        return Err(io::Error::other(format!("Make's format has no way to write the path {path:?}")));
    }
    let mut backslashes = 0;
    for (index, &byte) in bytes.iter().enumerate() {
        let escaped = match byte {
            b'=' => {
                // Even with a backslash, the line would be an assignment.
                text.extend(b"$(strip =)");
                backslashes = 0;
                continue;
            }
            b' ' | b'#' => true,
            b':' => !(cfg!(windows) && index == 1),
            b'%' => is_target,
            b'|' => !is_target,
            _ => false,
        };
        if escaped {
            // Backslashes stand for themselves, except before an escape, where they are doubled.
            text.extend(std::iter::repeat_n(b'\\', backslashes + 1));
        } else if byte == b'$' {
            text.push(b'$');
        }
        text.push(byte);
        backslashes = if byte == b'\\' { backslashes + 1 } else { 0 };
    }
    Ok(())
}
