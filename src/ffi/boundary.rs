//! What every entry point shares: the panic guard, and the checks on pointers.

use super::status::hcroots_status::{self, *};
use super::status::remember;
use crate::Error;
use num_complex::Complex64;
use std::ffi::{CStr, c_char};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

/// A complex double, laid out as in C99, C++ and Julia.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct hcroots_complex {
    pub re: f64,
    pub im: f64,
}

impl From<Complex64> for hcroots_complex {
    fn from(Complex64 { re, im }: Complex64) -> Self {
        Self { re, im }
    }
}

pub struct Failure(pub hcroots_status, pub String);

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(error.kind().into(), error.to_string())
    }
}

pub type Outcome<T = ()> = Result<T, Failure>;

/// Runs the body of an entry point, and lets no panic out.
pub fn entry(body: impl FnOnce() -> Outcome) -> hcroots_status {
    // The hook belongs to this library's own copy of the Rust runtime; the default one prints.
    static QUIET: Once = Once::new();
    QUIET.call_once(|| panic::set_hook(Box::new(|_| {})));
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| crate::host::exponents::caught(body)))
        .unwrap_or_else(|payload| {
            let cause = payload
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(payload.downcast_ref::<&str>().copied());
            Err(Failure(
                HCROOTS_INTERNAL_ERROR,
                format!("internal error: {}", cause.unwrap_or("unknown")),
            ))
        });
    outcome.map_or_else(
        |Failure(status, message)| {
            remember(&message);
            status
        },
        |()| HCROOTS_OK,
    )
}

pub fn invalid(message: impl Into<String>) -> Failure {
    Failure(HCROOTS_INVALID_ARGUMENT, message.into())
}

pub fn null(name: &str) -> Failure {
    Failure(HCROOTS_NULL_POINTER, format!("`{name}` is NULL"))
}

pub unsafe fn given<'a, T>(pointer: *const T, name: &str) -> Outcome<&'a T> {
    pointer.as_ref().ok_or_else(|| null(name))
}

/// An output that may be uninitialised, so it is only ever written.
pub struct Out<T>(*mut T);

impl<T> Out<T> {
    pub unsafe fn required(pointer: *mut T, name: &str) -> Outcome<Self> {
        if pointer.is_null() {
            Err(null(name))
        } else {
            Ok(Self(pointer))
        }
    }

    pub unsafe fn optional(pointer: *mut T) -> Self {
        Self(pointer)
    }

    pub fn set(self, value: T) {
        self.put(0, value);
    }

    /// Does nothing for NULL.
    pub fn put(&self, index: usize, value: T) {
        if !self.0.is_null() {
            // SAFETY: the constructor's caller vouched for room for what the call documents.
            unsafe { self.0.add(index).write(value) }
        }
    }

    /// For NULL, the values are not even computed.
    pub fn fill(self, values: impl IntoIterator<Item = T>) {
        if !self.0.is_null() {
            values
                .into_iter()
                .enumerate()
                .for_each(|(index, value)| self.put(index, value));
        }
    }
}

/// Hands out a new handle.
pub unsafe fn construct<T>(out: *mut *mut T, make: impl FnOnce() -> Outcome<T>) -> hcroots_status {
    entry(|| {
        let out = Out::required(out, "out")?;
        out.set(Box::into_raw(Box::new(make()?)));
        Ok(())
    })
}

pub unsafe fn release<T>(handle: *mut T) {
    if !handle.is_null() {
        drop(Box::from_raw(handle));
    }
}

/// An input array. One of no length may be NULL.
pub unsafe fn array<'a, T>(pointer: *const T, len: usize, name: &str) -> Outcome<&'a [T]> {
    match len {
        0 => Ok(&[]),
        _ if pointer.is_null() => Err(null(name)),
        _ if len > 1 << 40 => Err(invalid(format!("`{name}` cannot have {len} entries"))),
        _ => Ok(std::slice::from_raw_parts(pointer, len)),
    }
}

/// `Complex64` has the layout of [`hcroots_complex`].
pub unsafe fn complex_array<'a>(
    pointer: *const hcroots_complex,
    len: usize,
    name: &str,
) -> Outcome<&'a [Complex64]> {
    array(pointer.cast(), len, name)
}

pub unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Outcome<std::borrow::Cow<'a, str>> {
    Ok(CStr::from_ptr(given(pointer, name).map(|_| pointer)?).to_string_lossy())
}

pub fn check_capacity(capacity: usize, needed: usize) -> Outcome {
    if capacity >= needed {
        return Ok(());
    }
    Err(Failure(
        HCROOTS_BUFFER_TOO_SMALL,
        format!("the output has room for {capacity} entries, and {needed} are needed"),
    ))
}

/// The entry that a C enum value selects.
pub fn choose<T: Copy>(value: u32, choices: &[T], name: &str) -> Outcome<T> {
    choices
        .get(value as usize)
        .copied()
        .ok_or_else(|| invalid(format!("{value} is not a value of {name}")))
}
