//! The points of one call, as the caller gave them.

use crate::ComplexNumber;
use crate::arithmetic::{Ball, BigComplex, Point, Wide};
use num_complex::Complex64;

#[derive(Clone, Copy)]
pub enum Points<'a> {
    /// They are finite.
    Doubles(&'a [Complex64]),
    Binary(&'a [Point]),
    /// Numbers such as one tenth, which must be rounded.
    Rational(&'a [ComplexNumber]),
}

impl Points<'_> {
    pub fn len(self) -> usize {
        match self {
            Self::Doubles(all) => all.len(),
            Self::Binary(all) => all.len(),
            Self::Rational(all) => all.len(),
        }
    }

    /// Within `2.01 U`. It is zero only if the point is.
    #[inline]
    pub fn rough(self, index: usize) -> Wide {
        match self {
            Self::Doubles(all) => all[index].into(),
            Self::Binary(all) => all[index].to_wide(),
            Self::Rational(all) => all[index].rounded(),
        }
    }

    /// The point, if it is held as doubles of moderate size.
    #[inline]
    pub fn plain(self, index: usize) -> Option<Complex64> {
        match self {
            Self::Doubles(all) => {
                Some(all[index]).filter(|z| (1e-100..1e100).contains(&z.l1_norm()))
            }
            Self::Binary(all) => all[index].plain(),
            Self::Rational(_) => None,
        }
    }

    /// A ball of at least so many bits.
    pub fn ball(self, index: usize, precision: u32) -> Ball {
        match self {
            Self::Doubles(all) => Ball::exact(BigComplex::scaled(all[index], 0)),
            Self::Binary(all) => Ball::exact(all[index].to_big().into_owned()),
            Self::Rational(all) => all[index].ball(precision),
        }
    }

    /// Does some work on the points of these indices.
    pub fn with_some<T>(self, indices: &[usize], work: impl FnOnce(Points) -> T) -> T {
        fn picked<P: Clone>(all: &[P], indices: &[usize]) -> Vec<P> {
            indices.iter().map(|&index| all[index].clone()).collect()
        }
        match self {
            Self::Doubles(all) => work(Points::Doubles(&picked(all, indices))),
            Self::Binary(all) => work(Points::Binary(&picked(all, indices))),
            Self::Rational(all) => work(Points::Rational(&picked(all, indices))),
        }
    }
}
