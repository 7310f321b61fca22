//! The program that we run in: its numeric state, its allocator and its memory.

mod control_group;
mod environment;
pub mod memory;

pub use environment::{Environment, guarded, guarded_doubles, multiprecision_is_thread_safe};
