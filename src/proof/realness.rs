//! Realness. With real coefficients the conjugate of a root is a root, so a disk that is near the
//! axis and has no other root in its clearance holds a real one.

use super::Disk;
use crate::host::guarded;

/// Whether a root is real.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reality {
    /// Proved real: the centre is on the real axis.
    Real,
    /// Proved not real: the disk misses the real axis.
    NotReal,
    /// The disk is at the axis. This happens only with complex coefficients or with error bars.
    Unknown,
}

impl Disk {
    /// Whether the root is real.
    pub fn reality(&self) -> Reality {
        guarded(|| self.proved_reality())
    }

    pub(crate) fn proved_reality(&self) -> Reality {
        match self.proved_real {
            true => Reality::Real,
            false if self.center.height() > self.radius.shift(1) => Reality::NotReal,
            false => Reality::Unknown,
        }
    }
}

/// Moves the disk of a root that is proved real onto the axis. That brings no real point further
/// from the centre, and the centre is within a radius of the axis.
#[inline]
pub(super) fn project(disk: &mut Disk) {
    if !disk.center.is_real() {
        disk.clearance = disk.clearance.sub_down(disk.radius);
        disk.center.drop_imaginary_part();
    }
    disk.proved_real = true;
}

/// With real coefficients, decides whether the root is real, and otherwise stands for its pair by
/// the upper one. Within two radii of the axis the conjugate root would be inside the clearance.
#[inline]
pub(super) fn fold_onto_upper_half(disk: &mut Disk) {
    if disk.center.height() <= disk.radius.shift(1) {
        project(disk);
    } else if disk.center.is_below_axis() {
        disk.center = disk.center.conj();
    }
}

/// Puts the mirror image of each upper disk into its place in a sorted list.
pub(super) fn add_mirror_images(disks: &mut Vec<Disk>) {
    let mut read = disks.len();
    let mirrors = disks.iter().filter(|disk| !disk.center.is_real()).count();
    disks.reserve_exact(mirrors);
    disks.resize_with(read + mirrors, || Disk::origin(0));
    let mut write = disks.len();
    while read > 0 {
        let same = |disk: &&Disk| disk.center.compare_real(&disks[read - 1].center).is_eq();
        let run = 1 + disks[..read - 1].iter().rev().take_while(same).count();
        for _ in 0..run {
            (read, write) = (read - 1, write - 1);
            disks.swap(read, write);
        }
        let placed = write..write + run;
        for index in placed {
            if !disks[index].center.is_real() {
                write -= 1;
                disks[write] = disks[index].mirrored();
            }
        }
    }
}
