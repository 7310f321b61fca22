//! Times one case for compare.py, and prints the least seconds of a few runs.
//!
//! Usage: `fft`; `horner|evaluate DEGREE BITS THREADS`, with as many points as the degree: half
//! uniform in the unit disk and half within `10 / degree` of the circle; `few DEGREE BITS SEED`, with 1,000
//! points in the disk; or `interval|poly-cool DEGREE 0 1`, for the roots in [0, 1] of one random polynomial.

use hcroots::{BatchOutput, Complex64, Number, Options, Polynomial, Region};
use pulp::{Arch, Simd, WithSimd};
use rand::prelude::*;
use std::f64::consts::TAU;
use std::hint::black_box;
use std::time::Instant;

/// Plain Horner with no error bound, on six vectors of points at a time.
struct Horner<'a>(&'a [f64], &'a [Complex64]);

impl WithSimd for Horner<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (mut re, mut im): (Vec<f64>, Vec<f64>) = self.1.iter().map(|z| (z.re, z.im)).unzip();
        let padded = re.len().next_multiple_of(6 * S::F64_LANES);
        re.resize(padded, 0.0);
        im.resize(padded, 0.0);
        for (x, y) in S::as_simd_f64s(&re)
            .0
            .chunks_exact(6)
            .zip(S::as_simd_f64s(&im).0.chunks_exact(6))
        {
            let mut sums = [(simd.splat_f64s(0.0), simd.splat_f64s(0.0)); 6];
            for &c in self.0.iter().rev() {
                for (i, (re, im)) in sums.iter_mut().enumerate() {
                    let next = simd.mul_add_e_f64s(
                        *re,
                        x[i],
                        simd.negate_mul_add_e_f64s(*im, y[i], simd.splat_f64s(c)),
                    );
                    (*re, *im) = (
                        next,
                        simd.mul_add_e_f64s(*re, y[i], simd.mul_f64s(*im, x[i])),
                    );
                }
            }
            black_box(sums);
        }
    }
}

fn report(mut work: impl FnMut()) {
    report_each(1, &mut work)
}

fn report_each(count: usize, work: &mut dyn FnMut()) {
    let start = Instant::now();
    let mut least = f64::MAX;
    for _ in (0..).take_while(|&runs| runs < 3 || start.elapsed().as_secs_f64() < 0.7) {
        let lap = Instant::now();
        work();
        least = least.min(lap.elapsed().as_secs_f64());
    }
    println!("{}", least / count as f64);
}

/// poly-cool finds the roots in an interval to the same accuracy, and proves nothing.
fn in_interval(is_peer: bool, degree: usize, mut options: Options, rng: &mut StdRng) {
    const COUNT: usize = 10_000;
    let all: Vec<f64> = (0..COUNT * (degree + 1))
        .map(|_| rng.sample(rand_distr::StandardNormal))
        .collect();
    let mut centers = vec![Complex64::ZERO; COUNT * degree];
    let mut radii = vec![0.0; COUNT * degree];
    let mut degrees = vec![0; COUNT];
    options.region = Region::rectangle(&Number::from(0).into(), &Number::from(1).into()).unwrap();
    macro_rules! peer {
        ($len:literal) => {
            for own in all.chunks($len) {
                black_box(
                    poly_cool::Poly::<$len>::new(own.try_into().unwrap())
                        .roots_between(0.0, 1.0, 1e-12),
                );
            }
        };
    }
    report_each(COUNT, &mut || match (is_peer, degree) {
        (true, 3) => peer!(4),
        (true, 5) => peer!(6),
        (true, _) => peer!(9),
        _ => hcroots::solve_batch(
            &all,
            degree + 1,
            &options,
            BatchOutput {
                centers: &mut centers,
                radii: &mut radii,
                degrees: &mut degrees,
            },
        )
        .unwrap(),
    });
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [case, degree, bits, threads] = &arguments[..] else {
        let fft = rustfft::FftPlanner::new().plan_fft_forward(1 << 20);
        let mut signal = vec![Complex64::ZERO; 1 << 20];
        let mut scratch = vec![Complex64::ZERO; fft.get_inplace_scratch_len()];
        return report(|| fft.process_with_scratch(&mut signal, &mut scratch));
    };
    let degree = degree.parse::<usize>().unwrap();
    let mut options = Options::default();
    let mut rng = StdRng::seed_from_u64(1);
    match &case[..] {
        "few" => rng = StdRng::seed_from_u64(threads.parse().unwrap()),
        _ => options.threads = threads.parse().unwrap(),
    }
    if matches!(&case[..], "interval" | "poly-cool") {
        return in_interval(case == "poly-cool", degree, options, &mut rng);
    }
    let coefficients: Vec<f64> = (0..=degree)
        .map(|_| rng.sample(rand_distr::StandardNormal))
        .collect();
    let point = |k: usize| {
        let modulus = if k.is_multiple_of(2) || case == "few" {
            rng.random::<f64>().sqrt()
        } else {
            1.0 + rng.random_range(-10.0..10.0) / degree as f64
        };
        Complex64::from_polar(modulus, rng.random_range(0.0..TAU))
    };
    let points: Vec<_> = (0..if case == "few" { 1000 } else { degree })
        .map(point)
        .collect();
    report(|| match &case[..] {
        "horner" => std::thread::scope(|scope| {
            for share in points.chunks(degree.div_ceil(options.threads as usize)) {
                scope.spawn(|| Arch::new().dispatch(Horner(&coefficients, share)));
            }
        }),
        _ => drop(
            hcroots::evaluate(
                &Polynomial::from_real(&coefficients).unwrap(),
                &points,
                bits.parse().unwrap(),
                &options,
            )
            .unwrap(),
        ),
    });
}
