//! Compiles, on a second thread, the files that a new file seems to load from beside itself.
//!
//! It only fills the cache, and never asks the host. A wrong guess is harmless, since a file is found by its text.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::thread;

use super::cache::Cache;
use crate::bytecode::sass::LoadKind;
use crate::driver::paths::folder_of;
use crate::driver::sass::importers::{constant_loads, is_import, placement_of, url};
use crate::driver::sass::{Loader, SourceFile};
use crate::sass::Placement;

/// The thread starts with a compilation's first new file, and ends when this is dropped.
pub struct ReadAhead {
    cache: &'static Cache,
    disk: Arc<Loader>,
    new_files: Option<Sender<Arc<SourceFile>>>,
}

impl ReadAhead {
    pub fn new(cache: &'static Cache, disk: Arc<Loader>) -> Self {
        Self { cache, disk, new_files: None }
    }

    pub fn follow(&mut self, file: &Arc<SourceFile>) {
        if !file.path.is_absolute() {
            return;
        }
        let new_files = self.new_files.get_or_insert_with(|| {
            let ((sender, receiver), cache, disk) = (channel(), self.cache, self.disk.clone());
            // Without the thread, the compilation does the work itself.
            thread::Builder::new().spawn(move || help(cache, &disk, &receiver)).ok();
            sender
        });
        new_files.send(file.clone()).ok();
    }
}

/// A URL and the file that holds it. The one that the run will reach first is last in the list.
type PendingLoads = Vec<(Arc<SourceFile>, String, LoadKind)>;

fn help(cache: &Cache, disk: &Loader, new_files: &Receiver<Arc<SourceFile>>) {
    let mut pending = PendingLoads::new();
    loop {
        let received = if pending.is_empty() { new_files.recv().map_err(Into::into) } else { new_files.try_recv() };
        match received {
            Ok(file) => compile(&file, Placement::Root, &mut pending),
            Err(TryRecvError::Disconnected) => return,
            Err(TryRecvError::Empty) => {
                let Some((from, written, kind)) = pending.pop() else { continue };
                if let Ok(Some(path)) = disk.resolve_in(folder_of(&from.path), &written, is_import(kind))
                    && let Ok((file, true)) = cache.read(&url::from_path(&path))
                {
                    compile(&file, placement_of(kind), &mut pending);
                }
            }
        }
    }
}

fn compile(file: &Arc<SourceFile>, placement: Placement, pending: &mut PendingLoads) {
    if let Ok(module) = file.module(placement) {
        pending.extend(constant_loads(&module).rev().map(|(url, kind)| (file.clone(), url.to_owned(), kind)));
    }
}
