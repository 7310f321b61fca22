//! Reflection: a root lies on a border if it is its own mirror image in it.
//!
//! The roots on a border are common roots of `f` and its reflection, so they are roots of the gcd,
//! which is symmetric about the border. The image of a root of the gcd is a root too. If it lies
//! within the clearance, it is the same one.

use super::Disk;
use super::border::{Jet, swing};
use super::count::order;
use crate::arithmetic::{Mag, Point};
use crate::polynomial::{Gaussian, Identity, IntegerPolynomial, gcd};
use crate::region::Constraint;
use crate::runtime::Context;
use crate::{Polynomial, Result};
use rug::Integer;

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
    symmetric: Symmetric,
}

enum Symmetric {
    Nothing,
    Everything,
    /// The gcd, and sorted disks of those of its roots that are proved to be on the border.
    Part(Polynomial, Vec<Disk>),
}

impl Mirror {
    pub fn new(context: &Context, f: &Polynomial, constraint: &Constraint) -> Result<Self> {
        let of = f.identity();
        let f = IntegerPolynomial::multiple_of(context, f)?;
        let [numerator, denominator] = conjugation(constraint);
        let spread = |p: &IntegerPolynomial| {
            f64::from(p.bits() - 1) + p.0.iter().filter(|c| !c.is_zero()).count() as f64 - 1.0
        };
        let degree = f.degree() as f64;
        let growth = spread(&numerator).max(spread(&denominator));
        context.check_memory(degree * (f64::from(f.bits()) + degree * growth))?;
        let conjugate = IntegerPolynomial(f.0.iter().cloned().map(Gaussian::conj).collect());
        let common = gcd(
            context,
            &f,
            &conjugate.substituted(&numerator, &denominator, &|| context.check())?,
        )?;
        let symmetric = match common.degree() {
            0 => Symmetric::Nothing,
            degree if degree == f.degree() => Symmetric::Everything,
            _ => Symmetric::Part(common.to_polynomial()?, Vec::new()),
        };
        Ok(Self {
            of,
            constraint: constraint.clone(),
            symmetric,
        })
    }

    /// The polynomial whose roots [`Self::learn`] needs, if there is one.
    pub fn part(&self) -> Option<&Polynomial> {
        if let Symmetric::Part(part, _) = &self.symmetric {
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
        if let Symmetric::Part(part, on_border) = &mut self.symmetric {
            assert!(
                solved.identity() == part.identity(),
                "the roots are of the part"
            );
            on_border.clear();
            for disk in disks {
                context.check()?;
                on_border.extend(is_own_image(&self.constraint, disk).then(|| disk.clone()));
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
            Symmetric::Nothing => false,
            Symmetric::Everything => is_own_image(constraint, disk),
            Symmetric::Part(_, on_border) => holds_one_of(disk, on_border),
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

/// The Möbius map that gives `conj z` from `z` on the border, as a numerator and a denominator.
fn conjugation(constraint: &Constraint) -> [IntegerPolynomial; 2] {
    let [a, b, c, d] = constraint.exact.clone();
    let parts = [a * 2u32, b, c, d * 2u32];
    let common = parts.iter().fold(Integer::new(), |common, n| common.gcd(n));
    let [a, b, c, d] = parts.map(|n| n / &common);
    let numerator = vec![Gaussian::new(-d, 0), Gaussian::new(-b.clone(), c.clone())];
    [
        IntegerPolynomial::new(numerator),
        IntegerPolynomial::new(vec![Gaussian::new(b, c), Gaussian::new(a, 0)]),
    ]
}
