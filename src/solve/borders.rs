//! Deciding which roots are in a region. Refinement moves a disk off a border unless its root is on
//! it, and exact algebra shows that it is.

use super::choices::{HOPELESS_BITS, SUSPICIOUS_BITS};
use super::{Refiner, solve_in};
use crate::proof::promise::Draft;
use crate::proof::reflection::Mirror;
use crate::runtime::Context;
use crate::{Region, Result};
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

/// Places every root. A round that leaves one open doubles its precision.
pub fn decide(context: &Context, draft: &mut Draft, refiner: &mut Refiner) -> Result<()> {
    let mut mirrors = BTreeMap::new();
    while !draft.region().is_all()
        && let questions = draft.place(context)?
        && let Some(bits) = questions
            .iter()
            .map(|question| draft.disks()[question.disk].accuracy())
            .reduce(f64::max)
    {
        let can_expand: Vec<bool> = draft
            .factors()
            .iter()
            .map(|f| bits < SUSPICIOUS_BITS || f.can_expand())
            .collect();
        let mut goals = vec![0; draft.disks().len()];
        let mut solved = BTreeSet::new();
        for question in questions {
            context.check()?;
            let disk = &draft.disks()[question.disk];
            let accuracy = disk.accuracy();
            let key = (disk.factor(), question.constraint);
            if accuracy
                >= if can_expand[key.0] {
                    SUSPICIOUS_BITS
                } else {
                    HOPELESS_BITS
                }
            {
                let mirror = match mirrors.entry(key) {
                    Entry::Occupied(entry) => entry.into_mut(),
                    Entry::Vacant(entry) => entry.insert(Mirror::new(
                        context,
                        &draft.factors()[key.0],
                        &draft.region().constraints()[key.1],
                    )?),
                };
                if let Some(part) = mirror.part().filter(|_| solved.insert(key)) {
                    let roots = solve_in(context, part, &Region::ALL, bits as u32 + 4)?;
                    roots.0.teach(context, mirror)?;
                }
                if draft.answer(question, mirror) {
                    continue;
                }
            }
            goals[question.disk] = (2.0 * accuracy).max(SUSPICIOUS_BITS + 1.0) as u32;
        }
        refiner.shrink(context, draft, |index, _| goals[index])?;
    }
    Ok(())
}
