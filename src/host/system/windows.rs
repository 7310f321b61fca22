//! Windows, with MinGW.

use std::ops::Range;
use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};

#[cfg(target_arch = "x86_64")]
pub const MATHS_USES_X87: bool = true;

/// Windows promises no more memory than it can back, so what is left of that counts too.
pub fn available_memory() -> u64 {
    let mut status = MEMORYSTATUSEX {
        dwLength: size_of::<MEMORYSTATUSEX>() as u32,
        ..MEMORYSTATUSEX::default()
    };
    // SAFETY: writes only `status`, whose length it is told.
    match unsafe { GlobalMemoryStatusEx(&mut status) } {
        0 => u64::MAX,
        _ => status.ullTotalPhys.min(status.ullAvailPageFile),
    }
}

/// Large pages take a privilege that ordinary programs lack.
pub fn advise_huge_pages(_: Range<usize>) {}

/// Takes the place of functions of the C library that the proofs rest on. MinGW's `fma` rounds more than once, and the
/// others come from whichever `msvcrt.dll` is there. A symbol that is defined in assembly is not exported from the DLL.
macro_rules! from_libm {
    ($($name:ident($($argument:ident),*);)*) => {$(
        extern "C" fn $name($($argument: f64),*) -> f64 {
            libm::$name($($argument),*)
        }
        std::arch::global_asm!(
            concat!(".globl ", stringify!($name)),
            concat!(stringify!($name), ": jmp {}"),
            sym $name
        );
    )*};
}

from_libm! {
    fma(a, b, c);
    hypot(x, y);
    log2(x);
    log1p(x);
    exp2(x);
}
