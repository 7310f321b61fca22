//! Reading the roots back: as arrays, and as root objects.

use crate::approximation::Approximation;
use crate::context::Context;
use crate::goal::Status;
use crate::numbers::{Mpc, Rdpe};

use hcroots::Complex64;
use std::ffi::{c_int, c_long};

#[unsafe(no_mangle)]
pub extern "C" fn mps_context_get_degree(context: &Context) -> c_int {
    context.state().solution.slots.len() as c_int
}

#[unsafe(no_mangle)]
pub extern "C" fn mps_context_get_zero_roots(context: &Context) -> c_int {
    context.state().solution.zero_roots as c_int
}

#[unsafe(no_mangle)]
pub extern "C" fn mps_context_get_root_status(context: &Context, slot: c_int) -> c_int {
    let solution = &context.state().solution;
    solution.cell(
        slot as usize,
        |disk| Status::of(disk, solution.bits),
        |root| root.status,
    ) as c_int
}

#[unsafe(no_mangle)]
pub extern "C" fn mps_context_get_data_prec_max(context: &Context) -> c_long {
    context.state().solution.precision().into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_context_get_roots_d(
    context: &Context,
    roots: *mut *mut Complex64,
    radii: *mut *mut f64,
) -> c_int {
    let mut state = context.state();
    let mut overflows = false;
    let solution = &state.solution;
    let in_doubles = |slot| {
        solution.cell(slot, Approximation::in_doubles, |root| {
            (root.fvalue, root.frad)
        })
    };
    for (target, slot) in solution.array(roots, |_| {}) {
        let (value, radius) = in_doubles(slot);
        overflows |= radius.is_infinite() && solution.root(slot).status != Status::Clustered;
        target.write(value);
    }
    solution
        .array(radii, |_| {})
        .for_each(|(target, slot)| target.write(in_doubles(slot).1));
    if overflows {
        state.error.get_or_insert_with(|| {
            "a root is too large for a double; use mps_context_get_roots_m".into()
        });
    }
    0
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_context_get_roots_m(
    context: &Context,
    roots: *mut *mut Mpc,
    radii: *mut *mut Rdpe,
) -> c_int {
    let solution = &context.state().solution;
    for (target, slot) in solution.array(roots, |target| Mpc::init(target)) {
        let (center, bits) = solution.cell(
            slot,
            |disk| (disk.center(), solution.bits.max(64)),
            |root| (root.mvalue, root.bits),
        );
        (*target).assign(&center, bits);
    }
    for (target, slot) in solution.array(radii, |_| {}) {
        target.write(solution.cell(slot, |disk| Rdpe::of(&disk.radius()), |root| root.drad));
    }
    0
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_context_get_approximations(
    context: &Context,
) -> *mut *mut Approximation {
    let solution = &context.state().solution;
    let array: *mut *mut Approximation =
        libc::calloc(solution.full_degree + 1, size_of::<usize>()).cast();
    for slot in (0..solution.slots.len() + solution.zero_roots).filter(|_| !array.is_null()) {
        array
            .add(slot)
            .write(Box::into_raw(Box::new(solution.root(slot))));
    }
    array
}
