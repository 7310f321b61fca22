//! Algorithm 1 in double-double or in limbs.

mod horner;

pub use horner::{LocalHorner, PairValue};

use super::Ring;
use super::fold::Terms;
use super::shape::{Factors, Place, orders_per_pack, places};
use super::transform::{Transform, unit_roots};
use super::turns::{Turns, run_length};
use crate::arithmetic::{
    Arithmetic, Backend, BigComplex, LANES, Mag, Packed, Quad, Simd, Wide, dispatch, with_packed,
};
use crate::host::memory;
use crate::polynomial::{BigCoefficients, Identity};
use crate::runtime::Context;
use crate::{Polynomial, Result};
use std::borrow::Cow;
use std::f64::consts::LOG2_E;
use std::sync::OnceLock;

/// The local polynomials of a ring: on disk `k`, `|f(z) / (z^pivot 2^scale) - g_k(t)|` has a 1-norm
/// in `t` of at most `error`, and `g_k` has one of at most `1 / order`.
pub struct PreciseRing {
    of: Identity,
    ring: Ring,
    scale: i64,
    error: Mag,
    /// No partial sum of a local polynomial, or of its derivative, is larger than this.
    largest: Mag,
    arithmetic: Arithmetic,
    real: bool,
    precision: u32,
    /// The leading bits that are zero in each pack of a row.
    zeros: Vec<i64>,
    /// A row for each disk that was built.
    table: Vec<Quad>,
    /// Where each disk is in the table, if it was built.
    rows: Vec<Option<u32>>,
    /// `w^k` is `far[k / near.len()] near[k % near.len()]`, each within `2^-(precision + 44)`.
    near: Vec<BigComplex>,
    far: Vec<BigComplex>,
    /// The same in double-double, once a point in doubles needs them.
    turns: OnceLock<Turns>,
}

/// About what a ring will take.
pub struct Estimate {
    pub bytes: f64,
    pub in_limbs: bool,
    /// The nanoseconds to build it, and for each point.
    pub build: f64,
    pub point: f64,
}

/// The operations and the depth that bound the error of one coefficient; see docs/certificate.md.
fn cost(ring: &Ring) -> (f64, f64) {
    let (operations, depth) = Transform::new(ring.count).cost();
    let order = ring.order as f64;
    let wraps = ring.terms().div_ceil(ring.count) as f64;
    let operations = ring.terms() as f64 * (order + 7.0) + 2.0 * ring.count as f64 + operations;
    // Two orders may share a pack, and parting them adds two entries: four errors, and its own.
    (
        4.0 * operations + 1.0,
        4.0 * (order + 8.0 + wraps + depth) + 2.0,
    )
}

/// The cheapest arithmetic that puts the rounding error about `bits` below the largest term, and
/// the bits that it works with.
fn arithmetic(backend: Backend, f: &Polynomial, ring: &Ring, bits: f64) -> (Arithmetic, f64) {
    let (operations, depth) = cost(ring);
    let polygon = f.polygon();
    let headroom = Transform::new(ring.count).headroom() as f64;
    // Floating point loses only as much as the terms really grow across a disk. Fixed point must
    // leave room for the furthest of them.
    let (inner, outer) = ring.extent();
    let level = |x: f64| polygon.peak_over(x, ring.pivot);
    let rise =
        level(inner.max(ring.log_center() - 1.0)).max(level(outer)) - level(ring.log_center());
    let relative = bits + headroom + rise + (polygon.width(ring.log_center()) * depth).log2() - 5.0;
    let growth = ring.bandwidth() as f64 * ring.spread() * LOG2_E * 1.01;
    let absolute = bits
        + growth
        + (ring.terms() as f64).log2()
        + 2.0 * (ring.order as f64).log2()
        + headroom
        + 4.0;
    let bounded = if absolute + operations.log2() < 900.0 {
        relative
    } else {
        f64::INFINITY
    };
    match Arithmetic::cheapest(backend, bounded, absolute + operations.log2()) {
        pairs @ Arithmetic::DoubleDouble(_) => (pairs, relative),
        limbs => (limbs, absolute),
    }
}

impl PreciseRing {
    /// For a table of about so many disks. It is that of short limbs, at the backend's share of their cost.
    pub fn estimate(
        backend: Backend,
        f: &Polynomial,
        ring: &Ring,
        bits: f64,
        cells: usize,
    ) -> Estimate {
        let full = with_packed!(arithmetic(Backend::Portable, f, ring, bits).0, |packed| {
            packed.len()
        }) as f64;
        // That of an average pack.
        let len = if full > 2.0 { 0.7 * full + 0.5 } else { full };
        let order = ring.order as f64;
        let rows = Transform::new(ring.count).padded as f64;
        let terms = ring.terms() as f64;
        let product = 1.0 + 0.6 * len + 0.1 * len * len;
        let stored = (LANES * ring.order.div_ceil(orders_per_pack(f.is_real()))) as f64;
        let stages = (cells as f64 + 1.0).min(rows).log2() + 2.0;
        let build = terms * (50.0 + 8.0 * len + 0.8 * stored * len)
            + 0.5 * rows * (stages + 2.0) * stored * (product + len);
        Estimate {
            in_limbs: len > 2.0,
            bytes: 16.0 * len * (rows * (stored + 1.0) + terms),
            build: 40e3
                + build
                    * if full > 2.0 {
                        2.5 * backend.cost_of_limbs()
                    } else {
                        1.0
                    },
            point: 2500.0 + order * (product + len) * backend.cost_of_limbs(),
        }
    }

    /// Builds some disks of the ring, or all, with a rounding error about `bits` below its largest term.
    /// `storage` is reused, and may be empty.
    pub fn new(
        context: &Context,
        coefficients: &mut BigCoefficients,
        ring: Ring,
        bits: f64,
        cells: Option<&[usize]>,
        storage: &mut Vec<Quad>,
    ) -> Result<Self> {
        let f = coefficients.polynomial().clone();
        let (arithmetic, working) = arithmetic(context.backend, &f, &ring, bits);
        context.check_precision(working)?;
        context.check_memory(
            1.3 * Self::estimate(context.backend, &f, &ring, bits, ring.count).bytes,
        )?;
        let real = f.is_real();
        let transform = Transform::new(ring.count);
        let mut built = vec![cells.is_none(); ring.count];
        for &cell in cells.unwrap_or(&[]) {
            built[cell] = true;
            built[(ring.count - cell) % ring.count] |= real;
        }
        // Many disks cost as much as all.
        if 3 * built.iter().filter(|&&built| built).count() >= ring.count {
            built.fill(true);
        }
        let rounding = with_packed!(arithmetic, |packed| packed.rounding());
        let precision = (8 - (rounding.absolute + rounding.relative).exponent()) as u32;
        let factors = Factors::new(&ring, precision);
        let zeros = factors.zeros(real);
        let row = with_packed!(arithmetic, |packed| places(packed, &zeros).1);
        coefficients.require(context, precision);
        if storage.capacity() < transform.padded * row {
            drop(std::mem::take(storage));
            *storage = memory::zeroed(transform.padded * row);
        }
        storage.resize(transform.padded * row, [0.0; LANES]);
        storage[ring.count * row..].fill([0.0; LANES]);
        let (norms, scale) = with_packed!(arithmetic, |packed| {
            let terms = Terms::new(context, coefficients, &ring, packed, transform.headroom())?;
            let places = places(packed, &zeros).0;
            terms.fold(
                context,
                &ring,
                &factors,
                &places,
                &mut storage[..ring.count * row],
            )?;
            transform.run(context, &places, storage, precision, &built)?;
            // Parting two orders doubles them.
            (terms.norms, terms.scale + factors.scale - i64::from(real))
        });
        let cells: Vec<usize> = (0..ring.count).filter(|&cell| built[cell]).collect();
        let mut rows = vec![None; ring.count];
        let table = if cells.len() < ring.count || storage.capacity() > 2 * ring.count * row {
            cells
                .iter()
                .zip(0..)
                .for_each(|(&cell, place)| rows[cell] = Some(place));
            cells
                .iter()
                .map(|cell| &storage[cell * row..][..row])
                .collect::<Vec<_>>()
                .concat()
        } else {
            cells
                .iter()
                .for_each(|&cell| rows[cell] = Some(cell as u32));
            std::mem::take(storage)
        };
        let norms: Vec<_> = norms.into_iter().map(|norm| norm.shift(-scale)).collect();
        let bounds = ring.bounds(f.polygon(), &norms, scale);
        let (operations, depth) = cost(&ring);
        let absolute = rounding.absolute * operations * ring.order as f64;
        let error = bounds.truncation
            + absolute
            + (rounding.relative * depth * bounds.size).shift(transform.headroom());
        let largest = ((bounds.size + error) * ring.order as f64).min(Mag::ONE);
        let run = run_length(ring.count);
        let [near, far] = [(run, ring.count), (ring.count / run, ring.count / run)]
            .map(|(len, count)| unit_roots(0..len, count, precision + 44));
        Ok(Self {
            of: f.identity(),
            ring,
            scale,
            error,
            largest,
            arithmetic,
            real,
            precision,
            zeros,
            table,
            rows,
            near,
            far,
            turns: OnceLock::new(),
        })
    }

    /// Leaves the memory of the table in `storage`, if it is the larger.
    pub fn recycle(self, storage: &mut Vec<Quad>) {
        if self.table.capacity() > storage.capacity() {
            *storage = self.table;
        }
    }

    pub fn of(&self) -> Identity {
        self.of
    }

    pub fn ring(&self) -> &Ring {
        &self.ring
    }

    pub fn scale(&self) -> i64 {
        self.scale
    }

    pub fn error(&self) -> Mag {
        self.error
    }

    pub fn has(&self, cell: usize) -> bool {
        self.rows[cell].is_some()
    }

    pub fn bytes(&self) -> usize {
        size_of::<Quad>() * self.table.capacity()
            + size_of_val(&self.rows[..])
            + (self.near.len() + self.far.len())
                * (size_of::<BigComplex>() + self.precision as usize / 4)
    }

    /// The coefficients of `g_cell`, each within `3 U`.
    pub fn rough_coefficients(&self, context: &Context, cell: usize) -> Vec<Wide> {
        with_packed!(self.arithmetic, |packed| {
            let shape = places(packed, &self.zeros);
            let row = dispatch!(context.backend, |simd| self.row(simd, &shape, cell));
            let coefficient = |m: usize| {
                let Place {
                    start,
                    packed,
                    shift,
                } = self.place(&shape.0, m);
                let [re, im] = [start, start + packed.len()]
                    .map(|part| packed.rounded(&row[part..], m % LANES));
                Wide::from_parts((re.0, re.1 - shift), (im.0, im.1 - shift))
            };
            (0..self.ring.order).map(coefficient).collect()
        })
    }

    /// The coefficients of `g_cell`, exactly as stored.
    pub fn coefficients(&self, cell: usize) -> Vec<BigComplex> {
        with_packed!(self.arithmetic, |packed| {
            let shape = places(packed, &self.zeros);
            let row = self.row(pulp::Scalar256b, &shape, cell);
            let coefficient = |m: usize| {
                let Place {
                    start,
                    packed,
                    shift,
                } = self.place(&shape.0, m);
                packed.get_lane(&row[start..], m % LANES).shifted(-shift)
            };
            (0..self.ring.order).map(coefficient).collect()
        })
    }

    /// Where order `m` is in a [`Self::row`].
    #[inline(always)]
    fn place<P: Packed>(&self, places: &[Place<P>], m: usize) -> Place<P> {
        if !self.real {
            return places[m / LANES];
        }
        let place = places[m / (2 * LANES)];
        Place {
            start: 2 * (place.start + m / LANES % 2 * place.packed.len()),
            ..place
        }
    }

    /// The packs of one disk, four orders to each. If `Z = X + i Y` transforms real signals, then
    /// `2 X_k = Z_k + conj Z_-k` and `2 i Y_k = Z_k - conj Z_-k`.
    #[inline(always)]
    fn row<S: Simd, P: Packed>(
        &self,
        simd: S,
        (places, quads): &(Vec<Place<P>>, usize),
        cell: usize,
    ) -> Cow<'_, [Quad]> {
        let stored = |cell: usize| {
            &self.table[self.rows[cell].expect("the table has this disk") as usize * quads..]
                [..*quads]
        };
        if !self.real {
            return stored(cell).into();
        }
        let own = stored(cell);
        let mirror = stored((self.ring.count - cell) % self.ring.count);
        let mut row = Vec::with_capacity(2 * quads);
        for &Place { start, packed, .. } in places {
            let [(re, im), (mirror_re, mirror_im)] =
                [own, mirror].map(|row| row[start..][..2 * packed.len()].split_at(packed.len()));
            for (a, b, sign) in [
                (re, mirror_re, 1.0),
                (im, mirror_im, -1.0),
                (im, mirror_im, 1.0),
                (mirror_re, re, -1.0),
            ] {
                let start = row.len();
                row.extend_from_slice(a);
                packed.accumulate(simd, &mut row[start..], b, sign);
            }
        }
        row.into()
    }
}
