//! Balls, jets, Cauchy sums, and the evaluators of the forms that are made of them.

use super::*;
use crate::arithmetic::lanewise::{GROUP, InDoubles, InMpfr, InPairs, Lanewise, PreciseLanewise};
use crate::evaluation::cauchy::{CauchySum, Cut, NO_SOURCE, Plan, Tree};
use crate::evaluation::{FormInDoubles, PreciseEvaluator, Request};
use crate::forms::chebyshev::preimage::Preimage;
use crate::forms::formula::code::Code;
use crate::forms::formula::jet::Jet;
use crate::forms::formula::pairs::{Balls, Number};
use crate::forms::secular::numerator;
use crate::polynomial::form::LocalCoordinate;
use crate::{ComplexNumber, Limits};
use pulp::Scalar256b;
use rug::Rational;
use std::sync::Arc;

fn holds(ball: &Ball, z: &True) -> bool {
    z.distance(&True::of(&ball.center)) <= ball.radius.to_float()
}

fn fraction(top: i64, bottom: i64) -> ComplexNumber {
    Rational::from((top, bottom)).into()
}

fn exactly(c: &ComplexNumber) -> True {
    True(
        Float::with_val(BITS, c.re.to_rational()),
        Float::with_val(BITS, c.im.to_rational()),
    )
}

fn minus(a: &True, b: &True) -> True {
    a.plus(&b.times(&True::new(-1.0)))
}

#[test]
fn a_ball_holds_the_results_of_its_members() {
    for (pair, radius) in noise(40, true)
        .chunks(2)
        .zip([0.0, 0.1].into_iter().cycle())
    {
        let [a, b] = [pair[0], pair[1]].map(|z| Ball {
            center: z.into(),
            radius: Mag::new(radius * z.norm()),
        });
        for side in [-0.999, 0.999] {
            let [x, y] =
                [pair[0], pair[1]].map(|z| True::new(z).times(&True::new(1.0 + side * radius)));
            let opposite = True::new(pair[1]).times(&True::new(1.0 - side * radius));
            assert!(
                holds(&a.sum(&b, 20), &x.plus(&y))
                    && holds(&a.difference(&b, 20), &minus(&x, &opposite))
            );
            assert!(holds(&a.product(&b, 20), &x.times(&y)) && holds(&a.inverse(20), &x.pow(-1)));
        }
    }
}

#[test]
fn balls_in_double_double_hold_the_results_of_their_members() {
    let of = |ball: &Ball| Balls::new(Scalar256b, [Number::new(ball); LANES]);
    let exact = |z: Complex64| of(&Ball::exact(z.into()));
    let has = |balls: Balls<Scalar256b>, z: &True| holds(&balls.lanes()[0].to_ball(), z);
    for (three, top) in noise(120, true).chunks(3).zip(1..) {
        let [a, b, c] = [three[0], three[1], three[2]];
        let [x, y, z] = [a, b, c].map(True::new);
        assert!(has(
            exact(a).times(exact(b)).times(exact(c)),
            &x.times(&y).times(&z)
        ));
        let [small, smaller] = [b * pow2(-54), c * pow2(-108)];
        let rest = exact(a)
            .plus(exact(small))
            .plus(exact(smaller))
            .plus(exact(-a));
        assert!(has(rest, &True::new(small).plus(&True::new(smaller))));
        assert!(has(
            of(&fraction(top, 43).ball(128)),
            &exactly(&fraction(top, 43))
        ));
        let wide = |z: Complex64| of(&Ball::exact(z.into()).widened(Mag::new(0.1 * z.norm())));
        let [x, y] = [x, y].map(|z| z.times(&True::new(1.099)));
        assert!(
            has(wide(a).times(wide(b)), &x.times(&y)) && has(wide(a).plus(wide(b)), &x.plus(&y))
        );
    }
}

type Plain = Jet<Scalar256b, true>;

/// Whether the jet holds a function that has this value at `t`.
fn has(jet: Plain, t: f64, value: &True) -> bool {
    let linear = True::new(jet.value.lanes()[0])
        .plus(&True::new(jet.derivative.lanes()[0]).times(&True::new(t)));
    let scaled = value.scaled(&(Float::with_val(2, 1) >> jet.exponent.lanes()[0] as i32));
    scaled.distance(&linear) <= jet.error.lanes()[0] + jet.bend.lanes()[0] * t * t
}

#[test]
fn a_jet_holds_the_results_of_its_members() {
    let shapes = [
        (0.0, 0.0, 0.0),
        (0.0, 0.1, 0.0),
        (1.0, 0.0, 0.0),
        (0.0, 0.0, 0.1),
        (1.0, 0.1, 0.1),
    ];
    for (pair, (slope, error, bend)) in noise(200, false).chunks(2).zip(shapes.into_iter().cycle())
    {
        let (splat, real) = (
            |z| ComplexVector::splat(Scalar256b, z),
            |x| Vector::splat(Scalar256b, x),
        );
        let jet = |z: Complex64| {
            Plain {
                value: splat(z),
                derivative: splat(z * slope),
                error: real(error),
                bend: real(bend),
                exponent: real(0.0),
            }
            .normalized()
        };
        for t in [0.0, 1.0] {
            let [x, y] = [pair[0], pair[1]].map(|z| {
                True::new(z)
                    .plus(&True::new(z * slope * t))
                    .plus(&True::new(0.999 * (error + bend * t)))
            });
            assert!(has(jet(pair[0]).plus(jet(pair[1])), t, &x.plus(&y)));
            assert!(has(jet(pair[0]).times(jet(pair[1])), t, &x.times(&y)));
        }
    }
}

#[test]
fn a_program_pays_for_its_constants_and_its_anchor() {
    on_each_backend(|context| {
        for top in 1..20 {
            let program = &numerator(&[(0.into(), fraction(top, 23))], &Limits::default()).unwrap();
            let root = exactly(&fraction(top, 23));
            let near = root.0.to_f64();
            let in_coordinate = |anchor: f64, bits| {
                (
                    Code::around(
                        context,
                        program,
                        &LocalCoordinate {
                            anchor: BigComplex::scaled(anchor.into(), 0),
                            exponent: -80,
                        },
                        bits,
                    )
                    .unwrap(),
                    anchor,
                )
            };
            for (code, anchor) in [
                (Code::new(program), 0.0),
                in_coordinate(near, 30),
                in_coordinate(2.0, 200),
            ] {
                let u = ComplexVector::splat(Scalar256b, (near - anchor + 1e-300).into());
                let reach = Vector::splat(Scalar256b, 1e-40);
                let value = minus(&True::new(u.lanes()[0]).plus(&True::new(anchor)), &root);
                assert!(has(
                    code.run(Scalar256b, [Jet::variable(u, reach, 0); 4])[0],
                    0.0,
                    &value
                ));
            }
        }
    });
}

fn check_sums<A: Lanewise>(
    context: &Context,
    a: A,
    cut: Cut,
    (narrow, widen): (
        impl Fn(&ComplexNumber) -> A::One,
        impl Fn(&A::One) -> BigComplex,
    ),
) {
    // Poles that no binary format holds, with targets at a rounding's reach of one and far from all.
    let poles: Vec<ComplexNumber> = (0..600).map(|k| fraction(7000 + k * k, 7001)).collect();
    let tree = Arc::new(
        Tree::new(
            context,
            poles
                .iter()
                .map(|b| b.rounded().over_pow2(0))
                .zip(0..)
                .collect(),
        )
        .unwrap(),
    );
    let sources = tree
        .points
        .iter()
        .map(|&(_, k)| [narrow(&poles[k]), a.one(Complex64::ONE)])
        .collect();
    let masses = tree.masses(poles.iter().map(|_| 1.0));
    let sum = CauchySum::new(context, (a, 1.0), tree, sources, (cut, true)).unwrap();
    for place in [
        |k: f64| Complex64::new(1.0 + 1e-9 * k, 0.0),
        |k| Complex64::new(0.0, 1e-9 * k),
        |k| Complex64::new(79.0 + k, 0.0),
    ] {
        let targets = std::array::from_fn(|k| place(k as f64 + 0.1) - 1.0 / 7001.0);
        let mut plan = Plan::default();
        let skipped = [NO_SOURCE; GROUP];
        sum.plan(context.backend, &targets, &mut plan);
        let found = sum.at(context.backend, &plan, &targets.map(|z| a.one(z)), &skipped);
        let sizes = sum.sizes(context.backend, &plan, &masses, (&targets, &skipped));
        for lane in [0, 7] {
            let inverses: Vec<True> = poles
                .iter()
                .map(|b| minus(&True::new(targets[lane]), &exactly(b)).pow(-1))
                .collect();
            for (order, found) in found.iter().enumerate() {
                let truth = inverses.iter().fold(True::new(0.0), |sum, inverse| {
                    sum.plus(&inverse.pow(order as i64 + 1))
                });
                let ball = Ball {
                    center: widen(&found[lane]),
                    radius: sizes[lane].errors[order],
                };
                assert!(
                    holds(&ball, &truth) && ball.radius.shift(2) < ball.above(),
                    "{order} {}",
                    targets[lane]
                );
            }
        }
    }
}

#[test]
fn cauchy_sums_are_within_their_bounds() {
    on_each_backend(|context| {
        for cut in [Cut::Direct, Cut::Bits(14.0), Cut::Bits(60.0)] {
            check_sums(
                context,
                InDoubles,
                cut,
                (|b| b.rounded().over_pow2(0), |&z| z.into()),
            );
        }
        check_sums(
            context,
            InPairs,
            Cut::Bits(100.0),
            (|b| InPairs.narrow(&b.to_big(112)), |z| InPairs.widen(z)),
        );
        check_sums(
            context,
            InMpfr(70),
            Cut::Bits(70.0),
            (|b| b.to_big(70), Clone::clone),
        );
        for levels in [3, 4, 8] {
            let a = MultiDouble::new(levels);
            let cut = if levels == 4 {
                Cut::Bits(150.0)
            } else {
                Cut::Direct
            };
            check_sums(
                context,
                a,
                cut,
                (|b| a.narrow(&b.to_big(a.precision())), |z| a.widen(z)),
            );
        }
    });
}

#[test]
fn a_secular_equation_is_within_its_models_and_enclosures() {
    check_secular(fraction(9, 7), &[1.3]);
    // A weight that is too large for the tree, seen from both sides of its pole.
    let huge = Rational::from((9, 7)) << 210u32;
    check_secular(huge.into(), &[1.3, 7.0 / 3.0 - 1e-10, 7.0 / 3.0 + 1e-10]);
}

/// With the poles 1/3 and 7/3, at these places and around the first root.
fn check_secular(second_weight: ComplexNumber, places: &[f64]) {
    let pairs = [
        (fraction(1, 7), fraction(1, 3)),
        (second_weight, fraction(7, 3)),
    ];
    let f = Polynomial::from_secular(&pairs, &Limits::default()).unwrap();
    let [(a, b), (c, d)] = pairs.map(|(a, b)| (exactly(&a), exactly(&b)));
    let cleared = |z: &True| {
        minus(
            &minus(z, &b).times(&minus(&True::new(1.0), &c.over(&minus(z, &d)))),
            &a,
        )
    };
    let derivative = |z: &True| {
        minus(&cleared(&z.plus(&True::new(1e-200))), &cleared(z)).times(&True::new(1e-200).pow(-1))
    };
    let root = crate::solve(&f, &Options::default())
        .unwrap()
        .to_doubles()
        .unwrap()[0]
        .0;
    on_each_backend(|context| {
        let form = FormInDoubles::new(context, &f).unwrap().unwrap();
        let points: [Complex64; GROUP] = std::array::from_fn(|k| {
            places
                .get(k)
                .map_or(root * (1.0 + (k as f64 - 8.0) * 2e-16), Complex64::from)
        });
        for (model, point) in form
            .models(context.backend, &points, 0.01)
            .iter()
            .zip(points)
        {
            let (z, reach) = (True::new(point), True::new(model.reach));
            let value = cleared(&z);
            let slope = derivative(&z).times(&reach);
            assert!(value.abs() / slope.abs() <= model.offset / model.slope * (1.0 + 1e-9));
            let bend = minus(&cleared(&z.plus(&reach)), &value.plus(&slope));
            assert!(bend.abs() / slope.abs() <= model.bend / model.slope);
        }
        for bits in [60.0, 200.0] {
            let z = True::new(root + 1e-4);
            let request = Request::new((root + 1e-4).into(), bits, Some(bits)).for_newton_step();
            let at = PreciseEvaluator::new(&f)
                .enclose(context, vec![request])
                .unwrap()
                .remove(0);
            let (center, radius) = at.enclosure.scaled_derivative.clone().unwrap();
            assert!(holds(
                &Ball {
                    center: at.enclosure.value.clone(),
                    radius: at.enclosure.error
                },
                &cleared(&z)
            ));
            assert!(holds(
                &Ball { center, radius },
                &derivative(&z)
                    .plus(&cleared(&z).over(&minus(&z, &d)))
                    .times(&z)
            ));
        }
    });
}

#[test]
fn a_root_beside_a_pole_pays_for_the_rounding_of_that() {
    on_each_backend(|context| {
        for top in 1..20 {
            let (weight, pole) = (fraction(1, 1 << 20), fraction(top, 23));
            let root = exactly(&weight).plus(&exactly(&pole));
            let f = Polynomial::from_secular(&[(weight, pole)], &Limits::default()).unwrap();
            let form = FormInDoubles::new(context, &f).unwrap().unwrap();
            let z = Complex64::from(root.0.to_f64());
            let model = form.models(context.backend, &[z; GROUP], 1e-9)[0];
            assert!(root.distance(&True::new(z)) <= model.offset / model.slope * model.reach);
        }
    });
}

#[test]
fn a_preimage_pays_for_its_slip() {
    let f = sevenths(30).as_chebyshev(&Limits::default()).unwrap();
    let palindrome = f.substitution().unwrap().subject();
    let interval = super::region::unit_interval();
    // Near the ends of the interval an error in `x` is worth its square root.
    for (x, width) in [
        (0.3, 0.0),
        (1.0 - 1e-9, 0.0),
        (-1.0, 0.0),
        (1.7, 0.0),
        (1.0, 1.0),
    ] {
        let ball = |bits: u32| Ball::real(x).widened(Mag::new(width).shift(-i64::from(bits)));
        let preimage = Preimage::new(&interval, ball, 20);
        let moved = True::new(x).plus(&True::new(width * 2f64.powi(-44)));
        let z = True::of(&preimage.z);
        let value = moved.sample(&f, 0).0.times(&True::new(2.0));
        let movement = preimage.movement(palindrome, 29);
        assert!(
            z.sample(palindrome, 29).0.distance(&value) <= movement.to_float()
                && movement < Mag::new(1e20),
            "{x}"
        );
    }
}

#[test]
fn direct_sums_hold_a_secular_equation_at_any_scale() {
    use crate::forms::secular::direct::DirectSum;
    let tenth = |k: i32| -> Rational { Rational::from((1, 10)).pow(k) };
    let families: [&dyn Fn(i32) -> Rational; 3] = [
        &|k| Rational::from((k, 7)),
        &|k| tenth(60) * k + Rational::from((1, 3)),
        &|k| tenth(13 * k) / 7,
    ];
    on_each_backend(|context| {
        for pole in families {
            let pairs: Arc<[_]> = (0..40)
                .map(|k| {
                    (
                        fraction(3 - 2 * (k % 3), 7),
                        ComplexNumber::from(pole(k as i32)),
                    )
                })
                .collect();
            let numerator = |z: &True| {
                let start = (True::new(1.0), True::new(1.0));
                let (rest, product) = pairs.iter().fold(start, |(rest, product), (a, b)| {
                    let difference = minus(z, &exactly(b));
                    (
                        minus(&rest, &exactly(a).over(&difference)),
                        product.times(&difference),
                    )
                });
                rest.times(&product)
            };
            let sums = DirectSum::new(context, &pairs).unwrap();
            for k in [0, 7, 38] {
                let point = ComplexNumber::from((pole(k) * 2 + pole(k + 1)) / 3).to_big(400);
                let z = True::of(&point);
                let derivative = minus(
                    &numerator(&z.plus(&z.times(&True::new(1e-200)))),
                    &numerator(&z),
                )
                .over(&True::new(1e-200));
                let request = Request::new(point, 300.0, Some(40.0));
                let (value, scaled_derivative) = sums
                    .enclose(context, &[(0, &request)])
                    .unwrap()
                    .remove(0)
                    .1
                    .into_balls();
                assert!(
                    holds(&value, &numerator(&z))
                        && holds(&scaled_derivative.unwrap(), &derivative)
                );
            }
        }
    });
}

#[test]
fn direct_sums_pay_for_their_terms_and_for_their_product() {
    use crate::forms::secular::direct::DirectSum;
    // With no weights only the product rounds. With one other pole and a huge weight, its term does most.
    let many = Vec::from_iter((1..2000).map(|k| (0.into(), fraction(k, 7))));
    on_each_backend(|context| {
        let enclosure = |pairs: &[_], request: Request| {
            DirectSum::new(context, &pairs.into())
                .unwrap()
                .enclose(context, &[(0, &request)])
                .unwrap()
                .remove(0)
                .1
                .into_balls()
                .0
        };
        let z = True::new(-0.3);
        let product = many.iter().fold(True::new(1.0), |product, (_, b)| {
            product.times(&minus(&z, &exactly(b)))
        });
        assert!(holds(
            &enclosure(
                &many,
                Request::new(Complex64::from(-0.3).into(), 30.0, None)
            ),
            &product
        ));
        for top in 100..140 {
            let pairs = [
                (0.into(), 0.into()),
                (fraction(top << 20, 7), fraction(top, 23)),
            ];
            let cleared = z.times(&minus(
                &True::new(1.0),
                &exactly(&pairs[1].0).over(&minus(&z, &exactly(&pairs[1].1))),
            ));
            assert!(holds(
                &enclosure(
                    &pairs,
                    Request::new(Complex64::from(-0.3).into(), 30.0, Some(30.0)).for_newton_step()
                ),
                &cleared
            ));
        }
    });
}
