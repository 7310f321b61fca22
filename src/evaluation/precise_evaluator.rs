//! Choosing how to evaluate above the precision of doubles: through a ring where it holds enough
//! points, and elsewhere by Horner's rule, compensated or in high precision.

use super::choices::{DEGREE_PER_BIT, PRECISE_RING_PAIRS};
use super::lazy_ring::LazyRing;
use super::precise_horner::{direct_cost, groups};
use super::precise_ring::{build_ring, precise_rings, through_ring};
use super::{BigCoefficients, Compensated, Enclosure, Evidence, PointValue, Request};
use crate::approximation::layout;
use crate::approximation::precise::PreciseRing;
use crate::arithmetic::LANES;
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result};

pub struct PreciseEvaluator {
    coefficients: BigCoefficients,
}

impl PreciseEvaluator {
    pub fn new(f: &Polynomial) -> Self {
        Self { coefficients: BigCoefficients::new(f) }
    }

    /// One enclosure per request, from rings that last for this call.
    pub fn enclose(
        &mut self,
        context: &Context,
        requests: Vec<Request>,
    ) -> Result<Vec<Evidence<PointValue>>> {
        let f = self.coefficients.polynomial();
        // The few most demanding points go by Horner's rule, so that the rings need fewer bits.
        let mut demands: Vec<f64> = requests.iter().map(|request| request.bits).collect();
        demands.sort_by(|a, b| b.total_cmp(a));
        context.check_precision(demands[0])?;
        let bits = demands[(demands.len() / 16).min(64)];
        let mut rings = Vec::new();
        if requests.len() as f64 * f.degree() as f64 > PRECISE_RING_PAIRS
            && DEGREE_PER_BIT * bits < f.degree() as f64
        {
            rings = precise_rings(f, &layout::root_annuli(f.polygon()), bits);
        }
        let of = f.identity();
        let enclosures = self.enclose_on(context, &requests, &LazyRing::all(rings), bits, false)?;
        let seal = |(request, enclosure): (Request, _)| {
            Evidence::new(of, PointValue { point: request.point, enclosure })
        };
        Ok(requests.into_iter().zip(enclosures).map(seal).collect())
    }

    /// One enclosure per request, from rings laid out for `bits`, whose tables are kept or not.
    pub(super) fn enclose_on(
        &mut self,
        context: &Context,
        requests: &[Request],
        rings: &[LazyRing<PreciseRing>],
        bits: f64,
        keep: bool,
    ) -> Result<Vec<Enclosure>> {
        let f = self.coefficients.polynomial().clone();
        context.check_memory(requests.iter().map(|request| 600.0 + request.bits).sum())?;
        let mut sorted: Vec<_> = requests.iter().enumerate().collect();
        sorted.sort_by(|a, b| a.1.log_modulus.total_cmp(&b.1.log_modulus));
        let mut enclosures: Vec<Option<Enclosure>> = requests.iter().map(|_| None).collect();
        let plain_bits = Compensated::bits(&f);
        let is_plain = |request: &Request| request.plain.is_some() && request.bits <= plain_bits;
        let compensated = requests.iter().any(is_plain).then(|| Compensated::new(&f)).flatten();
        let ring_of = |entry: &(usize, &Request)| LazyRing::find(rings, entry.1.log_modulus);
        let mut modest: Vec<_> = sorted.iter().copied().filter(|(_, request)| request.bits <= bits).collect();
        for group in modest.chunk_by_mut(|a, b| ring_of(a) == ring_of(b)) {
            let Some(lazy) = ring_of(&group[0]).map(|index| &rings[index]) else { continue };
            let ((_, build, per_point), terms) =
                (PreciseRing::estimate(&f, &lazy.ring, bits), lazy.ring.terms());
            let nonzero = (lazy.ring.low..=lazy.ring.high).filter(|&j| !f.wide(j).is_zero()).count();
            let saving = |(_, r): &(usize, &Request)| {
                let passes = if r.slope_bits.is_some() { 2.0 } else { 1.0 };
                let direct = match compensated.is_some() && is_plain(r) {
                    true => Compensated::cost(terms),
                    false => passes * direct_cost(terms, nonzero, r.bits + 30.0, r.point.precision().into()),
                };
                direct - passes * per_point
            };
            let Some(built) = lazy.if_worthwhile(group.iter().map(saving).sum(), build, || {
                build_ring(context, &f, &lazy.ring, bits)
            })?
            else {
                continue;
            };
            // Points of one disk share its row of the table.
            group.sort_by_cached_key(|(_, request)| lazy.ring.nearest_cell(request.rough));
            let work = Work::Multiprecision(per_point * group.len() as f64);
            let packs =
                context.map(work, group.chunks(LANES), |pack| Ok(through_ring(context, &built, pack)))?;
            packs.into_iter().flatten().for_each(|(place, enclosure)| enclosures[place] = Some(enclosure));
            if !keep {
                lazy.release();
            }
        }
        if let Some(compensated) = compensated {
            let left =
                sorted.iter().filter(|&&(place, request)| enclosures[place].is_none() && is_plain(request));
            let found = compensated.enclosures(context, &left.copied().collect::<Vec<_>>())?;
            found.for_each(|(place, enclosure)| enclosures[place] = Some(enclosure));
        }
        sorted.retain(|&(place, _)| enclosures[place].is_none());
        self.by_horner(context, &sorted)?.for_each(|(place, enclosure)| enclosures[place] = Some(enclosure));
        Ok(enclosures
            .into_iter()
            .map(|enclosure| enclosure.expect("groups take every request that is left"))
            .collect())
    }

    /// The enclosures of requests sorted by modulus, by Horner's rule in high precision.
    fn by_horner(
        &mut self,
        context: &Context,
        sorted: &[(usize, &Request)],
    ) -> Result<impl Iterator<Item = (usize, Enclosure)>> {
        let f = self.coefficients.polynomial().clone();
        let groups = groups(&f, sorted);
        let precision = groups.iter().map(|group| group.precision(&f)).fold(0.0, f64::max);
        self.coefficients.require(context, context.check_precision(precision)?);
        // A group that is a large share of the work runs its points in parallel, and the others run side by side.
        let total: f64 = groups.iter().map(|group| group.cost(&f)).sum();
        let (large, small): (Vec<_>, Vec<_>) =
            groups.iter().partition(|group| group.cost(&f) > (total / 4.0).clamp(3e5, 5e6));
        let work = Work::Multiprecision(small.iter().map(|group| group.cost(&f)).sum());
        let mut parts = context.map(work, small, |group| {
            context.serial(|context| group.evaluate(context, &self.coefficients))
        })?;
        for group in large {
            parts.push(group.evaluate(context, &self.coefficients)?);
        }
        Ok(parts.into_iter().flatten())
    }
}
