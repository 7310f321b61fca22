//! The gcd of integers so long that one call of GMP's would overrun a time limit.

use crate::Result;
use rug::Integer;

/// GMP takes about a twentieth of a second for a gcd of this many bits.
const ONE_CALL: u32 = 1 << 19;

/// The gcd of `a` and `b`. `check` is asked between products.
pub fn integer_gcd(a: &Integer, b: &Integer, check: &dyn Fn() -> Result<()>) -> Result<Integer> {
    if a.significant_bits().min(b.significant_bits()) <= ONE_CALL {
        return Ok(a.gcd_ref(b).into());
    }
    let mut rows = [vec![a.clone()], vec![b.clone()]];
    reduce(&mut rows, ONE_CALL, check)?;
    Ok(rows[0][0].gcd_ref(&rows[1][0]).into())
}

/// Two numbers, each followed by whatever must undergo the same row operations.
type Rows = [Vec<Integer>; 2];

/// Applies operations of determinant 1 or -1, which keep the gcd, until the smaller number has at
/// most `target` bits. The leading halves suggest the operations, as in Schönhage's method.
fn reduce(rows: &mut Rows, target: u32, check: &dyn Fn() -> Result<()>) -> Result<()> {
    let most = order(rows).0 / 2;
    while let (long, short) = order(rows)
        && short > target
    {
        if long > ONE_CALL / 8 {
            check()?;
        }
        let leading = (2 * (long - target)).min(most).max(126).min(long);
        let [a, b] = [0, 1].map(|row| Integer::from(&rows[row][0] >> (long - leading)));
        let matrix = match (a.to_i128(), b.to_i128()) {
            (Some(a), Some(b)) => in_words(a, b).map(|row| row.map(Integer::from).to_vec()),
            _ => {
                let mut top = [vec![a, 1.into(), 0.into()], vec![b, 0.into(), 1.into()]];
                reduce(&mut top, leading / 2 + 8, check)?;
                top.map(|mut row| row.split_off(1))
            }
        };
        for column in 0..rows[0].len() {
            let combine = |by: &[Integer]| {
                Integer::from(&by[0] * &rows[0][column]) + &by[1] * &rows[1][column]
            };
            if long > ONE_CALL {
                check()?;
            }
            (rows[0][column], rows[1][column]) = (combine(&matrix[0]), combine(&matrix[1]));
        }
        // A step of Euclid's makes progress where the leading parts suggest nothing.
        if order(rows).1 > target {
            let [larger, smaller] = rows;
            let quotient = Integer::from(&larger[0] / &smaller[0]);
            larger
                .iter_mut()
                .zip(smaller.iter())
                .for_each(|(x, y)| *x -= &quotient * y);
        }
    }
    Ok(())
}

/// Makes both numbers positive with the larger first, and returns their bits.
fn order(rows: &mut Rows) -> (u32, u32) {
    for row in rows.iter_mut().filter(|row| row[0] < 0) {
        row.iter_mut().for_each(|x| *x *= -1);
    }
    if rows[0][0] < rows[1][0] {
        rows.swap(0, 1);
    }
    (rows[0][0].significant_bits(), rows[1][0].significant_bits())
}

/// The operations that halve two numbers of up to 127 bits.
fn in_words(a: i128, b: i128) -> [[i128; 2]; 2] {
    let mut rows = [[a, 1, 0], [b, 0, 1]];
    while rows[1][0] >> 66 > 0 {
        let quotient = rows[0][0] / rows[1][0];
        rows = [
            rows[1],
            [0, 1, 2].map(|column| rows[0][column] - quotient * rows[1][column]),
        ];
    }
    rows.map(|row| [row[1], row[2]])
}

#[cfg(test)]
mod tests {
    use super::*;
    use rug::ops::Pow;
    use std::cell::Cell;

    #[test]
    fn it_agrees_with_gmp_and_asks_often() {
        let power = |base: u32, n: u32| Integer::from(base).pow(n);
        let common = power(7, 250_000) + 2;
        let asked = Cell::new(0);
        for (a, b) in [
            (power(3, 500_000), -power(5, 340_000) - 1),
            (power(3, 900_000) + 1, power(11, 9)),
            (1.into(), 1.into()),
        ] {
            let (a, b): (Integer, Integer) = (a * &common, b * &common);
            let check = || {
                asked.set(asked.get() + 1);
                Ok(())
            };
            let found = integer_gcd(&a, &b, &check).unwrap();
            assert!(found == a.gcd(&b));
        }
        assert!(asked.get() > 50);
    }
}
