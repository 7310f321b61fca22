//! The integration tests, in one binary so that they link once.

mod approximation;
mod c_abi;
mod command;
mod condition;
mod evaluation;
mod families;
mod formats;
mod judge;
mod limits;
mod regions;
mod regressions;
mod roots;
mod soak;
