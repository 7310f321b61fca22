//! Each stage's true error, measured against MPFR on inputs built to make it large.
//!
//! In a whole solve the error terms hide behind one another, so only these tests can see one go
//! missing. `make audit` removes each in turn, and checks that they do.

use crate::approximation::double::{Builder, Planner, Scratch, fft_error, ring_error, single_cell};
use crate::approximation::precise::PreciseRing;
use crate::approximation::{Ring, Window, layout};
use crate::arithmetic::*;
use crate::evaluation::{Horner, NOISE, Request, Sampler};
use crate::isolation::cell::{Landing, Prover};
use crate::isolation::certificate::{self, NearlyLinear, NewtonStep, Node};
use crate::runtime::Context;
use crate::{Options, Polynomial};
use num_complex::Complex64;
use rand::prelude::*;
use rug::Float;
use rug::ops::Pow;

const BITS: u32 = 2500;

/// A complex number with so many bits that its own rounding does not show.
#[derive(Clone)]
struct True(Float, Float);

impl True {
    fn new(z: impl Into<Complex64>) -> Self {
        let z = z.into();
        Self(Float::with_val(BITS, z.re), Float::with_val(BITS, z.im))
    }

    fn of(z: &BigComplex) -> Self {
        Self(Float::with_val(BITS, &z.re), Float::with_val(BITS, &z.im))
    }

    fn turn(k: usize, count: usize) -> Self {
        let angle = Float::with_val(BITS, rug::float::Constant::Pi) * (2 * k as u64) / count as u64;
        Self(angle.clone().cos(), angle.sin())
    }

    fn plus(&self, z: &Self) -> Self {
        Self(self.0.clone() + &z.0, self.1.clone() + &z.1)
    }

    fn times(&self, z: &Self) -> Self {
        Self(self.0.clone() * &z.0 - self.1.clone() * &z.1, self.0.clone() * &z.1 + self.1.clone() * &z.0)
    }

    fn scaled(&self, x: &Float) -> Self {
        Self(self.0.clone() * x, self.1.clone() * x)
    }

    fn distance(&self, z: &Self) -> Float {
        Float::with_val(64, &self.0 - &z.0).hypot(&Float::with_val(64, &self.1 - &z.1))
    }

    fn horner(&self, coefficients: impl DoubleEndedIterator<Item = Self>) -> Self {
        coefficients.rev().fold(Self::new(0.0), |sum, c| sum.times(self).plus(&c))
    }
}

fn noise(len: usize, complex: bool) -> Vec<Complex64> {
    let mut rng = StdRng::seed_from_u64(len as u64);
    (0..len)
        .map(|_| {
            Complex64::new(rng.random_range(0.5..1.0), if complex { rng.random_range(0.5..1.0) } else { 0.0 })
        })
        .collect()
}

/// Runs on both backends, under which rustfft also takes its vector and its scalar code.
fn on_each_backend(test: impl Fn(&Context)) {
    for simd in [true, false] {
        Context::run(&Options { simd, ..Options::default() }, &test);
    }
}

#[test]
fn magnitudes_round_the_safe_way() {
    for pair in noise(400, true) {
        let (a, b) = (Mag::new(pair.re), Mag::scaled(pair.im, -((pair.re * 1e6) as i64 % 70)));
        let (x, y) = (Float::with_val(BITS, a.to_float()), Float::with_val(BITS, b.to_float()));
        assert!(
            (a + b).to_float() >= x.clone() + &y
                && (a * b).to_float() >= x.clone() * &y
                && (a / b).to_float() >= x.clone() / &y
        );
        assert!(
            a.mul_down(b).to_float() <= x.clone() * &y
                && a.sub_down(b).to_float() <= (x - &y).max(&Float::new(2))
        );
        let modulus = True::new(pair).0.hypot(&True::new(pair).1);
        assert!(
            Wide::from(pair).below().to_float() <= modulus && modulus <= Wide::from(pair).above().to_float()
        );
    }
}

#[test]
fn the_c_library_is_as_accurate_as_assumed() {
    for (k, z) in noise(999, true).into_iter().enumerate() {
        assert!(True::new(unit_root(k, 999)).distance(&True::turn(k, 999)) <= UNIT_ROOT_ERROR);
        let exact = Float::with_val(200, z.re);
        let results = [
            (z.re.log2(), exact.clone().log2()),
            (z.re.ln_1p(), exact.clone().ln_1p()),
            (z.re.exp2(), exact.clone().exp2()),
            (z.norm(), exact.hypot(&Float::with_val(53, z.im))),
        ];
        assert!(results.into_iter().all(|(found, exact)| (exact / found - 1u32).abs() <= 2.0 * U));
    }
}

#[test]
fn rustfft_is_within_its_bound_on_every_backend() {
    type Plan = std::sync::Arc<dyn rustfft::Fft<f64>>;
    let mut plans: Vec<Box<dyn FnMut(usize) -> Plan>> = Vec::new();
    plans.extend([true, false].map(|simd| Box::new(move |len| Planner::new(simd).plan(len)) as _));
    plans.extend(
        rustfft::FftPlannerSse::new()
            .map(|mut planner| Box::new(move |len| planner.plan_fft_inverse(len)) as _),
    );
    for len in (3..=13).flat_map(|twos| [1 << twos, 3 << twos, 9 << twos]) {
        // A single spike has the least 1-norm for its errors, and the last meets the worst twiddles.
        let (spike, mut worst) = (Complex64::new(0.7, 0.9), Float::new(64));
        let outputs: Vec<_> = (0..len)
            .step_by(len / 24 * 2 + 1)
            .map(|k| (k, True::new(spike).times(&True::turn((len - k) % len, len))))
            .collect();
        for plan in &mut plans {
            let mut signal = vec![Complex64::ZERO; len];
            signal[len - 1] = spike;
            plan(len).process(&mut signal);
            outputs.iter().for_each(|(k, exact)| worst.max_mut(&exact.distance(&True::new(signal[*k]))));
        }
        assert!(worst <= fft_error(len) * spike.norm(), "length {len}");
    }
}

#[test]
fn horners_running_bound_holds() {
    let (terms, points) =
        (noise(300, true), [1.0, 0.999, 0.6, 0.9].map(|modulus| Complex64::from_polar(modulus, 1e-3)));
    on_each_backend(|context| {
        let (values, sizes) = dispatch!(context.backend, |simd| {
            let horner = Horner::over(simd, &terms, ComplexVector::new(simd, points));
            (horner.value.lanes(), horner.size.lanes())
        });
        for ((w, value), size) in points.into_iter().zip(values).zip(sizes) {
            assert!(
                True::new(w).horner(terms.iter().map(|&c| True::new(c))).distance(&True::new(value))
                    <= NOISE * size
            );
        }
    });
}

fn packed_operations_are_within_their_unit<P: Packed>(context: &Context, packed: P) {
    let (len, unit) = (packed.len(), packed.rounding().total(1.0, 3.0).to_float());
    let mut rng = StdRng::seed_from_u64(len as u64);
    for trial in 0..40 {
        // Digits near half the base, all of one sign, make the dropped columns as large as can be.
        let mut number = |size: f64| {
            let mut part = || {
                Float::with_val(BITS, size) * rng.random_range(-0.7..0.7)
                    + Float::with_val(BITS, 0.499) / (pow2(24 - trial % 4) - 1.0)
            };
            let (z, mut pack) = (BigComplex { re: part(), im: part() }, vec![[0.0; LANES]; 2 * len]);
            packed.set_lane(&mut pack, 1, &z, 0);
            assert!(True::of(&z).distance(&True::of(&packed.get_lane(&pack, 1))) <= unit);
            (True::of(&packed.get_lane(&pack, 1)), pack)
        };
        let ((a, a_pack), (b, b_pack), (c, mut sum)) = (number(0.4), number(2.0), number(0.1));
        let (mut product, mut short) = (sum.clone(), vec![[0.0; LANES]; len]);
        let factor = (trial as f64 * 1e11 + 1.0) * pow2(-42);
        dispatch!(context.backend, |simd| {
            packed.mul_add(simd, &mut sum, &a_pack, &b_pack, len);
            packed.accumulate(simd, &mut sum, &a_pack, -1.0);
            let used = packed.encode_short(simd, [factor; LANES], &mut short);
            packed.mul_real(simd, &mut product[..len], &a_pack[..len], &short, used);
            packed.mul_real(simd, &mut product[len..], &a_pack[len..], &b_pack[..len], len);
        });
        let exact = a.times(&b).plus(&c).plus(&a.times(&True::new(-1.0)));
        assert!(exact.distance(&True::of(&packed.get_lane(&sum, 1))) <= unit);
        assert!(
            True(a.0.clone() * factor, a.1.clone() * &b.0).distance(&True::of(&packed.get_lane(&product, 1)))
                <= unit
        );
    }
}

#[test]
fn double_double_and_limbs_are_within_their_units() {
    on_each_backend(|context| {
        packed_operations_are_within_their_unit(context, DoubleDouble);
        for bits in [50.0, 90.0, 110.0, 520.0, 600.0, 1100.0] {
            packed_operations_are_within_their_unit(context, Limbs::with_bits(bits));
        }
    });
}

/// A ring near the unit circle, for a polynomial of degree 99.
fn ring(count: usize, order: usize, spread: f64, (low, high): (usize, usize)) -> Ring {
    Ring {
        center: 1.003,
        radius: spread,
        exponent: 0,
        count,
        order,
        low,
        high,
        pivot: 40,
        blocks: 100,
        annulus: (0.0, 0.0),
    }
}

/// The 1-norm of the first 60 orders of `f / (z^pivot 2^scale) - g` on a disk.
fn series_error(coefficients: &[Complex64], ring: &Ring, cell: usize, scale: i64, g: Vec<True>) -> Float {
    let (h, center) = (Float::with_val(BITS, ring.radius) / ring.center, Float::with_val(BITS, ring.center));
    let (mut series, step) = (vec![True::new(0.0); 60], True::turn(cell, ring.count));
    let mut turn = True::turn(ring.count - cell * ring.pivot % ring.count, ring.count);
    for (&c, e) in coefficients.iter().zip(-(ring.pivot as i32)..) {
        let mut term = True::new(c).times(&turn).scaled(&(center.clone().pow(e) >> scale as i32));
        for (sum, m) in series.iter_mut().zip(0..) {
            (*sum, term) = (sum.plus(&term), term.scaled(&(h.clone() * (e - m) / (m + 1))));
        }
        turn = turn.times(&step);
    }
    let g = g.into_iter().chain(std::iter::repeat(True::new(0.0)));
    series.iter().zip(g).fold(Float::new(64), |norm, (exact, found)| norm + exact.distance(&found))
}

#[test]
fn rings_are_within_their_bounds_whichever_error_leads() {
    // Rounding leads, in one pass and in two; then the higher orders; then the terms left out.
    let rings = [
        ring(24, 20, 1e-4, (0, 99)),
        ring(6144, 20, 1e-4, (0, 99)),
        ring(32, 4, 1e-2, (0, 99)),
        ring(32, 20, 1e-4, (9, 99)),
        ring(32, 20, 1e-4, (0, 90)),
    ];
    on_each_backend(|context| {
        for (ring, real) in rings.iter().zip([true, false].into_iter().cycle()) {
            let coefficients = noise(100, !real);
            let f = Polynomial::from_complex(&coefficients).unwrap();
            let (window, mut table, mut scratch) =
                (Window::of_ring(context, &f, ring).unwrap(), Vec::new(), Scratch::default());
            let builder =
                Builder::new(context, &Planner::new(context.options.simd), ring, &window, real, &mut table)
                    .unwrap();
            let precise =
                PreciseRing::new(context, &f, ring.clone(), 40.0 + ring.count.min(100) as f64).unwrap();
            for cell in [0, 5] {
                let (tile, place, _) = Builder::locate(ring, real, cell);
                builder.tile(tile, &mut scratch);
                let transformed = (
                    scratch.tile.coefficients[place * ring.order..][..ring.order].to_vec(),
                    Builder::rounding(ring, real),
                );
                for (g, rounding) in [transformed, single_cell(context, ring, &window, cell)] {
                    let error = series_error(
                        &coefficients,
                        ring,
                        cell,
                        window.scale,
                        g.into_iter().map(True::new).collect(),
                    );
                    assert!(error <= ring_error(&f, ring, &window, rounding).to_float());
                }
                let g = precise.coefficients(cell).iter().map(True::of).collect();
                assert!(
                    series_error(&coefficients, ring, cell, precise.scale, g) <= precise.error.to_float()
                );
            }
        }
    });
}

#[test]
fn horner_in_a_precise_ring_is_within_its_bound() {
    on_each_backend(|context| {
        let f = Polynomial::from_complex(&noise(100, true)).unwrap();
        for bits in [30.0, 200.0] {
            let built = PreciseRing::new(context, &f, ring(16, 20, 1e-2, (0, 99)), bits).unwrap();
            let t =
                BigComplex { re: Float::with_val(400, 0.9).sqrt(), im: Float::with_val(400, 0.01).sqrt() };
            let found = &built.evaluate(context, vec![(3, t.clone())], false)[0];
            let exact = True::of(&t).horner(built.coefficients(3).iter().map(True::of));
            assert!(exact.distance(&True::of(&found.value)) <= built.horner_error().to_float());
        }
    });
}

#[test]
fn samples_and_their_slopes_are_within_their_bounds() {
    let (dense, mut sparse) = (noise(200, true), vec![Complex64::ZERO; 900]);
    [0, 333, 899].into_iter().for_each(|j| sparse[j] = dense[j % 200]);
    on_each_backend(|context| {
        // Double-double, limbs and MPFR, on the whole polynomial and on windows at either end.
        for (coefficients, bits) in [(&dense, 40.0), (&dense, 300.0), (&sparse, 300.0)] {
            for modulus in [1.0, 0.01, 50.0] {
                let point = |k: u32| BigComplex {
                    re: Float::with_val(400, 0.9).sqrt() * modulus,
                    im: Float::with_val(400, 0.1 + 1e-3 * f64::from(k)).sqrt() * modulus,
                };
                let requests: Vec<_> = (0..4).map(|k| Request::new(point(k), bits, Some(bits))).collect();
                let f = Polynomial::from_complex(coefficients).unwrap();
                let (sample, z) =
                    (&Sampler::new(&f).sample(context, &requests).unwrap()[1], True::of(&requests[1].point));
                let power = (0..sample.power).fold(True::new(1.0), |power, _| power.times(&z));
                let (size, (slope, slope_error)) =
                    (power.distance(&True::new(0.0)), sample.slope.as_ref().unwrap());
                let value = z.horner(coefficients.iter().map(|&c| True::new(c)));
                assert!(
                    value.distance(&True::of(&sample.value).times(&power)) <= sample.error.to_float() * &size
                );
                let weighted = z.horner(
                    coefficients.iter().enumerate().map(|(j, &c)| True::new(c).times(&True::new(j as f64))),
                );
                assert!(weighted.distance(&True::of(slope).times(&power)) <= slope_error.to_float() * &size);
            }
        }
    });
}

#[test]
fn rouche_is_sharp_on_a_quadratic() {
    // `0.08 - s + s^2` has these two zeros.
    let (near, far) = (0.5 - 0.17f64.sqrt(), 0.5 + 0.17f64.sqrt());
    let model = |reach| NearlyLinear { offset: 0.08, slope: 1.0, curvature: 1.0, reach }.isolate().unwrap();
    assert!(model(9.0).0 >= near && model(9.0).1 < far && model(0.2).1 <= 0.2);
    // A computed value of zero still leaves the rounding of Horner's rule.
    assert!(NearlyLinear::from_horner(0.0, 1.0, 1.0, 2, 1e-100).isolate().unwrap().0 >= 2.0 * U);
    // At the root 1 of `(w - 1)(w - 1.01)`, the clearance must stop short of the other.
    assert!(NearlyLinear::from_horner(0.0, 0.01, 1.01, 3, 0.0).isolate().unwrap().1 < 0.01);
}

#[test]
fn a_disk_in_a_ring_pays_for_the_rings_error_and_for_its_centre() {
    on_each_backend(|context| {
        let (f, ring) = (Polynomial::from_complex(&noise(100, true)).unwrap(), ring(999, 20, 1e-4, (0, 99)));
        let window = Window::of_ring(context, &f, &ring).unwrap();
        let prover = Prover::new(&f, &ring, &window, 1e-9);
        let landing =
            Landing { t: Complex64::new(0.3, 0.1), derivative: 1.0, weight: 4.0, ..Landing::default() };
        assert!(prover.isolate(&landing).unwrap().0 >= prover.error);
        let disk = prover.disk(480, &landing, (1e-30, 0.1)).unwrap();
        let exact = True::new(landing.t)
            .times(&True::new(ring.radius))
            .plus(&True::new(ring.center))
            .times(&True::turn(480, 999));
        assert!(exact.distance(&True::of(&disk.center())) <= disk.radius());
    });
}

#[test]
fn gerschgorins_disks_allow_for_the_other_nodes_and_the_known_disks() {
    // `(x - 1 - e)(x - 3 + e)` from the nodes 1 and 3: each root is further off than its correction.
    let e = 1e-3;
    let node =
        |blur| Node { value: Mag::new(e * (2.0 - e)), product: Wide::from(2.0), gap: Mag::new(0.5), blur };
    let disks = certificate::from_nodes(&[node(0.0), node(0.0)], 2, |i| {
        (Point::scaled((2.0 * i as f64 + 1.0).into(), 0), 0.0)
    })
    .unwrap();
    assert!(disks[0].radius.to_f64() >= 2.0 * e * (1.0 - e));
    // A known root that is nearer than its centre by a fifth makes the correction a quarter larger.
    assert!(node(0.2).correction().to_f64() >= 1.25 * e * (1.0 - e) && !node(0.5).is_isolated(2));
}

#[test]
fn a_newton_step_allows_for_the_other_roots() {
    // `(x - 1)(x - 1.2)` from 1.001, with the step exact and then off by as much as it may be.
    let (z, step) = (1.001, 0.001 * -0.199 / (0.001 - 0.199));
    for error in [1e-15, 1e-4] {
        let mut disk = certificate::from_relative(z.into(), 0, (0.002, 0.24), 0.0, 0.0).unwrap();
        let landing = Point::scaled((z - step - 0.9 * error).into(), 0);
        assert!(certificate::contract(
            &mut disk,
            2,
            NewtonStep { start: Mag::ZERO, length: Mag::new(step), error: Mag::new(error), landing }
        ));
        assert!(True::of(&disk.center()).distance(&True::new(1.0)) <= disk.radius());
    }
}

#[test]
fn printing_and_rounding_keep_the_whole_disk() {
    for z in noise(200, true) {
        let center =
            BigComplex { re: Float::with_val(200, z.re).sqrt(), im: Float::with_val(200, z.im).sqrt() };
        let value = crate::Value { center: center.clone().into(), error: Mag::new(z.re * 1e-20) };
        let (ball, (rounded, radius)) =
            (crate::formats::DecimalBall::of_value(&value), value.to_doubles().unwrap());
        let [re, im, printed] = [ball.re, ball.im, ball.radius]
            .map(|x| Float::with_val(BITS, Float::parse(x.to_string()).unwrap()));
        assert!(True(re, im).distance(&True::of(&center)) + value.error() <= printed);
        assert!(True::new(rounded).distance(&True::of(&center)) + value.error() <= radius);
    }
}

#[test]
fn tuned_rings_leave_no_gap_and_keep_each_cell_inside_its_disk() {
    let scaled = (0..400).map(|j| 0.97f64.powi(j * j / 8) + 1e-300).collect::<Vec<_>>();
    for f in [
        Polynomial::from_complex(&noise(50_000, true)),
        Polynomial::from_real(&scaled),
        Polynomial::from_real(&[1e-200, 1.0, 1e-99]),
    ] {
        let f = f.unwrap();
        let annuli = layout::root_annuli(f.polygon());
        let rings = layout::tuned(
            f.polygon(),
            &annuli,
            layout::Tuning { order: 26, bits: 38.0, growth: 6.0, binary: false },
        );
        for (inner, outer) in annuli {
            let reached = rings.iter().fold(inner, |edge, ring| {
                if ring.annulus.0 <= edge { edge.max(ring.annulus.1) } else { edge }
            });
            assert!(reached >= outer);
        }
        for ring in rings {
            for x in [ring.annulus.0, ring.annulus.1] {
                let corner =
                    True::turn(1, 2 * ring.count).scaled(&(Float::with_val(99, x) - ring.exponent).exp2());
                assert!(corner.distance(&True::new(ring.center)) <= layout::CELL_REACH * ring.radius);
            }
        }
    }
}
