//! What this layer has established, in a form that the layers above can read but not make.

use crate::polynomial::Identity;
use std::ops::Deref;

/// Facts about one polynomial. Searches carry them to the proofs, and cannot change them on the way.
#[derive(Clone, Copy)]
pub struct Evidence<T> {
    of: Identity,
    facts: T,
}

impl<T> Evidence<T> {
    #[inline(always)]
    pub(super) fn new(of: Identity, facts: T) -> Self {
        Self { of, facts }
    }

    /// Lets a test hand a proof the worst facts that its bounds allow.
    #[cfg(test)]
    pub fn forged(of: Identity, facts: T) -> Self {
        Self { of, facts }
    }

    /// The polynomial that the facts are about.
    #[inline(always)]
    pub fn of(&self) -> Identity {
        self.of
    }
}

impl<T> Deref for Evidence<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.facts
    }
}
