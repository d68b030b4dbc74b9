//! `pow`, with the last bit that Dart Sass gets on Linux. Colour spaces use it, and there that bit can show.
//!
//! The algorithm and its coefficients are Szabolcs Nagy's, from Arm's Optimized Routines, which glibc uses. It takes
//! the logarithm in two parts, and then the exponential of the product. Every rounding counts, so the operations are
//! fused exactly where a processor with FMA fuses them in glibc. Its notice is in `LICENSE-ARM`.

// MinGW's own `fma`, which `mul_add` would call, rounds twice.
use libm::fma;

use super::tables::{LOGARITHMS, POWERS_OF_TWO};

/// A number as a rounded value and its remainder.
type Sum = (f64, f64);

const FRACTION_BITS: u32 = 52;
const INDEX_BITS: u32 = 7;
const INDEX_MASK: i64 = (1 << INDEX_BITS) - 1;

pub fn pow(base: f64, exponent: f64) -> f64 {
    if base.is_normal() && (base > 0.0 || exponent.fract() == 0.0) {
        let (high, low) = logarithm(base.abs());
        let product = exponent * high;
        // Beyond this range, the result is 1, or close to the ends of an `f64`.
        if (1e-16..700.0).contains(&product.abs()) {
            let size = exponential((product, fma(exponent, low, fma(exponent, high, -product))));
            return if base < 0.0 && exponent % 2.0 != 0.0 { -size } else { size };
        }
    }
    pxfm::f_pow(base, exponent)
}

fn logarithm(value: f64) -> Sum {
    /// The table covers the octave from here, about 0.706, so that 1 lies well inside one of its intervals.
    const OCTAVE_START: i64 = 0x3fe6_9555_0000_0000;
    const LN_2: Sum = (0.6931471805598903, 5.497923018708371e-14);
    const SERIES: [f64; 6] = [
        -0.6666666666666679,
        0.5000000000000007,
        0.7999999995323976,
        -0.6666666663487739,
        -1.142909628459501,
        1.0000415263675542,
    ];

    let bits = value.to_bits() as i64;
    let octaves = (bits - OCTAVE_START) >> FRACTION_BITS;
    let interval = ((bits - OCTAVE_START) >> (FRACTION_BITS - INDEX_BITS)) & INDEX_MASK;
    let [reciprocal, table_high, table_low] = LOGARITHMS[interval as usize];
    let rest = fma(f64::from_bits((bits - (octaves << FRACTION_BITS)) as u64), reciprocal, -1.0);

    let coarse = fma(octaves as f64, LN_2.0, table_high);
    let linear = coarse + rest;
    let half = -0.5 * rest;
    let square = rest * half;
    let high = linear + square;
    let errors = fma(octaves as f64, LN_2.1, table_low)
        + (coarse - linear + rest)
        + fma(half, rest, -square)
        + (linear - high + square);
    let pair = |at: usize| fma(rest, SERIES[at + 1], SERIES[at]);
    let low = fma(rest * square, fma(square, fma(square, pair(4), pair(2)), pair(0)), errors);
    (high + low, high - (high + low) + low)
}

fn exponential((high, low): Sum) -> f64 {
    const STEPS_PER_UNIT: f64 = std::f64::consts::LOG2_E * 128.0;
    const STEP: Sum = (0.005415212348111709, 1.2864023111638346e-14);
    /// Adding this rounds to a whole number.
    const ROUNDER: f64 = (3_u64 << 51) as f64;
    const SERIES: [f64; 4] = [0.49999999999996786, 0.16666666666665886, 0.0416666808410674, 0.008333335853059549];

    let steps = fma(high, STEPS_PER_UNIT, ROUNDER) - ROUNDER;
    let rest = fma(-steps, STEP.1, fma(-steps, STEP.0, high)) + low;
    let [power, error] = POWERS_OF_TWO[(steps as i64 & INDEX_MASK) as usize];
    let scale = f64::from_bits(power.to_bits().wrapping_add_signed((steps as i64 >> INDEX_BITS) << FRACTION_BITS));
    let (square, pair) = (rest * rest, |at: usize| fma(rest, SERIES[at + 1], SERIES[at]));
    fma(scale, fma(square * square, pair(2), fma(square, pair(0), error + rest)), scale)
}
