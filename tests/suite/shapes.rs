//! Regions with an exact test of their own, and roots placed at their borders.

use crate::judge::*;
use hcroots::rug::Rational;
use hcroots::rug::ops::Pow;
use hcroots::{Region, Roots};
use rand::prelude::*;
use std::cmp::Ordering;

/// A region, and whether an exact point is inside it, on its border or outside.
pub type Shape = (Region, Box<dyn Fn(&Exact) -> Ordering>);

pub fn disk(center: Exact, radius: Rational) -> Shape {
    let region = Region::disk(&center.number(), &radius.clone().into()).unwrap();
    (
        region,
        Box::new(move |z| z.minus(&center).norm().cmp(&radius.clone().square())),
    )
}

pub fn rectangle(low: Exact, high: Exact) -> Shape {
    let region = Region::rectangle(&low.number(), &high.number()).unwrap();
    (
        region,
        Box::new(move |z| {
            low.0
                .cmp(&z.0)
                .max(z.0.cmp(&high.0))
                .max(low.1.cmp(&z.1))
                .max(z.1.cmp(&high.1))
        }),
    )
}

pub fn half_plane(a: i64, b: i64, c: Rational) -> Shape {
    let region = Region::half_plane(&a.into(), &b.into(), &c.clone().into()).unwrap();
    (
        region,
        Box::new(move |z| (z.0.clone() * a + z.1.clone() * b).cmp(&c)),
    )
}

pub fn interval(low: Rational, high: Rational) -> Shape {
    let region = rectangle(Exact::new(low.clone(), 0), Exact::new(high.clone(), 0)).0;
    (
        region,
        Box::new(move |z| {
            if z.1 == 0 {
                low.cmp(&z.0).max(z.0.cmp(&high))
            } else {
                Ordering::Greater
            }
        }),
    )
}

pub fn real_axis() -> Shape {
    (
        Region::real_axis(),
        Box::new(|z| {
            if z.1 == 0 {
                Ordering::Less
            } else {
                Ordering::Greater
            }
        }),
    )
}

/// The disks are those of the known roots in the region, and each says rightly if it is on the border.
pub fn assert_places(roots: &Roots, known: &[Exact], side: &dyn Fn(&Exact) -> Ordering) {
    let count = |wanted: Ordering| known.iter().filter(|root| side(root) == wanted).count();
    assert_holds_known(&claims(roots), known);
    assert_eq!(
        (
            roots.count() - roots.count_on_border(),
            roots.count_on_border()
        ),
        (count(Ordering::Less), count(Ordering::Equal))
    );
    for disk in roots.disks() {
        let root = known
            .iter()
            .find(|root| Claim::of(disk).contains(root))
            .unwrap();
        assert_eq!(
            side(root),
            if disk.is_on_border() {
                Ordering::Equal
            } else {
                Ordering::Less
            }
        );
    }
}

/// A disk, a box or a half plane, from 1e-300 to 1e300 in size and often much further from 0 than
/// that. The roots are on its border, just off it, and now and then mirror images in it.
pub fn with_roots_at_the_border(rng: &mut StdRng) -> (Shape, Vec<Exact>) {
    let ten = |exponent: i32| Rational::from(10).pow(exponent);
    let scaled = |z: &Exact, by: &Rational| z.times(&Exact::new(by, 0));
    let plus = |a: &Exact, b: &Exact| Exact::new(&a.0 + &b.0, &a.1 + &b.1);
    let small =
        |rng: &mut StdRng| Rational::from((rng.random_range(-9..=9), rng.random_range(1..=7)));
    let real = rng.random_ratio(1, 3);
    let exponent = rng.random_range(-300..=300);
    let distance = ten(exponent + *[-3, 0, 5, 17, 50, 120].choose(rng).unwrap());
    let center = scaled(
        &Exact(small(rng), if real { Rational::new() } else { small(rng) }),
        &distance,
    );
    let size = ten(exponent);
    let kind = rng.random_range(0..3);
    let (a, b) = (rng.random_range(1..5), rng.random_range(-3..=3));
    let mut known = Vec::new();
    for _ in 0..rng.random_range(1..4) {
        // A point of the border of the shape of size 1 around 0, and the way out from it.
        let x = small(rng);
        let (point, outward) = match kind {
            0 => {
                let unit = scaled(
                    &Exact(1 - x.clone().square(), x.clone() * 2),
                    &(x.square() + 1u32).recip(),
                );
                (unit.clone(), unit)
            }
            1 => {
                let side = [
                    Exact::new(1, 0),
                    Exact::new(0, 1),
                    Exact::new(-1, 0),
                    Exact::new(0, -1),
                ]
                .choose(rng)
                .unwrap()
                .clone();
                (Exact::new(1, x.clamp(&-1, &1)).times(&side), side)
            }
            _ => (scaled(&Exact::new(-b, a), &x), Exact::new(a, b)),
        };
        let gap = ten(-*[1, 10, 17, 30, 40, 100].choose(rng).unwrap());
        let image = if kind == 0 {
            (gap.clone() + 1u32).recip() - 1u32
        } else {
            -gap.clone()
        };
        let offsets = [Rational::new(), gap, image];
        let taken = rng.random_range(1..=3);
        for offset in offsets.choose_multiple(rng, taken) {
            let root = plus(
                &center,
                &scaled(&plus(&point, &scaled(&outward, offset)), &size),
            );
            for _ in 0..1 + usize::from(rng.random_ratio(1, 12)) {
                known.extend((real && root.1 != 0).then(|| root.conj()));
                known.push(root.clone());
            }
        }
    }
    let corner = Exact::new(&size, &size);
    let shape = match kind {
        0 => disk(center, size),
        1 => rectangle(center.minus(&corner), plus(&center, &corner)),
        _ => half_plane(a, b, center.0 * a + center.1 * b),
    };
    (shape, known)
}
