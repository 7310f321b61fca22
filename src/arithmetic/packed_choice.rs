//! The choice among the kinds of packed numbers.

use super::{Backend, DoubleDouble, Limbs};

/// One of the packed arithmetics.
#[derive(Clone, Copy)]
pub enum Arithmetic {
    DoubleDouble(DoubleDouble),
    Limbs(Limbs),
    #[cfg(target_arch = "x86_64")]
    LongLimbs(super::LongLimbs),
}

impl Arithmetic {
    /// Double-double if that has the `relative` bits, and otherwise limbs with the `absolute` ones.
    pub fn cheapest(
        #[allow(unused_variables, reason = "only x86-64 has long limbs")] backend: Backend,
        relative: f64,
        absolute: f64,
    ) -> Self {
        if relative <= DoubleDouble::BITS {
            return Self::DoubleDouble(DoubleDouble);
        }
        #[cfg(target_arch = "x86_64")]
        if let Some(limbs) = super::LongLimbs::with_bits(backend, absolute) {
            return Self::LongLimbs(limbs);
        }
        Self::Limbs(Limbs::with_bits(absolute))
    }
}

/// Runs `$body` with `$packed` bound to the [`Packed`] that an [`Arithmetic`] holds.
macro_rules! with_packed {
    ($arithmetic:expr, |$packed:ident| $body:expr) => {
        match $arithmetic {
            $crate::arithmetic::Arithmetic::DoubleDouble($packed) => $body,
            $crate::arithmetic::Arithmetic::Limbs($packed) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::arithmetic::Arithmetic::LongLimbs($packed) => $body,
        }
    };
}
pub(crate) use with_packed;
