//! The way of a solve: which search runs when, and to what precision.

mod bars;
mod batch;
mod borders;
mod choices;
mod driver;
mod limits;
mod plan;
mod quadrature;
mod refining;
mod roots;

pub use batch::{solve_batch, solve_batch_with_statuses};
pub use quadrature::rule;
pub use roots::Roots;

use crate::evaluation::PreciseEvaluator;
use crate::polynomial::Factorization;
use crate::proof::promise::Draft;
use crate::runtime::{Context, Work};
use crate::search::premises;
use crate::search::refine::refine;
use crate::{Disk, Error, Options, Polynomial, Region, Result, Share};
use driver::Driver;
use smallvec::{SmallVec, smallvec};

/// Finds every root in [`Options::region`] and [`Options::share`], each in its own proved disk.
///
/// If a limit or the callback stops the solve, [`Error::take_proved`](crate::Error::take_proved) has what was proved so far.
pub fn solve(f: &Polynomial, options: &Options) -> Result<Roots> {
    Context::call(options, |context| match f.has_errors() {
        false => limits::as_form_allows(context, f, options.bits, |context| {
            solve_in(
                context,
                &f.with_zero_roots_found(),
                &options.share.of(&options.region, f),
                options.bits,
            )
        }),
        true if options.share != Share::ALL => Err(Error::invalid(
            "a polynomial with error bars cannot be solved in shares, since a disk may reach across two; use a region",
        )),
        true => bars::solve(context, f, &options.region, options.bits),
    })
}

fn solve_in(context: &Context, f: &Polynomial, region: &Region, bits: u32) -> Result<Roots> {
    let mut draft = Draft::new(f, region);
    let outcome = isolate(context, &mut draft, bits).and_then(|mut refiner| {
        borders::decide(context, &mut draft, &mut refiner)?;
        refiner.shrink(context, &mut draft, |_, _| bits)
    });
    let roots = Roots::conclude(draft, bits, outcome)?;
    assert!(
        roots.is_complete(),
        "a solve that is not stopped proves all that was asked"
    );
    Ok(roots)
}

/// Gives a disk to at least the roots in the region. A stop leaves the simple roots found so far.
fn isolate(context: &Context, draft: &mut Draft, bits: u32) -> Result<Refiner> {
    let f = draft.factors()[0].clone();
    if f.degree() == 0 {
        return premises::test_constant(context, &f).map(|()| Refiner::new(draft));
    }
    let mut driver = Driver::new(&f, bits).within(draft.region());
    let by_factors = |factorization: Option<_>| {
        factorization
            .map(|factors| by_factors(context, draft, &factors, bits))
            .transpose()
    };
    match driver.run(context).and_then(by_factors) {
        Ok(Some((factored, refiner))) => {
            *draft = factored;
            Ok(refiner)
        }
        outcome => {
            draft.adopt(driver.ledger);
            outcome.map(|_| Refiner(smallvec![driver.evaluator]))
        }
    }
}

/// Solves each square-free factor, and refines until the disks of all are apart.
fn by_factors(
    context: &Context,
    draft: &Draft,
    factorization: &Factorization,
    bits: u32,
) -> Result<(Draft, Refiner)> {
    let polynomials = factorization.factors().iter().map(|(f, _)| (f.degree(), f));
    let solved = for_each_factor(context, polynomials.collect(), |context, f| {
        Driver::of_squarefree(context, f, bits).map(|done| (done.ledger, done.evaluator))
    })?;
    let (ledgers, evaluators) = solved.into_iter().unzip();
    let mut draft = draft.factored(factorization, ledgers);
    let mut refiner = Refiner(evaluators);
    loop {
        let crowded = draft.crowded();
        if !crowded.contains(&true) {
            return Ok((draft, refiner));
        }
        refiner.shrink(context, &mut draft, |index, disk| {
            if crowded[index] {
                2 * disk.accuracy() as u32 + 32
            } else {
                0
            }
        })?;
    }
}

/// Does some work for each item, which comes with the degree of its factor.
fn for_each_factor<I: Send, T: Send>(
    context: &Context,
    items: Vec<(usize, I)>,
    work: impl Fn(&Context, I) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    if !choices::spreads_factors(items.iter().map(|(degree, _)| *degree)) {
        return items
            .into_iter()
            .map(|(_, item)| work(context, item))
            .collect();
    }
    let cost = Work::Multiprecision(choices::FACTOR_NANOSECONDS * items.len() as f64);
    context.map(cost, items, |(_, item)| {
        context.serial(|context| work(context, item))
    })
}

/// An evaluator for each factor of a draft, with the rings that its search has left.
struct Refiner(SmallVec<[PreciseEvaluator; 1]>);

impl Refiner {
    fn new(draft: &Draft) -> Self {
        Self(draft.factors().iter().map(PreciseEvaluator::new).collect())
    }

    /// Refines each disk to its own goal in bits.
    fn shrink(
        &mut self,
        context: &Context,
        draft: &mut Draft,
        goal: impl Fn(usize, &Disk) -> u32,
    ) -> Result<()> {
        let disks = draft
            .shrinkable()
            .enumerate()
            .map(|(index, disk)| (goal(index, &disk), disk));
        if let [evaluator] = &mut self.0[..] {
            return refine(context, evaluator, disks);
        }
        let mut by_factor =
            Vec::from_iter(self.0.iter_mut().map(|evaluator| (evaluator, Vec::new())));
        for (goal, disk) in disks.filter(|(goal, disk)| !disk.meets(*goal)) {
            by_factor[disk.factor()].1.push((goal, disk));
        }
        let wide = by_factor.into_iter().filter(|(_, disks)| !disks.is_empty());
        let items = wide.map(|own| (own.0.polynomial().degree(), own)).collect();
        for_each_factor(context, items, |context, (evaluator, disks)| {
            refine(context, evaluator, disks.into_iter())
        })
        .map(drop)
    }
}
