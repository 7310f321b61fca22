//! Parallel loops on scoped threads.
//!
//! No thread outlives its loop, so forking and unloading the library are safe between calls. The
//! caller works too, and does everything if no thread can be started. How work is cut into items
//! never depends on the number of threads, which keeps results identical.

use super::{Context, environment};
use crate::Result;
use std::mem::MaybeUninit;
use std::sync::{Mutex, PoisonError};
use std::thread;

/// The estimated cost of a whole loop, in nanoseconds.
#[derive(Clone, Copy)]
pub enum Work {
    Hardware(f64),
    /// Work that allocates through GMP.
    Multiprecision(f64),
}

/// Starting a thread costs about a third of this.
const NANOSECONDS_PER_WORKER: f64 = 120e3;

impl Context<'_> {
    fn workers(&self, work: Work) -> usize {
        let (Work::Hardware(nanoseconds) | Work::Multiprecision(nanoseconds)) = work;
        let useful = (nanoseconds / NANOSECONDS_PER_WORKER) as usize;
        if useful < 2 || self.options.threads == 1 {
            return 1;
        }
        if matches!(work, Work::Multiprecision(_)) && !environment::multiprecision_is_thread_safe() {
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
            return items.map(|item| self.check().and_then(|()| task(&mut scratch, item))).collect();
        }
        let queue = Mutex::new(Some(items.enumerate()));
        let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
        let drain = || -> Result<Vec<(usize, T)>> {
            let mut scratch = scratch();
            std::iter::from_fn(|| lock().as_mut()?.next())
                .map(|(index, item)| Ok((index, self.check().and_then(|()| task(&mut scratch, item))?)))
                .collect::<Result<_>>()
                .inspect_err(|_| *lock() = None)
        };
        let helper = || environment::guarded(drain);
        let shares: Vec<_> = thread::scope(|scope| {
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, helper).ok();
            let helpers: Vec<_> = (1..workers).map_while(spawn).collect();
            let own = drain();
            let joined =
                helpers.into_iter().map(|h| h.join().unwrap_or_else(|p| std::panic::resume_unwind(p)));
            std::iter::once(own).chain(joined).collect()
        });
        let mut results = Vec::new();
        for share in shares {
            results.append(&mut share?);
        }
        results.sort_by_key(|&(index, _)| index);
        Ok(results.into_iter().map(|(_, result)| result).collect())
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
        let (spare, per_page) = (buffer.spare_capacity_mut(), 4096 / size_of::<T>());
        let count = count.min(spare.len());
        if count > 512 * per_page {
            self.map(
                Work::Hardware(1e3 * (count / per_page) as f64),
                spare[..count].chunks_mut(512 * per_page),
                |run| {
                    run.iter_mut().step_by(per_page).for_each(|item| *item = MaybeUninit::zeroed());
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
        let batches = self.map(work, (0..len).step_by(batch), |start| {
            Ok((start..len.min(start + batch)).map(&task).collect::<Vec<T>>())
        })?;
        Ok(concatenate(batches))
    }
}

/// Joins the parts with a single allocation.
pub fn concatenate<T>(parts: Vec<Vec<T>>) -> Vec<T> {
    let mut all = Vec::with_capacity(parts.iter().map(Vec::len).sum());
    super::memory::prefer_huge_pages(&mut all);
    parts.into_iter().for_each(|mut part| all.append(&mut part));
    all
}
