//! The flags that choose a three-term recurrence.

use crate::arguments::numbers;
use crate::input::entries;
use crate::{Failure, Outcome};
use clap::Args;
use clap::builder::PossibleValuesParser;
use hcroots::formats::ReadOptions;
use hcroots::{Number, Recurrence};
use std::path::PathBuf;

/// The name that stands for the lists of `--recurrence`.
const LISTED: &str = "recurrence";

#[derive(Args)]
pub struct Parameters {
    /// The parameter of Laguerre's polynomials, or the first of Jacobi's [default: 0]
    #[arg(long, value_name = "A", value_parser = numbers::<1>, allow_hyphen_values = true)]
    alpha: Option<[Number; 1]>,
    /// The second parameter of Jacobi's polynomials [default: 0]
    #[arg(long, value_name = "B", value_parser = numbers::<1>, allow_hyphen_values = true)]
    beta: Option<[Number; 1]>,
    /// For the basis `recurrence`, files with the lists in P[k+1] = (a[k] x + b[k]) P[k] - c[k] P[k-1]
    #[arg(long, num_args = 3, value_names = ["A", "B", "C"], action = clap::ArgAction::Set, conflicts_with_all = ["alpha", "beta"])]
    recurrence: Vec<PathBuf>,
}

/// Accepts the name of a basis: one of these, a family, or the one for lists.
pub fn names(others: &'static [&'static str]) -> PossibleValuesParser {
    PossibleValuesParser::new(
        others
            .iter()
            .copied()
            .chain(Recurrence::NAMES)
            .chain([LISTED]),
    )
}

impl Parameters {
    pub fn are_given(&self) -> bool {
        self.alpha.is_some() || self.beta.is_some() || !self.recurrence.is_empty()
    }

    pub fn recurrence(&self, name: &str, options: &ReadOptions) -> Outcome<Recurrence> {
        match (name, &self.recurrence[..]) {
            (LISTED, [a, b, c]) => {
                let [a, b, c] = [a, b, c].map(|path| entries(path, options));
                Ok(Recurrence::new(&a?, &b?, &c?, &options.limits)?)
            }
            (LISTED, _) | (_, [_, ..]) => Err(Failure::Usage(
                "the basis `recurrence` and --recurrence A B C go together".into(),
            )),
            ("monomial", _) => Err(Failure::Usage("--alpha and --beta need a --basis".into())),
            _ => {
                let [alpha, beta] =
                    [&self.alpha, &self.beta].map(|given| given.as_ref().map(|[x]| x));
                Recurrence::named(name, alpha, beta)
                    .map_err(|error| Failure::Usage(error.to_string()))
            }
        }
    }
}
