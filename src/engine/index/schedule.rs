//! Spreads work on videos over threads, and commits what they finish.
//!
//! Videos are taken largest first, each on one thread while there are enough to go round. One that
//! is a large share of the remaining work gets that share of the threads for its frames.

use std::cell::Cell;
use std::cmp::Reverse;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use vcd_extractors::Extractor;

use super::report::Observer;
use super::video::{ReadFailure, Setback, SoundIndexing, VideoReader};
use crate::catalog::{CatalogError, Writer};
use crate::search::update_cells;

/// The time between commits starts here and doubles, so a short run loses little to a crash.
const FIRST_COMMIT_AFTER: Duration = Duration::from_secs(1);
/// The most finished work that a crash can cost. A commit takes some tens of milliseconds.
const MAX_COMMIT_INTERVAL: Duration = Duration::from_secs(30);
/// How soon a request to stop is noticed while no file finishes.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// How videos are read, and who hears of it.
#[derive(Clone, Copy)]
pub(crate) struct Indexer<'a> {
    pub(crate) extractor: &'a Extractor,
    pub(crate) threads: usize,
    pub(crate) sound: SoundIndexing,
    pub(crate) observer: &'a dyn Observer,
}

/// The work on one video.
pub(crate) trait VideoTask: Sync {
    fn path(&self) -> &Path;
    /// The size of its file, which stands for the time that it will take.
    fn bytes(&self) -> u64;
}

impl Indexer<'_> {
    /// Runs `job` as the library does: on all cores, inside this process, and silently.
    pub(crate) fn in_process<T>(job: impl FnOnce(Indexer) -> T) -> T {
        let threads = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        job(Indexer {
            extractor: &Extractor::in_process(),
            threads,
            sound: SoundIndexing::default(),
            observer: &(),
        })
    }

    /// Runs `read` on each task, side by side, and gives each result to `store` on this thread.
    pub(crate) fn schedule<Task: VideoTask, Read: Send>(
        self,
        writer: &mut Writer,
        mut tasks: Vec<Task>,
        read: impl Fn(&Task, &VideoReader) -> Result<Read, Setback> + Sync,
        mut store: impl FnMut(&mut Writer, &Task, Result<Read, ReadFailure>) -> Result<(), CatalogError>,
    ) -> Result<(), CatalogError> {
        let Self { extractor, observer, sound, .. } = self;
        if tasks.is_empty() {
            // An earlier run may have been stopped before its compaction.
            return commit(writer, observer);
        }
        tasks.sort_by_key(|task| Reverse(task.bytes()));
        let sizes: Vec<u64> = tasks.iter().map(Task::bytes).collect();
        let threads = threads_for_each(&sizes, self.threads);
        observer.planned(sizes.into_iter().fold(0, u64::saturating_add));
        let (next, has_ended, spool) =
            (AtomicUsize::new(0), AtomicBool::new(false), &writer.spool());
        let is_stopped = &|| has_ended.load(Ordering::Relaxed) || observer.wants_stop();
        let read_next = || {
            let at = next.fetch_add(1, Ordering::Relaxed);
            let task = tasks.get(at).filter(|_| !is_stopped())?;
            observer.started(task.path());
            let (reach, threads) = (&progress(task.bytes(), observer), threads[at]);
            let outcome =
                read(task, &VideoReader { extractor, threads, sound, spool, is_stopped, reach });
            reach(1.0);
            match outcome {
                Ok(read) => Some(Ok((task, Ok(read)))),
                Err(Setback::Index(error)) => Some(Err(error)),
                // Ctrl-C ends the decoding processes too, which is no fault of their files.
                Err(Setback::File(failure)) if !is_stopped() => Some(Ok((task, Err(failure)))),
                Err(Setback::File(_) | Setback::Stopped) => None,
            }
        };
        std::thread::scope(|scope| {
            let (sender, results) = mpsc::sync_channel(self.threads);
            for _ in 0..self.threads.min(tasks.len()) {
                let sender = sender.clone();
                scope.spawn(move || std::iter::from_fn(read_next).all(|r| sender.send(r).is_ok()));
            }
            drop(sender);
            let outcome = store_all(results, writer, observer, |writer, (task, read)| {
                store(writer, task, read)
            });
            has_ended.store(true, Ordering::Relaxed);
            outcome
        })
    }
}

/// Turns the share of a task that is done into the bytes that the `observer` counts.
fn progress(bytes: u64, observer: &dyn Observer) -> impl Fn(f64) {
    let counted = Cell::new(0);
    move |share| {
        let done = ((share * bytes as f64) as u64).clamp(counted.get(), bytes);
        observer.advanced(done - counted.replace(done));
    }
}

/// For sizes in falling order, the threads that each file's decoder gets.
fn threads_for_each(sizes: &[u64], threads: usize) -> Vec<usize> {
    let mut remaining: f64 = sizes.iter().map(|&bytes| bytes as f64).sum();
    let share = |&bytes: &u64| {
        let share = bytes as f64 / remaining.max(1.0);
        remaining -= bytes as f64;
        ((share * threads as f64).round() as usize).clamp(1, threads)
    };
    sizes.iter().map(share).collect()
}

/// Stores results until there are no more, or the run is stopped.
fn store_all<T>(
    results: Receiver<Result<T, CatalogError>>,
    writer: &mut Writer,
    observer: &dyn Observer,
    mut store: impl FnMut(&mut Writer, T) -> Result<(), CatalogError>,
) -> Result<(), CatalogError> {
    let (mut committed, mut interval) = (Instant::now(), FIRST_COMMIT_AFTER);
    loop {
        match results.recv_timeout(POLL_INTERVAL) {
            Ok(Ok(result)) => store(writer, result)?,
            // What is finished may fit where a long recording did not.
            Ok(Err(error)) => return writer.commit().and(Err(error)),
            Err(_) if observer.wants_stop() => return writer.commit(),
            Err(RecvTimeoutError::Disconnected) => return commit(writer, observer),
            Err(RecvTimeoutError::Timeout) => {}
        }
        if committed.elapsed() >= interval {
            commit(writer, observer)?;
            (committed, interval) = (Instant::now(), MAX_COMMIT_INTERVAL.min(2 * interval));
        }
    }
}

/// Commits, then tidies. The work can go on without the tidying.
pub(crate) fn commit(writer: &mut Writer, observer: &dyn Observer) -> Result<(), CatalogError> {
    writer.commit()?;
    tidy_index(writer, observer);
    Ok(())
}

/// Compacts the shards, and brings the cells up to date.
pub(crate) fn tidy_index(writer: &mut Writer, observer: &dyn Observer) {
    let tidied = writer.compact().and_then(|()| update_cells(writer));
    tidied.unwrap_or_else(|error| observer.compaction_failed(&error));
}

#[cfg(test)]
mod tests {
    use super::threads_for_each;

    #[test]
    fn a_file_gets_its_share_of_the_threads() {
        assert_eq!(threads_for_each(&[500], 8), [8]);
        assert_eq!(threads_for_each(&[750, 50, 50, 50, 50, 50], 4)[..2], [3, 1]);
        assert_eq!(threads_for_each(&[10; 100], 4)[..98], [1; 98]);
        assert_eq!(threads_for_each(&[0, 0], 4), [1, 1]);
    }
}
