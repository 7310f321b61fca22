//! Awkward families at random degrees, precisions and thread counts. `make soak` runs many more.

use crate::families::*;
use crate::judge::*;
use crate::patience::solve;
use crate::shapes::*;
use hcroots::{Complex64, Options, Polynomial};
use rand::prelude::*;

fn one(seed: u64) {
    let rng = &mut seeded(seed);
    let mut options = Options::with_bits(
        *[0, 10, 40, 40, 40, 44, 53, 64, 100, 333]
            .choose(rng)
            .unwrap(),
    );
    (options.threads, options.simd) = (rng.random_range(1..=4), rng.random_ratio(7, 8));
    if rng.random_ratio(1, 4) {
        options.instructions = hcroots::Instructions::Avx2;
    }
    if rng.random_ratio(1, 4) {
        let ((region, side), known) = with_roots_at_the_border(rng);
        options.region = region;
        return assert_places(
            &solve(&with_roots(&known), &options).unwrap(),
            &known,
            &side,
        );
    }
    if rng.random_ratio(1, 100) {
        let f = structured(rng.random_range(260..1500), rng.random_range(0..8), rng);
        return assert_promise(&solve(&f, &options).unwrap(), options.bits, 8);
    }
    if rng.random_ratio(1, 20) {
        return crate::bars::one_family(rng);
    }
    match rng.random_range(0..400) {
        0..20 => return crate::batches::one_batch(rng, options),
        20..30 => return crate::callbacks::one_callback(rng, &options),
        30..33 => return crate::regions::on_the_axis(rng, options),
        33 if rng.random_ratio(1, 4) => return crate::regions::on_an_arc(rng, options),
        34..42 => {
            crate::nests::one_nest(rng, &options);
            return;
        }
        42..54 => return crate::crossings::one_product(rng, options),
        54 => return crate::shares::one_division(rng, &options),
        55..70 => return crate::recurrences::one_recurrence(rng, &options),
        70..73 => return crate::recurrences::one_rule(rng, options),
        _ => {}
    }
    if rng.random_ratio(1, 12) {
        return assert_promise(
            &solve(&crate::forms::any_form(rng), &options).unwrap(),
            options.bits,
            6,
        );
    }
    let degree = if rng.random_ratio(1, 100) {
        rng.random_range(200..2000)
    } else {
        rng.random_range(1..32)
    };
    let family = rng.random_range(0..11);
    let mut known = Vec::new();
    let f = match family {
        0 => gaussian(degree, rng.random(), seed),
        1 => real(degree, |j| {
            if j == degree {
                1.0
            } else {
                rng.random_range(-1..=1).into()
            }
        }),
        2 => real(degree, |j| {
            if j == 0 || j == degree || rng.random_ratio(3, degree as u32 + 3) {
                normal(rng)
            } else {
                0.0
            }
        }),
        3 => {
            let span = *[3, 30, 300, 1020].choose(rng).unwrap();
            let draw = |_| {
                Complex64::new(normal(rng), normal(rng))
                    * 2f64.powi(rng.random_range(-span..span))
                    * 0.1
            };
            Polynomial::from_complex(&(0..=degree).map(draw).collect::<Vec<_>>()).unwrap()
        }
        4 => [weyl, kostlan].choose(rng).unwrap()(degree, seed),
        5 => {
            let k = rng.random_range(2..5);
            let a = 10f64.powi(rng.random_range(1..9));
            expression(&format!(
                "x^{} + {}({a} x - 1)^{k}",
                degree.min(40) + k,
                ["2", "-2", "i"].choose(rng).unwrap()
            ))
        }
        6 => {
            // The nearest doubles to a polynomial with a multiple root.
            let power = expression(&format!(
                "(x - {}/7)^{}",
                rng.random_range(1..20),
                degree.min(24)
            ));
            real(power.degree(), |j| power.coefficient(j).re.to_f64())
        }
        7 => {
            let real = rng.random();
            known = nested_roots(rng, degree.min(14), real);
            with_roots(&known)
        }
        _ => {
            let (groups, real) = (rng.random_range(1..7), rng.random());
            known = awkward_roots(rng, groups, real);
            with_roots(&known)
        }
    };
    let roots = solve(&f, &options).unwrap();
    if known.is_empty() {
        assert_promise(
            &roots,
            options.bits,
            if degree < 200 { usize::MAX } else { 8 },
        );
    } else {
        assert_shape(&f, &claims(&roots), options.bits);
        assert_holds_known(&claims(&roots), &known);
    }
}

#[test]
fn soak() {
    let setting = |name: &str, default: u64| {
        std::env::var(name).map_or(default, |value| value.parse().unwrap())
    };
    let first = setting("SOAK_SEED", 0);
    let count = setting("SOAK_COUNT", 1000);
    let failed: Vec<u64> = (first..first + count)
        .filter(|&seed| std::panic::catch_unwind(|| one(seed)).is_err())
        .collect();
    assert!(failed.is_empty(), "failed seeds: {failed:?}");
    println!("{count} polynomials from seed {first}: no fault");
}
