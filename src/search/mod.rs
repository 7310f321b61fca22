//! Where the roots seem to be. These only propose, or in [`premises`] refuse: an edit here can make a
//! solve slow or make it fail, but cannot make a claim false.

pub mod aberth;
pub mod axis;
mod cell;
pub mod circles;
pub mod cluster;
mod contour;
mod grid;
mod precise_cell;
pub mod premises;
pub mod quartet;
pub mod refine;
pub mod region;
pub mod rings;
pub mod rung;
pub mod secular;
pub mod sounding;
mod stall_guard;
pub mod starts;
pub mod subdivision;
pub mod swarm;
mod territory;
