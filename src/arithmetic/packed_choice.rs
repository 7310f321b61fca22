//! The choice between the two kinds of packed numbers.

use super::{DoubleDouble, Limbs};

/// One of the packed arithmetics.
#[derive(Clone, Copy)]
pub enum Arithmetic {
    DoubleDouble(DoubleDouble),
    Limbs(Limbs),
}

impl Arithmetic {
    /// Double-double if that has the `relative` bits, and otherwise limbs with the `absolute` ones.
    pub fn cheapest(relative: f64, absolute: f64) -> Self {
        match relative <= DoubleDouble::BITS {
            true => Self::DoubleDouble(DoubleDouble),
            false => Self::Limbs(Limbs::with_bits(absolute)),
        }
    }
}

/// Runs `$body` with `$packed` bound to the [`Packed`] that an [`Arithmetic`] holds.
macro_rules! with_packed {
    ($arithmetic:expr, |$packed:ident| $body:expr) => {
        match $arithmetic {
            $crate::arithmetic::Arithmetic::DoubleDouble($packed) => $body,
            $crate::arithmetic::Arithmetic::Limbs($packed) => $body,
        }
    };
}
pub(crate) use with_packed;
