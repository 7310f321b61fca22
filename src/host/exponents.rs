//! MPFR's exponents, where a `long` has only 32 bits.
//!
//! Every bound assumes that no number in MPFR overflows or underflows. With 64 bits the limits on input ensure that. With
//! 32 the range ends at `2^(±2^30)`, which a high power of a large root can pass. So there, MPFR's flags are tested
//! whenever a number is turned into a size, and at the end of every guarded call. If one is set, the work unwinds. That
//! also keeps whatever was being computed out of every cache.

use crate::{Error, ErrorKind};
use gmp_mpfr_sys::mpfr;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

const IS_NARROW: bool = size_of::<mpfr::exp_t>() < size_of::<i64>();
/// MPFR's flags for underflow and overflow.
const OUT_OF_RANGE: mpfr::flags_t = 1 | 2;

thread_local! {
    /// Whether the flags of this thread are ours, and not the host's.
    static IS_WATCHED: Cell<bool> = const { Cell::new(false) };
}

/// What the work unwinds with.
struct LeftRange;

/// An exponent from MPFR.
#[allow(clippy::useless_conversion, reason = "its type depends on the system")]
pub fn widened(exponent: mpfr::exp_t) -> i64 {
    exponent.into()
}

/// A shift for MPFR. One that is cut short still takes any number but zero out of range.
pub fn narrowed(shift: i64) -> mpfr::exp_t {
    shift.clamp(-widened(mpfr::exp_t::MAX), widened(mpfr::exp_t::MAX)) as mpfr::exp_t
}

/// Unwinds if a number has left the range.
#[inline]
pub fn check() {
    // SAFETY: reads only thread-local state.
    if IS_NARROW && IS_WATCHED.get() && unsafe { mpfr::flags_test(OUT_OF_RANGE) } != 0 {
        panic::resume_unwind(Box::new(LeftRange));
    }
}

/// Runs `work` from clear flags, which the caller must restore.
pub(super) fn watched<T>(work: impl FnOnce() -> T) -> T {
    if !IS_NARROW {
        return work();
    }
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            IS_WATCHED.set(self.0);
        }
    }
    check();
    let _restore = Restore(IS_WATCHED.replace(true));
    // SAFETY: writes only thread-local state.
    unsafe { mpfr::flags_clear(OUT_OF_RANGE) };
    let result = work();
    check();
    result
}

/// Turns that unwinding into an error.
pub fn caught<T, E: From<Error>>(work: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    if !IS_NARROW {
        return work();
    }
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        match payload.is::<LeftRange>() {
        true => Err(Error::new(
            ErrorKind::Overflow,
            "the work needs a number beyond 2^(±2^30), where MPFR's exponents end on this system",
        )
        .into()),
        false => panic::resume_unwind(payload),
    }
    })
}
