//! `mps_approximation`: a root that is handed out, or a start that is handed in.

use crate::goal::Status;
use crate::numbers::{Mpc, Rdpe};
use hcroots::{BigComplex, Complex64, Disk};
use std::ffi::{c_int, c_void};

/// Its three values and two radii are separate cells.
#[derive(Clone)]
pub struct Approximation {
    pub fvalue: Complex64,
    pub dvalue: [Rdpe; 2],
    pub mvalue: BigComplex,
    /// The least precision that `mvalue` is handed out with.
    pub bits: u32,
    pub frad: f64,
    pub drad: Rdpe,
    pub status: Status,
    again: bool,
}

impl Approximation {
    pub fn zero() -> Self {
        let zero = Rdpe::default();
        let mvalue = Complex64::ZERO.into();
        Self {
            fvalue: Complex64::ZERO,
            dvalue: [zero; 2],
            mvalue,
            bits: 64,
            frad: 0.0,
            drad: zero,
            status: Status::Approximated,
            again: false,
        }
    }

    /// The solve failed, or has not run.
    pub fn missing() -> Self {
        let fvalue = Complex64::new(f64::NAN, f64::NAN);
        Self {
            fvalue,
            frad: f64::INFINITY,
            drad: Rdpe::HUGE,
            status: Status::Clustered,
            again: true,
            ..Self::zero()
        }
    }

    /// A root that is too large for a double has an infinite radius there.
    pub fn in_doubles(disk: &Disk) -> (Complex64, f64) {
        disk.to_doubles().unwrap_or_else(|_| {
            let center = disk.center();
            (
                Complex64::new(center.re.to_f64(), center.im.to_f64()),
                f64::INFINITY,
            )
        })
    }

    pub fn of(disk: &Disk, bits: u32) -> Self {
        let mvalue = disk.center();
        let (fvalue, frad) = Self::in_doubles(disk);
        let dvalue = [&mvalue.re, &mvalue.im].map(Rdpe::of);
        let drad = Rdpe::of(&disk.radius());
        let status = Status::of(disk, bits);
        Self {
            fvalue,
            dvalue,
            mvalue,
            bits: bits.max(64),
            frad,
            drad,
            status,
            again: false,
        }
    }
}

/// Each takes a context, which it does not need.
macro_rules! accessors {
    ($($name:ident($root:ident $(, $argument:ident: $type:ty)*) $(-> $result:ty)? $body:block)*) => {$(
        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $name(_: *const c_void, $root: *mut Approximation $(, $argument: $type)*) $(-> $result)? $body
    )*};
}

accessors! {
    mps_approximation_copy(root) -> Box<Approximation> { Box::new((*root).clone()) }
    mps_approximation_free(root) { drop(root.as_mut().map(|root| Box::from_raw(root))) }
    mps_approximation_get_fvalue(root, out: *mut Complex64) { out.write((*root).fvalue) }
    mps_approximation_get_dvalue(root, out: *mut [Rdpe; 2]) { out.write((*root).dvalue) }
    mps_approximation_get_mvalue(root, out: &mut Mpc) { out.assign(&(*root).mvalue, (*root).bits) }
    mps_approximation_get_frad(root) -> f64 { (*root).frad }
    mps_approximation_get_drad(root, out: *mut Rdpe) { out.write((*root).drad) }
    mps_approximation_get_status(root) -> c_int { (*root).status as c_int }
    mps_approximation_get_again(root) -> c_int { (*root).again.into() }
    mps_approximation_set_fvalue(root, value: &Complex64) { (*root).fvalue = *value }
    mps_approximation_set_dvalue(root, value: &[Rdpe; 2]) { (*root).dvalue = *value }
    mps_approximation_set_mvalue(root, value: &Mpc) {
        ((*root).mvalue, (*root).bits) = (value.to_big(), (*root).bits.max(value.precision() as u32));
    }
    mps_approximation_set_frad(root, radius: f64) { (*root).frad = radius }
    mps_approximation_set_drad(root, radius: &Rdpe) { (*root).drad = *radius }
    mps_approximation_set_again(root, again: u8) { (*root).again = again != 0 }
}
