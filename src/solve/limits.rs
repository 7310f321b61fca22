//! The limits that a form puts on the work: its threads, and its precision.

use super::choices;
use crate::runtime::Context;
use crate::{Error, ErrorKind, Polynomial, Result};

/// Runs the work on the threads that `f` allows. With no exact algebra, a multiple root looks like bounds that
/// never tighten, so such a form also gets a lower limit on its precision.
pub fn as_form_allows<T>(
    context: &Context,
    f: &Polynomial,
    bits: u32,
    work: impl FnOnce(&Context) -> Result<T>,
) -> Result<T> {
    let on_its_threads = |context: &Context| {
        if f.is_thread_safe() {
            work(context)
        } else {
            context.serial(work)
        }
    };
    if f.has_exact_algebra() {
        return on_its_threads(context);
    }
    let limit = choices::callback_bits(f.degree(), bits, f.has_any_precision());
    context
        .with_precision_limit(limit, on_its_threads)
        .map_err(|error| {
            let is_own_limit = error.kind() == ErrorKind::PrecisionLimit
                && limit < context.resources.precision_limit;
            if is_own_limit {
                error.recast(too_loose(f))
            } else {
                error
            }
        })
}

fn too_loose(f: &Polynomial) -> Error {
    let precision = if f.has_any_precision() {
        ""
    } else {
        " in doubles"
    };
    let realness = if f.is_real() {
        ""
    } else {
        "; real roots are proved real only if it is marked as real"
    };
    let message = format!(
        "the bounds of the callback{precision} are too loose to finish, or a root is multiple, zero or on a border{realness}"
    );
    Error::new(ErrorKind::Callback, message)
}
