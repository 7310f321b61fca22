//! The context: settings, the attached polynomial, the error flag, and solving.

use crate::goal::Goal;
use crate::object::{Header, Poly};
use crate::output::Format;
use crate::selection::{self, SETS, Selection, may_meet};
use crate::solution::Solution;
use crate::user;
use hcroots::{Disk, ErrorKind, Limits, Region};
use std::ffi::{CStr, CString, c_char, c_int, c_long, c_uint, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const ABORTED: &str = "the computation was aborted";

pub struct State {
    pub goal: Goal,
    format: Format,
    selection: Selection,
    poly: *mut Header,
    /// The polynomial that the context made from an array, and must free unless the caller does.
    own_poly: *mut Poly,
    pub solution: Solution,
    pub error: Option<String>,
}

pub struct Context {
    state: Mutex<State>,
    abort: Arc<AtomicBool>,
}

impl Context {
    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Raises the error flag. The first message stays.
    pub unsafe fn fail(context: *const Self, message: impl Into<String>) {
        context
            .as_ref()
            .inspect(|context| _ = context.state().error.get_or_insert_with(|| message.into()));
    }

    pub fn forget(&self, poly: *mut Header) {
        let mut state = self.state();
        if state.poly == poly {
            state.poly = std::ptr::null_mut();
        }
        if state.own_poly.cast() == poly {
            state.own_poly = std::ptr::null_mut();
        }
    }

    /// Takes over a polynomial, or none, and frees the one that it had taken over before.
    pub unsafe fn adopt(&self, poly: *mut Poly) {
        let before = std::mem::replace(&mut self.state().own_poly, poly);
        if !before.is_null() {
            self.forget(before.cast());
            drop(Box::from_raw(before));
        }
    }

    /// The lock is not held while solving, so that callbacks and other threads can ask and abort.
    unsafe fn solve(&self) {
        let mut state = self.state();
        state.error.take_if(|message| message == ABORTED);
        if state.error.is_some() {
            return;
        }
        let poly = state.poly;
        let set = state.selection.set;
        if poly.is_null() {
            state.error = Some("no polynomial is attached".into());
            return;
        }
        state.solution = Solution::pending(poly);
        let goal = Goal {
            threads: if (*poly).thread_safe == 0 {
                1
            } else {
                state.goal.threads
            },
            ..state.goal
        };
        let own = Poly::of(poly).map(|own| own.polynomial().map_err(|error| error.to_string()));
        drop(state);
        let solved = catch_unwind(AssertUnwindSafe(|| {
            let f =
                own.unwrap_or_else(|| user::polynomial(std::ptr::from_ref(self).cast(), poly))?;
            let is_wanted = |disk: &Disk| may_meet(set, disk);
            goal.solve(
                &f,
                Region::ALL,
                Some(Arc::clone(&self.abort)),
                (set != b'a').then_some(&is_wanted),
            )
            .map_err(|error| {
                if error.kind() == ErrorKind::Cancelled {
                    ABORTED.into()
                } else {
                    error.to_string()
                }
            })
        }));
        let mut state = self.state();
        match solved {
            Ok(Ok(roots)) => state.solution.finish(roots, goal.bits),
            Ok(Err(message)) => _ = state.error.get_or_insert(message),
            Err(_) => state.error = Some("internal error".into()),
        }
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn mps_context_new() -> *mut Context {
    let state = State {
        goal: Goal::from_environment(),
        format: Format::Compact,
        selection: Selection::ALL,
        poly: std::ptr::null_mut(),
        own_poly: std::ptr::null_mut(),
        solution: Solution::default(),
        error: None,
    };
    Box::into_raw(Box::new(Context {
        state: Mutex::new(state),
        abort: Arc::default(),
    }))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_context_free(context: *mut Context) {
    if !context.is_null() {
        Box::from_raw(context).adopt(std::ptr::null_mut());
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_context_set_input_poly(context: &Context, poly: *mut Header) {
    if poly.is_null() {
        return Context::fail(context, "the polynomial is NULL");
    }
    let mut state = context.state();
    (state.poly, state.solution) = (poly, Solution::pending(poly));
}

/// Callers size their arrays by the degree, so any roots of another degree are dropped.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_context_set_degree(context: &Context, degree: c_int) {
    match u64::try_from(degree) {
        Ok(degree) if degree <= Limits::default().degree => {
            let solution = &mut context.state().solution;
            if solution.slots.len() != degree as usize {
                *solution = Solution::unsolved(degree as usize, 0);
            }
        }
        _ => Context::fail(context, format!("the degree cannot be {degree}")),
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn mps_context_get_active_poly(context: &Context) -> *mut Header {
    context.state().poly
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_context_set_search_set(context: &Context, set: c_uint) {
    match SETS.get(set as usize) {
        Some(&set) => context.state().selection.set = set,
        None => Context::fail(context, format!("{set} is not a search set")),
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn mps_context_set_root_properties(context: &Context, mask: u8) {
    context.state().selection.detect = b"nrib"[usize::from(mask & 3)];
}

#[unsafe(no_mangle)]
pub extern "C" fn mps_context_set_output_prec(context: &Context, bits: c_long) {
    context.state().goal.bits = bits.clamp(0, u32::MAX.into()) as u32;
}

#[unsafe(no_mangle)]
pub extern "C" fn mps_context_set_output_goal(context: &Context, goal: c_int) {
    context.state().goal.approximate = goal == 1;
}

#[unsafe(no_mangle)]
pub extern "C" fn mps_context_set_output_format(context: &Context, format: c_uint) {
    use Format::*;
    context.state().format = [Compact, Gnuplot, GnuplotBars, Bare, Full, Verbose]
        .get(format as usize)
        .copied()
        .unwrap_or(Compact);
}

#[unsafe(no_mangle)]
pub extern "C" fn mps_context_set_n_threads(context: &Context, threads: c_int) {
    context.state().goal.threads = threads.max(0) as u32;
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_mpsolve(context: &Context) {
    context.abort.store(false, Relaxed);
    context.solve();
}

type Callback = Option<unsafe extern "C" fn(*const Context, *mut c_void) -> *mut c_void>;

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_mpsolve_async(
    context: *const Context,
    done: Callback,
    data: *mut c_void,
) {
    (*context).abort.store(false, Relaxed);
    let context = context.expose_provenance();
    let data = data.expose_provenance();
    let work = move || {
        let context = std::ptr::with_exposed_provenance::<Context>(context);
        (*context).solve();
        done.map(|done| done(context, std::ptr::with_exposed_provenance_mut(data)));
    };
    if std::thread::Builder::new().spawn(work).is_err() {
        work();
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn mps_context_abort(context: &Context) {
    context.abort.store(true, Relaxed);
}

#[unsafe(no_mangle)]
pub extern "C" fn mps_context_has_errors(context: &Context) -> c_int {
    context.state().error.is_some().into()
}

fn malloced(text: &str) -> *mut c_char {
    let text = CString::new(text.replace('\0', " ")).expect("no NUL is left");
    // SAFETY: the argument is a C string.
    unsafe { libc::strdup(text.as_ptr()) }
}

#[unsafe(no_mangle)]
pub extern "C" fn mps_context_error_msg(context: &Context) -> *mut c_char {
    context
        .state()
        .error
        .as_deref()
        .map_or(std::ptr::null_mut(), malloced)
}

/// For `mps_error` in c/calls.c; stable Rust cannot define a variadic function.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn compat_record_error(context: &Context, message: *const c_char) {
    Context::fail(context, CStr::from_ptr(message).to_string_lossy());
}

/// For `mps_output` in c/calls.c, which writes through the caller's own `stdout`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn compat_listing(context: &Context) -> *mut c_char {
    let state = context.state();
    let Some(roots) = &state.solution.roots else {
        return malloced("");
    };
    let f = roots.polynomial();
    // A user-defined polynomial may have been freed, and has no exact test.
    let solve = |set: u8| match set == b'a' || f.callback().is_some() {
        true => Ok(roots
            .disks()
            .iter()
            .filter(|disk| may_meet(set, disk))
            .cloned()
            .collect()),
        false => selection::solve(state.goal, f, set),
    };
    let listed = state
        .selection
        .listing(f.zero_roots(), &solve, (state.format, state.goal));
    drop(state);
    malloced(
        &listed
            .inspect_err(|error| Context::fail(context, error.to_string()))
            .unwrap_or_default(),
    )
}
