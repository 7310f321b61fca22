//! Condition numbers and the geometric lower bound.

use super::approx::hcroots_cell;
use super::boundary::{Out, Outcome, check_capacity, complex_array, entry, given, hcroots_complex};
use super::options::{hcroots_options, or_default};
use super::roots::hcroots_roots;
use super::status::hcroots_status;
use crate::{Condition, LowerBound};
use std::ffi::c_int;

/// Base-2 logarithms of condition numbers, in the 1-norm and the 2-norm, to about three decimal
/// places. A multiple root has infinite ones; the root 0 has NaN as its relative ones.
#[repr(C)]
pub struct hcroots_condition {
    pub absolute_1: f64,
    pub absolute_2: f64,
    pub relative_1: f64,
    pub relative_2: f64,
}

/// Lower bounds on log2 of the relative condition number, from the places of the roots alone.
#[repr(C)]
pub struct hcroots_lower_bound {
    /// Theorem 4 of the paper, for m = crowd.
    pub log2_bound: f64,
    /// The most nonzero roots in one disk of the covering.
    pub crowd: usize,
    /// That disk; all zero if there is no nonzero root.
    pub cell: hcroots_cell,
    /// 1 if the disk holds the reciprocals of those roots.
    pub inverted: c_int,
    /// The number of nonzero roots of modulus below 1/2 or above 2.
    pub far_roots: usize,
    /// The corollary for that number.
    pub log2_far_bound: f64,
}

/// The condition of the root in each disk, and the worst of each number. Either output may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_roots_condition(
    roots: *const hcroots_roots,
    options: *const hcroots_options,
    per_root: *mut hcroots_condition,
    capacity: usize,
    worst: *mut hcroots_condition,
) -> hcroots_status {
    let convert = |Condition {
                       absolute_1,
                       absolute_2,
                       relative_1,
                       relative_2,
                   }| hcroots_condition {
        absolute_1,
        absolute_2,
        relative_1,
        relative_2,
    };
    entry(|| {
        let roots = &given(roots, "roots")?.0;
        check_capacity(
            capacity,
            if per_root.is_null() {
                0
            } else {
                roots.disks().len()
            },
        )?;
        let conditions = crate::condition(roots, &or_default(options).options)?;
        Out::optional(worst).set(convert(Condition::worst(&conditions)));
        Out::optional(per_root).fill(conditions.into_iter().map(convert));
        Ok(())
    })
}

unsafe fn deliver(
    out: *mut hcroots_lower_bound,
    compute: impl FnOnce() -> Outcome<LowerBound>,
) -> hcroots_status {
    entry(|| {
        let out = Out::required(out, "out")?;
        let LowerBound {
            log2_bound,
            crowd,
            cell,
            inverted,
            far_roots,
            log2_far_bound,
        } = compute()?;
        let cell = cell.as_ref().map(hcroots_cell::from).unwrap_or_default();
        out.set(hcroots_lower_bound {
            log2_bound,
            crowd,
            cell,
            inverted: inverted.into(),
            far_roots,
            log2_far_bound,
        });
        Ok(())
    })
}

/// The lower bound for the result of a full solve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_roots_lower_bound(
    roots: *const hcroots_roots,
    out: *mut hcroots_lower_bound,
) -> hcroots_status {
    deliver(out, || Ok(LowerBound::of_roots(&given(roots, "roots")?.0)))
}

/// The lower bound for a bare list of all the roots, a multiple one repeated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_points_lower_bound(
    roots: *const hcroots_complex,
    len: usize,
    out: *mut hcroots_lower_bound,
) -> hcroots_status {
    deliver(out, || {
        Ok(LowerBound::of_points(complex_array(roots, len, "roots")?)?)
    })
}
