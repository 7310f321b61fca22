//! Where an iteration starts: on the circles of the Newton polygon.

use crate::arithmetic::Wide;
use crate::polynomial::NewtonPolygon;
use num_complex::Complex64;
use std::f64::consts::TAU;

/// Points evenly spread on each circle, given by `log2` of its radius and its number of points.
/// Each circle is turned, so that no symmetry of the polynomial can hold the iteration.
pub fn on_circles(circles: impl Iterator<Item = (f64, usize)>, mut place: impl FnMut(Wide)) {
    let mut direction = Complex64::new(0.28, 0.96);
    for (x, count) in circles {
        let step = if count > 2 { Complex64::cis(TAU / count as f64) } else { -Complex64::ONE };
        let exponent = x as i64;
        let mut point = direction * (x - exponent as f64).exp2();
        for _ in 0..count {
            place(Wide::scaled(point, exponent));
            point *= step;
        }
        direction *= Complex64::new(-21.0 / 29.0, 20.0 / 29.0);
    }
}

/// The roots of the two terms of each edge, turned a little for the same reason. At small degrees
/// this saves a fifth of the sweeps. The coefficients must be of moderate size.
pub fn on_binomials(polygon: &NewtonPolygon, coefficients: &[Complex64], points: &mut Vec<Complex64>) {
    let mut first = 0;
    for (x, count) in polygon.edges() {
        let power = -(Wide::from(coefficients[first]) / coefficients[first + count].into())
            * Complex64::new(0.96, 0.28).into();
        if count == 1 {
            points.push(power.over_pow2(0));
        } else {
            let step = if count > 2 { Complex64::cis(TAU / count as f64) } else { -Complex64::ONE };
            let root = Complex64::from_polar(x.exp2(), power.mantissa.arg() / count as f64);
            points.extend(std::iter::successors(Some(root), |root| Some(root * step)).take(count));
        }
        first += count;
    }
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
