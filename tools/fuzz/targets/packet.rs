//! The embedded protocol's packet reader, and the values that a host's functions return.
#![no_main]

use layvm::cli::read_function_results;

/// `bytes` after a `head` and their length as a varint.
fn framed(head: &[u8], bytes: &[u8]) -> Vec<u8> {
    let (mut out, mut length) = (head.to_vec(), bytes.len());
    while length >= 0x80 {
        out.push(length as u8 | 0x80);
        length >>= 7;
    }
    out.push(length as u8);
    out.extend(bytes);
    out
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    read_function_results(input);
    // A mutation seldom leaves three nested lengths right, so the input is also tried as the bare value in a
    // FunctionCallResponse of compilation 1.
    read_function_results(&framed(&[], &framed(&[1, 6 << 3 | 2], &framed(&[2 << 3 | 2], input))));
});
