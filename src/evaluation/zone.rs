//! Evaluation in doubles at the points of one zone: a ring, or a range of moduli that shares a window.

use super::double_kernels::DoubleRing;
use super::tolerance::{Accepted, Kernel, Site, Tolerance};
use crate::Result;
use crate::approximation::double::{Builder, Scratch};
use crate::approximation::{Ring, Window};
use crate::arithmetic::ldexp;
use crate::runtime::{Context, Work};
use num_complex::Complex64;

/// About the nanoseconds per point in a ring.
pub const POINT_COST: f64 = 100.0;
/// The kernels take whole groups of at most so many points.
pub const GROUP: usize = 32;

/// Sites in the order of a small key, such as their zone or their tile.
pub struct Sorted {
    sites: Vec<Site>,
    /// Where those of each key end.
    pub ends: Vec<usize>,
}

impl Sorted {
    pub fn new(keyed: impl Iterator<Item = (usize, Site)> + Clone) -> Self {
        let mut ends = Vec::new();
        for (key, _) in keyed.clone() {
            ends.resize(ends.len().max(key + 1), 0);
            ends[key] += 1;
        }
        let len = ends
            .iter_mut()
            .fold(0, |start, count| start + std::mem::replace(count, start));
        let mut sites = vec![Site::default(); len];
        for (key, site) in keyed {
            sites[ends[key]] = site;
            ends[key] += 1;
        }
        Self { sites, ends }
    }

    pub fn with_key(&self, key: usize) -> &[Site] {
        let start = key
            .checked_sub(1)
            .and_then(|before| self.ends.get(before))
            .map_or(0, |&end| end);
        self.ends
            .get(key)
            .map_or(&[], |&end| &self.sites[start..end])
    }
}

/// What is asked of each zone, and where its values go.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub tolerance: Tolerance<'a>,
    pub accepted: &'a Accepted,
}

impl Task<'_> {
    /// The tiles come from the ring, or else from the builder.
    pub fn through_ring(
        self,
        context: &Context,
        (built, builder): (&DoubleRing, Option<&Builder>),
        ring: &Ring,
        parts: &[&[Site]],
    ) -> Result<()> {
        let len: usize = parts.iter().map(|part| part.len()).sum();
        let locate = |cell: usize| Builder::locate(ring, built.real, cell);
        let spots = context.map(Work::Hardware(30.0 * len as f64), parts, |part| {
            let cells = part.iter().map(|site| ring.nearest_cell(site.point.into()));
            Ok(Vec::from_iter(cells.map(|cell| (locate(cell).0, cell))))
        })?;
        let sites = spots
            .iter()
            .zip(parts)
            .flat_map(|(spots, part)| spots.iter().zip(*part));
        let sorted = Sorted::new(sites.map(|(&(tile, cell), site)| (tile, Site { cell, ..*site })));
        let batches = match builder {
            Some(_) => Vec::from_iter(
                (0..sorted.ends.len()).flat_map(|tile| sorted.with_key(tile).chunks(4096)),
            ),
            None => Vec::from_iter(sorted.sites.chunks(512)),
        };
        let work = Work::Hardware(
            POINT_COST * len as f64 + builder.map_or(0.0, |_| 1e5 * batches.len() as f64),
        );
        context.map_with(
            work,
            batches,
            <(Scratch, Vec<Complex64>)>::default,
            |(scratch, finished), sites| {
                let locals = match builder {
                    None => Vec::from_iter(sites.iter().map(|site| built.local(ring, site.cell))),
                    Some(builder) => {
                        finished.resize(sites.len() * ring.order, Complex64::ZERO);
                        builder.finish(
                            locate(sites[0].cell).0,
                            scratch,
                            sites.iter().map(|site| locate(site.cell).1),
                            finished,
                        );
                        let locals = sites.iter().zip(finished.chunks_exact(ring.order));
                        Vec::from_iter(
                            locals.map(|(site, local)| (site.cell, local, locate(site.cell).2)),
                        )
                    }
                };
                Kernel::Ring(built, ring, &locals).run(
                    context.backend,
                    self.tolerance,
                    sites,
                    self.accepted,
                );
                Ok(())
            },
        )?;
        Ok(())
    }

    pub fn on_window(self, context: &Context, sites: &[Site]) -> Result<()> {
        let Tolerance { f, bits, .. } = self.tolerance;
        let squares = sites.iter().map(|site| site.point.norm_sqr());
        let (least, most) = squares.fold((f64::MAX, 0.0), |(least, most): (f64, f64), square| {
            (least.min(square), most.max(square))
        });
        let (inner, outer) = (0.5 * least.log2(), 0.5 * most.log2());
        // One bound on the terms left out serves all the points, so it must suit the smallest.
        let top = f.polygon().dominant(inner);
        let range = f.polygon().peak_over(outer, top) - f.polygon().peak_over(inner, top);
        let low = f.polygon().window(inner, inner, bits + 2.0).0;
        let high = f
            .polygon()
            .window(
                outer,
                outer,
                bits + 2.0 + range + (top - low) as f64 * (outer - inner),
            )
            .1;
        let radius = (
            (outer - outer.floor()).exp2() * (1.0 + 1e-12),
            outer.floor() as i64,
        );
        let window = &Window::new(context, f, radius, (low, high), low, Vec::new())?;
        let outside = f.polygon().outside((low, high), low, inner, outer);
        let kernel = Kernel::Horner {
            window,
            low,
            radius: ldexp(radius.0, radius.1),
            outside,
        };
        let each = 30.0 + 0.25 * window.terms.len() as f64;
        let batches = sites.chunks(((30e3 / each) as usize + 1).next_multiple_of(GROUP));
        context.map(
            Work::Hardware(each * sites.len() as f64),
            batches,
            |sites| {
                kernel.run(context.backend, self.tolerance, sites, self.accepted);
                Ok(())
            },
        )?;
        Ok(())
    }
}
