//! Exact points, and the differences between them.

use crate::Polynomial;
use crate::arithmetic::{
    Backend, BigComplex, ComplexVector, LANES, Mag, Point, Quad, Simd, Vector, Wide, dispatch, pow2,
};

use num_complex::Complex64;

/// Below this relative distance, two doubles per part no longer give a difference to full precision.
const CLOSE: i64 = -46;
/// Moduli within this many bits of a common scale can be handled in plain doubles.
const RANGE: i64 = 60;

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
            Point::Small { .. } => Self { high, low: Wide::ZERO },
            Point::Big(z) => Self { high, low: z.difference(&high.to_big(), 53).to_wide() },
        }
    }
}

/// Four splits over the common scale.
#[derive(Clone, Copy, Default)]
pub struct Pack {
    pub high: [Quad; 2],
    pub low: [Quad; 2],
    radius: Quad,
}

impl Pack {
    /// `high + low` minus these four, within `3 U` unless they are [`CLOSE`].
    #[inline(always)]
    pub fn from<S: Simd>(&self, simd: S, [high, low]: [ComplexVector<S>; 2]) -> ComplexVector<S> {
        (high - ComplexVector::load(simd, self.high)) + (low - ComplexVector::load(simd, self.low))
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
    /// Empty unless every modulus is within [`RANGE`] of `2^scale`.
    pub packs: Vec<Pack>,
    pub scale: i64,
}

impl PointSet {
    pub fn new(backend: Backend, f: &Polynomial, starts: Vec<BigComplex>, fixed: Vec<(Point, Mag)>) -> Self {
        let moving = starts.len();
        let radii = std::iter::repeat_n(Mag::ZERO, moving).chain(fixed.iter().map(|disk| disk.1)).collect();
        let points: Vec<Point> =
            starts.into_iter().map(Point::from).chain(fixed.into_iter().map(|disk| disk.0)).collect();
        let bounds = f
            .polygon()
            .edges()
            .fold((f64::MAX, f64::MIN), |(low, high), (x, _)| (low.min(x - 2.0), high.max(x + 2.0)));
        let splits = points.iter().map(Split::new).collect();
        let scale = bounds.0.midpoint(bounds.1) as i64;
        let mut nodes = Self { points, splits, radii, moving, backend, bounds, packs: Vec::new(), scale };
        nodes.repack();
        nodes
    }

    fn repack(&mut self) {
        self.packs.clear();
        let in_range = |exponent: i64| (exponent - self.scale).abs() <= RANGE;
        if !in_range(self.bounds.1 as i64) || !self.splits.iter().all(|split| in_range(split.high.exponent)) {
            return;
        }
        self.packs.resize(self.splits.len().div_ceil(LANES), Pack::default());
        for (j, (split, radius)) in self.splits.iter().zip(&self.radii).enumerate() {
            let (pack, [high, low]) =
                (&mut self.packs[j / LANES], [split.high, split.low].map(|z| z.over_pow2(self.scale)));
            let lane = j % LANES;
            (pack.high[0][lane], pack.high[1][lane], pack.low[0][lane], pack.low[1][lane]) =
                (high.re, high.im, low.re, low.im);
            pack.radius[lane] = radius.shift(-self.scale).to_f64();
        }
    }

    pub fn len(&self) -> usize {
        self.points.len()
    }

    pub fn exact(&self, i: usize) -> &BigComplex {
        match &self.points[i] {
            Point::Big(z) => z,
            Point::Small { .. } => unreachable!("only fixed points are small"),
        }
    }

    pub fn rough(&self, i: usize) -> Wide {
        self.splits[i].high
    }

    pub fn nanoseconds_per_pair(&self) -> f64 {
        if self.packs.is_empty() { 25.0 } else { 1.0 }
    }

    /// Whether plain doubles serve for the differences from node `i`, whose gap is given.
    pub fn is_plain(&self, i: usize, gap: Mag) -> bool {
        !self.packs.is_empty() && gap.exponent() > self.rough(i).exponent + CLOSE
    }

    /// Point `i` in every lane, over the common scale.
    #[inline(always)]
    pub fn broadcast<S: Simd>(&self, simd: S, i: usize) -> [ComplexVector<S>; 2] {
        let Split { high, low } = self.splits[i];
        [
            ComplexVector::splat(simd, high.over_pow2(self.scale)),
            ComplexVector::splat(simd, low.over_pow2(self.scale)),
        ]
    }

    /// Point `i` minus point `j`, within `3 U`.
    pub fn difference(&self, i: usize, j: usize) -> Wide {
        let (a, b) = (self.splits[i], self.splits[j]);
        match (a.high - b.high) + (a.low - b.low) {
            far if far.exponent > a.high.exponent + CLOSE => far,
            _ => self.points[i].to_big().difference(&self.points[j].to_big(), 53).to_wide(),
        }
    }

    /// Each factor of the product adds `6 U`, and there are at most `2^30`.
    pub fn row(&self, i: usize) -> Row {
        let plain = (!self.packs.is_empty()).then(|| dispatch!(self.backend, |simd| self.plain_row(simd, i)));
        let (product, gap, blur) = plain.filter(|row| self.is_plain(i, row.1)).unwrap_or_else(|| {
            (0..self.len()).filter(|&j| j != i).fold(
                (Wide::ONE, Mag::INFINITY, 0.0),
                |(product, gap, blur), j| {
                    let difference = self.difference(i, j);
                    let distance = difference.below();
                    (product * difference, gap.min(distance), blur + (self.radii[j] / distance).to_f64())
                },
            )
        });
        Row { product, gap, blur }
    }

    #[inline(always)]
    fn plain_row<S: Simd>(&self, simd: S, i: usize) -> (Wide, Mag, f64) {
        let (own, splat) = (self.broadcast(simd, i), |x: f64| Vector::splat(simd, x));
        let one = ComplexVector::splat(simd, Complex64::ONE);
        let (mut product, mut exponent, mut nearest, mut blur) =
            (one, splat(0.0), splat(f64::MAX), splat(0.0));
        for (index, pack) in self.packs.iter().enumerate() {
            let mut difference = pack.from(simd, own);
            let mut norm = difference.norm_sqr();
            if index == i / LANES || index == self.packs.len() - 1 {
                let counts = |j: usize| if j != i && j < self.len() { 0.0 } else { 1.0 };
                let skip = Vector::new(simd, [0, 1, 2, 3].map(|lane| counts(index * LANES + lane)));
                difference = ComplexVector::if_below(skip, splat(0.5), difference, one);
                norm = skip.if_below(splat(0.5), norm, splat(f64::MAX));
            }
            (product, nearest) = (product * difference, nearest.min(norm));
            if (index + 1) * LANES > self.moving {
                blur = blur + Vector::new(simd, pack.radius) / norm.sqrt();
            }
            // Four factors move the product by under 2^440, so it never leaves the normal range.
            if index % 4 == 3 {
                let (size, low, high) = (product.taxicab(), splat(pow2(-250)), splat(pow2(250)));
                product = product.scale(size.if_below(
                    low,
                    splat(pow2(500)),
                    size.if_below(high, one.re, splat(pow2(-500))),
                ));
                exponent =
                    exponent + size.if_below(low, splat(-500.0), size.if_below(high, one.im, splat(500.0)));
            }
        }
        let scale =
            Wide::scaled(Complex64::ONE, exponent.sum() as i64 + self.scale * (self.len() as i64 - 1));
        let gap = Mag::scaled(nearest.least().sqrt() * (1.0 - 1e-14), self.scale);
        (product.lanes().into_iter().fold(scale, |all, part| all * part.into()), gap, blur.sum())
    }

    pub fn relocate(&mut self, moves: Vec<(usize, BigComplex)>) {
        for (i, z) in moves {
            self.points[i] = z.into();
            self.splits[i] = Split::new(&self.points[i]);
        }
        self.repack();
    }
}
