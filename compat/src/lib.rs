//! MPSolve's library interface and command, as a thin layer over hcroots.
//!
//! Every exported function is `unsafe` for one reason: it takes its C caller's word, as MPSolve
//! does, that each pointer is valid for what `include/mps/mps.h` says.

#![allow(clippy::missing_safety_doc, unsafe_op_in_unsafe_fn)]

mod command;
mod context;
mod numbers;
mod output;
mod parse;
mod polynomial;
mod results;
