//! Evaluation in any precision: through the approximation where a ring holds enough points
//! (the paper's Algorithm 2), and by Horner's rule elsewhere.

use super::band::{Floats, bands, direct_cost};
use super::lazy_ring::LazyRing;
use crate::approximation::Ring;
use crate::approximation::layout::{self, Tuning};
use crate::approximation::precise::{LocalValue, PreciseRing};
use crate::arithmetic::{BigComplex, LANES, Mag, U, Wide};
use crate::runtime::{Context, Work, concatenate};
use crate::{Polynomial, Result};

/// Below this product of degree and points, planning rings cannot pay.
const RING_THRESHOLD: f64 = 2e6;

/// A nonzero point, and how far below the largest term there the errors should be.
pub struct Request {
    pub point: BigComplex,
    pub bits: f64,
    pub slope_bits: Option<f64>,
    pub log_modulus: f64,
}

impl Request {
    pub fn new(point: BigComplex, bits: f64, slope_bits: Option<f64>) -> Self {
        Self { log_modulus: point.to_wide().log2(), point, bits: bits.max(16.0), slope_bits }
    }
}

/// `f(z) / z^power` and, if asked for, `z f'(z) / z^power`, each with a bound on its error.
pub struct Sample {
    pub power: usize,
    pub value: BigComplex,
    pub error: Mag,
    pub slope: Option<(BigComplex, Mag)>,
}

impl Sample {
    /// `f(z)` and a bound on its error, both up to a common factor within `1 +- 10^-6`.
    pub fn rough_value(&self, z: Wide) -> (Wide, Mag) {
        let power = z.pow(self.power);
        (self.value.to_wide() * power, self.error * power.above())
    }
}

/// Turns `z F'` into `z F' + pivot F`, the slope of `z^pivot F` over `z^pivot`, and bounds the rounding.
pub(super) fn with_pivot(slope: BigComplex, value: &BigComplex, pivot: usize) -> (BigComplex, Mag) {
    if pivot == 0 {
        return (slope, Mag::ZERO);
    }
    let precision = slope.precision().max(value.precision()).max(128);
    let BigComplex { re, im } = value.rounded(precision + 32);
    let sum = slope.sum(&BigComplex { re: re * pivot as u64, im: im * pivot as u64 }, precision);
    let lost = sum.to_wide().above().shift(1 - i64::from(precision));
    (sum, lost)
}

/// The rings for an error `bits` below the largest term.
pub(super) fn precise_rings(f: &Polynomial, annuli: &[(f64, f64)], bits: f64) -> Vec<Ring> {
    // Cauchy's estimate holds for one term; the others and the growth across a disk come on top.
    let bits = 1.12 * bits + (f.degree() as f64 + 1.0).log2();
    let order = ((0.7 * bits) as usize + 24).next_multiple_of(2 * LANES);
    layout::tuned(f.polygon(), annuli, Tuning { order, bits, growth: 12.0 + 0.15 * bits, binary: true })
}

pub struct Sampler {
    pub floats: Floats,
}

impl Sampler {
    pub fn new(f: &Polynomial) -> Self {
        Self { floats: Floats::new(f) }
    }

    /// One sample per request, from rings that last for this call.
    pub fn sample(&mut self, context: &Context, requests: &[Request]) -> Result<Vec<Sample>> {
        let f = &self.floats.f;
        // The few most demanding points go by Horner's rule, so that the rings need fewer bits.
        let mut demands: Vec<f64> = requests.iter().map(|request| request.bits).collect();
        demands.sort_by(|a, b| b.total_cmp(a));
        context.check_precision(demands[0])?;
        let bits = demands[(demands.len() / 16).min(64)];
        let mut rings = Vec::new();
        if requests.len() as f64 * f.degree() as f64 > RING_THRESHOLD && 4.0 * bits < f.degree() as f64 {
            rings = precise_rings(f, &layout::root_annuli(f.polygon()), bits);
        }
        self.sample_on(context, requests, &LazyRing::all(rings), bits, false)
    }

    /// One sample per request, from rings laid out for `bits`, whose tables are kept or not.
    pub(super) fn sample_on(
        &mut self,
        context: &Context,
        requests: &[Request],
        rings: &[LazyRing<PreciseRing>],
        bits: f64,
        keep: bool,
    ) -> Result<Vec<Sample>> {
        let f = self.floats.f.clone();
        context.check_memory(requests.iter().map(|request| 600.0 + request.bits).sum())?;
        let mut sorted: Vec<_> = requests.iter().enumerate().collect();
        sorted.sort_by(|a, b| a.1.log_modulus.total_cmp(&b.1.log_modulus));
        let mut samples: Vec<Option<Sample>> = requests.iter().map(|_| None).collect();
        let ring_of = |entry: &(usize, &Request)| LazyRing::find(rings, entry.1.log_modulus);
        let modest: Vec<_> = sorted.iter().copied().filter(|(_, request)| request.bits <= bits).collect();
        for group in modest.chunk_by(|a, b| ring_of(a) == ring_of(b)) {
            let Some(lazy) = ring_of(&group[0]).map(|index| &rings[index]) else { continue };
            let (_, build, per_point) = PreciseRing::estimate(&f, &lazy.ring, bits);
            let nonzero = (lazy.ring.low..=lazy.ring.high).filter(|&j| !f.wide(j).is_zero()).count();
            let saving = |(_, r): &(usize, &Request)| {
                let direct =
                    direct_cost(lazy.ring.terms(), nonzero, r.bits + 30.0, r.point.precision().into());
                (direct - per_point) * if r.slope_bits.is_some() { 2.0 } else { 1.0 }
            };
            let Some(built) = lazy.if_worthwhile(group.iter().map(saving).sum(), build, || {
                build_ring(context, &f, &lazy.ring, bits)
            })?
            else {
                continue;
            };
            let work = Work::Multiprecision(per_point * group.len() as f64);
            let packs =
                context.map(work, group.chunks(LANES), |pack| Ok(through_ring(context, &built, pack)))?;
            concatenate(packs).into_iter().for_each(|(place, sample)| samples[place] = Some(sample));
            if !keep {
                lazy.release();
            }
        }
        sorted.retain(|&(place, _)| samples[place].is_none());
        let bands = bands(&f, &sorted);
        let precision = bands.iter().map(|band| band.precision(&f)).fold(0.0, f64::max);
        self.floats.require(context, context.check_precision(precision)?);
        // A band that is a large share of the work runs its points in parallel, and the others run side by side.
        let total: f64 = bands.iter().map(|band| band.cost(&f)).sum();
        let (large, small): (Vec<_>, Vec<_>) =
            bands.iter().partition(|band| band.cost(&f) > (total / 4.0).clamp(3e5, 5e6));
        let work = Work::Multiprecision(small.iter().map(|band| band.cost(&f)).sum());
        let mut parts = context
            .map(work, small, |band| context.serial(|context| band.evaluate(context, &self.floats)))?;
        for band in large {
            parts.push(band.evaluate(context, &self.floats)?);
        }
        parts.into_iter().flatten().for_each(|(place, sample)| samples[place] = Some(sample));
        Ok(samples.into_iter().map(|sample| sample.expect("each request is in a ring or a band")).collect())
    }
}

/// Builds a ring for an error `bits` below the largest term anywhere on its annulus.
pub(super) fn build_ring(context: &Context, f: &Polynomial, ring: &Ring, bits: f64) -> Result<PreciseRing> {
    let level = |x: f64| f.polygon().peak_over(x, ring.pivot);
    let dip = level(ring.log_center())
        - level(ring.annulus.0.max(ring.log_center() - 1.0)).min(level(ring.annulus.1));
    PreciseRing::new(context, f, ring.clone(), bits + dip.max(0.0) + 2.0)
}

/// The samples of those requests that lie well inside a disk.
fn through_ring(context: &Context, built: &PreciseRing, pack: &[(usize, &Request)]) -> Vec<(usize, Sample)> {
    let derivative = pack.iter().any(|(_, request)| request.slope_bits.is_some());
    // Within 31/32, Cauchy's estimate bounds the error of the derivative by 32 times that of the value.
    let reach = Mag::new(if derivative { 31.0 / 32.0 } else { 1.0 } - 1e-9);
    let locate = |&(place, request): &(usize, &Request)| {
        let cell = built.ring.nearest_cell(request.point.to_wide());
        let t = built.coordinate(cell, &request.point);
        (t.to_wide().above() < reach && built.ring.spread() > 2f64.powi(-36)).then_some((place, (cell, t)))
    };
    let (places, points): (Vec<usize>, Vec<_>) = pack.iter().filter_map(locate).unzip();
    if points.is_empty() {
        return Vec::new();
    }
    let (ring, rounding) = (&built.ring, built.horner_error());
    let error = built.error + rounding;
    let sample = |LocalValue { t, value, derivative }| {
        let slope = derivative.map(|derivative: BigComplex| {
            // `z d/dz = (t + 1/h) d/dt`. The factor is off by two rounding units at most, and `|g'| <= 1`.
            let precision = t.precision();
            let factor = BigComplex {
                re: rug::Float::with_val(precision, ring.center) / ring.radius + t.re,
                im: t.im,
            };
            let (slope, lost) = with_pivot(derivative.product(&factor, precision), &value, ring.pivot);
            let local = built.error * 32.0 + rounding * (ring.order as f64 + 2.0);
            let stretched = local * Mag::new(1.0 + 1.0 / ring.spread()) * (1.0 + 4.0 * U);
            (slope.shifted(built.scale), (stretched + error * ring.pivot as f64 + lost).shift(built.scale))
        });
        Sample {
            power: ring.pivot,
            value: value.shifted(built.scale),
            error: error.shift(built.scale),
            slope,
        }
    };
    places.into_iter().zip(built.evaluate(context, points, derivative).into_iter().map(sample)).collect()
}
