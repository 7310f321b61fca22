//! What one call runs under: its threads, its limits, its progress and the host's numeric state.

mod environment;
pub mod memory;
mod parallel;

pub use environment::{guarded, guarded_doubles};
pub use parallel::{Work, concatenate};

use crate::arithmetic::Backend;
use crate::{Error, ErrorKind, Options, Progress, Result, Stage};
use environment::Environment;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

const REPORT_INTERVAL: Duration = Duration::from_millis(10);

/// Shared by everything that works on one public call.
pub struct Context<'a> {
    pub options: &'a Options,
    pub backend: Backend,
    deadline: Option<Instant>,
    reporter: Option<Reporter>,
    threads: OnceLock<usize>,
    memory: OnceLock<u64>,
}

struct Reporter {
    caller: libc::pthread_t,
    host: Environment,
    cancelled: AtomicBool,
    state: Mutex<(Progress, Option<Instant>)>,
}

impl Reporter {
    fn state(&self) -> MutexGuard<'_, (Progress, Option<Instant>)> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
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

fn this_thread() -> libc::pthread_t {
    // SAFETY: always succeeds and has no effect.
    unsafe { libc::pthread_self() }
}

impl<'a> Context<'a> {
    /// Runs one public call in the standard numeric environment.
    pub fn run<T>(options: &'a Options, work: impl FnOnce(&Self) -> T) -> T {
        let reporter = options.progress.as_ref().map(|_| Reporter {
            caller: this_thread(),
            host: Environment::current(),
            cancelled: AtomicBool::new(false),
            state: Mutex::new((Progress { stage: Stage::Searching, fraction: 0.0 }, None)),
        });
        let context = Self {
            options,
            backend: Backend::new(options.simd),
            deadline: options.time_limit.and_then(|limit| Instant::now().checked_add(limit)),
            reporter,
            threads: OnceLock::new(),
            memory: OnceLock::new(),
        };
        guarded(|| work(&context))
    }

    /// Runs `work` with the same limits on this thread alone, as one item of a parallel loop.
    pub fn serial<T>(&self, work: impl FnOnce(&Self) -> T) -> T {
        let (options, backend, deadline) = (self.options, self.backend, self.deadline);
        work(&Self {
            options,
            backend,
            deadline,
            reporter: None,
            threads: 1.into(),
            memory: self.memory.clone(),
        })
    }

    fn threads(&self) -> usize {
        *self.threads.get_or_init(|| match self.options.threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads.min(1024) as usize,
        })
    }

    /// Fails once time has run out or the caller has cancelled.
    pub fn check(&self) -> Result<()> {
        if let (Some(reporter), Some(callback)) = (&self.reporter, &self.options.progress) {
            if !reporter.cancelled.load(Relaxed)
                && let Some(progress) = reporter.due()
                && !reporter.host.run(|| callback(progress))
            {
                reporter.cancelled.store(true, Relaxed);
            }
            if reporter.cancelled.load(Relaxed) {
                return Err(Error::new(ErrorKind::Cancelled, "the work was cancelled"));
            }
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Error::new(ErrorKind::TimeLimit, "the time limit ran out"));
        }
        Ok(())
    }

    /// Sets what the next report will say.
    pub fn progress(&self, stage: Stage, fraction: f64) {
        if let Some(reporter) = &self.reporter {
            reporter.state().0 = Progress { stage, fraction: fraction.clamp(0.0, 1.0) };
        }
    }

    /// Fails if a step that holds `bytes` at once is over budget. GMP and Rust abort when an
    /// allocation fails, so every large step asks first.
    pub fn check_memory(&self, bytes: f64) -> Result<()> {
        let budget = match self.options.memory_limit {
            Some(limit) => limit,
            None if bytes < 16e6 => return Ok(()),
            None => *self.memory.get_or_init(memory::default_budget),
        };
        if bytes <= budget as f64 {
            return Ok(());
        }
        let message = format!("the work needs about {bytes:.0} bytes, past the memory limit of {budget}");
        Err(Error::new(ErrorKind::MemoryLimit, message))
    }

    /// Rounds `bits` up to a working precision, or fails if that is past the limit.
    pub fn check_precision(&self, bits: f64) -> Result<u32> {
        let limit = self.options.precision_limit.min(1 << 30);
        if bits <= f64::from(limit) {
            return Ok(bits.ceil().max(1.0) as u32);
        }
        let message = format!("the work needs about {bits:.0} bits, past the precision limit of {limit}");
        Err(Error::new(ErrorKind::PrecisionLimit, message))
    }
}
