//! Deciding which roots are in a region. Refinement moves a disk off a border unless its root is on
//! it, and exact algebra shows that it is.

use super::choices::{self, HOPELESS_BITS, SUSPICIOUS_BITS};
use super::{Refiner, solve_in};
use crate::proof::promise::Draft;
use crate::proof::reflection::Mirror;
use crate::runtime::Context;
use crate::{Region, Result};
use std::collections::{BTreeMap, BTreeSet};

/// Places every root. A round that leaves one open doubles its precision.
pub fn decide(context: &Context, draft: &mut Draft, refiner: &mut Refiner) -> Result<()> {
    // By the factor, the constraint and whether it is for the real roots alone.
    let mut mirrors = BTreeMap::<_, Option<Mirror>>::new();
    while !draft.region().is_all()
        && let questions = draft.place(context)?
        && let Some(bits) = questions
            .iter()
            .map(|question| draft.disks()[question.disk].accuracy())
            .reduce(f64::max)
    {
        let mut goals = vec![0; draft.disks().len()];
        let mut updated = BTreeSet::new();
        for &question in &questions {
            context.check()?;
            let disk = &draft.disks()[question.disk];
            let accuracy = disk.accuracy();
            let only_real = disk.is_proved_real();
            let f = &draft.factors()[disk.factor()];
            if accuracy >= choices::bits_before_exact_test(f.degree(), only_real, questions.len()) {
                let key = (disk.factor(), question.constraint, only_real);
                let is_first_of_round = updated.insert(key);
                let mirror = mirrors.entry(key).or_default();
                if is_first_of_round && mirror.is_none() {
                    let constraint = &draft.region().constraints()[question.constraint];
                    let may_expand = bits >= HOPELESS_BITS || f.can_expand();
                    *mirror = Mirror::new(context, f, constraint, only_real, may_expand)?;
                }
                if let Some(mirror) = mirror {
                    if let Some(part) = mirror.part().filter(|_| is_first_of_round) {
                        let roots = solve_in(context, part, &Region::ALL, bits as u32 + 4)?;
                        roots.0.teach(context, mirror)?;
                    }
                    if draft.answer(question, mirror) {
                        continue;
                    }
                }
            }
            goals[question.disk] = (2.0 * accuracy).max(SUSPICIOUS_BITS + 1.0) as u32;
        }
        refiner.shrink(context, draft, |index, _| goals[index])?;
    }
    Ok(())
}
