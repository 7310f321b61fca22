//! What is true. Every disk is made here, and the searches only propose.
//!
//! A disk is proved to hold one root, with a *clearance* inside which there is no other. So any two
//! disks either plainly share their root or are far apart, and if the distinct ones count up to the
//! degree, none is missing. docs/certificate.md has the derivations.

use super::Disk;
use super::disk::Place;
use crate::arithmetic::{Mag, Point, U, Wide};
use crate::evaluation::NOISE;
use num_complex::Complex64;

/// The only way to a new disk. Its clearance must be eight radii, and must not reach the origin.
#[inline]
fn isolated(center: Point, radius: Mag, clearance: Mag, loss: f64) -> Option<Disk> {
    let disk = Disk {
        center,
        radius,
        clearance,
        count: 1,
        factor: 0,
        loss: loss as f32,
        proved_real: false,
        places: [Place::Undecided; 2],
    };
    (radius.shift(3) <= clearance && clearance.is_finite()).then_some(disk)
}

/// The exact root 0.
#[inline]
pub fn origin(count: usize) -> Disk {
    let disk = isolated(Point::ZERO, Mag::ZERO, Mag::ZERO, 0.0).expect("zero is at most zero");
    Disk { count: count as u32, proved_real: true, ..disk }
}

/// An analytic function within `offset + curvature |s|^2` of a linear one, `c s` with
/// `|c| >= slope`, for `|s| <= reach`. The fields may be off by a factor `10^-5`.
pub struct NearlyLinear {
    pub offset: f64,
    pub slope: f64,
    pub curvature: f64,
    pub reach: f64,
}

impl NearlyLinear {
    /// From Horner's rule on `terms` coefficients at `w`, in the coordinate `w (1 + s)`. `outside`
    /// bounds whatever else the function has, within the reach.
    ///
    /// Within `1 / (8 terms)`, no power grows by more than `e^(1/8) < 1.134`. The perturbed
    /// polynomial is `y_0 + s sum y_j w^j (1 + s)^(j-1)`, which gives the curvature, and its
    /// derivative is computed within `8 U terms size`.
    #[inline]
    pub fn from_horner(value: f64, slope: f64, size: f64, terms: usize, outside: f64) -> Self {
        let terms = terms as f64;
        Self {
            offset: value + 1.134 * NOISE * size + outside,
            slope: slope - 8.0 * U * terms * size,
            curvature: 1.134 * terms * size,
            reach: 0.125 / terms,
        }
    }

    /// By Rouché's theorem there is exactly one zero within each `s` that has
    /// `offset + curvature s^2 < slope s`. Returns a small and a large such `s`.
    #[inline]
    pub fn isolate(&self) -> Option<(f64, f64)> {
        let (offset, slope, curvature) =
            (self.offset * (1.0 + 2e-5), self.slope * (1.0 - 2e-5), self.curvature * (1.0 + 2e-5));
        let step = offset / slope;
        let radius = step * (1.0 + 1e-9 + 2.0 * step * (curvature / slope));
        let clearance = (self.reach * (1.0 - 2e-5)).min(0.5 * slope / curvature);
        let holds = |s: f64| (offset + curvature * s * s) * (1.0 + 8.0 * U) < slope * s;
        (offset >= f64::MIN_POSITIVE / U
            && radius > 0.0
            && radius <= clearance
            && holds(radius)
            && holds(clearance))
        .then_some((radius, clearance))
    }
}

/// The disk of a root that is `c (1 + s)` or `c / (1 + s)` with `|s| <= radius`, when no other has
/// `|s| < clearance`, and `center 2^exponent` is within `slack |c|` of `c`.
#[inline(always)]
pub fn from_relative(
    center: Complex64,
    exponent: i64,
    (radius, clearance): (f64, f64),
    slack: f64,
    loss: f64,
) -> Option<Disk> {
    let (modulus, clearance) = (center.norm_sqr().sqrt(), clearance.min(0.5));
    // The margins cover the slack in `|c|` and the roundings of these lines, all of a few `U`.
    let outer = modulus * (radius / (1.0 - radius) + slack) * (1.0 + 1e-12);
    let inner = modulus * (clearance / (1.0 + clearance) * (1.0 - 1e-12) - 2.0 * slack);
    if !(radius < 0.5 && inner > 0.0 && modulus > 1e-140) {
        return None;
    }
    isolated(
        Point::scaled(center, exponent),
        Mag::scaled(outer, exponent),
        Mag::scaled(inner, exponent),
        loss,
    )
}

/// What is known at one of `M` nodes, when every other root is known to be in its own disk.
pub struct Node {
    /// At least `|f(b)|`, up to a factor `1 + 10^-6`.
    pub value: Mag,
    /// The leading coefficient times the differences to all other nodes and centres, within `10^-6`.
    pub product: Wide,
    /// At most the distance to any other node or centre, and to the origin.
    pub gap: Mag,
    /// At least the sum of radius over distance, over the known disks, up to a factor `1 + 10^-6`.
    pub blur: f64,
}

impl Node {
    /// Bounds the Weierstrass correction of `f` with the known roots divided out: they shrink the
    /// product by at most `1 - blur`.
    pub fn correction(&self) -> Mag {
        if self.blur <= 0.24 { self.value / self.product.below() * (4.0 / 3.0) } else { Mag::INFINITY }
    }

    pub fn is_isolated(&self, degree: usize) -> bool {
        self.correction() * (16.0 * degree as f64) <= self.gap
    }
}

/// By Gerschgorin's theorem the `M` remaining roots lie in the disks of radius `M |correction|`, one
/// in each if they are disjoint. Those take a sixteenth of each gap, and known disks under a quarter.
pub fn from_nodes(nodes: &[Node], degree: usize, place: impl Fn(usize) -> (Point, f64)) -> Option<Vec<Disk>> {
    let disk = |(index, node): (usize, &Node)| {
        let (center, loss) = place(index);
        isolated(center, node.correction() * nodes.len() as f64, node.gap.mul_down(Mag::new(0.75)), loss)
    };
    nodes.iter().all(|node| node.is_isolated(degree)).then(|| nodes.iter().enumerate().map(disk).collect())?
}

/// A Newton step `N = f(z) / f'(z)` from a point `z` near a disk, which leads to `landing`.
pub struct NewtonStep {
    /// At least `|z - centre|`.
    pub start: Mag,
    /// At least `|N|`.
    pub length: Mag,
    /// At least `|z - N - landing|`.
    pub error: Mag,
    pub landing: Point,
}

/// Shrinks the disk if the step proves a smaller one, and otherwise hands the landing back.
///
/// `1/N = 1/(z - root) + S`, where the other roots add `|S| <= (degree - 1) / distance`. So
/// `z - root = N / (1 - S N)`, which is within `|S| |N|^2 / (1 - |S N|)` of `N`.
pub fn contract(disk: &mut Disk, degree: usize, step: NewtonStep) -> Option<Point> {
    let pull = Mag::new(degree as f64 - 1.0) / disk.clearance.sub_down(step.start) * step.length;
    let radius = step.error + pull * step.length / Mag::ONE.sub_down(pull);
    let clearance = disk.clearance.sub_down(step.start + step.length + step.error);
    if radius.shift(1) > disk.radius || radius.shift(3) > clearance {
        return Some(step.landing);
    }
    (disk.center, disk.radius, disk.clearance) = (step.landing, radius, clearance);
    if disk.proved_real {
        project(disk);
    }
    None
}

/// Moves the disk of a root that is proved real onto the axis. That brings no real point further
/// from the centre, and the centre is within a radius of the axis.
#[inline]
pub fn project(disk: &mut Disk) {
    if !disk.center.is_real() {
        disk.clearance = disk.clearance.sub_down(disk.radius);
        disk.center.drop_imaginary_part();
    }
    disk.proved_real = true;
}

/// With real coefficients, decides whether the root is real, and otherwise stands for its pair by
/// the upper one. Within two radii of the axis the conjugate root would be inside the clearance.
#[inline]
pub fn fold_onto_upper_half(disk: &mut Disk) {
    if disk.center.height() <= disk.radius.shift(1) {
        project(disk);
    } else if disk.center.is_below_axis() {
        disk.center = disk.center.conj();
    }
}

/// By real part, then imaginary part.
#[inline(always)]
pub fn order(a: &Disk, b: &Disk) -> std::cmp::Ordering {
    a.center.compare(&b.center)
}

pub fn sort(disks: &mut [Disk]) {
    // The first allocates nothing; the second is linear on what is nearly sorted.
    if disks.len() <= 256 {
        disks.sort_unstable_by(order);
    } else if !disks.is_sorted_by(|a, b| order(a, b).is_le()) {
        disks.sort_by(order);
    }
}

/// Reports every pair of sorted disks whose centres are within `radii` times the larger radius, up
/// to a factor `10^-8`, as `(larger, smaller)`; the later of two equal ones counts as larger. `radii` is
/// at most 8.
pub fn close_pairs(disks: &[Disk], radii: f64, mut report: impl FnMut(usize, usize)) {
    for (i, disk) in disks.iter().enumerate() {
        let mut visit = |j: usize| {
            let other = &disks[j];
            let beside = disk.center.real_gap(&other.center).exponent() <= disk.radius.exponent() + 4;
            let close = || disk.center.minus(&other.center).below() <= disk.radius * radii;
            if beside && (other.radius, j) < (disk.radius, i) && close() {
                report(i, j);
            }
            beside
        };
        (0..i).rev().all(&mut visit);
        (i + 1..disks.len()).all(&mut visit);
    }
}

/// Sorts the disks of one polynomial, keeps the smallest for each root, and returns the number of
/// roots that they stand for. Centres within three radii share their root, since it is inside the
/// clearance of the larger disk; other disks are disjoint.
pub fn tally(disks: &mut Vec<Disk>, real: bool) -> usize {
    sort(disks);
    let mut repeats = Vec::new();
    close_pairs(disks, 3.0, |larger, _| repeats.push(larger));
    if !repeats.is_empty() {
        repeats.into_iter().for_each(|index| disks[index].count = 0);
        disks.retain(|disk| disk.count > 0);
    }
    disks.iter().map(|disk| if real && !disk.proved_real { 2 } else { 1 }).sum()
}
