//! Products, quotients and changes of variable modulo a prime. Coefficients go from the constant term up.

use super::{Field, products};
use crate::Result;
use crate::runtime::Context;

/// The sum, or the difference.
pub fn combined(field: Field, a: &[u64], b: &[u64], is_subtracted: bool) -> Vec<u64> {
    let at = |f: &[u64], j: usize| f.get(j).copied().unwrap_or(0);
    let operation = if is_subtracted {
        Field::sub
    } else {
        Field::add
    };
    (0..a.len().max(b.len()))
        .map(|j| operation(field, at(a, j), at(b, j)))
        .collect()
}

/// The product of all, in a balanced tree.
pub fn product_of_all<'a>(
    context: &Context,
    field: Field,
    factors: impl Iterator<Item = &'a [u64]>,
) -> Result<Vec<u64>> {
    let mut product = products(context, field);
    let mut level = Vec::from_iter(factors.map(<[u64]>::to_vec));
    while level.len() > 1 {
        let join = |pair: &[Vec<u64>]| match pair {
            [a, b] => product(a, b),
            _ => Ok(pair[0].clone()),
        };
        level = level.chunks(2).map(join).collect::<Result<_>>()?;
    }
    Ok(level.pop().unwrap_or(vec![1]))
}

/// The quotient by a short polynomial whose leading coefficient is not zero, unless there is a remainder.
pub fn exact_quotient(field: Field, mut f: Vec<u64>, divisor: &[u64]) -> Option<Vec<u64>> {
    let degree = divisor.len() - 1;
    let inverse = field.inv(divisor[degree]);
    for top in (degree..f.len()).rev() {
        let factor = field.mul(f[top], inverse);
        for (term, &own) in f[top - degree..top].iter_mut().zip(divisor) {
            *term = field.sub(*term, field.mul(factor, own));
        }
        f[top] = factor;
    }
    let quotient = f.split_off(degree.min(f.len()));
    f.iter().all(|&c| c == 0).then_some(quotient)
}

/// A multiple of `(c + d x)^n f((a + b x) / (c + d x))`, without leading zeros. `None` if that is zero, or the
/// denominator is.
pub fn substituted(
    context: &Context,
    field: Field,
    f: Vec<u64>,
    [[a, b], [c, d]]: [[u64; 2]; 2],
) -> Result<Option<Vec<u64>>> {
    let over = |x: u64, divisor: u64| field.mul(x, field.inv(divisor));
    let mut result = match (c, d) {
        (0, 0) => return Ok(None),
        (_, 0) => stretched(field, shifted(context, field, f, over(a, c))?, over(b, c)),
        _ => {
            // The map is `limit + residue / (x + offset)`.
            let limit = over(b, d);
            let offset = over(c, d);
            let residue = field.sub(over(a, d), field.mul(limit, offset));
            let mut reversed = stretched(field, shifted(context, field, f, limit)?, residue);
            reversed.reverse();
            shifted(context, field, reversed, offset)?
        }
    };
    let degree = result.iter().rposition(|&c| c != 0);
    Ok(degree.map(|degree| {
        result.truncate(degree + 1);
        result
    }))
}

/// `f(factor x)`.
fn stretched(field: Field, mut f: Vec<u64>, factor: u64) -> Vec<u64> {
    let mut power = 1;
    for c in &mut f {
        *c = field.mul(*c, power);
        power = field.mul(power, factor);
    }
    f
}

/// `f(x + by)`. Its coefficient `k` times `k!` is the sum of `(j! f_j) by^(j-k) / (j-k)!`, which is one product.
/// The prime is above any degree, so no factorial is zero.
fn shifted(context: &Context, field: Field, mut f: Vec<u64>, by: u64) -> Result<Vec<u64>> {
    if by == 0 {
        return Ok(f);
    }
    let len = f.len();
    let mut factorial = 1;
    for (c, j) in f.iter_mut().zip(0..) {
        factorial = field.mul(factorial, j.max(1));
        *c = field.mul(*c, factorial);
    }
    f.reverse();
    let mut inverses = vec![field.inv(factorial); len];
    for j in (1..len).rev() {
        inverses[j - 1] = field.mul(inverses[j], j as u64);
    }
    let sums = products(context, field)(&f, &stretched(field, inverses.clone(), by))?;
    let terms = sums[..len].iter().rev().zip(inverses);
    Ok(terms
        .map(|(&sum, inverse)| field.mul(sum, inverse))
        .collect())
}
