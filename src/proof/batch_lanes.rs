//! Gerschgorin's theorem for small polynomials, one in each lane, with the whole promise of a batch.
//!
//! If `16 n |W_j|` is below the gap at every node, each disk of radius `n |W_i|` has one root. That root solves
//! `1 + sum W_j / (z - z_j) = 0`, where the other terms add up to under 1/15. So it is within `15 |W_i| / 14`.

use crate::Region;
use crate::arithmetic::{AnyWidth, ComplexVector, U, Vector, pow2};
use crate::evaluation::batch_lanes::BatchLanes;
use num_complex::Complex64;

/// It is above 15/14 by more than all the roundings on the way to a radius.
const WIDENING: f64 = 1.08;

/// What a batch asks for.
pub struct Goal {
    /// A squared radius times this must be below the squared modulus of the centre.
    tightness: f64,
    /// Of an interval of the real axis: a point just outside and one just inside each end.
    ends: Option<[[f64; 2]; 2]>,
}

impl Goal {
    /// `None` if doubles cannot hold so many bits, or the region is neither the plane nor a real interval.
    /// An end is a quotient of two roundings, and so within `9 U`.
    pub fn new(bits: u32, region: &Region) -> Option<Self> {
        let mut ends = [[-pow2(900); 2], [pow2(900); 2]];
        for constraint in region
            .constraints()
            .iter()
            .filter(|c| !(c.is_real_axis() && c.curve))
        {
            let [a, b, c, d] = constraint.rounded;
            if !(region.is_real() && a.is_zero() && c.is_zero()) || constraint.curve {
                return None;
            }
            let end = -(d / b).over_pow2(0).re.clamp(-pow2(900), pow2(900));
            let slack = 12.0 * U * end.abs() + pow2(-900);
            match b.mantissa.re < 0.0 {
                true => ends[0] = [ends[0][0].max(end - slack), ends[0][1].max(end + slack)],
                false => ends[1] = [ends[1][0].min(end + slack), ends[1][1].min(end - slack)],
            }
        }
        (bits <= 51).then(|| Self {
            tightness: pow2(2 * i64::from(bits)) / 0.56,
            ends: (!region.is_all()).then_some(ends),
        })
    }

    /// The same bits, for every root.
    pub(super) fn in_whole_plane(&self) -> Self {
        Self {
            ends: None,
            ..*self
        }
    }
}

/// Sorted disks for each lane that holds.
pub struct Enclosed<'a, S: AnyWidth, const N: usize> {
    /// What the disks are proved for. Both are borrowed, so neither can change or give its address to another.
    of: &'a BatchLanes<S, N>,
    goal: &'a Goal,
    centers: [ComplexVector<S>; N],
    radii: [Vector<S>; N],
    /// Each 1 or 0: whether a root is in the interval, if there is one, and whether all that is claimed holds.
    is_wanted: Option<[Vector<S>; N]>,
    holds: Vector<S>,
}

impl<'a, S: AnyWidth, const N: usize> Enclosed<'a, S, N> {
    /// Every test is a strict comparison, which NaN fails. The ranges keep every product normal.
    #[inline(always)]
    pub fn new<const COMPENSATED: bool>(
        f: &'a BatchLanes<S, N>,
        nodes: &[ComplexVector<S>; N],
        goal: &'a Goal,
    ) -> Self {
        let n = f.degree();
        let zero = nodes[0].re.constant(0.0);
        let splat = |x: f64| zero.constant(x);
        let leading = f.terms()[n].norm_sqr();
        let mut holds =
            splat(pow2(-800)).if_below(leading.min(f.terms()[0].norm_sqr()), splat(1.0), zero);
        let mut radii = [zero; N];
        for i in 0..n {
            let z = nodes[i];
            let at = f.at::<COMPENSATED>(nodes[i]);
            let mut product = leading;
            let mut least = leading;
            let mut gap = splat(f64::MAX);
            for (j, &other) in nodes[..n].iter().enumerate() {
                if j != i {
                    let distance = (z - other).norm_sqr();
                    product = product * distance;
                    (least, gap) = (least.min(product), gap.min(distance));
                }
            }
            radii[i] = (at.value.taxicab() + at.error) * splat(WIDENING) / product.sqrt();
            let square = radii[i] * radii[i];
            let norm = z.norm_sqr();
            for (small, large) in [
                (square * splat((256 * n * n) as f64), gap),
                (square * splat(goal.tightness), norm),
                (splat(pow2(-400)), gap.min(norm)),
                (norm, splat(pow2(400))),
                (splat(pow2(-1000)), least),
                (product, splat(pow2(1000))),
            ] {
                holds = small.if_below(large, holds, zero);
            }
        }
        let mut enclosed = Self {
            of: f,
            goal,
            centers: *nodes,
            radii,
            is_wanted: None,
            holds,
        };
        enclosed.check_pairs(f);
        if let Some(ends) = goal.ends {
            enclosed.place(f, ends);
        }
        enclosed
    }

    /// The centres must be sorted, and with real coefficients on the axis or beside their mirror images. The one
    /// root in a disk around the axis is its own conjugate, and a disk that misses its mirror image misses the axis.
    #[inline(always)]
    fn check_pairs(&mut self, f: &BatchLanes<S, N>) {
        let n = f.degree();
        let zero = self.holds.constant(0.0);
        for i in 0..n {
            let z = self.centers[i];
            let before = i.saturating_sub(1);
            let after = (i + 1).min(n - 1);
            let partner =
                ComplexVector::if_below(z.im, zero, self.centers[after], self.centers[before]);
            let mismatch = zero.if_below(z.im.abs(), (partner - z.conj()).taxicab(), zero);
            let is_mirrored = zero.if_below(mismatch, zero, self.holds);
            self.holds = zero.if_below(f.imaginary(), self.holds, is_mirrored);
            if after > i {
                let way = self.centers[after] - z;
                self.holds = zero.if_below(
                    zero.if_below(way.re.abs(), way.re, way.im),
                    self.holds,
                    zero,
                );
                let leads = zero.if_below(f.imaginary(), zero, z.im);
                let larger = self.radii[i].max(self.radii[after]);
                self.radii[i] = leads.if_below(zero, larger, self.radii[i]);
                self.radii[after] = leads.if_below(zero, larger, self.radii[after]);
            }
        }
    }

    /// A disk at an end of the interval, or any for complex coefficients, is left to the exact tests.
    #[inline(always)]
    fn place(&mut self, f: &BatchLanes<S, N>, [low, high]: [[f64; 2]; 2]) {
        let zero = self.holds.constant(0.0);
        let splat = |x: f64| zero.constant(x);
        self.holds = zero.if_below(f.imaginary(), zero, self.holds);
        let is_wanted = self.is_wanted.insert([zero; N]);
        for (i, is_wanted) in is_wanted[..f.degree()].iter_mut().enumerate() {
            let z = self.centers[i];
            let reach = self.radii[i] * splat(1.0 + 4.0 * U);
            let depth = (z.re - splat(low[1])).min(splat(high[1]) - z.re);
            let distance = (splat(low[0]) - z.re).max(z.re - splat(high[0]));
            let is_placed = reach.if_below(depth.max(distance), self.holds, zero);
            self.holds = zero.if_below(z.im.abs(), self.holds, is_placed);
            *is_wanted = zero.if_below(z.im.abs(), zero, reach.if_below(depth, splat(1.0), zero));
        }
    }

    #[inline(always)]
    pub(super) fn is_for(&self, f: &BatchLanes<S, N>, goal: &Goal) -> bool {
        std::ptr::eq(self.of, f) && std::ptr::eq(self.goal, goal)
    }

    #[inline(always)]
    pub fn all_hold(&self) -> bool {
        self.holds.least() > 0.0
    }

    /// Fills the slots of one lane, as many as its degree, and returns how many have a root.
    #[inline(always)]
    pub fn write(
        &self,
        lane: usize,
        centers: &mut [Complex64],
        radii: &mut [f64],
    ) -> Option<usize> {
        if self.holds.lane(lane) == 0.0 {
            return None;
        }
        let degree = centers.len();
        let mut filled = 0;
        for i in 0..degree {
            let ComplexVector { re, im } = &self.centers[i];
            // Adding zero turns -0 into 0.
            let center = Complex64::new(re.lane(lane), im.lane(lane)) + Complex64::ZERO;
            let Some(is_wanted) = &self.is_wanted else {
                (centers[i], radii[i]) = (center, self.radii[i].lane(lane));
                filled = i + 1;
                continue;
            };
            // A root that is not wanted leaves zeros, which the next overwrites. A branch would be hard to predict.
            let is_wanted = is_wanted[i].lane(lane) > 0.0;
            let mask = u64::from(is_wanted).wrapping_neg();
            let kept = |x: f64| f64::from_bits(x.to_bits() & mask);
            (centers[i], radii[i]) = (Complex64::ZERO, 0.0);
            centers[filled] = Complex64::new(kept(center.re), kept(center.im));
            radii[filled] = kept(self.radii[i].lane(lane));
            filled += usize::from(is_wanted);
        }
        Some(filled)
    }
}
