//! Names that are never used twice.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Tells one polynomial from another, so that what is proved of one cannot be claimed of the other.
/// The proofs also use it to tell their own work apart, such as two covers of one polynomial.
///
/// It is a serial number. An address would not do: a slice shares one with its prefixes, a buffer with
/// whatever it held before, and a value that was freed with the next that is allocated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Identity(u64);

impl Identity {
    /// An identity that nothing else in this process has or will have. The counter would take centuries to wrap.
    #[inline]
    pub fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Relaxed))
    }
}
