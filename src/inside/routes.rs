//! The route of each kind of input. A fast path that stops being taken fails here, though the answer is still right.

use super::*;
use crate::{BatchOutput, Callback, Complex64, ComplexNumber, Region};
use Method::*;
use rand::prelude::*;

fn route_in(region: Region, f: &Polynomial) -> Vec<Method> {
    solve_by(
        Route::default(),
        f,
        Options {
            region,
            ..Options::default()
        },
    )
    .1
}

fn route(f: &Polynomial) -> Vec<Method> {
    route_in(Region::ALL, f)
}

fn noise(len: usize) -> Vec<f64> {
    let mut rng = StdRng::seed_from_u64(len as u64);
    (0..len).map(|_| rng.random_range(-1.0..1.0)).collect()
}

fn random(degree: usize) -> Polynomial {
    Polynomial::from_real(&noise(degree + 1)).unwrap()
}

fn integers(degree: usize) -> String {
    noise(degree + 1)
        .iter()
        .enumerate()
        .map(|(j, c)| format!("{:+} x^{j}", (c * 1e3).round() + 0.5))
        .collect()
}

fn secular(poles: impl Iterator<Item = f64>) -> Polynomial {
    let number = |x: f64| ComplexNumber::from(Rational::from_f64(x).unwrap());
    Polynomial::from_secular(
        &Vec::from_iter(poles.map(|pole| (1.into(), number(pole)))),
        &Limits::default(),
    )
    .unwrap()
}

#[test]
fn doubles_alone_solve_what_is_well_conditioned() {
    assert_eq!(route(&random(256)), [Aberth]);
    assert_eq!(route(&random(257)), [Rings]);
    assert_eq!(route(&expanded("1e-900 x^3 + x + 1e700")), [Aberth, Rings]);
}

#[test]
fn clusters_and_multiple_roots_take_their_own_methods() {
    assert_eq!(
        route(&expanded(&product_of(&nest()))),
        [Aberth, Factors, Secular]
    );
    assert_eq!(
        route(&expanded("(x - 1)^2 (x - 2)")),
        [Aberth, Factors, Aberth]
    );
    let pairs = route(&expanded(&format!("({0})({0} + 1e-40)", integers(1000))));
    assert_eq!(pairs[..4], [Rings, Rung, Factors, Clusters]);
    assert!(!pairs.contains(&Subdivision));
}

#[test]
fn a_small_region_is_searched_alone() {
    let small = Region::disk(&1.into(), &Rational::from((1, 100)).into()).unwrap();
    assert_eq!(
        route_in(small.clone(), &random(20_000)),
        [SmallRegion, RegionCount]
    );
    assert_eq!(
        route_in(Region::real_axis(), &random(20_000)),
        [SmallRegion, RegionCount]
    );
    // A sinc under a smooth window loses more bits than doubles have in its stop band.
    let tap = |j: i32| {
        (0.3 * (f64::from(j) - 20_000.25)).sin() / (f64::from(j) - 20_000.25)
            * (std::f64::consts::PI * f64::from(j + 1) / 40_002.0)
                .sin()
                .powi(4)
    };
    let filter = Polynomial::from_real(&Vec::from_iter((0..=40_000).map(tap))).unwrap();
    let in_stop_band = Region::disk(&(-1).into(), &Rational::from((1, 100)).into()).unwrap();
    assert_eq!(
        route_in(in_stop_band, &filter),
        [SmallRegion, RegionRung, RegionCount]
    );
    // It does not pay for a low degree, or for a region with half of the roots.
    assert_eq!(route_in(small, &random(1000)), [Rings]);
    let half = Region::half_plane(&1.into(), &0.into(), &0.into()).unwrap();
    assert_eq!(route_in(half, &random(5000)), [SmallRegion, Rings]);
}

#[test]
fn a_few_real_roots_are_sought_alone() {
    let f = expanded(
        &(1..=151)
            .rev()
            .fold("1".to_string(), |sum, k| format!("1 + x/{k} ({sum})")),
    );
    assert_eq!(route_in(Region::real_axis(), &f).last(), Some(&RealAxis));
    assert_eq!(route(&f).last(), Some(&Secular));
}

#[test]
fn a_batch_stays_in_doubles() {
    for (len, expected) in [(6, AberthInLanes), (60, Aberth)] {
        let route = Arc::new(Route::default());
        let output = BatchOutput {
            centers: &mut vec![Complex64::ZERO; 8 * (len - 1)],
            radii: &mut vec![0.0; 8 * (len - 1)],
            degrees: &mut [0; 8],
        };
        crate::solve_batch(
            &noise(8 * len),
            len,
            &following(&route, Options::with_bits(30)),
            output,
        )
        .unwrap();
        assert_eq!(route.methods(), [expected]);
    }
}

#[test]
fn a_form_is_solved_without_its_expansion() {
    let limits = &Limits::default();
    assert_eq!(
        route(&random(500).as_chebyshev(limits).unwrap()),
        [Substitution, Rings]
    );
    assert_eq!(
        route(&Polynomial::mandelbrot(1023, limits).unwrap()),
        [FastAberth]
    );
    assert_eq!(route(&secular((0..500).map(f64::from))), [FastAberth]);
    assert_eq!(
        route(&secular((0..300).map(|k| 1.0 + 1e-15 * f64::from(k)))),
        [FastAberth, Factors, Secular]
    );
    let unity = |z: Complex64| Ok((z.powu(50) - 1.0, 1e-13 * (z.norm().powi(50) + 1.0), 0));
    let callback = Callback {
        in_doubles: Some(Arc::new(unity)),
        ..Callback::new(50, 1.into())
    };
    let callback = Polynomial::from_callback(callback).unwrap();
    assert_eq!(
        solve_by(Route::default(), &callback, Options::with_bits(20)).1,
        [FastAberth, Secular]
    );
}

#[test]
fn the_multiple_roots_of_a_form_are_found_without_its_expansion() {
    let iterate = |c: &str| (0..9).fold("x".to_string(), |z, _| format!("({z})^2 + {c}"));
    // The first shows its square. The second has a double root at 1/2 that it does not show.
    for (text, disks, expected) in [
        (
            format!("({} - 2)^2", iterate("0.3")),
            512,
            &[Factors, FastAberth][..],
        ),
        (
            format!("{} - x", iterate("0.25")),
            511,
            &[FastAberth, Factors, Aberth, FastAberth],
        ),
    ] {
        let (roots, methods) = solve_by(Route::default(), &formula(&text), Options::default());
        assert_eq!((roots.disks().len(), &methods[..]), (disks, expected));
    }
}

#[test]
fn a_form_that_cancels_gives_way_to_its_expansion() {
    // The roots `1/3 + k 10^-20` are far from the poles `0, 1, ...`.
    let root = |k: i32| Rational::from((1, 3)) + Rational::from((k, 10i128.pow(20)));
    let pair = |pole: i32| {
        let value: Rational = (0..16).map(|k| pole - root(k)).product();
        let others: Rational = (0..16)
            .filter(|&other| other != pole)
            .map(|other| Rational::from(pole - other))
            .product();
        (ComplexNumber::from(-value / others), i64::from(pole).into())
    };
    let f =
        Polynomial::from_secular(&Vec::from_iter((0..16).map(pair)), &Limits::default()).unwrap();
    assert_eq!(
        route(&f),
        [FastAberth, Factors, Secular, Expansion, Secular]
    );
}

#[test]
fn a_false_tangent_does_not_stall_a_deep_nest() {
    // Each level has two roots, and the way to the next level. They are 80 digits apart.
    let levels = [
        [25, -2, -2],
        [15, -15, 9],
        [88, -2, -3],
        [86, -48, -8],
        [27, 41, 5],
        [54, -76, 8],
        [-12, 33, 0],
        [7, -30, 8],
        [-63, -75, -1],
        [-28, 13, 9],
        [-90, -3, -9],
        [-7, -31, -9],
    ];
    let (mut center, mut scale) = (Rational::from((6, 7)), Rational::from(1));
    let mut roots = Vec::new();
    for [first, second, way] in levels {
        roots.extend([first, second].map(|k| [scale.clone() * k / 50 + &center, Rational::new()]));
        center += scale.clone() * way / 13;
        scale /= rug::Integer::from(rug::Integer::u_pow_u(10, 80));
    }
    roots.pop();
    let (found, methods) = solve_by(
        Route::default(),
        &expanded(&product_of(&roots)),
        Options::default(),
    );
    assert_holds(found.disks(), &roots);
    assert_eq!(methods, [Aberth, Factors, Secular]);
}

#[test]
fn a_product_is_solved_factor_by_factor() {
    let iterate = |c: &str| (0..8).fold("x".to_string(), |z, _| format!("({z})^2 + {c}"));
    let f = formula(&format!("({} - 2)({} - 3)", iterate("0.3"), iterate("0.2")));
    assert_eq!(route(&f), [Factors, FastAberth]);
}

#[test]
fn roots_of_unity_stay_in_doubles_wherever_the_rings_fall() {
    for degree in [11_507, 16_604, 23_958] {
        let f = Polynomial::from_real(&Vec::from_iter(
            (0..=degree).map(|j| f64::from(j % degree == 0)),
        ))
        .unwrap();
        assert_eq!(route(&f), [Rings]);
    }
}

#[test]
fn a_symmetric_matrix_is_bisected_and_any_other_recurrence_iterated() {
    let numbers = |len: usize| {
        Vec::from_iter(
            noise(len)
                .into_iter()
                .map(|x| ComplexNumber::from(Rational::from_f64(x).unwrap())),
        )
    };
    let limits = &Limits::default();
    let matrix = |upper: Option<&[ComplexNumber]>| {
        Polynomial::from_tridiagonal(&numbers(500), &numbers(499), upper, limits).unwrap()
    };
    assert_eq!(route(&matrix(None)), [Bisection]);
    assert_eq!(route(&matrix(Some(&numbers(501)[..499]))), [FastAberth]);
    let legendre = crate::Recurrence::named("legendre", None, None).unwrap();
    assert_eq!(
        route(&random(500).as_series(&legendre, limits).unwrap()),
        [FastAberth]
    );
}
