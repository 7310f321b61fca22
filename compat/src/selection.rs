//! Search sets and the detection of real and imaginary roots, by the letters of `-S` and `-D`.

use crate::goal::Goal;
use crate::output::{Format, Style, listing};
use hcroots::rug::Float;
use hcroots::{BigComplex, Disk, Number, Region};

/// In the order of `mps_search_set`. A custom set is the plane.
pub const SETS: &[u8] = b"arludioRIa";

#[derive(Clone, Copy)]
pub struct Selection {
    pub set: u8,
    pub detect: u8,
}

/// The nonzero roots in a set.
pub type Solver<'a> = &'a dyn Fn(u8) -> hcroots::Result<Vec<Disk>>;

/// The closure of a search set.
fn region(set: u8) -> hcroots::Result<Region> {
    let (zero, one) = (Number::default(), Number::from(1));
    let half_plane = |a: i64, b: i64| Region::half_plane(&a.into(), &b.into(), &zero);
    let inside = || Region::disk(&0.into(), &one);
    let outside = || Region::outside_disk(&0.into(), &one);
    match set {
        b'r' => half_plane(-1, 0),
        b'l' => half_plane(1, 0),
        b'u' => half_plane(0, -1),
        b'd' => half_plane(0, 1),
        b'i' => inside(),
        b'o' => outside(),
        b'U' => Ok(inside()?.and(outside()?)),
        b'R' => Ok(Region::real_axis()),
        b'I' => Ok(Region::imaginary_axis()),
        _ => Ok(Region::ALL),
    }
}

/// The nonzero roots in a set, decided exactly.
pub fn solve(goal: Goal, f: &hcroots::Polynomial, set: u8) -> hcroots::Result<Vec<Disk>> {
    let roots = goal.solve(f, region(set)?, None, None)?;
    let wanted = |disk: &&Disk| !disk.radius().is_zero() && (set == b'U' || !disk.is_on_border());
    Ok(roots.disks().iter().filter(wanted).cloned().collect())
}

/// Whether a disk comes near a set.
pub fn may_meet(set: u8, disk: &Disk) -> bool {
    let BigComplex { re, im } = disk.center();
    let beyond_circle = Float::with_val(re.prec().max(im.prec()) + 64, re.hypot_ref(&im)) - 1;
    let distance = match set {
        b'r' => -re,
        b'l' => re,
        b'u' => -im,
        b'd' => im,
        b'i' => beyond_circle,
        b'o' => -beyond_circle,
        b'R' => im.abs(),
        b'I' => re.abs(),
        _ => return true,
    };
    distance <= disk.radius() * 2
}

impl Selection {
    pub const ALL: Self = Self {
        set: b'a',
        detect: b'n',
    };

    /// By MPSolve's convention, zero roots are in every set but the outside of the circle.
    pub fn zero_roots(self, all: usize) -> usize {
        if self.set == b'o' { 0 } else { all }
    }

    pub fn listing(
        self,
        zero_roots: usize,
        solve: Solver,
        (format, goal): (Format, Goal),
    ) -> hcroots::Result<String> {
        let disks = solve(self.set)?;
        let on_axis = |set: u8, detect: u8| match self.set == set {
            true => Ok(Some(disks.clone())),
            false => [detect, b'b']
                .contains(&self.detect)
                .then(|| solve(set))
                .transpose(),
        };
        let style = Style {
            format,
            goal,
            real: on_axis(b'R', b'r')?,
            imaginary: on_axis(b'I', b'i')?,
        };
        Ok(listing(self.zero_roots(zero_roots), &disks, &style))
    }
}
