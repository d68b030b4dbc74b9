//! Where records are kept: with their compiled file, so that they go when it does.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::record::Record;
use super::unit::{Extent, Inputs, SiteKey};
use crate::bytecode::Module;
use crate::css::Style;
use crate::sass::deprecation::Deprecations;
use crate::sass::release::Release;

/// What all the records of a process may take.
const MAX_BYTES: usize = 24 << 20;

/// How many records a site keeps for the same inputs, and a file how many sets of conditions.
pub(super) const MAX_VARIANTS: usize = 6;
const MAX_SHELVES: usize = 4;

/// A record goes once its site has been recorded this often without it being played.
const MAX_AGE: u8 = 2;

/// A site that has been recorded waits this many runs for the next time, since one that varies would be recorded in
/// vain. Meanwhile the units inside it have their turn.
const WAITS: [u64; 3] = [3, 8, 32];

static BYTES: AtomicUsize = AtomicUsize::new(0);

/// A record's share of [`MAX_BYTES`].
pub(super) struct Charge(usize);

impl Charge {
    pub fn new(bytes: usize) -> Self {
        BYTES.fetch_add(bytes, Ordering::Relaxed);
        Self(bytes)
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        BYTES.fetch_sub(self.0, Ordering::Relaxed);
    }
}

pub(super) fn has_room(bytes: usize) -> bool {
    BYTES.load(Ordering::Relaxed) + bytes < MAX_BYTES
}

/// The settings that a unit's CSS and warnings depend on.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Conditions {
    pub release: Release,
    pub style: Style,
    pub source_map: bool,
    pub ignored: Deprecations,
}

#[derive(Default)]
pub(super) struct FileRecords {
    shelves: Mutex<Vec<Shelf>>,
    runs_exactly: AtomicBool,
}

struct Shelf {
    conditions: Conditions,
    runs: u64,
    sites: Arc<Sites>,
}

type Sites = FxHashMap<SiteKey, Site>;

#[derive(Clone)]
pub(super) struct Site {
    pub extent: Extent,
    /// By the hash of their inputs, the latest first.
    records: FxHashMap<u64, SmallVec<[Arc<Record>; 1]>>,
    times_recorded: usize,
    next_run: u64,
}

/// A file's records as they were when a run first needed them. Reading it takes no lock.
pub(super) struct View {
    /// How many runs of the file came before.
    pub run: u64,
    sites: Arc<Sites>,
}

pub(super) struct Update {
    pub key: SiteKey,
    pub extent: Extent,
    pub records: Vec<Arc<Record>>,
}

impl FileRecords {
    pub fn of(module: &Module) -> &Self {
        module.attachment()
    }

    pub fn runs_exactly(&self) -> bool {
        self.runs_exactly.load(Ordering::Relaxed)
    }

    pub fn run_exactly(&self) {
        self.runs_exactly.store(true, Ordering::Relaxed);
    }

    pub fn open(&self, conditions: Conditions) -> View {
        let mut shelves = self.shelves.lock();
        let position = shelves.iter().position(|shelf| shelf.conditions == conditions).unwrap_or_else(|| {
            shelves.truncate(MAX_SHELVES - 1);
            shelves.insert(0, Shelf { conditions, runs: 0, sites: Arc::default() });
            0
        });
        let shelf = &mut shelves[position];
        shelf.runs += 1;
        View { run: shelf.runs - 1, sites: shelf.sites.clone() }
    }

    pub fn update(&self, conditions: Conditions, run: u64, updates: Vec<Update>) {
        let mut shelves = self.shelves.lock();
        let Some(shelf) = shelves.iter_mut().find(|shelf| shelf.conditions == conditions) else { return };
        let sites = Arc::make_mut(&mut shelf.sites);
        for Update { key, extent, records } in updates {
            let blank = || Site { extent, records: FxHashMap::default(), times_recorded: 0, next_run: 0 };
            let site = sites.entry(key).or_insert_with(blank);
            // Runs on several threads that recorded it together count as one.
            if run >= site.next_run {
                site.next_run = shelf.runs - 1 + WAITS[site.times_recorded.min(WAITS.len() - 1)];
                site.times_recorded += 1;
                site.retain(|record| record.age.fetch_add(1, Ordering::Relaxed) < MAX_AGE);
            }
            for record in records {
                let variants = site.records.entry(record.inputs.hash).or_default();
                if !variants.iter().any(|known| known.inputs == record.inputs && known.reads == record.reads) {
                    variants.truncate(MAX_VARIANTS - 1);
                    variants.insert(0, record);
                }
            }
        }
    }

    pub fn retain(&self, keeps: impl Fn(&Record) -> bool) {
        for shelf in self.shelves.lock().iter_mut() {
            if !shelf.sites.values().flat_map(|site| site.records.values().flatten()).all(|record| keeps(record)) {
                Arc::make_mut(&mut shelf.sites).values_mut().for_each(|site| site.retain(&keeps));
            }
        }
    }

    #[cfg(test)]
    pub fn count(&self) -> usize {
        let shelves = self.shelves.lock();
        shelves.iter().flat_map(|shelf| shelf.sites.values()).flat_map(|site| site.records.values().flatten()).count()
    }
}

impl View {
    pub fn site(&self, key: SiteKey) -> Option<&Site> {
        self.sites.get(&key)
    }

    /// Whether a unit of the site that has no record is to be recorded.
    pub fn is_due(&self, site: Option<&Site>) -> bool {
        self.run >= site.map_or(1, |site| site.next_run)
    }
}

impl Site {
    pub fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    pub fn records(&self, inputs: &Inputs) -> impl Iterator<Item = &Record> {
        let variants = self.records.get(&inputs.hash).into_iter().flatten();
        variants.map(|record| &**record).filter(move |record| record.inputs == *inputs)
    }

    fn retain(&mut self, keeps: impl Fn(&Record) -> bool) {
        self.records.retain(|_, variants| {
            variants.retain(|record| keeps(record));
            !variants.is_empty()
        });
    }
}
