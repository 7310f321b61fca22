//! The count. Any two disks either plainly share their root or are far apart, so if the distinct ones
//! count up to the degree, none is missing.

use super::contraction::Shrinkable;
use super::model::on_model;
use super::pellet::{ClusterKey, Members};
use super::rouche::Isolated;
use super::{Disk, realness};
use crate::arithmetic::{Mag, Point};
use crate::evaluation::Evidence;
use crate::evaluation::LinearModel;
use crate::host::{guarded, memory};
use crate::polynomial::{Identity, ScaledDoubles};
use crate::runtime::{Context, Work};
use crate::{Polynomial, Region, Result};
use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::ops::Range;

/// Up to so many disks with about the same real part are compared one by one.
const LONGEST_SCAN: usize = 16;

/// The disks of simple roots of one polynomial. With real coefficients, upper disks stand for pairs.
pub struct Ledger {
    pub(super) of: Identity,
    degree: usize,
    real: bool,
    pub(super) disks: Vec<Disk>,
    /// How many roots the disks stand for. `None` while some may be repeats.
    found: Option<usize>,
    /// A region from which no root is missing, with the polynomial in whose variable it is.
    pub(super) covers: Option<(Identity, Region)>,
    /// The clusters whose members it has.
    pub(super) opened: BTreeSet<ClusterKey>,
}

impl Ledger {
    pub fn new(f: &Polynomial) -> Self {
        Self::empty(f.identity(), f.degree(), f.is_real(), Vec::new())
    }

    /// For a row of a batch, in the storage of an earlier one.
    #[inline]
    pub(super) fn of_row(f: &ScaledDoubles, mut storage: Vec<Disk>) -> Self {
        storage.clear();
        let is_real = f.coefficients().iter().all(|c| c.im == 0.0);
        Self::empty(f.identity(), f.coefficients().len() - 1, is_real, storage)
    }

    #[inline]
    fn empty(of: Identity, degree: usize, real: bool, disks: Vec<Disk>) -> Self {
        Self {
            of,
            degree,
            real,
            disks,
            found: Some(0),
            covers: None,
            opened: BTreeSet::new(),
        }
    }

    pub fn is_real(&self) -> bool {
        self.real
    }

    pub fn disks(&self) -> &[Disk] {
        &self.disks
    }

    /// Makes room for this many more disks.
    pub fn reserve(&mut self, count: usize) {
        self.disks.reserve(count);
        memory::prefer_huge_pages(&mut self.disks);
    }

    /// Has all threads fetch the pages for this many more disks.
    pub fn prepare(&mut self, context: &Context, count: usize) -> Result<()> {
        context.touch_ahead(&mut self.disks, count)
    }

    #[inline]
    pub fn admit(&mut self, root: &Isolated) {
        assert!(root.of == self.of, "the root is of this polynomial");
        let [radius, clearance] =
            [root.radius, root.clearance].map(|x| Mag::scaled(x, root.exponent));
        if let Some(disk) = Disk::isolated(
            Point::scaled(root.center, root.exponent),
            radius,
            clearance,
            root.loss,
        ) {
            self.push(disk);
        }
    }

    /// Whether the model proves a root.
    pub fn admit_model(&mut self, model: &Evidence<LinearModel>) -> bool {
        assert!(model.of() == self.of, "the model is of this polynomial");
        on_model(model).map(|disk| self.push(disk)).is_some()
    }

    pub fn admit_members(&mut self, members: Members) {
        assert!(members.of == self.of, "the cluster is of this polynomial");
        self.opened.insert(members.cluster);
        members.disks.into_iter().for_each(|disk| self.push(disk));
    }

    pub fn merge(&mut self, mut other: Self) {
        assert!(other.of == self.of, "the ledger is of this polynomial");
        if self.disks.len() < other.disks.len() {
            std::mem::swap(&mut self.disks, &mut other.disks);
        }
        self.disks.append(&mut other.disks);
        self.found = None;
    }

    pub fn shrinkable(&mut self) -> impl Iterator<Item = Shrinkable<'_>> {
        let of = self.of;
        let degree = self.degree;
        self.disks
            .iter_mut()
            .map(move |disk| Shrinkable { disk, of, degree })
    }

    #[inline]
    pub(super) fn push(&mut self, mut disk: Disk) {
        if self.real {
            realness::fold_onto_upper_half(&mut disk);
        }
        self.disks.push(disk);
        self.found = None;
    }

    /// Sorts the disks, keeps the smallest for each root, and returns how many roots have none.
    /// Centres within three radii share their root, since it is inside the clearance of the larger
    /// disk; other disks are disjoint.
    pub fn tally(&mut self) -> usize {
        if self.found.is_none() {
            let disks = &mut self.disks;
            let mut repeats = Vec::new();
            sort(disks);
            close_pairs(disks, 3.0, |larger, _| repeats.push(larger));
            if !repeats.is_empty() {
                repeats.into_iter().for_each(|index| disks[index].count = 0);
                disks.retain(|disk| disk.count > 0);
            }
            self.found = Some(
                disks
                    .iter()
                    .map(|disk| if self.real && !disk.proved_real { 2 } else { 1 })
                    .sum(),
            );
        }
        self.missing()
    }

    /// The same on all threads: halves at the median a few times, then sorts the parts side by side.
    pub fn tally_in_parallel(&mut self, context: &Context) -> Result<usize> {
        let work = |per_disk: f64| Work::Multiprecision(per_disk * self.disks.len() as f64);
        let halving = work(20.0);
        let sorting = work(100.0);
        let mut parts = vec![&mut self.disks[..]];
        while parts.len() < 8 && parts[0].len() > 1000 {
            let halves = context.map(halving, parts, |part| {
                part.select_nth_unstable_by(part.len() / 2, order);
                Ok(<[_; 2]>::from(part.split_at_mut(part.len() / 2)))
            })?;
            parts = halves.into_flattened();
        }
        context.map(sorting, parts, |part| {
            part.sort_unstable_by(order);
            Ok(())
        })?;
        Ok(self.tally())
    }

    /// How many roots have no disk, once the ledger is tallied.
    pub fn missing(&self) -> usize {
        self.degree
            .checked_sub(self.found.expect("the ledger is tallied"))
            .expect("distinct disks hold distinct roots")
    }

    /// A disk for each root found, both of a pair included.
    pub fn every_root_of(&self, f: &Polynomial) -> impl Iterator<Item = Disk> {
        assert!(
            f.identity() == self.of && self.found.is_some(),
            "the ledger is of this polynomial, and tallied"
        );
        let paired = |disk: &Disk| self.real && !disk.proved_real;
        self.disks
            .iter()
            .flat_map(move |disk| [Some(disk.clone()), paired(disk).then(|| disk.mirrored())])
            .flatten()
    }
}

impl Disk {
    /// For disks from any two solves of one polynomial: whether they hold the same root.
    ///
    /// No other root is within five radii of a centre. So it is the same if the centres are within
    /// three times the larger radius, and otherwise the disks are disjoint.
    #[doc(hidden)]
    pub fn has_root_of(&self, other: &Self) -> bool {
        guarded(|| self.center.minus(&other.center).below() <= self.radius.max(other.radius) * 3.0)
    }
}

/// By real part, then imaginary part.
#[inline(always)]
pub(super) fn order(a: &Disk, b: &Disk) -> Ordering {
    a.center.compare(&b.center)
}

pub(super) fn sort(disks: &mut [Disk]) {
    // The first allocates nothing; the second is linear on what is nearly sorted.
    if disks.len() <= 256 {
        disks.sort_unstable_by(order);
    } else if !disks.is_sorted_by(|a, b| order(a, b).is_le()) {
        disks.sort_by(order);
    }
}

/// Reports every pair of sorted disks whose centres are within `radii` times the larger radius, up
/// to a factor `10^-8`, as `(larger, smaller)`; the later of two equal ones counts as larger. `radii` is
/// at most 8.
pub(super) fn close_pairs(disks: &[Disk], radii: f64, mut report: impl FnMut(usize, usize)) {
    let mut compare = |i: usize, j: usize| {
        let (disk, other) = (&disks[i], &disks[j]);
        if (other.radius, j) < (disk.radius, i)
            && disk.center.minus(&other.center).below() <= disk.radius * radii
        {
            report(i, j);
        }
    };
    // The transposed centres in their order, each with its disk. Few inputs need them.
    let mut by_height = None::<Vec<(Point, usize)>>;
    for (i, disk) in disks.iter().enumerate() {
        let is_in_line =
            |a: &Point, b: &Point| a.real_gap(b).exponent() <= disk.radius.exponent() + 4;
        let is_beside = |j: &usize| is_in_line(&disk.center, &disks[*j].center);
        let before = (0..i)
            .rev()
            .take(LONGEST_SCAN)
            .take_while(is_beside)
            .count();
        let after = (i + 1..disks.len())
            .take(LONGEST_SCAN)
            .take_while(is_beside)
            .count();
        if before.max(after) < LONGEST_SCAN {
            (i - before..i)
                .chain(i + 1..=i + after)
                .for_each(|j| compare(i, j));
            continue;
        }
        // Roots on a vertical line are all beside one another, and are told apart by their heights.
        let by_height = by_height.get_or_insert_with(|| {
            let mut all =
                Vec::from_iter(disks.iter().map(|disk| disk.center.transposed()).zip(0..));
            all.sort_by(|a, b| a.0.compare(&b.0));
            all
        });
        let column = in_line(disks, |other| &other.center, &disk.center, is_in_line);
        let row = in_line(
            by_height,
            |other| &other.0,
            &disk.center.transposed(),
            is_in_line,
        );
        match column.len() <= row.len() {
            true => column.for_each(|j| compare(i, j)),
            false => by_height[row].iter().for_each(|&(_, j)| compare(i, j)),
        }
    }
}

/// The run of sorted items whose real parts are near that of a point.
fn in_line<T>(
    items: &[T],
    place: impl Fn(&T) -> &Point,
    point: &Point,
    is_near: impl Fn(&Point, &Point) -> bool,
) -> Range<usize> {
    let side = |item: &T| match is_near(point, place(item)) {
        true => Ordering::Equal,
        false => place(item).compare(point),
    };
    items.partition_point(|item| side(item).is_lt())
        ..items.partition_point(|item| side(item).is_le())
}
