//! The Sass language itself: its results, its limits and its laws.

mod advice;
mod examples;
mod garbage;
mod limits;
mod properties;
mod unique_ids;
mod warnings;
