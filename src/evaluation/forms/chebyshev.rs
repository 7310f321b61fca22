//! A Chebyshev series at `x`, from its palindrome `g` at a point `z` with `x = middle + half_width (z + 1/z) / 2`.

use crate::Result;
use crate::arithmetic::{Ball, BigComplex, Mag};
use crate::evaluation::{Enclosure, PointValue, PreciseEvaluator, Request};
use crate::polynomial::forms::Chebyshev;
use crate::runtime::{Context, Work};
use rug::Float;

/// A point near the exact `z`, outside the unit circle or about on it.
pub struct Preimage {
    pub z: BigComplex,
    /// At least the distance to an exact one, over `|z|`.
    pub slip: Mag,
}

impl Preimage {
    /// With a slip of about `2^-bits`, for the number in each of the balls that `x` gives.
    ///
    /// The exact ones are the roots of `q = z^2 - 2 t z + 1`, and their mean is `t`. So the further is at least
    /// `|z - t|` away, and the nearer at most `|q| / |z - t|`, or `sqrt |q|`.
    pub fn new(series: &Chebyshev, x: impl Fn(u32) -> Ball, bits: u32) -> Self {
        let mut precision = bits + 24;
        loop {
            let [middle, half_width] = series.interval.exact.each_ref().map(|number| number.ball(precision));
            let t = x(precision)
                .difference(&middle, precision)
                .product(&half_width.inverse(precision), precision);
            let z = Ball::exact(outer_root(&t.center, precision));
            let from_mean = z.difference(&t, precision);
            let q = from_mean
                .difference(&t, precision)
                .product(&z, precision)
                .sum(&Ball::real(1.0), precision)
                .above();
            let slip = (q / from_mean.below()).min(q.sqrt()) / z.below();
            if slip.exponent() < -i64::from(bits) {
                return Self { z: z.center, slip };
            }
            precision *= 2;
        }
    }

    /// How far the slip can move `g(z) / z^pivot`, for a pivot from 0 to the degree `n` of `g`. Each of the
    /// `n + 1` terms moves by at most `2 n slip` of the largest. For `z g'` it is `n` times as much.
    pub fn movement(&self, series: &Chebyshev, pivot: usize) -> Mag {
        let (g, n) = (&series.palindrome, series.palindrome.degree() as f64);
        let peak = g.polygon().peak_over(self.z.to_wide().log2(), pivot);
        let share = self.slip * (2.0 * n);
        if share < Mag::ONE {
            Mag::exp2(peak + 0.01 + peak.abs() * 1e-14) * share * (n + 1.0)
        } else {
            Mag::INFINITY
        }
    }

    /// The bits for which that is `2^-bits` of the largest term.
    pub fn bits_for(series: &Chebyshev, bits: f64) -> f64 {
        bits + 2.0 * (series.palindrome.degree() as f64 + 1.0).log2() + 4.0
    }
}

/// About `t + sqrt(t^2 - 1)`, with the sign that adds.
fn outer_root(t: &BigComplex, precision: u32) -> BigComplex {
    let BigComplex { re, im } = t
        .difference(&BigComplex::one(2), precision)
        .product(&t.sum(&BigComplex::one(2), precision), precision);
    let large = ((Float::with_val(precision, re.hypot_ref(&im)) + &*re.as_abs()) >> 1u32).sqrt();
    let small = if large.is_zero() { im } else { (im / &large) >> 1u32 };
    let root = if re < 0 { BigComplex { re: small, im: large } } else { BigComplex { re: large, im: small } };
    match (root.to_wide() * t.to_wide().conj()).mantissa.re < 0.0 {
        true => t.difference(&root, precision),
        false => t.sum(&root, precision),
    }
}

/// Enclosures up to a factor. With `F = g / z^d`, `x f'(x) / f(x)` is `x z F'(z)` over `F(z) z dx/dz`.
pub fn enclose(
    context: &Context,
    series: &Chebyshev,
    palindrome: &mut PreciseEvaluator,
    requests: &[Request],
) -> Result<Vec<Enclosure>> {
    let work = Work::Multiprecision(requests.iter().map(|request| 8e3 + 10.0 * request.bits).sum());
    let preimages = context.tabulate(work, requests.len(), |k| {
        Preimage::new(
            series,
            |_| Ball::exact(requests[k].point.clone()),
            Preimage::bits_for(series, requests[k].bits) as u32,
        )
    })?;
    let of_z = |(request, preimage): (&Request, &Preimage)| Request {
        later_bits: request.later_bits,
        ..Request::new(preimage.z.clone(), request.bits, request.slope_bits.or(Some(request.bits)))
    };
    let values = palindrome.enclose(context, requests.iter().zip(&preimages).map(of_z).collect())?;
    context.tabulate(work, requests.len(), |k| {
        let (PointValue { point, enclosure }, preimage) = (&*values[k], &preimages[k]);
        let (movement, precision) = (preimage.movement(series, enclosure.power), point.precision());
        let value = Ball { center: enclosure.value.clone(), radius: enclosure.error + movement };
        let (center, radius) = enclosure.slope.clone().expect("it was asked for");
        let slope = Ball { center, radius: radius + movement * series.palindrome.degree() as f64 };
        let slope =
            slope.difference(&value.product(&Ball::real(series.degree() as f64), precision), precision);
        let z = Ball { center: point.clone(), radius: preimage.slip * point.to_wide().above() };
        let stretch = z
            .difference(&z.inverse(precision), precision)
            .product(&series.interval.exact[1].ball(precision), precision)
            .shifted(-1);
        Enclosure::up_to_a_factor(
            value.product(&stretch, precision),
            slope.product(&Ball::exact(requests[k].point.clone()), precision),
        )
    })
}
