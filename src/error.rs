//! The one error type of the library.

use std::any::Any;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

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
    /// The error bars leave some roots with no disk.
    Unenclosed,
    /// The callback of a polynomial failed, its bounds are too loose, or its values contradict what was said of it.
    Callback,
}

impl ErrorKind {
    /// Whether valid work was cut short by a limit, by the caller, by error bars or by a callback.
    pub fn is_stop(self) -> bool {
        matches!(
            self,
            Self::TimeLimit
                | Self::PrecisionLimit
                | Self::MemoryLimit
                | Self::Cancelled
                | Self::Unenclosed
                | Self::Callback
        )
    }
}

/// A failure: its kind, a sentence that names the cause and, for a stopped solve, what was proved.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    partial: Option<Arc<dyn Partial>>,
    is_contradiction: bool,
}

/// What a stopped call had done. Only the layer that made it knows its type.
pub(crate) trait Partial: Any + fmt::Debug + Send + Sync + RefUnwindSafe {}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
            partial: None,
            is_contradiction: false,
        }
    }

    /// The values of a callback contradict what its owner said of it. Whatever was proved from that is void.
    pub(crate) fn contradiction(message: impl Into<String>) -> Self {
        Self {
            is_contradiction: true,
            ..Self::new(ErrorKind::Callback, message)
        }
    }

    /// The contradiction of a callback that is marked as real.
    pub(crate) fn not_real() -> Self {
        Self::contradiction(
            "the callback is marked as real, but its values are not those of a real polynomial, or its bounds are too small",
        )
    }

    pub(crate) fn is_contradiction(&self) -> bool {
        self.is_contradiction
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

    /// Another cause for the same stop.
    pub(crate) fn recast(self, cause: Self) -> Self {
        Self {
            partial: self.partial,
            ..cause
        }
    }

    pub(crate) fn with_partial(mut self, partial: impl Partial) -> Self {
        self.partial = Some(Arc::new(partial));
        self
    }

    pub(crate) fn take_partial<T: Partial + Clone>(&mut self) -> Option<T> {
        let partial: Arc<dyn Any + Send + Sync> = self.partial.take()?;
        partial.downcast().ok().map(Arc::unwrap_or_clone)
    }

    /// Why the call failed.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
