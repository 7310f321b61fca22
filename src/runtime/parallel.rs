//! Parallel loops on scoped threads.
//!
//! No thread outlives its loop, so forking and unloading the library are safe between calls. The
//! caller works too, and does everything if no thread can be started. How work is cut into items
//! never depends on the number of threads, which keeps results identical.

use super::Context;
use super::progress::REPORT_INTERVAL;
use crate::host::{self, memory};
use crate::{Error, Result};
use std::mem::MaybeUninit;
use std::sync::{Mutex, PoisonError, mpsc};
use std::thread;

/// The estimated cost of a whole loop, in nanoseconds.
#[derive(Clone, Copy)]
pub enum Work {
    /// Work that cannot reach GMP. `tests/suite/layers.rs` allows it only in files that import
    /// nothing that can, however indirectly.
    Hardware(f64),
    /// Any other work. It stays on the calling thread if the host has replaced GMP's allocator.
    Multiprecision(f64),
}

/// Starting a thread costs about a third of this.
const NANOSECONDS_PER_WORKER: f64 = 120e3;

/// What each thread does of a table before the results are joined.
const BATCHES_PER_THREAD: usize = 256;

/// The items that wait, the results so far, and the failure of the first item that has failed.
struct Queue<I, T> {
    items: I,
    results: Vec<Option<T>>,
    failure: Option<(usize, Error)>,
}

impl<I: Iterator, T> Queue<I, T> {
    /// Takes what came of an item, and gives the next unless one has failed.
    fn exchange(&mut self, finished: Option<(usize, Result<T>)>) -> Option<I::Item> {
        match finished {
            Some((index, Ok(result))) => self.results[index] = Some(result),
            Some((index, Err(error)))
                if self.failure.as_ref().is_none_or(|first| index < first.0) =>
            {
                self.failure = Some((index, error))
            }
            _ => {}
        }
        if self.failure.is_some() {
            None
        } else {
            self.items.next()
        }
    }
}

impl Context<'_> {
    fn workers(&self, work: Work) -> usize {
        let (Work::Hardware(nanoseconds) | Work::Multiprecision(nanoseconds)) = work;
        let useful = (nanoseconds / NANOSECONDS_PER_WORKER) as usize;
        if useful < 2 || self.resources.threads == 1 {
            return 1;
        }
        if matches!(work, Work::Multiprecision(_)) && !host::multiprecision_is_thread_safe() {
            return 1;
        }
        useful.min(self.threads())
    }

    /// Applies `task` to each item, with one `scratch` per thread. Results keep the items' order.
    pub fn map_with<I, S, T>(
        &self,
        work: Work,
        items: I,
        scratch: impl Fn() -> S + Sync,
        task: impl Fn(&mut S, I::Item) -> Result<T> + Sync,
    ) -> Result<Vec<T>>
    where
        I: IntoIterator<IntoIter: ExactSizeIterator + Send>,
        T: Send,
    {
        let items = items.into_iter();
        let workers = self.workers(work).min(items.len());
        if workers <= 1 {
            let mut scratch = scratch();
            return items
                .map(|item| self.check().and_then(|()| task(&mut scratch, item)))
                .collect();
        }
        let results = Vec::from_iter((0..items.len()).map(|_| None));
        let queue = Mutex::new(Queue {
            items: items.enumerate(),
            results,
            failure: None,
        });
        let next = |finished| {
            queue
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .exchange(finished)
        };
        self.on_threads(work, workers, &|| {
            let mut scratch = scratch();
            let mut finished = None;
            while let Some((index, item)) = next(finished.take()) {
                finished = Some((index, self.check().and_then(|()| task(&mut scratch, item))));
            }
        });
        let Queue {
            results, failure, ..
        } = queue.into_inner().unwrap_or_else(PoisonError::into_inner);
        match failure {
            Some((_, error)) => Err(error),
            None => Ok(results
                .into_iter()
                .map(|result| result.expect("every item is done"))
                .collect()),
        }
    }

    /// Runs `drain` on this thread and on the helpers. It is not generic, which keeps the build short.
    fn on_threads(&self, work: Work, workers: usize, drain: &(dyn Fn() + Sync)) {
        // Each helper holds a sender until it ends.
        let (working, ended) = mpsc::channel::<()>();
        let helper = |_working| match work {
            Work::Hardware(_) => host::guarded_doubles(drain),
            Work::Multiprecision(_) => host::guarded(drain),
        };
        thread::scope(|scope| {
            let spawn = |working| {
                thread::Builder::new()
                    .spawn_scoped(scope, move || helper(working))
                    .ok()
            };
            let helpers: Vec<_> = std::iter::repeat_n(working, workers - 1)
                .map_while(spawn)
                .collect();
            drain();
            // Only this thread may call back, so it goes on doing that while it waits.
            while self
                .reporter
                .is_some_and(|reporter| !reporter.is_cancelled())
                && ended.recv_timeout(REPORT_INTERVAL) == Err(mpsc::RecvTimeoutError::Timeout)
            {
            }
            for helper in helpers {
                helper
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            }
        });
    }

    /// Applies `task` to each item. Results keep the items' order.
    pub fn map<I, T>(
        &self,
        work: Work,
        items: I,
        task: impl Fn(I::Item) -> Result<T> + Sync,
    ) -> Result<Vec<T>>
    where
        I: IntoIterator<IntoIter: ExactSizeIterator + Send>,
        T: Send,
    {
        self.map_with(work, items, || (), |(), item| task(item))
    }

    /// Has all threads fetch the pages that `count` more items will take, which costs more than filling them.
    pub fn touch_ahead<T: Send>(&self, buffer: &mut Vec<T>, count: usize) -> Result<()> {
        let spare = buffer.spare_capacity_mut();
        let per_page = (4096 / size_of::<T>().max(1)).max(1);
        let count = count.min(spare.len());
        if count > 512 * per_page {
            self.map(
                Work::Hardware(1e3 * (count / per_page) as f64),
                spare[..count].chunks_mut(512 * per_page),
                |run| {
                    run.iter_mut()
                        .step_by(per_page)
                        .for_each(|item| *item = MaybeUninit::zeroed());
                    Ok(())
                },
            )?;
        }
        Ok(())
    }

    /// Applies a short `task` to each index below `len`, in batches.
    pub fn tabulate<T: Send>(
        &self,
        work: Work,
        len: usize,
        task: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<T>> {
        let (Work::Hardware(nanoseconds) | Work::Multiprecision(nanoseconds)) = work;
        let batch = ((len as f64 * 30e3 / nanoseconds) as usize).clamp(1, 1 << 16);
        let mut all = Vec::with_capacity(len);
        memory::prefer_huge_pages(&mut all);
        self.touch_ahead(&mut all, len)?;
        // The batches of one wave leave their memory to those of the next.
        let wave = batch * BATCHES_PER_THREAD * self.workers(work);
        for first in (0..len).step_by(wave) {
            let batches = self.map(
                work,
                (first..len.min(first + wave)).step_by(batch),
                |start| {
                    Ok((start..len.min(start + batch))
                        .map(&task)
                        .collect::<Vec<T>>())
                },
            )?;
            batches
                .into_iter()
                .for_each(|mut part| all.append(&mut part));
        }
        Ok(all)
    }
}

/// Joins the parts with a single allocation.
pub fn concatenate<T>(parts: Vec<Vec<T>>) -> Vec<T> {
    let mut all = Vec::with_capacity(parts.iter().map(Vec::len).sum());
    memory::prefer_huge_pages(&mut all);
    parts.into_iter().for_each(|mut part| all.append(&mut part));
    all
}
