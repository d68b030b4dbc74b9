//! The command `laysass`, for `launcher.c`. So the npm package holds the engine once for each platform, and not twice.

use std::ffi::{OsString, c_char, c_int};

/// Runs the command, and ends the process.
///
/// # Safety
///
/// The arguments must be those that C's `main` was given.
// SAFETY: no other symbol of the library has this name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn laysass_main(count: c_int, words: *const *const c_char) {
    #[cfg(unix)]
    let arguments: Vec<OsString> = (0..count as usize)
        // SAFETY: `main` gets `count` strings, which last as long as the process.
        .map(|index| unsafe { std::ffi::CStr::from_ptr(*words.add(index)) })
        .map(|word| std::os::unix::ffi::OsStringExt::from_vec(word.to_bytes().to_vec()))
        .collect();
    // C's arguments have lost whatever the code page lacks.
    #[cfg(windows)]
    let (arguments, _): (Vec<OsString>, _) = (std::env::args_os().collect(), (count, words));
    layvm::cli::laysass_with(arguments);
}
