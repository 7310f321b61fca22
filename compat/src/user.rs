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
    unsafe fn in_gmp(&self, z: &BigComplex, bits: u32) -> Option<(BigComplex, Float)> {
        let (meval, mut error) = (self.slots.meval?, Rdpe::default());
        let read = || self.raised.read().unwrap_or_else(PoisonError::into_inner);
        if *read() < bits {
            let mut raised = self.raised.write().unwrap_or_else(PoisonError::into_inner);
            *raised = bits.max(*raised);
            self.slots.raise_data.inspect(|raise| raise(self.context, self.poly, (*raised).into()));
        }
        let _no_raise = read();
        let (value, _) = Mpc::lend(&Complex64::ZERO.into(), bits, |value| {
            Mpc::lend(z, bits, |z| meval(self.context, self.poly, z, value, &mut error))
        });
        Some((value, error.to_float()))
    }

    /// By the quickest function that has the range.
    unsafe fn in_doubles(&self, z: Complex64) -> (Complex64, f64, i64) {
        let (mut value, mut error) = (Complex64::from(f64::NAN), 0.0);
        self.slots.feval.inspect(|feval| feval(self.context, self.poly, &mut { z }, &mut value, &mut error));
        let mut wide = [value.re, value.im, error].map(Rdpe::of_double);
        if (1e-280..1e280).contains(&(value.l1_norm() + error)) {
            return (value, error, 0);
        } else if let Some(deval) = self.slots.deval {
            let (mut value, mut error) = ([Rdpe::default(); 2], Rdpe::default());
            deval(self.context, self.poly, &mut [z.re, z.im].map(Rdpe::of_double), &mut value, &mut error);
            wide = [value[0], value[1], error];
        } else if let Some((value, error)) = self.in_gmp(&z.into(), 64) {
            wide = [&value.re, &value.im, &error].map(Rdpe::of);
        }
        let ([re, im, error], exponent) = Rdpe::aligned(wide);
        // The last term pays for any underflow in the others.
        (Complex64::new(re, im), error + 1e-300 * (re.abs() + im.abs() + error), exponent)
    }

    /// From the first of its functions that is not the general one.
    unsafe fn starts(&self, degree: usize) -> Vec<Complex64> {
        let is_own = |&kind: &usize| {
            self.slots.starts[kind].is_some_and(|start| !std::ptr::fn_addr_eq(start, GENERAL_STARTS[kind]))
        };
        let Some(kind) = [1, 0, 2].into_iter().find(is_own) else { return Vec::new() };
        let mut all = vec![Approximation::zero(); degree];
        let mut pointers = Vec::from_iter(all.iter_mut().map(std::ptr::from_mut));
        self.slots.starts[kind].inspect(|start| start(self.context, self.poly, pointers.as_mut_ptr()));
        let plain = |[re, im]: [Float; 2]| Complex64::new(re.to_f64(), im.to_f64());
        all.into_iter()
            .map(|own| {
                [own.fvalue, plain(own.dvalue.map(Rdpe::to_float)), plain([own.mvalue.re, own.mvalue.im])]
                    [kind]
            })
            .collect()
    }
}

/// Its structure may be unset, so it counts as complex.
pub unsafe fn polynomial(context: *const c_void, poly: *mut Header) -> Result<Polynomial, String> {
    let user = Arc::new(User { context, poly, slots: (*poly).slots, raised: RwLock::new(0) });
    let degree = usize::try_from((*poly).degree).map_err(|_| "the degree is negative")?;
    if user.slots.feval.is_none() && user.slots.deval.is_none() && user.slots.meval.is_none() {
        return Err("a user-defined polynomial needs feval, deval or meval".into());
    }
    let (_, leading) = Mpc::lend(&Complex64::ONE.into(), 64, |out| {
        user.slots.leading.inspect(|leading| leading(context, poly, out));
        (*out).exact()
    });
    let leading: ComplexNumber = leading.map_err(|error| error.to_string())?;
    let (mut callback, precise) = (Callback::new(degree, leading), Arc::clone(&user));
    (callback.is_thread_safe, callback.starts) = ((*poly).thread_safe != 0, user.starts(degree));
    if user.slots.meval.is_some() {
        callback.in_mpfr =
            Some(Arc::new(move |z, bits| Ok(precise.in_gmp(z, bits).expect("it has the function"))));
    }
    callback.in_doubles = Some(Arc::new(move |z| Ok(user.in_doubles(z))));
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
    (0..degree).for_each(|k| set(&mut **all.add(k), Complex64::cis((TAU * k as f64 + 0.4) / degree as f64)));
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
    on_circle(poly, all, |own, z| own.dvalue = [z.re, z.im].map(Rdpe::of_double));
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_general_mstart(
    _: *const c_void,
    poly: *mut Header,
    all: *mut *mut Approximation,
) {
    on_circle(poly, all, |own, z| own.mvalue = z.into());
}
