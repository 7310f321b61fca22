//! The square-free factors of a small polynomial with short integer coefficients, guessed from one prime.
//!
//! The prime `2^61 - 1` has no square root of -1, so the Gaussian integers modulo it are a field.

use crate::proof::batch_row::{Factors, Integers};
use num_complex::Complex;
use smallvec::{SmallVec, smallvec};

const PRIME: u64 = (1 << 61) - 1;

/// For `x < 2^123`.
fn reduced(x: u128) -> u64 {
    let folded = (x as u64 & PRIME) + (x >> 61) as u64;
    let folded = (folded & PRIME) + (folded >> 61);
    folded.min(folded.wrapping_sub(PRIME))
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Residue([u64; 2]);

impl Residue {
    const ONE: Self = Self([1, 0]);

    fn of(z: Complex<i64>) -> Self {
        Self([z.re, z.im].map(|part| part.rem_euclid(PRIME as i64) as u64))
    }

    fn times(self, other: Self) -> Self {
        let ([a, b], [c, d]) = (self.0.map(u128::from), other.0.map(u128::from));
        Self([
            reduced(a * c + b * (u128::from(PRIME) - d)),
            reduced(a * d + b * c),
        ])
    }

    fn minus(self, other: Self) -> Self {
        Self([0, 1].map(|part| reduced((self.0[part] + PRIME - other.0[part]).into())))
    }

    /// The conjugate over the norm, whose inverse is its power `p - 2`.
    fn inverse(self) -> Self {
        let conjugate = Self([self.0[0], reduced((PRIME - self.0[1]).into())]);
        let product = |a: u64, b: u64| reduced(u128::from(a) * u128::from(b));
        let mut square = self.times(conjugate).0[0];
        let mut power = 1;
        for bit in 0..61 {
            if (PRIME - 2) >> bit & 1 == 1 {
                power = product(power, square);
            }
            square = product(square, square);
        }
        conjugate.times(Self([power, 0]))
    }
}

/// From the constant term up, with no zero at the top.
type Image = SmallVec<[Residue; 8]>;

fn scaled(f: &[Residue], factor: Residue) -> Image {
    f.iter().map(|c| c.times(factor)).collect()
}

fn monic(f: &[Residue]) -> Image {
    match f {
        [_] => smallvec![Residue::ONE],
        [.., top] if *top != Residue::ONE => scaled(f, top.inverse()),
        _ => f.into(),
    }
}

/// Takes the top term off, with a multiple of `divisor` that would cancel it if that were monic.
fn cancel_top(f: &mut Image, divisor: &[Residue], top: Residue) {
    let lowest = f.len() + 1 - divisor.len();
    for (term, own) in f[lowest..].iter_mut().zip(divisor) {
        *term = term.minus(own.times(top));
    }
}

/// The monic gcd, by pseudo-remainders, which take no inverse.
fn gcd(mut a: Image, mut b: Image) -> Image {
    while let Some(&leading) = b.last() {
        while a.len() >= b.len()
            && let Some(top) = a.pop()
        {
            a.iter_mut().for_each(|c| *c = c.times(leading));
            cancel_top(&mut a, &b, top);
        }
        while a.last() == Some(&Residue::default()) {
            a.pop();
        }
        std::mem::swap(&mut a, &mut b);
    }
    monic(&a)
}

/// For a monic divisor.
fn quotient(mut f: Image, divisor: &[Residue]) -> Image {
    let mut quotient = Image::new();
    while f.len() >= divisor.len()
        && let Some(top) = f.pop()
    {
        cancel_top(&mut f, divisor, top);
        quotient.push(top);
    }
    quotient.reverse();
    quotient
}

/// The shortest integers that a monic factor stands for. Times the leading coefficient of the whole, it has no fractions.
fn lifted(factor: &[Residue], leading: Residue) -> Integers {
    let balanced = |part: u64| part as i64 - if part > PRIME / 2 { PRIME as i64 } else { 0 };
    let whole = Integers::from_iter(
        scaled(factor, leading)
            .iter()
            .map(|c| Complex::new(balanced(c.0[0]), balanced(c.0[1]))),
    );
    let common = |mut a: i64, mut b: i64| {
        while b != 0 {
            (a, b) = (b, a % b);
        }
        a.abs()
    };
    let content = whole.iter().flat_map(|c| [c.re, c.im]).fold(0, common);
    whole.iter().map(|c| c / content).collect()
}

/// Musser's algorithm. `None` if the polynomial, which must not be constant, seems to be square-free.
pub fn squarefree(f: &[Complex<i64>]) -> Option<Factors> {
    let image = Image::from_iter(f.iter().copied().map(Residue::of));
    let leading = *image.last().filter(|&&top| top != Residue::default())?;
    let derivative = image
        .iter()
        .zip(0..)
        .skip(1)
        .map(|(c, j)| c.times(Residue([j, 0])))
        .collect();
    let mut repeated = Some(gcd(image.clone(), derivative)).filter(|common| common.len() > 1)?;
    let mut distinct = monic(&quotient(image, &repeated));
    let mut factors = Factors::new();
    for multiplicity in 1.. {
        let higher = gcd(distinct.clone(), repeated.clone());
        if higher.len() < distinct.len() {
            factors.push((lifted(&quotient(distinct, &higher), leading), multiplicity));
        }
        if higher.len() == 1 {
            break;
        }
        repeated = quotient(repeated, &higher);
        distinct = higher;
    }
    Some(factors)
}
