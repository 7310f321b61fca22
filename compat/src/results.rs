//! Reading the roots back: as arrays, and as root objects.

use crate::context::Context;
use crate::numbers::{Mpc, Rdpe};
use crate::polynomial::Poly;
use hcroots::{BigComplex, Complex64, Disk, Roots};
use std::ffi::{c_int, c_long};

/// Values of `mps_root_status`.
#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Clustered = 1,
    Isolated = 2,
    Approximated = 3,
    ApproximatedInCluster = 4,
}

impl Status {
    pub fn of(disk: &Disk, bits: u32) -> Self {
        let BigComplex { re, im } = disk.center();
        match disk.radius() << bits.min(1 << 29) <= hcroots::rug::Float::with_val(60, re.hypot_ref(&im)) {
            true if disk.count() > 1 => Self::ApproximatedInCluster,
            true => Self::Approximated,
            false => Self::Isolated,
        }
    }
}

#[derive(Default)]
pub struct Solution {
    /// The degree that the polynomial was made with: the room in arrays that we allocate.
    full_degree: usize,
    zero_roots: usize,
    /// The disk of each root that callers see, once per multiplicity; `None` until it is found.
    slots: Vec<Option<usize>>,
    bits: u32,
    pub roots: Option<Roots>,
}

impl Solution {
    pub fn pending(poly: &mut Poly) -> Self {
        let (full_degree, zero_roots) = (poly.full_degree(), poly.divide_out_zero_roots());
        Self { full_degree, zero_roots, slots: vec![None; full_degree - zero_roots], bits: 0, roots: None }
    }

    pub fn finish(&mut self, roots: Roots, bits: u32) {
        let listed = roots
            .disks()
            .iter()
            .enumerate()
            .filter(|(_, disk)| self.zero_roots == 0 || !disk.radius().is_zero());
        self.slots =
            listed.flat_map(|(index, disk)| std::iter::repeat_n(Some(index), disk.count())).collect();
        (self.bits, self.roots) = (bits, Some(roots));
    }

    fn root(&self, slot: usize) -> Root {
        let disk = self.slots.get(slot).and_then(|&index| Some(self.roots.as_ref()?.disks()[index?].clone()));
        match disk {
            Some(disk) => Root::Found(disk, self.bits),
            None if slot < self.slots.len() => Root::Missing,
            None => Root::Zero,
        }
    }

    /// The caller's array with the number of entries to write, or a new one for the full degree.
    unsafe fn array<T>(
        &self,
        array: *mut *mut T,
        init: impl Fn(*mut T),
    ) -> impl Iterator<Item = (*mut T, Root)> {
        let mut len = if array.is_null() { 0 } else { self.slots.len() };
        if !array.is_null() && (*array).is_null() {
            *array = libc::calloc(self.full_degree.max(1), size_of::<T>()).cast();
            len = if (*array).is_null() { 0 } else { self.full_degree };
            (0..len).for_each(|slot| init((*array).add(slot)));
        }
        (0..len).map(move |slot| ((*array).add(slot), self.root(slot)))
    }
}

/// `mps_approximation`.
#[derive(Clone)]
pub enum Root {
    Found(Disk, u32),
    Zero,
    /// The solve failed, or has not run.
    Missing,
}

impl Root {
    /// `None` if the root is too large for a double.
    fn doubles(&self) -> Option<(Complex64, f64)> {
        match self {
            Self::Found(disk, _) => disk.to_doubles().ok(),
            Self::Zero => Some((Complex64::ZERO, 0.0)),
            Self::Missing => Some((Complex64::new(f64::NAN, f64::NAN), f64::INFINITY)),
        }
    }

    fn doubles_or_infinite(&self) -> (Complex64, f64) {
        self.doubles().unwrap_or_else(|| {
            (Complex64::new(self.center().re.to_f64(), self.center().im.to_f64()), f64::INFINITY)
        })
    }

    fn center(&self) -> BigComplex {
        if let Self::Found(disk, _) = self { disk.center() } else { Complex64::ZERO.into() }
    }

    fn radius(&self) -> Rdpe {
        match self {
            Self::Found(disk, _) => Rdpe::of(&disk.radius()),
            Self::Zero => Rdpe::default(),
            Self::Missing => Rdpe::HUGE,
        }
    }

    fn bits(&self) -> u32 {
        if let Self::Found(_, bits) = self { (*bits).max(64) } else { 64 }
    }

    fn status(&self) -> c_int {
        (match self {
            Self::Found(disk, bits) => Status::of(disk, *bits),
            Self::Zero => Status::Approximated,
            Self::Missing => Status::Clustered,
        }) as c_int
    }
}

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
