//! What is remembered of an entry's build, for the depfile and for watching.

use std::path::PathBuf;
use std::sync::Arc;

use crate::driver::ReadSet;

/// An output, and the files that it is made from.
pub type Rule = (PathBuf, Arc<[PathBuf]>);

#[derive(Default)]
pub struct Record {
    pub reads: ReadSet,
    /// What only some themes looked for.
    pub late_reads: Vec<ReadSet>,
    /// For the depfile.
    pub rules: Vec<Rule>,
    pub has_output: bool,
    /// An output was not written because the build reads that file, which a change to another entry may mend.
    pub is_refused: bool,
}

impl Record {
    pub fn read_sets(&self) -> impl Iterator<Item = &ReadSet> {
        [&self.reads].into_iter().chain(&self.late_reads)
    }
}
