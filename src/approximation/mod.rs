//! The hyperbolic approximation: a polynomial of huge degree as many tiny local ones.
//!
//! A [`layout`] cuts the plane into [`Ring`]s of equal disks. A builder (the paper's Algorithm 1:
//! fold modulo the number of disks, then one FFT per Taylor order) turns a ring into local
//! polynomials with an error bound, in doubles or in a packed arithmetic.

pub mod arc;
pub mod double;
mod fold;
pub mod layout;
pub mod precise;
mod ring;
pub mod sector;
mod shape;
mod transform;
pub mod turns;
mod window;

pub use ring::{Ring, RingKey, RingShape};
pub use window::Window;
