//! The interval of a series, and how fast its basis grows away from it.

use crate::ComplexNumber;
use crate::arithmetic::{Mag, U, Wide};
use rug::Rational;

/// `x = middle + half_width t`.
#[derive(Clone, Debug)]
pub struct Interval {
    pub exact: [ComplexNumber; 2],
    /// Each within `1.001 U`.
    pub rounded: [Wide; 2],
}

impl Interval {
    pub fn new(middle: Rational, half_width: Rational) -> Self {
        let exact = [middle, half_width].map(ComplexNumber::from);
        Self {
            rounded: exact.each_ref().map(ComplexNumber::rounded),
            exact,
        }
    }

    pub fn fractions(&self) -> [Rational; 2] {
        self.exact.each_ref().map(|x| x.re.to_rational())
    }
}

/// At least `exp(g)` on a disk, where `t = cos(theta + i g)`. Then `|T_k(t)| <= cosh(k g)`.
///
/// With `A = |t^2 - 1|` and `B = 1 - |t|^2`, `sinh(g)^2` is `(A - B) / 2`, which is also `2 Im(t)^2 / (A + B)`.
pub fn bernstein_radius(interval: &Interval, z: Wide, reach: Mag) -> Mag {
    let [middle, half_width] = interval.rounded;
    let t = (z - middle) / half_width;
    let reach = (reach + (z.above() + middle.above()) * (16.0 * U)) / half_width.below();
    let ends = [t - Wide::ONE, t + Wide::ONE];
    let modulus = t.above() + reach;
    let squared = match modulus * modulus < Mag::ONE {
        true => {
            let least = ends[0]
                .below()
                .sub_down(reach)
                .mul_down(ends[1].below().sub_down(reach));
            let height = t.height() + reach;
            let room = Mag::ONE.sub_down(modulus * modulus);
            (height * height).shift(1) / (least + room).mul_down(Mag::new(1.0 - 4.0 * U))
        }
        false => ((ends[0].above() + reach) * (ends[1].above() + reach)
            + (modulus * modulus).sub_down(Mag::ONE)
            + modulus * modulus * (4.0 * U))
            .shift(-1),
    };
    squared.sqrt() + (squared + Mag::ONE).sqrt()
}
