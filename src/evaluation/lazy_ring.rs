//! A ring that is built only once that pays.

use crate::approximation::Ring;
use crate::{ErrorKind, Result};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub struct LazyRing<T> {
    pub ring: Ring,
    state: Mutex<State<T>>,
}

struct State<T> {
    built: Option<Arc<T>>,
    /// The nanoseconds that a table would have saved so far.
    regret: f64,
}

impl<T> LazyRing<T> {
    pub fn all(rings: Vec<Ring>) -> Vec<Self> {
        rings
            .into_iter()
            .map(|ring| Self {
                ring,
                state: Mutex::new(State {
                    built: None,
                    regret: 0.0,
                }),
            })
            .collect()
    }

    /// The ring whose annulus holds the radius `2^x`.
    pub fn find(rings: &[Self], x: f64) -> Option<usize> {
        let index = rings.partition_point(|lazy| lazy.ring.annulus.1 < x);
        rings
            .get(index)
            .is_some_and(|lazy| lazy.ring.annulus.0 <= x)
            .then_some(index)
    }

    fn state(&self) -> MutexGuard<'_, State<T>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn built(&self) -> Option<Arc<T>> {
        self.state().built.clone()
    }

    pub fn force(&self, build: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        let mut state = self.state();
        if state.built.is_none() {
            state.built = Some(Arc::new(build()?));
        }
        Ok(state.built.clone().expect("just built"))
    }

    /// The table, if it exists or if the `saving` of this and earlier calls has reached its `cost`.
    /// So the total work is at most twice that of the best choice in hindsight.
    pub fn if_worthwhile(
        &self,
        saving: f64,
        cost: f64,
        build: impl FnOnce() -> Result<T>,
    ) -> Result<Option<Arc<T>>> {
        {
            let mut state = self.state();
            state.regret += saving.max(0.0);
            if state.built.is_none() && state.regret < cost {
                return Ok(None);
            }
        }
        match self.force(build) {
            Err(error) if error.kind() == ErrorKind::MemoryLimit => Ok(None),
            built => built.map(Some),
        }
    }
}
