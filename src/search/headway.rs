//! The rule of progress that keeps a loop from spinning.

use crate::Result;
use crate::runtime::Context;

/// A round gains if its score is a whole point below the best so far. One that gains nothing raises
/// the precision. At a bounded precision a score has only so far to fall, so the precision limit ends
/// every loop that goes on.
pub struct Headway {
    best: f64,
    extra_bits: f64,
}

impl Headway {
    pub const fn new() -> Self {
        Self { best: f64::INFINITY, extra_bits: 0.0 }
    }

    /// Takes in the score of a round.
    pub fn score(&mut self, context: &Context, score: f64) -> Result<()> {
        if score < self.best - 1.0 {
            (self.best, self.extra_bits) = (score, 0.0);
        } else {
            self.extra_bits = 1.25 * self.extra_bits + 4.0;
        }
        context.check_precision(self.extra_bits).map(drop)
    }

    /// The bits to add to the next round.
    pub fn extra_bits(&self) -> f64 {
        self.extra_bits
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ErrorKind, Options};

    #[test]
    fn rounds_that_go_in_circles_end_at_the_precision_limit() {
        Context::run(&Options::default(), |context| {
            let mut headway = Headway::new();
            assert!((0..1000).all(|round| headway.score(context, -2.0 * f64::from(round)).is_ok()));
            assert_eq!(headway.extra_bits(), 0.0);
            let stop =
                (0..100).find_map(|round| headway.score(context, -5000.0 - f64::from(round % 3)).err());
            assert_eq!(stop.unwrap().kind(), ErrorKind::PrecisionLimit);
        });
    }
}
