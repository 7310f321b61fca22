//! Shrinking isolated disks by Newton's method, with the precision doubling at each step.

use super::contour;
use crate::arithmetic::{LANES, Mag, Point};
use crate::evaluation::{Compensated, Evidence, PointValue, PreciseEvaluator, Request};
use crate::proof::contraction::Shrinkable;
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result, Stage};

/// After so many idle steps, Newton's method is taken to have started too far out.
const IDLE_STEPS: usize = 8;

/// One root on its way to its goal.
struct Climb<'a> {
    disk: Shrinkable<'a>,
    goal: u32,
    /// The current iterate, if it is ahead of what is proved. Otherwise it is the centre.
    ahead: Option<Point>,
    /// `log2` of its modulus.
    size: f64,
    /// An estimate of its correct bits.
    accuracy: f64,
    /// The bits that its values have turned out to lose, beyond what the disk says.
    extra: f64,
    /// The steps in a row that have left the disk as it was.
    idle_steps: usize,
    done: bool,
}

/// Shrinks each disk of a simple root of `f` until it meets its goal. A stop leaves valid disks.
pub fn refine<'a>(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    disks: impl Iterator<Item = (u32, Shrinkable<'a>)>,
) -> Result<()> {
    let mut wide: Vec<_> = disks.filter(|(goal, disk)| !disk.meets(*goal)).collect();
    if wide.is_empty() {
        return Ok(());
    }
    context.check_precision(wide.iter().map(|&(goal, _)| goal).max().unwrap_or(0).into())?;
    context.check_memory(
        wide.iter()
            .map(|&(goal, _)| 1000.0 + 1.5 * f64::from(goal))
            .sum(),
    )?;
    let f = &evaluator.polynomial().clone();
    first_steps(context, f, &mut wide)?;
    wide.retain(|(goal, disk)| !disk.meets(*goal));
    let start = |(goal, disk): (u32, Shrinkable<'a>)| {
        let size = disk.point().to_wide().log2();
        // Bounds are pessimistic, and a double has only so many bits.
        let accuracy = match disk.point() {
            Point::Small { .. } => (size - disk.bound().log2() + 8.0).min(52.0),
            Point::Big(_) => size - disk.bound().log2() + 2.0,
        };
        Climb {
            disk,
            goal,
            ahead: None,
            size,
            accuracy,
            extra: 0.0,
            idle_steps: 0,
            done: false,
        }
    };
    let mut climbs: Vec<Climb> = wide.into_iter().map(start).collect();
    let total: f64 = climbs.iter().map(|climb| f64::from(climb.goal)).sum();
    while !climbs.is_empty() {
        let left: f64 = climbs
            .iter()
            .map(|climb| f64::from(climb.goal) - climb.accuracy)
            .sum();
        context.progress(Stage::Refining, 1.0 - left / total);
        let stepping: Vec<_> = climbs
            .iter_mut()
            .map(|climb| (climb.target(f.degree()), climb))
            .map(|(target, climb)| (climb, target))
            .collect();
        let work = Work::Multiprecision(500.0 * stepping.len() as f64);
        let requests = context.tabulate(work, stepping.len(), |k| {
            stepping[k].0.request(stepping[k].1, f)
        })?;

        let values = evaluator.enclose(context, requests)?;
        let work = Work::Multiprecision(
            stepping
                .iter()
                .map(|(_, target)| 2000.0 + target.powf(1.3))
                .sum(),
        );
        let batch = (stepping.len() / 64).clamp(1, 64);
        let mut steps: Vec<_> = stepping.into_iter().zip(values).map(Some).collect();
        // Taking each step out of the list has its numbers freed in parallel too.
        context.map(work, steps.chunks_mut(batch), |steps| {
            for ((climb, target), at) in steps.iter_mut().filter_map(Option::take) {
                climb.step(&at, target, f.degree());
            }
            Ok(())
        })?;
        climbs.retain(|climb| !climb.done);
        for climb in climbs
            .iter_mut()
            .filter(|climb| climb.idle_steps > IDLE_STEPS)
        {
            climb.start_again(context, evaluator)?;
        }
    }
    Ok(())
}

/// A step from each centre that is a double, with no multiprecision evaluation. It reaches about 90
/// bits, which is all that most goals need.
fn first_steps(context: &Context, f: &Polynomial, disks: &mut [(u32, Shrinkable)]) -> Result<()> {
    let mut plain: Vec<_> = disks
        .iter_mut()
        .filter_map(|(goal, disk)| Some((disk.point().plain()?, *goal, disk)))
        .collect();
    let Some(compensated) = plain
        .first()
        .filter(|_| f.has_coefficients())
        .and_then(|_| Compensated::if_quickest(f))
    else {
        return Ok(());
    };
    plain.sort_by(|a, b| a.0.norm_sqr().total_cmp(&b.0.norm_sqr()));
    let work = Work::Multiprecision(Compensated::cost(f.degree()) * plain.len() as f64);
    context.map(work, plain.chunks_mut(LANES), |group| {
        let points: Vec<_> = group.iter().map(|entry| entry.0).collect();
        for ((_, goal, disk), at) in group.iter_mut().zip(compensated.at(context, &points)) {
            at.and_then(|at| disk.plain_step(&at, f64::from(*goal) + 3.0));
        }
        Ok(())
    })?;
    Ok(())
}

impl Climb<'_> {
    /// The bits by which a proved step falls short of doubling.
    fn overhead(&self, degree: usize) -> f64 {
        (degree as f64).log2() + self.size - self.disk.clearance().log2()
    }

    /// The accuracy to aim at now.
    fn target(&self, degree: usize) -> f64 {
        let proved = self.overhead(degree);
        let likely = proved - (degree as f64).log2();
        let mut target = f64::from(self.goal) + 3.0;
        let mut overhead = proved;
        while (target + overhead) / 2.0 > self.accuracy && target > overhead + 16.0 {
            (target, overhead) = ((target + overhead) / 2.0 + 2.0, likely);
        }
        target.max(self.accuracy + 8.0)
    }

    fn request(&self, target: f64, f: &Polynomial) -> Request {
        let degree = f.degree();
        let loss = self.disk.loss() + self.extra;
        let bits = target + loss + 3.0;
        let derivative_bits = (bits - self.accuracy).max(loss) + (degree as f64).log2() + 16.0;
        let mut point = self
            .ahead
            .as_ref()
            .unwrap_or(self.disk.point())
            .to_big()
            .into_owned();
        if self.disk.is_proved_real() {
            point.im = rug::Float::new(1);
        }
        // The last step may have to be taken again.
        let later = bits + (f64::from(self.goal) + 3.0 - target).max(0.0);
        Request::new(
            f.nearest_point(point),
            bits.max(derivative_bits.min(bits + 8.0)),
            Some(derivative_bits),
        )
        .followed_by(later)
        .for_newton_step()
        .with_spans(
            Mag::exp2(self.size - self.accuracy),
            self.disk.clearance() / Mag::new(64.0 * degree as f64),
        )
    }

    /// Goes on from a point that Newton's method is sure to converge from.
    fn start_again(&mut self, context: &Context, evaluator: &mut PreciseEvaluator) -> Result<()> {
        let (point, bits) = contour::root_in(context, evaluator, &self.disk)?;
        self.ahead = Some(point.into());
        self.accuracy = self.size - self.disk.bound().log2() + bits;
        self.idle_steps = 0;
        // From that point, only the errors of the values can still hold the step back.
        self.extra = 2.0 * self.extra + 32.0;
        Ok(())
    }

    /// The precision rises if the error of the values has cut the step short.
    fn step(&mut self, at: &Evidence<PointValue>, target: f64, degree: usize) {
        let radius = self.disk.bound();
        let overhead = self.overhead(degree);
        let step = self.disk.step(at, target);
        self.idle_steps = if self.disk.bound() < radius {
            0
        } else {
            self.idle_steps + 1
        };
        let Some(step) = step else {
            self.extra = 2.0 * self.extra + 32.0;
            return;
        };
        let evaluated = self.size - step.error.log2();
        let doubled = 2.0 * (self.size - step.length.log2()) - overhead + (degree as f64).log2();
        // A step that is mostly error, or leaves the disk, could land near another root and never come back.
        let stays_near = |landing: &Point| {
            step.error < radius && landing.minus(self.disk.point()).below() < radius.shift(1)
        };
        self.ahead = step.ahead.filter(stays_near);
        self.accuracy = doubled
            .min(evaluated)
            .max(self.size - self.disk.bound().log2());
        if evaluated < target - 2.0 {
            self.extra += target - evaluated + 4.0 + self.extra / 2.0;
        }
        self.done = self.disk.meets(self.goal);
    }
}
