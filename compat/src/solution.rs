//! The roots of a context, in the slots that callers see.

use crate::approximation::Approximation;
use crate::object::{Header, Poly};
use hcroots::{Disk, Roots};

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
    pub unsafe fn pending(header: *mut Header) -> Self {
        let of_own = |poly: &mut Poly| (poly.full_degree(), poly.divide_out_zero_roots());
        let (full_degree, zero_roots) =
            Poly::of(header).map_or_else(|| ((*header).degree.max(0) as usize, 0), of_own);
        Self::unsolved(full_degree, zero_roots)
    }

    pub fn unsolved(full_degree: usize, zero_roots: usize) -> Self {
        Self {
            full_degree,
            zero_roots,
            slots: vec![None; full_degree - zero_roots],
            bits: 0,
            roots: None,
        }
    }

    pub fn finish(&mut self, roots: Roots, bits: u32) {
        let listed = roots
            .disks()
            .iter()
            .enumerate()
            .filter(|(_, disk)| self.zero_roots == 0 || !disk.radius().is_zero());
        self.slots = listed
            .flat_map(|(index, disk)| std::iter::repeat_n(Some(index), disk.count()))
            .collect();
        (self.bits, self.roots) = (bits, Some(roots));
    }

    fn disk(&self, slot: usize) -> Option<&Disk> {
        Some(&self.roots.as_ref()?.disks()[(*self.slots.get(slot)?)?])
    }

    /// One cell of a root, which `of_disk` makes without the others.
    pub fn cell<T>(
        &self,
        slot: usize,
        of_disk: impl Fn(&Disk) -> T,
        otherwise: impl Fn(Approximation) -> T,
    ) -> T {
        self.disk(slot)
            .map_or_else(|| otherwise(self.root(slot)), of_disk)
    }

    pub fn root(&self, slot: usize) -> Approximation {
        match self.disk(slot) {
            Some(disk) => Approximation::of(disk, self.bits),
            None if slot < self.slots.len() => Approximation::missing(),
            None => Approximation::zero(),
        }
    }

    /// At least the precision that GMP reports for any centre that is handed out.
    pub fn precision(&self) -> u32 {
        let centers = self
            .roots
            .iter()
            .flat_map(Roots::disks)
            .map(|disk| disk.center());
        centers
            .map(|z| z.re.prec().max(z.im.prec()))
            .fold(self.bits.max(1), u32::max)
            .next_multiple_of(64)
    }

    /// Each entry to write with its slot, in the caller's array or else in a new one for the full degree.
    pub unsafe fn array<T>(
        &self,
        array: *mut *mut T,
        init: impl Fn(*mut T),
    ) -> impl Iterator<Item = (*mut T, usize)> {
        let mut len = if array.is_null() { 0 } else { self.slots.len() };
        if !array.is_null() && (*array).is_null() {
            *array = libc::calloc(self.full_degree.max(1), size_of::<T>()).cast();
            len = if (*array).is_null() {
                0
            } else {
                self.full_degree
            };
            (0..len).for_each(|slot| init((*array).add(slot)));
        }
        (0..len).map(move |slot| ((*array).add(slot), slot))
    }
}
