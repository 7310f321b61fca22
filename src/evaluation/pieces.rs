//! The approximation in the open: its disks and their local polynomials.

use super::Approximation;
use super::double_kernels::DoubleRing;
use super::lazy_ring::LazyRing;
use super::multipoint::check_points;
use super::precise_ring::build_ring;
use crate::approximation::Ring;
use crate::approximation::double::Planner;
use crate::arithmetic::{BigComplex, Mag, Point, Wide};
use crate::host::guarded;
use crate::polynomial::BigCoefficients;
use crate::runtime::Context;
use crate::{Covering, Error, Result};
use num_complex::Complex64;
use rug::Float;

/// One disk of a covering: the image of `|t| <= 1` under
/// `a(t) = (center + radius t) exp(2 pi i turn / turns)`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cell {
    /// The ring, counted from the inside.
    pub ring: usize,
    /// The place in the ring.
    pub turn: usize,
    /// The number of disks in the ring.
    pub turns: usize,
    /// The modulus of the centre, exactly.
    pub center: Float,
    /// The radius, exactly.
    pub radius: Float,
}

/// A disk and its local polynomial `g`: the series of `f(a(t)) / a(t)^pivot - g(t)` has a 1-norm of
/// at most `error`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Piece {
    /// The disk and its affine map.
    pub cell: Cell,
    /// Zero throughout the paper's covering.
    pub pivot: usize,
    /// The coefficients of `g`, from the constant term up.
    pub coefficients: Vec<BigComplex>,
    /// The bound on the error, rounding included.
    pub error: Float,
}

impl Piece {
    /// The coefficients over `2^exponent` in doubles, the error over `2^exponent` widened to
    /// match, and that exponent. It is 0 unless the coefficients are far from 1.
    pub fn to_doubles(&self) -> Result<(Vec<Complex64>, f64, i64)> {
        guarded(|| {
            let top = self
                .coefficients
                .iter()
                .map(|c| c.to_wide().above())
                .fold(Mag::above(&self.error), Mag::max);
            let exponent = if top.is_zero() || top.exponent().abs() < 900 {
                0
            } else {
                top.exponent()
            };
            let convert = |c: &BigComplex| {
                Point::from(c.clone().shifted(-exponent))
                    .ball_in_doubles(Mag::ZERO, "a coefficient")
            };
            let (coefficients, lost): (Vec<_>, Vec<f64>) = self
                .coefficients
                .iter()
                .map(convert)
                .collect::<Result<_>>()?;
            let error = lost.into_iter().map(Mag::new).sum::<Mag>()
                + Mag::above(&self.error).shift(-exponent);
            Ok((coefficients, error.to_f64(), exponent))
        })
    }
}

impl Cell {
    /// The centre and the radius of the disk, rounded to doubles.
    pub fn to_doubles(&self) -> (Complex64, f64) {
        guarded(|| {
            (
                crate::arithmetic::unit_root(self.turn, self.turns) * self.center.to_f64(),
                self.radius.to_f64(),
            )
        })
    }

    pub(crate) fn new(index: usize, ring: &Ring, turn: usize) -> Self {
        let [center, radius] =
            [ring.center, ring.radius].map(|x| Mag::scaled(x, ring.exponent).to_float());
        Self {
            ring: index,
            turn,
            turns: ring.count,
            center,
            radius,
        }
    }
}

impl Approximation {
    /// The pieces are those of the expansion, and know nothing of error bars.
    fn rings(&self) -> Result<Vec<&Ring>> {
        let evaluator = Context::call(&self.options, |context| self.evaluator(context, false))?;
        Ok(match (&evaluator.double_rings, self.options.covering) {
            (Some(rings), _) => rings.iter().map(|lazy| &lazy.ring).collect(),
            (None, covering) => {
                let rings = evaluator.precise_rings().iter().map(|lazy| &lazy.ring);
                rings
                    .take_while(|ring| covering == Covering::Tuned || ring.annulus.0 < 0.0)
                    .collect()
            }
        })
    }

    /// The number of pieces. The paper's cover the unit disk; the tuned ones cover every radius
    /// where a root can be, and elsewhere a few terms of the polynomial itself do. A form that is too large
    /// to expand has none.
    pub fn piece_count(&self) -> usize {
        guarded(|| {
            self.rings()
                .unwrap_or_default()
                .iter()
                .map(|ring| ring.count)
                .sum()
        })
    }

    /// The first disk of each ring; the others are its rotations. This builds nothing.
    pub fn ring_cells(&self) -> Vec<Cell> {
        guarded(|| {
            self.rings()
                .unwrap_or_default()
                .into_iter()
                .enumerate()
                .map(|(index, ring)| Cell::new(index, ring, 0))
                .collect()
        })
    }

    /// The index of the piece that serves a point, if one does.
    pub fn find_piece(&self, point: Complex64) -> Result<Option<usize>> {
        check_points(&[point])?;
        let rings = guarded(|| self.rings())?;
        Ok(guarded(|| {
            let z = Wide::from(point);
            let ring = rings
                .iter()
                .position(|ring| (ring.annulus.0..=ring.annulus.1).contains(&z.log2()))?;
            Some(
                rings[..ring].iter().map(|ring| ring.count).sum::<usize>()
                    + rings[ring].nearest_cell(z),
            )
        }))
    }

    /// A piece by its index, counted ring by ring from the inside. Its ring is built if need be.
    pub fn piece(&self, index: usize) -> Result<Piece> {
        Context::call(&self.options, |context| {
            let evaluator = self.evaluator(context, false)?;
            let rings = self.rings()?;
            let f = &evaluator.f;
            let mut turn = index;
            let found = rings.iter().position(|ring| {
                turn.checked_sub(ring.count)
                    .map(|rest| turn = rest)
                    .is_none()
            });
            let which = found.ok_or_else(|| {
                Error::invalid(format!(
                    "there is no piece {index}; there are {}",
                    index - turn
                ))
            })?;
            let ring = rings[which];
            let (coefficients, error, scale): (Vec<_>, _, _) = match &evaluator.double_rings {
                Some(lazy) => {
                    let built = lazy[which].force(|| {
                        DoubleRing::new(
                            context,
                            &Planner::new(context.backend),
                            f,
                            ring,
                            &mut Default::default(),
                        )
                    })?;
                    let (_, local, mirrored) = built.local(ring, turn);
                    let local = local
                        .iter()
                        .map(|&c| BigComplex::scaled(if mirrored { c.conj() } else { c }, 0));
                    (local.collect(), built.error, built.scale)
                }
                None => {
                    let lazy: &LazyRing<_> = &evaluator.precise_rings()[which];
                    let built = lazy.force(|| {
                        build_ring(
                            context,
                            &mut BigCoefficients::new(f),
                            ring,
                            evaluator.precise_bits(),
                        )
                    })?;
                    (built.coefficients(turn), built.error(), built.scale())
                }
            };
            let coefficients = coefficients.into_iter().map(|c| c.shifted(scale)).collect();
            Ok(Piece {
                cell: Cell::new(which, ring, turn),
                pivot: ring.pivot,
                coefficients,
                error: error.shift(scale).to_float(),
            })
        })
    }
}
