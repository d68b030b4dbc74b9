//! Numbers as decimal digits, never with an exponent.
//!
//! A fraction is scaled to an integer and written digit by digit. `ryu` finds up to 17 digits where two are wanted,
//! which would add a fifth to the instructions of the `utilities` benchmark.

use std::fmt::Write;

use super::number::round_magnitude;
use crate::value::small_whole;

/// Writes `value` with at most `decimals` decimals, and never with an exponent or as `-0`.
/// Returns whether what it wrote is zero.
#[inline]
pub fn write_decimal(out: &mut String, value: f64, decimals: u8) -> bool {
    if let Some(whole) = small_whole(value.abs()) {
        write_whole(out, value < 0.0, whole.into());
        return whole == 0;
    }
    match decimals {
        // The default precision gets its own inlined copy, in which the divisions are by constants and so cheap.
        2 => write_rounded(out, value, 2),
        _ => write_rounded(out, value, decimals),
    }
}

// Forced, or the copy for the default precision is not made.
#[inline(always)]
fn write_rounded(out: &mut String, value: f64, decimals: u8) -> bool {
    match 10u64.checked_pow(decimals.into()) {
        Some(scale) if value.abs() * (scale as f64) < 1e15 => {
            let digits = round_magnitude(value.abs() * scale as f64);
            write_scaled(out, value < 0.0 && digits != 0, digits, scale);
            digits == 0
        }
        _ => write_long(out, value, decimals.into()),
    }
}

/// [`write_decimal`] for more digits than an integer holds.
#[cold]
fn write_long(out: &mut String, value: f64, decimals: usize) -> bool {
    write_exact(out, format!("{value:.decimals$}").parse().unwrap_or(value))
}

/// Writes the shortest digits that read back as `value`. Returns whether it is zero.
pub fn write_exact(out: &mut String, value: f64) -> bool {
    if small_whole(value.abs()).is_some() {
        return write_decimal(out, value, 0);
    }
    let scaled = (value.abs() * 1e6 + 0.5) as u64;
    if scaled < 1 << 48 && scaled as f64 / 1e6 == value.abs() {
        write_scaled(out, value < 0.0, scaled, 1_000_000);
    } else {
        _ = write!(out, "{value}");
    }
    value == 0.0
}

#[inline]
fn write_digit(out: &mut String, digit: u64) {
    // The mask proves to the optimiser that this is ASCII, so that `push` skips the UTF-8 encoding.
    out.push(char::from(b'0' | (digit as u8 & 15)));
}

/// Most numbers in CSS are below 1,000, where this takes about nine instructions fewer than `itoa`.
#[inline]
pub(super) fn write_whole(out: &mut String, negative: bool, whole: u64) {
    if negative {
        out.push('-');
    }
    if whole >= 1000 {
        return write_large(out, whole);
    }
    if whole >= 100 {
        write_digit(out, whole / 100);
    }
    if whole >= 10 {
        write_digit(out, whole / 10 % 10);
    }
    write_digit(out, whole % 10);
}

#[inline(never)]
fn write_large(out: &mut String, whole: u64) {
    out.push_str(itoa::Buffer::new().format(whole));
}

/// Writes `digits` divided by `scale`, a power of ten, without trailing zeros.
#[inline]
fn write_scaled(out: &mut String, negative: bool, digits: u64, scale: u64) {
    write_whole(out, negative, digits / scale);
    let mut fraction = digits % scale;
    if fraction > 0 {
        out.push('.');
    }
    while fraction > 0 {
        fraction *= 10;
        write_digit(out, fraction / scale);
        fraction %= scale;
    }
}
