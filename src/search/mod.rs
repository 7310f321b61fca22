//! Where the roots seem to be. These only propose, or in [`premises`] refuse: an edit here can make a
//! solve slow or make it fail, but cannot make a claim false.

pub mod aberth;
pub mod axis;
pub mod batch_lanes;
pub mod bisection;
mod cell;
mod cell_bounds;
pub mod circles;
pub mod cluster;
mod contour;
pub mod fast_aberth;
mod grid;
pub mod loss_estimate;
mod precise_cell;
pub mod premises;
pub mod refine;
pub mod region;
pub mod rings;
pub mod rung;
pub mod secular;
pub mod small_factors;
mod stall_guard;
pub mod starts;
pub mod subdivision;
