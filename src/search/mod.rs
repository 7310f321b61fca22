//! Where the roots seem to be. These only propose, and hold no error bound: an edit here can make a
//! solve slow, but cannot make a claim false.

pub mod aberth;
mod cell;
mod grid;
mod headway;
pub mod refine;
pub mod region;
pub mod rings;
pub mod secular;
pub mod starts;
