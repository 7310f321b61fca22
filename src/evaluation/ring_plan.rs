//! Which precise rings pay for a set of points. No bound depends on this.

use super::Compensated;
use super::choices::DEGREE_PER_BIT;
use super::precise_horner::direct_cost;
use super::precise_ring::{bits_at_center, ring_for};
use crate::approximation::Ring;
use crate::approximation::layout::Anchor;
use crate::approximation::precise::{Estimate, PreciseRing};
use crate::arithmetic::{Backend, Wide};
use crate::polynomial::BigCoefficients;
use crate::{Polynomial, Result};
use std::ops::Range;

/// About where a value is wanted, and how good it must be.
#[derive(Clone, Copy)]
pub struct Demand {
    /// Its place in the caller's list.
    pub place: usize,
    pub rough: Wide,
    pub log_modulus: f64,
    /// As in a [`Request`](super::Request).
    pub bits: f64,
    pub later_bits: Option<f64>,
    pub has_derivative: bool,
    /// The precision of the point.
    pub point_bits: f64,
    /// Whether compensated Horner may answer it.
    pub is_plain: bool,
}

/// A demand in a ring: its place, and its disk.
#[derive(Clone, Copy)]
pub struct Member {
    pub place: usize,
    pub cell: usize,
}

/// Gets a ring, and the demands that it serves in the order of their disks. Returns the places of those that it has met.
pub type Visit<'a> = &'a mut dyn FnMut(&PreciseRing, &[Member]) -> Result<Vec<usize>>;

/// The demands of one call.
pub struct Demands {
    /// By modulus. Those that are met stay until [`Self::close`].
    open: Vec<Demand>,
    is_met: Vec<bool>,
}

impl Demands {
    /// Their places must count up from 0.
    pub fn new(mut open: Vec<Demand>) -> Self {
        open.sort_unstable_by(|a, b| {
            a.log_modulus
                .total_cmp(&b.log_modulus)
                .then(a.place.cmp(&b.place))
        });
        Self {
            is_met: vec![false; open.len()],
            open,
        }
    }

    pub fn open(&self) -> &[Demand] {
        &self.open
    }

    /// Those that ask for at most `bits`, in this ring.
    pub(super) fn members(&self, ring: &Ring, bits: f64) -> Vec<Member> {
        let served = self.open[within(&self.open, ring)]
            .iter()
            .filter(|demand| demand.bits <= bits && !self.is_met[demand.place]);
        let mut members = Vec::from_iter(served.map(|demand| Member {
            place: demand.place,
            cell: ring.nearest_cell(demand.rough),
        }));
        members.sort_unstable_by_key(|member| (member.cell, member.place));
        members
    }

    pub(super) fn meet(&mut self, places: impl IntoIterator<Item = usize>) {
        places
            .into_iter()
            .for_each(|place| self.is_met[place] = true);
    }

    /// Whether most of those in this ring are still open.
    pub(super) fn is_mostly_open(&self, ring: &Ring) -> bool {
        let inside = &self.open[within(&self.open, ring)];
        2 * inside
            .iter()
            .filter(|demand| !self.is_met[demand.place])
            .count()
            > inside.len()
    }

    /// Drops those that are met.
    pub(super) fn close(&mut self) {
        self.open.retain(|demand| !self.is_met[demand.place]);
    }
}

/// Those of the sorted demands that are in the annulus of a ring.
pub(super) fn within(sorted: &[Demand], ring: &Ring) -> Range<usize> {
    let start = sorted.partition_point(|demand| demand.log_modulus < ring.annulus.0);
    start..sorted.partition_point(|demand| demand.log_modulus <= ring.annulus.1)
}

/// A ring that might be built for some demands.
pub(super) struct Plan {
    pub ring: Ring,
    pub members: Range<usize>,
    pub bits: f64,
    pub keep: bool,
    /// The nanoseconds that it would save, less those that it takes.
    pub gain: f64,
    pub bytes: f64,
}

/// What the costs of rings and of Horner's rule depend on.
#[derive(Clone, Copy)]
pub(super) struct Costs<'a> {
    pub backend: Backend,
    pub coefficients: &'a BigCoefficients,
}

impl Costs<'_> {
    /// The best ring at one end of the demands or in their middle, for now or for `later` too. The
    /// most demanding points may be left out, so that it needs fewer bits.
    pub fn plan(self, span: &[Demand], (anchor, probe): (Anchor, &mut f64), later: bool) -> Plan {
        let f = self.coefficients.polynomial();
        let seed = (span.len() - 1) * (anchor as i8 + 1) as usize / 2;
        let asked = |demand: &Demand| demand.later_bits.filter(|_| later).unwrap_or(demand.bits);
        let mut for_bits = |bits: f64| {
            // The order grows with the bits, and must stay well below the degree.
            let bits = bits.min(f.degree() as f64 / DEGREE_PER_BIT);
            let ring = ring_for(f, bits, (span[seed].log_modulus, anchor), probe);
            let inside = within(span, &ring);
            let members = inside.start.min(seed)..inside.end.max(seed + 1);
            let estimate = PreciseRing::estimate(
                self.backend,
                f,
                &ring,
                bits_at_center(f, &ring, bits),
                2 * members.len(),
            );
            let keep = later
                && span[members.clone()]
                    .iter()
                    .any(|demand| demand.later_bits.is_some());
            let gain = self.saving(&span[members.clone()], &ring, (bits, keep), &estimate)
                - estimate.build;
            let bytes = estimate.bytes * (4.0 * members.len() as f64 / ring.count as f64).min(1.0);
            Plan {
                ring,
                members,
                bits,
                keep,
                gain,
                bytes,
            }
        };
        let mut best = for_bits(asked(&span[seed]));
        let mut all_bits: Vec<f64> = span[best.members.clone()].iter().map(asked).collect();
        all_bits.sort_unstable_by(|a, b| b.total_cmp(a));
        let left_out = std::iter::successors(Some(0), |count| Some(4 * count + 2));
        for count in left_out.take_while(|count| 2 * count < all_bits.len() && all_bits.len() > 4) {
            let plan = for_bits(all_bits[count]);
            best = if plan.gain > best.gain { plan } else { best };
        }
        best
    }

    /// The nanoseconds that a ring of so many bits would save on these demands, and if it is kept
    /// on those that follow them.
    pub fn saving(
        self,
        members: &[Demand],
        ring: &Ring,
        (bits, kept): (f64, bool),
        estimate: &Estimate,
    ) -> f64 {
        let terms = ring.terms();
        let nonzero = nonzero_terms(self.coefficients.polynomial(), ring.low, ring.high);
        let saving = |demand: &Demand| {
            let passes = if demand.has_derivative { 2.0 } else { 1.0 };
            let direct = |bits: f64, point_bits: f64| {
                passes
                    * direct_cost(
                        self.backend,
                        self.coefficients,
                        terms,
                        nonzero,
                        bits + 30.0,
                        point_bits,
                    )
            };
            let compensated = if demand.is_plain {
                Compensated::cost(self.backend, terms)
            } else {
                f64::INFINITY
            };
            let now = direct(demand.bits, demand.point_bits).min(compensated);
            let later = demand
                .later_bits
                .filter(|&later| kept && later <= bits && later > demand.bits + 8.0)
                .map_or(0.0, |later| direct(later, later / 2.0));
            now + later - passes * estimate.point
        };
        let is_served = |demand: &&Demand| demand.bits <= bits;
        let served = members.iter().filter(is_served).count() as f64;
        let stride = members.len().div_ceil(128).max(1);
        let sampled: Vec<f64> = members
            .iter()
            .step_by(stride)
            .filter(is_served)
            .map(saving)
            .collect();
        served * sampled.iter().sum::<f64>() / sampled.len().max(1) as f64
    }

    /// About the nanoseconds that Horner's rule in high precision takes for one demand.
    pub fn direct(self, demand: &Demand) -> f64 {
        let f = self.coefficients.polynomial();
        let (low, high) = f
            .polygon()
            .window(demand.log_modulus, demand.log_modulus, demand.bits);
        let nonzero = nonzero_terms(f, low, high);
        direct_cost(
            self.backend,
            self.coefficients,
            high - low + 1,
            nonzero,
            demand.bits + 30.0,
            demand.point_bits,
        )
    }
}

/// About how many terms of a window are not zero, from a sample.
fn nonzero_terms(f: &Polynomial, low: usize, high: usize) -> usize {
    let stride = ((high - low) / 256) | 1;
    let sample = (low..=high.min(f.degree())).step_by(stride);
    (1 + stride * sample.filter(|&j| !f.wide(j).is_zero()).count()).min(high - low + 1)
}
