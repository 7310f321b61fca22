//! Batches, judged as single solves are.

use crate::families::*;
use crate::judge::*;
use crate::patience::solve;
use crate::shapes;
use hcroots::rug::Rational;
use hcroots::{BatchOutput, Complex64, Options, Polynomial, solve_batch};
use rand::prelude::*;

fn exact(z: Complex64) -> Exact {
    Exact(
        Rational::from_f64(z.re).unwrap(),
        Rational::from_f64(z.im).unwrap(),
    )
}

fn draw(degree: usize, kind: usize, rng: &mut StdRng) -> Vec<Complex64> {
    let mut from_roots = |root: fn(&mut StdRng) -> f64| {
        (0..degree).fold(vec![1.0], |f, _| convolved(&f, &[-root(rng), 1.0]))
    };
    let real = match kind {
        0 => from_roots(|rng| rng.random()),
        1 => from_roots(|rng| f64::from(rng.random_range(-8..=8)) / 4.0),
        2 => from_roots(|rng| normal(rng) * 10f64.powi(rng.random_range(-9..9))),
        3 => (0..=degree)
            .map(|j| {
                if j == 1 {
                    1.0
                } else {
                    rng.random_range(-1..=1).into()
                }
            })
            .collect(),
        4 => (0..=degree)
            .map(|_| normal(rng) * 2f64.powi(rng.random_range(-450..450)))
            .collect(),
        5 => {
            return (0..=degree)
                .map(|_| Complex64::new(normal(rng), normal(rng)))
                .collect();
        }
        6 => {
            // Multiple roots, real or not, and now and then a constant term that just parts them.
            let times = |f: Vec<Complex64>, _| {
                let root = Complex64::new(
                    rng.random_range(-1..=1).into(),
                    f64::from(rng.random_ratio(1, 4)),
                );
                let at = |j: usize| f.get(j).copied().unwrap_or_default();
                Vec::from_iter((0..=f.len()).map(|j| at(j.wrapping_sub(1)) - root * at(j)))
            };
            let mut f = (0..degree).fold(vec![Complex64::from(3.0)], times);
            f[0] += [0.0, 0.0, 1e-15, -1e-15].choose(rng).unwrap();
            return f;
        }
        _ => (0..=degree).map(|_| normal(rng)).collect(),
    };
    real.into_iter().map(Complex64::from).collect()
}

/// Each slot must hold the root of the same place in a far finer solve, which the judge checks in turn.
pub fn one_batch(rng: &mut StdRng, mut options: Options) {
    let degree = if rng.random_ratio(1, 10) {
        rng.random_range(9..26)
    } else {
        rng.random_range(1..9)
    };
    let (count, kind) = (rng.random_range(1..10), rng.random_range(0..8));
    let all = Vec::from_iter((0..count).flat_map(|_| {
        draw(
            degree,
            if rng.random_ratio(1, 8) {
                rng.random_range(0..8)
            } else {
                kind
            },
            rng,
        )
    }));
    match rng.random_range(0..6) {
        0 | 1 => options.region = shapes::interval((-1, 3).into(), 1.into()).0,
        2 => options.region = shapes::real_axis().0,
        3 if rng.random_ratio(1, 4) => options.region = shapes::half_plane(1, 1, 0.into()).0,
        _ => {}
    }
    let mut centers = vec![Complex64::ONE; count * degree];
    let mut radii = vec![1.0; count * degree];
    let mut degrees = vec![0; count];
    solve_batch(
        &all,
        degree + 1,
        &options,
        BatchOutput {
            centers: &mut centers,
            radii: &mut radii,
            degrees: &mut degrees,
        },
    )
    .unwrap();
    let goal = 2f64.powi(-(options.bits.min(52) as i32));
    options.bits += 200;
    for (k, coefficients) in all.chunks(degree + 1).enumerate() {
        let f = Polynomial::from_complex(coefficients).unwrap();
        let fine = claims(&solve(&f, &options).unwrap());
        let (own, spare) = centers[k * degree..][..degree].split_at(degrees[k]);
        assert_holds_roots(&f, fine.iter().filter(|claim| claim.count == 1).take(2));
        assert_eq!(
            own.len(),
            fine.iter().map(|claim| claim.count).sum::<usize>(),
            "{coefficients:?}"
        );
        assert!(spare.iter().all(|&z| z == Complex64::ZERO) && own.is_sorted_by_key(|z| z.re));
        let holds = |slot: usize, claim: &Claim| {
            let radius = Rational::from_f64(radii[k * degree + slot]).unwrap() + &claim.radius;
            exact(own[slot]).minus(&claim.center).norm() <= radius.square()
        };
        for claim in &fine {
            assert!(
                (0..own.len()).filter(|&slot| holds(slot, claim)).count() >= claim.count,
                "{coefficients:?}"
            );
        }
        for (slot, z) in own.iter().enumerate() {
            assert!(
                radii[k * degree + slot] <= goal * z.norm() + 1e-320,
                "{coefficients:?}"
            );
            let is_real = fine
                .iter()
                .any(|claim| holds(slot, claim) && claim.center.1 == 0);
            assert!(
                !f.is_real()
                    || is_real == (z.im == 0.0)
                        && (own.contains(&z.conj()) || own.len() < f.degree()),
                "{coefficients:?}"
            );
        }
    }
}

#[test]
fn every_slot_of_a_batch_holds_its_root() {
    for seed in 0..400 {
        let mut options = Options::with_bits([40, 0, 50, 60][seed as usize % 4]);
        options.simd = seed % 5 > 0;
        one_batch(&mut seeded(seed), options);
    }
}

#[test]
fn invalid_rows_leave_the_others_as_they_would_be() {
    use hcroots::ErrorKind::{NotFinite, Overflow, ZeroPolynomial};
    for (len, threads) in [(4, 1), (4, 2), (30, 2)] {
        let (count, mut rng) = (if len == 4 { 20_000 } else { 300 }, seeded(len as u64));
        let mut rows = Vec::from_iter((0..count * len).map(|_| normal(&mut rng)));
        // This valid row leaves a slot unused.
        rows[len - 1] = 0.0;
        let mut options = Options::default();
        options.threads = threads;
        let solved = |rows: &[f64]| {
            let slots = count * (len - 1);
            let (mut centers, mut radii, mut degrees) = (
                vec![Complex64::ZERO; slots],
                vec![0.0; slots],
                vec![9; count],
            );
            let output = BatchOutput {
                centers: &mut centers,
                radii: &mut radii,
                degrees: &mut degrees,
            };
            let invalid = hcroots::solve_batch_with_statuses(rows, len, &options, output).unwrap();
            (invalid, centers, radii, degrees)
        };
        let (none, centers, _, degrees) = solved(&rows);
        assert!(none.is_empty() && degrees[0] == len - 2);
        let bad = [
            (1, ZeroPolynomial),
            (count / 2, NotFinite),
            (count - 1, Overflow),
        ];
        rows[len..2 * len].fill(0.0);
        rows[count / 2 * len + 1] = f64::NAN;
        rows[count * len - 2..].copy_from_slice(&[1e300, 1e-300]);
        let (invalid, own_centers, radii, own_degrees) = solved(&rows);
        assert_eq!(invalid, bad);
        for (slot, (center, radius)) in own_centers.iter().zip(&radii).enumerate() {
            let row = slot / (len - 1);
            let filled = if bad.iter().any(|bad| bad.0 == row) {
                0
            } else {
                degrees[row]
            };
            assert_eq!(own_degrees[row], filled);
            match slot % (len - 1) < filled {
                true => assert!(
                    (center - centers[slot]).norm() <= 1e-11 * center.norm() && radius.is_finite()
                ),
                false => assert!(center.re.is_nan() && center.im.is_nan() && radius.is_nan()),
            }
        }
    }
}
