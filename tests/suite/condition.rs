//! Condition numbers, and Theorem 4.

use crate::families::*;
use crate::judge::*;
use crate::patience::solve;
use hcroots::rug::{Integer, Rational};
use hcroots::{Complex64, Condition, LowerBound, Options, Polynomial, condition};

/// By Faddeev and LeVerrier, exactly, for Gaussian entries rounded to multiples of 2^-20.
fn characteristic(n: usize, seed: u64) -> Polynomial {
    let rng = &mut seeded(seed);
    let a: Vec<Vec<i64>> = (0..n)
        .map(|_| (0..n).map(|_| (normal(rng) * 1048576.0) as i64).collect())
        .collect();
    let mut m = vec![vec![Integer::new(); n]; n];
    let mut coefficients = vec![Integer::from(1)];
    for k in 1..=n {
        (0..n).for_each(|i| m[i][i] += &coefficients[k - 1]);
        m = a
            .iter()
            .map(|row| {
                (0..n)
                    .map(|j| row.iter().zip(&m).map(|(&x, m)| m[j].clone() * x).sum())
                    .collect()
            })
            .collect();
        coefficients.push(-(0..n).map(|i| &m[i][i]).sum::<Integer>() / k as u32);
    }
    Polynomial::from_numbers(
        coefficients
            .into_iter()
            .zip(0..n as u32 + 1)
            .map(|(c, k)| (Rational::from(c) >> (20 * k)).into())
            .rev()
            .collect(),
    )
    .unwrap()
}

#[test]
fn the_numbers_match_their_definitions() {
    for f in [
        with_roots(&wilkinson_roots(25)),
        gaussian(300, true, 1),
        expression("(x - 1)(x - 1 - 1e-30)(x + 2)^2"),
    ] {
        let roots = solve(&f, &Options::with_bits(0)).unwrap();
        let exact = Rounded::new(&f, 600);
        let fine = roots.refine(&Options::with_bits(300)).unwrap();
        let slope = exact.derivative();
        let norm_2 = exact
            .coefficients
            .iter()
            .map(|c| c.abs().to_f64().powi(2))
            .sum::<f64>()
            .sqrt();
        for (disk, found) in fine
            .disks()
            .iter()
            .zip(condition(&roots, &Options::default()).unwrap())
        {
            let z = Near::of(600, &disk.center());
            let modulus = z.abs().to_f64();
            let slope = if disk.count() > 1 {
                0.0
            } else {
                slope.at(&z).0.abs().to_f64()
            };
            let absolute_1 = modulus.max(1.0).powi(f.degree() as i32) / slope;
            let absolute_2 = (0..=f.degree())
                .map(|k| modulus.powi(k as i32))
                .fold(0.0, f64::hypot)
                / slope;
            let expected = [
                absolute_1,
                absolute_2,
                absolute_1 * exact.norm().to_f64() / modulus,
                absolute_2 * norm_2 / modulus,
            ];
            for (found, expected) in [
                found.absolute_1,
                found.absolute_2,
                found.relative_1,
                found.relative_2,
            ]
            .into_iter()
            .zip(expected.map(f64::log2))
            {
                assert!(
                    found == expected || (found - expected).abs() < 0.003,
                    "{found} for {expected}"
                );
            }
        }
    }
}

/// Run with `--nocapture` for the table in docs/evaluation.md.
#[test]
fn the_lower_bounds_never_exceed_the_condition_number() {
    for degree in [10, 20, 40, 80] {
        let families = [
            ("Wilkinson", with_roots(&wilkinson_roots(degree as i32))),
            ("Chebyshev", chebyshev(degree)),
            ("Gaussian matrix", characteristic(degree, 1)),
            ("Gaussian coefficients", gaussian(degree, false, 1)),
        ];
        for (name, f) in families {
            let roots = solve(&f, &Options::default()).unwrap();
            let worst =
                Condition::worst(&condition(&roots, &Options::default()).unwrap()).relative_1;
            let bound = LowerBound::of_roots(&roots);
            println!(
                "| {name} | {degree} | {worst:.1} | {} | {:.1} | {} | {:.1} |",
                bound.crowd, bound.log2_bound, bound.far_roots, bound.log2_far_bound
            );
            assert!(
                bound.log2_bound <= worst && bound.log2_far_bound <= worst,
                "{name} {degree}"
            );
        }
    }
}

#[test]
fn the_crowded_disk_explains_the_bound() {
    let roots: Vec<Complex64> = (1..=200).map(|k| f64::from(k).into()).collect();
    let bound = LowerBound::of_points(&roots).unwrap();
    let (center, radius) = bound.cell.as_ref().unwrap().to_doubles();
    assert!(bound.inverted);
    assert_eq!((bound.crowd, bound.far_roots), (199, 198));
    assert_eq!(
        roots
            .iter()
            .filter(|z| (z.inv() - center).norm() <= radius)
            .count(),
        199
    );
    let expected = 5.0 * 199.0 / 11.0 - (4.0 * std::f64::consts::E * 200.0 * 199f64.sqrt()).log2();
    assert!((bound.log2_bound - expected).abs() < 1e-9);
}
