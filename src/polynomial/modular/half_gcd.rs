//! The gcd modulo a prime in quasi-linear time: the first half of Euclid's quotients depend only on
//! the leading coefficients. Every matrix here is invertible, so the gcd is kept whatever they suggest.

use super::Field;
use super::product::{Matrix, Multiplier, Residues, SHORT, trimmed};
use crate::Result;
use crate::runtime::Context;

/// Up to this many degrees are taken off by single steps.
const STEPS: usize = 63;

/// The monic gcd of two polynomials whose leading coefficients are not zero.
pub fn monic_gcd(context: &Context, field: Field, a: &[u64], b: &[u64]) -> Result<Vec<u64>> {
    let mut multiplier = Multiplier::new(context, field);
    let mut pair = [a, b].map(|f| {
        f.iter()
            .map(|&c| field.balanced(c) as f64)
            .collect::<Residues>()
    });
    while !pair[1].is_empty() {
        context.check()?;
        multiplier.step(&mut pair, None)?;
        if pair[1].len() > 8 * STEPS {
            // A budget just under a power of two fills the transforms.
            let budget = (pair[0].len() / 3).next_power_of_two() - 1;
            let matrix = multiplier.half_gcd([&pair[0], &pair[1]], budget)?;
            pair = multiplier.apply(&matrix, [&pair[0], &pair[1]])?;
        }
    }
    let inverse = field.inv(field.positive(pair[0][pair[0].len() - 1]));
    Ok(pair[0]
        .iter()
        .map(|&c| field.mul(field.positive(c), inverse))
        .collect())
}

impl Multiplier<'_> {
    /// The matrix of those steps of Euclid's whose quotients have degrees that add up to at most `budget`.
    fn half_gcd(&mut self, [a, b]: [&[f64]; 2], budget: usize) -> Result<Matrix> {
        let cut = a.len().saturating_sub(2 * budget + 1);
        let a = &a[cut..];
        let b = b.get(cut..).unwrap_or(&[]);
        let within =
            |pair: &[Residues; 2]| !pair[1].is_empty() && pair[1].len() + budget >= a.len();
        let mut matrix = [vec![1.0], Vec::new(), Vec::new(), vec![1.0]];
        let mut pair = [a.to_vec(), b.to_vec()];
        if budget > STEPS && within(&pair) {
            matrix = self.half_gcd([a, b], budget / 2)?;
            pair = self.apply(&matrix, [a, b])?;
            if within(&pair) {
                self.step(&mut pair, Some(&mut matrix))?;
                let rest = self.half_gcd(
                    [&pair[0], &pair[1]],
                    (budget + pair[0].len())
                        .saturating_sub(a.len())
                        .min(budget - 1),
                )?;
                return self.product(&rest, matrix.each_ref().map(Vec::as_slice));
            }
        }
        while within(&pair) {
            self.step(&mut pair, Some(&mut matrix))?;
        }
        Ok(matrix)
    }

    /// One step of Euclid's, on a pair and on the rows of its matrix.
    fn step(&mut self, pair: &mut [Residues; 2], matrix: Option<&mut Matrix>) -> Result<()> {
        let quotient = self.quotient(&pair[0], &pair[1])?;
        let mut reduce = |upper: &mut Residues, lower: &mut Residues| {
            self.subtract_product(upper, &quotient, lower)?;
            *upper = std::mem::replace(lower, trimmed(std::mem::take(upper)));
            Ok(())
        };
        if let Some([a, b, c, d]) = matrix {
            reduce(a, c)?;
            reduce(b, d)?;
        }
        let [a, b] = pair;
        reduce(a, b)
    }

    /// A quotient of `n` terms depends on the leading `n` of each. A long one is found half by half.
    fn quotient(&mut self, a: &[f64], b: &[f64]) -> Result<Residues> {
        let field = self.field;
        let len = (a.len() + 1).saturating_sub(b.len());
        if len == 0 {
            return Ok(Vec::new());
        }
        let cut = b.len().saturating_sub(len);
        let mut rest = a[cut..].to_vec();
        let b = &b[cut..];
        if b.len() <= SHORT {
            let inverse = field.inv(field.positive(b[b.len() - 1]));
            let degree = b.len() - 1;
            for shift in (0..len).rev() {
                let factor =
                    field.balanced(field.mul(field.positive(rest[shift + degree]), inverse)) as f64;
                self.subtract_multiple(&mut rest[shift..], &b[..degree], factor);
                rest[shift + degree] = factor;
            }
            return Ok(rest.split_off(degree));
        }
        let mut upper = rest.split_off(len / 2);
        let high = self.quotient(&upper, b)?;
        self.subtract_product(&mut upper, &high, b)?;
        rest.extend(&upper[..b.len() - 1]);
        Ok([self.quotient(&rest, b)?, high].concat())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;
    use rand::prelude::*;

    #[test]
    fn it_finds_a_planted_gcd_whatever_the_quotients() {
        let rng = &mut StdRng::seed_from_u64(1);
        for (simd, field) in [true, false].into_iter().zip(Field::all(9000)) {
            let plus_product = |mut sum: Vec<u64>, a: &[u64], b: &[u64]| {
                sum.resize(sum.len().max(a.len() + b.len() - 1), 0);
                for (i, j) in (0..a.len()).flat_map(|i| (0..b.len()).map(move |j| (i, j))) {
                    sum[i + j] = field.add(sum[i + j], field.mul(a[i], b[j]));
                }
                sum
            };
            for (degree, longest) in [(0, 1), (1, 3), (700, 1), (5, 90), (300, 1500)] {
                let mut monic = |degree: usize| {
                    (0..degree)
                        .map(|_| rng.random_range(0..field.prime))
                        .chain([1])
                        .collect()
                };
                // Euclid's algorithm backwards, from the gcd and the quotients.
                let gcd: Vec<u64> = monic(degree);
                let mut a = gcd.clone();
                let mut b = Vec::new();
                for step in 0.. {
                    (a, b) = (plus_product(b, &a, &monic(1 + step * 7919 % longest)), a);
                    if a.len() > 2200 {
                        break;
                    }
                }
                Context::run(
                    &Options {
                        simd,
                        ..Options::default()
                    },
                    |context| {
                        assert_eq!(
                            [(&a, &b), (&b, &a)]
                                .map(|(a, b)| monic_gcd(context, field, a, b).unwrap()),
                            [gcd.clone(), gcd]
                        );
                    },
                );
            }
        }
    }
}
