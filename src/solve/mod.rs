//! The way of a solve: which search runs when, and to what precision.

mod batch;
mod borders;
mod choices;
mod ladder;
mod roots;

pub use batch::{BatchOutput, solve_batch};
pub use roots::Roots;

use crate::polynomial::Factorization;
use crate::proof::promise::Draft;
use crate::runtime::Context;
use crate::search::refine::refine;
use crate::search::region;
use crate::{Disk, Options, Polynomial, Region, Result};
use ladder::Ladder;

/// Finds every root in [`Options::region`], each in its own proved disk.
///
/// If a limit or the callback stops the solve, [`Error::take_proved`](crate::Error::take_proved) has what was proved so far.
pub fn solve(f: &Polynomial, options: &Options) -> Result<Roots> {
    Context::run(options, |context| solve_in(context, f, &options.region, options.bits))
}

fn solve_in(context: &Context, f: &Polynomial, region: &Region, bits: u32) -> Result<Roots> {
    let mut draft = Draft::new(f, region);
    let outcome = isolate(context, &mut draft, bits)
        .and_then(|()| borders::decide(context, &mut draft))
        .and_then(|()| shrink(context, &mut draft, |_, _| bits));
    let roots = Roots::conclude(draft, bits, outcome)?;
    assert!(roots.is_complete(), "a solve that is not stopped proves all that was asked");
    Ok(roots)
}

/// Gives a disk to at least the roots in the region. A stop leaves the simple roots found so far.
fn isolate(context: &Context, draft: &mut Draft, bits: u32) -> Result<()> {
    let f = draft.factors()[0].clone();
    if f.degree() == 0 {
        return Ok(());
    }
    if !draft.region().is_all()
        && f.degree() > choices::REGION_DEGREE
        && let Some(ledger) = region::search(context, &f, draft.region(), bits)?
    {
        draft.adopt(ledger);
        return Ok(());
    }
    let mut ladder = Ladder::new(&f, bits);
    let by_factors = |factorization: Option<_>| {
        factorization.map(|factors| by_factors(context, draft, &factors, bits)).transpose()
    };
    match ladder.climb_or_factor(context).and_then(by_factors) {
        Ok(Some(factored)) => *draft = factored,
        outcome => {
            draft.adopt(ladder.ledger);
            outcome?;
        }
    }
    Ok(())
}

/// Solves each square-free factor, and refines until the disks of all are apart.
fn by_factors(context: &Context, draft: &Draft, factorization: &Factorization, bits: u32) -> Result<Draft> {
    let solved = factorization.factors().iter().map(|(f, _)| Ladder::of_squarefree(context, f, bits));
    let mut draft = draft.factored(factorization, solved.collect::<Result<_>>()?);
    loop {
        let crowded = draft.crowded();
        if !crowded.contains(&true) {
            return Ok(draft);
        }
        shrink(
            context,
            &mut draft,
            |index, disk| if crowded[index] { 2 * disk.accuracy() as u32 + 32 } else { 0 },
        )?;
    }
}

/// Refines each disk to its own goal in bits.
fn shrink(context: &Context, draft: &mut Draft, goal: impl Fn(usize, &Disk) -> u32) -> Result<()> {
    (0..draft.factors().len()).try_for_each(|factor| {
        let f = draft.factors()[factor].clone();
        refine(context, &f, draft.shrinkable(factor).map(|(index, disk)| (goal(index, &disk), disk)))
    })
}
