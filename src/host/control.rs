//! The processor's control word: its rounding mode, flush-to-zero, traps and flags.

pub use processor::{FLAGS, STANDARD, Word, read, write};

#[cfg(target_arch = "x86_64")]
mod processor {
    use crate::host::system::MATHS_USES_X87;
    use std::arch::asm;

    /// MXCSR, and above it the control word of the x87 unit if the C library computes there.
    pub type Word = u64;
    pub const STANDARD: Word = 0x1f80 | if MATHS_USES_X87 { 0x37f << 32 } else { 0 };
    /// The bits that only record what has happened.
    pub const FLAGS: Word = 0x3f;

    pub fn read() -> Word {
        let (mut sse, mut x87) = (0u32, 0u16);
        // SAFETY: stores MXCSR into a local.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut sse, options(nostack, preserves_flags)) };
        if MATHS_USES_X87 {
            // SAFETY: stores the other word into a local.
            unsafe { asm!("fnstcw [{}]", in(reg) &raw mut x87, options(nostack, preserves_flags)) };
        }
        Word::from(sse) | Word::from(x87) << 32
    }

    pub fn write(word: Word) {
        let (sse, x87) = (word as u32, (word >> 32) as u16);
        // SAFETY: the word is the ABI's default or was read from MXCSR.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const sse, options(nostack)) };
        if MATHS_USES_X87 {
            // SAFETY: as above. A flag that is left set would spring a trap that the new word enables.
            unsafe { asm!("fnclex", "fldcw [{}]", in(reg) &raw const x87, options(nostack)) };
        }
    }
}

#[cfg(target_arch = "aarch64")]
mod processor {
    use std::arch::asm;

    pub type Word = u64;
    pub const STANDARD: Word = 0;
    pub const FLAGS: Word = 0;

    pub fn read() -> Word {
        let word;
        // SAFETY: reads FPCR.
        unsafe { asm!("mrs {}, fpcr", out(reg) word, options(nostack, preserves_flags)) };
        word
    }

    pub fn write(word: Word) {
        // SAFETY: the word is the ABI's default or was read from FPCR.
        unsafe { asm!("msr fpcr, {}", in(reg) word, options(nostack)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
compile_error!(
    "hcroots must control the rounding mode, which it can do on x86-64 and AArch64 only"
);
