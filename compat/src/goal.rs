//! MPSolve's goal and output precision, and how a disk stands against them.

use hcroots::rug::{Float, float::Round};
use hcroots::{BigComplex, Disk, ErrorKind, Options, Polynomial, Region, Roots};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// MPSolve's default output precision.
const DEFAULT_BITS: u32 = 44;

/// What MPSolve's goal and output precision ask of hcroots.
#[derive(Clone, Copy)]
pub struct Goal {
    pub approximate: bool,
    pub bits: u32,
    pub threads: u32,
}

impl Goal {
    pub fn from_environment() -> Self {
        let threads = std::env::var("MPS_JOBS")
            .ok()
            .and_then(|jobs| jobs.parse().ok())
            .unwrap_or(0);
        Self {
            approximate: false,
            bits: DEFAULT_BITS,
            threads,
        }
    }

    /// Isolating may stop early, but callers count on good doubles, so it goes as far as is cheap.
    /// As in MPSolve, multiple roots always get the output precision. Only the roots that are wanted get it.
    pub fn solve(
        self,
        f: &Polynomial,
        region: Region,
        abort: Option<Arc<AtomicBool>>,
        is_wanted: Option<&dyn Fn(&Disk) -> bool>,
    ) -> hcroots::Result<Roots> {
        let mut options = Options::default();
        let full = self.bits.saturating_add(1);
        let is_direct = self.approximate && is_wanted.is_none();
        options.bits = if is_direct { full } else { options.bits };
        (options.threads, options.region) = (self.threads, region);
        options.progress = abort.map(|abort| Arc::new(move |_| !abort.load(Relaxed)) as _);
        let roots = match hcroots::solve(f, &options) {
            // A callback in doubles may isolate every root and yet fall short of those bits.
            Err(mut error) if error.kind() == ErrorKind::Callback && !is_direct => error
                .take_proved()
                .filter(|roots| roots.count() == f.degree())
                .ok_or(error)?,
            outcome => outcome?,
        };
        if is_direct || !self.approximate && roots.count() == roots.disks().len() {
            return Ok(roots);
        }
        options.bits = full;
        roots.refine_where(&options, |disk| {
            is_wanted.is_none_or(|is_wanted| is_wanted(disk))
        })
    }
}

/// Values of `mps_root_status`.
#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Clustered = 1,
    Isolated = 2,
    Approximated = 3,
    ApproximatedInCluster = 4,
}

impl Status {
    pub fn of(disk: &Disk, bits: u32) -> Self {
        let BigComplex { re, im } = disk.center();
        let modulus = Float::with_val_round(60, re.hypot_ref(&im), Round::Down).0;
        match disk.radius() << bits.min(1 << 29) <= modulus {
            true if disk.count() > 1 => Self::ApproximatedInCluster,
            true => Self::Approximated,
            false => Self::Isolated,
        }
    }
}
