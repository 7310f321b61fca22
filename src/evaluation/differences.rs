//! Exact points, and the differences between them.

use crate::Polynomial;
use crate::arithmetic::{
    Backend, BigComplex, ComplexVector, LANES, Mag, Point, Quad, Simd, Vector, Wide, dispatch, pow2,
};

use num_complex::Complex64;

/// Below this relative distance, two doubles per part no longer give a difference to full precision.
const CLOSE: i64 = -46;
/// A row takes them down to this distance, in a set of up to so many points. They are then within `2^-39`, which
/// adds `2^-23` to the error of the product.
const CLOSE_IN_A_ROW: i64 = -64;
const FEW_POINTS: usize = 1 << 16;
/// Beside a point, one that is more bits larger or smaller than these counts as just so many. The
/// smaller of the two is then far below the rounding of their difference.
pub const REACH: (f64, f64) = (-900.0, 100.0);

/// With no Newton polygon, the roots are taken to be within so many bits of the first points.
const UNKNOWN_BITS: f64 = 1e4;

/// `high + low`, within `2^-105` of the modulus.
#[derive(Clone, Copy)]
struct Split {
    high: Wide,
    low: Wide,
}

impl Split {
    fn new(point: &Point) -> Self {
        let high = point.to_wide();
        match point {
            Point::Small { .. } => Self {
                high,
                low: Wide::ZERO,
            },
            _ => Self {
                high,
                low: point.to_big().difference(&high.to_big(), 53).to_wide(),
            },
        }
    }
}

/// Four splits and radii, each over its own power of two.
#[derive(Clone, Copy, Default)]
struct Pack {
    high: [Quad; 2],
    low: [Quad; 2],
    radius: Quad,
    exponent: Quad,
}

/// One point in every lane, over its own power of two.
#[derive(Clone, Copy)]
struct Origin<S: Simd> {
    high: ComplexVector<S>,
    low: ComplexVector<S>,
    exponent: Vector<S>,
}

impl<S: Simd> Origin<S> {
    /// This point minus four others, within `3 U` unless they are [`CLOSE`]. Also the factors that
    /// brought those to its power of two, and the bits of those factors that are out of [`REACH`].
    #[inline(always)]
    fn minus(self, simd: S, pack: &Pack) -> (ComplexVector<S>, Vector<S>, Vector<S>) {
        let bits = Vector::new(simd, pack.exponent) - self.exponent;
        let within = bits.clamp(REACH.0, REACH.1);
        let factor = within.exp2();
        let [high, low] = [
            ComplexVector::load(simd, pack.high),
            ComplexVector::load(simd, pack.low),
        ];
        (
            (self.high - high.scale(factor)) + (self.low - low.scale(factor)),
            factor,
            bits - within,
        )
    }
}

/// What the differences from one point to all the others come to.
pub struct Row {
    /// Their product, within `10^-6`.
    pub product: Wide,
    /// At most the least of them.
    pub gap: Mag,
    /// At least the sum of radius over distance, up to a factor `1 + 10^-6`.
    pub blur: f64,
}

/// Points that move, then the centres of disks that do not.
pub struct PointSet {
    points: Vec<Point>,
    splits: Vec<Split>,
    radii: Vec<Mag>,
    moving: usize,

    backend: Backend,
    /// `log2` of bounds on the moduli of the roots.
    pub bounds: (f64, f64),
    packs: Vec<Pack>,
}

impl PointSet {
    pub fn new(
        backend: Backend,
        f: &Polynomial,
        starts: Vec<BigComplex>,
        fixed: Vec<(Point, Mag)>,
    ) -> Self {
        let moving = starts.len();
        let radii = std::iter::repeat_n(Mag::ZERO, moving)
            .chain(fixed.iter().map(|disk| disk.1))
            .collect();
        let points: Vec<Point> = starts
            .into_iter()
            .map(Point::from)
            .chain(fixed.into_iter().map(|disk| disk.0))
            .collect();
        let splits: Vec<Split> = points.iter().map(Split::new).collect();
        let widen = |(low, high): (f64, f64), (x, margin): (f64, f64)| {
            (low.min(x - margin), high.max(x + margin))
        };
        let bounds = match f.has_coefficients() {
            true => f
                .polygon()
                .edges()
                .map(|edge| (edge.0, 2.0))
                .fold((f64::MAX, f64::MIN), widen),
            false => splits
                .iter()
                .filter(|z| !z.high.is_zero())
                .map(|z| (z.high.log2(), UNKNOWN_BITS))
                .fold((0.0, 0.0), widen),
        };
        let packs = vec![Pack::default(); points.len().div_ceil(LANES)];
        let mut nodes = Self {
            points,
            splits,
            radii,
            moving,
            backend,
            bounds,
            packs,
        };
        (0..nodes.len()).for_each(|j| nodes.pack(j));
        nodes
    }

    fn pack(&mut self, j: usize) {
        let Split { high, low } = self.splits[j];
        let pack = &mut self.packs[j / LANES];
        let lane = j % LANES;
        let (exponent, high, low) = (high.exponent, high.mantissa, low.over_pow2(high.exponent));
        (
            pack.high[0][lane],
            pack.high[1][lane],
            pack.low[0][lane],
            pack.low[1][lane],
        ) = (high.re, high.im, low.re, low.im);
        (pack.radius[lane], pack.exponent[lane]) =
            (self.radii[j].shift(-exponent).to_f64(), exponent as f64);
    }

    pub fn len(&self) -> usize {
        self.points.len()
    }

    pub fn exact(&self, i: usize) -> &BigComplex {
        match &self.points[i] {
            Point::Big(z) => z,
            _ => unreachable!("points that move are in MPFR"),
        }
    }

    pub fn rough(&self, i: usize) -> Wide {
        self.splits[i].high
    }

    /// What that lacks of the point.
    pub fn rest(&self, i: usize) -> Wide {
        self.splits[i].low
    }

    /// Whether plain doubles serve for the differences from node `i`, whose gap is given.
    pub fn is_plain(&self, i: usize, gap: Mag) -> bool {
        gap.exponent()
            > self.rough(i).exponent
                + if self.len() <= FEW_POINTS {
                    CLOSE_IN_A_ROW
                } else {
                    CLOSE
                }
    }

    #[inline(always)]
    fn origin<S: Simd>(&self, simd: S, i: usize) -> Origin<S> {
        let Split { high, low } = self.splits[i];
        Origin {
            high: ComplexVector::splat(simd, high.mantissa),
            low: ComplexVector::splat(simd, low.over_pow2(high.exponent)),
            exponent: Vector::splat(simd, high.exponent as f64),
        }
    }

    /// Point `i` minus point `j`, within `3 U`.
    pub fn difference(&self, i: usize, j: usize) -> Wide {
        let (a, b) = (self.splits[i], self.splits[j]);
        match (a.high - b.high) + (a.low - b.low) {
            far if far.exponent > a.high.exponent + CLOSE => far,
            _ => self.points[i]
                .to_big()
                .difference(&self.points[j].to_big(), 53)
                .to_wide(),
        }
    }

    /// Each factor of the product adds `6 U`, and there are at most `2^30`. That leaves room for close factors.
    pub fn row(&self, i: usize) -> Row {
        // The exponent of the product must be an exact double.
        let is_moderate = (self.bounds.1 - self.rough(i).exponent as f64)
            .max(self.bounds.1 - self.bounds.0)
            * (self.len() as f64)
            < pow2(50);
        let plain = is_moderate.then(|| dispatch!(self.backend, |simd| self.plain_row(simd, i)));
        let (product, gap, blur) =
            plain
                .filter(|row| self.is_plain(i, row.1))
                .unwrap_or_else(|| {
                    (0..self.len()).filter(|&j| j != i).fold(
                        (Wide::ONE, Mag::INFINITY, 0.0),
                        |(product, gap, blur), j| {
                            let difference = self.difference(i, j);
                            let distance = difference.below();
                            (
                                product * difference,
                                gap.min(distance),
                                blur + (self.radii[j] / distance).to_f64(),
                            )
                        },
                    )
                });
        Row { product, gap, blur }
    }

    #[inline(always)]
    fn plain_row<S: Simd>(&self, simd: S, i: usize) -> (Wide, Mag, f64) {
        let own = self.origin(simd, i);
        let splat = |x: f64| Vector::splat(simd, x);
        let one = ComplexVector::splat(simd, Complex64::ONE);
        let mut product = one;
        let mut exponent = splat(0.0);
        let mut nearest = splat(f64::MAX);
        let mut blur = splat(0.0);
        for (index, pack) in self.packs.iter().enumerate() {
            let (mut difference, factor, mut beyond) = own.minus(simd, pack);
            let mut norm = difference.norm_sqr();
            if index == i / LANES || index == self.packs.len() - 1 {
                let counts = |j: usize| if j != i && j < self.len() { 0.0 } else { 1.0 };
                let skip = Vector::new(simd, [0, 1, 2, 3].map(|lane| counts(index * LANES + lane)));
                difference = ComplexVector::if_below(skip, splat(0.5), difference, one);
                norm = skip.if_below(splat(0.5), norm, splat(f64::MAX));
                beyond = skip.if_below(splat(0.5), beyond, one.im);
            }
            (product, nearest, exponent) = (
                product * difference,
                nearest.min(norm),
                exponent + beyond.max(one.im),
            );
            if (index + 1) * LANES > self.moving {
                blur = blur + Vector::new(simd, pack.radius) * factor / norm.sqrt();
            }
            // Four factors move the product by under 2^440, so it never leaves the normal range.
            if index % 4 == 3 {
                let size = product.taxicab();
                let low = splat(pow2(-250));
                let high = splat(pow2(250));
                product = product.scale(size.if_below(
                    low,
                    splat(pow2(500)),
                    size.if_below(high, one.re, splat(pow2(-500))),
                ));
                exponent = exponent
                    + size.if_below(
                        low,
                        splat(-500.0),
                        size.if_below(high, one.im, splat(500.0)),
                    );
            }
        }
        let unit = self.rough(i).exponent;
        let scale = Wide::scaled(
            Complex64::ONE,
            exponent.sum() as i64 + unit * (self.len() as i64 - 1),
        );
        let gap = Mag::scaled(nearest.least().sqrt() * (1.0 - 1e-11), unit);
        (
            product
                .lanes()
                .into_iter()
                .fold(scale, |all, part| all * part.into()),
            gap,
            blur.sum(),
        )
    }

    pub fn relocate(&mut self, moves: Vec<(usize, BigComplex)>) {
        for (i, z) in moves {
            self.points[i] = z.into();
            self.splits[i] = Split::new(&self.points[i]);
            self.pack(i);
        }
    }
}
