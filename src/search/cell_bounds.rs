//! The part of its disk that a cell answers for.

use crate::approximation::Ring;
use num_complex::Complex64;
use std::f64::consts::PI;

pub struct CellBounds {
    spread: f64,
    /// The squared moduli of the cell, over that of its centre.
    norms: (f64, f64),
    tangent: f64,
}

impl CellBounds {
    /// Neighbours overlap by `margin` in the local coordinate.
    pub fn new(ring: &Ring, margin: f64) -> Self {
        let (spread, margin) = (ring.spread(), margin * ring.spread());
        let [inner, outer] =
            [ring.annulus.0, ring.annulus.1].map(|x| (x - ring.log_center()).exp2());
        Self {
            spread,
            norms: ((inner - margin).powi(2), (outer + margin).powi(2)),
            tangent: (PI / ring.count as f64).tan() + margin,
        }
    }

    #[inline(always)]
    pub fn has(&self, t: Complex64) -> bool {
        let w = t * self.spread + 1.0;
        (self.norms.0..=self.norms.1).contains(&w.norm_sqr()) && w.im.abs() <= self.tangent * w.re
    }
}
