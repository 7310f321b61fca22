//! Values to a tolerance for a form that is not expanded.

use super::Value;
use crate::Result;
use crate::polynomial::form::{BallValues, Points};
use crate::runtime::Context;

/// The values at `len` points. Each error is at most `2^-bits` of the value, or of the form's floor.
pub fn evaluate(
    context: &Context,
    form: &dyn BallValues,
    bits: u32,
    len: usize,
    points: Points,
) -> Result<Vec<Value>> {
    context.check_memory(len as f64 * (500.0 + f64::from(bits)))?;
    let floor = form.floor();
    let mut values = vec![None; len];
    let mut left = Vec::from_iter(0..len);
    let mut working_bits = bits + 2;
    while !left.is_empty() {
        for (&index, ball) in left
            .iter()
            .zip(form.at(context, &left, points, working_bits)?)
        {
            let is_fine = ball.radius.shift(bits.into()) <= ball.below().max(floor);
            values[index] = is_fine.then(|| Value {
                center: ball.center.into(),
                error: ball.radius,
            });
        }
        left.retain(|&index| values[index].is_none());
        working_bits = context.check_precision(2.0 * f64::from(working_bits) + 16.0)?;
    }
    Ok(values.into_iter().flatten().collect())
}
