//! Solving, and the roots handle.

use super::boundary::{
    Out, Outcome, check_capacity, entry, given, hcroots_complex, invalid, release,
};
use super::options::{hcroots_options, or_default};
use super::poly::hcroots_poly;
use super::status::{c_string, hcroots_status};
use crate::formats::DecimalBall;
use crate::host::guarded;
use crate::{Disk, Options, Reality, Roots};
use std::ffi::{CString, c_char, c_int};

/// Proved disks, sorted by real part and then imaginary part. Immutable, so threads may share it.
pub struct hcroots_roots(pub(super) Roots);

impl hcroots_roots {
    pub(super) fn disk(&self, index: usize) -> Outcome<&Disk> {
        let disks = self.0.disks();
        disks.get(index).ok_or_else(|| {
            invalid(format!(
                "there is no disk {index}; there are {}",
                disks.len()
            ))
        })
    }
}

/// What is proved about a root. A root with neither of the first two flags has a disk at the real
/// axis, which happens only with complex coefficients or with error bars.
#[repr(C)]
pub enum hcroots_root_flag {
    HCROOTS_ROOT_REAL = 1,
    HCROOTS_ROOT_NOT_REAL = 2,
    /// It lies exactly on the border of the region that was asked for.
    HCROOTS_ROOT_ON_BORDER = 4,
    /// Error bars leave open whether the roots of the disk are in the region.
    HCROOTS_ROOT_UNDECIDED = 8,
    /// Error bars keep the disk wider than asked.
    HCROOTS_ROOT_LIMITED = 16,
}

/// Hands out the roots, or what a stopped call had proved.
unsafe fn deliver(
    out: *mut *mut hcroots_roots,
    solve: impl FnOnce() -> Outcome<crate::Result<Roots>>,
) -> hcroots_status {
    entry(|| {
        let out = Out::required(out, "out")?;
        let handle = |roots: Roots| Box::into_raw(Box::new(hcroots_roots(roots)));
        match solve()? {
            Ok(roots) => out.set(handle(roots)),
            Err(mut error) => {
                out.fill(error.take_proved().map(handle));
                return Err(error.into());
            }
        }
        Ok(())
    })
}

/// Finds every root in the region, each in its own proved disk.
///
/// After a stop (HCROOTS_TIME_LIMIT, _PRECISION_LIMIT, _MEMORY_LIMIT, _CANCELLED, _UNENCLOSED or
/// _CALLBACK_FAILED), *out is
/// set too and must be freed. Each of its disks holds exactly its count of roots, but some roots
/// may have no disk, and disks may be wider than asked.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_solve(
    poly: *const hcroots_poly,
    options: *const hcroots_options,
    out: *mut *mut hcroots_roots,
) -> hcroots_status {
    deliver(out, || {
        Ok(crate::solve(
            &given(poly, "poly")?.0,
            &or_default(options).options,
        ))
    })
}

/// The same roots to the bits of `options`, from where these disks left off. Stops as hcroots_solve does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_roots_refine(
    roots: *const hcroots_roots,
    options: *const hcroots_options,
    out: *mut *mut hcroots_roots,
) -> hcroots_status {
    deliver(out, || {
        Ok(given(roots, "roots")?
            .0
            .refine(&or_default(options).options))
    })
}

/// Counts, with multiplicity, the roots inside the region and those exactly on its border, which
/// may be NULL. It refines no further than that takes. It fails if error bars leave a root undecided.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_count(
    poly: *const hcroots_poly,
    options: *const hcroots_options,
    inside: *mut usize,
    on_border: *mut usize,
) -> hcroots_status {
    hcroots_count_with_undecided(poly, options, inside, on_border, std::ptr::null_mut())
}

/// The same, and the roots that error bars leave on either side. Those are a failure if `undecided` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_count_with_undecided(
    poly: *const hcroots_poly,
    options: *const hcroots_options,
    inside: *mut usize,
    on_border: *mut usize,
    undecided: *mut usize,
) -> hcroots_status {
    entry(|| {
        let poly = given(poly, "poly")?;
        let inside = Out::required(inside, "inside")?;
        let roots = crate::solve(
            &poly.0,
            &Options {
                bits: 0,
                ..or_default(options).options.clone()
            },
        )?;
        if undecided.is_null() && roots.count_undecided() > 0 {
            return Err(invalid(
                "the error bars leave roots undecided; hcroots_count_with_undecided counts those too",
            ));
        }
        inside.set(roots.count() - roots.count_on_border() - roots.count_undecided());
        Out::optional(on_border).set(roots.count_on_border());
        Out::optional(undecided).set(roots.count_undecided());
        Ok(())
    })
}

/// The number of disks. 0 for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_roots_len(roots: *const hcroots_roots) -> usize {
    roots.as_ref().map_or(0, |roots| roots.0.disks().len())
}

/// 1 if the solve ran to its end, and 0 if it was stopped.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_roots_is_complete(roots: *const hcroots_roots) -> c_int {
    roots
        .as_ref()
        .is_some_and(|roots| roots.0.is_complete())
        .into()
}

/// Copies the disks as doubles, with their multiplicities. Any of the three arrays may be NULL.
/// Radii are widened for the rounding, so the copies still enclose their roots, though they may
/// overlap. A root too large for a double is HCROOTS_OVERFLOW.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_roots_copy(
    roots: *const hcroots_roots,
    centers: *mut hcroots_complex,
    radii: *mut f64,
    counts: *mut usize,
    capacity: usize,
) -> hcroots_status {
    entry(|| {
        let roots = &given(roots, "roots")?.0;
        check_capacity(capacity, roots.disks().len())?;
        if !centers.is_null() || !radii.is_null() {
            let (centers, radii) = (Out::optional(centers), Out::optional(radii));
            roots.each_in_doubles(|index, center, radius| {
                centers.put(index, center.into());
                radii.put(index, radius);
            })?;
        }
        Out::optional(counts).fill(roots.disks().iter().map(Disk::count));
        Ok(())
    })
}

/// Copies a combination of hcroots_root_flag for each disk.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_roots_copy_flags(
    roots: *const hcroots_roots,
    flags: *mut u32,
    capacity: usize,
) -> hcroots_status {
    use hcroots_root_flag::*;
    let of = |disk: &Disk| {
        let reality = match disk.proved_reality() {
            Reality::Real => HCROOTS_ROOT_REAL as u32,
            Reality::NotReal => HCROOTS_ROOT_NOT_REAL as u32,
            Reality::Unknown => 0,
        };
        let others = [
            (disk.is_on_border(), HCROOTS_ROOT_ON_BORDER),
            (disk.is_undecided(), HCROOTS_ROOT_UNDECIDED),
            (disk.is_limited_by_errors(), HCROOTS_ROOT_LIMITED),
        ];
        others.into_iter().fold(reality, |flags, (holds, flag)| {
            flags | if holds { flag as u32 } else { 0 }
        })
    };
    entry(|| {
        let disks = given(roots, "roots")?.0.disks();
        check_capacity(capacity, disks.len())?;
        if !disks.is_empty() {
            let flags = Out::required(flags, "flags")?;
            guarded(|| flags.fill(disks.iter().map(of)));
        }
        Ok(())
    })
}

/// One disk as decimals, for which the promise holds exactly as printed. Any output may be NULL.
/// Free each with hcroots_string_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_roots_get_strings(
    roots: *const hcroots_roots,
    index: usize,
    re: *mut *mut c_char,
    im: *mut *mut c_char,
    radius: *mut *mut c_char,
) -> hcroots_status {
    entry(|| {
        let ball = DecimalBall::of_disk(given(roots, "roots")?.disk(index)?);
        for (out, number) in [(re, ball.re), (im, ball.im), (radius, ball.radius)] {
            Out::optional(out).fill(std::iter::once_with(|| c_string(number).into_raw()));
        }
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_string_free(string: *mut c_char) {
    if !string.is_null() {
        drop(CString::from_raw(string));
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_roots_free(roots: *mut hcroots_roots) {
    release(roots);
}
