//! The subdivision itself. Every root stays inside one of some disjoint components, each a connected set of equal
//! squares. A step takes the component with the largest squares, and at least halves their side.

use super::series::{Count, Series};
use crate::Result;
use crate::arithmetic::{BigComplex, Mag};
use crate::runtime::Context;
use num_complex::Complex64;
use std::collections::BTreeSet;

/// A disk of this radius holds a square of side 1.
const AROUND_SQUARE: f64 = 0.75;
/// A root is done once its disk is so many bits smaller than its distance to anything else, over the degree.
const SHARP_BITS: i64 = 10;
/// The bits that a Schröder step tries to gain, at the least.
const LEAST_GAIN: i64 = 2;

/// The squares of side `2^exponent` around the points `origin + 2^exponent (i, j)`.
struct Component {
    origin: BigComplex,
    exponent: i64,
    squares: Vec<[i64; 2]>,
    /// The bits that the next Schröder step tries to gain. They double on success, and halve on failure.
    gain: i64,
}

/// A disk of radius `width 2^exponent`.
struct Hull {
    center: BigComplex,
    width: f64,
    exponent: i64,
}

impl Hull {
    fn radius(&self) -> Mag {
        Mag::scaled(self.width, self.exponent)
    }

    /// At most the distance from the centre to a point.
    fn distance(&self, z: &BigComplex) -> Mag {
        self.center.difference(z, 53).to_wide().below()
    }
}

/// What came of trying to do better than bisection.
enum Attempt {
    Empty,
    Done,
    Shrunk(Component),
    Failed,
    Hidden,
}

/// A point beside each root of a square-free polynomial, far nearer to it than to the other roots, to the `known`
/// points and to the origin. `None` if the errors of the coefficients are in the way.
pub fn roots(
    context: &Context,
    series: &Series,
    known: &[BigComplex],
) -> Result<Option<Vec<BigComplex>>> {
    let Some(bound) = series.root_bound() else {
        return Ok(None);
    };
    let mut open = vec![Component::square(
        BigComplex::zero(1),
        bound + 1,
        LEAST_GAIN,
    )];
    let mut done: Vec<Hull> = Vec::new();
    while let Some(coarsest) = (0..open.len()).max_by_key(|&k| open[k].exponent) {
        let component = open.swap_remove(coarsest);
        let hull = component.hull();
        let to_open = open.iter().map(|other| other.distance(&hull));
        let to_done = done
            .iter()
            .map(|other| hull.distance(&other.center).sub_down(other.radius()));
        let room = to_open.chain(to_done).fold(Mag::INFINITY, Mag::min);
        let attempt = match room > hull.radius().shift(2) {
            true => component.shrink(context, series, &hull, room, known)?,
            false => Attempt::Failed,
        };
        match attempt {
            Attempt::Empty => {}
            Attempt::Done => done.push(hull),
            Attempt::Shrunk(smaller) => open.push(smaller),
            Attempt::Hidden => return Ok(None),
            Attempt::Failed => match component.bisect(context, series)? {
                Some(parts) => open.extend(parts),
                None => return Ok(None),
            },
        }
    }
    Ok((done.len() == series.degree()).then(|| done.into_iter().map(|hull| hull.center).collect()))
}

/// `origin + 2^exponent offset`, exactly, for an offset in quarters and an origin on a grid no finer than those.
fn point(origin: &BigComplex, offset: [f64; 2], exponent: i64) -> BigComplex {
    let offset = BigComplex::scaled(Complex64::new(offset[0], offset[1]), exponent);
    let top = origin
        .to_wide()
        .exponent
        .max(offset.to_wide().exponent)
        .max(exponent);
    origin.sum(&offset, (top - exponent) as u32 + 8)
}

impl Component {
    fn square(origin: BigComplex, exponent: i64, gain: i64) -> Self {
        Self {
            origin,
            exponent,
            squares: vec![[0, 0]],
            gain,
        }
    }

    fn center_of(&self, square: [i64; 2]) -> BigComplex {
        point(
            &self.origin,
            square.map(|index| index as f64),
            self.exponent,
        )
    }

    /// A disk that holds it.
    fn hull(&self) -> Hull {
        let ends = [0, 1].map(|axis| {
            self.squares
                .iter()
                .fold((i64::MAX, i64::MIN), |(low, high), square| {
                    (low.min(square[axis]), high.max(square[axis]))
                })
        });
        let side = ends
            .map(|(low, high)| high - low + 1)
            .into_iter()
            .max()
            .unwrap_or(1);
        let center = point(
            &self.origin,
            ends.map(|(low, high)| (low + high) as f64 / 2.0),
            self.exponent,
        );
        Hull {
            center,
            width: AROUND_SQUARE * side as f64,
            exponent: self.exponent,
        }
    }

    /// At most its distance from the centre of a disk.
    fn distance(&self, from: &Hull) -> Mag {
        let nearest = self
            .squares
            .iter()
            .map(|&square| from.distance(&self.center_of(square)))
            .fold(Mag::INFINITY, Mag::min);
        nearest.sub_down(Mag::scaled(AROUND_SQUARE, self.exponent))
    }

    /// For a component with no other within `room` of the centre of its hull, which is four radii or more.
    /// No root then lies within a factor 2 of twice the hull's circle, so Pellet's test counts those inside.
    fn shrink(
        &self,
        context: &Context,
        series: &Series,
        hull: &Hull,
        room: Mag,
        known: &[BigComplex],
    ) -> Result<Attempt> {
        let count = match series.count(context, &hull.center, 2.0 * hull.width, hull.exponent)? {
            Count::Exactly(0) => return Ok(Attempt::Empty),
            Count::Exactly(count) => count,
            Count::NearCircle => return Ok(Attempt::Failed),
            Count::Hidden => return Ok(Attempt::Hidden),
        };
        if count == 1 {
            let gap = known
                .iter()
                .map(|z| hull.distance(z))
                .fold(room.min(hull.center.to_wide().below()), Mag::min);
            if hull.radius().shift(SHARP_BITS) * (series.degree() + known.len()) as f64 <= gap {
                return Ok(Attempt::Done);
            }
        }
        // The step starts outside, where the roots look like one.
        let start = point(
            &hull.center,
            [(2.0 * hull.width).ceil(), 0.0],
            hull.exponent,
        );
        let landing = series.schroeder_step(context, &start, count)?;
        let exponent = self.exponent - self.gain;
        if landing
            .center
            .difference(&hull.center, 53)
            .to_wide()
            .above()
            > hull.radius().shift(1) + landing.radius
            || !landing.radius.is_finite()
        {
            return Ok(Attempt::Failed);
        }
        if landing.radius > Mag::pow2(exponent - 3) {
            return Ok(Attempt::Hidden);
        }
        let center = landing.center.quantized(exponent - 2);
        // The new square holds the disk that is tested, and lies within four radii of the hull's centre.
        Ok(match series.count(context, &center, 1.0, exponent)? {
            Count::Exactly(inside) if inside == count => {
                Attempt::Shrunk(Self::square(center, exponent + 1, 2 * self.gain))
            }
            Count::Hidden => Attempt::Hidden,
            _ => Attempt::Failed,
        })
    }

    /// Cuts each square in four, drops those with no root, and returns the connected parts of the rest.
    /// `None` if errors hide a count.
    fn bisect(self, context: &Context, series: &Series) -> Result<Option<Vec<Self>>> {
        let exponent = self.exponent - 1;
        let [i0, j0] = self.squares[0];
        let origin = point(&self.center_of([i0, j0]), [-0.5, -0.5], exponent);
        let finer = Self {
            origin,
            exponent,
            squares: Vec::new(),
            gain: (self.gain / 2).max(LEAST_GAIN),
        };
        let mut kept = BTreeSet::new();
        for [i, j] in self.squares {
            for quarter in [[0, 0], [0, 1], [1, 0], [1, 1]]
                .map(|[di, dj]| [2 * (i - i0) + di, 2 * (j - j0) + dj])
            {
                match series.count(context, &finer.center_of(quarter), AROUND_SQUARE, exponent)? {
                    Count::Exactly(0) => {}
                    Count::Hidden => return Ok(None),
                    _ => _ = kept.insert(quarter),
                }
            }
        }
        let mut parts = Vec::new();
        while let Some(first) = kept.pop_first() {
            let mut squares = vec![first];
            let mut next = 0;
            while let Some(&[i, j]) = squares.get(next) {
                let neighbours = (i - 1..=i + 1).flat_map(|i| (j - 1..=j + 1).map(move |j| [i, j]));
                squares.extend(neighbours.filter(|square| kept.remove(square)));
                next += 1;
            }
            parts.push(Self {
                origin: finer.origin.clone(),
                squares,
                ..finer
            });
        }
        Ok(Some(parts))
    }
}
