//! Reading the roots back: as arrays, and as root objects.

use crate::context::Context;
use crate::numbers::{Mpc, Rdpe};
use crate::solution::Root;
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
    context.state().solution.root(slot as usize).status()
}

#[unsafe(no_mangle)]
pub extern "C" fn mps_context_get_data_prec_max(context: &Context) -> c_long {
    context.state().solution.bits.max(53).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_context_get_roots_d(
    context: &Context,
    roots: *mut *mut Complex64,
    radii: *mut *mut f64,
) -> c_int {
    let (mut state, mut overflows) = (context.state(), false);
    for (target, root) in state.solution.array(roots, |_| {}) {
        let (center, radius) = root.doubles_or_infinite();
        overflows |= radius.is_infinite() && matches!(root, Root::Found(..));
        target.write(center);
    }
    state.solution.array(radii, |_| {}).for_each(|(target, root)| target.write(root.doubles_or_infinite().1));
    if overflows {
        state
            .error
            .get_or_insert_with(|| "a root is too large for a double; use mps_context_get_roots_m".into());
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
    solution
        .array(roots, |target| Mpc::init(target))
        .for_each(|(target, root)| (*target).assign(&root.center(), root.bits()));
    solution.array(radii, |_| {}).for_each(|(target, root)| target.write(root.radius()));
    0
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_context_get_approximations(context: &Context) -> *mut *mut Root {
    let solution = &context.state().solution;
    let array: *mut *mut Root = libc::calloc(solution.full_degree + 1, size_of::<usize>()).cast();
    for slot in (0..solution.slots.len() + solution.zero_roots).filter(|_| !array.is_null()) {
        array.add(slot).write(Box::into_raw(Box::new(solution.root(slot))));
    }
    array
}

#[unsafe(no_mangle)]
pub extern "C" fn mps_approximation_copy(_: *const Context, root: &Root) -> Box<Root> {
    Box::new(root.clone())
}

#[unsafe(no_mangle)]
pub extern "C" fn mps_approximation_free(_: *const Context, _root: Option<Box<Root>>) {}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_approximation_get_fvalue(_: *const Context, root: &Root, out: *mut Complex64) {
    out.write(root.doubles_or_infinite().0);
}

#[unsafe(no_mangle)]
pub extern "C" fn mps_approximation_get_frad(_: *const Context, root: &Root) -> f64 {
    root.doubles_or_infinite().1
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_approximation_get_mvalue(_: *const Context, root: &Root, out: &mut Mpc) {
    out.assign(&root.center(), root.bits());
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_approximation_get_drad(_: *const Context, root: &Root, out: *mut Rdpe) {
    out.write(root.radius());
}

#[unsafe(no_mangle)]
pub extern "C" fn mps_approximation_get_status(_: *const Context, root: &Root) -> c_int {
    root.status()
}
