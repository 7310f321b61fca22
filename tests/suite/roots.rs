//! The promise of a full solve.

use crate::families::*;
use crate::judge::*;
use crate::patience::solve;
use hcroots::formats::{DecimalBall, decimal_disks, parse_number, write_decimal_disks};
use hcroots::{BatchOutput, Complex64, ComplexNumber, Limits, Options, Polynomial, solve_batch};
use proptest::prelude::{ProptestConfig, any, proptest};
use rand::Rng;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

fn check(f: &Polynomial, bits: u32, sample: usize) {
    assert_promise(&solve(f, &Options::with_bits(bits)).unwrap(), bits, sample);
}

#[test]
fn gaussian_coefficients_at_every_size() {
    for degree in (1..=40).chain([63, 100, 255, 256, 257, 400, 1000, 3000, 30_000]) {
        for (seed, complex) in [(degree as u64, false), (0, true)] {
            check(&gaussian(degree, complex, seed), 40, 1 + 30_000 / degree);
        }
    }
}

#[test]
fn a_million_roots() {
    let roots = solve(&gaussian(1_000_000, false, 1), &Options::default()).unwrap();
    assert_eq!(roots.disks().len(), 1_000_000);
    assert_holds_roots(roots.polynomial(), [&Claim::of(&roots.disks()[333_333])]);
}

#[test]
fn structured_families() {
    let n = 20_000;
    let rng = &mut seeded(1);
    check(&real(n, |_| rng.random_range(-1.0..1.0)), 40, 2);
    check(&real(n, |_| if rng.random() { 1.0 } else { -1.0 }), 40, 2);
    check(
        &real(n, |j| f64::from(j == 0 || j == n || rng.random())),
        40,
        2,
    );
    check(&real(n, |j| f64::from(j == n) - f64::from(j == 0)), 40, 2);
    check(&real(n, |j| j as f64 + 1.0), 40, 2);
    check(&real(n, |_| 1.0), 40, 2);
}

#[test]
fn coefficients_beyond_the_range_of_doubles() {
    check(&weyl(3000, 1), 40, 10);
    check(&kostlan(3000, 2), 40, 10);
    check(&scaled(500, 3, |_| 1e-30), 60, 10);
    check(&expression("1e-600 x^3 + 1e600 x - 3e-900"), 200, 9);
}

#[test]
fn many_digits_at_high_degree() {
    for (bits, complex) in [(53, false), (64, true), (200, false)] {
        check(&gaussian(12_000, complex, 5), bits, 2);
    }
    // Here a ring takes the crowd near the circle, and compensated Horner the others.
    check(&gaussian(40_000, false, 5), 53, 2);
    check(&gaussian(20, false, 6), 30_000, 2);
    check(&expression("x^3000 - 3x^700 + 1"), 400, 10);
}

#[test]
fn ill_conditioned_families() {
    let known = wilkinson_roots(120);
    let roots = solve(&with_roots(&known), &Options::with_bits(100)).unwrap();
    assert_shape(roots.polynomial(), &claims(&roots), 100);
    assert_holds_known(&claims(&roots), &known);
    check(&chebyshev(150), 53, 20);
    check(
        &Polynomial::mandelbrot(255, &Limits::default()).unwrap(),
        53,
        20,
    );
    check(&expression("x^60 + (100x + 1)^9"), 53, 60);
    check(&expression("x^20 - 2(1e40 x - 1)^2"), 0, 20);
}

#[test]
fn clusters_within_clusters() {
    for seed in 0..6 {
        let known = nested_roots(&mut seeded(seed), 32, seed % 2 == 0);
        let roots = solve(&with_roots(&known), &Options::with_bits(53)).unwrap();
        assert_shape(roots.polynomial(), &claims(&roots), 53);
        assert_holds_known(&claims(&roots), &known);
    }
}

#[test]
fn restarts_of_a_cluster_and_of_its_core_do_not_undo_each_other() {
    let re: [i64; 14] = [
        0,
        527765581332480,
        528658934530048,
        528856216764416,
        528856216961024,
        528856216968448,
        528856216968496,
        528856216968498,
        528856216969216,
        528856217812992,
        528856234590208,
        528856503025664,
        528865092960256,
        562949953421312,
    ];
    let im: [i64; 14] = [
        0,
        826832744087552,
        823602928680960,
        823542011658240,
        823542011658240,
        823542011658240,
        823542011658224,
        823542011658223,
        823542011658240,
        823542010609664,
        823541993832448,
        823542799138816,
        823534209204224,
        844424930131968,
    ];
    let unit = 1i64 << 52;
    let known: Vec<_> = (0..14)
        .map(|k| Exact::new((unit + re[k], unit), (-im[k], unit)))
        .collect();
    let roots = solve(&with_roots(&known), &Options::default()).unwrap();
    assert_eq!(roots.count(), 14);
    assert_holds_known(&claims(&roots), &known);
}

#[test]
fn a_multiple_root_among_many_simple_ones() {
    let f = expression("(x - 1/3)^3 (x^2 + 1)^2 (x^2500 - 2x^1111 + 3x - 5)");
    let roots = solve(&f, &Options::default()).unwrap();
    assert_promise(&roots, 40, 5);
    let multiple: Vec<_> = claims(&roots)
        .into_iter()
        .filter(|claim| claim.count > 1)
        .collect();
    let known = [
        (Exact::new((1, 3), 0), 3),
        (Exact::new(0, 1), 2),
        (Exact::new(0, -1), 2),
    ];
    assert_eq!(multiple.len(), 3);
    assert_holds_known(
        &multiple,
        &known
            .into_iter()
            .flat_map(|(root, count)| vec![root; count])
            .collect::<Vec<_>>(),
    );
}

#[test]
fn secular_and_chebyshev_forms() {
    // 1 = 2/(x - 1) + 6/(x + 1) has the roots 4 -+ sqrt(13).
    let secular = Polynomial::from_secular(
        &[(2.into(), 1.into()), (6.into(), (-1).into())],
        &Limits::default(),
    )
    .unwrap();
    let series = Polynomial::from_chebyshev(
        &[1.into(), 2.into(), 3.into(), 4.into()],
        &Limits::default(),
    )
    .unwrap();
    for (f, expanded) in [
        (secular, "x^2 - 8x + 3"),
        (series, "16x^3 + 6x^2 - 10x - 2"),
    ] {
        let roots = solve(&f, &Options::with_bits(90)).unwrap();
        let expanded = expression(expanded);
        assert_shape(&expanded, &claims(&roots), 90);
        assert_holds_roots(&expanded, &claims(&roots));
    }
}

#[test]
fn a_secular_equation_in_decimals_expands_exactly_and_within_its_true_size() {
    let rng = &mut seeded(3);
    let mut limits = Limits::default();
    // A hundredth of the default, so degree 150 stands for 1,500.
    limits.expansion /= 100;
    let number = |[re, im]: &[String; 2]| ComplexNumber {
        re: parse_number(re, &limits).unwrap(),
        im: parse_number(im, &limits).unwrap(),
    };
    let exact = |z: &ComplexNumber| Exact(z.re.to_rational(), z.im.to_rational());
    for degree in [1, 2, 3, 150] {
        let mut draw = || number(&[(); 2].map(|()| format!("{:.12}", normal(rng))));
        let pairs: Vec<_> = (0..degree).map(|_| (draw(), draw())).collect();
        let f = Polynomial::from_secular(&pairs, &limits).unwrap();
        let x = exact(&draw());
        let (mut numerator, mut denominator) = (Exact::new(1, 0), Exact::new(1, 0));
        for (a, b) in &pairs {
            let factor = x.minus(&exact(b));
            numerator = numerator
                .times(&factor)
                .minus(&denominator.times(&exact(a)));
            denominator = denominator.times(&factor);
        }
        let step = |sum: Exact, j: usize| sum.times(&x).minus(&exact(&f.coefficient(j)));
        let negated = (0..=degree).rev().fold(Exact::default(), step);
        assert_eq!(Exact::default().minus(&negated), numerator);
    }
}

#[test]
fn threads_do_not_change_a_bit() {
    for (f, bits) in [
        (gaussian(40_000, false, 7), 40),
        (gaussian(4000, true, 8), 100),
        (with_roots(&wilkinson_roots(90)), 60),
    ] {
        let with = |threads| {
            let mut options = Options::with_bits(bits);
            options.threads = threads;
            solve(&f, &options).unwrap()
        };
        let alone = with(1);
        assert!(alone.disks() == with(2).disks() && alone.disks() == with(7).disks());
    }
}

#[test]
fn the_portable_kernels_keep_the_promise() {
    for (f, bits) in [
        (gaussian(30, false, 1), 40),
        (gaussian(9000, true, 2), 40),
        (gaussian(3000, false, 3), 150),
        (chebyshev(61), 60),
    ] {
        let mut options = Options::with_bits(bits);
        options.simd = false;
        assert_promise(&solve(&f, &options).unwrap(), bits, 5);
    }
}

#[test]
fn refining_continues_from_a_result() {
    let known = awkward_roots(&mut seeded(3), 9, true);
    let rough = solve(&with_roots(&known), &Options::with_bits(0)).unwrap();
    let fine = rough.refine(&Options::with_bits(2000)).unwrap();
    assert_shape(fine.polynomial(), &claims(&fine), 2000);
    assert_holds_known(&claims(&fine), &known);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn known_roots_are_enclosed_in_binary_decimal_and_double(seed in any::<u64>(), groups in 1..9usize, real in any::<bool>(), bits in 0..300u32) {
        let known = awkward_roots(&mut seeded(seed), groups, real);
let f = with_roots(&known);
let options = Options::with_bits(bits);
        let roots = solve(&f, &options).unwrap();
        let printed = decimal_disks(&roots, &options).unwrap().into_iter().map(|(ball, disk)| {
            let [re, im, radius] = [ball.re, ball.im, ball.radius].map(|x| decimal(&x.to_string()));
            Claim { center: Exact(re, im), radius, ..Claim::of(disk) }
        });
        for claims in [claims(&roots), printed.collect()] {
            assert_shape(&f, &claims, bits);
            assert_holds_known(&claims, &known);
        }
        for disk in roots.disks() {
            let root = known.iter().find(|root| Claim::of(disk).contains(root)).unwrap();
            if let Ok((center, radius)) = disk.to_doubles() {
                let rounded = Claim { center: Exact::of(&center.into()), radius: radius.try_into().unwrap(), ..Claim::of(disk) };
                assert!(rounded.contains(root));
            }
        }
    }
}

struct Counting;

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

// SAFETY: every request goes to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: as above.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn a_batch_agrees_with_single_solves_and_hardly_allocates() {
    let len = 8;
    let count = 2000;
    let rng = &mut seeded(9);
    let mut coefficients: Vec<f64> = (0..len * count).map(|_| normal(rng)).collect();
    coefficients[..len].copy_from_slice(&[0.0, 1.0, -2.0, 1.0, 0.0, 0.0, 0.0, 0.0]);
    let mut centers = vec![Complex64::ONE; 7 * count];
    let mut radii = vec![1.0; 7 * count];
    let mut degrees = vec![0; count];
    let mut options = Options::default();
    options.threads = 1;
    let before = ALLOCATIONS.get();
    solve_batch(
        &coefficients,
        len,
        &options,
        BatchOutput {
            centers: &mut centers,
            radii: &mut radii,
            degrees: &mut degrees,
        },
    )
    .unwrap();
    assert!(
        ALLOCATIONS.get() - before < count / 4,
        "{} allocations",
        ALLOCATIONS.get() - before
    );
    for (k, coefficients) in coefficients.chunks(len).enumerate() {
        let roots = solve(&Polynomial::from_real(coefficients).unwrap(), &options).unwrap();
        let expected: Vec<_> = roots
            .disks()
            .iter()
            .flat_map(|disk| vec![disk.to_doubles().unwrap(); disk.count()])
            .collect();
        assert_eq!(degrees[k], expected.len());
        for (i, (center, radius)) in (7 * k..).zip(expected) {
            assert!(
                (centers[i] - center).norm() <= radii[i] + radius
                    && radii[i] <= 1e-12 * center.norm()
            );
            assert_eq!(centers[i].im == 0.0, center.im == 0.0);
        }
    }
}

#[test]
fn every_goal_is_met_inside_the_rings() {
    // A goal is reached in extended doubles, in one step in MPFR, or after steps in the local coordinate.
    for (bits, is_complex) in [
        (53, false),
        (63, true),
        (64, false),
        (80, true),
        (133, false),
        (333, true),
    ] {
        let roots = solve(
            &gaussian(12_000, is_complex, bits.into()),
            &Options::with_bits(bits),
        )
        .unwrap();
        assert_promise(&roots, bits, 12);
    }
}

/// The long lists are cut into many runs, none of which may part roots whose real parts print alike.
#[test]
fn written_disks_come_in_the_order_of_the_whole_list() {
    for (text, bits) in [
        ("x^20000 - x - 1", 0),
        ("(x^3000 - 1)((x - 2)^2 + 1)((x - 2)^2 + 4)", 100),
        ("(x^200 - 1)(x^200 - 1 - 1e-30)", 2000),
        ("(x - 1e400)(x + 1e400)(x^4000 - 3)", 0),
        ("7", 0),
    ] {
        let options = Options::with_bits(bits);
        let roots = solve(&expression(text), &options).unwrap();
        let line = |index: usize, ball: &DecimalBall| format!("{index} {} {}\n", ball.re, ball.im);
        let rows = decimal_disks(&roots, &options).unwrap();
        let whole = String::from_iter(
            rows.iter()
                .enumerate()
                .map(|(index, row)| line(index, &row.0)),
        );
        let mut written = Vec::new();
        let append = |text: &mut Vec<u8>, index, ball: &DecimalBall, _: &_| {
            text.extend(line(index, ball).bytes())
        };
        write_decimal_disks(&roots, &options, &mut written, b"", &append)
            .unwrap()
            .unwrap();
        assert!(written == whole.as_bytes(), "{text}");
    }
}

#[test]
fn a_refusal_to_print_writes_nothing() {
    let roots = solve(&expression("x^50 - x - 1"), &Options::default()).unwrap();
    let (mut options, mut written) = (Options::default(), Vec::new());
    options.memory_limit = Some(1000);
    let outcome = write_decimal_disks(
        &roots,
        &options,
        &mut written,
        b"re,im",
        &|text, _, _, _| text.push(b'.'),
    );
    assert_eq!(outcome.unwrap_err().kind(), hcroots::ErrorKind::MemoryLimit);
    assert!(written.is_empty());
}
