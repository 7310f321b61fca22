//! The parts of the plane that a search has left open, as cells of its rings.

use super::Ring;
use crate::arithmetic::Wide;

use std::f64::consts::PI;

/// Some cells of one ring: the points of its annulus that are nearest to them in angle. With real
/// coefficients, those of the upper half stand for both.
pub struct Sector {
    pub annulus: (f64, f64),
    count: usize,
    cells: Vec<usize>,
}

impl Sector {
    /// `None` if there are no cells.
    pub fn new(ring: &Ring, real: bool, mut cells: Vec<usize>) -> Option<Self> {
        if real {
            cells
                .iter_mut()
                .for_each(|cell| *cell = (*cell).min(ring.count - *cell));
        }
        (!cells.is_empty()).then_some(Self {
            annulus: ring.annulus,
            count: ring.count,
            cells,
        })
    }

    /// The centres of at most so many of its cells, evenly spread.
    pub fn samples(&self, most: usize) -> impl Iterator<Item = Wide> {
        let stride = self.cells.len().div_ceil(most);
        let x = self.annulus.0.midpoint(self.annulus.1);
        // A little off, since roots favour simple angles.
        let center = move |&cell: &usize| {
            Wide::from_polar(x, 2.0 * PI * (cell as f64 + 0.137) / self.count as f64)
        };
        self.cells
            .iter()
            .skip(stride / 2)
            .step_by(stride)
            .map(center)
    }

    pub fn whole(annulus: (f64, f64)) -> Self {
        Self {
            annulus,
            count: 1,
            cells: vec![0],
        }
    }
}

/// The annuli that take in all the sectors, from the inside out.
pub fn annuli(sectors: &[&Sector]) -> Vec<(f64, f64)> {
    let mut annuli: Vec<_> = sectors.iter().map(|sector| sector.annulus).collect();
    annuli.sort_by(|a, b| a.0.total_cmp(&b.0));
    annuli.dedup_by(|next, last| {
        let touches = next.0 <= last.1;
        last.1 = if touches { last.1.max(next.1) } else { last.1 };
        touches
    });
    annuli
}

/// The cells of another ring that meet the sectors.
pub fn cells_meeting(sectors: &[&Sector], ring: &Ring, real: bool) -> Vec<usize> {
    let len = if real { ring.count / 2 + 1 } else { ring.count };
    let overlapping = sectors
        .iter()
        .filter(|sector| sector.annulus.0 < ring.annulus.1 && ring.annulus.0 < sector.annulus.1);
    if overlapping.clone().any(|sector| sector.count == 1) {
        return (0..len).collect();
    }
    let mut met = vec![false; ring.count];
    for sector in overlapping {
        // The cell of an angle in half cells of the sector, exactly.
        let nearest = |halves: i64| {
            (i128::from(halves) * ring.count as i128 + sector.count as i128)
                .div_euclid(2 * sector.count as i128) as i64
        };
        for &cell in &sector.cells {
            for other in nearest(2 * cell as i64 - 1)..=nearest(2 * cell as i64 + 1) {
                met[other.rem_euclid(ring.count as i64) as usize] = true;
            }
        }
    }
    (0..len).filter(|&cell| met[cell]).collect()
}
