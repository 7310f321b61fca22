//! Discrete Fourier transforms in doubles, of eight signals at once.
//!
//! Each lane has a signal of its own, so a butterfly needs no shuffles, and each lane rounds as scalar code would.

use crate::arithmetic::{
    AnyWidth, Backend, ComplexOctet, ComplexVector, Octet, U, Vector, dispatch_widest, unit_root,
};
use num_complex::Complex64;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

/// A block of up to so many entries goes through all its stages while it is in the nearest cache.
const CACHED: usize = 128;
/// The double nearest to `sqrt(3) / 2`.
const SINE_OF_THIRD: f64 = 0.866_025_403_784_438_6;

/// `X_k = sum x_j w^(j k)` with `w = exp(2 pi i / len)`, by decimation in frequency.
pub struct Fft {
    backend: Backend,
    stages: Vec<Stage>,
    /// Where each output is left.
    pub positions: Vec<usize>,
}

/// Turns each block of `len` entries into `radix` shorter ones.
struct Stage {
    len: usize,
    radix: usize,
    /// `exp(2 pi i j q / len)` for each butterfly `j`, and `q` from 1 to `radix - 1`.
    twiddles: Vec<Complex64>,
}

/// Whether the length is `2^a 3^b`.
pub fn is_smooth(len: usize) -> bool {
    let odd = len >> len.trailing_zeros();
    3usize.pow(odd.ilog(3)) == odd
}

fn radices(len: usize) -> impl Iterator<Item = usize> {
    assert!(is_smooth(len), "the length is 2^a 3^b");
    let twos = len.trailing_zeros() as usize;
    let threes = (len >> twos).ilog(3) as usize;
    [(3, threes), (2, twos % 2), (4, twos / 2)]
        .into_iter()
        .flat_map(|(radix, count)| std::iter::repeat_n(radix, count))
}

/// Bounds the error of any output, as a share of the 1-norm of the input. See docs/certificate.md.
pub fn fft_error(len: usize) -> f64 {
    let of_stage = |radix: usize| if radix == 3 { 18.0 } else { 15.0 };
    radices(len).map(of_stage).sum::<f64>() * U
}

impl Fft {
    fn new(backend: Backend, mut len: usize) -> Self {
        let mut stages = Vec::new();
        let mut positions = vec![0];
        for radix in radices(len) {
            let short = len / radix;
            let powers = (0..short).flat_map(|j| (1..radix).map(move |q| j * q));
            stages.push(Stage {
                len,
                radix,
                twiddles: powers.map(|power| unit_root(power, len)).collect(),
            });
            // This stage sends the outputs whose next digit is `q` to block `q`.
            positions = (0..radix)
                .flat_map(|q| positions.iter().map(move |start| start + q * short))
                .collect();
            len = short;
        }
        Self {
            backend,
            stages,
            positions,
        }
    }

    /// Transforms in place, and leaves output `k` at `positions[k]`.
    #[inline(never)]
    pub fn run(&self, signal: &mut [ComplexOctet]) {
        assert_eq!(signal.len(), self.positions.len());
        let long = self.stages.partition_point(|stage| stage.len > CACHED);
        let (long, short) = self.stages.split_at(long);
        dispatch_widest!(self.backend, |simd| for stages in [long, short] {
            let Some(first) = stages.first() else {
                continue;
            };
            for block in signal.chunks_exact_mut(first.len) {
                for stage in stages {
                    stage.run(simd, block);
                }
            }
        });
    }
}

impl Stage {
    #[inline(always)]
    fn run<S: AnyWidth>(&self, simd: S, signal: &mut [ComplexOctet]) {
        match (self.radix, self.len) {
            (2, _) => self.with_radix::<S, 2>(simd, signal),
            (3, _) => self.with_radix::<S, 3>(simd, signal),
            // The twiddles of the last stage are all 1.
            (_, 4) => {
                for [a, b, c, d] in signal.as_chunks_mut().0 {
                    butterfly(simd, [a, b, c, d], &[]);
                }
            }
            _ => self.with_radix::<S, 4>(simd, signal),
        }
    }

    #[inline(always)]
    fn with_radix<S: AnyWidth, const RADIX: usize>(&self, simd: S, signal: &mut [ComplexOctet]) {
        let short = self.len / RADIX;
        for block in signal.chunks_exact_mut(self.len) {
            let mut runs = block.chunks_exact_mut(short);
            let mut runs: [_; RADIX] =
                std::array::from_fn(|_| &mut runs.next().expect("the radix divides")[..short]);
            for (j, twiddles) in (0..short).zip(self.twiddles.chunks_exact(RADIX - 1)) {
                butterfly(simd, runs.each_mut().map(|run| &mut run[j]), twiddles);
            }
        }
    }
}

/// A transform of length `RADIX`, whose outputs after the first are multiplied by the twiddles, if there are any.
#[inline(always)]
fn butterfly<S: AnyWidth, const RADIX: usize>(
    simd: S,
    entries: [&mut ComplexOctet; RADIX],
    twiddles: &[Complex64],
) {
    let times_i = |z: ComplexVector<S>| ComplexVector {
        re: -z.im,
        im: z.re,
    };
    for part in Octet::parts(simd) {
        let mut x = [ComplexVector::splat(simd, Complex64::ZERO); 4];
        for q in 0..RADIX {
            x[q] = ComplexVector::part_of(simd, entries[q], part);
        }
        let [a, b, c, d] = x;
        let outputs = match RADIX {
            2 => [a + b, a - b, c, d],
            3 => {
                let middle = a - (b + c).scale(Vector::splat(simd, 0.5));
                let side = times_i((b - c).scale(Vector::splat(simd, SINE_OF_THIRD)));
                [a + (b + c), middle + side, middle - side, d]
            }
            _ => {
                let (even, odd) = (a + c, b + d);
                let (middle, side) = (a - c, times_i(b - d));
                [even + odd, middle + side, even - odd, middle - side]
            }
        };
        outputs[0].write(entries[0], part);
        for q in 1..RADIX {
            match twiddles.get(q - 1) {
                Some(&twiddle) => outputs[q] * ComplexVector::splat(simd, twiddle),
                None => outputs[q],
            }
            .write(entries[q], part);
        }
    }
}

/// The transforms that the rings of one call share.
pub struct Planner {
    backend: Backend,
    plans: Mutex<BTreeMap<usize, Arc<Fft>>>,
}

impl Planner {
    pub fn new(backend: Backend) -> Self {
        Self {
            backend,
            plans: Mutex::default(),
        }
    }

    pub fn plan(&self, len: usize) -> Arc<Fft> {
        self.plans
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(len)
            .or_insert_with(|| Arc::new(Fft::new(self.backend, len)))
            .clone()
    }
}
