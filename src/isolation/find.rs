//! The ladder that isolates every root: doubles first, and only what is left climbs.

use super::certificate::{self, tally};
use super::direct::Aberth;
use super::{Disk, ring_search, secular, starts};
use crate::arithmetic::{BigComplex, Wide};
use crate::polynomial::Moderate;
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result};
use std::f64::consts::TAU;

/// Up to this degree, Aberth's iteration beats the approximation.
pub const DIRECT_DEGREE: usize = 256;
/// The most missing roots to look for at a cost linear in the degree each.
const STRAGGLERS: usize = 24;

/// The search for the roots of a polynomial with a nonzero constant term.
pub struct Search<'a> {
    f: &'a Polynomial,
    /// With real coefficients, these are the real and the upper roots.
    pub disks: Vec<Disk>,
    missing: usize,
    /// Where the iteration in doubles ended, if it moved every root.
    rough: Vec<Wide>,
}

impl<'a> Search<'a> {
    pub fn new(f: &'a Polynomial) -> Self {
        Self { f, disks: Vec::new(), missing: f.degree(), rough: Vec::new() }
    }

    pub fn is_complete(&self) -> bool {
        self.missing == 0
    }

    /// Whether a test for multiple roots, quadratic in the degree, is cheap beside what is left to do.
    pub fn is_far_from_complete(&self) -> bool {
        self.f.degree() <= 1000.max(100 * self.missing)
    }

    pub fn recount(&mut self) {
        let found = tally(&mut self.disks, self.f.is_real());
        self.missing = self.f.degree().checked_sub(found).expect("distinct disks hold distinct roots");
    }

    /// Sorts on all threads: halves at the median a few times, then sorts the parts side by side.
    fn sort(&mut self, context: &Context) -> Result<()> {
        let work = |per_disk: f64| Work::Multiprecision(per_disk * self.disks.len() as f64);
        let (halving, sorting, mut parts) = (work(20.0), work(100.0), vec![&mut self.disks[..]]);
        while parts.len() < 8 && parts[0].len() > 1000 {
            let halves = context.map(halving, parts, |part| {
                part.select_nth_unstable_by(part.len() / 2, certificate::order);
                Ok(<[_; 2]>::from(part.split_at_mut(part.len() / 2)))
            })?;
            parts = halves.into_flattened();
        }
        context.map(sorting, parts, |part| {
            part.sort_unstable_by(certificate::order);
            Ok(())
        })?;
        Ok(())
    }

    /// Finds what doubles can prove.
    pub fn in_doubles(&mut self, context: &Context) -> Result<()> {
        let (f, mut aberth) = (self.f, Aberth::default());
        if f.degree() <= DIRECT_DEGREE
            && let Some(moderate) = Moderate::of(f)
        {
            aberth.solve(context, &moderate, f.is_real(), &mut self.disks)?;
            self.recount();
            if !self.is_complete() {
                self.rough = aberth.points.into_iter().map(Wide::from).collect();
            }
            return Ok(());
        }
        for density in [1, 3] {
            ring_search::search(context, f, density, &mut self.disks)?;
            self.sort(context)?;
            self.recount();
            // Where most roots are missing, precision is what is lacking.
            if self.missing <= STRAGGLERS || f.degree() < 2000 && self.missing > f.degree() / 8 {
                break;
            }
        }
        if (1..=STRAGGLERS).contains(&self.missing)
            && let Some(moderate) = Moderate::of(f)
        {
            let known: Vec<Wide> = self.with_mirror_images().map(|disk| disk.center.to_wide()).collect();
            aberth.points =
                self.starts_beside(&known).into_iter().chain(known).map(|z| z.over_pow2(0)).collect();
            aberth.run(context, &moderate, self.missing, f.is_real(), &mut self.disks)?;
            self.recount();
        }
        Ok(())
    }

    pub fn with_mirror_images(&self) -> impl Iterator<Item = Disk> {
        let paired = |disk: &Disk| self.f.is_real() && !disk.proved_real;
        self.disks
            .iter()
            .flat_map(move |disk| [Some(disk.clone()), paired(disk).then(|| disk.mirrored())])
            .flatten()
    }

    fn starts_beside(&self, known: &[Wide]) -> Vec<Wide> {
        starts::on_circles(starts::without(
            self.f.polygon().edges(),
            known.iter().map(|z| z.log2()).collect(),
        ))
    }

    /// Finds the rest in whatever precision it takes. Unless the polynomial is known to be
    /// square-free, this may give up.
    pub fn precisely(&mut self, context: &Context, squarefree: bool) -> Result<()> {
        // Known roots are divided out by their centres, whose errors slow a long run down.
        if self.missing * 4 < self.f.degree() {
            let (known, loose): (Vec<_>, Vec<_>) =
                self.with_mirror_images().partition(|disk| disk.radius.shift(12) < disk.clearance);
            let centers: Vec<Wide> = known.iter().chain(&loose).map(|disk| disk.center.to_wide()).collect();
            let starts =
                self.starts_beside(&centers).into_iter().chain(centers[known.len()..].iter().copied());
            if let Some(found) =
                secular::isolate(context, self.f, &known, starts.map(short).collect(), squarefree)?
            {
                self.add(found);
                return Ok(());
            }
        }
        if squarefree {
            let found = secular::isolate(context, self.f, &[], self.all_starts(context)?, true)?;
            self.add(found.expect("with no known disks, a square-free polynomial is never given up"));
        }
        Ok(())
    }

    fn add(&mut self, mut found: Vec<Disk>) {
        if self.f.is_real() {
            found.iter_mut().for_each(certificate::fold_onto_upper_half);
        }
        self.disks.append(&mut found);
        self.recount();
        assert!(self.is_complete(), "Gerschgorin's disks account for every root");
    }

    /// A start for every root, from the best source there is.
    fn all_starts(&self, context: &Context) -> Result<Vec<BigComplex>> {
        let (f, stride) = (self.f, self.f.stride());
        if stride > 1 {
            return roots_through_power(context, &f.subsequence(0, stride), stride);
        }
        if !f.hints().is_empty() {
            // Off the real axis, which an iteration on real data could never leave.
            let lift = |(index, hint): (usize, &BigComplex)| {
                short(hint.to_wide() * (Wide::ONE + Wide::from_polar(-24.0, 1.0 + 2.4 * index as f64)))
            };
            return Ok(f.hints().iter().enumerate().map(lift).collect());
        }
        if !self.rough.is_empty() {
            return Ok(self.rough.iter().copied().map(short).collect());
        }
        let known: Vec<Wide> = self.with_mirror_images().map(|disk| disk.center.to_wide()).collect();
        Ok(self.starts_beside(&known).into_iter().chain(known).map(short).collect())
    }
}

fn short(z: Wide) -> BigComplex {
    z.to_big().quantized(z.exponent - 48)
}

/// Approximations to the roots of `g(x^k)`, from the much cheaper roots of the square-free `g`.
fn roots_through_power(context: &Context, g: &Polynomial, k: usize) -> Result<Vec<BigComplex>> {
    let mut search = Search::new(g);
    search.in_doubles(context)?;
    if !search.is_complete() {
        search.precisely(context, true)?;
    }
    let mut roots = Vec::with_capacity(g.degree() * k);
    for disk in search.with_mirror_images() {
        let (power, rough) = (disk.center.to_big(), disk.center.to_wide());
        let bits = disk.accuracy().max(48.0) as u32 + 8;
        for turn in 0..k {
            let angle = (rough.mantissa.arg() + TAU * turn as f64) / k as f64;
            let guess = Wide::from_polar(rough.log2() / k as f64, angle);
            let mut root = guess.to_big();
            // Newton's method for the k-th root, from about 20 correct bits.
            for _ in 0..(bits / 20).ilog2() + 1 {
                let step = root.difference(&power.quotient(&root.pow(k - 1, bits), bits), bits);
                root = root.difference(&BigComplex { re: step.re / k as u64, im: step.im / k as u64 }, bits);
            }
            roots.push(root.quantized(guess.exponent + 6 - i64::from(bits)));
        }
    }
    Ok(roots)
}
