//! Choosing how to evaluate above the precision of doubles: through a ring where it holds enough
//! points, and elsewhere by Horner's rule, compensated or in high precision.

use super::choices::{
    DIGITS_BITS, DIGITS_DEGREE, DIGITS_NANOSECONDS, KEPT_BYTES, PRECISE_RING_PAIRS,
};
use super::form_evaluator;
use super::lazy_ring::LazyRing;
use super::precise_horner::groups;
use super::precise_ring::{bits_at_center, build_ring, through_ring};
use super::ring_plan::{Costs, Demand, Demands, Member, Plan, Visit, within};
use super::{Compensated, Enclosure, Evidence, PointValue, Request};
use crate::approximation::Ring;
use crate::approximation::layout::{Anchor, FIRST_PROBE};
use crate::approximation::precise::{LocalHorner, PreciseRing};
use crate::arithmetic::{LANES, Quad};
use crate::polynomial::BigCoefficients;
use crate::polynomial::form::PreciseValues;
use crate::runtime::{Context, Work};
use crate::{ErrorKind, Polynomial, Result};

pub struct PreciseEvaluator {
    coefficients: BigCoefficients,
    /// Rings for later requests, each with the bits that it serves.
    kept: Vec<(PreciseRing, f64)>,
    /// The memory of the last table, since fresh pages are slow to come by.
    storage: Vec<Quad>,
    /// What takes the place of all that for a polynomial that is not expanded.
    form: Option<Box<dyn PreciseValues>>,
}

/// The requests of one call, and what has been answered.
struct Answers<'a> {
    f: &'a Polynomial,
    requests: &'a [Request],
    enclosures: Vec<Option<Enclosure>>,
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
        let (mut answers, mut demands) = Answers::new(context, f, requests)?;
        self.through_rings(context, &mut demands, &mut |built, members| {
            answers.through(context, built, members)
        })?;
        self.finish(context, answers, demands)
    }

    /// Whether rings could serve so many points.
    pub fn may_use_rings(&self, points: usize) -> bool {
        let pairs = points as f64 * self.polynomial().degree() as f64;
        self.form.is_none() && (!self.kept.is_empty() || pairs > PRECISE_RING_PAIRS)
    }

    /// Hands `visit` the rings that are kept, and then new ones as long as they pay. The demands that it meets are closed.
    pub fn through_rings(
        &mut self,
        context: &Context,
        demands: &mut Demands,
        visit: Visit,
    ) -> Result<()> {
        for (built, bits) in &self.kept {
            let mut members = demands.members(built.ring(), *bits);
            members.retain(|member| built.has(member.cell));
            demands.meet(visit(built, &members)?);
        }
        // Later requests only ask for more, so a ring that has failed most of these is of no more use.
        let outgrown = self
            .kept
            .extract_if(.., |(built, _)| demands.is_mostly_open(built.ring()));
        outgrown.for_each(|(built, _)| built.recycle(&mut self.storage));
        demands.close();
        self.seek_digits(context, demands.open())?;
        while demands.open().len() as f64 * self.polynomial().degree() as f64 > PRECISE_RING_PAIRS
            && self.through_new_rings(context, demands, visit)?
        {}
        Ok(())
    }

    fn costs(&self, context: &Context) -> Costs<'_> {
        Costs {
            backend: context.backend,
            coefficients: &self.coefficients,
        }
    }

    /// Has the digits made, if the open demands would pay for that.
    fn seek_digits(&mut self, context: &Context, open: &[Demand]) -> Result<()> {
        let degree = self.polynomial().degree();
        if degree < DIGITS_DEGREE {
            return Ok(());
        }
        let stride = open.len().div_ceil(16).max(1);
        let sampled = open
            .iter()
            .step_by(stride)
            .filter(|demand| !demand.is_plain);
        let cost: f64 = sampled
            .clone()
            .map(|demand| self.costs(context).direct(demand))
            .sum();
        if stride as f64 * cost > DIGITS_NANOSECONDS * degree as f64 {
            self.coefficients.seek_digits(
                context,
                sampled
                    .map(|demand| demand.bits)
                    .fold(DIGITS_BITS, f64::max),
            )?;
        }
        Ok(())
    }

    /// Lays rings from the middle of the open demands outward, and builds those that pay. Returns
    /// whether that met any.
    fn through_new_rings(
        &mut self,
        context: &Context,
        demands: &mut Demands,
        visit: Visit,
    ) -> Result<bool> {
        let before = demands.open().len();
        let mut spans = vec![(0..before, Anchor::Middle, FIRST_PROBE)];
        while let Some((span, anchor, mut probe)) = spans.pop() {
            context.check()?;
            let own = &demands.open()[span.clone()];
            let mut plan = self.costs(context).plan(own, (anchor, &mut probe), true);
            if plan.keep && !self.has_room(context, plan.bytes) {
                plan = self.costs(context).plan(own, (anchor, &mut probe), false);
            }
            let Plan {
                ring,
                members: inside,
                bits,
                keep,
                gain,
                ..
            } = plan;
            if gain > 0.0 {
                let members = demands.members(&ring, bits);
                let cells = Vec::from_iter(members.iter().map(|member| member.cell));
                let working = bits_at_center(self.polynomial(), &ring, bits);
                match self.build(context, ring, working, &cells) {
                    Err(error) if error.kind() == ErrorKind::MemoryLimit => {}
                    built => {
                        let built = built?;
                        demands.meet(visit(&built, &members)?);
                        if keep {
                            self.kept.push((built, bits))
                        } else {
                            self.discard(built)
                        }
                    }
                }
            }
            let sides = [
                (span.start..span.start + inside.start, Anchor::Outer, probe),
                (span.start + inside.end..span.end, Anchor::Inner, probe),
            ];
            spans.extend(sides.into_iter().filter(|side| !side.0.is_empty()));
        }
        demands.close();
        Ok(demands.open().len() < before)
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
        let (mut answers, mut demands) = Answers::new(context, &f, requests)?;
        self.seek_digits(context, demands.open())?;
        for lazy in rings {
            let inside = &demands.open()[within(demands.open(), &lazy.ring)];
            if inside.is_empty() {
                continue;
            }
            let estimate =
                PreciseRing::estimate(context.backend, &f, &lazy.ring, bits, lazy.ring.count);
            let saving = self
                .costs(context)
                .saving(inside, &lazy.ring, (bits, false), &estimate);
            let build = || build_ring(context, &mut self.coefficients, &lazy.ring, bits);
            if let Some(built) = lazy.if_worthwhile(saving, estimate.build, build)? {
                demands.meet(answers.through(
                    context,
                    &built,
                    &demands.members(&lazy.ring, bits),
                )?);
            }
        }
        demands.close();
        self.finish(context, answers, demands)
    }

    /// Answers the rest by Horner's rule.
    fn finish(
        &mut self,
        context: &Context,
        mut answers: Answers,
        mut demands: Demands,
    ) -> Result<Vec<Enclosure>> {
        let Answers { f, requests, .. } = answers;
        let entry = |demand: &Demand| (demand.place, &requests[demand.place]);
        let plain = Vec::from_iter(
            demands
                .open()
                .iter()
                .filter(|demand| demand.is_plain)
                .map(entry),
        );
        if let Some(bits) = plain
            .iter()
            .map(|(_, request)| request.bits)
            .reduce(f64::max)
            && let Some(mut compensated) = Compensated::new(f)
        {
            compensated.bits = compensated.bits.max(bits);
            demands.meet(answers.record(compensated.enclosures(context, &plain)?));
            demands.close();
        }
        let groups = groups(
            context.backend,
            f,
            &Vec::from_iter(demands.open().iter().map(entry)),
        );
        let precision = groups
            .iter()
            .map(|group| group.precision(f))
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
        answers.record(parts.into_iter().flatten());
        Ok(answers
            .enclosures
            .into_iter()
            .map(|found| found.expect("the groups take every request that is left"))
            .collect())
    }
}

impl<'a> Answers<'a> {
    fn new(
        context: &Context,
        f: &'a Polynomial,
        requests: &'a [Request],
    ) -> Result<(Self, Demands)> {
        context.check_memory(requests.iter().map(|request| 600.0 + request.bits).sum())?;
        let demand = |(place, request): (usize, &Request)| Demand {
            place,
            rough: request.rough,
            log_modulus: request.log_modulus,
            bits: request.bits,
            later_bits: request.later_bits,
            has_derivative: request.derivative_bits.is_some(),
            point_bits: request.point.precision().into(),
            is_plain: request.plain.is_some()
                && Compensated::suits(f, request.log_modulus, request.bits),
        };
        let enclosures = requests.iter().map(|_| None).collect();
        Ok((
            Self {
                f,
                requests,
                enclosures,
            },
            Demands::new(requests.iter().enumerate().map(demand).collect()),
        ))
    }

    /// Keeps the enclosures, and returns their places.
    fn record(&mut self, found: impl Iterator<Item = (usize, Enclosure)>) -> Vec<usize> {
        let keep = |(place, enclosure): (usize, Enclosure)| {
            self.enclosures[place] = Some(enclosure);
            place
        };
        found.map(keep).collect()
    }

    fn through(
        &mut self,
        context: &Context,
        built: &PreciseRing,
        members: &[Member],
    ) -> Result<Vec<usize>> {
        let work =
            Work::Multiprecision((3000 + 20 * built.ring().order) as f64 * members.len() as f64);
        let batches = context.map(work, members.chunks(8 * LANES), |batch| {
            let mut horner = LocalHorner::new(context.backend, built);
            let mut found = Vec::with_capacity(batch.len());
            for pack in batch.chunks(LANES) {
                let requests = Vec::from_iter(
                    pack.iter()
                        .map(|member| (member.cell, &self.requests[member.place])),
                );
                let enclosures = pack
                    .iter()
                    .zip(through_ring(self.f, &mut horner, &requests));
                found.extend(
                    enclosures.filter_map(|(member, enclosure)| Some((member.place, enclosure?))),
                );
            }
            Ok(found)
        })?;
        Ok(self.record(batches.into_iter().flatten()))
    }
}
