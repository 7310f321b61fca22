//! Notices when an iteration has stopped gaining, so that a surer method can take over.

/// How often the scores so far may be forgotten.
const FRESH_STARTS: usize = 8;

/// A round gains if its score is a whole point below the best so far.
pub struct StallGuard {
    best: f64,
    idle_rounds: usize,
    fresh_starts: usize,
}

impl StallGuard {
    pub const fn new() -> Self {
        Self {
            best: f64::INFINITY,
            idle_rounds: 0,
            fresh_starts: 0,
        }
    }

    /// Takes in the score of a round.
    pub fn score(&mut self, score: f64) {
        if score < self.best - 1.0 {
            (self.best, self.idle_rounds) = (score, 0);
        } else {
            self.idle_rounds += 1;
        }
    }

    /// Forgets the best score, since the points have been put elsewhere. It does so only a few times.
    pub fn start_afresh(&mut self) {
        if self.fresh_starts < FRESH_STARTS {
            self.fresh_starts += 1;
            self.best = f64::INFINITY;
        }
    }

    /// How many rounds have passed since the last that gained.
    pub fn idle_rounds(&self) -> usize {
        self.idle_rounds
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_that_go_in_circles_are_idle() {
        let mut guard = StallGuard::new();
        (0..1000).for_each(|round| guard.score(-2.0 * f64::from(round)));
        assert_eq!(guard.idle_rounds(), 0);
        (0..30).for_each(|round| guard.score(-5000.0 + f64::from(round % 3)));
        assert_eq!(guard.idle_rounds(), 29);
    }
}
