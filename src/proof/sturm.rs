//! Sturm's theorem. A count of `k` at `x` puts the lowest `k` eigenvalues of a symmetric matrix at or below `x`, and the
//! others at or above it, up to the perturbation that the count allows itself.

use super::Disk;
use super::count::Ledger;
use crate::Polynomial;
use crate::arithmetic::Mag;
use crate::evaluation::Evidence;
use crate::polynomial::form::SturmCount;

/// Two ends for each eigenvalue in ascending order. It is within the perturbation of the interval between them.
pub struct Brackets<'a> {
    f: &'a Polynomial,
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl<'a> Brackets<'a> {
    pub fn new(f: &'a Polynomial) -> Self {
        let order = f.jacobi_matrix().expect("it has a matrix").order();
        Self {
            f,
            lower: vec![-1.0; order],
            upper: vec![1.0; order],
        }
    }

    pub fn add(&mut self, count: &Evidence<SturmCount>) {
        assert!(
            count.of() == self.f.identity(),
            "the count is of this polynomial"
        );
        if let Some(lower) = self.lower.get_mut(count.below) {
            *lower = lower.max(count.point);
        }
        if let Some(last) = count.below.checked_sub(1) {
            self.upper[last] = self.upper[last].min(count.point);
        }
    }

    /// A disk for each eigenvalue that is well apart from its neighbours and from zero.
    fn disks(mut self) -> Vec<Option<Disk>> {
        let matrix = self.f.jacobi_matrix().expect("it has a matrix");
        let (slack, exponent) = (Mag::new(matrix.perturbation()), matrix.exponent());
        let order = self.lower.len();
        // An end holds for all the eigenvalues beyond its own too.
        for k in 1..order {
            self.lower[k] = self.lower[k].max(self.lower[k - 1]);
            self.upper[order - 1 - k] = self.upper[order - 1 - k].min(self.upper[order - k]);
        }
        let disk = |k: usize| {
            let (low, high) = (self.lower[k], self.upper[k]);
            let center = low.midpoint(high);
            let half = (center - low).abs().max((high - center).abs()).next_up();
            let before = k.checked_sub(1).map_or(2.0, |k| center - self.upper[k]);
            let after = self.lower.get(k + 1).map_or(2.0, |next| next - center);
            let gap = Mag::new(before.min(after).next_down().max(0.0));
            let center = matrix.point(center);
            let size = center.to_wide().below().shift(-exponent);
            Disk::isolated(
                center,
                (Mag::new(half) + slack).shift(exponent),
                gap.sub_down(slack).min(size.shift(-1)).shift(exponent),
                (-size.log2()).max(0.0) as f32,
            )
        };
        (0..order).map(disk).collect()
    }
}

impl Ledger {
    /// Takes in the eigenvalues that the brackets isolate, and returns for each whether it is one of those.
    pub fn admit_brackets(&mut self, brackets: Brackets) -> Vec<bool> {
        assert!(
            brackets.f.identity() == self.of,
            "the brackets are of this polynomial"
        );
        let admit = |disk: Option<Disk>| disk.map(|disk| self.push(disk)).is_some();
        brackets.disks().into_iter().map(admit).collect()
    }
}
