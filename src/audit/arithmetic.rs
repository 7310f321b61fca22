//! The number types, and the C library.

use super::*;

#[test]
fn magnitudes_round_the_safe_way() {
    for pair in noise(400, true) {
        let a = Mag::new(pair.re);
        let b = Mag::scaled(pair.im, -((pair.re * 1e6) as i64 % 70));
        let x = Float::with_val(BITS, a.to_float());
        let y = Float::with_val(BITS, b.to_float());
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
            Wide::from(pair).below().to_float() <= modulus
                && modulus <= Wide::from(pair).above().to_float()
        );
    }
}

#[test]
fn the_c_library_is_as_accurate_as_assumed() {
    for (k, z) in noise(999, true).into_iter().enumerate() {
        assert!(True::new(unit_root(k, 999)).distance(&True::turn(k, 999)) <= UNIT_ROOT_ERROR);
        // The second angle is close to a zero of the sine or of the cosine.
        for angle in [
            (k as f64 - 499.0) / 79.0,
            (k % 5) as f64 * std::f64::consts::FRAC_PI_2 + z.re * pow2(-(k as i64) % 50),
        ] {
            let (sine, cosine) = Float::with_val(200, angle).sin_cos(Float::new(200));
            let found = Complex64::cis(angle);
            assert!(
                (sine - found.im).abs() <= U && (cosine - found.re).abs() <= U,
                "{angle}"
            );
        }
        let exact = Float::with_val(200, z.re);
        let results = [
            (z.re.log2(), exact.clone().log2()),
            (z.re.ln_1p(), exact.clone().ln_1p()),
            (z.re.exp2(), exact.clone().exp2()),
            (z.norm(), exact.hypot(&Float::with_val(53, z.im))),
        ];
        assert!(
            results
                .into_iter()
                .all(|(found, exact)| (exact / found - 1u32).abs() <= 2.0 * U)
        );
    }
}

fn packed_operations_are_within_their_unit<P: Packed>(context: &Context, packed: P) {
    unsettled_weights_are_within_their_units(context, packed);
    let len = packed.len();
    let unit = packed.rounding().total(1.0, 3.0).to_float();
    let mut rng = StdRng::seed_from_u64(len as u64);
    for trial in 0..40 {
        // Digits near half the base, all of one sign, make the dropped columns as large as can be.
        let mut number = |size: f64| {
            let mut part = || {
                Float::with_val(BITS, size) * rng.random_range(-0.7..0.7)
                    + Float::with_val(BITS, 0.499)
                        / (pow2(packed.zeros(1).max(24) - trial % 4) - 1.0)
            };
            let z = BigComplex {
                re: part(),
                im: part(),
            };
            let mut pack = vec![[0.0; LANES]; 2 * len];
            packed.set_lane(&mut pack, 1, &z, 0);
            assert!(True::of(&z).distance(&True::of(&packed.get_lane(&pack, 1))) <= unit);
            (True::of(&packed.get_lane(&pack, 1)), pack)
        };
        let (a, a_pack) = number(0.4);
        let (b, b_pack) = number(2.0);
        let (c, c_pack) = number(0.1);
        let mut sum = c_pack.clone();
        let mut product = c_pack.clone();
        let mut weighed = c_pack.clone();
        let factor = (trial as f64 * 1e11 + 1.0) * pow2(-42);
        dispatch!(context.backend, |simd| {
            packed.mul_add(simd, &mut sum, &a_pack, &b_pack, len);
            packed.accumulate(simd, &mut sum, &a_pack, -1.0);
            product[..len].copy_from_slice(&a_pack[..len]);
            let strip = Strip {
                sums: &mut weighed,
                weights: &mut product,
                factors: &[[factor; LANES]],
                packs: 1,
                stride: len,
                settles: true,
            };
            packed.weigh(
                simd,
                context.backend,
                strip,
                &mut vec![[0.0; LANES]; 2 * len],
            );
            packed.mul_real(
                simd,
                &mut product[len..],
                &a_pack[len..],
                &b_pack[..len],
                len,
            );
        });
        let [mut upper, mut lower, mut scratch] = [&a_pack, &c_pack, &a_pack].map(Vec::clone);
        dispatch!(context.backend, |simd| packed.butterflies(
            simd,
            context.backend,
            [&mut upper, &mut lower],
            &b_pack,
            &mut scratch
        ));
        let real_sum = True(a.0.clone() + &c.0, c.1.clone());
        assert!(real_sum.distance(&True::of(&packed.get_lane(&weighed, 1))) <= unit);
        let turned = a.plus(&c.times(&True::new(-1.0))).times(&b);
        assert!(
            turned.distance(&True::of(&packed.get_lane(&lower, 1))) <= unit
                && a.plus(&c).distance(&True::of(&packed.get_lane(&upper, 1))) <= unit
        );
        let exact = a.times(&b).plus(&c).plus(&a.times(&True::new(-1.0)));
        assert!(exact.distance(&True::of(&packed.get_lane(&sum, 1))) <= unit);
        assert!(
            True(a.0.clone() * factor, a.1.clone() * &b.0)
                .distance(&True::of(&packed.get_lane(&product, 1)))
                <= unit
        );
    }
}

/// The most layers, for the most steps that may pass before the weights settle, with factors that shrink nothing much.
fn unsettled_weights_are_within_their_units<P: Packed>(context: &Context, packed: P) {
    let (len, packs, steps) = (packed.len(), 3, 4);
    let count = packs * Strip::MOST_LAYERS;
    let mut rng = StdRng::seed_from_u64(len as u64);
    // These make every digit nearly half the base, in each of the widths that limbs have.
    let of_width = |width: i64| Float::with_val(BITS, 0.4999) / (pow2(width) - 1.0) + pow2(-6);
    let mut weights = vec![[0.0; LANES]; count * len];
    for (pack, k) in weights.chunks_mut(len).zip(0..) {
        let mut digits = vec![0.0; len];
        packed.encode(
            &of_width(if k % 3 == 0 { 49 } else { 20 + k % 5 }),
            0,
            &mut digits,
        );
        pack.iter_mut()
            .zip(digits)
            .for_each(|(quad, digit)| *quad = [digit; LANES]);
    }
    let read = |packs: &[Quad]| {
        Vec::from_iter(
            packs
                .chunks(len)
                .map(|pack| Float::with_val(BITS, packed.decode(pack, 2))),
        )
    };
    let mut sums = vec![[0.0; LANES]; packs * len];
    let (mut true_weights, mut true_sums) = (read(&weights), read(&sums));
    for step in 1..=steps {
        let factors = Vec::from_iter(
            (0..count).map(|_| [1.0 - rng.random_range(0..1u64 << 36) as f64 * pow2(-44); LANES]),
        );
        for (k, weight) in true_weights.iter_mut().enumerate() {
            true_sums[k % packs] += &*weight;
            *weight *= factors[k][2];
        }
        let strip = Strip {
            sums: &mut sums,
            packs,
            weights: &mut weights,
            factors: &factors,
            stride: len,
            settles: step == steps,
        };
        let scratch = &mut vec![[0.0; LANES]; 2 * len];
        dispatch!(context.backend, |simd| packed.weigh(
            simd,
            context.backend,
            strip,
            scratch
        ));
    }
    let unit = packed.rounding().total(1.0, 1.0).to_float();
    let within = |found: &[Quad], exact: Vec<Float>, operations: usize| {
        let mut errors = read(found)
            .into_iter()
            .zip(exact)
            .map(|(found, exact)| (found - exact).abs());
        errors.all(|error| error <= unit.clone() * operations as u32)
    };
    assert!(within(&weights, true_weights, steps));
    assert!(within(
        &sums,
        true_sums,
        Strip::MOST_LAYERS * steps * (steps + 1) / 2
    ));
}

#[test]
fn double_double_and_limbs_are_within_their_units() {
    on_each_backend(|context| {
        packed_operations_are_within_their_unit(context, DoubleDouble);
        for bits in [50.0, 90.0, 110.0, 520.0, 600.0, 1100.0] {
            packed_operations_are_within_their_unit(context, Limbs::with_bits(bits));
        }
        #[cfg(target_arch = "x86_64")]
        for digits in (3..14).chain([40]) {
            if let Some(limbs) =
                LongLimbs::with_bits(context.backend, 49.0 * f64::from(digits) - 8.0)
            {
                packed_operations_are_within_their_unit(context, limbs);
            }
        }
    });
}

#[cfg(target_arch = "x86_64")]
#[test]
fn long_limbs_are_exact_on_extreme_digits() {
    on_each_backend(|context| {
        for (digits, used) in [(3, 3), (7, 2), (12, 12), (13, 13), (30, 5), (1000, 1000)] {
            let Some(limbs) = LongLimbs::with_bits(context.backend, 49.0 * digits as f64 - 11.0)
            else {
                return;
            };
            assert_eq!(limbs.len(), digits);
            for signs in [[1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]] {
                // Every digit is as large as it may be, and all the products of a column have one sign.
                let number = |first: f64, used: usize| {
                    let digit = |i: usize| {
                        if i == 0 {
                            first * pow2(49)
                        } else {
                            f64::from(i < used) * 0.5 * pow2(49)
                        }
                    };
                    Vec::from_iter(
                        signs
                            .into_iter()
                            .flat_map(|sign| (0..digits).map(move |i| [sign * digit(i); LANES])),
                    )
                };
                let (a, b) = (number(0.25, digits), number(1.375, used));
                let mut product = vec![[0.0; LANES]; 2 * digits];
                dispatch!(context.backend, |simd| limbs.mul_add(
                    simd,
                    &mut product,
                    &a,
                    &b,
                    used
                ));
                let bits = 100 * digits as u32;
                let truth = limbs.get_lane(&a, 2).product(&limbs.get_lane(&b, 2), bits);
                let error = truth
                    .difference(&limbs.get_lane(&product, 2), bits)
                    .to_wide()
                    .above();
                assert!(error <= limbs.rounding().absolute, "{digits} {signs:?}");
            }
        }
    });
}

#[test]
fn double_double_pays_for_underflow() {
    on_each_backend(|context| {
        let tiny = [[0.7 * pow2(-530); LANES], [0.0; LANES]];
        let mut product = [[0.0; LANES]; 2];
        dispatch!(context.backend, |simd| DoubleDouble.mul_real(
            simd,
            &mut product,
            &tiny,
            &tiny,
            2
        ));
        let exact = True::new(tiny[0][0]).norm();
        let rounding = DoubleDouble.rounding();
        let allowed = rounding.absolute + rounding.relative * Mag::above(&exact);
        assert!((exact - DoubleDouble.decode(&product, 0)).abs() <= allowed.to_float());
    });
}

#[test]
fn the_polygon_is_above_every_term() {
    for pair in noise(200, true).chunks(2) {
        let f = Polynomial::from_complex(pair).unwrap();
        assert!(
            pair.iter()
                .all(|&c| True::new(c).abs().log2() <= f.polygon().peak(0.0))
        );
        let norm = Float::with_val(64, True::new(pair[0]).abs() + True::new(pair[1]).abs());
        assert!(f.norm_below().to_float() <= norm);
    }
}

#[test]
fn a_fused_multiply_add_rounds_once() {
    on_each_backend(|context| {
        for Complex64 { re: a, im: b } in noise(999, true) {
            // What a product loses, and a tie that only the last bits of the product break.
            for c in [-(a * b), pow2(53)] {
                let exact = (Float::with_val(200, a) * b + c).to_f64();
                let fused = dispatch!(context.backend, |simd| {
                    Vector::splat(simd, a)
                        .fused(Vector::splat(simd, b), Vector::splat(simd, c))
                        .lanes()[0]
                });
                assert!(fused == exact && a.mul_add(b, c) == exact);
            }
        }
    });
}

#[test]
fn two_vectors_of_two_lanes_compute_as_one_of_four() {
    #[inline(always)]
    fn results<S: Simd>(simd: S, [a, b, c]: [Quad; 3]) -> (Vec<Quad>, [f64; 2]) {
        let [a, b, c] = [a, b, c].map(|lanes| Vector::new(simd, lanes));
        let all = [
            a + b,
            a - b,
            a * b,
            a / b,
            -a,
            a.abs().sqrt(),
            a.fused(b, c),
            a.max(b),
            a.min(b),
            a.if_below(b, c, a),
            a.abs().exponent(),
        ];
        assert!(
            (a.neg_mul_add(b, c) + a.mul_add(b, -c)).abs().sum() < 1e-14
                && (a.sum() - a.lanes().iter().sum::<f64>()).abs() < 1e-14
        );
        (all.map(Vector::lanes).to_vec(), [a.least(), a.greatest()])
    }
    let mut rng = StdRng::seed_from_u64(4);
    for _ in 0..100 {
        let operands = [(); 3].map(|()| [(); LANES].map(|()| rng.random_range(-1.0..1.0)));
        assert_eq!(
            results(tokens::Paired(pulp::Scalar128b), operands),
            results(pulp::Scalar256b, operands)
        );
    }
}

#[test]
fn an_extended_point_is_exactly_what_mpfr_makes_of_it() {
    let mut rng = StdRng::seed_from_u64(5);
    let mut near = |z: Complex64| {
        let offset = Complex64::new(rng.random_range(-1.0..1.0), rng.random_range(-1.0..1.0))
            * pow2(rng.random_range(-70..-48));
        let point = Point::difference(z, offset).unwrap();
        let lost = True::of(&point.to_big())
            .plus(&True::new(offset))
            .distance(&True::new(z));
        assert!(lost <= True::new(z).abs() >> Point::EXTENDED_BITS as u32);
        point
    };
    crate::host::guarded(|| {
        // At a power of two, the last place changes.
        for z in [
            Complex64::new(1.0, -0.5),
            Complex64::new(-0.7, 0.0),
            Complex64::new(1e-17, 3.3),
        ]
        .repeat(500)
        {
            let (a, b) = (near(z), near(z).conj().conj());
            let [big_a, big_b] = [&a, &b].map(|point| Point::from(point.to_big().into_owned()));
            assert_eq!(a.compare(&b), big_a.compare(&big_b));
            assert_eq!(
                a.transposed().compare(&b.transposed()),
                big_a.transposed().compare(&big_b.transposed())
            );
            let exact = True::of(&a.to_big()).plus(&True::of(&b.to_big()).times(&True::new(-1.0)));
            assert!(exact.distance(&True::wide(a.minus(&b))) <= exact.abs() >> 30u32);
            assert!(
                (a.real_gap(&b).to_float() - exact.0.clone().abs()).abs()
                    <= exact.0.abs() * (3.0 * U)
            );
            let (center, radius) = a.ball_in_doubles(Mag::ZERO, "it").unwrap();
            assert!(True::new(center).distance(&True::of(&a.to_big())) <= radius);
        }
    });
}
