//! The operating system. Each file supplies the same three things:
//!
//! - `available_memory`, the most bytes that this process could get;
//! - `advise_huge_pages`, which is advice, and may do nothing;
//! - `MATHS_USES_X87`, whether the C library computes its sines and logarithms in the x87 unit.

#[cfg(target_os = "linux")]
mod control_group;
#[cfg(target_os = "linux")]
mod linux;
#[cfg(target_os = "macos")]
mod macos;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(target_os = "linux")]
pub use linux::*;
#[cfg(target_os = "macos")]
pub use macos::*;
#[cfg(windows)]
pub use windows::*;

#[cfg(not(any(target_os = "linux", target_os = "macos", windows)))]
compile_error!("hcroots has no file in src/host/system for this operating system");
