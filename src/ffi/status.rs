//! Statuses, messages and the version.

use crate::ErrorKind;
use std::cell::RefCell;
use std::ffi::{CString, c_char};

/// The outcome of a call. The values never change.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum hcroots_status {
    HCROOTS_OK = 0,
    /// A pointer that is required was NULL.
    HCROOTS_NULL_POINTER = 1,
    /// An argument is outside its range.
    HCROOTS_INVALID_ARGUMENT = 2,
    /// There are no coefficients.
    HCROOTS_EMPTY_INPUT = 3,
    /// A coefficient or a point is NaN or infinite.
    HCROOTS_NOT_FINITE = 4,
    /// Every coefficient is zero.
    HCROOTS_ZERO_POLYNOMIAL = 5,
    /// An output array is too short.
    HCROOTS_BUFFER_TOO_SMALL = 6,
    /// A number, an expression or a file is malformed or ambiguous.
    HCROOTS_PARSE_ERROR = 7,
    /// A result does not fit the type asked for.
    HCROOTS_OVERFLOW = 8,
    /// The input is past a limit; see hcroots_options_set_limit.
    HCROOTS_INPUT_LIMIT = 9,
    /// A stop: the time limit ran out.
    HCROOTS_TIME_LIMIT = 10,
    /// A stop: the work needs more precision than allowed.
    HCROOTS_PRECISION_LIMIT = 11,
    /// A stop: the work needs more memory than allowed.
    HCROOTS_MEMORY_LIMIT = 12,
    /// A stop: the progress callback asked for it.
    HCROOTS_CANCELLED = 13,
    /// A bug in hcroots.
    HCROOTS_INTERNAL_ERROR = 14,
    /// A stop: the error bars leave some roots with no disk.
    HCROOTS_UNENCLOSED = 15,
    /// A stop: the callback of a polynomial failed, its bounds are too loose, or its values contradict
    /// what was said of it.
    HCROOTS_CALLBACK_FAILED = 16,
}

impl From<ErrorKind> for hcroots_status {
    fn from(kind: ErrorKind) -> Self {
        match kind {
            ErrorKind::InvalidArgument => Self::HCROOTS_INVALID_ARGUMENT,
            ErrorKind::EmptyInput => Self::HCROOTS_EMPTY_INPUT,
            ErrorKind::NotFinite => Self::HCROOTS_NOT_FINITE,
            ErrorKind::ZeroPolynomial => Self::HCROOTS_ZERO_POLYNOMIAL,
            ErrorKind::Parse => Self::HCROOTS_PARSE_ERROR,
            ErrorKind::Overflow => Self::HCROOTS_OVERFLOW,
            ErrorKind::InputLimit => Self::HCROOTS_INPUT_LIMIT,
            ErrorKind::TimeLimit => Self::HCROOTS_TIME_LIMIT,
            ErrorKind::PrecisionLimit => Self::HCROOTS_PRECISION_LIMIT,
            ErrorKind::MemoryLimit => Self::HCROOTS_MEMORY_LIMIT,
            ErrorKind::Cancelled => Self::HCROOTS_CANCELLED,
            ErrorKind::Unenclosed => Self::HCROOTS_UNENCLOSED,
            ErrorKind::Callback => Self::HCROOTS_CALLBACK_FAILED,
        }
    }
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

pub(super) fn c_string(text: impl ToString) -> CString {
    CString::new(text.to_string().replace('\0', " ")).expect("no NUL is left")
}

pub(super) fn remember(message: &str) {
    // This fails only while the thread is ending, when nobody can ask.
    let _ = LAST_ERROR.try_with(|last| last.replace(c_string(message)));
}

/// This thread's last failure, as a sentence; empty if there was none. Valid until its next failure.
#[unsafe(no_mangle)]
pub extern "C" fn hcroots_last_error() -> *const c_char {
    LAST_ERROR
        .try_with(|last| last.borrow().as_ptr())
        .unwrap_or(c"".as_ptr())
}

/// The version of the library, such as "1.2.3".
#[unsafe(no_mangle)]
pub extern "C" fn hcroots_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
