//! Reports to the caller's callback, and its answer.

use crate::host::{Environment, this_thread};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub(super) const REPORT_INTERVAL: Duration = Duration::from_millis(10);

/// What a long call is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Looking for roots in hardware floats.
    Searching,
    /// Separating, in higher precision, the roots that are left.
    Separating,
    /// Shrinking isolated disks to the goal.
    Refining,
    /// Evaluating at points.
    Evaluating,
}

/// A report to the progress callback.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The current stage. Stages can repeat.
    pub stage: Stage,
    /// An estimate of how much of the stage is done, from 0 to 1.
    pub fraction: f64,
}

pub type Callback<'a> = &'a (dyn Fn(Progress) -> bool + Send + Sync);

pub(super) struct Reporter<'a> {
    callback: Callback<'a>,
    caller: usize,
    host: Environment,
    cancelled: AtomicBool,
    state: Mutex<(Progress, Option<Instant>)>,
}

impl<'a> Reporter<'a> {
    /// Must be made on the calling thread, in the caller's numeric environment.
    pub fn new(callback: Callback<'a>) -> Self {
        let state = Mutex::new((
            Progress {
                stage: Stage::Searching,
                fraction: 0.0,
            },
            None,
        ));
        Self {
            callback,
            caller: this_thread(),
            host: Environment::current(),
            cancelled: false.into(),
            state,
        }
    }

    fn state(&self) -> MutexGuard<'_, (Progress, Option<Instant>)> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn set(&self, progress: Progress) {
        self.state().0 = progress;
    }

    /// Reports, if that is due, and says whether the caller has cancelled.
    pub fn is_cancelled(&self) -> bool {
        if !self.cancelled.load(Relaxed)
            && let Some(progress) = self.due()
            && !self.host.run(|| (self.callback)(progress))
        {
            self.cancelled.store(true, Relaxed);
        }
        self.cancelled.load(Relaxed)
    }

    /// The report to make now, if this is the calling thread and the last one is old enough.
    fn due(&self) -> Option<Progress> {
        if this_thread() != self.caller {
            return None;
        }
        let (progress, last) = &mut *self.state();
        let due = last.is_none_or(|last| last.elapsed() >= REPORT_INTERVAL);
        due.then(|| {
            *last = Some(Instant::now());
            *progress
        })
    }
}
