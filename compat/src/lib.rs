//! MPSolve's library interface and command, as a thin layer over hcroots.
//!
//! Every exported function is `unsafe` for one reason: it takes its C caller's word, as MPSolve
//! does, that each pointer is valid for what `include/mps/mps.h` says.

#![cfg(unix)]
#![allow(clippy::missing_safety_doc, unsafe_op_in_unsafe_fn)]

// From the bottom up. Each imports only from those before it.
mod numbers;

mod goal;

mod approximation;

mod object;

mod user;

mod solution;

mod output;

mod selection;

mod context;

mod polynomial;

mod results;

mod parse;

mod command;
