//! Series in the basis of a recurrence, Sturm counts, and the weights of a rule.

use super::*;
use crate::arithmetic::lanewise::GROUP;
use crate::evaluation::{Envelope, sturm_counts};
use crate::forms::recurrence::GaussWeights;
use crate::polynomial::Field;
use crate::polynomial::form::{QuadratureWeights, SturmCount};
use crate::proof::count::Ledger;
use crate::proof::promise::Draft;
use crate::proof::quadrature::Weighing;
use crate::proof::sturm::Brackets;
use crate::{ComplexNumber, ErrorBars, Limits, Number, Recurrence, Region};
use rug::Rational;

/// The lists `a`, `b` and `c`, and the coefficients.
struct Case([Vec<ComplexNumber>; 4]);

fn truth(z: &ComplexNumber) -> True {
    let [re, im] = [&z.re, &z.im].map(|x| Float::with_val(BITS, x.to_rational()));
    True(re, im)
}

fn ratio(top: i64, bottom: i64) -> ComplexNumber {
    Rational::from((top, bottom)).into()
}

fn real(x: f64) -> ComplexNumber {
    Number::from_f64(x).unwrap().into()
}

impl Case {
    /// Legendre's polynomials, Laguerre's, a short and a long complex recurrence, and one whose numbers leap about.
    fn all() -> Vec<Self> {
        let of = |len: i64, step: &dyn Fn(i64) -> [ComplexNumber; 4]| {
            Self([0, 1, 2, 3].map(|list| Vec::from_iter((0..len).map(|k| step(k)[list].clone()))))
        };
        let odd = sevenths(200);
        let odd = |k: i64| odd.coefficient(k as usize);
        let leap = |k: i64| real(0.7 * pow2(k * k * 37 % 900 - 450));
        vec![
            of(300, &|k| {
                [
                    ratio(2 * k + 1, k + 1),
                    0.into(),
                    ratio(k, k + 1),
                    ratio(k % 7 - 2, 3),
                ]
            }),
            of(120, &|k| {
                [
                    ratio(-1, k + 1),
                    ratio(2 * k + 1, k + 1),
                    ratio(k, k + 1),
                    i64::from(k == 119).into(),
                ]
            }),
            of(3, &|k| [0, 1, 2, 3].map(|list| odd(4 * k + list))),
            of(50, &|k| [0, 1, 2, 3].map(|list| odd(4 * k + list))),
            of(30, &|k| [leap(k + 1), odd(k), leap(k + 2), leap(k)]),
        ]
    }

    fn polynomial(&self) -> Polynomial {
        let ([a, b, c, s], limits) = (&self.0, &Limits::default());
        Polynomial::from_series(s, &Recurrence::new(a, b, c, limits).unwrap(), limits).unwrap()
    }

    /// Each function of the basis with its derivative, from the lowest up.
    fn functions(&self, x: &True) -> Vec<[True; 2]> {
        let mut all = vec![[0.0, 0.0].map(True::new), [1.0, 0.0].map(True::new)];
        for k in 0..self.0[3].len() - 1 {
            let [a, b, c] = [0, 1, 2].map(|list| truth(&self.0[list][k]));
            let (w, minus_c) = (a.times(x).plus(&b), c.times(&True::new(-1.0)));
            let [value, slope] = [0, 1].map(|order| {
                w.times(&all[k + 1][order])
                    .plus(&minus_c.times(&all[k][order]))
            });
            all.push([value, slope.plus(&a.times(&all[k + 1][0]))]);
        }
        all.split_off(1)
    }

    fn at(&self, x: &True) -> [True; 2] {
        let functions = self.functions(x);
        let sum = |order: usize| {
            let terms = functions
                .iter()
                .zip(&self.0[3])
                .map(|(own, s)| own[order].times(&truth(s)));
            terms.fold(True::new(0.0), |sum, term| sum.plus(&term))
        };
        [sum(0), sum(1)]
    }
}

fn points() -> [Complex64; 6] {
    [
        (0.7, 0.0),
        (0.9999, 0.0),
        (0.0, 0.0),
        (-0.3, 0.01),
        (37.0, -2.0),
        (1e30, 1e29),
    ]
    .map(|(re, im)| Complex64::new(re, im))
}

#[test]
fn values_and_derivatives_are_within_their_balls() {
    for case in Case::all() {
        let form = case.polynomial().unexpanded().unwrap().form.clone();
        for (x, radius) in points()
            .into_iter()
            .flat_map(|x| [0.0, 1e-20, 1e-40].map(|radius| (x, radius)))
        {
            let exact = case.at(&True::new(x).plus(&True::new(radius)));
            let point = |_, _| Ball::exact(x.into()).widened(Mag::new(radius));
            on_each_backend(|context| {
                let ladder = [60, 110, 150, 250, 330, 430, 600];
                for (order, bits) in ladder.into_iter().flat_map(|bits| [(0, bits), (1, bits)]) {
                    let values = form.clone().values(bits, order == 1).unwrap().unwrap();
                    // One point alone would often go to MPFR.
                    let ball = &values.at(context, &[0; 8], &point, bits).unwrap()[7];
                    assert!(
                        exact[order].distance(&True::of(&ball.center)) <= ball.radius.to_float(),
                        "{x} {bits}"
                    );
                }
            });
        }
    }
}

#[test]
fn the_bound_does_not_swell_along_the_recurrence() {
    let limits = &Limits::default();
    let mut coefficients = vec![ComplexNumber::default(); 4096];
    coefficients.push(1.into());
    let f = Polynomial::from_series(
        &coefficients,
        &Recurrence::named("legendre", None, None).unwrap(),
        limits,
    )
    .unwrap();
    let values = f
        .unexpanded()
        .unwrap()
        .form
        .clone()
        .values(60, false)
        .unwrap()
        .unwrap();
    on_each_backend(|context| {
        for (x, bits, least) in [
            (0.7, 60, 88),
            (0.9999, 60, 80),
            (0.7, 200, 220),
            (0.9999, 200, 212),
            (0.7, 600, 620),
            (0.9999, 600, 612),
        ] {
            let ball = &values
                .at(context, &[0; 8], &|_, _| Ball::real(x), bits)
                .unwrap()[0];
            assert!(
                ball.radius < Mag::pow2(-least),
                "{x} {bits}: {}",
                ball.radius.log2()
            );
        }
    });
}

/// The point is `2^450` times the middle of the matrix, and about as large as its first entries.
#[test]
fn the_bound_does_not_swell_along_a_graded_matrix() {
    let entries = Vec::from_iter((0..300).map(|k| real(pow2(-3 * k))));
    let f =
        Polynomial::from_tridiagonal(&entries, &entries[1..], None, &Limits::default()).unwrap();
    let values = f
        .unexpanded()
        .unwrap()
        .form
        .clone()
        .values(60, false)
        .unwrap()
        .unwrap();
    Context::run(&Options::default(), |context| {
        let point = |_, _| Ball::exact(Complex64::new(0.3, 0.4).into());
        let ball = &values.at(context, &[0], &point, 60).unwrap()[0];
        assert!(ball.radius < ball.below().shift(-60));
    });
}

/// A model has only sizes, and only up to a common factor. So the true ones are compared as shares of the slope.
#[test]
fn a_model_bounds_its_offset_and_its_bend() {
    for case in &Case::all()[..4] {
        let f = case.polynomial();
        let roots = crate::solve(&f, &Options::with_bits(60))
            .unwrap()
            .to_doubles()
            .unwrap();
        let centers: [Complex64; GROUP] =
            std::array::from_fn(|lane| roots[lane * roots.len() / GROUP].0);
        let reach = 1e-6;
        let shares = centers.map(|x| {
            let [value, slope] = case.at(&True::new(x));
            let rise = slope.times(&True::new(reach));
            let bend =
                case.at(&True::new(x).plus(&True::new(reach)))[0].distance(&value.plus(&rise));
            [value.abs(), bend].map(|size| (size / rise.abs()).to_f64())
        });
        on_each_backend(|context| {
            let values = f
                .unexpanded()
                .unwrap()
                .form
                .clone()
                .in_doubles(context)
                .unwrap()
                .unwrap();
            let models = values.models(context.backend, &centers, &mut [reach; GROUP]);
            for (model, [offset, bend]) in models.iter().zip(shares) {
                assert!(
                    (model.value / model.derivative - offset).abs()
                        <= model.error / model.derivative
                );
                assert!(bend <= model.bend / model.derivative);
            }
        });
    }
}

#[test]
fn the_envelope_is_above_the_functions_on_the_whole_disk() {
    let bars = ErrorBars {
        absolute: 1.into(),
        ..ErrorBars::default()
    };
    for case in Case::all() {
        let f = case.polynomial().with_errors(&bars).unwrap();
        for (x, reach) in points().into_iter().flat_map(|x| [(x, 0.0), (x, 0.02)]) {
            let functions =
                case.functions(&True::new(x).plus(&True::new(Complex64::new(0.0, reach))));
            on_each_backend(|context| {
                for order in [0, 1] {
                    let exact = functions
                        .iter()
                        .fold(Float::new(64), |sum, own| sum + own[order].abs());
                    let envelope = Envelope::new(context, &f, order == 1).unwrap();
                    assert!(
                        exact <= envelope.within(x.into(), Mag::new(reach)).to_float(),
                        "{x} {reach}"
                    );
                }
            });
        }
    }
}

#[test]
fn a_sturm_count_is_right_up_to_its_perturbation() {
    // The eigenvalues are `1/3 + (2/7) cos(k pi / 41)`.
    let f = Polynomial::from_tridiagonal(
        &vec![ratio(1, 3); 40],
        &vec![ratio(1, 7); 39],
        None,
        &Limits::default(),
    )
    .unwrap();
    let matrix = f.jacobi_matrix().unwrap();
    on_each_backend(|context| {
        for k in 0..40 {
            let exact = (True::turn(40 - k, 82).0 * 2u32 / 7u32 + Float::with_val(BITS, 3).recip())
                >> matrix.exponent() as i32;
            let points =
                Vec::from_iter((-40..40).map(|step| exact.to_f64() + f64::from(step) * 0.125 * U));
            for count in sturm_counts(context, &f, &points).unwrap() {
                let side = if count.below > k { 1.0 } else { -1.0 };
                assert!((exact.clone() - count.point) * side <= matrix.perturbation());
            }
        }
    });
}

#[test]
fn brackets_allow_for_the_perturbation_of_each_count() {
    let (diagonal, lower) = ([0.5, 0.5, -0.25].map(real), [pow2(-40), 0.0].map(real));
    let f = Polynomial::from_tridiagonal(&diagonal, &lower, None, &Limits::default()).unwrap();
    let slack = f.jacobi_matrix().unwrap().perturbation();
    // These counts put the middle eigenvalue lower than it is, and the next further away.
    let mut brackets = Brackets::new(&f);
    let [first, second] = [0.5 - pow2(-40), 0.5 + pow2(-40)];
    assert!(0.5 * U <= slack && f.jacobi_matrix().unwrap().exponent() == 0);
    for (point, below) in [
        (first - 0.5 * U, 1),
        (first - 0.5 * U, 2),
        (second + U, 2),
        (0.0, 1),
    ] {
        brackets.add(&Evidence::forged(
            f.identity(),
            SturmCount {
                point,
                below,
                rate: 0.0,
            },
        ));
    }
    let mut ledger = Ledger::new(&f);
    assert_eq!(ledger.admit_brackets(brackets), [false, true, false]);
    let disk = &ledger.disks()[0];
    let center = disk.point().plain().unwrap().re;
    assert!(first - center <= disk.bound().to_f64());
    assert!(disk.clearance().to_f64() <= second + U - center - slack);
}

#[test]
fn a_weight_is_no_sharper_than_its_node() {
    let legendre = Recurrence::named("legendre", None, None).unwrap();
    on_each_backend(|context| {
        let weights =
            GaussWeights::new(context, &legendre, 20, None, None, &Limits::default()).unwrap();
        let (f, mut ledger) = (weights.polynomial(), Ledger::new(weights.polynomial()));
        crate::search::bisection::solve(context, f, &mut ledger).unwrap();
        let mut draft = Draft::new(f, &Region::ALL);
        draft.adopt(ledger);
        let shortfalls =
            Weighing::new(&weights, 100).weigh(context, &draft.publish(Some(0)), &[(15, 200.0)]);
        assert!(shortfalls.unwrap()[0] > 40.0);
    });
}

/// MPFR's own gamma function is quick enough here.
#[test]
fn the_total_weight_is_within_its_ball() {
    let gamma = |x: Rational| Float::with_val(BITS, x + 1u32).gamma();
    for (top, bits) in [-6, 1, 30, 7001]
        .into_iter()
        .flat_map(|top| [(top, 30), (top, 500)])
    {
        let (alpha, beta) = (Rational::from((top, 7)), Rational::from((2, 3)));
        let sum = alpha.clone() + &beta + 1u32;
        let of_jacobi =
            Float::with_val(BITS, &sum).exp2() * gamma(alpha.clone()) * gamma(beta.clone())
                / gamma(sum);
        let of_laguerre = gamma(alpha.clone());
        let (alpha, beta) = (Number::from(alpha), Number::from(beta));
        for (name, beta, exact) in [
            ("laguerre", None, of_laguerre),
            ("jacobi", Some(&beta), of_jacobi),
        ] {
            let family = Recurrence::named(name, Some(&alpha), beta).unwrap();
            Context::run(&Options::default(), |context| {
                let ball = family.total_weight(context, bits).unwrap();
                assert!(
                    (exact - &ball.center.re).abs() <= ball.radius.to_float(),
                    "{name} {top} {bits}"
                );
            });
        }
    }
}

#[test]
fn a_determinant_that_the_prime_divides_is_not_zero() {
    let prime = Field::first(0).prime as i64;
    let f = Polynomial::from_tridiagonal(
        &[(prime + 1).into(), 1.into()],
        &[1.into()],
        None,
        &Limits::default(),
    );
    assert_eq!(f.unwrap().zero_roots(), 0);
}
