//! What is true. Only this layer makes or changes a [`Disk`], or decides a count, realness or a border.
//!
//! It takes proposals from the layers above, which may be anything, and [`Evidence`] from the one
//! below. There is a file for each theorem, in the order of docs/certificate.md:
//!
//! | File | Proves |
//! |---|---|
//! | [`rouche`] | One root is in a small disk, and no other in a larger one |
//! | [`model`] | The same for a form that is not expanded |
//! | [`sturm`] | The same for an eigenvalue of a symmetric tridiagonal matrix |
//! | [`pellet`] | A disk has a cluster of so many, and each is in a small disk of its own |
//! | [`gerschgorin`] | The same for all the roots that are left, at once |
//! | [`batch_lanes`] | The same for the small polynomials of a batch |
//! | [`contraction`] | A Newton step gives a smaller disk |
//! | [`realness`] | A root is real, or is not |
//! | [`count`] | Disks hold different roots, and none is missing |
//! | [`dominance`] | An annulus has none |
//! | [`graeffe`] | A cell has exactly so many |
//! | [`exclusion`] | None is missing from a cell |
//! | [`cover`] | None is missing from a region |
//! | [`descartes`] | None is missing from the real axis |
//! | [`batch_row`] | A checked product, and a sign at an end, for a row that the lanes leave |
//! | [`substitution`] | A root of the subject of a form gives one of the form |
//! | [`border`] | A root is on one side of a border |
//! | [`reflection`] | A root is exactly on it |
//! | [`promise`] | All of that together, with multiplicities |
//! | [`batch`] | The same for each row of a batch |
//! | [`bars`] | A disk has the same count for every polynomial within error bars |
//! | [`quadrature`] | A node of a rule has this weight |
//! | [`rounding`] | It still holds in fewer digits |
//!
//! [`Evidence`]: crate::evaluation::Evidence

pub mod bars;
pub mod batch;
pub mod batch_lanes;
pub mod batch_row;
pub mod border;
pub mod contraction;
pub mod count;
pub mod cover;
pub mod descartes;
mod disk;
pub mod dominance;
pub mod exclusion;
pub mod gerschgorin;
pub mod graeffe;
mod model;
pub mod pellet;
pub mod promise;
mod pulled_back;
pub mod quadrature;
mod realness;
pub mod reflection;
pub mod rouche;
pub mod rounding;
pub mod sturm;
mod substitution;

pub use batch::BatchOutput;
pub use disk::Disk;
pub use quadrature::Rule;
pub use realness::Reality;
pub use rounding::DecimalBall;
