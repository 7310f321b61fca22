//! Root isolation: propose fast, prove small.
//!
//! [`find`] climbs from doubles ([`direct`], [`ring_search`]) to high precision ([`secular`]),
//! [`refine`] shrinks disks to the goal, and [`certificate`] alone decides what is true.

mod batch;
pub(crate) mod cell;
pub(crate) mod certificate;
mod direct;
mod disk;
mod find;
pub(crate) mod refine;
pub(crate) mod region;
mod ring_search;
pub(crate) mod secular;
mod starts;

pub use batch::{BatchOutput, solve_batch};
pub(crate) use disk::to_doubles;
pub use disk::{Disk, Reality};
pub use region::Region;

use crate::arithmetic::Point;
use crate::polynomial::squarefree_factors;
use crate::runtime::{Context, guarded_doubles};
use crate::{Options, Polynomial, Result};
use find::Search;
use num_complex::Complex64;
use smallvec::SmallVec;

/// Disks of different factors are refined until their centres are this many radii apart.
const APART: f64 = 8.0;

/// Proved disks, sorted by real part and then imaginary part.
#[derive(Clone, Debug)]
pub struct Roots {
    polynomial: Polynomial,
    /// What [`Disk::factor`] refers to.
    factors: SmallVec<[Polynomial; 1]>,
    disks: Vec<Disk>,
    complete: bool,
}

/// Finds every root in [`Options::region`], each in its own proved disk.
///
/// If a limit or the callback stops the solve, [`Error::take_proved`](crate::Error::take_proved) has what was proved so far.
pub fn solve(f: &Polynomial, options: &Options) -> Result<Roots> {
    Context::run(options, |context| solve_in(context, f, &options.region, options.bits))
}

pub(crate) fn solve_in(context: &Context, f: &Polynomial, region: &Region, bits: u32) -> Result<Roots> {
    let mut roots =
        Roots { polynomial: f.clone(), factors: SmallVec::new(), disks: Vec::new(), complete: false };
    let outcome = roots.isolate(context, region).and_then(|()| region::select(context, &mut roots, region));
    let outcome = outcome.and_then(|()| roots.shrink(context, |_, _| bits));
    roots.complete = outcome.is_ok();
    roots.unfold(region);
    roots.conclude(outcome)
}

impl Roots {
    /// The disks.
    pub fn disks(&self) -> &[Disk] {
        &self.disks
    }

    /// The polynomial that was solved.
    pub fn polynomial(&self) -> &Polynomial {
        &self.polynomial
    }

    /// The number of roots in the disks, with multiplicity.
    pub fn count(&self) -> usize {
        self.disks.iter().map(Disk::count).sum()
    }

    /// How many of them lie exactly on the border of the region.
    pub fn count_on_border(&self) -> usize {
        self.disks.iter().filter(|disk| disk.is_on_border()).map(Disk::count).sum()
    }

    /// Whether the solve ran to its end, and was not stopped.
    pub fn is_complete(&self) -> bool {
        self.complete
    }

    /// Every disk as [`Disk::to_doubles`] gives it.
    pub fn to_doubles(&self) -> Result<Vec<(Complex64, f64)>> {
        let mut doubles = Vec::with_capacity(self.disks.len());
        self.each_in_doubles(|_, center, radius| doubles.push((center, radius)))?;
        Ok(doubles)
    }

    /// Hands the index and the doubles of every disk to `put`, or of none if one is too large.
    pub(crate) fn each_in_doubles(&self, mut put: impl FnMut(usize, Complex64, f64)) -> Result<()> {
        let convert = |index: usize| {
            self.disks[index].doubles().map_err(|error| error.at(format_args!("disk {index}")))
        };
        guarded_doubles(|| {
            let mut huge = (0..self.disks.len()).filter(|&index| self.disks[index].center.is_huge());
            huge.try_for_each(|index| convert(index).map(drop))?;
            (0..self.disks.len())
                .try_for_each(|index| convert(index).map(|(z, radius)| put(index, z, radius)))
        })
    }

    /// The same roots to `options.bits`, from where these disks left off.
    pub fn refine(&self, options: &Options) -> Result<Self> {
        Context::run(options, |context| self.refined(context, options.bits))
    }

    fn refined(&self, context: &Context, bits: u32) -> Result<Self> {
        let mut roots = Self {
            polynomial: self.polynomial.clone(),
            factors: self.factors.clone(),
            disks: Vec::new(),
            ..*self
        };
        // Each step treats a root and its conjugate alike only if it sees the same disk for both.
        let lower = |disk: &Disk| self.polynomial.is_real() && disk.center.is_below_axis();
        let flip = |disk: &Disk, old: &Disk| if lower(old) { disk.mirrored() } else { disk.clone() };
        let mut upper: Vec<(Disk, &Disk)> = self.disks.iter().map(|old| (flip(old, old), old)).collect();
        upper.sort_by(|a, b| certificate::order(&a.0, &b.0));
        let pairs: Vec<_> = upper.chunk_by(|a, b| a.0.center == b.0.center).collect();
        roots.disks = pairs.iter().map(|pair| pair[0].0.clone()).collect();
        let outcome = roots.shrink(context, |_, _| bits);
        let restored = pairs
            .iter()
            .zip(&roots.disks)
            .flat_map(|(pair, disk)| pair.iter().map(|(_, old)| flip(disk, old)));
        roots.disks = restored.collect();
        certificate::sort(&mut roots.disks);
        roots.complete &= outcome.is_ok();
        roots.conclude(outcome)
    }

    /// A point for each disk, so much nearer to its root than to any other that `f'` is the same
    /// there to about three digits.
    pub(crate) fn settled_centers(&self, context: &Context) -> Result<Vec<Point>> {
        let spare = if self.factors.len() > 1 { 20.0 } else { 11.0 };
        // Clearances say nothing of other factors, whose roots are only known to be radii away.
        let room = |disk: &Disk| if self.factors.len() > 1 { disk.radius } else { disk.clearance };
        let goal = |_, disk: &Disk| (disk.center.to_wide().log2() - room(disk).log2() + spare) as u32;
        let mut roots = self.clone();
        roots.shrink(context, goal)?;
        Ok(roots.disks.into_iter().map(|disk| disk.center).collect())
    }

    fn conclude(self, outcome: Result<()>) -> Result<Self> {
        match outcome {
            Ok(()) => Ok(self),
            Err(error) if error.kind().is_stop() => Err(error.with_proved(self)),
            Err(error) => Err(error),
        }
    }

    /// Isolates at least the roots in the region. With real coefficients, upper disks stand for pairs.
    fn isolate(&mut self, context: &Context, region: &Region) -> Result<()> {
        let zeros = self.polynomial.order_at_zero();
        let f = self.polynomial.subsequence(zeros, 1);
        self.factors.push(f.clone());
        let outcome = if f.degree() == 0 { Ok(()) } else { self.isolate_nonzero(context, &f, region) };
        if zeros > 0 {
            self.disks.push(certificate::origin(zeros));
        }
        outcome
    }

    fn isolate_nonzero(&mut self, context: &Context, f: &Polynomial, region: &Region) -> Result<()> {
        if let Some(disks) = region::search(context, f, region)? {
            self.disks = disks;
            return Ok(());
        }
        let mut search = Search::new(f);
        let factors = (|| {
            search.in_doubles(context)?;
            if !search.is_complete() && !search.is_far_from_complete() {
                search.precisely(context, false)?;
            }
            if search.is_complete() {
                return Ok(None);
            }
            let factors = squarefree_factors(context, f)?;
            if factors.is_none() {
                search.precisely(context, true)?;
            }
            Ok(factors)
        })();
        if factors.is_err() {
            search.recount();
        }
        self.disks = search.disks;
        if let Some(factors) = factors? {
            *self = self.by_factors(context, factors)?;
        }
        Ok(())
    }

    /// Solves each square-free factor, and refines until the disks of all are apart.
    fn by_factors(&self, context: &Context, factors: Vec<(Polynomial, u32)>) -> Result<Self> {
        let mut roots = Self {
            polynomial: self.polynomial.clone(),
            factors: SmallVec::new(),
            disks: Vec::new(),
            complete: false,
        };
        for (factor, (f, count)) in (0..).zip(factors) {
            let mut search = Search::new(&f);
            search.in_doubles(context)?;
            if !search.is_complete() {
                search.precisely(context, true)?;
            }
            // A real factor of a complex polynomial must list both roots of each pair.
            let disks =
                if self.polynomial.is_real() { search.disks } else { search.with_mirror_images().collect() };
            roots.disks.extend(disks.into_iter().map(|disk| Disk { count, factor, ..disk }));
            roots.factors.push(f);
        }
        loop {
            certificate::sort(&mut roots.disks);
            let mut crowded = vec![false; roots.disks.len()];
            certificate::close_pairs(&roots.disks, APART, |larger, _| crowded[larger] = true);
            if !crowded.contains(&true) {
                return Ok(roots);
            }
            roots.shrink(
                context,
                |index, disk| if crowded[index] { 2 * disk.accuracy() as u32 + 32 } else { 0 },
            )?;
        }
    }

    /// Refines each disk to its own goal in bits.
    fn shrink(&mut self, context: &Context, goal: impl Fn(usize, &Disk) -> u32) -> Result<()> {
        for (factor, f) in (0..).zip(&self.factors) {
            let own = self.disks.iter_mut().enumerate().filter(|(_, disk)| disk.factor == factor);
            refine::refine(context, f, own.map(|(index, disk)| (goal(index, disk), disk)))?;
        }
        Ok(())
    }

    /// Sorts, adds the mirror images, and keeps what is proved to be in the region.
    fn unfold(&mut self, region: &Region) {
        certificate::sort(&mut self.disks);
        if self.polynomial.is_real() {
            add_mirror_images(&mut self.disks);
        }
        region::retain(&mut self.disks, region);
    }
}

/// Puts the mirror image of each upper disk into its place in a sorted list.
fn add_mirror_images(disks: &mut Vec<Disk>) {
    let (mut read, mirrors) = (disks.len(), disks.iter().filter(|disk| !disk.proved_real).count());
    disks.reserve_exact(mirrors);
    disks.resize_with(read + mirrors, || certificate::origin(0));
    let mut write = disks.len();
    while read > 0 {
        let same = |disk: &&Disk| disk.center.compare_real(&disks[read - 1].center).is_eq();
        let run = 1 + disks[..read - 1].iter().rev().take_while(same).count();
        for _ in 0..run {
            (read, write) = (read - 1, write - 1);
            disks.swap(read, write);
        }
        let placed = write..write + run;
        for index in placed {
            if !disks[index].proved_real {
                write -= 1;
                disks[write] = disks[index].mirrored();
            }
        }
    }
}
