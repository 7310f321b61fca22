//! Roots in part of the plane.

use crate::families::*;
use crate::judge::*;
use crate::patience::solve;
use crate::shapes::*;
use hcroots::rug::Rational;
use hcroots::{Number, Options, Polynomial, Region, Roots};
use rand::prelude::*;

fn within(f: &Polynomial, region: &Region) -> Roots {
    let mut options = Options::default();
    options.region = region.clone();
    solve(f, &options).unwrap()
}

#[test]
fn borders_are_decided_exactly() {
    let mut on_borders = 0;
    for seed in 0..40 {
        let known = awkward_roots(&mut seeded(seed), 6, seed % 2 == 0);
        let f = with_roots(&known);
        let root = &known[0];
        let shapes = [
            real_axis(),
            disk(Exact::default(), 1.into()),
            disk(root.minus(&Exact::new(3, 4)), 5.into()),
            half_plane(1, 0, 0.into()),
            half_plane(2, -3, root.0.clone() * 2 - root.1.clone() * 3),
            rectangle(root.minus(&Exact::new(2, 7)), root.clone()),
        ];
        for (region, side) in shapes {
            let roots = within(&f, &region);
            assert_places(&roots, &known, &side);
            on_borders += roots.count_on_border();
        }
    }
    assert!(on_borders > 100);
}

#[test]
fn a_region_far_smaller_than_its_distance_from_zero() {
    // The two roots are mirror images in the circle, and neither is on it.
    let region = disk(Exact::new(1, 0), decimal("1e-50")).0;
    let roots = within(&expression("(x - 1 - 1e-40)(x - 1 - 1e-60)"), &region);
    assert_eq!((roots.count(), roots.count_on_border()), (1, 0));
    for seed in 0..300 {
        let ((region, side), known) = with_roots_at_the_border(&mut seeded(seed));
        assert_places(&within(&with_roots(&known), &region), &known, &side);
    }
}

#[test]
fn refining_keeps_the_places() {
    let known = [(1, 2), (1, -2), (3, 1), (3, -1), (2, 0)].map(|(re, im)| Exact::new(re, im));
    let (region, side) = half_plane(1, -1, 2.into());
    let roots = within(&with_roots(&known), &region)
        .refine(&Options::with_bits(300))
        .unwrap();
    assert_places(&roots, &known, &side);
    assert!(
        roots.is_complete()
            && claims(&roots)
                .iter()
                .all(|claim| claim.radius < decimal("1e-89"))
    );
}

#[test]
fn irrational_roots_on_and_just_off_a_border() {
    let unit = disk(Exact::default(), 1.into()).0;
    for (text, inside, border) in [
        ("x^3000 - 1", 0, 3000),
        ("(x^7 - 1)(x^2 - 1/2)(x - 3)", 2, 7),
        ("x^7 - 1 + 1e-200", 7, 0),
        ("x^7 - 1 - 1e-200", 0, 0),
    ] {
        let roots = within(&expression(text), &unit);
        assert_eq!(
            (roots.count(), roots.count_on_border()),
            (inside + border, border),
            "{text}"
        );
    }
    assert_eq!(
        within(
            &expression("(x^2 - 2)(x - 1 - 1e-90i)(x - i)"),
            &Region::real_axis()
        )
        .count(),
        2
    );
    let [zero, two] = [0, 2].map(|x| Number::from(x).into());
    let interval = within(
        &expression("(x^2 - 2)(x - 2)(x - 3)"),
        &Region::rectangle(&zero, &two).unwrap(),
    );
    assert_eq!((interval.count(), interval.count_on_border()), (2, 1));
}

#[test]
fn a_small_region_agrees_with_a_full_solve() {
    for f in [
        gaussian(30_000, false, 1),
        gaussian(20_000, true, 2),
        weyl(5000, 3),
    ] {
        let all = claims(&solve(&f, &Options::default()).unwrap());
        let shapes = [
            real_axis(),
            disk(Exact::new((3, 5), (-4, 5)), (1, 100).into()),
            disk(Exact::default(), (9, 10).into()),
            rectangle(Exact::new(20, -3), Exact::new(25, 2)),
            half_plane(-1, 0, (-101, 100).into()),
        ];
        for (region, side) in shapes {
            let expected: Vec<_> = all
                .iter()
                .filter(|claim| side(&claim.center).is_lt())
                .collect();
            let found = claims(&within(&f, &region));
            assert_eq!(found.len(), expected.len());
            for (a, b) in found.iter().zip(expected) {
                assert!(
                    a.center.minus(&b.center).norm()
                        <= Rational::from(&a.radius + &b.radius).square()
                );
            }
        }
    }
}

/// Roots that lose about as many bits as their number: a few real ones among pairs, or only real ones.
pub fn on_the_axis(rng: &mut StdRng, mut options: Options) {
    let count = rng.random_range(48..70);
    let reals = *[0, 1, 2, 5, 99].choose(rng).unwrap();
    let mut known = Vec::new();
    while known.len() < count {
        let re = Rational::from((rng.random_range(-2000..99_999), 997));
        let im = Rational::from((rng.random_range(1..9), rng.random_range(1..30)));
        let z = if known.len() < reals {
            Exact::new(re, 0)
        } else {
            Exact::new(re, im)
        };
        known.extend(
            [Some(z.clone()), (z.1 != 0).then(|| z.conj())]
                .into_iter()
                .flatten(),
        );
    }
    let (region, side) = if rng.random() {
        real_axis()
    } else {
        interval(3.into(), 60.into())
    };
    options.region = region;
    assert_places(
        &solve(&with_roots(&known), &options).unwrap(),
        &known,
        &side,
    );
}

/// A box on the unit circle, at a degree whose rings are thinned out for it, against the whole solve.
pub fn on_an_arc(rng: &mut StdRng, mut options: Options) {
    let f = gaussian(rng.random_range(5000..30_000), rng.random(), rng.random());
    let angle = f64::from(rng.random_range(0..16)) * std::f64::consts::FRAC_PI_8;
    let size = rng.random_range(0.001..0.03);
    let corner = |by: f64| {
        Exact::of(&(hcroots::Complex64::cis(angle) + hcroots::Complex64::new(by, by)).into())
    };
    let (region, side) = rectangle(corner(-size), corner(size));
    let all = claims(&solve(&f, &Options::default()).unwrap());
    options.region = region;
    let own = claims(&solve(&f, &options).unwrap());
    let inside = Vec::from_iter(all.iter().filter(|claim| side(&claim.center).is_le()));
    let meets = |a: &Claim, b: &Claim| {
        a.center.minus(&b.center).norm() <= (a.radius.clone() + &b.radius).square()
    };
    assert!(own.len() == inside.len() && own.iter().all(|a| inside.iter().any(|b| meets(a, b))));
    assert_holds_roots(&f, own.iter().take(2));
}

#[test]
fn searches_of_the_axis_and_of_arcs_miss_no_root() {
    (0..40).for_each(|seed| on_the_axis(&mut seeded(seed), Options::default()));
    (0..6).for_each(|seed| on_an_arc(&mut seeded(seed), Options::default()));
}
