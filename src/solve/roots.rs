//! The result of a solve.

use super::Refiner;
use crate::arithmetic::Point;
use crate::error::Partial;
use crate::host::guarded_doubles;
use crate::proof::promise::{Certificate, Draft};
use crate::runtime::Context;
use crate::{Disk, Error, Options, Polynomial, Result};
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
        self.disks().iter().filter(|disk| disk.is_on_border()).map(Disk::count).sum()
    }

    /// How many of them may be in the region or not, as error bars allow.
    pub fn count_undecided(&self) -> usize {
        self.disks().iter().filter(|disk| disk.is_undecided()).map(Disk::count).sum()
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
            self.disks()[index].doubles().map_err(|error| error.at(format_args!("disk {index}")))
        };
        guarded_doubles(|| {
            let mut huge = (0..self.disks().len()).filter(|&index| self.disks()[index].point().is_huge());
            huge.try_for_each(|index| convert(index).map(drop))?;
            (0..self.disks().len())
                .try_for_each(|index| convert(index).map(|(z, radius)| put(index, z, radius)))
        })
    }

    /// The same roots to `options.bits`, from where these disks left off. With error bars it solves again.
    pub fn refine(&self, options: &Options) -> Result<Self> {
        self.refine_where(options, |_| true)
    }

    /// The same for the disks that are wanted. The others may stay as they are, and then the result is not complete.
    pub fn refine_where(&self, options: &Options, is_wanted: impl Fn(&Disk) -> bool) -> Result<Self> {
        Context::run(options, |context| {
            if self.polynomial().has_errors() {
                return super::bars::solve(context, self.polynomial(), self.0.region(), options.bits);
            }
            let (mut draft, is_real) = (self.0.reopen(), self.polynomial().is_real());
            let goal = |_, disk: &Disk| {
                if is_wanted(disk) || is_real && is_wanted(&disk.mirrored()) { options.bits } else { 0 }
            };
            let outcome =
                super::limits::as_form_allows(context, self.polynomial(), options.bits, |context| {
                    Refiner::new(&draft).shrink(context, &mut draft, goal)
                });
            Self::conclude(draft, options.bits, outcome)
        })
    }

    /// A point for each disk, so much nearer to its root than to any other that `f'` is the same
    /// there to about three digits.
    pub(crate) fn settled_centers(&self, context: &Context) -> Result<Vec<Point>> {
        let mut draft = self.0.scratch_copy();
        // Clearances say nothing of other factors, whose roots are only known to be radii away.
        let (room, spare): (fn(&Disk) -> _, _) =
            if draft.factors().len() > 1 { (Disk::bound, 20.0) } else { (Disk::clearance, 11.0) };
        Refiner::new(&draft).shrink(context, &mut draft, |_, disk| {
            (disk.point().to_wide().log2() - room(disk).log2() + spare) as u32
        })?;
        Ok(draft.disks().iter().map(|disk| disk.point().clone()).collect())
    }

    /// The roots, or the error with what a stop has left of them.
    pub(super) fn conclude(draft: Draft, bits: u32, outcome: Result<()>) -> Result<Self> {
        match outcome {
            Ok(()) => Ok(Self(draft.publish(Some(bits)))),
            Err(error) if error.is_contradiction() => {
                Err(error.with_partial(Self(Certificate::empty(draft.polynomial(), draft.region()))))
            }
            Err(error) if error.kind().is_stop() => Err(error.with_partial(Self(draft.publish(None)))),
            Err(error) => Err(error),
        }
    }
}
