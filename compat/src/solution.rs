//! The roots of a context, in the slots that callers see.

use crate::goal::Status;
use crate::numbers::Rdpe;
use crate::object::Poly;
use hcroots::{BigComplex, Complex64, Disk, Roots};
use std::ffi::c_int;

#[derive(Default)]
pub struct Solution {
    /// The degree that the polynomial was made with: the room in arrays that we allocate.
    pub full_degree: usize,
    pub zero_roots: usize,
    /// The disk of each root that callers see, once per multiplicity; `None` until it is found.
    pub slots: Vec<Option<usize>>,
    pub bits: u32,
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

    pub fn root(&self, slot: usize) -> Root {
        let disk = self.slots.get(slot).and_then(|&index| Some(self.roots.as_ref()?.disks()[index?].clone()));
        match disk {
            Some(disk) => Root::Found(disk, self.bits),
            None if slot < self.slots.len() => Root::Missing,
            None => Root::Zero,
        }
    }

    /// The caller's array with the number of entries to write, or a new one for the full degree.
    pub unsafe fn array<T>(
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

    pub fn doubles_or_infinite(&self) -> (Complex64, f64) {
        self.doubles().unwrap_or_else(|| {
            (Complex64::new(self.center().re.to_f64(), self.center().im.to_f64()), f64::INFINITY)
        })
    }

    pub fn center(&self) -> BigComplex {
        if let Self::Found(disk, _) = self { disk.center() } else { Complex64::ZERO.into() }
    }

    pub fn radius(&self) -> Rdpe {
        match self {
            Self::Found(disk, _) => Rdpe::of(&disk.radius()),
            Self::Zero => Rdpe::default(),
            Self::Missing => Rdpe::HUGE,
        }
    }

    pub fn bits(&self) -> u32 {
        if let Self::Found(_, bits) = self { (*bits).max(64) } else { 64 }
    }

    pub fn status(&self) -> c_int {
        (match self {
            Self::Found(disk, bits) => Status::of(disk, *bits),
            Self::Zero => Status::Approximated,
            Self::Missing => Status::Clustered,
        }) as c_int
    }
}
