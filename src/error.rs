//! The one error type of the library.

use crate::Roots;
use std::fmt;

/// The result of any call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument is outside its range.
    InvalidArgument,
    /// No coefficients were given.
    EmptyInput,
    /// A coefficient or a point is NaN or infinite.
    NotFinite,
    /// Every coefficient is zero.
    ZeroPolynomial,
    /// A number, an expression or a file is malformed or ambiguous.
    Parse,
    /// A result does not fit a double.
    Overflow,
    /// The input is past one of the [`Limits`](crate::Limits).
    InputLimit,
    /// The time limit ran out.
    TimeLimit,
    /// The work needs more precision than allowed.
    PrecisionLimit,
    /// The work needs more memory than allowed.
    MemoryLimit,
    /// The progress callback asked to stop.
    Cancelled,
}

impl ErrorKind {
    /// Whether valid work was cut short by a limit or by the caller.
    pub fn is_stop(self) -> bool {
        matches!(self, Self::TimeLimit | Self::PrecisionLimit | Self::MemoryLimit | Self::Cancelled)
    }
}

/// A failure: its kind, a sentence that names the cause and, for a stopped solve, what was proved.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    proved: Option<Box<Roots>>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), proved: None }
    }

    pub(crate) fn parse(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Parse, message)
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidArgument, message)
    }

    /// Says where in the input the failure is.
    pub(crate) fn at(mut self, place: impl fmt::Display) -> Self {
        self.message = format!("{place}: {}", self.message);
        self
    }

    pub(crate) fn with_proved(mut self, roots: Roots) -> Self {
        self.proved = Some(Box::new(roots));
        self
    }

    /// Why the call failed.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Takes the disks that a stopped solve had proved. Each holds exactly its count of roots, but
    /// some roots may have no disk, and disks may be wider than asked.
    pub fn take_proved(&mut self) -> Option<Roots> {
        self.proved.take().map(|roots| *roots)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
