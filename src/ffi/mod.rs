//! The C interface: a thin shell over the safe API. cbindgen turns it into `include/hcroots.h`.
//!
//! The conventions at the top of that header are the safety contract of every function here, and
//! the reason for every `unsafe` block: each pointer is null or valid for what the call says.

#![allow(
    non_camel_case_types,
    clippy::missing_safety_doc,
    unsafe_op_in_unsafe_fn
)]

mod approx;
mod bars;
mod batch;
mod boundary;
mod callback;
mod condition;
mod formula;
/// cbindgen:ignore
mod gmp;
mod options;
mod poly;
mod recurrence;
mod roots;
mod status;
