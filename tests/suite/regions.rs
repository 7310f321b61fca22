//! Roots in part of the plane.

use crate::families::*;
use crate::judge::*;
use hcroots::rug::Rational;
use hcroots::{Number, Options, Polynomial, Region, Roots, solve};
use std::cmp::Ordering;

fn within(f: &Polynomial, region: &Region) -> Roots {
    let mut options = Options::default();
    options.region = region.clone();
    solve(f, &options).unwrap()
}

/// A region, and whether an exact point is inside it, on its border or outside.
type Shape = (Region, Box<dyn Fn(&Exact) -> Ordering>);

fn disk(center: Exact, radius: Rational) -> Shape {
    let region = Region::disk(&center.number(), &radius.clone().into()).unwrap();
    (region, Box::new(move |z| z.minus(&center).norm().cmp(&radius.clone().square())))
}

fn rectangle(low: Exact, high: Exact) -> Shape {
    let region = Region::rectangle(&low.number(), &high.number()).unwrap();
    (
        region,
        Box::new(move |z| low.0.cmp(&z.0).max(z.0.cmp(&high.0)).max(low.1.cmp(&z.1)).max(z.1.cmp(&high.1))),
    )
}

fn half_plane(a: i64, b: i64, c: Rational) -> Shape {
    let region = Region::half_plane(&a.into(), &b.into(), &c.clone().into()).unwrap();
    (region, Box::new(move |z| (z.0.clone() * a + z.1.clone() * b).cmp(&c)))
}

fn real_axis() -> Shape {
    (Region::real_axis(), Box::new(|z| if z.1 == 0 { Ordering::Less } else { Ordering::Greater }))
}

#[test]
fn borders_are_decided_exactly() {
    let mut on_borders = 0;
    for seed in 0..40 {
        let known = awkward_roots(&mut seeded(seed), 6, seed % 2 == 0);
        let (f, root) = (with_roots(&known), &known[0]);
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
            let count = |wanted: Ordering| known.iter().filter(|root| side(root) == wanted).count();
            assert_holds_known(&claims(&roots), &known);
            assert_eq!(
                (roots.count() - roots.count_on_border(), roots.count_on_border()),
                (count(Ordering::Less), count(Ordering::Equal)),
                "seed {seed}"
            );
            for disk in roots.disks() {
                let root = known.iter().find(|root| Claim::of(disk).contains(root)).unwrap();
                assert_eq!(side(root), if disk.is_on_border() { Ordering::Equal } else { Ordering::Less });
            }
            on_borders += roots.count_on_border();
        }
    }
    assert!(on_borders > 100);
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
        assert_eq!((roots.count(), roots.count_on_border()), (inside + border, border), "{text}");
    }
    assert_eq!(within(&expression("(x^2 - 2)(x - 1 - 1e-90i)(x - i)"), &Region::real_axis()).count(), 2);
    let [zero, two] = [0, 2].map(|x| Number::from(x).into());
    let interval = within(&expression("(x^2 - 2)(x - 2)(x - 3)"), &Region::rectangle(&zero, &two).unwrap());
    assert_eq!((interval.count(), interval.count_on_border()), (2, 1));
}

#[test]
fn a_small_region_agrees_with_a_full_solve() {
    for f in [gaussian(30_000, false, 1), gaussian(20_000, true, 2), weyl(5000, 3)] {
        let all = claims(&solve(&f, &Options::default()).unwrap());
        let shapes = [
            real_axis(),
            disk(Exact::new((3, 5), (-4, 5)), (1, 100).into()),
            disk(Exact::default(), (9, 10).into()),
            rectangle(Exact::new(20, -3), Exact::new(25, 2)),
            half_plane(-1, 0, (-101, 100).into()),
        ];
        for (region, side) in shapes {
            let expected: Vec<_> = all.iter().filter(|claim| side(&claim.center).is_lt()).collect();
            let found = claims(&within(&f, &region));
            assert_eq!(found.len(), expected.len());
            for (a, b) in found.iter().zip(expected) {
                assert!(a.center.minus(&b.center).norm() <= Rational::from(&a.radius + &b.radius).square());
            }
        }
    }
}
