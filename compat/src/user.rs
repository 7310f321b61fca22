//! User-defined polynomials, as callbacks. Newton's corrections are never asked for.

use crate::approximation::Approximation;
use crate::numbers::{Mpc, Rdpe};
use crate::object::{Header, Slots};
use hcroots::rug::Float;
use hcroots::{BigComplex, Callback, Complex64, ComplexNumber, Polynomial};
use std::f64::consts::TAU;
use std::ffi::c_void;
use std::sync::{Arc, PoisonError, RwLock};

struct User {
    context: *const c_void,
    poly: *mut Header,
    slots: Slots,
    /// The bits that its data have been raised to. No evaluation runs while they are.
    raised: RwLock<u32>,
}

// SAFETY: the polynomial says whether its functions are thread safe, and a solve keeps to that.
unsafe impl Send for User {}
// SAFETY: as above.
unsafe impl Sync for User {}

impl User {
    unsafe fn in_gmp(&self, z: &BigComplex, bits: u32) -> Result<(BigComplex, Float), String> {
        let meval = self.slots.meval.expect("it has the function");
        let mut error = Rdpe::default();
        let read = || self.raised.read().unwrap_or_else(PoisonError::into_inner);
        if *read() < bits {
            let mut raised = self.raised.write().unwrap_or_else(PoisonError::into_inner);
            *raised = bits.max(*raised);
            self.slots
                .raise_data
                .inspect(|raise| raise(self.context, self.poly, (*raised).into()));
        }
        let _no_raise = read();
        let (value, (_, succeeded)) = Mpc::lend(&Complex64::ZERO.into(), bits, |value| {
            Mpc::lend(z, bits, |z| {
                meval(self.context, self.poly, z, value, &mut error)
            })
        });
        if succeeded == 0 {
            Err(returned_false("meval"))
        } else {
            Ok((value, error.to_float()))
        }
    }

    /// The value, its error and their power of two, by the quickest function that succeeds and has the range.
    unsafe fn in_doubles(&self, z: Complex64) -> Result<(Complex64, f64, i64), String> {
        let mut best = Err(returned_false("feval"));
        if let Some(feval) = self.slots.feval {
            let mut value = Complex64::from(f64::NAN);
            let mut error = 0.0;
            if feval(self.context, self.poly, &mut { z }, &mut value, &mut error) != 0 {
                if (1e-280..1e280).contains(&(value.l1_norm() + error)) {
                    return Ok((value, error, 0));
                }
                best = Ok([value.re, value.im, error].map(Rdpe::of_double));
            }
        }
        if let Some(deval) = self.slots.deval {
            let (mut value, mut error) = ([Rdpe::default(); 2], Rdpe::default());
            let mut point = [z.re, z.im].map(Rdpe::of_double);
            if deval(self.context, self.poly, &mut point, &mut value, &mut error) != 0 {
                return Ok(Self::in_one_scale([value[0], value[1], error]));
            }
            best = Err(returned_false("deval"));
        }
        if self.slots.meval.is_some() {
            best = self
                .in_gmp(&z.into(), 64)
                .map(|(value, error)| [&value.re, &value.im, &error].map(Rdpe::of));
        }
        best.map(Self::in_one_scale)
    }

    /// The two parts of a value and its error, as doubles with a common power of two.
    fn in_one_scale(wide: [Rdpe; 3]) -> (Complex64, f64, i64) {
        let ([re, im, error], exponent) = Rdpe::aligned(wide);
        // The last term pays for any underflow in the others.
        (
            Complex64::new(re, im),
            error + 1e-300 * (re.abs() + im.abs() + error),
            exponent,
        )
    }

    /// From the first of its functions that is not the general one.
    unsafe fn starts(&self, degree: usize) -> Vec<Complex64> {
        let is_own = |&kind: &usize| {
            self.slots.starts[kind]
                .is_some_and(|start| !std::ptr::fn_addr_eq(start, GENERAL_STARTS[kind]))
        };
        let Some(kind) = [1, 0, 2].into_iter().find(is_own) else {
            return Vec::new();
        };
        let mut all = vec![Approximation::zero(); degree];
        let mut pointers = Vec::from_iter(all.iter_mut().map(std::ptr::from_mut));
        self.slots.starts[kind]
            .inspect(|start| start(self.context, self.poly, pointers.as_mut_ptr()));
        let plain = |[re, im]: [Float; 2]| Complex64::new(re.to_f64(), im.to_f64());
        all.into_iter()
            .map(|own| {
                [
                    own.fvalue,
                    plain(own.dvalue.map(Rdpe::to_float)),
                    plain([own.mvalue.re, own.mvalue.im]),
                ][kind]
            })
            .collect()
    }
}

fn returned_false(function: &str) -> String {
    format!("its {function} returned false")
}

/// Its structure may be unset, so it counts as complex.
pub unsafe fn polynomial(context: *const c_void, poly: *mut Header) -> Result<Polynomial, String> {
    let user = Arc::new(User {
        context,
        poly,
        slots: (*poly).slots,
        raised: RwLock::new(0),
    });
    let degree = usize::try_from((*poly).degree).map_err(|_| "the degree is negative")?;
    if user.slots.feval.is_none() && user.slots.deval.is_none() && user.slots.meval.is_none() {
        return Err("a user-defined polynomial needs feval, deval or meval".into());
    }
    let (_, leading) = Mpc::lend(&Complex64::ONE.into(), 64, |out| {
        user.slots
            .leading
            .inspect(|leading| leading(context, poly, out));
        (*out).exact()
    });
    let leading: ComplexNumber = leading.map_err(|error| error.to_string())?;
    let mut callback = Callback::new(degree, leading);
    let precise = Arc::clone(&user);
    (callback.is_thread_safe, callback.starts) = ((*poly).thread_safe != 0, user.starts(degree));
    if user.slots.meval.is_some() {
        callback.in_mpfr = Some(Arc::new(move |z, bits| precise.in_gmp(z, bits)));
    }
    callback.in_doubles = Some(Arc::new(move |z| user.in_doubles(z)));
    Polynomial::from_callback(callback).map_err(|error| error.to_string())
}

type Start = unsafe extern "C" fn(*const c_void, *mut Header, *mut *mut Approximation);
const GENERAL_STARTS: [Start; 3] = [mps_general_fstart, mps_general_dstart, mps_general_mstart];

unsafe fn on_circle(
    poly: *mut Header,
    all: *mut *mut Approximation,
    set: impl Fn(&mut Approximation, Complex64),
) {
    let degree = (*poly).degree.max(0) as usize;
    (0..degree).for_each(|k| {
        set(
            &mut **all.add(k),
            Complex64::cis((TAU * k as f64 + 0.4) / degree as f64),
        )
    });
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_general_fstart(
    _: *const c_void,
    poly: *mut Header,
    all: *mut *mut Approximation,
) {
    on_circle(poly, all, |own, z| own.fvalue = z);
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_general_dstart(
    _: *const c_void,
    poly: *mut Header,
    all: *mut *mut Approximation,
) {
    on_circle(poly, all, |own, z| {
        own.dvalue = [z.re, z.im].map(Rdpe::of_double)
    });
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_general_mstart(
    _: *const c_void,
    poly: *mut Header,
    all: *mut *mut Approximation,
) {
    on_circle(poly, all, |own, z| own.mvalue = z.into());
}
