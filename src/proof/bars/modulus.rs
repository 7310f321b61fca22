//! Lower bounds on `|f|` from its roots: the leading coefficient times the distances to them.

use crate::Result;
use crate::arithmetic::lanewise::{GROUP, InDoubles};
use crate::arithmetic::{Backend, Mag, Point, U, Wide, pow2};
use crate::evaluation::cauchy::{CauchySum, Masses, NO_SOURCE, Plan, Sizes, Tree};
use crate::proof::Disk;
use crate::proof::promise::Certificate;
use crate::runtime::Context;
use num_complex::Complex64;
use std::sync::Arc;

/// Points within so many bits of 1 suit the tree.
const RANGE: i64 = 100;

/// All the roots of a polynomial.
pub struct Landscape<'a> {
    disks: &'a [Disk],
    /// At most the modulus of the leading coefficient.
    leading: Mag,
    /// A source for each root, with the index of its disk, and with how far it may be from the root as its mass.
    field: Option<(CauchySum<InDoubles>, Masses)>,
    /// The disks that are too far out to be sources of it.
    outliers: Vec<usize>,
}

/// What the roots that are not near a point do there, with the leading coefficient.
#[derive(Clone, Copy)]
pub struct Outlook {
    level: Mag,
    /// The sums of 1 and of the sources' errors over their distances, and the least distance.
    crowding: Mag,
    blur: Mag,
    gap: Mag,
}

impl Outlook {
    /// At most their product anywhere within `reach`. Each distance shrinks by a share `s` that is at most
    /// `most`, and `log(1 - s) >= -s / (1 - most)`.
    pub fn within(&self, reach: Mag) -> Mag {
        let most = reach / self.gap + self.blur;
        let fall = (reach * self.crowding + self.blur) / Mag::ONE.sub_down(most)
            * (std::f64::consts::LOG2_E * (1.0 + 4.0 * U));
        self.level.mul_down(Mag::below_exp2(-fall.to_f64()))
    }

    /// At least the second derivative of the logarithm of their product, by the angle on a circle of this radius,
    /// anywhere within `reach`. A root at distance `d` adds at most `radius / d + (radius / d)^2`.
    pub fn bend(&self, radius: Mag, reach: Mag) -> Mag {
        let stretched = radius / Mag::ONE.sub_down(reach / self.gap + self.blur);
        stretched * self.crowding * (Mag::ONE + stretched / self.gap)
    }

    /// With the roots of one more disk, as seen from the point.
    fn with(self, disk: &Disk, point: Wide) -> Self {
        let center = disk.center.to_wide();
        let distance = (center - point)
            .below()
            .sub_down(disk.radius + rounding(center));
        Self {
            level: self.level.mul_down(distance.pow_down(disk.count() as u64)),
            crowding: self.crowding + Mag::new(disk.count() as f64) / distance,
            gap: self.gap.min(distance),
            ..self
        }
    }

    pub fn level(&self) -> Mag {
        self.level
    }
}

fn is_moderate(z: Wide) -> bool {
    z.exponent < RANGE
}

/// How far the double of a point may be from it, if it was `2 U` off before.
pub fn rounding(z: Wide) -> Mag {
    z.above() * (4.0 * U) + Mag::pow2(-1000).min(z.above())
}

impl<'a> Landscape<'a> {
    pub fn new(context: &Context, roots: &'a Certificate) -> Result<Self> {
        let f = roots.polynomial();
        let disks = roots.disks();
        assert!(
            roots.is_complete()
                && !f.has_errors()
                && disks.iter().map(Disk::count).sum::<usize>() == f.degree(),
            "every root of one polynomial has a disk"
        );
        // That of a form is only within `2^-30`.
        let leading = f.leading().below().mul_down(Mag::new(1.0 - pow2(-30)));
        let center = |index: usize| disks[index].center.to_wide();
        let (moderate, outliers): (Vec<_>, Vec<_>) =
            (0..disks.len()).partition(|&index| is_moderate(center(index)));
        let mut landscape = Self {
            disks,
            leading,
            field: None,
            outliers,
        };
        if moderate.len() > 2 * GROUP && center(moderate[moderate.len() / 4]).exponent > -RANGE {
            let sources = moderate.into_iter().flat_map(|index| {
                std::iter::repeat_n((center(index).over_pow2(0), index), disks[index].count())
            });
            let tree = Arc::new(Tree::new(context, sources.collect())?);
            let masses = tree.masses(
                tree.points
                    .iter()
                    .map(|&(_, index)| (disks[index].radius + rounding(center(index))).to_f64()),
            );
            landscape.field = Some((CauchySum::of_charges(context, tree, 12.0)?, masses));
        }
        Ok(landscape)
    }

    pub fn disks(&self) -> &'a [Disk] {
        self.disks
    }

    /// Each source with its disk, with neighbours near each other. Empty if there is no tree.
    pub fn sources(&self) -> &[(Complex64, usize)] {
        self.field
            .as_ref()
            .map_or(&[], |(field, _)| &field.tree.points)
    }

    fn outlooks(
        &self,
        backend: Backend,
        plan: &Plan,
        targets: &[Complex64; GROUP],
        skipped: &[usize; GROUP],
    ) -> [Outlook; GROUP] {
        let (field, masses) = self.field.as_ref().expect("there is a tree");
        let sizes = field.sizes(backend, plan, masses, (targets, skipped));
        let logs = field.log_products(backend, plan, targets, skipped);
        std::array::from_fn(|lane| {
            let Sizes {
                weighted: [blur, ..],
                crowding,
                gap,
                ..
            } = sizes[lane];
            let level = self.leading.mul_down(Mag::below_exp2(logs[lane]));
            let with_outlier = |outlook: Outlook, &index: &usize| {
                outlook.with(&self.disks[index], targets[lane].into())
            };
            self.outliers.iter().fold(
                Outlook {
                    level,
                    crowding,
                    blur,
                    gap,
                },
                with_outlier,
            )
        })
    }

    /// At each of these sources, for all the others.
    pub fn at_sources(
        &self,
        backend: Backend,
        plan: &mut Plan,
        sources: &[usize; GROUP],
    ) -> [Outlook; GROUP] {
        let targets = sources.map(|source| self.sources()[source].0);
        self.field
            .as_ref()
            .expect("there is a tree")
            .0
            .plan(backend, &targets, plan);
        self.outlooks(backend, plan, &targets, sources)
    }

    /// At the doubles of these points. The disks that are left out come with how many of their roots are.
    pub fn at(
        &self,
        backend: Backend,
        points: &[Wide; GROUP],
    ) -> ([Outlook; GROUP], Vec<(usize, usize)>) {
        let Some((field, _)) = self
            .field
            .as_ref()
            .filter(|_| points.iter().copied().all(is_moderate))
        else {
            let outlook = Outlook {
                level: self.leading,
                crowding: Mag::ZERO,
                blur: Mag::ZERO,
                gap: Mag::pow2(1 << 59),
            };
            return (
                [outlook; GROUP],
                self.disks.iter().map(Disk::count).enumerate().collect(),
            );
        };
        let targets = points.map(|z| z.over_pow2(0));
        let mut plan = Plan::default();
        field.plan(backend, &targets, &mut plan);
        let mut near: Vec<usize> = plan
            .take_near()
            .into_iter()
            .flatten()
            .map(|source| self.sources()[source].1)
            .collect();
        near.sort_unstable();
        (
            self.outlooks(backend, &plan, &targets, &[NO_SOURCE; GROUP]),
            near.chunk_by(|a, b| a == b)
                .map(|run| (run[0], run.len()))
                .collect(),
        )
    }

    /// At least the disks whose centres are within `radius`, each with the way to it within `2^-30`.
    pub fn around(&self, center: &Point, radius: Mag) -> Vec<(usize, Wide)> {
        let rough = center.to_wide();
        let mut indices: Vec<usize> = match self.field.as_ref().filter(|_| is_moderate(rough)) {
            Some((field, _)) => {
                let wide = (radius * 1.001 + rounding(rough).shift(3) + Mag::pow2(-400)).to_f64();
                field
                    .tree
                    .within(rough.over_pow2(0), wide)
                    .into_iter()
                    .flatten()
                    .map(|source| self.sources()[source].1)
                    .chain(self.outliers.iter().copied())
                    .collect()
            }
            None => (0..self.disks.len()).collect(),
        };
        indices.sort_unstable();
        indices.dedup();
        indices
            .into_iter()
            .map(|index| (index, self.disks[index].center.minus(center)))
            .collect()
    }
}
