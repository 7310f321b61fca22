//! Pellet's theorem: if one term of a series outweighs the others on a circle, its power counts the
//! zeros inside. Those of such a cluster are then told apart by values in any precision.

use super::Disk;
use crate::Polynomial;
use crate::arithmetic::{BigComplex, Mag, U, UNIT_ROOT_ERROR, Wide, unit_root};
use crate::evaluation::precise_cells::LocalSeries;
use crate::evaluation::{Evidence, PointValue};
use crate::polynomial::Identity;

/// All but `count` of the roots are at least `clearance` from `center`, and so is the origin.
#[derive(Clone, Copy)]
pub struct Cluster {
    pub(super) of: Identity,
    center: Wide,
    clearance: Mag,
    count: usize,
}

/// What tells the clusters of one polynomial apart.
pub(super) type ClusterKey = ([u64; 3], [i64; 2], usize);

/// A disk for each root of a cluster.
pub struct Members {
    pub(super) of: Identity,
    pub(super) cluster: ClusterKey,
    pub(super) disks: Vec<Disk>,
}

impl Cluster {
    /// If term `count` outweighs all else at this `radius` in the local coordinate.
    ///
    /// The sums below have only positive terms, so they are within `8 U` for each. The centre in the
    /// plane is off by the root of unity and by `6 U` for the affine map and the product.
    pub fn new(series: &Evidence<LocalSeries>, count: usize, radius: f64) -> Option<Self> {
        let local = series.local;
        let reach = (series.t.norm() + radius) * (1.0 + 4.0 * U);
        let terms = series.coefficients.len() as f64;
        let size = |(m, c): (usize, &num_complex::Complex64)| {
            if m == count { 0.0 } else { c.norm_sqr().sqrt() }
        };
        let others = series
            .coefficients
            .iter()
            .enumerate()
            .rev()
            .map(size)
            .fold(0.0, |sum, c| sum * radius + c);
        let majorant = local
            .coefficients
            .iter()
            .rev()
            .fold(0.0, |sum, c| sum * reach + c.l1_norm());
        let leading = (0..count).fold(series.coefficients.get(count)?.norm(), |term, _| {
            term * radius
        });
        let rest = others + local.error + 4.0 * U * terms * majorant;
        // With that floor, squares that underflow are of second order.
        if !(radius > 0.0
            && reach <= 1.0
            && rest > 1e-100
            && rest * (1.0 + 24.0 * U * terms) < leading)
        {
            return None;
        }
        let ring = local.ring;
        let center = Wide::scaled(
            (series.t * ring.radius + ring.center) * unit_root(local.cell, ring.count),
            ring.exponent,
        );
        let moved = center.above() * (2.0 * (UNIT_ROOT_ERROR + 6.0 * U));
        let clearance = Mag::scaled(ring.radius, ring.exponent)
            .mul_down(Mag::new(radius))
            .sub_down(moved);
        (clearance < center.below()).then_some(Self {
            of: series.of(),
            center,
            clearance,
            count,
        })
    }

    #[cfg(test)]
    pub fn forged(f: &Polynomial, center: Wide, clearance: Mag, count: usize) -> Self {
        Self {
            of: f.identity(),
            center,
            clearance,
            count,
        }
    }

    pub(super) fn key(&self) -> ClusterKey {
        let Self {
            center,
            clearance,
            count,
            ..
        } = *self;
        let z = self.center.mantissa;
        (
            [z.re, z.im, clearance.mantissa()].map(f64::to_bits),
            [center.exponent, clearance.exponent()],
            count,
        )
    }

    pub fn center(&self) -> Wide {
        self.center
    }

    pub fn clearance(&self) -> Mag {
        self.clearance
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The roots, from a value and a scaled derivative near each.
    ///
    /// With `N = f / f'` at `z`, the cluster's terms `1 / (z - root)` add up to `1 / N - S`, where the
    /// other roots give `|S| <= degree / distance`. So one of its roots is within
    /// `count |N| / (1 - |S N|)` of `z`. If `count` such disks are disjoint, each has exactly one.
    pub fn isolate(&self, f: &Polynomial, values: &[Evidence<PointValue>]) -> Option<Members> {
        assert!(
            self.of == f.identity() && values.iter().all(|at| at.of() == self.of),
            "all are of one polynomial"
        );
        assert_eq!(values.len(), self.count, "there is a value for each root");
        let center = self.center.to_big();
        let distance = |a: &BigComplex, b: &BigComplex| a.difference(b, 53).to_wide();
        let around = |at: &Evidence<PointValue>| {
            let enclosure = &at.enclosure;
            let modulus = at.point.to_wide();
            let (scaled_derivative, scaled_derivative_error) = enclosure
                .scaled_derivative
                .as_ref()
                .map(|(scaled_derivative, error)| (scaled_derivative.to_wide(), *error))?;
            let step = modulus.above() * (enclosure.value.to_wide().above() + enclosure.error)
                / scaled_derivative.below().sub_down(scaled_derivative_error);
            let room = self
                .clearance
                .sub_down(distance(&at.point, &center).above());
            let pull = Mag::new(f.degree() as f64) / room * step;
            let loss =
                f.polygon().peak_over(modulus.log2(), enclosure.power) - scaled_derivative.log2();
            Some((
                step * self.count as f64 / Mag::ONE.sub_down(pull),
                room,
                loss as f32,
            ))
        };
        let disks: Vec<(Mag, Mag, f32)> = values.iter().map(around).collect::<Option<_>>()?;
        let disk = |(i, &(radius, room, loss)): (usize, &(Mag, Mag, f32))| {
            let gap = |j: usize| {
                distance(&values[i].point, &values[j].point)
                    .below()
                    .sub_down(disks[j].0)
            };
            let clearance = (0..self.count)
                .filter(|&j| j != i)
                .map(gap)
                .fold(room, Mag::min);
            Disk::isolated(values[i].point.clone().into(), radius, clearance, loss)
                .filter(|_| !radius.is_zero())
        };
        Some(Members {
            of: self.of,
            cluster: self.key(),
            disks: disks.iter().enumerate().map(disk).collect::<Option<_>>()?,
        })
    }
}
