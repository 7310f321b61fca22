//! The program that we run in: its numeric state, its allocator and its memory. All that differs between processors
//! or between operating systems is here, but for the vector instructions.

mod control;
mod environment;
pub mod exponents;
pub mod memory;
mod system;

pub use environment::{
    Environment, guarded, guarded_doubles, guarded_or_refused, multiprecision_is_thread_safe,
};

/// A number that no other running thread has.
pub fn this_thread() -> usize {
    thread_local!(static MARK: u8 = const { 0 });
    MARK.with(|mark| std::ptr::from_ref(mark).addr())
}
