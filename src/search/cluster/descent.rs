//! The way to the centre of a cluster, and on into the innermost of a nest.
//!
//! From outside, `k` roots look like one root of multiplicity `k`, and Schröder's step `z - k g / g'` closes in on
//! them quadratically. It lands at their centroid. If most of them are in a smaller cluster, then `g / g'` is about
//! `(z - c) / k'` there, so two readings give its count `k'`, and the steps go on with that.

use super::Stepper;
use super::local::{Center, Demand, LocalProblem, Reading};
use crate::arithmetic::{BigComplex, Wide};
use crate::evaluation::{Evidence, PointValue, Request};
use crate::search::starts::{moved, nudge};

/// A step aims to add this share of the depth that it has reached in one cluster, though it could double it:
/// the last step overshoots, and its bits cost the most. It aims at no fewer bits than the least.
const ADVANCE: f64 = 0.5;
const LEAST_ADVANCE: f64 = 12.0;
/// A step that falls so many bits short of its aim has met a new level of a nest.
const LEVEL_BITS: f64 = 8.0;
/// The descent ends after more steps in a row that do not halve the distance.
const SETBACKS: usize = 2;
/// It ends anyway after so many steps for each root. One level takes about `log2` of its depth in bits.
const STEPS_PER_ROOT: usize = 40;

pub struct Descent {
    problem: LocalProblem,
    point: BigComplex,
    /// How many roots the steps head for.
    count: f64,
    /// `log2` of the distance that those are expected at, of `|g'|` there, and of the distance to the others.
    aim: f64,
    derivative: f64,
    level: f64,
    /// Every usable reading with its point, and the index of the one with the least value.
    trail: Vec<(BigComplex, Reading)>,
    best: Option<usize>,
    setbacks: usize,
    steps_left: usize,
}

impl Descent {
    pub fn new(problem: LocalProblem) -> Self {
        Self {
            point: problem.origin.clone(),
            count: problem.count as f64,
            aim: problem.distance,
            derivative: (problem.count - 1) as f64 * problem.distance,
            level: if problem.clearance.is_finite() {
                problem.clearance
            } else {
                problem.distance + LEVEL_BITS
            },
            trail: Vec::new(),
            best: None,
            setbacks: 0,
            steps_left: STEPS_PER_ROOT * problem.count,
            problem,
        }
    }

    pub fn finish(mut self) -> Option<Center> {
        let (point, reading) = self.trail.swap_remove(self.best?);
        Some(Center {
            problem: self.problem,
            point,
            value: reading.value,
            rate: Some(reading.rate),
            trail: self.trail,
        })
    }

    /// The bits that the next step is to gain.
    fn advance(&self) -> f64 {
        (ADVANCE * (self.level - self.aim)).max(0.0) + LEAST_ADVANCE
    }

    fn demand(&self) -> Demand {
        Demand {
            derivative: self.derivative,
            step_error: self.aim - self.advance(),
            accuracy: self.advance(),
        }
    }

    /// The value is lost in an error of the expected size, so the roots are nearer than the aim. The point may
    /// even be one of them.
    fn look_closer(&mut self) {
        let advance = self.advance();
        self.aim -= advance;
        self.derivative -= (self.count - 1.0) * advance;
        self.point = moved(&self.point, &nudge(self.aim, 0, 0).to_big(), self.aim);
    }

    /// Takes the count from the last two readings, if they show a cluster with most of the roots.
    fn recount(&mut self) {
        if let [.., (last_point, last), (point, reading)] = &self.trail[..] {
            let change = reading.rate.inv() - last.rate.inv();
            let seen = (point.difference(last_point, 53).to_wide() / change).over_pow2(0);
            let heavy = (self.count / 2.0).max(1.5)..self.problem.count as f64 + 0.5;
            if heavy.contains(&seen.re) && seen.im.abs() < seen.re / 2.0 {
                self.count = seen.re.round();
            }
        }
    }

    /// Whether a step from this reading can lead further in.
    fn has_way_in(&self, reading: &Reading, step: Wide) -> bool {
        match self.problem.count {
            // A pair has no cluster inside it. From outside, its value is the square of the step.
            2 => self.setbacks == 0 && (step * step / reading.value - Wide::ONE).log2() < -2.0,
            // Most of the roots cannot be much further away than their geometric mean.
            count => {
                self.setbacks <= SETBACKS && step.log2() < reading.value.log2() / count as f64 + 1.0
            }
        }
    }
}

impl Stepper for Descent {
    fn is_done(&self) -> bool {
        self.steps_left == 0
    }

    fn requests(&self) -> Vec<Request> {
        vec![self.problem.request(&self.point, self.demand())]
    }

    fn step(&mut self, values: &[Evidence<PointValue>]) {
        let at = &values[0];
        let reading = self.problem.read(at);
        let was_short = self.problem.make_up_for(&reading, self.demand());
        self.steps_left -= 1;
        if !reading.is_usable() {
            match (was_short, self.problem.f.has_any_precision()) {
                (true, _) => {}
                (false, true) => self.look_closer(),
                (false, false) => self.steps_left = 0,
            }
            return;
        }
        let gain = self.best.map_or(f64::INFINITY, |best| {
            self.trail[best].1.value.log2() - reading.value.log2()
        });
        self.setbacks = if gain > self.count {
            0
        } else {
            self.setbacks + 1
        };
        if gain > 0.0 {
            self.best = Some(self.trail.len());
        }
        self.trail.push((at.point.clone(), reading));
        let newton = reading.rate.inv();
        if self.problem.count > 2 && newton.is_finite() {
            self.recount();
        }
        let step = newton * Wide::from(self.count);
        if !step.is_finite()
            || !self.has_way_in(&reading, step)
            || step.log2() > self.problem.clearance
        {
            self.steps_left = 0;
            return;
        }
        let distance = step.log2();
        let wanted = self.aim - self.advance();
        if distance > self.aim + LEVEL_BITS && self.problem.count > 2 {
            self.level = distance + LEVEL_BITS;
        }
        // What the other roots add limits the gain to a doubling.
        self.aim = wanted
            .max(2.0 * distance - self.level)
            .max(distance - reading.accuracy())
            .min(distance - 2.0);
        self.derivative = reading.value.log2() - self.count * (distance - self.aim) - self.aim;
        let bits = (distance - self.aim).max(40.0) as u32 + 16;
        self.point = moved(
            &at.point,
            &self.problem.schroeder_step(at, -self.count, bits),
            self.aim,
        );
    }
}
