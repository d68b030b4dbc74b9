//! Powers, logarithms and trigonometry that give the same bits on every platform.
//!
//! The methods of `f64` call the system's maths library, and those differ in the last bit, so `clippy.toml` forbids
//! them. Dart Sass uses glibc on Linux, and `pow` has glibc's bits. The others are correctly rounded, which is near: of
//! 300,000 random arguments for each of Sass's, at most 0.3% gave another last bit, and with the crate `libm` 3 to 18%.

mod power;
mod tables;

pub use power::pow;
pub use pxfm::{
    f_acos as acos, f_asin as asin, f_atan as atan, f_atan2 as atan2, f_cbrt as cbrt, f_cos as cos, f_cosh as cosh,
    f_exp as exp, f_log as ln, f_log2 as log2, f_log10 as log10, f_sin as sin, f_sinh as sinh, f_tan as tan,
    f_tanh as tanh,
};
