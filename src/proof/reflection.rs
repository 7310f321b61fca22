//! Reflection: a root lies on a border if it is its own mirror image in it.
//!
//! The roots on a border are common roots of `f` and its reflection, so they are roots of the gcd,
//! which is symmetric about the border. The image of a root of the gcd is a root too. If it lies
//! within the clearance, it is the same one.

use super::Disk;
use super::border::{Jet, swing};
use super::count::order;
use crate::arithmetic::{Mag, Point};
use crate::polynomial::{Curve, Identity, SymmetricPart};
use crate::region::Constraint;
use crate::runtime::Context;
use crate::{Polynomial, Result};

/// Bounds the distance from `center` to the image of any point within `radius` of it.
///
/// In a line or a circle, the image of `z` is `z - 2 q(z) / conj(gradient(z))`. Across the disk the
/// gradient moves by at most `2 |a| radius`.
pub fn reach_of_image(constraint: &Constraint, center: &Point, radius: Mag) -> Mag {
    let Jet { value, gradient } = Jet::new(constraint, center);
    let most = value.above() + swing(constraint, gradient.above(), radius);
    let least = gradient
        .below()
        .sub_down((constraint.rounded[0].above() * radius).shift(1));
    radius + (most / least).shift(1)
}

/// For a root of a polynomial that is symmetric about the border.
fn is_own_image(constraint: &Constraint, disk: &Disk) -> bool {
    reach_of_image(constraint, &disk.center, disk.radius) < disk.clearance
}

/// What is known of the roots of one polynomial that lie on one border.
pub struct Mirror {
    of: Identity,
    constraint: Constraint,
    symmetric: SymmetricPart,
    /// Sorted disks of those roots of the part that are proved to be on the border.
    on_border: Vec<Disk>,
}

impl Mirror {
    /// For all the roots, or for the real ones alone, which takes less. `None` if it needs the expansion of a form,
    /// and `may_expand` is false.
    pub fn new(
        context: &Context,
        f: &Polynomial,
        constraint: &Constraint,
        only_real: bool,
        may_expand: bool,
    ) -> Result<Option<Self>> {
        let curve = Curve(&constraint.exact);
        let symmetric = match only_real {
            true => Some(curve.real_part(context, f)?),
            false => curve.symmetric_part(context, f, may_expand)?,
        };
        Ok(symmetric.map(|symmetric| Self {
            of: f.identity(),
            constraint: constraint.clone(),
            symmetric,
            on_border: Vec::new(),
        }))
    }

    /// The polynomial whose roots [`Self::learn`] needs, if there is one.
    pub fn part(&self) -> Option<&Polynomial> {
        if let SymmetricPart::Part(part) = &self.symmetric {
            Some(part)
        } else {
            None
        }
    }

    /// A reflection keeps multiplicities, so each square-free factor of the part is symmetric too.
    pub(super) fn learn(
        &mut self,
        context: &Context,
        solved: &Polynomial,
        disks: &[Disk],
    ) -> Result<()> {
        if let SymmetricPart::Part(part) = &self.symmetric {
            assert!(
                solved.identity() == part.identity(),
                "the roots are of the part"
            );
            self.on_border.clear();
            for disk in disks {
                context.check()?;
                self.on_border
                    .extend(is_own_image(&self.constraint, disk).then(|| disk.clone()));
            }
        }
        Ok(())
    }

    /// Whether the root of `f` in `disk` is proved to lie on the border of `constraint`.
    pub(super) fn holds(&self, f: &Polynomial, constraint: &Constraint, disk: &Disk) -> bool {
        assert!(
            self.of == f.identity() && self.constraint == *constraint,
            "the mirror is for this question"
        );
        match &self.symmetric {
            SymmetricPart::Nothing => false,
            SymmetricPart::Everything => is_own_image(constraint, disk),
            SymmetricPart::Part(_) => holds_one_of(disk, &self.on_border),
        }
    }
}

/// Whether one of the sorted disks of the same factor lies inside the clearance of `disk`.
fn holds_one_of(disk: &Disk, others: &[Disk]) -> bool {
    let (before, after) =
        others.split_at(others.partition_point(|other| order(other, disk).is_lt()));
    let beside = |other: &&Disk| other.center.real_gap(&disk.center) <= disk.radius.shift(2);
    let mut near = before
        .iter()
        .rev()
        .take_while(beside)
        .chain(after.iter().take_while(beside));
    near.any(|other| {
        other.center.minus(&disk.center).above() * 1.001 + other.radius < disk.clearance
    })
}
