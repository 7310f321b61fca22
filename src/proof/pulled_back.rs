//! A region as the rings see it: in the variable of the polynomial that has them, and folded onto the upper half
//! if that is real.

use super::border::{Tangent, misses};
use crate::arithmetic::{Mag, Wide};
use crate::polynomial::Identity;
use crate::polynomial::form::NearlyAffine;
use crate::region::Constraint;
use crate::{Polynomial, Region};

pub(super) struct PulledBack {
    /// The layers and the cleared cells of its cover carry this.
    pub identity: Identity,
    /// The polynomial in whose variable the region is.
    pub f: Polynomial,
    /// The one that has the rings: itself, or the subject of its substitution.
    pub subject: Polynomial,
    pub region: Region,
}

impl PulledBack {
    /// Whether no root in a disk matters, nor with real coefficients its conjugate.
    pub fn misses(&self, disk: (Wide, Mag)) -> bool {
        let (center, radius) = self.f.substitution().map_or(disk, |own| own.image(disk));
        misses(&self.region, (center, radius))
            && (!self.subject.is_real()
                || self.region.is_symmetric()
                || misses(&self.region, (center.conj(), radius)))
    }

    /// The constraints on a cell and, where that differs and matters, on its mirror image.
    pub fn tangents(&self, map: NearlyAffine) -> impl Iterator<Item = Vec<Tangent>> {
        let map = self
            .f
            .substitution()
            .map_or(map, |own| own.image_of_map(map));
        let of = move |constraint: &Constraint, is_mirrored: bool| match is_mirrored {
            false => Tangent::new(constraint, map),
            true => Tangent::new(
                constraint,
                NearlyAffine {
                    center: map.center.conj(),
                    unit: map.unit.conj(),
                    ..map
                },
            )
            .conj(),
        };
        let sides = [false, true].into_iter().take(
            if self.subject.is_real() && !self.region.is_symmetric() {
                2
            } else {
                1
            },
        );
        sides.map(move |is_mirrored| {
            self.region
                .constraints()
                .iter()
                .map(|constraint| of(constraint, is_mirrored))
                .collect()
        })
    }
}
