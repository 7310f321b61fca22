//! The state of one root under Newton's method, and the precision that its next step needs.

use crate::arithmetic::{Mag, Point};
use crate::evaluation::{Evidence, PlainEnclosure, PointValue, PreciseEvaluator, Request};
use crate::proof::contraction::Shrinkable;
use crate::runtime::Context;
use crate::search::contour;
use crate::{Polynomial, Result};

/// One root on its way to its goal.
pub struct Climb<'a> {
    pub disk: Shrinkable<'a>,
    pub goal: u32,
    /// The current iterate, if it is ahead of what is proved. Otherwise it is the centre.
    pub ahead: Option<Point>,
    /// `log2` of its modulus.
    pub size: f64,
    /// An estimate of its correct bits.
    pub accuracy: f64,
    /// The bits that its values have turned out to lose, beyond what the disk says.
    pub extra: f64,
    /// The steps in a row that have left the disk as it was.
    pub idle_steps: usize,
    pub done: bool,
}

impl<'a> Climb<'a> {
    pub fn new(disk: Shrinkable<'a>, goal: u32) -> Self {
        let mut climb = Self {
            disk,
            goal,
            ahead: None,
            size: 0.0,
            accuracy: 0.0,
            extra: 0.0,
            idle_steps: 0,
            done: false,
        };
        climb.start_from_center();
        climb
    }

    /// Bounds are pessimistic, and a double has only so many bits.
    fn start_from_center(&mut self) {
        self.size = self.disk.point().to_wide().log2();
        let proved = self.size - self.disk.bound().log2();
        self.accuracy = match self.disk.point() {
            Point::Small { .. } => (proved + 8.0).min(52.0),
            _ => proved + 2.0,
        };
    }

    /// The step from a value at its centre, which is a double.
    pub fn plain_step(&mut self, at: &Evidence<PlainEnclosure>) {
        self.disk.plain_step(at, self.last_target());
        self.done = self.disk.meets(self.goal);
        if !self.done {
            self.start_from_center();
        }
    }

    /// The accuracy that the last step aims at.
    pub fn last_target(&self) -> f64 {
        f64::from(self.goal) + 3.0
    }

    /// The current iterate.
    pub fn point(&self) -> &Point {
        self.ahead.as_ref().unwrap_or(self.disk.point())
    }

    /// How far below the largest term the errors of the value and of the scaled derivative must be, for a step to `target`.
    pub fn bits(&self, target: f64, degree: usize) -> (f64, f64) {
        let loss = self.disk.loss() + self.extra;
        let bits = target + loss + 3.0;
        (
            bits,
            (bits - self.accuracy).max(loss) + (degree as f64).log2() + 16.0,
        )
    }

    /// About the correct bits after a step of length `2^length`, if the values have no errors.
    pub fn doubled(&self, length: f64) -> f64 {
        self.size + self.disk.clearance().log2() - 2.0 * length
    }

    /// The bits by which a proved step falls short of doubling.
    fn overhead(&self, degree: usize) -> f64 {
        (degree as f64).log2() + self.size - self.disk.clearance().log2()
    }

    /// The accuracy to aim at now.
    pub fn target(&self, degree: usize) -> f64 {
        let proved = self.overhead(degree);
        let likely = proved - (degree as f64).log2();
        let mut target = self.last_target();
        let mut overhead = proved;
        while (target + overhead) / 2.0 > self.accuracy && target > overhead + 16.0 {
            (target, overhead) = ((target + overhead) / 2.0 + 2.0, likely);
        }
        target.max(self.accuracy + 8.0)
    }

    pub fn request(&self, target: f64, f: &Polynomial) -> Request {
        let degree = f.degree();
        let (bits, derivative_bits) = self.bits(target, degree);
        let mut point = self.point().to_big().into_owned();
        if self.disk.is_proved_real() {
            point.im = rug::Float::new(1);
        }
        // The last step may have to be taken again.
        let later = bits + (self.last_target() - target).max(0.0);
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
    pub fn start_again(
        &mut self,
        context: &Context,
        evaluator: &mut PreciseEvaluator,
    ) -> Result<()> {
        let (point, bits) = contour::root_in(context, evaluator, &self.disk)?;
        self.ahead = Some(point.into());
        self.accuracy = self.size - self.disk.bound().log2() + bits;
        self.idle_steps = 0;
        // From that point, only the errors of the values can still hold the step back.
        self.extra = 2.0 * self.extra + 32.0;
        Ok(())
    }

    /// The precision rises if the error of the values has cut the step short.
    pub fn step(&mut self, at: &Evidence<PointValue>, target: f64) {
        let radius = self.disk.bound();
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
        let doubled = self.doubled(step.length.log2());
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
