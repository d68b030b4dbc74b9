//! Feeding a file's statements to the compiler, a batch at a time.

use std::sync::mpsc;
use std::thread;

use bumpalo::Bump;

use crate::diagnostics::Result;
use crate::layla::syntax::ast::Body;
use crate::layla::syntax::parser::BatchParser;

/// A file this long is parsed on a second thread while it is compiled. For less, starting one is not worth it.
const READ_AHEAD_FROM: usize = 256 << 10;
const BATCHES_IN_FLIGHT: usize = 4;

struct Storage<'s> {
    arena: Bump,
    source: &'s str,
}

type Statements<'t> = Option<Body<'t>>;

self_cell::self_cell! {
    /// Statements together with the arena that they live in, so that they can move to another thread.
    struct Batch<'s> {
        owner: Storage<'s>,
        #[covariant]
        dependent: Statements,
    }
}

/// Calls `compile` with each batch in order, and with an arena for its own use that lasts as long as the batch.
pub(super) fn each(source: &str, mut compile: impl for<'t> FnMut(&Body<'t>, &'t Bump) -> Result<()>) -> Result<()> {
    if source.len() >= READ_AHEAD_FROM
        && let Some(result) = each_read_ahead(source, &mut compile)
    {
        return result;
    }
    let (mut parser, mut arena) = (BatchParser::default(), Bump::with_capacity((source.len() * 12).min(256 << 10)));
    while let Some(body) = parser.next_batch(source, &arena)? {
        compile(&body, &arena)?;
        arena.reset();
    }
    Ok(())
}

/// [`each`], with the parser on a second thread. `None` if no thread could be started.
fn each_read_ahead(
    source: &str,
    compile: &mut impl for<'t> FnMut(&Body<'t>, &'t Bump) -> Result<()>,
) -> Option<Result<()>> {
    thread::scope(|scope| {
        let (send_batch, batches) = mpsc::channel();
        let (send_arena, arenas) = mpsc::channel();
        let read = move || {
            let mut parser = BatchParser::default();
            for arena in std::iter::repeat_with(Bump::new).take(BATCHES_IN_FLIGHT).chain(arenas) {
                let batch = Batch::try_new(Storage { arena, source }, |storage| {
                    parser.next_batch(storage.source, &storage.arena)
                });
                let is_last = !batch.as_ref().is_ok_and(|batch| batch.borrow_dependent().is_some());
                if send_batch.send(batch).is_err() || is_last {
                    break;
                }
            }
        };
        thread::Builder::new().spawn_scoped(scope, read).ok()?;
        let mut scratch = Bump::new();
        Some(batches.into_iter().try_for_each(move |batch| {
            let batch = batch?;
            batch.borrow_dependent().iter().try_for_each(|body| compile(body, &scratch))?;
            scratch.reset();
            let mut arena = batch.into_owner().arena;
            arena.reset();
            // The parser may have finished already.
            _ = send_arena.send(arena);
            Ok(())
        }))
    })
}
