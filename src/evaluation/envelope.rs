//! How far error bars can move a value: `sum e_k |z|^k`, or the same with a bound on each function of another basis.
//!
//! The logarithm of that sum is convex in the logarithm of `|z|`. So it is below its chords, and a short
//! table bounds it everywhere.

use crate::approximation::Window;
use crate::arithmetic::{Backend, Mag, U, Wide, pow2};
use crate::polynomial::form::Moduli;
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result};

/// A chord is cut in two if it is more bits than these above the middle of its arc.
const SAG: f64 = 0.1;

/// A radius and the bound there, both as `log2`.
type Knot = (f64, f64);

pub struct Envelope {
    of: Polynomial,
    is_derivative: bool,
    backend: Backend,
    /// Empty if the sum is zero, or if its basis bounds it term by term.
    knots: Vec<Knot>,
    /// The lowest and the highest power, which bound the slope beyond the knots.
    powers: (f64, f64),
    constant: Mag,
    /// The sum is over `|z|^drop`, and times `factor`.
    drop: f64,
    factor: Mag,
}

impl Envelope {
    /// For `f` or for `f'`.
    pub fn new(context: &Context, f: &Polynomial, is_derivative: bool) -> Result<Self> {
        let bars = f.bars().expect("it has bars");
        let moduli = f.basis().map(|basis| basis.moduli());
        let (order, drop, factor) = match (&moduli, is_derivative) {
            (None, true) => (1, 1, Mag::ONE),
            (Some(Moduli::Geometric(basis)), true) => (2, 0, basis.derivative_factor()),
            _ => (0, 0, Mag::ONE),
        };
        let majorant = match moduli {
            Some(Moduli::Termwise(_)) => None,
            _ => bars.majorant(|k| k.powi(order) * (1.0 + 2.0 * U)),
        };
        let constant = bars.0.get(drop).copied().unwrap_or(Mag::ZERO);
        let mut envelope = Self {
            of: f.clone(),
            is_derivative,
            backend: context.backend,
            knots: Vec::new(),
            powers: (0.0, 0.0),
            constant,
            drop: drop as f64,
            factor,
        };
        if let Some(majorant) = majorant {
            let (low, high) = majorant.polygon().support();
            (envelope.knots, envelope.powers) =
                (knots(context, &majorant)?, (low as f64, high as f64));
        }
        Ok(envelope)
    }

    /// Whether it is for the values of `f` itself.
    pub fn is_of(&self, f: &Polynomial) -> bool {
        !self.is_derivative
            && self.of.identity() == f.identity()
            && self.of.bars().map(std::ptr::from_ref) == f.bars().map(std::ptr::from_ref)
    }

    /// The bound within `reach` of a point that is within `4 U` of `z`.
    pub fn within(&self, z: Wide, reach: Mag) -> Mag {
        self.within_each([(z, reach)])[0]
    }

    /// The same for several disks, which some bases bound as quickly as one.
    #[inline]
    pub fn within_each<const N: usize>(&self, disks: [(Wide, Mag); N]) -> [Mag; N] {
        match self.of.basis().map(|basis| basis.moduli()) {
            None => disks.map(|(z, reach)| self.at_radius(z.above() + reach, 1.0)),
            Some(Moduli::Termwise(basis)) => {
                let bars = self.of.bars().expect("it has bars");
                let sums = basis.weighted_sums(self.backend, &bars.0, &disks, self.is_derivative);
                std::array::from_fn(|k| sums[k])
            }
            Some(Moduli::Geometric(basis)) => disks.map(|(z, reach)| {
                let growth = basis.growth(z, reach);
                (self.at_radius(growth, 1.0) + self.at_radius(growth, -1.0)).shift(-1) * self.factor
            }),
        }
    }

    /// The sum at `radius^sign`. A logarithm is within `2^-48 (|x| + 1)`, and so is the radius of a knot.
    fn at_radius(&self, radius: Mag, sign: f64) -> Mag {
        if radius.is_zero() || self.knots.is_empty() {
            return if self.knots.is_empty() {
                Mag::ZERO
            } else {
                self.constant
            };
        }
        let x = sign * radius.log2();
        let level = match self.knots.partition_point(|knot| knot.0 < x) {
            0 => self.knots[0].1 + self.powers.0 * (x - self.knots[0].0),
            next if next == self.knots.len() => {
                self.knots[next - 1].1 + self.powers.1 * (x - self.knots[next - 1].0)
            }
            next => {
                let (a, b) = (self.knots[next - 1], self.knots[next]);
                a.1 + (b.1 - a.1) * ((x - a.0) / (b.0 - a.0))
            }
        };
        let widest = self.knots[0]
            .0
            .abs()
            .max(self.knots[self.knots.len() - 1].0.abs());
        let slack = pow2(-45) * ((self.powers.1 + 1.0) * (x.abs() + widest + 1.0) + level.abs());
        Mag::above_exp2(level - self.drop * x + slack)
    }
}

fn knots(context: &Context, majorant: &Polynomial) -> Result<Vec<Knot>> {
    let polygon = majorant.polygon();
    let level = |&x: &f64| {
        let (low, high) = polygon.window(x, x, 6.0);
        let window = context.serial(|context| {
            Window::new(
                context,
                majorant,
                ((x - x.floor()).exp2(), x.floor() as i64),
                (low, high),
                low,
                Vec::new(),
            )
        })?;
        // The terms are positive, so their own errors and those of the sum are a share below `10^-6`.
        let sum = Mag::scaled(
            window.terms.iter().map(|term| term.re).sum::<f64>() * (1.0 + 1e-6),
            window.scale,
        );
        Ok((
            x,
            (sum + polygon.outside((low, high), low, x, x)).log2() + low as f64 * x,
        ))
    };
    let (first, last) = polygon
        .edges()
        .fold((0.0f64, 0.0f64), |(first, last), (x, _)| {
            (first.min(x), last.max(x))
        });
    let mut knots = vec![level(&(first - 6.0))?, level(&(last + 6.0))?];
    let mut open = vec![(knots[0], knots[1])];
    while !open.is_empty() {
        let middles = Vec::from_iter(open.iter().map(|(a, b)| a.0.midpoint(b.0)));
        let middles = context.map(
            Work::Multiprecision(2.0 * (majorant.degree() * middles.len()) as f64),
            &middles,
            level,
        )?;
        let sags = |((a, b), middle): &((Knot, Knot), &Knot)| {
            a.1.midpoint(b.1) - middle.1 > SAG && a.0 < middle.0 && middle.0 < b.0
        };
        open = open
            .into_iter()
            .zip(&middles)
            .filter(sags)
            .flat_map(|((a, b), &middle)| [(a, middle), (middle, b)])
            .collect();
        knots.extend(middles);
    }
    knots.sort_by(|a, b| a.0.total_cmp(&b.0));
    knots.dedup_by_key(|knot| knot.0);
    Ok(knots)
}
