//! One ring of a covering, and the truncation error of its local polynomials.

use crate::arithmetic::{Mag, U, Wide};
use crate::polynomial::NewtonPolygon;
use std::f64::consts::{LN_2, TAU};
use std::ops::Deref;

/// `count` equal disks around the origin. Disk `k` is the image of `|t| <= 1` under
/// `z = (center + radius t) 2^exponent w^k`, where `w = exp(2 pi i / count)`.
///
/// Its local polynomial is the first `order` terms in `t` of `f(z) / z^pivot`, from the
/// coefficients `low..=high` alone. A pivot among the large terms halves the bandwidth, and outside
/// the unit circle it does the job of the paper's reversed polynomial.
#[derive(Clone, Debug)]
pub struct RingShape {
    pub center: f64,
    pub radius: f64,
    pub exponent: i64,
    pub count: usize,
    pub order: usize,
    pub low: usize,
    pub high: usize,
    pub pivot: usize,
    /// How many runs of terms are bounded separately. More give a sharper bound.
    pub blocks: usize,
    /// `log2` of the inner and outer radius of the annulus that the ring serves.
    pub annulus: (f64, f64),
}

/// A shape that has been checked. Only this layer makes one, and nothing can change it afterwards.
#[derive(Clone, Debug)]
pub struct Ring(RingShape);

/// What tells the disks of one ring from all others, whatever their polynomials.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct RingKey(i64, u64, u64, usize);

impl Deref for Ring {
    type Target = RingShape;

    #[inline(always)]
    fn deref(&self) -> &RingShape {
        &self.0
    }
}

/// Bounds on the 1-norm, in `t`, of parts of the local series.
pub struct SeriesBounds {
    /// The whole series of the window, with every term taken by its modulus.
    pub size: Mag,
    /// What the local polynomial leaves out: higher orders, and terms outside the window.
    pub truncation: Mag,
}

impl RingShape {
    /// The relative radius `h` of the disks, within `U`.
    pub fn spread(&self) -> f64 {
        self.radius / self.center
    }

    /// `log2` of the modulus of the centres.
    pub fn log_center(&self) -> f64 {
        self.exponent as f64 + self.center.log2()
    }

    /// `log2` of the least and greatest modulus in a disk.
    pub fn extent(&self) -> (f64, f64) {
        let at = |t: f64| self.log_center() + (t * self.spread()).max(-1.0).ln_1p() / LN_2;
        (at(-1.0), at(1.0))
    }
}

impl Ring {
    pub(super) fn new(shape: RingShape) -> Self {
        let is_length = |x: f64| x > 0.0 && x.is_finite();
        assert!(
            is_length(shape.center) && is_length(shape.radius) && shape.count > 0,
            "a ring has disks"
        );
        assert!(
            shape.low <= shape.high && shape.blocks > 0,
            "a ring has terms"
        );
        Self(shape)
    }

    /// Lets a test choose the shape that makes an error largest.
    #[cfg(test)]
    pub fn forged(shape: RingShape) -> Self {
        Self::new(shape)
    }

    /// Whether `h <= 1/2` and the centre is scaled into `[1, 2]`. The proofs assume both where they map a
    /// point of a disk to the plane, so a cell of any other ring gets an infinite error.
    pub fn is_narrow(&self) -> bool {
        self.spread() <= 0.5 && (1.0..=2.0).contains(&self.center)
    }

    /// The disk whose centre is nearest to `z`.
    #[inline]
    pub fn nearest_cell(&self, z: Wide) -> usize {
        let cell = (z.mantissa.arg() / TAU * self.count as f64 + 0.5).floor() as isize;
        (if cell < 0 {
            cell + self.count as isize
        } else {
            cell
        }) as usize
    }

    #[inline(always)]
    pub fn key(&self) -> RingKey {
        RingKey(
            self.exponent,
            self.center.to_bits(),
            self.radius.to_bits(),
            self.count,
        )
    }

    pub fn terms(&self) -> usize {
        self.high - self.low + 1
    }

    /// The power of `z` in the first term of the window.
    pub fn first_power(&self) -> i64 {
        self.low as i64 - self.pivot as i64
    }

    /// The greatest modulus of a factor `power - m` in a binomial of the local series.
    pub fn bandwidth(&self) -> usize {
        self.pivot
            .abs_diff(self.low)
            .max(self.pivot.abs_diff(self.high))
            + self.order
    }

    /// The length of the runs of terms whose norms [`Self::bounds`] takes.
    pub fn block(&self) -> usize {
        self.terms().div_ceil(self.blocks)
    }

    /// `norms` bounds the sum of `|f_j| |centre|^(j - pivot) 2^-scale` over each block.
    ///
    /// A term with power `e` contributes `(1 + h t)^e`. Its majorant is `(1 + h t)^e` for `e >= 0`
    /// and `(1 - h t)^e` otherwise, so by Lagrange's remainder the orders from `n` on add up to at
    /// most `|binomial(e, n)| h^n (1 +- h)^(e - n)`. They also fall at least geometrically, with
    /// the ratio `h max(1, |e - n| / (n + 1))`. For `e >= 0` they are also at most
    /// `2^-n (1 + 2 h)^e`, which is the paper's bound. Each of the three grows with `|e|`.
    pub fn bounds(&self, polygon: &NewtonPolygon, norms: &[Mag], scale: i64) -> SeriesBounds {
        self.spilled_bounds(polygon, norms, scale, 0)
    }

    /// The same if each term may have any power within `spill` of its own.
    pub fn spilled_bounds(
        &self,
        polygon: &NewtonPolygon,
        norms: &[Mag],
        scale: i64,
        spill: i64,
    ) -> SeriesBounds {
        let h = Mag::new(self.spread()) * (1.0 + 2.0 * U);
        let rise = Mag::ONE + h;
        let fall = Mag::ONE / Mag::ONE.sub_down(h);
        let n = self.order as i64;
        let per_order: Mag = (1..=n).fold(Mag::ONE, |product, m| product * h / Mag::new(m as f64));
        let term = |e: i64| {
            let (size, rest) = match e {
                ..0 => (fall.pow(-e as u64), fall.pow((n - e) as u64)),
                _ => (rise.pow(e as u64), rise.pow((e - n).max(0) as u64)),
            };
            let ratio =
                h * (Mag::new((e - n).abs() as f64) / Mag::new(n as f64 + 1.0)).max(Mag::ONE);
            let tail =
                falling_factorial(e, n) * per_order * rest.min(Mag::ONE / Mag::ONE.sub_down(ratio));
            (
                size,
                if e < 0 {
                    tail
                } else {
                    tail.min((rise + h).pow(e as u64).shift(-n))
                },
            )
        };
        let (inner, outer) = self.extent();
        let outside = polygon
            .outside((self.low, self.high), self.pivot, inner, outer)
            .shift(-scale);
        let mut bounds = SeriesBounds {
            size: Mag::ZERO,
            truncation: outside,
        };
        for (index, &norm) in norms.iter().enumerate() {
            let start = index * self.block();
            let [first, last] = [start, (start + self.block()).min(self.terms()) - 1]
                .map(|j| self.first_power() + j as i64);
            let (first, last) = (first - spill, last + spill);
            let ends = [
                (first < 0).then(|| term(first)),
                (last >= 0).then(|| term(last)),
            ];
            let (size, tail) = ends
                .into_iter()
                .flatten()
                .reduce(|a, b| (a.0.max(b.0), a.1.max(b.1)))
                .expect("first <= last");
            bounds.size = bounds.size + norm * size;
            bounds.truncation = bounds.truncation + norm * tail;
        }
        bounds
    }
}

/// At least `|e (e - 1) ... (e - n + 1)|`.
fn falling_factorial(e: i64, n: i64) -> Mag {
    // Sixteen factors below 2^32 fit a double, with fifteen roundings.
    let run = |start: i64| {
        (start..n.min(start + 16))
            .map(|m| (e - m) as f64)
            .product::<f64>()
    };
    (0..n).step_by(16).fold(Mag::ONE, |product, start| {
        product * run(start) * (1.0 + 16.0 * U)
    })
}
