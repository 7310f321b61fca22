//! GMP and MPFR values in and out. cbindgen turns this file into `include/hcroots_gmp.h`.

use super::approx::{at_strings, hcroots_approx, quantity_of};
use super::boundary::{
    Failure, Out, Outcome, array, check_capacity, construct, entry, given, null,
};
use super::callback::{Data, callback_of, hcroots_release};
use super::options::{hcroots_options, or_default};
use super::poly::{hcroots_poly, in_form, numbers};
use super::recurrence::hcroots_rule;
use super::roots::hcroots_roots;
use super::status::hcroots_status;
use crate::arithmetic::{Mag, split};
use crate::host::{exponents::widened, guarded};
use crate::proof::rounding::to_precisions;
use crate::{BigComplex, Callback, EncloseInMpfr, Limits, Number, Polynomial, Value};
use gmp_mpfr_sys::gmp::{mpq_t, mpz_t};
use gmp_mpfr_sys::mpfr::{self, mpfr_t, rnd_t};
use rug::float::Round;
use rug::{Float, Integer};
use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::Arc;

// rug's types are transparent wrappers of GMP's and MPFR's, so references to them can be cast.
unsafe fn integer(raw: &mpz_t) -> Integer {
    (*std::ptr::from_ref(raw).cast::<Integer>()).clone()
}

unsafe fn float(raw: &mpfr_t) -> &Float {
    &*std::ptr::from_ref(raw).cast()
}

unsafe fn from_parts<T>(
    form: u32,
    (re, im, len): (*const T, *const T, usize),
    options: *const hcroots_options,
    out: *mut *mut hcroots_poly,
    convert: impl Fn(&T, &Limits) -> crate::Result<Number>,
) -> hcroots_status {
    let limits = &or_default(options).limits;
    construct(out, || {
        in_form(
            form,
            numbers("coefficient", re, im, len, |part| {
                Ok(convert(part, limits)?)
            })?,
            limits,
        )
    })
}

/// From `len` consecutive integers in a hcroots_form. `im` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_from_mpz(
    form: u32,
    re: *const mpz_t,
    im: *const mpz_t,
    len: usize,
    options: *const hcroots_options,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    from_parts(form, (re, im, len), options, out, |n, limits| {
        Number::from_binary(integer(n), 0, limits)
    })
}

/// hcroots_poly_from_mpz for fractions, which need not be in lowest terms.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_from_mpq(
    form: u32,
    re: *const mpq_t,
    im: *const mpq_t,
    len: usize,
    options: *const hcroots_options,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    from_parts(form, (re, im, len), options, out, |x, _| {
        Number::from_ratio(integer(&x.num), integer(&x.den))
    })
}

/// hcroots_poly_from_mpz for floats, each taken as exact.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_from_mpfr(
    form: u32,
    re: *const mpfr_t,
    im: *const mpfr_t,
    len: usize,
    options: *const hcroots_options,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    from_parts(form, (re, im, len), options, out, |x, limits| {
        Number::from_float(float(x), limits)
    })
}

/// Writes f(re + i im) and a bound on its error, and returns 0; any other number ends the solve. It should work at the
/// precision of `value_re`, and its bound should shrink as that grows.
pub type hcroots_enclose_mpfr = Option<
    unsafe extern "C" fn(
        data: *mut c_void,
        re: *const mpfr_t,
        im: *const mpfr_t,
        value_re: *mut mpfr_t,
        value_im: *mut mpfr_t,
        error: *mut mpfr_t,
    ) -> c_int,
>;

/// The polynomial of hcroots_poly_from_callback with a function in MPFR too. That one then proves the disks,
/// and the one in doubles only guides the search. `data` and `release` are as there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_with_mpfr_callback(
    poly: *const hcroots_poly,
    enclose: hcroots_enclose_mpfr,
    data: *mut c_void,
    release: hcroots_release,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    let data = Data(data, release);
    construct(out, || {
        let callback = Callback {
            in_mpfr: Some(in_mpfr(enclose, data)?),
            ..callback_of(poly)?
        };
        Ok(hcroots_poly::from(Polynomial::from_callback(callback)?))
    })
}

/// The polynomial of hcroots_poly_with_mpfr_callback, with a function in MPFR that encloses its derivative.
/// `data` and `release` are as there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_with_mpfr_derivative(
    poly: *const hcroots_poly,
    enclose: hcroots_enclose_mpfr,
    data: *mut c_void,
    release: hcroots_release,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    let data = Data(data, release);
    construct(out, || {
        let callback = Callback {
            derivative_in_mpfr: Some(in_mpfr(enclose, data)?),
            ..callback_of(poly)?
        };
        Ok(hcroots_poly::from(Polynomial::from_callback(callback)?))
    })
}

unsafe fn in_mpfr(
    enclose: hcroots_enclose_mpfr,
    data: Data,
) -> Result<Arc<EncloseInMpfr>, Failure> {
    let enclose = enclose.ok_or_else(|| null("enclose"))?;
    Ok(Arc::new(move |z, precision| {
        let [mut re, mut im, mut error] =
            [precision, precision, 53].map(|bits| Float::with_val(bits, f64::NAN));
        data.call(|data| {
            enclose(
                data,
                z.re.as_raw(),
                z.im.as_raw(),
                re.as_raw_mut(),
                im.as_raw_mut(),
                error.as_raw_mut(),
            )
        })?;
        Ok((BigComplex { re, im }, error))
    }))
}

/// Rounds numbers to the precisions of the caller's variables, and writes them only if all fit
/// the caller's exponent range.
struct Export {
    range: std::ops::RangeInclusive<i64>,
    writes: Vec<(*mut mpfr_t, Float)>,
}

impl Export {
    unsafe fn run(fill: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let mut export = Self {
            range: widened(mpfr::get_emin())..=widened(mpfr::get_emax()),
            writes: Vec::new(),
        };
        guarded(|| {
            fill(&mut export)?;
            if export
                .writes
                .iter()
                .any(|(_, x)| !x.is_zero() && !export.range.contains(&split(x).1))
            {
                return Err(Failure(
                    hcroots_status::HCROOTS_OVERFLOW,
                    "a result is outside MPFR's current exponent range".into(),
                ));
            }
            export
                .writes
                .iter()
                .for_each(|(target, x)| _ = mpfr::set(*target, x.as_raw(), rnd_t::RNDN));
            Ok(())
        })
    }

    /// `errors` may be NULL.
    unsafe fn values(
        values: &[Value],
        re: *mut mpfr_t,
        im: *mut mpfr_t,
        errors: *mut mpfr_t,
    ) -> Outcome {
        Self::run(|export| {
            for (i, value) in values.iter().enumerate() {
                let lost = export.center(&value.point().to_big(), re.add(i), im.add(i));
                export.bound(
                    value.bound() + lost,
                    if errors.is_null() {
                        errors
                    } else {
                        errors.add(i)
                    },
                );
            }
            Ok(())
        })
    }

    /// Returns a bound on the rounding.
    unsafe fn center(&mut self, z: &BigComplex, re: *mut mpfr_t, im: *mut mpfr_t) -> Mag {
        let (rounded, lost) = to_precisions(z, [re, im].map(|target| float(&*target).prec()));
        self.writes.extend([(re, rounded.re), (im, rounded.im)]);
        lost
    }

    /// Does nothing for NULL.
    unsafe fn bound(&mut self, bound: Mag, target: *mut mpfr_t) {
        if let Some(raw) = target.as_ref() {
            self.writes.push((
                target,
                Float::with_val_round(float(raw).prec(), bound.to_float(), Round::Up).0,
            ));
        }
    }
}

fn both(re: *mut mpfr_t, im: *mut mpfr_t) -> Outcome {
    [("re", re), ("im", im)]
        .into_iter()
        .find(|part| part.1.is_null())
        .map_or(Ok(()), |(name, _)| Err(null(name)))
}

/// The precision that holds the centre of a disk exactly.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_roots_get_precision(
    roots: *const hcroots_roots,
    index: usize,
    bits: *mut u32,
) -> hcroots_status {
    entry(|| {
        let center = given(roots, "roots")?.disk(index)?.center();
        Out::required(bits, "bits")?.set(center.precision().max(2));
        Ok(())
    })
}

/// One disk. `radius` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_roots_get_mpfr(
    roots: *const hcroots_roots,
    index: usize,
    re: *mut mpfr_t,
    im: *mut mpfr_t,
    radius: *mut mpfr_t,
) -> hcroots_status {
    entry(|| {
        let disk = given(roots, "roots")?.disk(index)?;
        both(re, im)?;
        Export::run(|export| {
            let lost = export.center(&disk.point().to_big(), re, im);
            export.bound(disk.bound() + lost, radius);
            Ok(())
        })
    })
}

/// One node of a rule and its weight. The two errors may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_rule_get_mpfr(
    rule: *const hcroots_rule,
    index: usize,
    node: *mut mpfr_t,
    weight: *mut mpfr_t,
    node_error: *mut mpfr_t,
    weight_error: *mut mpfr_t,
) -> hcroots_status {
    entry(|| {
        let values = given(rule, "rule")?.entry(index)?;
        let precisions =
            [given(node, "node")?, given(weight, "weight")?].map(|target| float(target).prec());
        let targets = [(node, node_error), (weight, weight_error)];
        Export::run(|export| {
            for ((value, precision), (center, error)) in
                values.into_iter().zip(precisions).zip(targets)
            {
                let (rounded, lost) = to_precisions(&value.point().to_big(), [precision, 1]);
                export.writes.push((center, rounded.re));
                export.bound(value.bound() + lost, error);
            }
            Ok(())
        })
    })
}

/// Evaluates a hcroots_quantity at `len` consecutive points. `point_im` and `errors` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_approx_eval_mpfr(
    approx: *const hcroots_approx,
    quantity: u32,
    point_re: *const mpfr_t,
    point_im: *const mpfr_t,
    len: usize,
    re: *mut mpfr_t,
    im: *mut mpfr_t,
    errors: *mut mpfr_t,
) -> hcroots_status {
    entry(|| {
        let approx = given(approx, "approx")?;
        let quantity = quantity_of(quantity)?;
        let parts = array(point_re, len, "point_re")?;
        if len > 0 {
            both(re, im)?;
        }
        let height = |i: usize| {
            if point_im.is_null() {
                Float::new(1)
            } else {
                float(&*point_im.add(i)).clone()
            }
        };
        let points: Vec<_> = guarded(|| {
            (0..len)
                .map(|i| BigComplex {
                    re: float(&parts[i]).clone(),
                    im: height(i),
                })
                .collect()
        });
        Export::values(&approx.0.evaluate_big(quantity, &points)?, re, im, errors)
    })
}

/// hcroots_approx_eval_mpfr at the points of hcroots_approx_eval_strings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_approx_eval_strings_mpfr(
    approx: *const hcroots_approx,
    quantity: u32,
    point_re: *const *const c_char,
    point_im: *const *const c_char,
    len: usize,
    re: *mut mpfr_t,
    im: *mut mpfr_t,
    errors: *mut mpfr_t,
) -> hcroots_status {
    entry(|| {
        if len > 0 {
            both(re, im)?;
        }
        Export::values(
            &at_strings(approx, quantity, (point_re, point_im, len))?,
            re,
            im,
            errors,
        )
    })
}

/// The coefficients and the error of a piece, with no power of two taken out. See
/// hcroots_approx_get_piece for its disk and its length. `error` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_approx_get_piece_mpfr(
    approx: *const hcroots_approx,
    index: usize,
    re: *mut mpfr_t,
    im: *mut mpfr_t,
    capacity: usize,
    error: *mut mpfr_t,
) -> hcroots_status {
    entry(|| {
        both(re, im)?;
        let piece = given(approx, "approx")?.0.piece(index)?;
        check_capacity(capacity, piece.coefficients.len())?;
        Export::run(|export| {
            let lost: Mag = piece
                .coefficients
                .iter()
                .enumerate()
                .map(|(m, c)| export.center(c, re.add(m), im.add(m)))
                .sum();
            export.bound(Mag::above(&piece.error) + lost, error);
            Ok(())
        })
    })
}

/// The type that hcroots_mpfr_function returns. Cast it to that of the function.
pub type hcroots_function = Option<unsafe extern "C" fn()>;

/// A function of the MPFR that the library itself calls, which may be a private copy. It is for wrappers in languages
/// that do not link MPFR. The names are mpfr_init2, mpfr_clear, mpfr_get_prec, mpfr_set_prec, mpfr_set, mpfr_set_str,
/// mpfr_get_str and mpfr_free_str. Any other gives NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_mpfr_function(name: *const c_char) -> hcroots_function {
    // The bindings have these two as Rust functions.
    unsafe extern "C" fn get_prec(x: *const mpfr_t) -> mpfr::prec_t {
        mpfr::get_prec(x)
    }
    unsafe extern "C" fn set(to: *mut mpfr_t, from: *const mpfr_t, rounding: rnd_t) -> c_int {
        mpfr::set(to, from, rounding)
    }
    let address = match CStr::from_ptr(name.as_ref().map(|_| name)?).to_bytes() {
        b"mpfr_init2" => mpfr::init2 as *const (),
        b"mpfr_clear" => mpfr::clear as _,
        b"mpfr_get_prec" => get_prec as _,
        b"mpfr_set_prec" => mpfr::set_prec as _,
        b"mpfr_set" => set as _,
        b"mpfr_set_str" => mpfr::set_str as _,
        b"mpfr_get_str" => mpfr::get_str as _,
        b"mpfr_free_str" => mpfr::free_str as _,
        _ => return None,
    };
    std::mem::transmute::<*const (), hcroots_function>(address)
}
