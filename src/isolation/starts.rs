//! Where an iteration starts: on the circles of the Newton polygon.

use crate::arithmetic::Wide;
use num_complex::Complex64;
use std::f64::consts::TAU;

/// Points evenly spread on each circle, given by `log2` of its radius and its number of points.
/// Each circle is turned, so that no symmetry of the polynomial can hold the iteration.
pub fn on_circles(circles: impl Iterator<Item = (f64, usize)>) -> impl Iterator<Item = Wide> {
    circles.enumerate().flat_map(|(index, (x, count))| {
        let step = if count > 1 { Complex64::cis(TAU / count as f64) } else { Complex64::ONE };
        let mut point = Wide::from_polar(x, 2.4 * index as f64 + 0.7 / count as f64);
        (0..count).map(move |_| {
            point.mantissa *= step;
            Wide::scaled(point.mantissa, point.exponent)
        })
    })
}

/// Takes from the circles one point for each known root, as nearly in order of modulus as can be.
pub fn without(circles: impl Iterator<Item = (f64, usize)>, mut known: Vec<f64>) -> Vec<(f64, usize)> {
    known.sort_by(f64::total_cmp);
    let mut circles: Vec<_> = circles.collect();
    let mut spare = circles.iter().map(|circle| circle.1).sum::<usize>() - known.len();
    let mut known = known.into_iter().peekable();
    for index in 0..circles.len() {
        let border = circles.get(index + 1).map_or(f64::INFINITY, |next| next.0.midpoint(circles[index].0));
        let count = &mut circles[index].1;
        while *count > 0 && known.next_if(|&x| x < border || *count > spare).is_some() {
            *count -= 1;
        }
        spare -= *count;
    }
    circles.retain(|circle| circle.1 > 0);
    circles
}
