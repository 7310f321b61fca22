//! Evaluation in any precision: through the approximation where a ring holds enough points
//! (the paper's Algorithm 2), and by Horner's rule, compensated or in high precision, elsewhere.

use super::Compensated;
use super::band::{Floats, bands, direct_cost};
use super::lazy_ring::LazyRing;
use crate::approximation::Ring;
use crate::approximation::layout::{self, Tuning};
use crate::approximation::precise::{LocalValue, PreciseRing};
use crate::arithmetic::{BigComplex, LANES, Mag, U, Wide};
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result};
use num_complex::Complex64;

/// Below this product of degree and points, planning rings cannot pay.
const RING_THRESHOLD: f64 = 2e6;

/// A nonzero point, and how far below the largest term there the errors should be.
pub struct Request {
    pub point: BigComplex,
    pub bits: f64,
    pub slope_bits: Option<f64>,
    pub log_modulus: f64,
    rough: Wide,
    /// The point, if it is a double of moderate size and compensated Horner may have the bits.
    plain: Option<Complex64>,
}

impl Request {
    pub fn new(point: BigComplex, bits: f64, slope_bits: Option<f64>) -> Self {
        let rough = point.to_wide();
        let plain = Some(rough.over_pow2(0))
            .filter(|z| bits < 100.0 && rough.exponent.abs() < 400 && point.re == z.re && point.im == z.im);
        Self { log_modulus: rough.log2(), point, bits: bits.max(16.0), slope_bits, rough, plain }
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
pub fn with_pivot(slope: BigComplex, value: &BigComplex, pivot: usize) -> (BigComplex, Mag) {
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
        let plain_bits = Compensated::bits(&f);
        let plain = |request: &Request| request.plain.filter(|_| request.bits <= plain_bits);
        let compensated = requests.iter().any(|r| plain(r).is_some()).then(|| Compensated::new(&f)).flatten();
        let ring_of = |entry: &(usize, &Request)| LazyRing::find(rings, entry.1.log_modulus);
        let mut modest: Vec<_> = sorted.iter().copied().filter(|(_, request)| request.bits <= bits).collect();
        for group in modest.chunk_by_mut(|a, b| ring_of(a) == ring_of(b)) {
            let Some(lazy) = ring_of(&group[0]).map(|index| &rings[index]) else { continue };
            let ((_, build, per_point), terms) =
                (PreciseRing::estimate(&f, &lazy.ring, bits), lazy.ring.terms());
            let nonzero = (lazy.ring.low..=lazy.ring.high).filter(|&j| !f.wide(j).is_zero()).count();
            let saving = |(_, r): &(usize, &Request)| {
                let passes = if r.slope_bits.is_some() { 2.0 } else { 1.0 };
                let direct = match compensated.is_some() && plain(r).is_some() {
                    true => Compensated::NANOSECONDS_PER_TERM * terms as f64,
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
            packs.into_iter().flatten().for_each(|(place, sample)| samples[place] = Some(sample));
            if !keep {
                lazy.release();
            }
        }
        if let Some(compensated) = compensated {
            let left = sorted.iter().filter(|&&(place, _)| samples[place].is_none());
            let left: Vec<_> =
                left.filter_map(|&(place, request)| Some((place, request, plain(request)?))).collect();
            let each = 1000.0 + Compensated::NANOSECONDS_PER_TERM * f.degree() as f64;
            let packs =
                context.map(Work::Multiprecision(each * left.len() as f64), left.chunks(LANES), |pack| {
                    let points: Vec<_> = pack.iter().map(|entry| entry.2).collect();
                    let found = pack.iter().zip(compensated.at(context, &points)).filter_map(
                        |(&(place, r, _), sample)| {
                            Some((
                                place,
                                sample
                                    .filter(|sample| sample.reaches(&f, r.log_modulus, r.bits))?
                                    .to_sample(),
                            ))
                        },
                    );
                    Ok(found.collect::<Vec<_>>())
                })?;
            packs.into_iter().flatten().for_each(|(place, sample)| samples[place] = Some(sample));
        }
        sorted.retain(|&(place, _)| samples[place].is_none());
        self.in_bands(context, &sorted)?.for_each(|(place, sample)| samples[place] = Some(sample));
        Ok(samples.into_iter().map(|sample| sample.expect("bands take every request that is left")).collect())
    }

    /// The samples of requests sorted by modulus, by Horner's rule in high precision.
    fn in_bands(
        &mut self,
        context: &Context,
        sorted: &[(usize, &Request)],
    ) -> Result<impl Iterator<Item = (usize, Sample)>> {
        let f = self.floats.f.clone();
        let bands = bands(&f, sorted);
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
        Ok(parts.into_iter().flatten())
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
pub fn through_ring(
    context: &Context,
    built: &PreciseRing,
    pack: &[(usize, &Request)],
) -> Vec<(usize, Sample)> {
    let derivative = pack.iter().any(|(_, request)| request.slope_bits.is_some());
    // Within 31/32, Cauchy's estimate bounds the error of the derivative by 32 times that of the value.
    let reach = Mag::new(if derivative { 31.0 / 32.0 } else { 1.0 } - 1e-9);
    let locate = |&(place, request): &(usize, &Request)| {
        let cell = built.ring.nearest_cell(request.rough);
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
