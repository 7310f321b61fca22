//! A row of a batch that has zero coefficients at its ends, a multiple root, or a root at an end of the interval.
//!
//! A search proposes factors, and their product is checked in integers. The lanes then prove the roots of each.
//! A real root whose disk meets an end is placed by the exact sign of its factor there.

use super::border::rough_sign;
use crate::Region;
use crate::arithmetic::Mag;
use crate::region::Constraint;
use num_complex::{Complex, Complex64};
use rug::Integer;
use smallvec::{SmallVec, smallvec};
use std::cmp::Ordering;

/// Gaussian integers, from the constant term up.
pub type Integers = SmallVec<[Complex<i64>; 8]>;
/// Each with its multiplicity.
pub type Factors = SmallVec<[(Integers, usize); 4]>;
pub type Doubles = SmallVec<[Complex64; 8]>;
/// Centres with their radii.
pub type Disks = SmallVec<[(Complex64, f64); 8]>;

/// The sorted disks of the roots in the region, each as often as its multiplicity. `None` if that takes more than this.
///
/// The region must be the plane or an interval of the real axis. `isolate` proves all the roots of a polynomial, and
/// for a real one gives each real root a real centre, and the others centres that are not.
pub fn roots(
    row: &[Complex64],
    region: &Region,
    propose: impl FnOnce(&[Complex<i64>]) -> Option<Factors>,
    isolate: impl Fn(&[Complex64]) -> Option<Disks>,
) -> Option<Disks> {
    let zeros = row.iter().position(|&c| c != Complex64::ZERO)?;
    let f = &row[zeros..=row.iter().rposition(|&c| c != Complex64::ZERO)?];
    if !f.iter().all(|c| c.is_finite()) || !(region.is_all() || is_real(f)) {
        return None;
    }
    let factors = match checked_factors(f, propose) {
        Some(factors) => factors,
        // That is what the lanes have just failed on.
        None if f.len() == row.len() && region.is_all() => return None,
        None => smallvec![(f.into(), 1)],
    };
    let ends = region.constraints().iter().filter(|c| !c.curve);
    let mut distinct = Disks::new();
    let mut wanted = Disks::new();
    if ends.clone().all(|end| end.exact[3] <= 0) {
        wanted.resize(zeros, (Complex64::ZERO, 0.0));
    }
    for (factor, multiplicity) in factors.iter().filter(|(factor, _)| factor.len() > 1) {
        let mut disks = isolate(factor)?;
        let is_apart = |a: &(Complex64, f64)| {
            distinct
                .iter()
                .all(|b| (a.0 - b.0).l1_norm() > 8.0 * (a.1 + b.1))
        };
        if !disks.iter().all(is_apart) {
            return None;
        }
        distinct.extend_from_slice(&disks);
        disks.retain(|disk| region.is_all() || disk.0.im == 0.0);
        let mut is_inside: SmallVec<[bool; 8]> = smallvec![true; disks.len()];
        for end in ends.clone() {
            for (is_inside, sign) in is_inside.iter_mut().zip(signs(end, factor, &disks)?) {
                *is_inside &= sign.is_le();
            }
        }
        for (disk, _) in disks
            .into_iter()
            .zip(is_inside)
            .filter(|(_, is_inside)| *is_inside)
        {
            wanted.extend(std::iter::repeat_n(disk, *multiplicity));
        }
    }
    wanted.sort_unstable_by(|(a, _), (b, _)| a.re.total_cmp(&b.re).then(a.im.total_cmp(&b.im)));
    Some(wanted)
}

fn is_real(f: &[Complex64]) -> bool {
    f.iter().all(|c| c.im == 0.0)
}

/// A finite double as an odd integer, or zero, and a power of two.
fn binary(x: f64) -> (i64, i32) {
    let biased = (x.to_bits() >> 52 & 0x7ff) as i32;
    let whole = (x.to_bits() & ((1 << 52) - 1)) as i64 | i64::from(biased > 0) << 52;
    let spare = whole.trailing_zeros() % 64;
    (
        (whole >> spare) * if x < 0.0 { -1 } else { 1 },
        biased.max(1) - 1075 + spare as i32,
    )
}

/// The power of two that makes all the parts integers.
fn unit(f: &[Complex64]) -> i32 {
    let parts = f.iter().flat_map(|c| [c.re, c.im]).filter(|&x| x != 0.0);
    parts.map(|x| binary(x).1).min().unwrap_or(0)
}

/// The proposed factors in doubles, if a multiple of `f` is exactly the product of their powers.
fn checked_factors(
    f: &[Complex64],
    propose: impl FnOnce(&[Complex<i64>]) -> Option<Factors>,
) -> Option<SmallVec<[(Doubles, usize); 4]>> {
    let unit = unit(f);
    let whole = |x: f64| match binary(x) {
        (0, _) => Some(0),
        (odd, exponent) => odd.checked_mul(2i64.checked_pow((exponent - unit) as u32)?),
    };
    let integers: Integers = f
        .iter()
        .map(|c| Some(Complex::new(whole(c.re)?, whole(c.im)?)))
        .collect::<Option<_>>()?;
    let factors = (f.len() > 2).then(|| propose(&integers))??;
    let wide = |c: &Complex<i64>| Complex::new(i128::from(c.re), i128::from(c.im));
    let mut product: SmallVec<[Complex<i128>; 8]> = smallvec![Complex::ONE];
    for (factor, multiplicity) in &factors {
        for _ in 0..*multiplicity {
            let mut next: SmallVec<[_; 8]> =
                smallvec![Complex::ZERO; product.len() + factor.len() - 1];
            for (i, &a) in product.iter().enumerate() {
                for (sum, b) in next[i..].iter_mut().zip(factor) {
                    *sum = multiply_add(a, wide(b), *sum)?;
                }
            }
            product = next;
        }
    }
    let top = *product
        .last()
        .filter(|&&top| top != Complex::ZERO && product.len() == f.len())?;
    for (own, c) in product.iter().zip(&integers) {
        let left = multiply_add(*own, wide(&integers[f.len() - 1]), Complex::ZERO)?;
        if left != multiply_add(wide(c), top, Complex::ZERO)? {
            return None;
        }
    }
    let double = |n: i64| (n.unsigned_abs() <= 1 << 53).then_some(n as f64);
    let in_doubles = |(factor, multiplicity): &(Integers, usize)| {
        let factor: Doubles = factor
            .iter()
            .map(|c| Some(Complex64::new(double(c.re)?, double(c.im)?)))
            .collect::<Option<_>>()?;
        (is_real(&factor) || !is_real(f)).then_some((factor, *multiplicity))
    };
    factors.iter().map(in_doubles).collect()
}

/// `a b + c`, unless it overflows.
fn multiply_add(a: Complex<i128>, b: Complex<i128>, c: Complex<i128>) -> Option<Complex<i128>> {
    Some(Complex::new(
        c.re.checked_add(a.re.checked_mul(b.re)?)?
            .checked_sub(a.im.checked_mul(b.im)?)?,
        c.im.checked_add(a.re.checked_mul(b.im)?)?
            .checked_add(a.im.checked_mul(b.re)?)?,
    ))
}

/// The sign of a constraint `b x + d` at each real root of a real `f`, unless two of their disks meet its end.
///
/// The roots are simple. So the number of them above the end is even just if `f` has the sign of its leading
/// coefficient there, and that places the one root that the disks do not.
fn signs(end: &Constraint, f: &[Complex64], real_roots: &Disks) -> Option<SmallVec<[Ordering; 8]>> {
    let of_disk =
        |&(center, radius): &(Complex64, f64)| rough_sign(end, center.into(), Mag::new(radius));
    let signs = SmallVec::<[_; 8]>::from_iter(real_roots.iter().map(of_disk));
    let rising = end.exact[1].cmp0();
    let open = match signs.iter().filter(|sign| sign.is_none()).count() {
        0 => Ordering::Equal,
        1 => {
            let at_end = sign_at(end, f);
            let is_even = at_end == f[f.len() - 1].re.total_cmp(&0.0);
            let others_are_even =
                signs.iter().filter(|&&sign| sign == Some(rising)).count() % 2 == 0;
            match at_end {
                Ordering::Equal => Ordering::Equal,
                _ if is_even == others_are_even => rising.reverse(),
                _ => rising,
            }
        }
        _ => return None,
    };
    Some(signs.iter().map(|sign| sign.unwrap_or(open)).collect())
}

/// The sign of a real `f` at `-d / b`, by Horner's rule on `|b|^n f`.
fn sign_at(end: &Constraint, f: &[Complex64]) -> Ordering {
    let [_, b, _, d] = &end.exact;
    let unit = unit(f);
    let mut sum = Integer::new();
    let mut power = Integer::from(1);
    for c in f.iter().rev() {
        sum *= d;
        if *b > 0 {
            sum = -sum;
        }
        if c.re != 0.0 {
            let (odd, exponent) = binary(c.re);
            sum += Integer::from(&power * odd) << (exponent - unit) as u32;
        }
        power *= &*b.as_abs();
    }
    sum.cmp0()
}
