//! The values of local polynomials in doubles, with one polynomial in each lane.

use super::cells::LocalPolynomial;
use super::{Evidence, Horner};
use crate::arithmetic::{AnyWidth, ComplexVector, OCTET, Vector};
use num_complex::Complex64;

/// What is known of a local polynomial `g` at a point `t`.
#[derive(Clone, Copy)]
pub struct LocalValue<'a> {
    pub local: LocalPolynomial<'a>,
    pub t: Complex64,
    /// `|g|` or more, `|g'|`, and `|g''| / 2` or more, each as Horner's rule computes it.
    pub value: f64,
    pub derivative: f64,
    pub bend: f64,
    /// `sum (m + 1)^2 |g_m|` or more.
    pub weight: f64,
}

/// The coefficients of one order of a batch: for each of two vectors, the real and the imaginary parts.
pub type Order<S> = [[<S as AnyWidth>::Lanes; 2]; 2];

/// Local polynomials of one order, one to each lane of two vectors. The last fills the lanes that are left.
pub struct Batch<'a, 'b, S: AnyWidth> {
    simd: S,
    locals: &'b [Evidence<LocalPolynomial<'a>>],
    orders: &'b [Order<S>],
}

impl<'a, 'b, S: AnyWidth> Batch<'a, 'b, S> {
    #[inline(always)]
    pub fn new(
        simd: S,
        locals: &'b [Evidence<LocalPolynomial<'a>>],
        storage: &'b mut Vec<Order<S>>,
    ) -> Self {
        let order = locals[0].coefficients.len();
        assert!(locals.iter().all(|local| local.coefficients.len() == order));
        storage.resize(order, Order::<S>::default());
        // Four orders of eight polynomials are a square of doubles.
        const ORDERS: usize = OCTET / 2;
        let whole = order / ORDERS * ORDERS;
        for first in (0..2 * S::WIDTH).step_by(OCTET) {
            let mut own = [locals[0].coefficients; OCTET];
            for (lane, own) in (first..).zip(&mut own) {
                *own = &locals[lane.min(locals.len() - 1)].coefficients[..order];
            }
            // The last square may overlap the one before it.
            let last = (whole < order).then(|| order.saturating_sub(ORDERS));
            for start in (0..whole).step_by(ORDERS).chain(last) {
                let mut square = [[0.0; OCTET]; OCTET];
                for (row, own) in square.iter_mut().zip(own) {
                    match own[start..].first_chunk::<ORDERS>() {
                        Some(&orders) => *row = bytemuck::cast(orders),
                        None => row[..2 * order].copy_from_slice(bytemuck::cast_slice(own)),
                    }
                }
                let columns = simd.transposed(square);
                for (out, parts) in storage[start..].iter_mut().zip(columns.as_chunks::<2>().0) {
                    for (lane, (re, im)) in (first..).zip(parts[0].into_iter().zip(parts[1])) {
                        let [out_re, out_im] = &mut out[lane / S::WIDTH];
                        (out_re[lane % S::WIDTH], out_im[lane % S::WIDTH]) = (re, im);
                    }
                }
            }
        }
        Self {
            simd,
            locals,
            orders: storage,
        }
    }

    #[inline(always)]
    pub fn coefficients(&self) -> &[Order<S>] {
        self.orders
    }

    /// The values for one of the two vectors.
    #[inline(always)]
    pub fn enclose(&self, half: usize, t: ComplexVector<S>) -> Values<'a, 'b, S> {
        let mut horner = Horner::new(t);
        let (mut bend, mut weight) = (horner.value, horner.size);
        let one = Vector::splat(self.simd, 1.0);
        let mut rank = Vector::splat(self.simd, self.orders.len() as f64);
        for g in self.orders.iter().rev() {
            let coefficient = ComplexVector::load(self.simd, g[half]);
            bend = bend.mul_add(t, horner.derivative);
            horner.step(coefficient);
            (weight, rank) = (
                coefficient.taxicab().mul_add(rank * rank, weight),
                rank - one,
            );
        }
        Values {
            locals: &self.locals[(half * S::WIDTH).min(self.locals.len() - 1)..],
            t: t.parts(),
            moduli: [
                horner.value.taxicab().lanes(),
                horner.derivative.norm_sqr().sqrt().lanes(),
                bend.taxicab().lanes(),
                weight.lanes(),
            ],
            derivative: horner.derivative,
            bend,
        }
    }
}

/// What is known of the local polynomials of one vector.
pub struct Values<'a, 'b, S: AnyWidth> {
    locals: &'b [Evidence<LocalPolynomial<'a>>],
    t: [S::Lanes; 2],
    moduli: [S::Lanes; 4],
    /// `g'` and `g'' / 2` with their phases, for a search.
    pub derivative: ComplexVector<S>,
    pub bend: ComplexVector<S>,
}

impl<'a, S: AnyWidth> Values<'a, '_, S> {
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Evidence<LocalValue<'a>> {
        let local = self.locals[lane.min(self.locals.len() - 1)];
        let facts = LocalValue {
            local: *local,
            t: Complex64::new(self.t[0][lane], self.t[1][lane]),
            value: self.moduli[0][lane],
            derivative: self.moduli[1][lane],
            bend: self.moduli[2][lane],
            weight: self.moduli[3][lane],
        };
        Evidence::new(local.of(), facts)
    }
}
