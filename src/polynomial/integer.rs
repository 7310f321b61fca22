//! Polynomials over the Gaussian integers.

use super::Field;
use super::integer_gcd::integer_gcd;
use crate::Result;
use crate::runtime::Context;
use rug::Integer;
use rug::integer::Order;
use rug::ops::NegAssign;

/// With more terms than this in both the divisor and the quotient, one division by GMP is quicker.
const LONG_DIVISION: usize = 64;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Gaussian {
    pub re: Integer,
    pub im: Integer,
}

impl Gaussian {
    pub fn new(re: impl Into<Integer>, im: impl Into<Integer>) -> Self {
        Self {
            re: re.into(),
            im: im.into(),
        }
    }

    pub fn is_zero(&self) -> bool {
        self.re == 0 && self.im == 0
    }

    pub fn conj(mut self) -> Self {
        self.im.neg_assign();
        self
    }

    pub fn negated(self) -> Self {
        Self {
            re: -self.re,
            im: -self.im,
        }
    }

    pub fn add_product(&mut self, a: &Self, b: &Self) {
        self.re += &a.re * &b.re;
        self.re -= &a.im * &b.im;
        self.im += &a.re * &b.im;
        self.im += &a.im * &b.re;
    }

    pub fn times(&self, other: &Self) -> Self {
        // Where all four parts are long, three products and some sums cost less than four products.
        if [&self.re, &self.im, &other.re, &other.im]
            .iter()
            .all(|part| part.as_limbs().len() > 16)
        {
            let shared = Integer::from(&self.re + &self.im) * &other.re;
            let re = &shared - Integer::from(&other.re + &other.im) * &self.im;
            return Self {
                re,
                im: shared + Integer::from(&other.im - &other.re) * &self.re,
            };
        }
        let mut product = Self::default();
        product.add_product(self, other);
        product
    }

    pub(super) fn residue(&self, field: Field) -> u64 {
        field.add(
            field.reduce(&self.re),
            field.mul(field.i, field.reduce(&self.im)),
        )
    }

    fn bits(&self) -> u32 {
        self.re.significant_bits().max(self.im.significant_bits())
    }
}

/// Coefficients from the constant term up, with no zero at the top. Zero has none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct IntegerPolynomial(pub Vec<Gaussian>);

impl IntegerPolynomial {
    pub fn new(mut coefficients: Vec<Gaussian>) -> Self {
        coefficients.truncate(
            coefficients
                .iter()
                .rposition(|c| !c.is_zero())
                .map_or(0, |top| top + 1),
        );
        Self(coefficients)
    }

    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub fn bits(&self) -> u32 {
        self.0.iter().map(Gaussian::bits).max().unwrap_or(0)
    }

    pub fn is_real(&self) -> bool {
        self.0.iter().all(|c| c.im == 0)
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = (usize, &Gaussian)> {
        self.0.iter().enumerate().filter(|(_, c)| !c.is_zero())
    }

    pub fn derivative(&self) -> Self {
        Self(
            self.0
                .iter()
                .enumerate()
                .skip(1)
                .map(|(j, c)| Gaussian::new(&c.re * j as u64, &c.im * j as u64))
                .collect(),
        )
    }

    pub fn scaled(&self, factor: &Gaussian) -> Self {
        Self::new(self.0.iter().map(|c| c.times(factor)).collect())
    }

    /// Adds `factor x^shift other`.
    pub fn add_multiple(&mut self, other: &Self, factor: &Gaussian, shift: usize) {
        self.0
            .resize(self.0.len().max(other.0.len() + shift), Gaussian::default());
        other
            .terms()
            .for_each(|(j, c)| self.0[j + shift].add_product(c, factor));
        *self = Self::new(std::mem::take(&mut self.0));
    }

    /// The multiple with a positive leading coefficient and no common integer factor.
    pub fn primitive(mut self, context: &Context) -> Result<Self> {
        let Some(top) = self.0.last() else {
            return Ok(self);
        };
        if top.im != 0 || top.re < 0 {
            let factor = if top.im == 0 {
                Gaussian::new(-1, 0)
            } else {
                top.clone().conj()
            };
            self.scale(context, &factor)?;
        }
        // Short numbers make the content short soonest.
        let mut parts: Vec<&mut Integer> = self
            .0
            .iter_mut()
            .flat_map(|c| [&mut c.re, &mut c.im])
            .collect();
        parts.retain(|part| **part != 0);
        parts.sort_by_key(|part| part.as_limbs().len());
        let mut content = Integer::new();
        for part in &parts {
            context.check()?;
            content = integer_gcd(&content, part, &|| context.check())?;
            if content == 1 {
                return Ok(self);
            }
        }
        parts
            .into_iter()
            .try_for_each(|part| context.check().map(|()| part.div_exact_mut(&content)))?;
        Ok(self)
    }

    /// [`Self::scaled`] in place, within the limits of a solve.
    pub fn scale(&mut self, context: &Context, factor: &Gaussian) -> Result<()> {
        self.0
            .iter_mut()
            .try_for_each(|c| context.check().map(|()| *c = c.times(factor)))
    }

    /// Cancels the term `shift + degree` by taking away `factor x^shift other`, within the limits of a solve.
    pub fn eliminate(
        &mut self,
        context: &Context,
        other: &Self,
        factor: Gaussian,
        shift: usize,
    ) -> Result<()> {
        let minus = factor.negated();
        let long = other.0[other.degree()].bits() > 1000;
        context.check()?;
        for (j, c) in other.terms() {
            if long || minus.bits() > 1000 {
                context.check()?;
            }
            self.0[j + shift].add_product(c, &minus);
        }
        Ok(())
    }

    pub fn times(&self, other: &Self) -> Self {
        let (own, others) = (self.terms().count(), other.terms().count());
        if own > others {
            return other.times(self);
        }
        let len = self.degree() + other.degree() + 1;
        if own * others <= 16 * len {
            let mut product = vec![Gaussian::default(); len];
            let others: Vec<_> = other.terms().collect();
            for (i, a) in self.terms() {
                others
                    .iter()
                    .for_each(|&(j, b)| product[i + j].add_product(a, b));
            }
            return Self::new(product);
        }
        // Kronecker substitution hands the whole product to GMP.
        let words = (self.bits() as usize + other.bits() as usize + 40).div_ceil(64);
        let product = self.pack(words).times(&other.pack(words));
        let parts = unpack(product.re, words, len)
            .into_iter()
            .zip(unpack(product.im, words, len));
        Self::new(parts.map(|(re, im)| Gaussian { re, im }).collect())
    }

    /// The value at `2^(64 words)`.
    fn pack(&self, words: usize) -> Gaussian {
        let part = |select: fn(&Gaussian) -> &Integer| {
            let mut by_sign = [
                vec![0u64; words * self.0.len()],
                vec![0u64; words * self.0.len()],
            ];
            for (j, n) in self.0.iter().map(select).enumerate() {
                n.write_digits(
                    &mut by_sign[usize::from(*n < 0)][j * words..][..words],
                    Order::Lsf,
                );
            }
            Integer::from_digits(&by_sign[0], Order::Lsf)
                - Integer::from_digits(&by_sign[1], Order::Lsf)
        };
        Gaussian {
            re: part(|c| &c.re),
            im: part(|c| &c.im),
        }
    }

    /// A multiple of `self / divisor` for a primitive divisor, unless there is a remainder.
    pub fn divided_by(&self, context: &Context, divisor: &Self) -> Result<Option<Self>> {
        // By Gauss's lemma, the quotient by the monic divisor has Gaussian integer coefficients.
        let degree = divisor.degree();
        let mut rest = self.clone();
        let top = &divisor.0[degree];
        let mut quotient = vec![Gaussian::default(); self.0.len().saturating_sub(degree)];
        rest.scale(context, top)?;
        if quotient.len().min(divisor.terms().count()) > LONG_DIVISION {
            return rest
                .exact_quotient(context, divisor)?
                .map(|quotient| quotient.primitive(context))
                .transpose();
        }
        for (k, q) in quotient.iter_mut().enumerate().rev() {
            let Gaussian { re, im } = &rest.0[k + degree];
            let [(re, re_left), (im, im_left)] =
                [re, im].map(|part| <(Integer, Integer)>::from(part.div_rem_ref(&top.re)));
            if re_left != 0 || im_left != 0 {
                return Ok(None);
            }
            *q = Gaussian { re, im };
            rest.eliminate(context, divisor, q.clone(), k)?;
        }
        rest.0
            .iter()
            .all(Gaussian::is_zero)
            .then(|| Self(quotient).primitive(context))
            .transpose()
    }

    /// By Kronecker substitution. The digits are made wider until they hold the quotient, if there is one.
    fn exact_quotient(&self, context: &Context, divisor: &Self) -> Result<Option<Self>> {
        let mut words = self.bits().max(divisor.bits()) as usize / 64 + 1;
        loop {
            context.check_memory((200 * words * self.0.len()) as f64)?;
            let (mut above, mut below) = (self.pack(words), divisor.pack(words));
            if below.im != 0 {
                let conjugate = below.clone().conj();
                context.check()?;
                (above, below) = (above.times(&conjugate), below.times(&conjugate));
            }
            let mut parts = Vec::new();
            for part in [above.re, above.im] {
                context.check()?;
                let (quotient, left) = part.div_rem(below.re.clone());
                if left != 0 {
                    return Ok(None);
                }
                parts.push(unpack(quotient, words, self.0.len() - divisor.degree()));
            }
            let (im, re) = (parts.remove(1), parts.remove(0));
            let quotient = Self::new(
                re.into_iter()
                    .zip(im)
                    .map(|(re, im)| Gaussian { re, im })
                    .collect(),
            );
            context.check()?;
            if quotient.times(divisor) == *self {
                return Ok(Some(quotient));
            }
            words *= 2;
        }
    }

    /// `denominator^degree self(numerator / denominator)`, for a Möbius map.
    pub fn substituted(
        &self,
        numerator: &Self,
        denominator: &Self,
        check: &dyn Fn() -> Result<()>,
    ) -> Result<Self> {
        if let ([(up, a)], [(down, b)]) = (
            &numerator.terms().collect::<Vec<_>>()[..],
            &denominator.terms().collect::<Vec<_>>()[..],
        ) {
            // Monomials only scale and reorder the coefficients.
            let mut scaled = self.0.clone();
            let mut powers = [Gaussian::new(1, 0), Gaussian::new(1, 0)];
            for (rising, falling) in (0..scaled.len()).zip((0..scaled.len()).rev()) {
                check()?;
                scaled[rising] = scaled[rising].times(&powers[0]);
                scaled[falling] = scaled[falling].times(&powers[1]);
                powers = [powers[0].times(a), powers[1].times(b)];
            }
            if up < down {
                scaled.reverse();
            }
            return Ok(Self::new(scaled));
        }
        Ok(Self::substituted_run(&self.0, [numerator, denominator], check)?.0)
    }

    /// The same for a run of coefficients, by halves. Also the numerator and the denominator to the power of its length.
    fn substituted_run(
        run: &[Gaussian],
        map: [&Self; 2],
        check: &dyn Fn() -> Result<()>,
    ) -> Result<(Self, [Self; 2])> {
        if run.len() < 2 {
            return Ok((Self::new(run.to_vec()), map.map(Self::clone)));
        }
        let (low, high) = run.split_at(run.len() / 2);
        let (low, [low_numerator, low_denominator]) = Self::substituted_run(low, map, check)?;
        let (high, [high_numerator, high_denominator]) = Self::substituted_run(high, map, check)?;
        let product = |a: &Self, b: &Self| check().map(|()| a.times(b));
        let mut sum = product(&low, &high_denominator)?;
        sum.add_multiple(&product(&high, &low_numerator)?, &Gaussian::new(1, 0), 0);
        Ok((
            sum,
            [
                product(&low_numerator, &high_numerator)?,
                product(&low_denominator, &high_denominator)?,
            ],
        ))
    }
}

/// The `len` signed digits of `packed` in base `2^(64 words)`.
fn unpack(packed: Integer, words: usize, len: usize) -> Vec<Integer> {
    let sign = packed.cmp0() as i32;
    let base = Integer::from(1) << (64 * words as u32);
    let mut chunks = packed.as_limbs().chunks(words);
    let mut carry = 0u32;
    let mut digit = || {
        let mut digit = Integer::from_digits(chunks.next().unwrap_or(&[]), Order::Lsf) + carry;
        carry = u32::from(digit.significant_bits() as usize >= 64 * words);
        if carry == 1 {
            digit -= &base;
        }
        digit * sign
    };
    (0..len).map(|_| digit()).collect()
}
