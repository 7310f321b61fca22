//! Choosing how to evaluate above the precision of doubles: through a ring where it holds enough
//! points, and elsewhere by Horner's rule, compensated or in high precision.

use super::choices::{
    DEGREE_PER_BIT, DIGITS_BITS, DIGITS_DEGREE, DIGITS_NANOSECONDS, KEPT_BYTES, PRECISE_RING_PAIRS,
};
use super::form_evaluator;
use super::lazy_ring::LazyRing;
use super::precise_horner::{direct_cost, groups};
use super::precise_ring::{bits_at_center, build_ring, ring_for, through_ring};
use super::{Compensated, Enclosure, Evidence, PointValue, Request};
use crate::approximation::Ring;
use crate::approximation::layout::{Anchor, FIRST_PROBE};
use crate::approximation::precise::{Estimate, PreciseRing};
use crate::arithmetic::{LANES, Quad};
use crate::polynomial::BigCoefficients;
use crate::polynomial::form::PreciseValues;
use crate::runtime::{Context, Work};
use crate::{ErrorKind, Polynomial, Result};

/// A request with its place in the caller's list.
type Entry<'a> = (usize, &'a Request);

pub struct PreciseEvaluator {
    coefficients: BigCoefficients,
    /// Rings for later requests, each with the bits that it serves.
    kept: Vec<(PreciseRing, f64)>,
    /// The memory of the last table, since fresh pages are slow to come by.
    storage: Vec<Quad>,
    /// What takes the place of all that for a polynomial that is not expanded.
    form: Option<Box<dyn PreciseValues>>,
}

/// A ring that might be built for some requests.
struct Plan {
    ring: Ring,
    members: std::ops::Range<usize>,
    bits: f64,
    keep: bool,
    /// The nanoseconds that it would save, less those that it takes.
    gain: f64,
    bytes: f64,
}

/// The requests of one call, and what has been answered.
struct Answers<'a> {
    /// Both sorted by modulus.
    all: Vec<Entry<'a>>,
    open: Vec<Entry<'a>>,
    enclosures: Vec<Option<Enclosure>>,
    compensated: Option<Compensated<'a>>,
    /// For each place, whether compensated Horner may answer it.
    is_plain: Vec<bool>,
}

impl PreciseValues for PreciseEvaluator {
    fn enclose(&mut self, context: &Context, requests: &[Request]) -> Result<Vec<Enclosure>> {
        let f = self.polynomial().clone();
        context.check_precision(
            requests
                .iter()
                .map(|request| request.bits)
                .fold(0.0, f64::max),
        )?;
        match &mut self.form {
            Some(form) => form_evaluator::enclose(context, &f, &mut **form, requests),
            None => self.by_coefficients(context, &f, requests),
        }
    }
}

impl PreciseEvaluator {
    pub fn new(f: &Polynomial) -> Self {
        let form = f.unexpanded().map(|own| own.form.clone().evaluator());
        Self {
            coefficients: BigCoefficients::new(f),
            kept: Vec::new(),
            storage: Vec::new(),
            form,
        }
    }

    /// For a form with a substitution, with the rings that the search of its subject has left.
    pub fn substituted(f: &Polynomial, subject: Self) -> Self {
        let substitution = f.substitution().expect("it has one");
        assert!(
            substitution.subject().identity() == subject.polynomial().identity(),
            "the evaluator is of its subject"
        );
        Self {
            form: Some(substitution.evaluator_over(Box::new(subject))),
            ..Self::new(f)
        }
    }

    pub fn polynomial(&self) -> &Polynomial {
        self.coefficients.polynomial()
    }

    /// Builds some cells of a ring, with a rounding error about `bits` below its largest term.
    pub fn build(
        &mut self,
        context: &Context,
        ring: Ring,
        bits: f64,
        cells: &[usize],
    ) -> Result<PreciseRing> {
        PreciseRing::new(
            context,
            &mut self.coefficients,
            ring,
            bits,
            Some(cells),
            &mut self.storage,
        )
    }

    /// Keeps only the memory of a ring.
    pub fn discard(&mut self, built: PreciseRing) {
        built.recycle(&mut self.storage);
    }

    /// Lets later requests use a ring, if there is room to keep it.
    pub fn keep(&mut self, context: &Context, built: PreciseRing) {
        assert!(
            built.of() == self.polynomial().identity(),
            "the ring is of this polynomial"
        );
        let ring = built.ring();
        let polygon = self.polynomial().polygon();
        let level = [ring.annulus.0, ring.log_center(), ring.annulus.1]
            .map(|x| polygon.peak_over(x, ring.pivot));
        let error = (built.error() + built.horner_error())
            .shift(built.scale())
            .log2();
        if self.has_room(context, built.bytes() as f64) {
            self.kept
                .push((built, level.into_iter().fold(f64::MAX, f64::min) - error));
        } else {
            self.discard(built);
        }
    }

    fn has_room(&self, context: &Context, bytes: f64) -> bool {
        let total = bytes
            + self
                .kept
                .iter()
                .map(|(built, _)| built.bytes() as f64)
                .sum::<f64>();
        total <= KEPT_BYTES && context.check_memory(4.0 * total).is_ok()
    }

    /// One value for each request.
    pub fn enclose(
        &mut self,
        context: &Context,
        requests: Vec<Request>,
    ) -> Result<Vec<Evidence<PointValue>>> {
        let of = self.polynomial().identity();
        let enclosures = PreciseValues::enclose(self, context, &requests)?;
        let seal = |(request, enclosure): (Request, _)| {
            Evidence::new(
                of,
                PointValue {
                    point: request.into_point(),
                    enclosure,
                },
            )
        };
        Ok(requests.into_iter().zip(enclosures).map(seal).collect())
    }

    pub(super) fn by_coefficients(
        &mut self,
        context: &Context,
        f: &Polynomial,
        requests: &[Request],
    ) -> Result<Vec<Enclosure>> {
        let mut answers = Answers::new(context, f, requests)?;
        for (built, bits) in &self.kept {
            answers.through(context, built, *bits)?;
        }
        answers.close();
        self.drop_outgrown(&answers);
        self.seek_digits(context, &answers)?;
        while answers.open.len() as f64 * f.degree() as f64 > PRECISE_RING_PAIRS
            && self.through_new_rings(context, &mut answers)?
        {}
        self.finish(context, answers)
    }

    /// Lets go of the rings that failed most of the requests in them. Later ones only ask for more.
    fn drop_outgrown(&mut self, answers: &Answers) {
        let is_outgrown = |(built, _): &mut (PreciseRing, f64)| {
            2 * within(&answers.open, built.ring()).len() > within(&answers.all, built.ring()).len()
        };
        self.kept
            .extract_if(.., is_outgrown)
            .for_each(|(built, _)| built.recycle(&mut self.storage));
    }

    /// Has the digits made, if the open requests would pay for that.
    fn seek_digits(&mut self, context: &Context, answers: &Answers) -> Result<()> {
        let f = self.polynomial();
        let stride = answers.open.len().div_ceil(16).max(1);
        if f.degree() < DIGITS_DEGREE {
            return Ok(());
        }
        let sampled = answers
            .open
            .iter()
            .step_by(stride)
            .filter(|(place, _)| !answers.is_plain[*place])
            .map(|(_, request)| *request);
        let cost = |request: &Request| {
            let (low, high) =
                f.polygon()
                    .window(request.log_modulus, request.log_modulus, request.bits);
            direct_cost(
                &self.coefficients,
                high - low + 1,
                nonzero_terms(f, low, high),
                request.bits + 30.0,
                request.point.precision().into(),
            )
        };
        if stride as f64 * sampled.clone().map(cost).sum::<f64>()
            > DIGITS_NANOSECONDS * f.degree() as f64
        {
            self.coefficients.seek_digits(
                context,
                sampled
                    .map(|request| request.bits)
                    .fold(DIGITS_BITS, f64::max),
            )?;
        }
        Ok(())
    }

    /// Lays rings from the middle of the open requests outward, and builds those that pay. Returns
    /// whether that answered any.
    fn through_new_rings(&mut self, context: &Context, answers: &mut Answers) -> Result<bool> {
        let open = answers.open.clone();
        let mut spans = vec![(&open[..], Anchor::Middle, FIRST_PROBE)];
        while let Some((span, anchor, mut probe)) = spans.pop() {
            context.check()?;
            let mut plan = self.plan(answers, span, (anchor, &mut probe), true);
            if plan.keep && !self.has_room(context, plan.bytes) {
                plan = self.plan(answers, span, (anchor, &mut probe), false);
            }
            let Plan {
                ring,
                members,
                bits,
                keep,
                gain,
                ..
            } = plan;
            if gain > 0.0 {
                let cells: Vec<usize> = span[members.clone()]
                    .iter()
                    .map(|(_, request)| ring.nearest_cell(request.rough))
                    .collect();
                match self.build(
                    context,
                    ring.clone(),
                    bits_at_center(self.polynomial(), &ring, bits),
                    &cells,
                ) {
                    Err(error) if error.kind() == ErrorKind::MemoryLimit => {}
                    built => {
                        let built = built?;
                        answers.through(context, &built, bits)?;
                        if keep {
                            self.kept.push((built, bits))
                        } else {
                            self.discard(built)
                        }
                    }
                }
            }
            let sides = [
                (&span[..members.start], Anchor::Outer, probe),
                (&span[members.end..], Anchor::Inner, probe),
            ];
            spans.extend(sides.into_iter().filter(|side| !side.0.is_empty()));
        }
        answers.close();
        Ok(answers.open.len() < open.len())
    }

    /// The best ring at one end of the requests or in their middle, for now or for `later` too. The
    /// most demanding points may be left out, so that it needs fewer bits.
    fn plan(
        &self,
        answers: &Answers,
        span: &[Entry],
        (anchor, probe): (Anchor, &mut f64),
        later: bool,
    ) -> Plan {
        let f = self.polynomial();
        let seed = (span.len() - 1) * (anchor as i8 + 1) as usize / 2;
        let demand =
            |(_, request): &Entry| request.later_bits.filter(|_| later).unwrap_or(request.bits);
        let mut for_bits = |bits: f64| {
            // The order grows with the bits, and must stay well below the degree.
            let x = span[seed].1.log_modulus;
            let bits = bits.min(f.degree() as f64 / DEGREE_PER_BIT);
            let ring = ring_for(f, bits, (x, anchor), probe);
            let inside = within(span, &ring);
            let members = inside.start.min(seed)..inside.end.max(seed + 1);
            let estimate =
                PreciseRing::estimate(f, &ring, bits_at_center(f, &ring, bits), 2 * members.len());
            let keep = later
                && span[members.clone()]
                    .iter()
                    .any(|(_, request)| request.later_bits.is_some());
            let gain = answers.saving(
                &self.coefficients,
                &span[members.clone()],
                &ring,
                (bits, keep),
                &estimate,
            ) - estimate.build;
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
        let mut best = for_bits(demand(&span[seed]));
        let mut demands: Vec<f64> = span[best.members.clone()].iter().map(demand).collect();
        demands.sort_unstable_by(|a, b| b.total_cmp(a));
        let left_out = std::iter::successors(Some(0), |count| Some(4 * count + 2));
        for bits in left_out.map_while(|count| {
            demands
                .get(count)
                .filter(|_| 2 * count < demands.len() && demands.len() > 4)
        }) {
            let plan = for_bits(*bits);
            best = if plan.gain > best.gain { plan } else { best };
        }
        best
    }

    /// One enclosure for each request, from rings that were laid out for `bits` and outlast the call.
    pub(super) fn enclose_on(
        &mut self,
        context: &Context,
        requests: &[Request],
        rings: &[LazyRing<PreciseRing>],
        bits: f64,
    ) -> Result<Vec<Enclosure>> {
        let f = self.polynomial().clone();
        let mut answers = Answers::new(context, &f, requests)?;
        self.seek_digits(context, &answers)?;
        for lazy in rings {
            let members = &answers.open[within(&answers.open, &lazy.ring)];
            if members.is_empty() {
                continue;
            }
            let estimate = PreciseRing::estimate(&f, &lazy.ring, bits, lazy.ring.count);
            let saving = answers.saving(
                &self.coefficients,
                members,
                &lazy.ring,
                (bits, false),
                &estimate,
            );
            if let Some(built) = lazy.if_worthwhile(saving, estimate.build, || {
                build_ring(context, &mut self.coefficients, &lazy.ring, bits)
            })? {
                answers.through(context, &built, bits)?;
            }
        }
        answers.close();
        self.finish(context, answers)
    }

    /// Answers the rest by Horner's rule.
    fn finish(&mut self, context: &Context, mut answers: Answers) -> Result<Vec<Enclosure>> {
        if let Some(compensated) = &answers.compensated {
            let plain: Vec<_> = answers
                .open
                .iter()
                .copied()
                .filter(|(place, _)| answers.is_plain[*place])
                .collect();
            compensated
                .enclosures(context, &plain)?
                .for_each(|(place, found)| answers.enclosures[place] = Some(found));
            answers.close();
        }
        let f = self.polynomial().clone();
        let groups = groups(&f, &answers.open);
        let precision = groups
            .iter()
            .map(|group| group.precision(&f))
            .fold(0.0, f64::max);
        self.coefficients
            .require(context, context.check_precision(precision)?);
        let total: f64 = groups
            .iter()
            .map(|group| group.cost(&self.coefficients))
            .sum();
        // A group that is a large share of the work runs its points in parallel, and the others run side by side.
        let coefficients = &self.coefficients;
        let share = (total / 4.0).max(3e5);
        let (large, mut small): (Vec<_>, Vec<_>) = groups.iter().partition(|group| {
            group.cost(coefficients)
                > if group.len() > 16 {
                    share.min(5e6)
                } else {
                    share
                }
                && group.len() > 1
        });
        small.sort_by(|a, b| b.cost(coefficients).total_cmp(&a.cost(coefficients)));
        let work = Work::Multiprecision(small.iter().map(|group| group.cost(coefficients)).sum());
        let mut parts = context.map(work, small, |group| {
            context.serial(|context| group.evaluate(context, coefficients))
        })?;
        for group in large {
            parts.push(group.evaluate(context, coefficients)?);
        }
        parts
            .into_iter()
            .flatten()
            .for_each(|(place, found)| answers.enclosures[place] = Some(found));
        Ok(answers
            .enclosures
            .into_iter()
            .map(|found| found.expect("the groups take every request that is left"))
            .collect())
    }
}

/// About how many terms of a window are not zero, from a sample.
fn nonzero_terms(f: &Polynomial, low: usize, high: usize) -> usize {
    let stride = ((high - low) / 256) | 1;
    (1 + stride
        * (low..=high.min(f.degree()))
            .step_by(stride)
            .filter(|&j| !f.wide(j).is_zero())
            .count())
    .min(high - low + 1)
}

/// Those of the sorted requests that are in the annulus of a ring.
fn within(sorted: &[Entry], ring: &Ring) -> std::ops::Range<usize> {
    let start = sorted.partition_point(|(_, request)| request.log_modulus < ring.annulus.0);
    start..sorted.partition_point(|(_, request)| request.log_modulus <= ring.annulus.1)
}

impl<'a> Answers<'a> {
    fn new(context: &Context, f: &'a Polynomial, requests: &'a [Request]) -> Result<Self> {
        context.check_memory(requests.iter().map(|request| 600.0 + request.bits).sum())?;
        let mut open: Vec<_> = requests.iter().enumerate().collect();
        open.sort_by_cached_key(|(_, request)| (request.log_modulus * 2f64.powi(60)) as i128);
        let mut is_plain = Vec::from_iter(
            requests
                .iter()
                .map(|request| Compensated::suits(f, request)),
        );
        let plain = requests
            .iter()
            .zip(&is_plain)
            .filter(|(_, is_plain)| **is_plain);
        let compensated = plain
            .map(|(request, _)| request.bits)
            .reduce(f64::max)
            .and_then(|bits| {
                let mut compensated = Compensated::new(f)?;
                compensated.bits = compensated.bits.max(bits);
                Some(compensated)
            });
        if compensated.is_none() {
            is_plain.fill(false);
        }
        let enclosures = requests.iter().map(|_| None).collect();
        Ok(Self {
            all: open.clone(),
            open,
            enclosures,
            compensated,
            is_plain,
        })
    }

    fn close(&mut self) {
        self.open
            .retain(|&(place, _)| self.enclosures[place].is_none());
    }

    /// The nanoseconds that a ring of so many bits would save on these requests, and if it is kept
    /// on those that follow them.
    fn saving(
        &self,
        coefficients: &BigCoefficients,
        members: &[Entry],
        ring: &Ring,
        (bits, kept): (f64, bool),
        estimate: &Estimate,
    ) -> f64 {
        let f = coefficients.polynomial();
        let terms = ring.terms();
        let nonzero = nonzero_terms(f, ring.low, ring.high);
        let saving = |(place, request): &Entry| {
            let passes = if request.derivative_bits.is_some() {
                2.0
            } else {
                1.0
            };
            let direct = |bits: f64, point_bits: f64| {
                passes * direct_cost(coefficients, terms, nonzero, bits + 30.0, point_bits)
            };
            let now = if self.is_plain[*place] {
                Compensated::cost(terms)
            } else {
                direct(request.bits, request.point.precision().into())
            };
            let later = request
                .later_bits
                .filter(|&later| kept && later <= bits && later > request.bits + 8.0)
                .map_or(0.0, |later| direct(later, later / 2.0));
            now + later - passes * estimate.point
        };
        let stride = members.len().div_ceil(1024).max(1);
        let served = members
            .iter()
            .filter(|(_, request)| request.bits <= bits)
            .count() as f64;
        let sampled: Vec<f64> = members
            .iter()
            .step_by(stride)
            .filter(|(_, request)| request.bits <= bits)
            .map(saving)
            .collect();
        served * sampled.iter().sum::<f64>() / sampled.len().max(1) as f64
    }

    /// Answers the requests in a ring that ask for at most `bits`.
    fn through(&mut self, context: &Context, built: &PreciseRing, bits: f64) -> Result<()> {
        let ring = built.ring();
        let members = self.open[within(&self.open, ring)].iter().copied();
        let mut members: Vec<_> = members
            .filter(|&(place, request)| request.bits <= bits && self.enclosures[place].is_none())
            .collect();
        // Points of one disk share its row of the table.
        members.sort_by_cached_key(|(_, request)| ring.nearest_cell(request.rough));
        let work = Work::Multiprecision((3000 + 20 * ring.order) as f64 * members.len() as f64);
        let batches = context.map(work, members.chunks(8 * LANES), |batch| {
            Ok(batch
                .chunks(LANES)
                .flat_map(|pack| through_ring(context, built, pack))
                .collect::<Vec<_>>())
        })?;
        batches
            .into_iter()
            .flatten()
            .for_each(|(place, found)| self.enclosures[place] = Some(found));
        Ok(())
    }
}
