//! What a form supplies. Outside its own folder, a form is known only through these traits.
//!
//! A form must give its [`Facts`] and enclose its values. Everything else is optional, and makes a solve
//! quicker or lets it answer more. docs/architecture.md shows how to add one.

use super::{Enclosure, Form, Request};
use crate::arithmetic::lanewise::GROUP;
use crate::arithmetic::{Backend, Ball, BigComplex, Mag, Point, Wide};
use crate::polynomial::{Field, Modulus};
use crate::runtime::Context;
use crate::{Number, Polynomial, Result};
use num_complex::Complex64;
use std::any::Any;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

/// A polynomial that is not held by its coefficients.
pub trait PolynomialForm: Any + Debug + Send + Sync + RefUnwindSafe {
    fn facts(&self) -> Facts;

    /// Enclosures at any precision, for the proofs, the clusters and the refinement.
    fn evaluator(self: Arc<Self>) -> Box<dyn PreciseValues>;

    /// Values in doubles, for a search that takes time close to linear in the degree. `None` if doubles do not suit.
    fn in_doubles(self: Arc<Self>, _context: &Context) -> Result<Option<Box<dyn DoubleValues>>> {
        Ok(None)
    }

    /// The same as a function of a local coordinate, so that doubles can part roots that are closer than their
    /// rounding. `precision` is enough to subtract values at two points of the coordinate.
    fn in_coordinate(
        &self,
        _context: &Context,
        _coordinate: &LocalCoordinate,
        _precision: u32,
    ) -> Result<Option<Box<dyn DoubleValues>>> {
        Ok(None)
    }

    /// A point near each root, to about so many bits, if the form has a hint of where they are.
    fn starts(&self, _precision: u32) -> Option<Vec<BigComplex>> {
        None
    }

    /// The nearest point at which it can be evaluated.
    fn nearest_point(&self, z: BigComplex) -> BigComplex {
        z
    }

    /// The roots at zero that a solve is to divide out. Only a form that must call its owner to know needs this.
    fn seek_zero_roots(&self) -> usize {
        self.facts().zero_roots
    }

    /// A multiple of it without its roots at zero. By default its values are divided by that power of the variable.
    fn without_zero_roots(&self) -> Option<Polynomial> {
        None
    }

    /// A real symmetric tridiagonal matrix whose eigenvalues are its roots.
    fn jacobi_matrix(&self) -> Option<&dyn JacobiMatrix> {
        None
    }

    /// Exact algebra, for multiple roots and for roots on a border.
    fn algebra(&self) -> Option<&dyn ExactAlgebra> {
        None
    }

    /// A change of variable that makes it a polynomial with coefficients.
    fn substitution(&self) -> Option<&dyn Substitution> {
        None
    }

    /// Its values for a caller, or those of its derivative, to so many bits. Without them its expansion is evaluated.
    fn values(
        self: Arc<Self>,
        _bits: u32,
        _is_derivative: bool,
    ) -> Result<Option<Box<dyn BallValues>>> {
        Ok(None)
    }
}

/// What is known of a form without evaluating it.
#[derive(Clone, Copy, Debug)]
pub struct Facts {
    /// What callers and messages know it as.
    pub kind: Form,
    pub degree: usize,
    /// The multiplicity of the root 0.
    pub zero_roots: usize,
    pub is_real: bool,
    /// The leading coefficient, within `2^-30`.
    pub leading: Wide,
    /// Whether these facts are only the word of its owner. A solve then tests them.
    pub is_asserted: bool,
    /// Whether its enclosures shrink as the precision grows.
    pub has_any_precision: bool,
    /// Whether its enclosures include the derivative. If not, a secant stands in.
    pub has_derivative: bool,
    pub is_thread_safe: bool,
    /// Whether [`PolynomialForm::starts`] gives any.
    pub has_starts: bool,
    /// Whether error bars may go on the coefficients of its expansion. That is wrong for a form that has
    /// numbers of its own.
    pub takes_bars_on_expansion: bool,
}

impl Facts {
    /// For a form that the library evaluates itself.
    pub fn new(kind: Form, degree: usize, leading: Wide) -> Self {
        Self {
            kind,
            degree,
            zero_roots: 0,
            is_real: false,
            leading,
            is_asserted: false,
            has_any_precision: true,
            has_derivative: true,
            is_thread_safe: true,
            has_starts: false,
            takes_bars_on_expansion: false,
        }
    }
}

/// Encloses values. It may keep tables from one call to the next.
pub trait PreciseValues: Send + Sync {
    /// An enclosure for each request, which takes its bits as the working precision.
    fn enclose(&mut self, context: &Context, requests: &[Request]) -> Result<Vec<Enclosure>>;
}

/// A coordinate `u` for the points `anchor + 2^exponent u`.
pub struct LocalCoordinate {
    pub anchor: BigComplex,
    pub exponent: i64,
}

/// Values in doubles, at a group of points that are near each other.
pub trait DoubleValues: Send + Sync {
    /// About what one point takes.
    fn nanoseconds(&self) -> f64;

    /// About `f / f'`, with no bound.
    fn newton_steps(&self, backend: Backend, points: &[Complex64; GROUP]) -> [Complex64; GROUP];

    /// A model around each point. It may shorten the reaches that it is given.
    fn models(
        &self,
        backend: Backend,
        points: &[Complex64; GROUP],
        reaches: &mut [f64; GROUP],
    ) -> [ModelSizes; GROUP];

    /// Whether its models bound their bend, and so can prove a root.
    fn can_prove(&self) -> bool {
        true
    }

    /// Fails once an evaluation has.
    fn check(&self) -> Result<()> {
        Ok(())
    }
}

/// For `|t| <= 1`, a function with the zeros of `f` at `point + reach t`, the origin aside, is within
/// `error + bend |t|^2` of `a + b t`. Here `|a| <= value` and `|b| = derivative`. All four may be off by `8 U`.
#[derive(Clone, Copy)]
pub struct ModelSizes {
    pub value: f64,
    pub derivative: f64,
    pub error: f64,
    pub bend: f64,
}

/// A real symmetric tridiagonal matrix, in a coordinate that puts every eigenvalue strictly between -1 and 1.
pub trait JacobiMatrix: Sync {
    fn order(&self) -> usize;

    /// Where the coordinate starts, unless that is 0. It is real, and then no eigenvalue is 0.
    fn origin(&self) -> Option<&BigComplex>;

    /// The unit is this power of two.
    fn exponent(&self) -> i64;

    /// The point that has this coordinate, exactly.
    fn point(&self, x: f64) -> Point {
        let Some(origin) = self.origin() else {
            return Point::scaled(x.into(), self.exponent());
        };
        let offset = BigComplex::scaled(x.into(), self.exponent());
        let depth = if x == 0.0 {
            0
        } else {
            origin.to_wide().exponent - offset.to_wide().exponent
        };
        origin
            .sum(
                &offset,
                origin.precision().max(depth.max(0) as u32 + 53) + 2,
            )
            .into()
    }

    /// Each count is exact for some matrix whose sorted eigenvalues are within this distance of the true ones.
    fn perturbation(&self) -> f64;

    /// For points between -1 and 1.
    fn counts(&self, backend: Backend, points: &[f64]) -> Vec<SturmCount>;
}

/// How many eigenvalues are below a point. One that is at the point may count or not.
#[derive(Clone, Copy, Debug)]
pub struct SturmCount {
    pub point: f64,
    pub below: usize,
    /// About `f' / f`, with no bound.
    pub rate: f64,
}

/// The weights of a quadrature rule whose nodes are the roots of a polynomial. Those are real and simple.
pub trait QuadratureWeights {
    fn polynomial(&self) -> &Polynomial;

    /// Whether minus a node is always a node, with the same weight.
    fn is_symmetric(&self) -> bool;

    /// For each real ball around a node, one with a real centre around its weight. Each ball comes with a working
    /// precision. The results have about `bits` if the balls are small and the precisions high enough.
    fn enclose(&self, context: &Context, nodes: &[(Ball, f64)], bits: u32) -> Result<Vec<Ball>>;
}

/// Exact algebra on a form.
pub trait ExactAlgebra {
    /// Fails if the expansion is likely to be past the limits that the form was made under.
    fn check_expansion(&self) -> Result<()>;

    /// A new polynomial with its coefficients. `check` is asked between steps.
    fn expand(&self, check: &dyn Fn() -> Result<()>) -> Result<Polynomial>;

    /// The highest degree of any step toward its coefficients. That is above its own if leading terms cancel.
    fn working_degree(&self) -> usize;

    /// Its coefficients modulo a prime, unless that divides a denominator. Zeros may follow them.
    fn image(&self, context: &Context, field: Field) -> Result<Option<Vec<u64>>>;

    /// Whether it is a multiple of a small polynomial, with no expansion.
    fn is_multiple_of(&self, context: &Context, modulus: &Modulus) -> Result<bool>;

    /// Whether it shows that its roots are symmetric about the imaginary axis, as those of a real even polynomial are.
    fn mirrors_in_imaginary_axis(&self) -> bool {
        false
    }

    /// Whether it is written as a product or a power.
    fn shows_factors(&self) -> bool {
        false
    }

    /// If so, the factors with their powers. Their product is a multiple of the form by a constant and a power of
    /// the variable. They need not be square-free or coprime, but are real if the form is.
    fn shown_factors(&self, _check: &dyn Fn() -> Result<()>) -> Result<Vec<(Polynomial, u32)>> {
        Ok(Vec::new())
    }
}

/// A map that is within `error` of `center + unit t`, for `|t| <= 1`.
#[derive(Clone, Copy)]
pub struct NearlyAffine {
    pub center: Wide,
    pub unit: Wide,
    pub error: Mag,
}

/// One root is within `radius` of `center`, and no other within `clearance`.
pub struct Isolation {
    pub center: Point,
    pub radius: Mag,
    pub clearance: Mag,
    /// About how many bits an evaluation loses there. Only steers the precision.
    pub loss: f64,
}

/// A map `x = J(z)` that takes the roots of another polynomial, its subject, onto those of the form.
/// It is real if the form is. Each method is a theorem about that map, and the proofs rest on them.
pub trait Substitution {
    fn subject(&self) -> &Polynomial;

    /// A disk around the image of a disk.
    fn image(&self, disk: (Wide, Mag)) -> (Wide, Mag);

    /// The composition with another map.
    fn image_of_map(&self, map: NearlyAffine) -> NearlyAffine;

    /// Whether every root of the form is the image of a root of the subject that is outside this disk.
    fn is_redundant(&self, center: &Point, radius: Mag) -> bool;

    /// The root of the form that a root of the subject maps to. Its clearance may be too small to use.
    fn image_of_root(&self, root: &Isolation) -> Isolation;

    /// The square-free factors of the form, from those of the subject.
    fn factors(
        &self,
        context: &Context,
        of_subject: &[(Polynomial, u32)],
    ) -> Result<Vec<(Polynomial, u32)>>;

    /// The form's evaluator, on top of one for the subject that may have tables already.
    fn evaluator_over(&self, subject: Box<dyn PreciseValues>) -> Box<dyn PreciseValues>;
}

/// Gives a ball of at least so many bits around the point of this index.
pub type Points<'a> = &'a (dyn Fn(usize, u32) -> Ball + Sync);

/// Values for a caller, whose errors must be small beside the value or beside a floor.
pub trait BallValues: Send + Sync + RefUnwindSafe {
    /// It must not be above the 1-norm of the expansion.
    fn floor(&self) -> Mag;

    /// The values at the points of these indices, with errors about so many bits below the terms that are summed.
    fn at(
        &self,
        context: &Context,
        indices: &[usize],
        points: Points,
        bits: u32,
    ) -> Result<Vec<Ball>>;

    /// The bytes held by its tables.
    fn bytes(&self) -> usize {
        0
    }
}

/// A basis `B_k` other than the powers, in which coefficients were given. Error bars multiply its functions.
pub trait Basis: Debug + Send + Sync + RefUnwindSafe {
    /// The coefficient of `B_k`, within `2.01 U`.
    fn coefficient(&self, k: usize) -> Wide;

    /// The series up to `B_degree`, whose coefficient is not zero.
    fn truncated(&self, degree: usize) -> Result<Polynomial>;

    /// The same series on the interval from `low` to `high`, in place of its own.
    fn on_interval(&self, low: &Number, high: &Number) -> Result<Polynomial>;

    fn moduli(&self) -> Moduli<'_>;
}

/// How large the functions of a basis can be.
pub enum Moduli<'a> {
    /// One number bounds them all, and a sum of them costs next to nothing.
    Geometric(&'a dyn GeometricBound),
    /// Each must be bounded in turn.
    Termwise(&'a dyn TermwiseBound),
}

pub trait TermwiseBound {
    /// At least `sum weights_k |B_k|` on each disk, or the same for `B_k'`. The centres may be off by `4 U`.
    fn weighted_sums(
        &self,
        backend: Backend,
        weights: &[Mag],
        disks: &[(Wide, Mag)],
        is_derivative: bool,
    ) -> Vec<Mag>;
}

pub trait GeometricBound {
    /// A number `r >= 1` with `|B_k| <= (r^k + r^-k) / 2`, within `reach` of a point that is within `4 U` of `z`.
    fn growth(&self, z: Wide, reach: Mag) -> Mag;

    /// `|B_k'|` is at most this times `k^2` times the same bound.
    fn derivative_factor(&self) -> Mag;
}
