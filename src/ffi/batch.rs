//! Many small polynomials in one call.

use super::boundary::{array, entry, hcroots_complex, null};
use super::options::{hcroots_options, or_default};
use super::status::hcroots_status;
use crate::BatchOutput;
use num_complex::Complex64;

/// With `statuses`, invalid rows are passed over.
unsafe fn batch<T: Copy + Sync + Into<Complex64>>(
    coeffs: *const T,
    (len, count): (usize, usize),
    options: *const hcroots_options,
    (centers, radii, degrees): (*mut hcroots_complex, *mut f64, *mut usize),
    statuses: Option<*mut hcroots_status>,
) -> hcroots_status {
    /// Zeroes an output array, so that it can be a slice.
    unsafe fn cleared<'a, U>(pointer: *mut U, len: usize) -> &'a mut [U] {
        if len == 0 {
            return &mut [];
        }
        pointer.write_bytes(0, len);
        std::slice::from_raw_parts_mut(pointer, len)
    }
    entry(|| {
        let coeffs = array(coeffs, len.saturating_mul(count), "coeffs")?;
        let slots = len.saturating_sub(1).saturating_mul(count);
        let outputs = [
            ("centers", centers.is_null()),
            ("radii", radii.is_null()),
            ("degrees", degrees.is_null()),
            ("statuses", statuses.is_some_and(<*mut _>::is_null)),
        ];
        if let Some((name, _)) = outputs.into_iter().find(|output| output.1 && count > 0) {
            return Err(null(name));
        }
        let output = BatchOutput {
            centers: cleared(centers.cast(), slots),
            radii: cleared(radii, slots),
            degrees: cleared(degrees, count),
        };
        let options = &or_default(options).options;
        let Some(statuses) = statuses else {
            return Ok(crate::solve_batch(coeffs, len, options, output)?);
        };
        let invalid = crate::solve_batch_with_statuses(coeffs, len, options, output)?;
        // Zero is HCROOTS_OK.
        let statuses = cleared(statuses, count);
        for (row, kind) in invalid {
            statuses[row] = kind.into();
        }
        Ok(())
    })
}

/// Solves `count` consecutive polynomials of `len` coefficients each, in parallel, with no
/// allocation for those that doubles can settle.
///
/// Polynomial k has the len - 1 slots from k (len - 1) on in `centers` and `radii`, and fills
/// degrees[k] of them, as hcroots_roots_copy would but with a multiple root repeated. So the radii
/// show about 53 bits, however many are asked for. With a region
/// those are its roots there; a real interval is as quick as the whole plane. A failure
/// names the polynomial and, unlike other calls, leaves the outputs partly written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_solve_batch_real(
    coeffs: *const f64,
    len: usize,
    count: usize,
    options: *const hcroots_options,
    centers: *mut hcroots_complex,
    radii: *mut f64,
    degrees: *mut usize,
) -> hcroots_status {
    batch(
        coeffs,
        (len, count),
        options,
        (centers, radii, degrees),
        None,
    )
}

/// hcroots_solve_batch_real for complex coefficients.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_solve_batch_complex(
    coeffs: *const hcroots_complex,
    len: usize,
    count: usize,
    options: *const hcroots_options,
    centers: *mut hcroots_complex,
    radii: *mut f64,
    degrees: *mut usize,
) -> hcroots_status {
    batch(
        coeffs.cast::<Complex64>(),
        (len, count),
        options,
        (centers, radii, degrees),
        None,
    )
}

/// hcroots_solve_batch_real, but an invalid polynomial does not fail the call.
///
/// statuses[k] becomes HCROOTS_OK, or else HCROOTS_ZERO_POLYNOMIAL, HCROOTS_NOT_FINITE or HCROOTS_OVERFLOW,
/// and then degrees[k] is 0. Every slot that holds no root becomes NaN. A limit or a cancel still
/// fails the call, and leaves `statuses` untouched.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_solve_batch_real_with_statuses(
    coeffs: *const f64,
    len: usize,
    count: usize,
    options: *const hcroots_options,
    centers: *mut hcroots_complex,
    radii: *mut f64,
    degrees: *mut usize,
    statuses: *mut hcroots_status,
) -> hcroots_status {
    batch(
        coeffs,
        (len, count),
        options,
        (centers, radii, degrees),
        Some(statuses),
    )
}

/// hcroots_solve_batch_real_with_statuses for complex coefficients.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_solve_batch_complex_with_statuses(
    coeffs: *const hcroots_complex,
    len: usize,
    count: usize,
    options: *const hcroots_options,
    centers: *mut hcroots_complex,
    radii: *mut f64,
    degrees: *mut usize,
    statuses: *mut hcroots_status,
) -> hcroots_status {
    batch(
        coeffs.cast::<Complex64>(),
        (len, count),
        options,
        (centers, radii, degrees),
        Some(statuses),
    )
}
