//! The promise: disks of simple roots, put together with multiplicities, places and mirror images.

use super::contraction::Shrinkable;
use super::count::{Ledger, close_pairs, sort};
use super::disk::Place;
use super::reflection::Mirror;
use super::{Disk, border, realness};
use crate::polynomial::{Factorization, Identity};
use crate::runtime::Context;
use crate::{Polynomial, Region, Result};
use smallvec::{SmallVec, smallvec};
use std::collections::BTreeSet;

/// Disks of different factors must have centres this many radii apart.
const APART: f64 = 8.0;

/// Whether a root is on a border: a disk, which of its pair is meant, and a constraint of the region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Question {
    pub disk: usize,
    pub mirrored: bool,
    pub constraint: usize,
}

/// An answer in the making. With real coefficients, upper disks stand for pairs.
#[derive(Clone, Debug)]
pub struct Draft {
    polynomial: Polynomial,
    region: Region,
    /// What [`Disk::factor`] refers to. None has the root 0.
    factors: SmallVec<[Polynomial; 1]>,
    disks: Vec<Disk>,
    /// Whether every root in the region has a disk.
    accounted: bool,
    /// Whether each disk is known to hold no root of another factor.
    apart: bool,
    /// The questions answered with yes. They last only while the disks keep their order.
    on_border: BTreeSet<Question>,
}

impl Draft {
    /// With no disk but that of the root 0. What holds for one polynomial does not hold for all within
    /// error bars, so it must have none.
    pub fn new(polynomial: &Polynomial, region: &Region) -> Self {
        assert!(!polynomial.has_errors(), "a draft is of one polynomial");
        assert!(
            polynomial.is_real() || !region.is_folded(),
            "only upper disks are placed in a folded region"
        );
        let zeros = polynomial.order_at_zero();
        Self {
            polynomial: polynomial.clone(),
            region: region.clone(),
            factors: smallvec![polynomial.without_zero_roots()],
            disks: (zeros > 0)
                .then(|| Disk::origin(zeros))
                .into_iter()
                .collect(),
            accounted: zeros == polynomial.degree(),
            apart: true,
            on_border: BTreeSet::new(),
        }
    }

    /// At first there is one: the polynomial without the root 0.
    pub fn factors(&self) -> &[Polynomial] {
        &self.factors
    }

    pub fn disks(&self) -> &[Disk] {
        &self.disks
    }

    pub fn region(&self) -> &Region {
        &self.region
    }

    pub fn polynomial(&self) -> &Polynomial {
        &self.polynomial
    }

    /// Takes the simple roots of the polynomial itself.
    pub fn adopt(&mut self, mut ledger: Ledger) {
        assert!(
            ledger.of == self.factors[0].identity() && self.is_new(),
            "the ledger is of this polynomial"
        );
        let covers = |(of, region): &(Identity, Region)| {
            *of == self.factors[0].identity() && region.constraints() == self.region.constraints()
        };
        self.accounted = ledger.tally() == 0 || ledger.covers.as_ref().is_some_and(covers);
        ledger.disks.append(&mut self.disks);
        (self.disks, self.on_border) = (ledger.disks, BTreeSet::new());
    }

    fn is_new(&self) -> bool {
        self.apart
            && self.disks.iter().all(|disk| disk.radius.is_zero())
            && self.factors[0].degree() + self.polynomial.order_at_zero()
                == self.polynomial.degree()
    }

    /// Another draft, from all the roots of each square-free factor. It claims nothing until
    /// [`Self::crowded`] finds no disk.
    pub fn factored(&self, factorization: &Factorization, ledgers: Vec<Ledger>) -> Self {
        assert!(
            factorization.is_of(&self.factors[0]) && self.is_new(),
            "the factors are of this polynomial"
        );
        assert_eq!(ledgers.len(), factorization.factors().len());
        let mut draft = Self {
            factors: SmallVec::new(),
            accounted: true,
            apart: false,
            ..self.clone()
        };
        for ((factor, (f, count)), ledger) in (0..).zip(factorization.factors()).zip(ledgers) {
            assert!(
                ledger.of == f.identity() && ledger.missing() == 0,
                "the factor has all its roots"
            );
            assert!(
                f.is_real() || !self.polynomial.is_real(),
                "a real polynomial has real factors"
            );
            // A real factor of a complex polynomial must list both roots of each pair.
            let disks = if self.polynomial.is_real() {
                ledger.disks
            } else {
                ledger.every_root_of(f).collect()
            };
            draft.disks.extend(disks.into_iter().map(|disk| Disk {
                count: *count,
                factor,
                ..disk
            }));
            draft.factors.push(f.clone());
        }
        draft
    }

    /// Marks the disks that must shrink to be apart from those of the other factors.
    pub fn crowded(&mut self) -> Vec<bool> {
        sort(&mut self.disks);
        self.on_border.clear();
        let mut crowded = vec![false; self.disks.len()];
        close_pairs(&self.disks, APART, |larger, _| crowded[larger] = true);
        self.apart |= !crowded.contains(&true);
        crowded
    }

    /// Each disk, to be shrunk by steps on its own factor.
    pub fn shrinkable(&mut self) -> impl Iterator<Item = Shrinkable<'_>> {
        self.disks.iter_mut().map(|disk| {
            let factor = &self.factors[disk.factor()];
            Shrinkable {
                disk,
                of: factor.identity(),
                degree: factor.degree(),
            }
        })
    }

    /// Places each root that can be, and returns what stands in the way of the others. Once nothing
    /// does, the disks that stand for no root in the region are dropped.
    pub fn place(&mut self, context: &Context) -> Result<Vec<Question>> {
        let (mut questions, mut open) = (Vec::new(), Vec::new());
        for (index, disk) in self.disks.iter_mut().enumerate() {
            if index % 64 == 0 || disk.center.nearly_plain().is_none() {
                context.check()?;
            }
            for mirrored in [false, true] {
                if mirrored
                    && (!self.polynomial.is_real() || disk.proved_real || self.region.is_folded())
                {
                    disk.places[1] = disk.places[0];
                } else if disk.places[usize::from(mirrored)] == Place::Undecided {
                    let question = |constraint| Question {
                        disk: index,
                        mirrored,
                        constraint,
                    };
                    let on_border = |constraint| self.on_border.contains(&question(constraint));
                    disk.places[usize::from(mirrored)] = match mirrored {
                        false => border::place(&self.region, disk, on_border, &mut open),
                        true => border::place(&self.region, &disk.mirrored(), on_border, &mut open),
                    };
                    questions.extend(open.iter().copied().map(question));
                }
            }
        }
        if questions.is_empty() && self.apart {
            self.disks.retain(|disk| disk.places != [Place::Outside; 2]);
            self.on_border.clear();
        }
        Ok(questions)
    }

    /// Whether the mirror proves that the root is on the border.
    pub fn answer(&mut self, question: Question, mirror: &Mirror) -> bool {
        let disk = &mut self.disks[question.disk];
        let constraint = &self.region.constraints()[question.constraint];
        let own = if question.mirrored {
            disk.mirrored()
        } else {
            disk.clone()
        };
        let meant = !question.mirrored || self.polynomial.is_real();
        let holds = meant && mirror.holds(&self.factors[disk.factor()], constraint, &own);
        if holds {
            self.on_border.insert(question);
            if constraint.is_real_axis() {
                realness::project(disk);
            }
        }
        holds
    }

    /// Sorts, adds the mirror images, and keeps what is proved to be in the region. The answer is
    /// complete if there is a `goal`, and every root in the region has a disk of so many bits.
    pub fn publish(mut self, goal: Option<u32>) -> Certificate {
        if !self.apart {
            self = Self::new(&self.polynomial, &self.region);
        }
        // The value of an asserted form shows only that 0 is a root. That it is a simple one follows once all the others are found.
        if self.polynomial.is_asserted() && !self.accounted {
            self.disks
                .retain(|disk| !disk.radius.is_zero() || !disk.center.to_wide().is_zero());
        }
        let mut complete = self.accounted
            && goal.is_some_and(|bits| self.disks.iter().all(|disk| disk.meets(bits)));
        sort(&mut self.disks);
        if self.polynomial.is_real() {
            realness::add_mirror_images(&mut self.disks);
        }
        if !self.region.is_all() {
            self.disks.retain_mut(|disk| {
                if disk.places[0] == Place::Undecided {
                    disk.places[0] = border::place(&self.region, disk, |_| false, &mut Vec::new());
                }
                complete &= disk.places[0] != Place::Undecided;
                matches!(disk.places[0], Place::Inside | Place::Border)
            });
        }
        self.accounted = complete;
        self.on_border.clear();
        Certificate(self)
    }
}

/// Sorted disks for which the promise holds: all of it if they are complete, and else its first claim.
#[derive(Clone, Debug)]
pub struct Certificate(Draft);

impl Certificate {
    /// Hands a mirror these roots of its part.
    pub fn teach(&self, context: &Context, mirror: &mut Mirror) -> Result<()> {
        mirror.learn(context, self.polynomial(), self.disks())
    }

    /// One that claims nothing.
    pub fn empty(f: &Polynomial, region: &Region) -> Self {
        Self::of_family(f, region, Vec::new(), false)
    }

    /// Its disks have no clearance, so it cannot be reopened.
    pub(in crate::proof) fn of_family(
        f: &Polynomial,
        region: &Region,
        disks: Vec<Disk>,
        accounted: bool,
    ) -> Self {
        Self(Draft {
            polynomial: f.clone(),
            region: region.clone(),
            factors: SmallVec::new(),
            disks,
            accounted,
            apart: true,
            on_border: BTreeSet::new(),
        })
    }

    #[cfg(test)]
    pub fn forged(f: &Polynomial, disks: Vec<Disk>) -> Self {
        Self::of_family(f, &Region::ALL, disks, true)
    }

    pub fn region(&self) -> &Region {
        &self.0.region
    }

    pub fn polynomial(&self) -> &Polynomial {
        &self.0.polynomial
    }

    pub fn disks(&self) -> &[Disk] {
        &self.0.disks
    }

    pub fn is_complete(&self) -> bool {
        self.0.accounted
    }

    /// A draft of the same roots. Both of a pair become one disk again, so that they stay alike.
    pub fn reopen(&self) -> Draft {
        assert!(
            !self.0.polynomial.has_errors(),
            "the disks are of one polynomial"
        );
        let mut draft = self.0.clone();
        if draft.polynomial.is_real() {
            let lower = draft
                .disks
                .iter_mut()
                .filter(|disk| disk.center.is_below_axis());
            lower.for_each(|disk| *disk = disk.mirrored());
            sort(&mut draft.disks);
            draft.disks.dedup_by(|a, b| a.center == b.center);
        }
        draft
    }

    /// The same disks with no pair merged, to be shrunk and read but not published.
    pub fn scratch_copy(&self) -> Draft {
        Draft {
            apart: false,
            ..self.0.clone()
        }
    }
}
