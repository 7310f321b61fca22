//! One solve, divided into shares of the plane.

use crate::families::*;
use crate::judge::*;
use crate::patience::solve;
use hcroots::{
    BatchOutput, Complex64, Disk, ErrorBars, ErrorKind, Options, Polynomial, Region, Roots, Share,
};
use rand::prelude::*;

fn share_of(options: &Options, index: u32, count: u32) -> Options {
    let mut options = options.clone();
    options.share = Share::new(index, count).unwrap();
    options
}

/// The shares, once it is seen that together they have each disk of the whole solve once, with its flags.
fn assert_divides(f: &Polynomial, options: &Options, count: u32) -> Vec<Roots> {
    let whole = solve(f, options).unwrap();
    let shares =
        Vec::from_iter((0..count).map(|index| solve(f, &share_of(options, index, count)).unwrap()));
    let doubles = |disk: &Disk| disk.to_doubles().unwrap_or_default();
    let mut all = Vec::from_iter(
        shares
            .iter()
            .flat_map(Roots::disks)
            .map(|disk| (doubles(disk).0.re, disk)),
    );
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    assert_eq!(all.len(), whole.disks().len());
    for disk in whole.disks() {
        // A long list has roots of moderate size, each to many bits.
        let center = doubles(disk).0;
        let reach = if all.len() < 1000 {
            f64::INFINITY
        } else {
            4.0 * center.norm() / 2f64.powi(options.bits.min(40) as i32)
        };
        let near = all[all.partition_point(|other| other.0 < center.re - reach)..].iter();
        let same = near
            .take_while(|other| other.0 <= center.re + reach)
            .filter(|other| other.1.has_root_of(disk));
        let flags = |disk: &Disk| (disk.count(), disk.is_on_border());
        assert_eq!(
            Vec::from_iter(same.map(|other| flags(other.1))),
            [flags(disk)]
        );
    }
    shares
}

/// One case of the soak.
pub fn one_division(rng: &mut StdRng, options: &Options) {
    let (is_real, count) = (rng.random::<bool>(), rng.random_range(2..9));
    let f = match rng.random_range(0..8) {
        0 => gaussian(rng.random_range(1100..6000), !is_real, rng.random()),
        1 => structured(rng.random_range(1100..1500), rng.random_range(0..6), rng),
        _ => with_roots(&awkward_roots(rng, 5, is_real)),
    };
    let mut options = options.clone();
    options.bits = options.bits.max(if f.degree() < 1000 { 0 } else { 20 });
    assert_divides(&f, &options, count);
}

#[test]
fn each_root_is_in_one_share() {
    let polynomials = [
        gaussian(30_000, false, 1),
        gaussian(20_000, true, 2),
        kostlan(5000, 3),
        expression("x^3 (x^24000 - 1)").expanded().unwrap(),
        structured(6000, 0, &mut seeded(4)),
    ];
    for f in &polynomials {
        for count in [2, 8] {
            let shares = assert_divides(f, &Options::default(), count);
            assert!(
                shares
                    .iter()
                    .all(|share| share.count().abs_diff(f.degree() / count as usize)
                        < f.degree() / 10)
            );
            assert_holds_roots(f, claims(&shares[1]).iter().step_by(f.degree() / 8));
        }
    }
}

#[test]
fn shares_of_forms_and_of_awkward_roots() {
    for seed in 0..30 {
        let f = with_roots(&awkward_roots(&mut seeded(seed), 6, seed % 2 == 0));
        assert_divides(&f, &Options::with_bits(60), 1 + seed as u32 % 7);
    }
    let limits = Default::default();
    let forms = [
        Polynomial::mandelbrot(255, &limits).unwrap(),
        expression("(x^40 + 1)^3 (x - i)"),
        Polynomial::from_chebyshev(
            &Vec::from_iter((0..=1500).map(|j| gaussian(1, false, j).coefficient(0))),
            &limits,
        )
        .unwrap(),
        expression("7"),
    ];
    for f in &forms {
        assert_divides(f, &Options::default(), 5);
    }
}

#[test]
fn a_share_of_a_region_keeps_its_border() {
    let unit = Region::disk(&0.into(), &1.into()).unwrap();
    let slanted = Region::half_plane(&1.into(), &1.into(), &0.into()).unwrap();
    for region in [unit, slanted, Region::real_axis()] {
        let mut options = Options::default();
        options.region = region;
        for f in [
            expression("x (x^8 - 1) (x^2 + x + 5) (3x - 1)"),
            gaussian(8000, false, 5),
        ] {
            assert_divides(&f, &options, 4);
        }
    }
}

#[test]
fn conjugates_stay_together_in_a_box_around_the_axis() {
    let corner = |x: i64| hcroots::ComplexNumber {
        re: x.into(),
        im: x.into(),
    };
    let mut options = Options::default();
    options.region = Region::rectangle(&corner(-2), &corner(2)).unwrap();
    let shares = assert_divides(&expression("x^2 - x + 1/2"), &options, 2);
    assert_eq!(Vec::from_iter(shares.iter().map(Roots::count)), [2, 0]);
}

#[test]
fn a_share_is_refined_as_it_is() {
    let f = gaussian(3000, false, 6);
    let share = solve(&f, &share_of(&Options::default(), 3, 8)).unwrap();
    let finer = share.refine(&Options::with_bits(200)).unwrap();
    assert!(finer.is_complete() && finer.count() == share.count());
    assert_holds_roots(&f, claims(&finer).iter().step_by(50));
}

#[test]
fn what_has_no_shares_is_refused() {
    for (index, count) in [(0, 0), (4, 4), (0, Share::MOST + 1)] {
        assert_eq!(
            Share::new(index, count).unwrap_err().kind(),
            ErrorKind::InvalidArgument
        );
    }
    let options = share_of(&Options::default(), 0, 2);
    let mut bars = ErrorBars::default();
    bars.absolute = 1.into();
    let error = solve(
        &expression("9x^2 - 99").with_errors(&bars).unwrap(),
        &options,
    )
    .unwrap_err();
    assert!(error.to_string().contains("error bars"));
    let output = BatchOutput {
        centers: &mut [Complex64::ZERO],
        radii: &mut [0.0],
        degrees: &mut [0],
    };
    assert!(
        hcroots::solve_batch(&[1.0, 1.0], 2, &options, output)
            .unwrap_err()
            .to_string()
            .contains("batch")
    );
}
