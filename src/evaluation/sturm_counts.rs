//! The Sturm counts of a form that has a matrix, as evidence.

use super::Evidence;
use crate::polynomial::form::SturmCount;
use crate::runtime::{Context, Work, concatenate};
use crate::{Polynomial, Result};

/// The points that fill the widest kernel.
const BATCH: usize = 32;

/// A count for each point. They are in the units of the matrix.
pub fn sturm_counts(
    context: &Context,
    f: &Polynomial,
    points: &[f64],
) -> Result<Vec<Evidence<SturmCount>>> {
    let matrix = f.jacobi_matrix().expect("it has a matrix");
    assert!(
        points.iter().all(|x| x.abs() <= 1.0),
        "the points are in range"
    );
    let work = Work::Multiprecision(0.6 * (matrix.order() * points.len()) as f64);
    let batches = context.map(work, points.chunks(BATCH), |batch| {
        let counts = matrix.counts(context.backend, batch).into_iter();
        Ok(counts
            .map(|count| Evidence::new(f.identity(), count))
            .collect())
    })?;
    Ok(concatenate(batches))
}
