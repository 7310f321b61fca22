//! Going on from the result of a solve, to more bits.

use super::{Refiner, Roots};
use crate::arithmetic::Point;
use crate::runtime::Context;
use crate::{Disk, Options, Result};

impl Roots {
    /// The same roots to `options.bits`, from where these disks left off. With error bars it solves again.
    pub fn refine(&self, options: &Options) -> Result<Self> {
        self.refine_where(options, |_| true)
    }

    /// The same for the disks that are wanted. The others may stay as they are, and then the result is not complete.
    pub fn refine_where(
        &self,
        options: &Options,
        is_wanted: impl Fn(&Disk) -> bool,
    ) -> Result<Self> {
        Context::call(options, |context| {
            if self.polynomial().has_errors() {
                return super::bars::solve(
                    context,
                    self.polynomial(),
                    self.0.region(),
                    options.bits,
                );
            }
            let mut draft = self.0.reopen();
            let is_real = self.polynomial().is_real();
            let goal = |_, disk: &Disk| {
                if is_wanted(disk) || is_real && is_wanted(&disk.mirrored()) {
                    options.bits
                } else {
                    0
                }
            };
            let outcome = super::limits::as_form_allows(
                context,
                self.polynomial(),
                options.bits,
                |context| Refiner::new(&draft).shrink(context, &mut draft, goal),
            );
            Self::conclude(draft, options.bits, outcome)
        })
    }

    /// A point for each disk, so much nearer to its root than to any other that `f'` is the same
    /// there to about three digits.
    pub(crate) fn settled_centers(&self, context: &Context) -> Result<Vec<Point>> {
        let mut draft = self.0.scratch_copy();
        // Clearances say nothing of other factors, whose roots are only known to be radii away.
        let (room, spare): (fn(&Disk) -> _, _) = if draft.factors().len() > 1 {
            (Disk::bound, 20.0)
        } else {
            (Disk::clearance, 11.0)
        };
        Refiner::new(&draft).shrink(context, &mut draft, |_, disk| {
            (disk.point().to_wide().log2() - room(disk).log2() + spare) as u32
        })?;
        Ok(draft
            .disks()
            .iter()
            .map(|disk| disk.point().clone())
            .collect())
    }
}
