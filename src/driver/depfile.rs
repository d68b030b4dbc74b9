//! Dependency files in Make's format, which Ninja reads too.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// Writes a rule for each output and the files that it is made from, of which the first is its entry.
/// `is_for_make` says that Make is known to be the reader.
pub fn format_rules<'p, Sources: IntoIterator<Item = Cow<'p, Path>>>(
    rules: impl IntoIterator<Item = (&'p Path, Sources)>,
    is_for_make: bool,
) -> io::Result<Vec<u8>> {
    let (mut text, mut included) = (vec![], BTreeSet::new());
    for (output, sources) in rules {
        push_path(&mut text, output, true, is_for_make)?;
        text.push(b':');
        for (index, source) in sources.into_iter().enumerate() {
            text.push(b' ');
            push_path(&mut text, &source, false, is_for_make)?;
            if index > 0 {
                included.insert(source);
            }
        }
        text.push(b'\n');
    }
    // Each included file gets an empty rule, so that deleting it does not stop Make. A path with `%` or `|` gets none,
    // because Ninja would misread the rule's target and stop.
    included.retain(|source| !source.to_string_lossy().contains(['%', '|']));
    for source in included {
        push_path(&mut text, &source, true, is_for_make)?;
        text.extend(b":\n");
    }
    Ok(text)
}

/// Make has no escape for the others, and would read what follows as a command.
pub fn can_be_written(path: &Path) -> bool {
    let bytes = path.as_os_str().as_encoded_bytes();
    !bytes.iter().any(|byte| byte.is_ascii_control() || *byte == b';') && !bytes.ends_with(b"\\")
}

/// Whether `path`, taken as a pattern, could match some other file. It errs on the side of yes.
fn may_match_another(path: &Path) -> bool {
    let mut folder = PathBuf::from(".");
    path.iter().any(|part| {
        let pattern: Vec<char> = part.to_string_lossy().chars().collect();
        let is_rival = |name: &std::ffi::OsStr| name != part && fits(&pattern, &name.to_string_lossy());
        let has_rival = pattern.iter().any(|c| matches!(c, '[' | '?'))
            && fs::read_dir(&folder).into_iter().flatten().flatten().any(|file| is_rival(&file.file_name()));
        folder.push(part);
        has_rival
    })
}

/// Whether `name` fits `pattern`, in which `?` and any `[…]` stand for one character.
fn fits(mut pattern: &[char], name: &str) -> bool {
    for c in name.chars() {
        let class_end = pattern.iter().skip(2).position(|&c| c == ']').map(|at| at + 2);
        pattern = match (pattern, class_end) {
            (['[', ..], Some(end)) => &pattern[end + 1..],
            ([first, rest @ ..], _) if *first == c || *first == '?' => rest,
            _ => return false,
        };
    }
    pattern.is_empty()
}

fn push_path(text: &mut Vec<u8>, path: &Path, is_target: bool, is_for_make: bool) -> io::Result<()> {
    if !can_be_written(path) {
        return Err(io::Error::other(format!("Make's format has no way to write the path {path:?}")));
    }
    let mut bytes = Cow::Borrowed(path.as_os_str().as_encoded_bytes());
    if cfg!(windows) {
        // To Make, `dist\a.css` is another target than the `dist/a.css` of a Makefile.
        bytes = bytes.iter().map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect();
    }
    // Make reads these as wildcards unless they are escaped, but Ninja keeps the backslash. Ninja cannot read a `*` at
    // all.
    let is_pattern = bytes.iter().any(|byte| b"[?*".contains(byte));
    if is_pattern && (is_for_make || bytes.contains(&b'*') || may_match_another(path)) {
        let is_special = |byte: u8| b"[?*\\".contains(&byte);
        bytes = bytes.iter().flat_map(|&byte| is_special(byte).then_some(b'\\').into_iter().chain([byte])).collect();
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
