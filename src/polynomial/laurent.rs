//! Exact arithmetic on the parts of a formula, which may have negative powers.

use super::{Gaussian, IntegerPolynomial, RationalPolynomial, densified};
use crate::{ComplexNumber, Error, Limits, Polynomial, Result};
use rug::Integer;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

/// `x^shift` times a polynomial, so that one term of a long sum costs nothing like the whole.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Laurent {
    body: RationalPolynomial,
    shift: i64,
}

/// Values that are not added up yet, by their shift. So the terms of a long sum need no common denominator.
#[derive(Default)]
pub struct Sum {
    parts: BTreeMap<i64, RationalPolynomial>,
    bytes: f64,
}

impl Laurent {
    pub fn integer(re: i32, im: i32, shift: i64) -> Self {
        Self {
            body: RationalPolynomial::integer(IntegerPolynomial::new(vec![Gaussian::new(re, im)])),
            shift,
        }
    }

    pub fn number(number: ComplexNumber, limits: &Limits) -> Result<Self> {
        Ok(Self {
            body: RationalPolynomial::new(&[number], &|bytes| limits.check_expansion(bytes))?,
            shift: 0,
        })
    }

    pub fn times(&self, other: &Self, limits: &Limits) -> Result<Self> {
        limits.check_degree((self.shift + other.shift).unsigned_abs())?;
        Ok(Self {
            body: self.body.times(&other.body, limits)?,
            shift: self.shift + other.shift,
        })
    }

    /// The numerator and the power of its one term, if it has no more.
    fn single(&self) -> Option<(Gaussian, i64)> {
        let (last, others) = match self.body.numerator.0.split_last() {
            Some(terms) => terms,
            None => return Some((Gaussian::default(), 0)),
        };
        others
            .iter()
            .all(Gaussian::is_zero)
            .then(|| (last.clone(), self.shift + others.len() as i64))
    }

    pub fn is_constant(&self) -> bool {
        matches!(self.single(), Some((_, 0)))
    }

    pub fn reciprocal(&self, limits: &Limits) -> Result<Self> {
        let (c, power) = self.single().ok_or_else(|| {
            Error::parse("dividing by a sum with the variable does not give a polynomial")
        })?;
        if c.is_zero() {
            return Err(Error::parse("division by zero"));
        }
        limits.check_expansion(self.body.shape().1)?;
        let (unit, denominator) = match c.im == 0 {
            true => (Gaussian::new(c.re.cmp0() as i32, 0), c.re.abs()),
            false => (c.clone().conj(), c.re.square() + c.im.square()),
        };
        let numerator =
            IntegerPolynomial(vec![unit.times(&Gaussian::new(&self.body.denominator, 0))]);
        Ok(Self {
            body: RationalPolynomial {
                numerator,
                denominator,
            },
            shift: -power,
        })
    }

    pub fn whole(&self) -> Result<Integer> {
        let whole = self.single().filter(|(c, power)| {
            *power == 0 && c.im == 0 && c.re.is_divisible(&self.body.denominator)
        });
        Ok(whole
            .ok_or_else(|| Error::parse("an exponent must be a whole number"))?
            .0
            .re
            / &self.body.denominator)
    }

    pub fn pow(&self, n: &Integer, limits: &Limits) -> Result<Self> {
        self.check_power(n, limits)?;
        if self.is_monic() {
            return Ok(Self::integer(
                1,
                0,
                self.shift * n.to_f64().min(1e300) as i64,
            ));
        }
        self.by_squaring(n, |a, b| a.times(b, limits))
    }

    /// Fails if a power would be past the limits.
    pub fn check_power(&self, n: &Integer, limits: &Limits) -> Result<()> {
        let (terms, bits) = self.body.shape();
        let times = n.to_f64().min(1e300);
        let degree = self.body.numerator.degree() as f64;
        limits.check_degree((times * (degree + self.shift.abs() as f64)) as u64)?;
        RationalPolynomial::check_shape(times * degree, terms.powf(times), times * bits, limits)?;
        limits.check_exponent(times * f64::from(bits == 0.0 && self.shift == 0))
    }

    /// A power, by the product that is given.
    pub fn by_squaring(
        &self,
        n: &Integer,
        times: impl Fn(&Self, &Self) -> Result<Self>,
    ) -> Result<Self> {
        (0..n.significant_bits())
            .rev()
            .try_fold(Self::integer(1, 0, 0), |power, bit| {
                let square = times(&power, &power)?;
                if n.get_bit(bit) {
                    times(&square, self)
                } else {
                    Ok(square)
                }
            })
    }

    pub fn negated(mut self) -> Self {
        self.body.numerator.0 = self
            .body
            .numerator
            .0
            .into_iter()
            .map(Gaussian::negated)
            .collect();
        self
    }

    /// With conjugate coefficients.
    pub fn conj(mut self) -> Self {
        self.body.numerator.0 = self
            .body
            .numerator
            .0
            .into_iter()
            .map(Gaussian::conj)
            .collect();
        self
    }

    /// Its terms that are not zero, from the lowest power up.
    pub fn terms(&self) -> impl Iterator<Item = Self> {
        self.body.numerator.terms().map(|(j, c)| Self {
            body: RationalPolynomial {
                numerator: IntegerPolynomial(vec![c.clone()]),
                denominator: self.body.denominator.clone(),
            },
            shift: self.shift + j as i64,
        })
    }

    /// Whether it is held as one term, or none.
    pub fn is_term(&self) -> bool {
        self.body.numerator.0.len() <= 1
    }

    pub fn is_zero(&self) -> bool {
        self.body.numerator.0.is_empty()
    }

    /// Without the powers from `below` on.
    pub fn truncated(mut self, below: i64) -> Self {
        self.body
            .numerator
            .0
            .truncate((below - self.shift).max(0) as usize);
        let numerator = IntegerPolynomial::new(self.body.numerator.0);
        if numerator.0.is_empty() {
            Self::integer(0, 0, 0)
        } else {
            Self {
                body: RationalPolynomial {
                    numerator,
                    ..self.body
                },
                ..self
            }
        }
    }

    pub fn bits(&self) -> f64 {
        self.body.shape().1
    }

    pub fn bytes(&self) -> f64 {
        let (terms, bits) = self.body.shape();
        terms * bits / 8.0 + 32.0 * self.body.numerator.0.len() as f64
    }
}

/// For a single term.
impl Laurent {
    pub fn power(&self) -> i64 {
        self.shift
    }

    pub fn coefficient(&self) -> Result<ComplexNumber> {
        Ok(self.body.clone().into_numbers()?.pop().unwrap_or_default())
    }

    /// The same coefficient with another power.
    pub fn with_power(self, shift: i64) -> Self {
        Self { shift, ..self }
    }

    pub fn is_monic(&self) -> bool {
        self.body.denominator == 1
            && matches!(&self.body.numerator.0[..], [c] if c.re == 1 && c.im == 0)
    }

    /// The sum with another of the same power.
    pub fn plus_like(mut self, other: &Self, limits: &Limits) -> Result<Self> {
        self.body.add(&other.body, 1, 0, limits).map(|()| self)
    }
}

impl Sum {
    pub fn add(&mut self, Laurent { body, shift }: Laurent, limits: &Limits) -> Result<()> {
        match self.parts.entry(shift) {
            Entry::Occupied(part) => part.into_mut().add(&body, 1, 0, limits),
            Entry::Vacant(place) => {
                let (terms, bits) = body.shape();
                self.bytes += terms * bits / 8.0 + 120.0 * body.numerator.0.len() as f64;
                place.insert(body);
                limits.check_expansion(self.bytes)
            }
        }
    }

    pub fn total(mut self, limits: &Limits) -> Result<Laurent> {
        let (shift, mut body) = self.parts.pop_first().expect("a sum has a part");
        for (higher, part) in self.parts {
            body.add(&part, 1, (higher - shift) as usize, limits)?;
        }
        Ok(Laurent { body, shift })
    }

    /// The sum times the least power of the variable that makes it a polynomial, and that power.
    pub fn into_polynomial(self, limits: &Limits) -> Result<(Polynomial, u64)> {
        let parts = match self.parts.values().all(|part| part.numerator.0.len() <= 1) {
            true => self.parts,
            false => self
                .total(limits)
                .map(|Laurent { body, shift }| BTreeMap::from([(shift, body)]))?,
        };
        let mut terms: Vec<(i64, ComplexNumber)> = Vec::new();
        for (shift, part) in parts {
            terms.extend(
                (shift..)
                    .zip(part.into_numbers()?)
                    .filter(|(_, c)| !c.is_zero()),
            );
        }
        let lowest = terms
            .first()
            .ok_or_else(crate::polynomial::zero_polynomial)?
            .0
            .min(0);
        let terms = terms
            .into_iter()
            .map(|(power, c)| ((power - lowest) as u64, c))
            .collect();
        Ok((
            Polynomial::from_numbers(densified(terms, limits)?)?,
            lowest.unsigned_abs(),
        ))
    }
}
