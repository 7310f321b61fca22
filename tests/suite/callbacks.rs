//! Polynomials by callback, with roots that are known.

use crate::families::*;
use crate::judge::*;
use crate::patience::solve;
use hcroots::rug::Float;
use hcroots::{BigComplex, Callback, Complex64, ErrorKind, Options, Polynomial};
use rand::prelude::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The product over these roots. Its values are as far off as its bounds allow.
fn product(roots: &[Complex64], is_precise: bool) -> Callback {
    let mut callback = Callback::new(roots.len(), 1.into());
    let roots = Arc::<[Complex64]>::from(roots);
    let at = move |z: &BigComplex, bits: u32| {
        let z = Near::of(bits + 64, z);
        let fine = bits + 64;
        let value = roots.iter().fold(Near::new(fine, 1.0, 0.0), |value, root| {
            value.times(&Near::new(fine, -root.re, -root.im).plus(&z))
        });
        let error = value.abs() >> bits;
        let off = Near(Float::with_val(fine, &error * 0.7), Float::new(fine));
        (value.plus(&off), error)
    };
    let rough = at.clone();
    callback.in_doubles = Some(Arc::new(move |z| {
        let (Near(re, im), error) = rough(&z.into(), 46);
        let exponent = error.get_exp().unwrap_or(0);
        Ok((
            Complex64::new((re >> exponent).to_f64(), (im >> exponent).to_f64()),
            (error >> exponent).to_f64(),
            exponent.into(),
        ))
    }));
    if is_precise {
        callback.in_mpfr = Some(Arc::new(move |z, bits| {
            Ok(at(z, bits)).map(|(Near(re, im), error)| (BigComplex { re, im }, error))
        }));
    }
    callback
}

/// Gives the callback of those roots a derivative, which is `factor` times the true one.
fn with_derivative(mut callback: Callback, roots: &[Complex64], factor: f64) -> Callback {
    let roots = Arc::<[Complex64]>::from(roots);
    let at = move |z: &BigComplex, bits: u32| {
        let fine = 3 * bits + 500;
        let mut value = Near::new(fine, factor, 0.0);
        let mut derivative = Near::new(fine, 0.0, 0.0);
        for root in roots.iter() {
            let difference = Near::new(fine, -root.re, -root.im).plus(&Near::of(fine, z));
            derivative = derivative.times(&difference).plus(&value);
            value = value.times(&difference);
        }
        let error = derivative.abs() >> bits;
        (
            BigComplex {
                re: derivative.0,
                im: derivative.1,
            },
            error,
        )
    };
    let rough = at.clone();
    callback.derivative_in_doubles = Some(Arc::new(move |z| {
        let (BigComplex { re, im }, error) = rough(&z.into(), 46);
        let exponent = error.get_exp().unwrap_or(0);
        Ok((
            Complex64::new((re >> exponent).to_f64(), (im >> exponent).to_f64()),
            (error >> exponent).to_f64(),
            exponent.into(),
        ))
    }));
    if callback.in_mpfr.is_some() {
        callback.derivative_in_mpfr = Some(Arc::new(move |z, bits| Ok(at(z, bits))));
    }
    callback
}

fn known(roots: &[Complex64]) -> Vec<Exact> {
    roots.iter().map(|&z| Exact::of(&z.into())).collect()
}

pub fn one_callback(rng: &mut StdRng, options: &Options) {
    let is_real = rng.random();
    let is_precise = options.bits > 44 || rng.random();
    let scale = 10f64.powi(rng.random_range(-15..15) * if rng.random_ratio(1, 4) { 10 } else { 1 });
    let mut roots = Vec::from_iter(rng.random_ratio(1, 5).then_some(Complex64::ZERO));
    for _ in 0..rng.random_range(1..12) {
        let z = Complex64::new(normal(rng), if rng.random() { normal(rng) } else { 0.0 }) * scale;
        let close = (is_precise && rng.random_ratio(1, 6)).then_some(z * (1.0 + 1e-13));
        roots.extend(
            [z].into_iter()
                .chain(close)
                .flat_map(|z| [Some(z), (is_real && z.im != 0.0).then(|| z.conj())])
                .flatten(),
        );
    }
    let mut callback = product(&roots, is_precise);
    if rng.random() {
        callback = with_derivative(callback, &roots, 1.0);
    }
    (callback.is_real, callback.is_thread_safe) = (is_real, rng.random());
    callback.starts = [
        Vec::new(),
        roots.clone(),
        vec![Complex64::ZERO; roots.len()],
    ]
    .choose(rng)
    .unwrap()
    .clone();
    let found = claims(&solve(&Polynomial::from_callback(callback).unwrap(), options).unwrap());
    assert_holds_known(&found, &known(&roots));
    assert_eq!(found.len(), roots.len());
    assert!(
        found.iter().all(|claim| claim.radius.clone().square() << (2 * options.bits) <= claim.center.norm())
    );
}

#[test]
fn a_callback_gets_a_disk_for_each_root() {
    (0..120).for_each(|seed| {
        one_callback(
            &mut seeded(seed),
            &Options::with_bits([40, 0, 300][seed as usize % 3]),
        )
    });
}

#[test]
fn a_callback_stays_on_the_calling_thread_and_may_solve() {
    let roots = Vec::from_iter((1..=300).map(|k| Complex64::from(f64::from(k).cos())));
    let mut callback = product(&roots, false);
    let caller = std::thread::current().id();
    let inner = callback.in_doubles.take().unwrap();
    callback.in_doubles = Some(Arc::new(move |z| {
        assert!(
            std::thread::current().id() == caller
                && solve(&gaussian(2, false, 1), &Options::default()).is_ok()
        );
        inner(z)
    }));
    assert_holds_known(
        &claims(
            &solve(
                &Polynomial::from_callback(callback).unwrap(),
                &Options::default(),
            )
            .unwrap(),
        ),
        &known(&roots),
    );
}

#[test]
fn a_callback_that_cannot_finish_leaves_what_was_proved() {
    let stop = |callback: Callback, bits: u32, words: &str| {
        let mut error = solve(
            &Polynomial::from_callback(callback).unwrap(),
            &Options::with_bits(bits),
        )
        .unwrap_err();
        assert!(
            error.kind() == ErrorKind::Callback && error.to_string().contains(words),
            "{error}"
        );
        claims(&error.take_proved().unwrap())
    };
    let roots = [1.0, 2.0, 3.0, 3.0].map(Complex64::from);
    let mut loose = product(&roots[..3], false);
    let inner = loose.in_doubles.take().unwrap();
    loose.in_doubles = Some(Arc::new(move |z| {
        inner(z).map(|(value, error, exponent)| {
            (value, error + 2f64.powi(-30 - exponent as i32), exponent)
        })
    }));
    let proved = stop(loose, 40, "too loose");
    assert!(proved.len() == 3 && (1..=3).all(|k| proved[k - 1].contains(&Exact::new(k, 0))));
    let proved = stop(product(&roots.map(|z| z / 7.0), true), 40, "multiple");
    assert!(proved.len() == 2 && proved[1].contains(&known(&[roots[1] / 7.0])[0]));
    for (answer, words) in [
        (Ok((f64::NAN.into(), 0.0, 0)), "NaN"),
        (Ok((1.0.into(), -1.0, 0)), "negative"),
        (Err("no luck".to_string()), "no luck"),
    ] {
        let mut callback = product(&roots[..3], false);
        let calls = AtomicUsize::new(0);
        let inner = callback.in_doubles.take().unwrap();
        callback.in_doubles = Some(Arc::new(move |z| {
            if calls.fetch_add(1, Relaxed) < 9 {
                inner(z)
            } else {
                answer.clone()
            }
        }));
        assert!(stop(callback, 40, words).is_empty());
    }
    let f = Polynomial::from_callback(product(&roots, false)).unwrap();
    assert!(
        hcroots::evaluate(&f, &[Complex64::ONE], 30, &Options::default())
            .unwrap_err()
            .to_string()
            .contains("no coefficients")
    );
}

#[test]
fn values_that_contradict_what_was_said_stop_the_solve_with_no_disks() {
    let rng = &mut seeded(7);
    for (degree, is_precise) in [1, 2, 3, 8, 40]
        .into_iter()
        .flat_map(|degree| [(degree, false), (degree, true)])
    {
        let roots = Vec::from_iter((0..degree).map(|_| Complex64::new(normal(rng), normal(rng))));
        let refused = |change: &dyn Fn(&mut Callback), words: &str| {
            let mut callback = product(&roots, is_precise);
            change(&mut callback);
            let mut error = solve(
                &Polynomial::from_callback(callback).unwrap(),
                &Options::default(),
            )
            .unwrap_err();
            assert!(
                error.kind() == ErrorKind::Callback && error.to_string().contains(words),
                "{degree} {is_precise}: {error}"
            );
            assert!(error.take_proved().unwrap().disks().is_empty());
        };
        for leading in ["1e6", "1e-6", "-1", "1.001", "1e300", "0.6+0.8i"] {
            let leading = hcroots::formats::parse_complex(leading, &Default::default()).unwrap();
            refused(
                &|callback| callback.leading = leading.clone(),
                "leading coefficient is about 1.00",
            );
        }
        refused(&|callback| callback.degree -= 1, "degree is higher");
        refused(&|callback| callback.degree += 1, "degree is below");
        refused(&|callback| callback.degree += 5, "degree is below");
        refused(&|callback| callback.is_real = true, "marked as real");
    }
}

#[test]
fn a_mistake_that_only_many_bits_or_a_far_point_can_show_is_found() {
    let stop = |callback: Callback, bits: u32| {
        let mut error = solve(
            &Polynomial::from_callback(callback).unwrap(),
            &Options::with_bits(bits),
        )
        .unwrap_err();
        assert!(error.take_proved().unwrap().disks().is_empty());
        error.to_string()
    };
    let mut nearly_real = product(&[Complex64::new(1.0, 1e-90), 2.0.into()], true);
    nearly_real.is_real = true;
    assert!(stop(nearly_real, 1000).contains("marked as real"));
    // Near its other roots, this is hardly different from a quadratic.
    let mut cubic = product(&[1.0, 2.0, -1e12].map(Complex64::from), false);
    (cubic.degree, cubic.leading) = (2, hcroots::Number::from_f64(1e12).unwrap().into());
    assert!(stop(cubic, 40).contains("degree is higher"));
}

#[test]
fn a_multiple_root_at_zero_gets_no_disk_of_a_simple_one() {
    let f =
        Polynomial::from_callback(product(&[0.0, 0.0, 1.0].map(Complex64::from), true)).unwrap();
    let mut error = solve(&f, &Options::default()).unwrap_err();
    // The points close in on 0 until they pass the least exponent of MPFR on Windows, which leaves no disks.
    let Some(proved) = error.take_proved().as_ref().map(claims) else {
        return assert!(
            cfg!(windows) && error.kind() == ErrorKind::Overflow,
            "{error}"
        );
    };
    assert!(
        proved
            .iter()
            .all(|claim| claim.count == 2 || !claim.contains(&Exact::new(0, 0)))
    );
}

#[test]
fn a_wrong_derivative_is_noticed() {
    let roots = [1.0, -2.0, 3.5, 0.0].map(Complex64::from);
    for (factor, is_precise) in [(2.0, false), (-1.0, true), (1.001, true), (0.0, false)] {
        let f =
            Polynomial::from_callback(with_derivative(product(&roots, is_precise), &roots, factor))
                .unwrap();
        let mut error = solve(&f, &Options::default()).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Callback && error.to_string().contains("derivative"),
            "{factor}: {error}"
        );
        assert_eq!(error.take_proved().unwrap().count(), 0);
    }
}

#[test]
fn a_callback_of_high_degree_is_solved_with_or_without_its_derivative() {
    const DEGREE: u32 = 2000;
    // `z^n`, as a double and a power of two, rounded once.
    let power = |z: Complex64, n: u32| {
        let bits = f64::from(n) * z.norm().log2();
        let Near(re, im) = Near::of(80, &z.into()).pow(n as usize);
        let exponent = bits.max(0.0) as i32;
        (
            Complex64::new((re >> exponent).to_f64(), (im >> exponent).to_f64()),
            exponent,
        )
    };
    let mut callback = Callback::new(DEGREE as usize, 1.into());
    callback.in_doubles = Some(Arc::new(move |z| {
        let (value, exponent) = power(z, DEGREE);
        Ok((value - 0.5f64.powi(exponent), 1e-14, exponent.into()))
    }));
    for has_derivative in [false, true] {
        if has_derivative {
            callback.derivative_in_doubles = Some(Arc::new(move |z| {
                let (value, exponent) = power(z, DEGREE - 1);
                Ok((value * f64::from(DEGREE), 1e-11, exponent.into()))
            }));
        }
        let roots = solve(
            &Polynomial::from_callback(callback.clone()).unwrap(),
            &Options::default(),
        )
        .unwrap();
        assert_eq!(roots.disks().len(), DEGREE as usize);
        assert_holds_roots(&expression("x^2000 - 1"), claims(&roots).iter().step_by(97));
    }
}

#[test]
fn roots_at_scales_that_balance_each_other_are_found() {
    let roots = [1e-200, 1e-100, 1.0, 1e100, 1e200].map(Complex64::from);
    for is_precise in [false, true] {
        let f = Polynomial::from_callback(product(&roots, is_precise)).unwrap();
        let found = solve(&f, &Options::with_bits(30))
            .unwrap()
            .to_doubles()
            .unwrap();
        assert_eq!(found.len(), roots.len());
        for ((center, radius), root) in found.into_iter().zip(roots) {
            assert!((center - root).norm() <= radius);
        }
    }
}

#[test]
fn roots_may_be_at_scales_that_are_far_apart() {
    let with_integers =
        |other: f64| Vec::from_iter((1..=60).map(f64::from).chain([other]).map(Complex64::from));
    let ring = |radius: f64| {
        (0..30).map(move |k| Complex64::from_polar(radius, 0.2094 * (f64::from(k) + 0.3)))
    };
    let rings = Vec::from_iter([1e-30, 1.0, 1e30].into_iter().flat_map(ring));
    let decades = Vec::from_iter((-28..=28).map(|k| Complex64::from(10f64.powi(10 * k))));
    let pair =
        |level: i32| [1.0, -1.0].map(|sign| Complex64::new(1.0, sign * 1e-20f64.powi(level)));
    let nest = Vec::from_iter((1..=7).flat_map(pair));
    for (roots, is_precise) in [
        (with_integers(1e150), false),
        (with_integers(1e-250), false),
        (rings, false),
        (decades, false),
        (nest, true),
    ] {
        let f = Polynomial::from_callback(product(&roots, is_precise)).unwrap();
        let found = claims(&solve(&f, &Options::with_bits(20)).unwrap());
        assert_eq!(found.len(), roots.len());
        assert_holds_known(&found, &known(&roots));
    }
}

#[test]
fn a_root_that_is_hit_exactly_is_printed_exactly() {
    let mut callback = Callback::new(1, 1.into());
    callback.in_doubles = Some(Arc::new(|z| Ok((z - 0.375, 2e-15 * (z - 0.375).norm(), 0))));
    callback.is_real = true;
    let roots = solve(
        &Polynomial::from_callback(callback).unwrap(),
        &Options::with_bits(200),
    )
    .unwrap();
    let ball = hcroots::formats::DecimalBall::of_disk(&roots.disks()[0]);
    assert_eq!(
        [ball.re, ball.im, ball.radius].map(|part| part.to_string()),
        ["0.375", "0", "0"]
    );
}
