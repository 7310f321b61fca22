//! Enclosures of `f` and `f'` at points and on cells, anywhere in the plane and at any precision.
//!
//! Nothing here knows of roots. What the proofs need comes as [`Evidence`].

pub(crate) mod batch_lanes;
pub(crate) mod block_horner;
pub(crate) mod cauchy;
pub(crate) mod cell_values;
pub(crate) mod cells;
mod choices;
mod compensated;
pub(crate) mod differences;
mod double;
pub(crate) mod double_kernels;
mod envelope;
mod evidence;
mod form_evaluator;
mod form_in_doubles;
mod form_values;
mod horner;
mod lazy_ring;
mod multipoint;
mod pieces;
pub(crate) mod pivot;
pub(crate) mod points;
pub(crate) mod precise_cells;
mod precise_evaluator;
mod precise_horner;
pub(crate) mod precise_ring;
pub(crate) mod ring_plan;
pub(crate) mod scaled_doubles;
mod sturm_counts;
mod tolerance;
mod tolerance_evaluator;
mod value;
mod zone;

pub(crate) use crate::polynomial::form::{Enclosure, PointValue, Request};
pub(crate) use compensated::{Compensated, PlainEnclosure};
pub(crate) use envelope::Envelope;
pub(crate) use evidence::Evidence;
pub(crate) use form_evaluator::pointwise;
pub(crate) use form_in_doubles::{FormInDoubles, LinearModel};
pub(crate) use horner::{Horner, HornerValue, NOISE};
pub use multipoint::{Approximation, Quantity, evaluate};
pub use pieces::{Cell, Piece};
pub(crate) use precise_evaluator::PreciseEvaluator;
pub(crate) use sturm_counts::sturm_counts;
pub(crate) use tolerance_evaluator::ToleranceEvaluator;
pub use value::Value;
