//! What one call runs under: its threads, its limits and its progress.

mod parallel;
mod progress;
mod route;

pub use parallel::{Work, concatenate};
pub use progress::{Progress, Stage};
pub use route::{Method, Route};

use crate::arithmetic::{Backend, Instructions};
use crate::host::{exponents, guarded, memory};
use crate::{Error, ErrorKind, Result};
use progress::{Callback, Reporter};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

const UNNOTICED: Duration = Duration::from_millis(100);

/// The part of the caller's options that bounds the work.
#[derive(Clone, Copy)]
pub struct Resources<'a> {
    pub threads: u32,
    pub instructions: Instructions,
    pub time_limit: Option<Duration>,
    pub precision_limit: u32,
    pub memory_limit: Option<u64>,
    pub progress: Option<Callback<'a>>,
    pub route: Option<&'a Route>,
}

/// Shared by everything that works on one public call.
pub struct Context<'a> {
    pub resources: Resources<'a>,
    pub backend: Backend,
    deadline: Option<Instant>,
    reporter: Option<&'a Reporter<'a>>,
    threads: OnceLock<usize>,
    memory: OnceLock<u64>,
}

impl Context<'_> {
    /// Runs one public call.
    pub fn call<'a, T>(
        resources: impl Into<Resources<'a>>,
        work: impl FnOnce(&Context) -> Result<T>,
    ) -> Result<T> {
        exponents::caught(|| Self::run(resources, work))
    }

    /// Runs `work` in the standard numeric environment.
    pub fn run<'a, T>(resources: impl Into<Resources<'a>>, work: impl FnOnce(&Context) -> T) -> T {
        let resources = resources.into();
        let reporter = resources.progress.map(Reporter::new);
        let context = Context {
            resources,
            backend: Backend::new(resources.instructions),
            deadline: resources
                .time_limit
                .and_then(|limit| Instant::now().checked_add(limit)),
            reporter: reporter.as_ref(),
            threads: OnceLock::new(),
            memory: OnceLock::new(),
        };
        guarded(|| work(&context))
    }

    /// Runs a call that makes a polynomial, and hands it the check of the time limit and the callback. Making one
    /// that takes no noticeable time never fails for those, so options for a short solve can be used for both.
    pub fn build<'a, T>(
        resources: impl Into<Resources<'a>>,
        work: impl FnOnce(&dyn Fn() -> Result<()>) -> Result<T>,
    ) -> Result<T> {
        Self::call(resources, |context| {
            let can_stop = context.deadline.is_some() || context.reporter.is_some();
            let start = Instant::now();
            work(&|| {
                if can_stop && start.elapsed() > UNNOTICED {
                    context.check()
                } else {
                    Ok(())
                }
            })
        })
    }

    /// Runs `work` with the same limits on this thread alone, as one item of a parallel loop.
    pub fn serial<T>(&self, work: impl FnOnce(&Self) -> T) -> T {
        work(&Self {
            threads: 1.into(),
            memory: self.memory.clone(),
            ..*self
        })
    }

    /// Runs `work` with a precision limit that is at most this.
    pub fn with_precision_limit<T>(&self, bits: u32, work: impl FnOnce(&Self) -> T) -> T {
        let resources = Resources {
            precision_limit: bits.min(self.resources.precision_limit),
            ..self.resources
        };
        work(&Self {
            resources,
            threads: self.threads.clone(),
            memory: self.memory.clone(),
            ..*self
        })
    }

    fn threads(&self) -> usize {
        *self.threads.get_or_init(|| match self.resources.threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads.min(1024) as usize,
        })
    }

    /// Fails once time has run out or the caller has cancelled.
    pub fn check(&self) -> Result<()> {
        exponents::check();
        if self.reporter.is_some_and(Reporter::is_cancelled) {
            return Err(Error::new(ErrorKind::Cancelled, "the work was cancelled"));
        }
        if self
            .deadline
            .is_some_and(|deadline| Instant::now() >= deadline)
        {
            return Err(Error::new(ErrorKind::TimeLimit, "the time limit ran out"));
        }
        Ok(())
    }

    /// Notes that a solve starts on a method, if anyone follows its route.
    #[inline]
    pub fn record(&self, method: Method) {
        if let Some(route) = self.resources.route {
            route.record(method);
        }
    }

    pub fn forbids_heuristics(&self) -> bool {
        self.resources
            .route
            .is_some_and(|route| route.forbids_heuristics)
    }

    /// Sets what the next report will say.
    pub fn progress(&self, stage: Stage, fraction: f64) {
        if let Some(reporter) = self.reporter {
            reporter.set(Progress {
                stage,
                fraction: fraction.clamp(0.0, 1.0),
            });
        }
    }

    /// Fails if a step that holds `bytes` at once is over budget. GMP and Rust abort when an
    /// allocation fails, so every large step asks first.
    pub fn check_memory(&self, bytes: f64) -> Result<()> {
        let budget = match self.resources.memory_limit {
            Some(limit) => limit,
            None if bytes < 16e6 => return Ok(()),
            None => *self.memory.get_or_init(memory::default_budget),
        };
        if bytes <= budget as f64 {
            return Ok(());
        }
        let message =
            format!("the work needs about {bytes:.0} bytes, past the memory limit of {budget}");
        Err(Error::new(ErrorKind::MemoryLimit, message))
    }

    /// Rounds `bits` up to a working precision, or fails if that is past the limit.
    pub fn check_precision(&self, bits: f64) -> Result<u32> {
        let limit = self.resources.precision_limit.min(1 << 30);
        if bits <= f64::from(limit) {
            return Ok(bits.ceil().max(1.0) as u32);
        }
        let message =
            format!("the work needs about {bits:.0} bits, past the precision limit of {limit}");
        Err(Error::new(ErrorKind::PrecisionLimit, message))
    }
}
