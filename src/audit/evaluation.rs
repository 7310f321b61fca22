//! Values and scaled derivatives, by each kind of Horner's rule and through each kind of ring.

use super::*;
use crate::approximation::Window;
use crate::evaluation::block_horner::Blocks;
use crate::evaluation::double_kernels::{DoubleRing, Estimate, VECTORS, by_horner, times_power};
use crate::evaluation::pivot::with_pivot;
use crate::evaluation::{Compensated, Horner, NOISE, PreciseEvaluator, Request};
use crate::{Approximation, Quantity};

/// The first value of an estimate that lacks `2^scale`, with its error.
#[inline(always)]
fn first<S: AnyWidth>(estimates: [Estimate<S>; VECTORS], scale: i64) -> (Wide, Mag) {
    let Estimate {
        value,
        error,
        exponent,
    } = estimates[0];
    let ([re, im], exponent) = (value.parts(), exponent.lanes()[0] as i64 + scale);
    (
        Wide::scaled(Complex64::new(re[0], im[0]), exponent),
        Mag::scaled(error.lanes()[0], exponent),
    )
}

pub fn assert_encloses(sample: &Enclosure, f: &Polynomial, z: &BigComplex) {
    let (value, scaled_derivative) = True::of(z).sample(f, sample.power);
    let (found, error) = sample.scaled_derivative.as_ref().unwrap();
    assert!(value.distance(&True::of(&sample.value)) <= sample.error.to_float());
    assert!(scaled_derivative.distance(&True::of(found)) <= error.to_float());
}

#[test]
fn horners_running_bound_holds() {
    let terms = noise(300, true);
    let points = [1.0, 0.999, 0.6, 0.9].map(|modulus| Complex64::from_polar(modulus, 1e-3));
    on_each_backend(|context| {
        let (values, sizes) = dispatch!(context.backend, |simd| {
            let horner = Horner::over(simd, &terms, ComplexVector::new(simd, points));
            (horner.value.lanes(), horner.size.lanes())
        });
        for ((w, value), size) in points.into_iter().zip(values).zip(sizes) {
            assert!(
                True::new(w)
                    .horner(terms.iter().map(|&c| True::new(c)))
                    .distance(&True::new(value))
                    <= NOISE * size
            );
        }
    });
}

#[test]
fn horner_on_a_window_pays_for_dropped_terms() {
    // At the window's radius the constant term is dropped, and at this point it leads.
    let f = Polynomial::from_real(&[pow2(-620), 1.0]).unwrap();
    let z = Wide::from(pow2(-650));
    on_each_backend(|context| {
        let window = Window::new(context, &f, (1.0, 0), (0, 1), 0, Vec::new()).unwrap();
        let (value, error) = dispatch_widest!(context.backend, |simd| {
            let points = [ComplexVector::splat(simd, z.over_pow2(0)); VECTORS];
            first(
                by_horner(simd, &window, 1.0, Mag::ZERO, &points),
                window.scale,
            )
        });
        assert!(True::wide(z).sample(&f, 0).0.distance(&True::wide(value)) <= error.to_float());
    });
}

#[test]
fn powers_are_within_their_bound() {
    on_each_backend(|context| {
        for power in [1, -1, 7, 999_999, -(1 << 29) - 12_345] {
            for z in noise(16, true) {
                let (value, error) = dispatch_widest!(context.backend, |simd| {
                    let (value, zero) = (ComplexVector::splat(simd, z), Vector::splat(simd, 0.0));
                    let mut estimates = [Estimate {
                        value,
                        error: zero,
                        exponent: zero,
                    }; VECTORS];
                    times_power(&[value; VECTORS], power, &mut estimates);
                    first(estimates, 0)
                });
                assert!(
                    True::new(z).pow(power + 1).distance(&True::wide(value)) <= error.to_float()
                );
            }
        }
    });
}

#[test]
fn the_local_coordinate_and_horner_in_a_ring_are_within_their_bound() {
    // The disks are so small that a turn in plain doubles would miss by far.
    let f = Polynomial::from_complex(&noise(100, true)).unwrap();
    let ring = ring(96, 6, 1e-9, (0, 99));
    on_each_backend(|context| {
        let planner = Planner::new(context.backend);
        let mut built =
            DoubleRing::new(context, &planner, &f, &ring, &mut Default::default()).unwrap();
        built.error = Mag::ZERO;
        for cell in (3..96).step_by(5) {
            let z = unit_root(cell, 96) * (ring.center + 0.7 * ring.radius);
            let local = built.local(&ring, cell);
            let (value, error) = dispatch_widest!(context.backend, |simd| {
                let points = [ComplexVector::splat(simd, z); VECTORS];
                first(
                    built.evaluate(simd, &ring, &points, &[local; VECTORS * MOST_LANES]),
                    built.scale,
                )
            });
            let turned = True::new(z).over(&True::turn(cell, 96));
            let t = turned
                .plus(&True::new(-ring.center))
                .over(&True::new(ring.radius));
            let g = local
                .1
                .iter()
                .map(|&c| True::wide(Wide::scaled(c, built.scale)));
            assert!(t.horner(g).distance(&True::wide(value)) <= error.to_float());
        }
    });
}

#[test]
fn compensated_horner_is_within_its_bounds() {
    let exact = Polynomial::from_complex(&noise(200, false)).unwrap();
    on_each_backend(|context| {
        for f in [&exact, &sevenths(200), &sevenths(900)] {
            let compensated = Compensated::new(f).unwrap();
            for modulus in [1.0, 0.7, 1.4] {
                let points =
                    [0.0, 1e-3, 1.0, 2.5].map(|angle| Complex64::from_polar(modulus, angle));
                for (z, sample) in points.into_iter().zip(compensated.at(context, &points)) {
                    assert_encloses(&sample.unwrap().to_big(), f, &BigComplex::scaled(z, 0));
                }
            }
        }
        // A long polynomial aims at fewer bits, so the first term left out outweighs the rounding.
        let f = Polynomial::from_real(&vec![1.0; 30_000]).unwrap();
        let z = Complex64::from(pow2(-47));
        let sample = Compensated::new(&f)
            .unwrap()
            .at(context, &[z])
            .next()
            .unwrap()
            .unwrap();
        assert_encloses(&sample.to_big(), &f, &BigComplex::scaled(z, 0));
    });
}

#[test]
fn adding_the_pivot_to_a_slope_pays_for_its_rounding() {
    let [scaled_derivative, value] = [2, 3].map(|n| BigComplex {
        re: Float::with_val(128, n).sqrt(),
        im: Float::new(1),
    });
    let (sum, lost) = with_pivot(scaled_derivative.clone(), &value, 12_345);
    let exact = True::of(&value)
        .times(&True::new(12_345.0))
        .plus(&True::of(&scaled_derivative));
    assert!(exact.distance(&True::of(&sum)) <= lost.to_float());
}

#[test]
fn samples_and_their_slopes_are_within_their_bounds() {
    let dense = noise(200, true);
    let mut sparse = vec![Complex64::ZERO; 900];
    [0, 333, 899]
        .into_iter()
        .for_each(|j| sparse[j] = dense[j % 200]);
    on_each_backend(|context| {
        // Double-double, limbs and MPFR, on the whole polynomial and on windows at either end.
        for (coefficients, bits) in [(&dense, 40.0), (&dense, 300.0), (&sparse, 300.0)] {
            for modulus in [1.0, 0.01, 50.0] {
                let point = |k: u32| BigComplex {
                    re: Float::with_val(400, 0.9).sqrt() * modulus,
                    im: Float::with_val(400, 0.1 + 1e-3 * f64::from(k)).sqrt() * modulus,
                };
                let requests: Vec<_> = (0..4)
                    .map(|k| Request::new(point(k), bits, Some(bits)))
                    .collect();
                let f = Polynomial::from_complex(coefficients).unwrap();
                let at = &PreciseEvaluator::new(&f)
                    .enclose(context, requests)
                    .unwrap()[1];
                assert_encloses(&at.enclosure, &f, &at.point);
            }
        }
    });
}

#[test]
fn horner_keeps_its_bounds_where_it_leaves_out_digits() {
    // The sums rise and fall by 1,000 bits, and the points have two, three and many digits.
    let bell: Vec<_> = noise(600, true)
        .iter()
        .zip(-300i64..)
        .map(|(c, j)| c * pow2(-j * j / 90))
        .collect();
    let root = Polynomial::from_numbers(
        (0..=600u32)
            .map(|j| {
                crate::Number::from(rug::Integer::from(600).binomial(j) * (1 - 2 * (j as i32 % 2)))
                    .into()
            })
            .collect(),
    );
    on_each_backend(|context| {
        for (f, point_bits) in [
            &Polynomial::from_complex(&bell).unwrap(),
            root.as_ref().unwrap(),
        ]
        .into_iter()
        .flat_map(|f| [30, 60, 400].map(|bits| (f, bits)))
        {
            let point = |k: u32| BigComplex {
                re: Float::with_val(point_bits, 0.9).sqrt(),
                im: Float::with_val(point_bits, 0.1 + 1e-4 * f64::from(k)).sqrt(),
            };
            let requests = (0..4)
                .map(|k| Request::new(point(k), 1100.0, Some(1100.0)))
                .collect();
            let at = &PreciseEvaluator::new(f).enclose(context, requests).unwrap()[1];
            assert_encloses(&at.enclosure, f, &at.point);
        }
    });
}

#[test]
fn horner_on_blocks_pays_for_cutting_the_powers() {
    on_each_backend(|context| {
        for (f, modulus) in [
            (sevenths(700), 1.0),
            (sevenths(700), 0.8),
            (
                Polynomial::from_complex(&noise(700, false)).unwrap(),
                1.1f64,
            ),
        ] {
            let mut coefficients = BigCoefficients::new(&f);
            coefficients.seek_digits(context, 256.0).unwrap();
            let point = BigComplex {
                re: Float::with_val(900, 0.9).sqrt() * modulus,
                im: Float::with_val(900, 0.1).sqrt() * modulus,
            };
            // The sums have so many bits that only the cutting shows.
            let blocks = Blocks::new(
                context,
                coefficients.digits().unwrap(),
                (0, 699),
                (&point, modulus.log2() + 1e-9),
                (-300.0, 1500),
            )
            .unwrap();
            let (value, scaled_derivative) = True::of(&point).sample(&f, 0);
            for (exact, weighted) in [(value, false), (scaled_derivative, true)] {
                let (sum, error) = blocks.sum(context, weighted, -300.0, 1500).unwrap();
                assert!(
                    exact.distance(&True::of(&sum)) <= error.to_float() && error < Mag::pow2(-270)
                );
            }
        }
    });
}

#[test]
fn values_pay_for_exact_points_and_for_the_last_roundings() {
    let limits = crate::Limits::default();
    // Double-double evaluates far better than a point is rounded for 50 bits. A lone term is mostly
    // its power, and at 0 only the constant term rounds.
    for (text, point) in [("x + 1", "0.1"), ("x^999", "1.5 + 0.25i"), ("x + 1/3", "0")] {
        let f = crate::formats::parse_expression(text, crate::formats::Dialect::Standard, &limits)
            .unwrap();
        let z = crate::formats::parse_complex(point, &limits).unwrap();
        let exact = True(
            Float::with_val(BITS, z.re.to_rational()),
            Float::with_val(BITS, z.im.to_rational()),
        );
        let approximation = Approximation::new(&f, 50, &Options::default()).unwrap();
        let value = match point {
            "0.1" => approximation.evaluate_exact(Quantity::Value, &[z]),
            _ => approximation.evaluate(
                Quantity::Value,
                &[Complex64::new(z.re.to_f64(), z.im.to_f64())],
            ),
        };
        let value = &value.unwrap()[0];
        assert!(
            exact.sample(&f, 0).0.distance(&True::of(&value.center())) <= value.error(),
            "{text}"
        );
    }
}
