//! The secular iteration, and where its nodes start.

use super::Driver;
use crate::arithmetic::BigComplex;
use crate::runtime::{Context, Method};
use crate::search::cluster::{self, Center};
use crate::search::refine::refine;
use crate::search::secular::{self, End};
use crate::search::{axis, starts};
use crate::solve::{choices, plan};
use crate::{Disk, Result};

/// Before known roots are divided out, each disk is so many bits smaller than its clearance. If their errors
/// then hide a missing root, the next attempt has three times as many.
const FIRST_SHARPNESS: f64 = 16.0;
/// The hints of a form are taken to so many bits. Closer ones are left to the cluster method.
const HINT_BITS: u32 = 1000;

impl Driver {
    pub(super) fn iterate_on_secular_equation(&mut self, context: &Context) -> Result<()> {
        let sharpness = context
            .check_precision(FIRST_SHARPNESS * 3f64.powi(self.history.secular_attempts as i32))?;
        self.history.secular_attempts += 1;
        let starts = if choices::divides_out_known_roots(self.f.degree(), self.ledger.missing()) {
            let goal = |disk: &Disk| {
                (disk.point().to_wide().log2() - disk.clearance().log2()) as u32 + sharpness
            };
            refine(
                context,
                &mut self.evaluator,
                self.ledger.shrinkable().map(|disk| (goal(&disk), disk)),
            )?;
            if self.nodes.len() == self.ledger.missing() {
                std::mem::take(&mut self.nodes)
            } else {
                self.missing_starts()
            }
        } else {
            let starts = self.all_starts(context)?;
            self.at_the_right_scales(context, starts)?
        };
        let can_expand = plan::may_expand(&self.situation(context));
        match secular::isolate(
            context,
            &mut self.evaluator,
            &mut self.ledger,
            starts,
            can_expand,
        )? {
            End::Cancels => {
                self.history.form_cancels = true;
                self.history.secular_attempts = 0;
            }
            End::Isolated => {}
            End::Blurred(nodes) => self.nodes = nodes,
            End::Stalled => self.history.secular_has_stalled = true,
        }
        Ok(())
    }

    /// A start for each missing root, from the hints as far as they go.
    fn missing_starts(&self) -> Vec<BigComplex> {
        let mut all = starts::from_sightings(&self.hints, &self.ledger);
        let spare = match self.f.has_coefficients() {
            true => starts::beside(
                self.f.polygon(),
                self.known().chain(all.iter().map(BigComplex::to_wide)),
            ),
            false => starts::on_circles([(0.0, self.ledger.missing() - all.len())]),
        };
        all.extend(spare.into_iter().map(starts::short));
        all
    }

    /// A start for every root, from the best source there is.
    fn all_starts(&self, context: &Context) -> Result<Vec<BigComplex>> {
        let f = &self.f;
        if f.has_coefficients() {
            if f.stride() > 1 {
                return self.starts_from_powers(context, f.stride());
            }
            if choices::searches_axis(f.degree(), self.ledger.missing())
                && axis::may_be_real_rooted(f)
                && let Some(roots) = axis::real_roots(context, f)?
            {
                return Ok(roots.into_iter().map(|x| starts::short(x.into())).collect());
            }
        }
        if let Some(hints) = f.starts(HINT_BITS) {
            let (beside, needs_more_than_doubles) = starts::beside_hints(hints);
            if needs_more_than_doubles || self.points.is_empty() {
                return Ok(beside);
            }
        }
        if !self.points.is_empty() {
            return Ok(self.points.iter().copied().map(starts::short).collect());
        }
        let at_known_roots = self
            .ledger
            .every_root_of(f)
            .map(|disk| starts::from_disk(&disk));
        Ok(self
            .missing_starts()
            .into_iter()
            .chain(at_known_roots)
            .collect())
    }

    /// The search in doubles can leave the points of a form anywhere: its roots may be out of their range, or its
    /// values all rounding. Such starts give way to points on the circles of the Newton polygon. Without coefficients,
    /// the cluster method finds that from a few values.
    fn at_the_right_scales(
        &mut self,
        context: &Context,
        starts: Vec<BigComplex>,
    ) -> Result<Vec<BigComplex>> {
        if !self.history.has(Method::FastAberth) || self.f.has_starts() {
            return Ok(starts);
        }
        let places = if self.f.has_coefficients() {
            starts::on_circles(self.f.polygon().edges())
                .into_iter()
                .map(starts::short)
                .collect()
        } else if let Some(origin) = Center::of_all_roots(context, &mut self.evaluator)? {
            cluster::places(context, &mut self.evaluator, vec![origin])?.remove(0)
        } else {
            return Ok(starts);
        };
        if starts::have_same_scales(&starts, &places) {
            return Ok(starts);
        }
        // The places rest on the leading coefficient, and the starts do not. If it is wrong, they show that best.
        if self.f.is_asserted() {
            secular::test_premises(context, &mut self.evaluator, &self.ledger, starts)?;
        }
        Ok(places)
    }

    /// The roots of `g(x^stride)` come from the much cheaper ones of `g`.
    fn starts_from_powers(&self, context: &Context, stride: usize) -> Result<Vec<BigComplex>> {
        let g = self.f.subsequence(0, stride);
        let mut all = Vec::with_capacity(self.f.degree());
        for disk in Self::of_squarefree(context, &g, 0)?
            .ledger
            .every_root_of(&g)
        {
            for root in starts::kth_roots(&disk.point().to_big(), stride, disk.accuracy()) {
                context.check()?;
                all.push(root);
            }
        }
        Ok(all)
    }
}
