//! Shrinking isolated disks by Newton's method, with the precision doubling at each step.

use super::Disk;
use super::certificate::{self, NewtonStep};
use crate::arithmetic::{BigComplex, Mag, Point};
use crate::evaluation::{Request, Sample, Sampler};
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result, Stage};

/// One root on its way to its goal.
struct Climb<'a> {
    disk: &'a mut Disk,
    goal: u32,
    /// The current iterate, which can be ahead of what is proved.
    point: BigComplex,
    /// An estimate of its correct bits.
    accuracy: f64,
    /// Bits added after steps that fell short.
    extra: f64,
}

/// Shrinks each disk of a simple root of `f` until it meets its goal. A stop leaves valid disks.
pub fn refine<'a>(
    context: &Context,
    f: &Polynomial,
    disks: impl Iterator<Item = (u32, &'a mut Disk)>,
) -> Result<()> {
    let wide: Vec<_> = disks.filter(|(goal, disk)| !disk.meets(*goal)).collect();
    if wide.is_empty() {
        return Ok(());
    }
    context.check_precision(wide.iter().map(|&(goal, _)| goal).max().unwrap_or(0).into())?;
    context.check_memory(wide.iter().map(|&(goal, _)| 1000.0 + 1.5 * f64::from(goal)).sum())?;
    let start = |(goal, disk): (u32, &'a mut Disk)| {
        // Bounds are pessimistic, and a double has only so many bits.
        let accuracy = match disk.center {
            Point::Small { .. } => (disk.accuracy() + 8.0).min(52.0),
            Point::Big(_) => disk.accuracy() + 2.0,
        };
        Climb { point: disk.center.to_big().into_owned(), disk, goal, accuracy, extra: 0.0 }
    };
    let (mut climbs, mut sampler): (Vec<Climb>, _) = (wide.into_iter().map(start).collect(), Sampler::new(f));
    let total: f64 = climbs.iter().map(|climb| f64::from(climb.goal)).sum();
    while !climbs.is_empty() {
        let left: f64 = climbs.iter().map(|climb| f64::from(climb.goal) - climb.accuracy).sum();
        context.progress(Stage::Refining, 1.0 - left / total);
        // Roots that are behind catch up first, so that the costly last steps share their tables.
        let plans: Vec<_> = climbs.iter().map(|climb| climb.plan(f.degree())).collect();
        let furthest = plans.iter().map(|plan| plan.1).max().unwrap_or(0);
        let stepping = climbs.iter_mut().zip(plans).filter(|(_, plan)| plan.1 == furthest);
        let stepping: Vec<_> = stepping.map(|(climb, plan)| (climb, plan.0)).collect();
        let requests: Vec<_> =
            stepping.iter().map(|(climb, target)| climb.request(*target, f.degree())).collect();
        let samples = sampler.sample(context, &requests)?;
        let work = Work::Multiprecision(requests.iter().map(|request| 2000.0 + request.bits.powf(1.3)).sum());
        let mut steps: Vec<_> = stepping.into_iter().zip(samples).collect();
        let batch = (steps.len() / 64).clamp(1, 64);
        context.map(work, steps.chunks_mut(batch), |steps| {
            steps.iter_mut().for_each(|((climb, target), sample)| climb.step(sample, *target, f.degree()));
            Ok(())
        })?;
        climbs.retain(|climb| !climb.disk.meets(climb.goal));
    }
    Ok(())
}

impl Climb<'_> {
    /// The bits by which a proved step falls short of doubling.
    fn overhead(&self, degree: usize) -> f64 {
        (degree as f64).log2() + self.point.to_wide().log2() - self.disk.clearance.log2()
    }

    /// The accuracy to aim at now, and the number of steps that will be left after it.
    fn plan(&self, degree: usize) -> (f64, u32) {
        let proved = self.overhead(degree);
        let likely = proved - (degree as f64).log2();
        let (mut target, mut overhead, mut later) = (f64::from(self.goal) + 3.0, proved, 0);
        while (target + overhead) / 2.0 > self.accuracy && target > overhead + 16.0 {
            (target, overhead, later) = ((target + overhead) / 2.0 + 2.0, likely, later + 1);
        }
        (target.max(self.accuracy + 8.0) + self.extra, later)
    }

    fn request(&self, target: f64, degree: usize) -> Request {
        let bits = target + f64::from(self.disk.loss) + 3.0;
        let slope_bits =
            (bits - self.accuracy).max(f64::from(self.disk.loss)) + (degree as f64).log2() + 16.0;
        Request::new(self.point.clone(), bits.max(slope_bits.min(bits + 8.0)), Some(slope_bits))
    }

    fn step(&mut self, sample: &Sample, target: f64, degree: usize) {
        let (slope, slope_error) = sample.slope.as_ref().expect("the slope was asked for");
        let (z, least_slope) = (self.point.to_wide(), slope.to_wide().below().sub_down(*slope_error));
        if least_slope < slope_error.shift(4) {
            self.extra = 2.0 * self.extra + 32.0;
            return;
        }
        // `|v/s - V/S| <= (|v - V| + |V/S| |s - S|) / |s|`, and the two operations round by `2^(4-p)`.
        let ratio = sample.value.to_wide().above() / slope.to_wide().below();
        let precision = (target + ratio.log2().max(-target) + 16.0).max(64.0) as u32;
        let step = sample.value.quotient(slope, precision).product(&self.point, precision);
        let step_error = z.above()
            * ((sample.error + ratio * *slope_error) / least_slope + ratio.shift(4 - i64::from(precision)));
        let quantum = z.exponent - target as i64 - 4;
        let mut landing = self.point.difference(&step, target as u32 + 8);
        let rounding = landing.to_wide().above().shift(-(target as i64) - 7) + Mag::pow2(quantum);
        landing = landing.quantized(quantum);
        let start = Point::from(self.point.clone()).minus(&self.disk.center).above() * (1.0 + 2e-9);
        let (length, error) = (z.above() * ratio + step_error, step_error + rounding);
        let (before, likely) = (self.accuracy, self.overhead(degree) - (degree as f64).log2());
        if certificate::contract(
            self.disk,
            degree,
            NewtonStep { start, length, error, landing: landing.clone().into() },
        ) && self.disk.proved_real
        {
            certificate::project(self.disk);
        }
        let evaluated = z.log2() - error.log2();
        self.accuracy = (2.0 * (z.log2() - length.log2()) - likely).min(evaluated).max(self.disk.accuracy());
        if evaluated < target - 2.0 || self.accuracy < before + 2.0 {
            self.extra += (target - evaluated).max(0.0) + 4.0 + self.extra / 2.0;
        }
        self.point = landing;
        if self.disk.proved_real {
            self.point.im = rug::Float::new(1);
        }
    }
}
