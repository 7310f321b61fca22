//! The result of a solve.

use crate::error::Partial;
use crate::host::guarded_doubles;
use crate::proof::promise::{Certificate, Draft};
use crate::{Disk, Error, Polynomial, Result};
use num_complex::Complex64;

/// Proved disks, sorted by real part and then imaginary part.
#[derive(Clone, Debug)]
pub struct Roots(pub(super) Certificate);

impl Partial for Roots {}

impl Error {
    /// Takes the disks that a stopped solve had proved. Each holds exactly its count of roots, but
    /// some roots may have no disk, and disks may be wider than asked.
    pub fn take_proved(&mut self) -> Option<Roots> {
        self.take_partial()
    }
}

impl Roots {
    /// The disks.
    pub fn disks(&self) -> &[Disk] {
        self.0.disks()
    }

    /// The polynomial that was solved.
    pub fn polynomial(&self) -> &Polynomial {
        self.0.polynomial()
    }

    /// The number of roots in the disks, with multiplicity.
    pub fn count(&self) -> usize {
        self.disks().iter().map(Disk::count).sum()
    }

    /// How many of them lie exactly on the border of the region.
    pub fn count_on_border(&self) -> usize {
        self.disks()
            .iter()
            .filter(|disk| disk.is_on_border())
            .map(Disk::count)
            .sum()
    }

    /// How many of them may be in the region or not, as error bars allow.
    pub fn count_undecided(&self) -> usize {
        self.disks()
            .iter()
            .filter(|disk| disk.is_undecided())
            .map(Disk::count)
            .sum()
    }

    /// Whether the solve ran to its end, and was not stopped.
    pub fn is_complete(&self) -> bool {
        self.0.is_complete()
    }

    /// Every disk as [`Disk::to_doubles`] gives it.
    pub fn to_doubles(&self) -> Result<Vec<(Complex64, f64)>> {
        let mut doubles = Vec::with_capacity(self.disks().len());
        self.each_in_doubles(|_, center, radius| doubles.push((center, radius)))?;
        Ok(doubles)
    }

    /// Hands the index and the doubles of every disk to `put`, or of none if one is too large.
    pub(crate) fn each_in_doubles(&self, mut put: impl FnMut(usize, Complex64, f64)) -> Result<()> {
        let convert = |index: usize| {
            self.disks()[index]
                .doubles()
                .map_err(|error| error.at(format_args!("disk {index}")))
        };
        guarded_doubles(|| {
            let mut huge =
                (0..self.disks().len()).filter(|&index| self.disks()[index].point().is_huge());
            huge.try_for_each(|index| convert(index).map(drop))?;
            (0..self.disks().len())
                .try_for_each(|index| convert(index).map(|(z, radius)| put(index, z, radius)))
        })
    }

    /// The roots, or the error with what a stop has left of them.
    pub(super) fn conclude(draft: Draft, bits: u32, outcome: Result<()>) -> Result<Self> {
        match outcome {
            Ok(()) => Ok(Self(draft.publish(Some(bits)))),
            Err(error) if error.is_contradiction() => {
                Err(error
                    .with_partial(Self(Certificate::empty(draft.polynomial(), draft.region()))))
            }
            Err(error) if error.kind().is_stop() => {
                Err(error.with_partial(Self(draft.publish(None))))
            }
            Err(error) => Err(error),
        }
    }
}
