//! The eigenvalues of a real symmetric tridiagonal matrix, from Sturm counts.
//!
//! An interval with several eigenvalues is cut into one more part than it has. In an interval with one, the last two
//! values of `f' / f` are fitted by a pole and a constant, and the next point is that pole. Two counts just beside it end
//! the work. All intervals step together, so that their points fill the vectors.

use crate::arithmetic::{Point, Wide};
use crate::evaluation::sturm_counts;
use crate::polynomial::form::SturmCount;
use crate::proof::count::Ledger;
use crate::proof::sturm::Brackets;
use crate::runtime::Context;
use crate::{Polynomial, Result, Stage};

/// After so many fitted points, every other one halves the interval.
const TRUSTED_STEPS: usize = 8;
/// An interval is left once it is at most so many perturbations wide.
const FINAL_WIDTH: f64 = 3.0;

struct Interval {
    ends: [SturmCount; 2],
    /// With one eigenvalue: the last two readings, how many there have been, and the width at the first.
    last: [SturmCount; 2],
    steps: usize,
    first_width: f64,
}

/// A point for each root, and those of them that have no disk.
pub struct End {
    pub points: Vec<Wide>,
    pub unproved: Vec<Point>,
}

/// Admits the eigenvalues that doubles can tell apart.
pub fn solve(context: &Context, f: &Polynomial, ledger: &mut Ledger) -> Result<End> {
    let matrix = f.jacobi_matrix().expect("the plan has seen one");
    let (order, slack) = (matrix.order(), matrix.perturbation());
    context.check_memory(400.0 * order as f64)?;
    let end = |point: f64, below: usize| SturmCount {
        point,
        below,
        rate: f64::NAN,
    };
    let mut open = vec![Interval::new([end(-1.0, 0), end(1.0, order)])];
    let mut brackets = Brackets::new(f);
    let mut places = vec![0.0; order];
    while !open.is_empty() {
        let left: usize = open.iter().map(Interval::count).sum();
        context.progress(Stage::Searching, 1.0 - left as f64 / order as f64);
        let mut points = Vec::new();
        let mut propose = |interval: &Interval| {
            let before = points.len();
            interval.propose(slack, &mut points);
            before..points.len()
        };
        let runs = Vec::from_iter(open.iter().map(&mut propose));
        let counts = sturm_counts(context, f, &points)?;
        counts.iter().for_each(|count| brackets.add(count));
        for (interval, run) in std::mem::take(&mut open).into_iter().zip(runs) {
            for part in interval.parts(counts[run].iter().map(|count| **count)) {
                if part.width() > FINAL_WIDTH * slack
                    && part.width() > 4.0 * f64::EPSILON * part.middle().abs()
                {
                    open.push(part);
                } else {
                    part.spread(&mut places[part.ends[0].below..part.ends[1].below]);
                }
            }
        }
    }
    let mut all = Vec::from_iter(places.into_iter().zip(ledger.admit_brackets(brackets)));
    ledger.tally();
    // The roots at zero have been divided out, and are among those with no disk.
    all.sort_by(|a, b| a.1.cmp(&b.1).then(a.0.abs().total_cmp(&b.0.abs())));
    let own = &all[order - f.degree()..];
    let point = |&(x, _): &(f64, bool)| matrix.point(if x == 0.0 { slack } else { x });
    let unproved = own.iter().filter(|(_, is_proved)| !is_proved);
    Ok(End {
        points: own.iter().map(|entry| point(entry).to_wide()).collect(),
        unproved: unproved.map(point).collect(),
    })
}

impl Interval {
    fn new(ends: [SturmCount; 2]) -> Self {
        Self {
            ends,
            last: ends,
            steps: 0,
            first_width: ends[1].point - ends[0].point,
        }
    }

    fn count(&self) -> usize {
        self.ends[1].below - self.ends[0].below
    }

    fn width(&self) -> f64 {
        self.ends[1].point - self.ends[0].point
    }

    fn middle(&self) -> f64 {
        self.ends[0].point.midpoint(self.ends[1].point)
    }

    /// Fills in evenly spaced points inside it.
    fn spread(&self, points: &mut [f64]) {
        let step = self.width() / (points.len() + 1) as f64;
        for (point, k) in points.iter_mut().zip(1..) {
            *point = self.ends[0].point + f64::from(k) * step;
        }
    }

    fn is_inside(&self, x: f64) -> bool {
        self.ends[0].point < x && x < self.ends[1].point
    }

    /// Adds its next points in ascending order. There is at least one.
    fn propose(&self, slack: f64, points: &mut Vec<f64>) {
        let before = points.len();
        let is_trusted = self.steps < TRUSTED_STEPS || self.steps.is_multiple_of(2);
        if self.count() == 1
            && is_trusted
            && let Some(pole) = self.pole(slack)
        {
            // The other roots bend `f' / f` on about the scale of the first interval.
            let [far, near] = self.last.map(|reading| (pole - reading.point).abs());
            let error = near * far * near.min(far) / self.first_width.powi(2);
            let offsets: &[f64] = if error < slack {
                &[-slack, slack]
            } else {
                &[0.0]
            };
            points.extend(
                offsets
                    .iter()
                    .map(|offset| pole + offset)
                    .filter(|&x| self.is_inside(x)),
            );
        }
        if points.len() == before {
            points.resize(before + self.count(), 0.0);
            self.spread(&mut points[before..]);
        }
    }

    /// Where `1 / (x - pole) + constant` has its pole, if it takes the last two rates. With `s` for the way from the
    /// pole to the later point and `h` for that from the earlier one, `s (s - h)` is `-h` over the change of the rate.
    fn pole(&self, slack: f64) -> Option<f64> {
        let [earlier, later] = self.last;
        let h = later.point - earlier.point;
        let product = h / (later.rate - earlier.rate);
        let long = 0.5 * h + (0.25 * h * h - product).sqrt().copysign(h);
        // Of the two solutions, the one that is nearer to Newton's step from the point with the larger rate.
        let best = if later.rate.abs() > earlier.rate.abs() {
            later
        } else {
            earlier
        };
        let newton = best.point - best.rate.recip();
        let [low, high] = self.ends.map(|end| end.point);
        [later.point - long, later.point - product / long]
            .into_iter()
            .filter(|pole| (low - slack..=high + slack).contains(pole))
            .min_by(|a, b| (a - newton).abs().total_cmp(&(b - newton).abs()))
    }

    /// The parts between these readings that have eigenvalues. Rounding can make counts fall, and that is passed over.
    fn parts(self, readings: impl Iterator<Item = SturmCount>) -> Vec<Self> {
        let [mut low, high] = self.ends;
        let mut parts = Vec::new();
        let mut last = self.last;
        for mut reading in readings {
            reading.below = reading.below.clamp(low.below, high.below);
            // The reading with the larger rate is the nearer one, and stays.
            last = [
                last[usize::from(
                    last[1].rate.abs() >= last[0].rate.abs() || last[0].rate.is_nan(),
                )],
                reading,
            ];
            parts.push(Self::new([low, reading]));
            low = reading;
        }
        parts.push(Self::new([low, high]));
        parts.retain(|part| part.count() > 0);
        if self.count() == 1 {
            parts[0] = Self {
                ends: parts[0].ends,
                last,
                steps: self.steps + 1,
                ..self
            };
        }
        parts
    }
}
