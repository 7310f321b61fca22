//! Polynomials by callback.

use super::boundary::{
    Failure, complex_array, construct, given, hcroots_complex, invalid, null, text,
};
use super::options::exact;
use super::poly::hcroots_poly;
use super::status::hcroots_status;
use crate::{Callback, Complex64, EncloseInDoubles, Polynomial};
use std::cell::Cell;
use std::ffi::{c_char, c_int, c_void};
use std::sync::Arc;

/// Writes f(z) and a bound on its error, and returns 0; any other number ends the solve. Both are multiplied by
/// 2^exponent, which is 0 unless it is set. It may call hcroots, and must not unwind.
pub type hcroots_enclose = Option<
    unsafe extern "C" fn(
        data: *mut c_void,
        z: *const hcroots_complex,
        value: *mut hcroots_complex,
        error: *mut f64,
        exponent: *mut i64,
    ) -> c_int,
>;

/// Lets go of the data of a callback.
pub type hcroots_release = Option<unsafe extern "C" fn(data: *mut c_void)>;

/// What is promised of a callback. They combine with `|`.
#[repr(C)]
pub enum hcroots_callback_flag {
    /// Every coefficient is real.
    HCROOTS_CALLBACK_REAL = 1,
    /// It may be called from several threads at once. Without this a solve uses the calling thread alone.
    HCROOTS_CALLBACK_THREAD_SAFE = 2,
}

/// The data of a callback, released with its last user.
pub(super) struct Data(pub *mut c_void, pub hcroots_release);

// SAFETY: only the caller's functions use it, on the threads that the caller allows.
unsafe impl Send for Data {}
// SAFETY: as above.
unsafe impl Sync for Data {}

impl Drop for Data {
    fn drop(&mut self) {
        // SAFETY: the caller gave the function for this.
        self.1.inspect(|release| unsafe { release(self.0) });
    }
}

thread_local!(static CAUSE: Cell<Option<String>> = const { Cell::new(None) });

impl Data {
    pub(super) fn call(&self, enclose: impl FnOnce(*mut c_void) -> c_int) -> Result<(), String> {
        match (enclose(self.0), CAUSE.take()) {
            (0, _) => Ok(()),
            (status, cause) => Err(cause.unwrap_or_else(|| format!("it returned {status}"))),
        }
    }
}

/// A polynomial that `enclose` evaluates, such as a determinant or a recurrence. Its disks are proved only if
/// the bounds, the exact `degree`, the flags and `leading`, its leading coefficient to at least 10 digits, are right.
/// A solve tests the last three against a few values, and stops with no disks if they disagree.
///
/// `starts` is NULL, or has a hint for each root. `data` must last while this polynomial or roots of it do;
/// then, or at once if this fails, `release` is called unless it is NULL. It can be solved, but has no
/// coefficients, so a multiple root ends the solve, as does the root 0 unless value and bound are 0 there.
/// For more bits than doubles give, see hcroots_poly_with_mpfr_callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_from_callback(
    degree: usize,
    leading: hcroots_complex,
    flags: u32,
    starts: *const hcroots_complex,
    enclose: hcroots_enclose,
    data: *mut c_void,
    release: hcroots_release,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    use hcroots_callback_flag::*;
    let data = Data(data, release);
    construct(out, || {
        let in_doubles = in_doubles(enclose, data)?;
        let mut callback = Callback::new(degree, exact(leading)?);
        if flags > 3 {
            return Err(invalid(format!(
                "{flags} is not a set of hcroots_callback_flag"
            )));
        }
        callback.is_real = flags & HCROOTS_CALLBACK_REAL as u32 != 0;
        callback.is_thread_safe = flags & HCROOTS_CALLBACK_THREAD_SAFE as u32 != 0;
        callback.starts =
            complex_array(starts, if starts.is_null() { 0 } else { degree }, "starts")?.to_vec();
        callback.in_doubles = Some(in_doubles);
        Ok(hcroots_poly::from(Polynomial::from_callback(callback)?))
    })
}

/// The polynomial of hcroots_poly_from_callback, with a function that encloses its derivative. The search then takes
/// fewer steps, and the disks get nearly all the bits of the values. `data` and `release` are as there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_with_derivative(
    poly: *const hcroots_poly,
    enclose: hcroots_enclose,
    data: *mut c_void,
    release: hcroots_release,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    let data = Data(data, release);
    construct(out, || {
        let callback = Callback {
            derivative_in_doubles: Some(in_doubles(enclose, data)?),
            ..callback_of(poly)?
        };
        Ok(hcroots_poly::from(Polynomial::from_callback(callback)?))
    })
}

pub(super) unsafe fn callback_of(poly: *const hcroots_poly) -> Result<Callback, Failure> {
    given(poly, "poly")?
        .0
        .callback()
        .cloned()
        .ok_or_else(|| invalid("the polynomial is not a callback"))
}

unsafe fn in_doubles(
    enclose: hcroots_enclose,
    data: Data,
) -> Result<Arc<EncloseInDoubles>, Failure> {
    let enclose = enclose.ok_or_else(|| null("enclose"))?;
    Ok(Arc::new(move |z| {
        let mut value = Complex64::from(f64::NAN).into();
        let mut error = f64::NAN;
        let mut exponent = 0;
        data.call(|data| enclose(data, &z.into(), &mut value, &mut error, &mut exponent))?;
        Ok((Complex64::new(value.re, value.im), error, exponent))
    }))
}

/// For a callback that is about to fail: gives the cause that hcroots_last_error will name. Returns 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_callback_fail(cause: *const c_char) -> c_int {
    CAUSE.set(text(cause, "cause").ok().map(Into::into));
    1
}
