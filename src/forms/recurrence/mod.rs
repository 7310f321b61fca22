//! Series in the basis of a three-term recurrence. The characteristic polynomial of a tridiagonal matrix is one with
//! a single term, and a Gauss rule comes from such a matrix.
//!
//! | File | Job |
//! |---|---|
//! | [`family`] | The recurrences that callers give, as exact steps |
//! | [`balanced`] | The same steps, scaled so that their numbers are near 1 |
//! | [`ellipse`] | The bound on errors that does not swell along a recurrence |
//! | [`in_lanes`], [`in_mpfr`] | Clenshaw's rule with that bound |
//! | [`in_pairs`], [`in_levels`] | The numbers of the lanes: up to two doubles each, or more |
//! | [`enclose`] | The choice among those for each point |
//! | [`values`] | What solves and callers get from them |
//! | [`basis`] | Bounds on the functions of the basis, for error bars |
//! | [`sturm`] | Counts of the eigenvalues of a real symmetric matrix |
//! | [`weights`], [`gamma`] | The weights of a Gauss rule |
//! | [`algebra`] | Exact arithmetic |

mod algebra;
mod balanced;
mod basis;
mod ellipse;
mod enclose;
mod family;
mod gamma;
mod in_lanes;
mod in_levels;
mod in_mpfr;
mod in_pairs;
mod sturm;
mod values;
mod weights;

pub use family::Recurrence;
pub use weights::GaussWeights;

use crate::arithmetic::{BigComplex, Mag, Wide};
use crate::host::guarded_or_refused;
use crate::polynomial::Fraction;
use crate::polynomial::form::{
    BallValues, DoubleValues, ExactAlgebra, Facts, JacobiMatrix, PolynomialForm, PreciseValues,
};
use crate::runtime::Context;
use crate::{ComplexNumber, Error, Form, Limits, Polynomial, Result};
use balanced::Balanced;
use basis::SeriesBasis;
use family::{Step, check_size};
use in_lanes::Table;
use in_levels::LongTable;
use std::sync::{Arc, OnceLock};
use sturm::Matrix;

/// `sum s_k P_k`, of positive degree.
#[derive(Debug)]
struct Series {
    /// The last is not zero.
    coefficients: Vec<ComplexNumber>,
    /// There may be more steps than the degree needs, since zero coefficients above it can have error bars.
    steps: Arc<Balanced>,
    kind: Form,
    limits: Limits,
    zero_roots: usize,
    table: OnceLock<Table>,
    long_table: OnceLock<LongTable>,
    matrix: OnceLock<Option<Matrix>>,
}

impl Polynomial {
    /// `sum s_k P_k`, for the polynomials `P_k` of a recurrence.
    pub fn from_series(
        coefficients: &[ComplexNumber],
        basis: &Recurrence,
        limits: &Limits,
    ) -> Result<Self> {
        Self::from_numbers(coefficients.to_vec())?.as_series(basis, limits)
    }

    /// The series that has the coefficients of this polynomial.
    pub fn as_series(&self, basis: &Recurrence, limits: &Limits) -> Result<Self> {
        if basis.is_chebyshev() {
            return self.as_chebyshev(limits);
        }
        let f = self.expanded()?;
        guarded_or_refused(|| {
            let coefficients = (0..=f.degree()).map(|k| f.exact(k)).collect();
            let series = SeriesBasis::new(basis, coefficients, f.given_len() - 1, None, limits)?;
            Ok(series.polynomial()?.with_list_of(&f))
        })
    }

    /// `det(x I - T)` for the matrix `T` with this diagonal, and these entries just below and above it.
    /// `upper` is the same as `lower` unless it is given.
    pub fn from_tridiagonal(
        diagonal: &[ComplexNumber],
        lower: &[ComplexNumber],
        upper: Option<&[ComplexNumber]>,
        limits: &Limits,
    ) -> Result<Self> {
        let upper = upper.unwrap_or(lower);
        check_lengths(diagonal.len(), lower.len(), upper.len())?;
        check_size([diagonal, lower, upper], limits)?;
        guarded_or_refused(|| {
            let step = |(k, entry): (usize, &ComplexNumber)| Step {
                a: Fraction::one(),
                b: Fraction::of(entry).negated(),
                c: match k {
                    0 => Fraction::default(),
                    _ => Fraction::of(&lower[k - 1]).times(&Fraction::of(&upper[k - 1])),
                },
            };
            let steps = diagonal.iter().enumerate().map(step).collect();
            Ok(Self::of_form(Series::of_matrix(steps, limits)?))
        })
    }
}

fn check_lengths(diagonal: usize, lower: usize, upper: usize) -> Result<()> {
    if diagonal == 0 {
        return Err(Error::invalid("the diagonal is empty"));
    }
    match [("lower", lower), ("upper", upper)]
        .into_iter()
        .find(|(_, len)| len + 1 != diagonal)
    {
        Some((name, len)) => Err(Error::invalid(format!(
            "a diagonal of length {diagonal} needs {name} to have length {}, and it has {len}",
            diagonal - 1
        ))),
        None => Ok(()),
    }
}

impl Series {
    fn new(
        coefficients: Vec<ComplexNumber>,
        steps: Arc<Balanced>,
        kind: Form,
        limits: &Limits,
    ) -> Result<Arc<Self>> {
        let mut series = Self {
            coefficients,
            steps,
            kind,
            limits: *limits,
            zero_roots: 0,
            table: OnceLock::new(),
            long_table: OnceLock::new(),
            matrix: OnceLock::new(),
        };
        series.zero_roots = series.order_at_zero()?;
        Ok(Arc::new(series))
    }

    /// The last polynomial of these steps.
    fn of_matrix(steps: Vec<Step>, limits: &Limits) -> Result<Arc<Self>> {
        let mut coefficients = vec![ComplexNumber::default(); steps.len()];
        coefficients.push(1.into());
        Self::new(
            coefficients,
            Arc::new(Balanced::new(steps)),
            Form::Tridiagonal,
            limits,
        )
    }

    fn degree(&self) -> usize {
        self.coefficients.len() - 1
    }

    /// The steps that its degree needs.
    fn own_steps(&self) -> &[Step] {
        &self.steps.exact[..self.degree()]
    }

    fn has_one_term(&self) -> bool {
        self.coefficients[..self.degree()]
            .iter()
            .all(ComplexNumber::is_zero)
    }

    fn is_real(&self) -> bool {
        let is_real = |step: &Step| step.a.is_real() && step.b.is_real() && step.c.is_real();
        self.coefficients.iter().all(|s| s.im.is_zero()) && self.steps.exact.iter().all(is_real)
    }

    /// Each of at most `2^30` factors is within `2^-77`.
    fn leading(&self) -> Wide {
        const BITS: u32 = 80;
        let last = self.coefficients[self.degree()].to_big(BITS);
        let times = |product: BigComplex, step: &Step| product.product(&step.a.to_big(BITS), BITS);
        self.own_steps().iter().fold(last, times).to_wide()
    }

    fn table(&self) -> &Table {
        self.table.get_or_init(|| Table::new(self))
    }

    fn long_table(&self) -> &LongTable {
        self.long_table.get_or_init(|| LongTable::new(self))
    }
}

impl PolynomialForm for Series {
    fn facts(&self) -> Facts {
        Facts {
            zero_roots: self.zero_roots,
            is_real: self.is_real(),
            ..Facts::new(self.kind, self.degree(), self.leading())
        }
    }

    fn seek_zero_roots(&self) -> usize {
        self.zero_roots
    }

    fn evaluator(self: Arc<Self>) -> Box<dyn PreciseValues> {
        Box::new(values::Evaluator(self))
    }

    fn in_doubles(self: Arc<Self>, _: &Context) -> Result<Option<Box<dyn DoubleValues>>> {
        Ok(values::InDoubles::new(self).map(|values| Box::new(values) as _))
    }

    fn jacobi_matrix(&self) -> Option<&dyn JacobiMatrix> {
        let matrix = self
            .matrix
            .get_or_init(|| self.has_one_term().then(|| Matrix::new(self.own_steps()))?);
        matrix.as_ref().map(|matrix| matrix as _)
    }

    fn algebra(&self) -> Option<&dyn ExactAlgebra> {
        Some(self)
    }

    fn values(self: Arc<Self>, _: u32, is_derivative: bool) -> Result<Option<Box<dyn BallValues>>> {
        // The leading coefficient is within the 1-norm of the expansion, and of that of the derivative.
        let largest = self
            .coefficients
            .iter()
            .map(|s| s.rounded().below())
            .fold(Mag::ZERO, Mag::max);
        Ok(Some(Box::new(values::ForCallers {
            floor: self.leading().below().shift(-1).min(largest),
            series: self,
            is_derivative,
        })))
    }
}
