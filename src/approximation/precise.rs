//! Algorithm 1 in double-double or in limbs, and Horner's rule on its local polynomials.

use super::Ring;
use super::transform::{Transform, unit_roots};
use crate::arithmetic::{
    BigComplex, DoubleDouble, LANES, Limbs, Mag, Packed, Quad, Simd, dispatch, pow2, with_packed,
};
use crate::host::memory;
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result};
use rug::Float;
use rug::ops::Pow;
use std::borrow::Cow;
use std::f64::consts::LOG2_E;

/// The local polynomials of a ring: on disk `k`, `|f(z) / (z^pivot 2^scale) - g_k(t)|` has a 1-norm
/// in `t` of at most `error`, and `g_k` has one of at most `1 / order`.
pub struct PreciseRing {
    pub ring: Ring,
    pub scale: i64,
    pub error: Mag,
    arithmetic: Arithmetic,
    real: bool,
    precision: u32,
    /// Indexed by disk, then by pack of four orders. With real coefficients a pack is the sum of
    /// two, the second times `i`, which halves the transform.
    table: Vec<Quad>,
    /// `w^k`, within `2^-(precision + 40)`.
    roots: Vec<BigComplex>,
}

/// The arithmetic that a table was built in.
#[derive(Clone, Copy)]
enum Arithmetic {
    DoubleDouble(DoubleDouble),
    Limbs(Limbs),
}

impl From<DoubleDouble> for Arithmetic {
    fn from(packed: DoubleDouble) -> Self {
        Self::DoubleDouble(packed)
    }
}

impl From<Limbs> for Arithmetic {
    fn from(packed: Limbs) -> Self {
        Self::Limbs(packed)
    }
}

macro_rules! in_arithmetic {
    ($arithmetic:expr, |$packed:ident| $body:expr) => {
        match $arithmetic {
            Arithmetic::DoubleDouble($packed) => $body,
            Arithmetic::Limbs($packed) => $body,
        }
    };
}

/// `g(t)` and `g'(t)` for one point, with `t` itself.
pub struct LocalValue {
    pub t: BigComplex,
    pub value: BigComplex,
    pub derivative: Option<BigComplex>,
}

/// The complex packs that each disk has in the table.
fn packs(ring: &Ring, real: bool) -> usize {
    ring.order.div_ceil(if real { 2 * LANES } else { LANES })
}

/// The operations and the depth that bound the error of one coefficient; see docs/certificate.md.
fn cost(ring: &Ring) -> (f64, f64) {
    let ((operations, depth), order) = (Transform::new(ring.count).cost(), ring.order as f64);
    let wraps = ring.terms().div_ceil(ring.count) as f64;
    let operations = ring.terms() as f64 * (order + 3.0) + 2.0 * ring.count as f64 + operations;
    // Two orders may share a pack, and parting them adds two entries: four errors, and its own.
    (4.0 * operations + 1.0, 4.0 * (order + 4.0 + wraps + depth) + 2.0)
}

/// The working bits that put the rounding error `bits` below the largest term, but for [`cost`].
fn working_bits(ring: &Ring, bits: f64) -> f64 {
    let growth = ring.bandwidth() as f64 * ring.spread() * LOG2_E * 1.01;
    let headroom = Transform::new(ring.count).headroom() as f64;
    bits + growth + (ring.terms() as f64).log2() + 2.0 * (ring.order as f64).log2() + headroom + 4.0
}

impl PreciseRing {
    /// Estimates the bytes of the table, the nanoseconds to build it, and those for each point.
    pub fn estimate(f: &Polynomial, ring: &Ring, bits: f64) -> (f64, f64, f64) {
        let (operations, depth) = cost(ring);
        let len = with_packed!(working_bits(ring, bits), operations, depth, |packed| packed.len()) as f64;
        let (order, rows, terms) =
            (ring.order as f64, Transform::new(ring.count).padded as f64, ring.terms() as f64);
        let product = 4.0 + 0.6 * len + 0.1 * len * len;
        let stored = (LANES * packs(ring, f.is_real())) as f64;
        let build = terms * (300.0 + 0.5 * stored * len)
            + 0.5 * rows * (rows.log2() + 2.0) * stored * (product + len);
        (16.0 * len * (rows * (stored + 8.0) + terms), 20e3 + 2.0 * build, 2500.0 + order * (product + len))
    }

    /// Builds the ring with a rounding error about `bits` below its largest term.
    pub fn new(context: &Context, f: &Polynomial, ring: Ring, bits: f64) -> Result<Self> {
        let ((operations, depth), working) = (cost(&ring), working_bits(&ring, bits));
        context.check_precision(working)?;
        context.check_memory(1.3 * Self::estimate(f, &ring, bits).0)?;
        with_packed!(working, operations, depth, |packed| Self::build(context, f, ring, packed))
    }

    fn build<P: Packed + Into<Arithmetic>>(
        context: &Context,
        f: &Polynomial,
        ring: Ring,
        packed: P,
    ) -> Result<Self> {
        let (rounding, transform, len) = (packed.rounding(), Transform::new(ring.count), packed.len());
        let precision = (8 - (rounding.absolute + rounding.relative).exponent()) as u32;
        let (terms, norms, term_scale) =
            scaled_terms(context, f, &ring, packed, precision, transform.headroom())?;
        // Weights `prod (e - m) shrink` stay below 1. The factors `(h / shrink)^m / m!` come last.
        let unit = (ring.bandwidth().ilog2() + 8) as i64;
        let shrink = (pow2(unit) / ring.bandwidth() as f64).floor() * pow2(-unit);
        let (factors, factor_scale) = order_factors(&ring, packed, shrink, precision);
        let (real, row) = (f.is_real(), packs(&ring, f.is_real()) * 2 * len);
        let mut table = memory::zeroed::<Quad>(transform.padded * row);
        let fold =
            Fold { packed, ring: &ring, terms: &terms, parts: if real { 1 } else { 2 }, shrink, factors };
        let work = Work::Multiprecision((ring.terms() * ring.order * len) as f64);
        context.map(
            work,
            table[..ring.count * row].chunks_mut(LANES * row).enumerate(),
            |(index, rows)| {
                dispatch!(context.backend, |simd| fold.run(simd, LANES * index, rows));
                Ok(())
            },
        )?;
        drop(terms);
        transform.run(context, packed, &mut table, precision)?;
        table.truncate(ring.count * row);
        table.shrink_to_fit();
        // Parting two orders doubles them.
        let (scale, (operations, depth)) = (term_scale + factor_scale - i64::from(real), cost(&ring));
        let norms: Vec<_> = norms.into_iter().map(|norm| norm.shift(-scale)).collect();
        let truncation = ring.bounds(f.polygon(), &norms, scale).truncation;
        let error = truncation + rounding.total(operations, depth) * ring.order as f64;
        let roots = unit_roots(ring.count, ring.count, precision + 40);
        Ok(Self { ring, scale, error, arithmetic: packed.into(), real, precision, table, roots })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.table[..])
            + self.roots.len() * (size_of::<BigComplex>() + self.precision as usize / 4)
    }

    /// The coefficients of `g_cell`, exactly as stored.
    pub fn coefficients(&self, cell: usize) -> Vec<BigComplex> {
        in_arithmetic!(self.arithmetic, |packed| {
            let (row, pack) = (self.row(pulp::Scalar256b, packed, cell), 2 * packed.len());
            (0..self.ring.order)
                .map(|m| packed.get_lane(&row[m / LANES * pack..][..pack], m % LANES))
                .collect()
        })
    }

    /// The packs of one disk. If `Z = X + i Y` transforms real signals, then `2 X_k = Z_k + conj Z_-k`
    /// and `2 i Y_k = Z_k - conj Z_-k`.
    #[inline(always)]
    fn row<S: Simd, P: Packed>(&self, simd: S, packed: P, cell: usize) -> Cow<'_, [Quad]> {
        let (len, count) = (packed.len(), self.ring.count);
        let stored =
            |cell: usize| &self.table[cell * (self.table.len() / count)..][..self.table.len() / count];
        if !self.real {
            return stored(cell).into();
        }
        let mut row = Vec::with_capacity(2 * stored(cell).len());
        for (own, mirror) in
            stored(cell).chunks_exact(2 * len).zip(stored((count - cell) % count).chunks_exact(2 * len))
        {
            let ((re, im), (mirror_re, mirror_im)) = (own.split_at(len), mirror.split_at(len));
            for (a, b, sign) in
                [(re, mirror_re, 1.0), (im, mirror_im, -1.0), (im, mirror_im, 1.0), (mirror_re, re, -1.0)]
            {
                let start = row.len();
                row.extend_from_slice(a);
                packed.accumulate(simd, &mut row[start..], b, sign);
            }
        }
        row.into()
    }

    /// Bounds the rounding in a [`LocalValue::value`], that of `t` included. The derivative's is at
    /// most `order + 1` times as much.
    pub fn horner_error(&self) -> Mag {
        let order = self.ring.order as f64;
        in_arithmetic!(self.arithmetic, |packed| packed
            .rounding()
            .total(3.0 * order + 3.0, 3.0 * order + 3.0))
    }

    /// The local coordinate of `z` in disk `cell`. If `|t| <= 1` and `h >= 2^-36`, it is within
    /// `2^(1 - precision)`: under a sixteenth of the rounding unit.
    pub fn coordinate(&self, cell: usize, z: &BigComplex) -> BigComplex {
        let turned =
            z.product(&self.roots[cell].clone().conj(), self.precision + 42).shifted(-self.ring.exponent);
        BigComplex { re: (turned.re - self.ring.center) / self.ring.radius, im: turned.im / self.ring.radius }
    }

    /// Evaluates at up to four pairs of a disk and a local coordinate with `|t| <= 1`.
    pub fn evaluate(
        &self,
        context: &Context,
        points: Vec<(usize, BigComplex)>,
        derivative: bool,
    ) -> Vec<LocalValue> {
        in_arithmetic!(self.arithmetic, |packed| {
            let mut t = vec![[0.0; LANES]; 2 * packed.len()];
            let mut cells = [points[0].0; LANES];
            for (lane, (cell, coordinate)) in points.iter().enumerate() {
                cells[lane] = *cell;
                packed.set_lane(&mut t, lane, coordinate, 0);
            }
            let (value, slope) =
                dispatch!(context.backend, |simd| self.horner(simd, packed, cells, &t, derivative));
            let local = |(lane, (_, t))| LocalValue {
                t,
                value: packed.get_lane(&value, lane),
                derivative: derivative.then(|| packed.get_lane(&slope, lane)),
            };
            points.into_iter().enumerate().map(local).collect()
        })
    }

    #[inline(always)]
    fn horner<S: Simd, P: Packed>(
        &self,
        simd: S,
        packed: P,
        cells: [usize; LANES],
        t: &[Quad],
        derivative: bool,
    ) -> (Vec<Quad>, Vec<Quad>) {
        let [mut value, mut slope, mut next] = [(); 3].map(|()| vec![[0.0; LANES]; t.len()]);
        let mut rows: [Cow<[Quad]>; LANES] = Default::default();
        // The first lane with the same disk has the row.
        let owners =
            cells.map(|cell| cells.iter().position(|&other| other == cell).expect("it is among them"));
        for lane in (0..LANES).filter(|&lane| owners[lane] == lane) {
            rows[lane] = self.row(simd, packed, cells[lane]);
        }
        let rows = owners.map(|owner| &rows[owner][..]);
        for m in (0..self.ring.order).rev() {
            let [a, b, c, d] = rows.map(|row| &row[m / LANES * t.len()..][..t.len()]);
            for ((((next, a), b), c), d) in next.iter_mut().zip(a).zip(b).zip(c).zip(d) {
                *next = [a[m % LANES], b[m % LANES], c[m % LANES], d[m % LANES]];
            }
            packed.mul_add(simd, &mut next, &value, t, packed.len());
            std::mem::swap(&mut value, &mut next);
            if derivative {
                packed.mul_add(simd, &mut next, &slope, t, packed.len());
                std::mem::swap(&mut slope, &mut next);
            }
        }
        (value, slope)
    }
}

/// Encodes `f_j r^(j - pivot) / 2^scale`, with a 1-norm of at most `2^-headroom / (2 order)`.
/// Also returns the unscaled norm of each of the ring's blocks, and the scale.
fn scaled_terms<P: Packed>(
    context: &Context,
    f: &Polynomial,
    ring: &Ring,
    packed: P,
    precision: u32,
    headroom: i64,
) -> Result<(Vec<f64>, Vec<Mag>, i64)> {
    // The polygon bounds each term; the extra bit covers the rounding of the radius' logarithm.
    let peak = f.polygon().peak_over(ring.log_center(), ring.pivot);
    let scale = (peak + (2.0 * (ring.terms() * ring.order) as f64).log2()).ceil() as i64 + 1 + headroom;
    // The running power rounds once per term, so 32 more bits keep each term within 2^(1 - precision).
    let (working, pack) = (precision + 32, 2 * packed.len());
    let mut radius = Float::with_val(53, ring.center);
    crate::arithmetic::shift(&mut radius, ring.exponent);
    let mut terms = memory::zeroed::<f64>(ring.terms() * pack);
    let work = Work::Multiprecision(400.0 * ring.terms() as f64);
    let norms = context.map(work, terms.chunks_mut(ring.block() * pack).enumerate(), |(index, block)| {
        let first = ring.low + index * ring.block();
        let mut power = Float::with_val(working, (&radius).pow(first as i32 - ring.pivot as i32));
        let (mut term, mut norm) = (BigComplex::zero(working), Mag::ZERO);
        for (j, out) in (first..).zip(block.chunks_mut(pack)) {
            if j <= f.degree() && !f.wide(j).is_zero() {
                let c = f.big(j, precision);
                rug::Assign::assign(&mut term.re, &c.re * &power);
                rug::Assign::assign(&mut term.im, &c.im * &power);
                let (re, im) = out.split_at_mut(packed.len());
                packed.encode(&term.re, -scale, re);
                packed.encode(&term.im, -scale, im);
                norm = norm + term.to_wide().above();
            }
            power *= &radius;
        }
        Ok(norm)
    })?;
    Ok((terms, norms, scale))
}

/// Encodes `(h / shrink)^m / (m! 2^scale)`, four orders to a pack. They add up to at most 1.
fn order_factors<P: Packed>(ring: &Ring, packed: P, shrink: f64, precision: u32) -> (Vec<Quad>, i64) {
    let working = precision + 32;
    let ratio = Float::with_val(working, ring.radius) / ring.center / shrink;
    let mut factors = vec![Float::with_val(working, 1)];
    for m in 1..ring.order {
        factors.push(Float::with_val(working, &factors[m - 1] * &ratio) / m as u64);
    }
    let scale = factors.iter().map(Mag::above).sum::<Mag>().exponent() + 1;
    let (mut packs, mut digits) =
        (vec![[0.0; LANES]; ring.order.div_ceil(LANES) * packed.len()], vec![0.0; packed.len()]);
    for (m, factor) in factors.iter().enumerate() {
        packed.encode(factor, -scale, &mut digits);
        packs[m / LANES * packed.len()..]
            .iter_mut()
            .zip(&digits)
            .for_each(|(quad, &digit)| quad[m % LANES] = digit);
    }
    (packs, scale)
}

struct Fold<'a, P> {
    packed: P,
    ring: &'a Ring,
    terms: &'a [f64],
    parts: usize,
    shrink: f64,
    factors: Vec<Quad>,
}

impl<P: Packed> Fold<'_, P> {
    /// Fills the rows of up to four residues from `first` on, one residue to a lane.
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, first: usize, rows: &mut [Quad]) {
        let (packed, ring, len) = (self.packed, self.ring, self.packed.len());
        let (row, span) = (packs(ring, self.parts == 1) * 2 * len, self.parts * len);
        let zeros = |quads: usize| vec![[0.0; LANES]; quads];
        let (mut sums, mut weight, mut next, mut factor) =
            (zeros(ring.order * span), zeros(span), zeros(span), zeros(len));
        let mut starts =
            [0, 1, 2, 3].map(|lane| (first as i64 + lane - ring.first_power()).rem_euclid(ring.count as i64));
        while starts.iter().any(|&index| index < ring.terms() as i64) {
            let mut powers = [0.0; LANES];
            weight.fill([0.0; LANES]);
            for (lane, index) in starts.iter_mut().enumerate() {
                if let Some(term) =
                    self.terms.get(*index as usize * 2 * len..).filter(|term| !term.is_empty())
                {
                    weight.iter_mut().zip(term).for_each(|(quad, &digit)| quad[lane] = digit);
                    powers[lane] = (ring.first_power() + *index) as f64;
                }
                *index += ring.count as i64;
            }
            for (m, sum) in sums.chunks_exact_mut(span).enumerate() {
                packed.accumulate(simd, sum, &weight, 1.0);
                let used =
                    packed.encode_short(simd, powers.map(|e| (e - m as f64) * self.shrink), &mut factor);
                for (next, weight) in next.chunks_exact_mut(len).zip(weight.chunks_exact(len)) {
                    packed.mul_real(simd, next, weight, &factor, used);
                }
                std::mem::swap(&mut weight, &mut next);
            }
        }
        for (lane, row) in rows.chunks_exact_mut(row).enumerate() {
            let packs = row.chunks_exact_mut(span).zip(self.factors.chunks_exact(len));
            for ((pack, factors), sums) in packs.zip(sums.chunks(LANES * span)) {
                weight.fill([0.0; LANES]);
                for (m, sum) in sums.chunks_exact(span).enumerate() {
                    weight.iter_mut().zip(sum).for_each(|(quad, sum)| quad[m] = sum[lane]);
                }
                for (out, sum) in pack.chunks_exact_mut(len).zip(weight.chunks_exact(len)) {
                    packed.mul_real(simd, out, sum, factors, len);
                }
            }
        }
    }
}
