//! Where an iteration starts: on the circles of the Newton polygon.

use crate::Disk;
use crate::arithmetic::{BigComplex, Mag, Point, Wide, exponent_of, pow2};
use crate::polynomial::NewtonPolygon;
use crate::proof::count::Ledger;
use num_complex::{Complex32, Complex64};
use std::f64::consts::TAU;

/// A sighting at a smaller angle to the axis may be of a real root, and gets no mirror image.
const NEARLY_REAL: f64 = 1e-6;
/// Doubles do not show where a root lies between two hints that agree in so many bits.
const CROWDED_BITS: f64 = 48.0;

/// Points do not fit if their distances from a centre are off by so many bits on average, or by so many in all.
const MEAN_MISFIT: f64 = 2.0;
const TOTAL_MISFIT: f64 = 60.0;

/// Points evenly spread on each circle, given by `log2` of its radius and its number of points.
/// Each circle is turned, so that no symmetry of the polynomial can hold the iteration.
pub fn on_circles(circles: impl IntoIterator<Item = (f64, usize)>) -> Vec<Wide> {
    let mut points = Vec::new();
    let mut direction = Complex64::new(0.28, 0.96);
    for (x, count) in circles {
        let step = Complex64::cis(TAU / count as f64);
        let exponent = x as i64;
        let first = direction * (x - exponent as f64).exp2();
        points.extend(turning(first, step, count).map(|point| Wide::scaled(point, exponent)));
        direction *= Complex64::new(-21.0 / 29.0, 20.0 / 29.0);
    }
    points
}

fn turning(first: Complex64, step: Complex64, count: usize) -> impl Iterator<Item = Complex64> {
    std::iter::successors(Some(first), move |point| Some(point * step)).take(count)
}

/// The roots of the two terms of each edge, turned a little for the same reason. At small degrees
/// this saves a fifth of the sweeps, and the polygon is found by wrapping, with no storage and no
/// logarithm. The coefficients must be of moderate size.
pub fn on_binomials(coefficients: &[Complex64], mut place: impl FnMut(Complex64)) {
    // The bits of a double follow its logarithm to within 0.09.
    let level = |j: usize| (coefficients[j].norm_sqr().to_bits() >> 40) as i64;
    let mut first = 0;
    while first + 1 < coefficients.len() {
        let base = level(first);
        let mut rise = -1 << 40;
        let mut count = 1;
        for run in 1..(coefficients.len() - first) as i64 {
            let own = level(first + run as usize) - base;
            (rise, count) = if own * count >= rise * run {
                (own, run)
            } else {
                (rise, count)
            };
        }
        let last = first + count as usize;
        let power = coefficients[first] / coefficients[last] * Complex64::new(-0.96, -0.28);
        if count == 1 {
            place(power);
        } else {
            // Single precision has the quicker functions.
            let unit = power * pow2(-exponent_of(power.l1_norm()));
            let share = 1.0 / count as f32;
            let cis = |angle: f32| {
                let Complex32 { re, im } = Complex32::cis(angle * share);
                Complex64::new(re.into(), im.into())
            };
            let radius = (-rise as f64 / (count << 13) as f64).exp2();
            let root = cis((unit.im as f32).atan2(unit.re as f32)) * radius;
            turning(root, cis(TAU as f32), count as usize).for_each(&mut place);
        }
        first = last;
    }
}

/// Points on the circles of the polygon, less one for each known root, as nearly in order of modulus as can be.
pub fn beside(polygon: &NewtonPolygon, known: impl Iterator<Item = Wide>) -> Vec<Wide> {
    let mut known: Vec<f64> = known.map(Wide::log2).collect();
    known.sort_by(f64::total_cmp);
    let mut circles: Vec<_> = polygon.edges().collect();
    let mut spare = circles.iter().map(|circle| circle.1).sum::<usize>() - known.len();
    let mut known = known.into_iter().peekable();
    for index in 0..circles.len() {
        let border = circles
            .get(index + 1)
            .map_or(f64::INFINITY, |next| next.0.midpoint(circles[index].0));
        let count = &mut circles[index].1;
        while *count > 0 && known.next_if(|&x| x < border || *count > spare).is_some() {
            *count -= 1;
        }
        spare -= *count;
    }
    on_circles(circles.into_iter().filter(|circle| circle.1 > 0))
}

/// A move by `2^distance`, in a direction that varies with the point and the round.
pub fn nudge(distance: f64, index: usize, round: usize) -> Wide {
    Wide::from_polar(distance, 2.4 * index as f64 + round as f64 + 0.5)
}

/// A start of about as many bits as a double.
pub fn short(z: Wide) -> BigComplex {
    z.to_big().quantized(z.exponent - 48)
}

/// A start beside each hint and off the real axis, which an iteration on real data could never leave. Also whether
/// two hints are too close for doubles to have told them apart.
pub fn beside_hints(mut hints: Vec<BigComplex>) -> (Vec<BigComplex>, bool) {
    hints.sort_by(|a, b| a.re.total_cmp(&b.re).then(a.im.total_cmp(&b.im)));
    let mut is_crowded = false;
    let mut beside = |index: usize| {
        let hint = &hints[index];
        let size = hint.to_wide().log2();
        let neighbours = [index.wrapping_sub(1), index + 1]
            .into_iter()
            .filter_map(|other| hints.get(other));
        let gaps = neighbours
            .map(|other| hint.difference(other, 53).to_wide())
            .filter(|gap| !gap.is_zero());
        let gap = gaps
            .map(Wide::log2)
            .reduce(f64::min)
            .unwrap_or(size.max(0.0));
        is_crowded |= gap < size - CROWDED_BITS;
        moved(hint, &nudge(gap - 2.0, index, 0).to_big(), gap - 16.0)
    };
    ((0..hints.len()).map(&mut beside).collect(), is_crowded)
}

/// The `k`-th roots of a number that is known to about so many bits.
pub fn kth_roots(power: &BigComplex, k: usize, accuracy: f64) -> impl Iterator<Item = BigComplex> {
    let rough = power.to_wide();
    let bits = accuracy.max(48.0) as u32 + 8;
    (0..k).map(move |turn| {
        let angle = (rough.mantissa.arg() + TAU * turn as f64) / k as f64;
        let guess = Wide::from_polar(rough.log2() / k as f64, angle);
        let mut root = guess.to_big();
        // Newton's method for the k-th root, from about 20 correct bits.
        for _ in 0..(bits / 20).ilog2() + 1 {
            let step = root.difference(&power.quotient(&root.pow(k - 1, bits), bits), bits);
            root = root.difference(
                &BigComplex {
                    re: step.re / k as u64,
                    im: step.im / k as u64,
                },
                bits,
            );
        }
        root.quantized(guess.exponent + 6 - i64::from(bits))
    })
}

/// The centre of a disk, with no more bits than set it apart.
pub fn from_disk(disk: &Disk) -> BigComplex {
    let quantum = (disk.point().to_wide().exponent - 48).min(disk.clearance().exponent() - 20);
    disk.point().to_big().into_owned().quantized(quantum)
}

/// Starts for at most the missing roots, from points where a search saw something. With real
/// coefficients it saw the upper half, and a little more.
pub fn from_sightings(seen: &[BigComplex], ledger: &Ledger) -> Vec<BigComplex> {
    let disks = ledger.disks();
    let mut all = Vec::new();
    let is_known = |z: &BigComplex| {
        let z = Point::from(if ledger.is_real() && z.im < 0 {
            z.clone().conj()
        } else {
            z.clone()
        });
        let place = disks.partition_point(|disk| disk.point().compare(&z).is_lt());
        disks[place.saturating_sub(4)..]
            .iter()
            .take(8)
            .any(|disk| disk.point().minus(&z).above().shift(1) < disk.clearance())
    };
    for (index, z) in seen.iter().enumerate().filter(|(_, z)| !is_known(z)) {
        let rough = z.to_wide();
        let height = rough.mantissa.im / rough.mantissa.norm();
        if !ledger.is_real() || height.abs() < NEARLY_REAL {
            // Off the axis by a little of its last bits.
            all.push(z.sum(
                &nudge(rough.log2() - f64::from(z.precision()) + 8.0, index, 0).to_big(),
                z.precision() + 8,
            ));
        } else if height > 0.0 {
            all.extend([z.clone(), z.clone().conj()]);
        }
    }
    let found = all.len();
    let missing = ledger.missing();
    // Too many are thinned out evenly.
    all.into_iter()
        .enumerate()
        .filter(|(k, _)| (k + 1) * missing / found > k * missing / found)
        .map(|(_, z)| z)
        .collect()
}

/// `z + by`, kept to a few bits below `2^resolution`. It is never zero, where nothing is evaluated.
pub fn moved(z: &BigComplex, by: &BigComplex, resolution: f64) -> BigComplex {
    let size = z.to_wide().log2().max(by.to_wide().log2());
    let sum = z
        .sum(by, ((size - resolution).max(0.0) as u32).saturating_add(16))
        .quantized(resolution as i64 - 6);
    if sum.to_wide().is_zero() {
        Wide::from(Mag::pow2(resolution as i64 - 6)).to_big()
    } else {
        sum
    }
}

/// Whether two sets of as many points have about the same moduli, each by each and on average.
pub fn have_same_scales(own: &[BigComplex], others: &[BigComplex]) -> bool {
    let [own, others] = [own, others].map(|points| {
        let mut scales = Vec::from_iter(points.iter().map(|z| z.to_wide().log2()));
        scales.sort_by(f64::total_cmp);
        scales
    });
    let misfits = own.iter().zip(&others).map(|(own, other)| own - other);
    fits_on_average(misfits.clone().sum(), own.len())
        && misfits.map(f64::abs).all(|bits| bits < TOTAL_MISFIT)
}

/// Whether so many distances will do, if their product is off by so many bits.
pub fn fits_on_average(misfit: f64, count: usize) -> bool {
    misfit.abs() < (MEAN_MISFIT * count as f64).min(TOTAL_MISFIT.max(count as f64))
}
