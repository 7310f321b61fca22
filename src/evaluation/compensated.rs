//! Horner's rule that also sums its own rounding errors, and so has twice the precision of doubles.
//! It serves points that are doubles, at a fraction of the cost of the packed arithmetics.

use super::choices::SPARSE_RATIO;
use super::{Enclosure, Evidence, Request};
use crate::arithmetic::{
    AnyWidth, Backend, BigComplex, ComplexVector, Dd, LANES, Mag, Simd, U, Vector, Wide, dispatch,
    pow2,
};
use crate::polynomial::ScaledDoubles;
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result};
use num_complex::Complex64;

/// Up to this degree, choosing a window costs more than it saves.
const WHOLE_DEGREE: usize = 256;

pub struct Compensated<'a> {
    f: &'a Polynomial,
    scaled_doubles: ScaledDoubles<'a>,
    remainders: Vec<Complex64>,
    /// A window leaves out only what is more bits than these below the largest term.
    pub bits: f64,
}

/// An [`Enclosure`] in doubles, over `2^scale`. Its value is `value + lost`.
pub struct PlainEnclosure {
    pub point: Complex64,
    pub power: usize,
    pub scale: i64,
    pub value: Complex64,
    pub lost: Complex64,
    pub error: Mag,
    pub scaled_derivative: Complex64,
    pub scaled_derivative_error: Mag,
}

impl<'a> Compensated<'a> {
    /// About the nanoseconds per point.
    pub fn cost(backend: Backend, terms: usize) -> f64 {
        // Portable code makes a call for each fused product.
        let per_term = if let Backend::Portable = backend {
            30.0
        } else {
            2.0
        };
        1000.0 + per_term * terms as f64
    }

    /// `None` if the coefficients do not suit.
    pub fn new(f: &'a Polynomial) -> Option<Self> {
        let scaled_doubles = ScaledDoubles::of(f)?;
        let nonzero = scaled_doubles
            .coefficients()
            .iter()
            .filter(|&&c| c != Complex64::ZERO)
            .count();
        (f.degree() <= SPARSE_RATIO * nonzero).then(|| Self {
            f,
            remainders: scaled_doubles.remainders(f),
            scaled_doubles,
            bits: Self::bits(f.degree() + 1),
        })
    }

    /// About how far below the largest term the error is, for so many terms of like size.
    pub fn bits(terms: usize) -> f64 {
        101.0 - 2.5 * (terms as f64).log2()
    }

    /// Whether it is likely to have so many bits at radius `2^x`. Away from the roots, few terms matter.
    pub fn suits(f: &Polynomial, x: f64, bits: f64) -> bool {
        let is_enough = |terms: usize| bits <= Self::bits(terms);
        is_enough(f.degree() + 1)
            || f.degree() > WHOLE_DEGREE
                && is_enough(1)
                && is_enough(4 * f.polygon().width(x) as usize)
    }

    /// Answers those requests, sorted by modulus and all plain, for which the error is small enough.
    pub fn enclosures(
        &self,
        context: &Context,
        requests: &[(usize, &Request)],
    ) -> Result<impl Iterator<Item = (usize, Enclosure)> + use<>> {
        let answer = |(&(place, request), enclosure): (
            &(usize, &Request),
            Option<Evidence<PlainEnclosure>>,
        )| {
            let enclosure = enclosure?;
            let allowed = self
                .f
                .polygon()
                .peak_over(request.log_modulus, enclosure.power)
                - request.bits;
            ((enclosure.error.exponent() + enclosure.scale + 1) as f64 <= allowed)
                .then(|| (place, enclosure.to_big()))
        };
        let work = Work::Multiprecision(
            Self::cost(context.backend, self.f.degree()) * requests.len() as f64,
        );
        let packs = context.map(work, requests.chunks(LANES), |pack| {
            let points: Vec<_> = pack
                .iter()
                .map(|(_, request)| request.plain.expect("it is plain"))
                .collect();
            Ok(pack
                .iter()
                .zip(self.at(context, &points))
                .filter_map(answer)
                .collect::<Vec<_>>())
        })?;
        Ok(packs.into_iter().flatten())
    }

    /// Enclosures at up to four points of moderate size, best of like modulus. One out of range is `None`.
    ///
    /// The partial sums `y_j` are exact for a polynomial that lacks `e_j`: the errors of step `j`, and
    /// the remainder. With `size = sum |y_j z^j|`, the four products lose `sqrt(2) U size`, the two
    /// layers of sums `U size` each, and the remainders are worth `4.02 U size`: under `7.5 U size`.
    /// Adding up an `e_j` loses `3 U` of that, and Horner's rule on the `n` of them `4.83 U n`. The
    /// remainders' own errors are `4.2 U^2 size`. In all it is under `37 (n + 1) U^2 size`.
    ///
    /// The window's scaled derivative lacks `sum j e_j z^j`, which is `7.5 U n size`, and rounds by `8 U n size`.
    /// Adding `low` times the value costs `8.5 U low size`, and `U (n + low) size` to round.
    ///
    /// The window has the largest term, and the polygon is nowhere below its ends. So the size is above
    /// `2^-402 max(1, |z|^(n-1))`, and underflow is of second order.
    pub fn at(
        &self,
        context: &Context,
        points: &[Complex64],
    ) -> impl Iterator<Item = Option<Evidence<PlainEnclosure>>> {
        let f = self.f;
        let scale = self.scaled_doubles.scale();
        let len = points.len();
        let points: [Complex64; LANES] = std::array::from_fn(|lane| points[lane.min(len - 1)]);
        let radii = (f.degree() > WHOLE_DEGREE).then(|| points.map(|z| Wide::from(z).log2()));
        let (low, high) = radii.map_or((0, f.degree()), |radii| {
            let (inner, outer) = radii
                .into_iter()
                .fold((f64::MAX, f64::MIN), |(a, b), x| (a.min(x), b.max(x)));
            f.polygon().window(inner, outer, self.bits + 10.0)
        });
        let terms = &self.scaled_doubles.coefficients()[low..=high];
        let remainders = self.remainders.get(low..=high).unwrap_or(&[]);
        let (value, lost, scaled_derivative, size) = dispatch!(context.backend, |simd| horner(
            simd, terms, remainders, points
        ));
        (0..len).map(move |lane| {
            let value = value[lane];
            let lost = lost[lane];
            let size = size[lane];
            let scaled_derivative = scaled_derivative[lane] + value * low as f64;
            let outside = radii.map_or(Mag::ZERO, |radii| {
                f.polygon()
                    .outside((low, high), low, radii[lane], radii[lane])
                    .shift(-scale)
            });
            let error = Mag::new(noise(terms.len()) * size) + outside;
            let scaled_derivative_error =
                Mag::new(17.0 * (high + 1) as f64 * U * size) + outside * f.degree() as f64;
            let finite = (value + lost + scaled_derivative).is_finite() && size < 1e290;
            let point = points[lane];
            let facts = PlainEnclosure {
                point,
                power: low,
                scale,
                value,
                lost,
                error,
                scaled_derivative,
                scaled_derivative_error,
            };
            let is_moderate = (pow2(-480)..pow2(480)).contains(&point.l1_norm());
            (finite && is_moderate).then(|| Evidence::new(f.identity(), facts))
        })
    }
}

impl PlainEnclosure {
    /// The sum of the two parts rounds by `2^-128`, which is of second order.
    pub fn to_big(&self) -> Enclosure {
        let big = |z: Complex64| BigComplex::scaled(z, self.scale);
        Enclosure {
            lacks_factor: false,
            span: Mag::ZERO,
            power: self.power,
            value: big(self.value).sum(&big(self.lost), 128),
            error: self.error.shift(self.scale),
            scaled_derivative: Some((
                big(self.scaled_derivative),
                self.scaled_derivative_error.shift(self.scale),
            )),
        }
    }
}

type Lanes = [Complex64; LANES];

/// The value as it rounds, what that loses, `z` times the derivative, and the size.
#[inline(always)]
fn horner<S: Simd>(
    simd: S,
    terms: &[Complex64],
    remainders: &[Complex64],
    points: Lanes,
) -> (Lanes, Lanes, Lanes, [f64; LANES]) {
    let mut horner = CompensatedHorner::new(ComplexVector::new(simd, points));
    for (j, &c) in terms.iter().enumerate().rev() {
        let remainder = ComplexVector::splat(simd, remainders.get(j).copied().unwrap_or_default());
        horner.step(
            ComplexVector::splat(simd, c),
            (!remainders.is_empty()).then_some(remainder),
        );
    }
    (
        horner.value.lanes(),
        horner.lost.lanes(),
        (horner.derivative * horner.point).lanes(),
        horner.size.lanes(),
    )
}

/// The share of the size within which the rule gets a value on so many terms, as [`Compensated::at`] derives.
#[inline(always)]
pub(super) fn noise(terms: usize) -> f64 {
    37.0 * (terms + 1) as f64 * U * U
}

/// The state of the rule at a vector of points.
pub(super) struct CompensatedHorner<S: AnyWidth> {
    pub value: ComplexVector<S>,
    pub lost: ComplexVector<S>,
    pub derivative: ComplexVector<S>,
    pub size: Vector<S>,
    point: ComplexVector<S>,
    modulus: Vector<S>,
}

impl<S: AnyWidth> CompensatedHorner<S> {
    #[inline(always)]
    pub fn new(point: ComplexVector<S>) -> Self {
        let size = point.re.constant(0.0);
        let zero = ComplexVector { re: size, im: size };
        Self {
            value: zero,
            lost: zero,
            derivative: zero,
            size,
            point,
            modulus: point.norm_sqr().sqrt(),
        }
    }

    /// Takes in the next lower coefficient, and what that lacks of the true one.
    #[inline(always)]
    pub fn step(&mut self, c: ComplexVector<S>, remainder: Option<ComplexVector<S>>) {
        let value = self.value;
        let z = self.point;
        let re = sum_of_products([value.re, z.re, value.im, -z.im], c.re);
        let im = sum_of_products([value.re, z.im, value.im, z.re], c.im);
        let mut errors = ComplexVector {
            re: re.low,
            im: im.low,
        };
        if let Some(remainder) = remainder {
            errors = errors + remainder;
        }
        (self.derivative, self.lost) = (
            self.derivative.mul_add(z, value),
            self.lost.mul_add(z, errors),
        );
        self.value = ComplexVector {
            re: re.high,
            im: im.high,
        };
        self.size = self.size.mul_add(self.modulus, self.value.taxicab());
    }
}

/// `a b + c d + addend` as it rounds, and about what that loses.
#[inline(always)]
fn sum_of_products<S: AnyWidth>([a, b, c, d]: [Vector<S>; 4], addend: Vector<S>) -> Dd<S> {
    let (first, second) = (Dd::two_product(a, b), Dd::two_product(c, d));
    let products = Dd::two_sum(first.high, second.high);
    let total = Dd::two_sum(products.high, addend);
    Dd {
        high: total.high,
        low: (first.low + second.low) + (products.low + total.low),
    }
}
