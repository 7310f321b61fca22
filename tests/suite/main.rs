//! The integration tests, in one binary so that they link once.

mod approximation;
mod bars;
mod batches;
// Elsewhere, platforms/check.sh compiles and runs the same programs.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod c_abi;
mod callbacks;
mod command;
mod condition;
mod crossings;
mod evaluation;
mod families;
mod formats;
mod forms;
mod judge;
mod ladder;
mod layers;
mod limits;
mod nests;
mod patience;
mod prints;
mod recurrences;
mod regions;
mod regressions;
mod roots;
mod shapes;
mod shares;
mod soak;
