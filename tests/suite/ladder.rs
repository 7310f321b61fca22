//! Polynomials of high degree that doubles cannot settle.

use crate::families::*;
use crate::judge::*;
use crate::patience::solve;
use hcroots::Options;

#[test]
fn filters_windows_pulses_and_clusters_across_the_switches() {
    for (degree, kind) in [250, 262, 700, 4000]
        .into_iter()
        .flat_map(|degree| (0..8).map(move |kind| (degree, kind)))
    {
        let f = structured(degree, kind, &mut seeded((degree + kind) as u64));
        assert_promise(
            &solve(&f, &Options::default()).unwrap(),
            40,
            20_000 / degree,
        );
    }
}

#[test]
fn the_rungs_give_the_same_bits_on_any_number_of_threads() {
    for kind in [0, 6, 7] {
        let f = structured(3000, kind, &mut seeded(1));
        let [one, many] = [1, 5].map(|threads| {
            let mut options = Options::default();
            options.threads = threads;
            Vec::from_iter(
                solve(&f, &options)
                    .unwrap()
                    .disks()
                    .iter()
                    .map(|disk| (Exact::of(&disk.center()), disk.radius())),
            )
        });
        assert!(one == many, "kind {kind}");
    }
}

#[test]
fn multiplicities_at_high_degree() {
    let rng = &mut seeded(2);
    let [a, b, c] = [700, 1500, 300].map(|degree| integer_noise(degree, rng));
    for (text, counts) in [
        (format!("{a} {b}^2 {c}^3"), [700, 1500, 300]),
        (format!("{b} ({a} + i)^2 (3x - 2)^3"), [1500, 700, 1]),
    ] {
        let roots = solve(&expression(&text), &Options::default()).unwrap();
        assert_eq!(
            [1, 2, 3].map(|count| claims(&roots)
                .iter()
                .filter(|claim| claim.count == count)
                .count()),
            counts
        );
        assert_promise(&roots, 40, 3);
    }
}

#[test]
fn ill_conditioned_roots_of_every_size_in_conjugate_pairs() {
    let factors: String = (1..=60)
        .map(|k| format!("((x - {k})^2 + 1) (x - 1e{})", 9 * (k - 30) - 1))
        .collect();
    assert_promise(
        &solve(&expression(&factors), &Options::default()).unwrap(),
        40,
        usize::MAX,
    );
}
