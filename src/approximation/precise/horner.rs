//! Horner's rule on the local polynomials of a precise ring, with no more digits and orders than a value needs.

use super::PreciseRing;
use crate::approximation::shape::{Place, orders_per_pack, places};
use crate::approximation::turns::Turns;
use crate::arithmetic::{
    Arithmetic, Backend, Ball, BigComplex, ComplexDd, ComplexVector, Dd, DoubleDouble, LANES, Mag,
    Packed, Quad, Simd, U, Vector, dispatch, with_packed,
};
use num_complex::Complex64;
use std::borrow::Cow;

/// Evaluates in one ring, up to four points at a time. It keeps what the last few disks needed, so points should
/// come in the order of their disks.
pub struct LocalHorner<'a> {
    built: &'a PreciseRing,
    backend: Backend,
    /// Disks with their rows.
    rows: Vec<(usize, Cow<'a, [Quad]>)>,
    /// A disk `k`, and `w^-k` within `2^-(precision + 41)`.
    turn: Option<(usize, BigComplex)>,
}

/// `g(t) = value + lost` and `g'(t)` at a point in doubles, each with a bound on its rounding.
#[derive(Clone, Copy)]
pub struct PairValue {
    /// Within `U`, and `82 U^2 / h` more.
    pub t: Complex64,
    pub value: Complex64,
    pub lost: Complex64,
    pub error: Mag,
    pub derivative: Complex64,
    pub derivative_error: Mag,
}

/// The leading digits and the lowest orders of the local polynomials.
#[derive(Clone, Copy)]
struct Cut<P> {
    packed: P,
    orders: usize,
    /// Bounds the error of a value by Horner's rule on those alone.
    error: Mag,
}

impl PreciseRing {
    /// For an error of about `2^-bits`. Each order brings four errors: those of cutting its coefficient, of the point, and
    /// of cutting the point, and that of the step. The orders left out add up to less than the zeros of their first pack show.
    fn cut<P: Packed>(&self, full: P, bits: f64) -> Cut<P> {
        let steps = 4.0 * self.ring.order as f64 + 3.0;
        let packed = full.shortened(bits + steps.log2());
        let packs = self
            .zeros
            .partition_point(|&zeros| (zeros as f64) < bits)
            .max(1);
        let left_out = self
            .zeros
            .get(packs)
            .map_or(Mag::ZERO, |&zeros| Mag::pow2(-zeros));
        let rounding = packed.rounding();
        Cut {
            packed,
            orders: self.ring.order.min(packs * orders_per_pack(self.real)),
            error: (rounding.absolute + rounding.relative * self.largest) * steps + left_out,
        }
    }

    /// Bounds the rounding of a value that takes all the digits.
    pub fn horner_error(&self) -> Mag {
        with_packed!(self.arithmetic, |packed| self
            .cut(packed, f64::INFINITY)
            .error)
    }

    pub fn is_in_double_double(&self) -> bool {
        matches!(self.arithmetic, Arithmetic::DoubleDouble(_))
    }
}

impl<'a> LocalHorner<'a> {
    pub fn new(backend: Backend, built: &'a PreciseRing) -> Self {
        Self {
            built,
            backend,
            rows: Vec::new(),
            turn: None,
        }
    }

    pub fn built(&self) -> &'a PreciseRing {
        self.built
    }

    fn turn(&mut self, cell: usize) -> &BigComplex {
        let PreciseRing {
            near,
            far,
            precision,
            ..
        } = self.built;
        self.turn.take_if(|(known, _)| *known != cell);
        let compute = || {
            (
                cell,
                far[cell / near.len()]
                    .product(&near[cell % near.len()], precision + 44)
                    .conj(),
            )
        };
        &self.turn.get_or_insert_with(compute).1
    }

    /// The local coordinate of `z` in disk `cell`. If `|t| <= 1` and `h >= 2^-36`, it is within
    /// `2^(1 - precision)`: under a sixteenth of the rounding unit.
    pub fn coordinate(&mut self, cell: usize, z: &BigComplex) -> BigComplex {
        let PreciseRing {
            ring, precision, ..
        } = self.built;
        let turned = z
            .product(self.turn(cell), precision + 42)
            .shifted(-ring.exponent);
        BigComplex {
            re: (turned.re - ring.center) / ring.radius,
            im: turned.im / ring.radius,
        }
    }

    /// The point with this local coordinate, to about so many bits.
    pub fn point(&mut self, cell: usize, t: &BigComplex, precision: u32) -> BigComplex {
        let ring = &self.built.ring;
        let mut unturned = t.rounded(precision).conj();
        unturned.re = unturned.re * ring.radius + ring.center;
        unturned.im *= ring.radius;
        unturned
            .product(self.turn(cell), precision)
            .conj()
            .shifted(ring.exponent)
    }

    /// Has the rows of these disks at hand, and lets go of the others.
    #[inline(always)]
    fn rows<S: Simd, P: Packed>(
        &mut self,
        simd: S,
        shape: &(Vec<Place<P>>, usize),
        cells: [usize; LANES],
    ) -> [&[Quad]; LANES] {
        self.rows.retain(|(cell, _)| cells.contains(cell));
        for cell in cells {
            if self.rows.iter().all(|(known, _)| *known != cell) {
                self.rows.push((cell, self.built.row(simd, shape, cell)));
            }
        }
        cells.map(|cell| {
            &*self
                .rows
                .iter()
                .find(|(known, _)| *known == cell)
                .expect("it was just added")
                .1
        })
    }

    /// `g(t)`, and `g'(t)` if it has bits, at up to four pairs of a disk and a local coordinate with `|t| <= 1`. The radii are
    /// about `2^-bits`, if the ring has so many. They bound the rounding, that of [`Self::coordinate`] included.
    ///
    /// The derivative takes the error of each partial sum once more, and has its own for each order.
    pub fn evaluate(
        &mut self,
        points: &[(usize, BigComplex)],
        bits: f64,
        derivative_bits: Option<f64>,
    ) -> Vec<(Ball, Option<Ball>)> {
        let built = self.built;
        let terms = built.ring.order as f64 + 1.0;
        with_packed!(built.arithmetic, |full| {
            let for_derivative = derivative_bits.map(|bits| bits + terms.log2() + 1.0);
            let of_value = built.cut(full, bits.max(for_derivative.unwrap_or(bits)));
            let of_derivative = for_derivative.map(|bits| built.cut(full, bits));
            let mut t = vec![[0.0; LANES]; 2 * of_value.packed.len()];
            let mut cells = [points[0].0; LANES];
            for (lane, (cell, coordinate)) in points.iter().enumerate() {
                cells[lane] = *cell;
                of_value.packed.set_lane(&mut t, lane, coordinate, 0);
            }
            let [value, derivative] = dispatch!(self.backend, |simd| self.horner(
                simd,
                full,
                cells,
                &t,
                (of_value, of_derivative)
            ));
            let balls = |lane: usize| {
                let derivative = of_derivative.map(|cut| Ball {
                    center: cut.packed.get_lane(&derivative, lane),
                    radius: (of_value.error + cut.error) * terms,
                });
                (
                    Ball {
                        center: of_value.packed.get_lane(&value, lane),
                        radius: of_value.error,
                    },
                    derivative,
                )
            };
            (0..points.len()).map(balls).collect()
        })
    }

    #[inline(always)]
    fn horner<S: Simd, P: Packed>(
        &mut self,
        simd: S,
        full: P,
        cells: [usize; LANES],
        t: &[Quad],
        (of_value, of_derivative): (Cut<P>, Option<Cut<P>>),
    ) -> [Vec<Quad>; 2] {
        let built = self.built;
        let shape = places(full, &built.zeros);
        let rows = self.rows(simd, &shape, cells);
        let used = of_value.packed.used(t);
        let mut value = PartialSum::new(of_value.packed);
        let mut derivative = PartialSum::new(of_derivative.unwrap_or(of_value).packed);
        let derivative_orders = of_derivative.map_or(0, |cut| cut.orders);
        for first in (0..of_value.orders).step_by(LANES).rev() {
            let zeros = built.zeros[first / orders_per_pack(built.real)];
            let Place {
                start,
                packed: stored,
                ..
            } = built.place(&shape.0, first);
            let [a, b, c, d] = rows.map(|row| &row[start..][..2 * stored.len()]);
            value.widen(zeros, t);
            if first < derivative_orders {
                derivative.widen(zeros, t);
            }
            for lane in (0..LANES.min(of_value.orders - first)).rev() {
                if first < derivative_orders {
                    derivative.step(simd, used, (value.left_out(), value.len()), |i| {
                        value.digits[i]
                    });
                }
                let gather = |i: usize| [a[i][lane], b[i][lane], c[i][lane], d[i][lane]];
                value.step(
                    simd,
                    used,
                    (full.len() - stored.len(), stored.len()),
                    gather,
                );
            }
        }
        [value.finish(), derivative.finish()]
    }

    /// The values at four points in doubles, each in one of these disks, with no MPFR. The ring must be in double-double, and
    /// the bounds hold where `|t| <= 1` and `h <= 1/2`.
    ///
    /// The point is at most `1.5` times the centre. So turning it and taking off the centre lose `76 U^2` of the centre, and
    /// the product with the rounded inverse of the radius `12 U^2` of `t`. The derivative is in doubles. Its steps, and the low
    /// parts that they leave out, lose `8 U` of its partial sums.
    pub fn in_pairs(
        &mut self,
        cells: [usize; LANES],
        points: [Complex64; LANES],
    ) -> [PairValue; LANES] {
        let built = self.built;
        assert!(built.is_in_double_double(), "the rows are double-doubles");
        let ring = &built.ring;
        let turns = built.turns.get_or_init(|| Turns::new(ring.count));
        let shape = places(DoubleDouble, &built.zeros);
        let inverse = ring.radius.recip();
        let inverse = [inverse, ring.radius.mul_add(-inverse, 1.0) * inverse];
        let (t, value, lost, derivative, size) = dispatch!(self.backend, |simd| {
            let turned = turns.apply(simd, |lane| cells[lane], ComplexVector::new(simd, points));
            let inverse = Dd {
                high: Vector::splat(simd, inverse[0]),
                low: Vector::splat(simd, inverse[1]),
            };
            let t = ComplexDd {
                re: (turned.re + Dd::exact(Vector::splat(simd, -ring.center))) * inverse,
                im: turned.im * inverse,
            };
            let mut derivative = ComplexVector::splat(simd, Complex64::ZERO);
            let (mut value, mut size) = (ComplexDd::exact(derivative), derivative.re);
            let [a, b, c, d] = self.rows(simd, &shape, cells);
            for m in (0..ring.order).rev() {
                let (start, lane) = (m / LANES * 4, m % LANES);
                let gather = |i: usize| {
                    [
                        a[start + i][lane],
                        b[start + i][lane],
                        c[start + i][lane],
                        d[start + i][lane],
                    ]
                };
                derivative = derivative.mul_add(t.high(), value.high());
                size = size + derivative.taxicab();
                value = value * t
                    + ComplexDd::load(simd, &[gather(0), gather(1), gather(2), gather(3)]);
            }
            (
                t.high().lanes(),
                value.high().lanes(),
                value.low().lanes(),
                derivative.lanes(),
                size.lanes(),
            )
        });
        let error = built.horner_error() + built.largest * (82.0 * U * U / ring.spread());
        let carried = error * (ring.order as f64 + 1.0);
        std::array::from_fn(|lane| PairValue {
            t: t[lane],
            value: value[lane],
            lost: lost[lane],
            error,
            derivative: derivative[lane],
            derivative_error: carried + Mag::new(8.0 * U * size[lane]),
        })
    }
}

/// A partial sum of Horner's rule. While it has only high orders, it leaves out the leading digits that are zero.
struct PartialSum<P> {
    whole: P,
    /// The arithmetic that it is in now, once it has begun, and the point in that.
    packed: Option<P>,
    point: Vec<Quad>,
    digits: Vec<Quad>,
    /// Room for the next sum.
    spare: Vec<Quad>,
}

impl<P: Packed> PartialSum<P> {
    #[inline(always)]
    fn new(whole: P) -> Self {
        let blank = || vec![[0.0; LANES]; 2 * whole.len()];
        Self {
            whole,
            packed: None,
            point: blank(),
            digits: blank(),
            spare: blank(),
        }
    }

    /// The digits in a part.
    #[inline(always)]
    fn len(&self) -> usize {
        self.packed.map_or(0, P::len)
    }

    #[inline(always)]
    fn left_out(&self) -> usize {
        self.whole.len() - self.len()
    }

    /// Makes room for numbers below `2^-zeros`.
    #[inline(always)]
    fn widen(&mut self, zeros: i64, t: &[Quad]) {
        let packed = self.whole.trimmed(zeros).0;
        if packed.len() > self.len() {
            packed.refit(self.len(), &mut self.digits, &mut self.spare);
            packed.shorten(&mut self.point, t, |quad| quad);
            self.packed = Some(packed);
        }
    }

    /// Multiplies by the point, and adds a complex number that leaves out at least as many leading digits. That has `len`
    /// digits to a part, of which the last may be cut off.
    #[inline(always)]
    fn step<S: Simd>(
        &mut self,
        simd: S,
        used: usize,
        (left_out, len): (usize, usize),
        digit: impl Fn(usize) -> Quad,
    ) {
        let packed = self.packed.expect("it has begun");
        let own = packed.len();
        let zeros = (left_out - self.left_out()).min(own);
        let (re, im) = self.spare[..2 * own].split_at_mut(own);
        for i in 0..own {
            (re[i], im[i]) = if i < zeros {
                Default::default()
            } else {
                (digit(i - zeros), digit(len + i - zeros))
            };
        }
        packed.mul_add(
            simd,
            &mut self.spare,
            &self.digits,
            &self.point,
            used.min(own),
        );
        std::mem::swap(&mut self.digits, &mut self.spare);
    }

    /// With all its digits.
    #[inline(always)]
    fn finish(mut self) -> Vec<Quad> {
        self.whole
            .refit(self.len(), &mut self.digits, &mut self.spare);
        self.digits
    }
}
