//! The commands `layvm` and `layc`.
