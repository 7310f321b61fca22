//! Roots in the cells of a ring: one Newton step from each point of a grid proposes the starts.

use super::cell::newton;
use super::cell_bounds::CellBounds;
use crate::approximation::double::Sizes;
use crate::approximation::{Ring, Window};
use crate::arithmetic::{
    AnyWidth, Backend, ComplexOctet, ComplexVector, Octet, Vector, dispatch_widest,
};
use crate::evaluation::cell_values::Batch;
use crate::evaluation::cells::Cells;
use crate::proof::rouche::InCell;
use num_complex::Complex64;
use std::f64::consts::PI;

/// The points along each side of the grid. Those above the axis fill an octet.
const SIDE: usize = 4;
const UPPER: usize = SIDE * SIDE / 2;
const CELLS_AT_ONCE: usize = 16;
/// The orders that steer the first step.
const ROUGH_ORDER: usize = 14;
/// A cell is left open if its polynomial is anywhere less than this many times its error.
const CLEAR: f64 = 65536.0;
/// It is not even searched if its polynomial is everywhere less than this many times its error.
const LOST: f64 = 256.0;

/// The grid is wider than its cell by this share of a step.
const LEAN: f64 = 0.3;
/// Half the side of the square whose grid reaches nearly all of the unit disk.
const DISK_SQUARE: f64 = 0.86;
/// A point of the grid proposes a root that is within so many steps.
const REACH: f64 = 1.05;
/// Bounds on the squared distance, in steps, for the `twin` and the `pair` of a grid.
const TWIN: f64 = 0.08;
const PAIR: f64 = 1.4;
/// Cells overlap by so much of the local coordinate: more finds a corner root more surely, and more roots twice.
const OVERLAP: f64 = 0.07;
/// Two landings this close are of one root.
const SAME_LANDING: f64 = 1e-6;
/// A value under this share of its terms is near a root. If that is not proved, its cell stays open.
const NEAR_ROOT: f64 = 1e-4;

/// A place in a tile, a point there, and the drift at that point.
type Start = (usize, Complex64, f64);

/// What the sizes of its coefficients say of a cell. Away from the radii where roots crowd, most cells are empty.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outlook {
    /// The constant term outweighs the others.
    Empty,
    /// Doubles show little but their error.
    Lost,
    WorthSearching,
}

impl Outlook {
    #[inline(always)]
    pub fn of(Sizes { constant, rest }: Sizes, error: f64) -> Self {
        if constant - rest > CLEAR * error {
            Self::Empty
        } else if constant + rest < LOST * error {
            Self::Lost
        } else {
            Self::WorthSearching
        }
    }
}

/// The starts in each cell of a ring, and the part of the plane that a cell answers for.
pub struct Grid {
    /// The points above the axis, and the rate at which `|g|` is expected to fall at each.
    upper: ComplexOctet,
    drift: Octet,
    /// One over how far a first step may go, along each axis.
    inverse_reach: Complex64,
    /// Squared distances within which starts count as one, and a second root is looked for.
    twin: f64,
    pair: f64,
    cell_bounds: CellBounds,
}

impl Grid {
    /// Over the part of each disk that its cell answers for.
    pub fn over_cells(ring: &Ring, window: &Window) -> Self {
        let (h, angle) = (ring.spread(), PI / ring.count as f64);
        let [inner, outer] =
            [ring.annulus.0, ring.annulus.1].map(|x| (x - ring.log_center()).exp2());
        Self::new(
            ring,
            window,
            ((inner * angle.cos() - 1.0) / h, (outer - 1.0) / h),
            outer * angle / h,
        )
    }

    /// Over all of each disk.
    pub fn over_disks(ring: &Ring, window: &Window) -> Self {
        Self::new(ring, window, (-DISK_SQUARE, DISK_SQUARE), DISK_SQUARE)
    }

    /// Over a box of the local coordinate, with these sides and half this height.
    fn new(ring: &Ring, window: &Window, (left, right): (f64, f64), height: f64) -> Self {
        let h = ring.spread();
        let starts = (ring.first_power()..).step_by(ring.block());
        let blocks = window
            .blocks
            .iter()
            .zip(starts)
            .filter(|(block, _)| block.mass > 0.0);
        let blocks: Vec<(f64, f64)> = blocks
            .map(|(block, start)| (block.mass, start as f64 + block.middle))
            .collect();
        // For independent phases, `log |g|` grows like half the logarithm of `sum |a_e|^2 |1 + h t|^(2 e)`.
        let level = |re: f64| {
            let growth = 2.0 * (h * re).max(-0.9).ln_1p();
            0.5 * blocks
                .iter()
                .map(|&(mass, power)| mass * (growth * power).exp())
                .sum::<f64>()
                .ln()
        };
        // The grid leans outward, because a root at the edge has no points beyond it.
        let step = Complex64::new(right - left, 2.0 * height) / (SIDE as f64 - LEAN);
        let offset = |index: usize| index as f64 + 0.5 - SIDE as f64 / 2.0;
        let rows: [f64; SIDE] =
            std::array::from_fn(|row| left.midpoint(right) + step.re * offset(row));
        // Where two terms take over from each other, as in `x^d - 1`, the slope at a row alone would hide the roots between them.
        let drifts = rows.map(|re| (level(re - step.re) - level(re + step.re)) / (2.0 * step.re));
        Self {
            upper: [
                Octet(std::array::from_fn(|k| rows[2 * k / SIDE])),
                Octet(std::array::from_fn(|k| {
                    step.im * offset(SIDE / 2 + k % (SIDE / 2))
                })),
            ],
            drift: Octet(std::array::from_fn(|k| drifts[2 * k / SIDE])),
            inverse_reach: Complex64::new(step.re.recip(), step.im.recip()) / REACH,
            twin: TWIN * step.norm_sqr(),
            pair: PAIR * step.norm_sqr(),
            // Cells overlap a little, so that a root in a corner has more than one chance.
            cell_bounds: CellBounds::new(ring, OVERLAP),
        }
    }
}

/// Gets the place of a cell, a root in its disk, and whether that is the cell's own to keep.
pub type Found<'a> = &'a mut dyn FnMut(usize, &InCell, bool);

/// Searches the cells at these places, and returns those in which doubles may not have been enough.
pub fn search(
    backend: Backend,
    grid: &Grid,
    cells: &Cells,
    places: &[usize],
    found: Found,
) -> Vec<usize> {
    dispatch_widest!(backend, |simd| search_with(
        simd, grid, cells, places, found
    ))
}

#[inline(always)]
fn search_with<S: AnyWidth>(
    simd: S,
    grid: &Grid,
    cells: &Cells,
    places: &[usize],
    found: Found,
) -> Vec<usize> {
    let mut open = Vec::new();
    let mut starts: Vec<Start> = Vec::with_capacity(2 * places.len());
    // The steps of several cells are taken before any is looked at, so that their divisions overlap.
    let mut steps = [FirstSteps::default(); CELLS_AT_ONCE];
    for places in places.chunks(CELLS_AT_ONCE) {
        for (steps, &place) in steps.iter_mut().zip(places) {
            steps.take(simd, grid, cells.get(place).coefficients);
        }
        for (steps, &place) in steps.iter().zip(places) {
            steps.propose(grid, place, &mut starts);
            let local = cells.get(place);
            if steps.least < CLEAR * local.error {
                open.push(local.cell);
            }
        }
    }
    // The roots met in each cell, as a list linked through `met`.
    let mut latest = vec![usize::MAX; cells.len()];
    let mut met = Vec::<(Complex64, usize)>::with_capacity(starts.len());
    let (mut locals, mut storage) = (Vec::new(), Vec::new());
    let mut next = 0;
    let from_grid = starts.len();
    while next < starts.len() {
        let len = (2 * S::WIDTH).min(starts.len() - next);
        locals.clear();
        locals.extend(
            starts[next..][..len]
                .iter()
                .map(|&(place, ..)| cells.get(place)),
        );
        let batch = Batch::new(simd, &locals, &mut storage);
        let landings = newton(simd, &batch, |lane| {
            let (_, t, drift) = starts[next + lane.min(len - 1)];
            (t, drift)
        });
        for index in 0..len {
            let ((place, _, drift), landing) = (starts[next + index], landings.get(index));
            let mut earlier =
                std::iter::successors(met.get(latest[place]), |&&(_, link)| met.get(link));
            if earlier.any(|(t, _)| (t - landing.at.t).l1_norm() < SAME_LANDING) {
                continue;
            }
            let Some(root) = InCell::new(&landing.at) else {
                // An iteration that is near no root has only wandered.
                if grid.cell_bounds.has(landing.at.t)
                    && landing.at.value < NEAR_ROOT * landing.at.weight
                {
                    open.push(landing.at.local.cell);
                }
                continue;
            };
            let more = starts.len() < 4 * from_grid + 8;
            if landing.at.value > landing.at.local.error && more {
                // It ran out of steps just short of the root.
                starts.push((place, landing.at.t, drift));
                continue;
            }
            met.push((
                landing.at.t,
                std::mem::replace(&mut latest[place], met.len()),
            ));
            // The grid can miss one root of a close pair, so every cell that meets one keeps it.
            let gap = (landing.partner - landing.at.t).norm_sqr();
            found(
                place,
                &root,
                grid.cell_bounds.has(landing.at.t) || gap < 2.0 * grid.pair,
            );
            if gap < grid.pair && more {
                starts.push((place, landing.partner, drift));
            }
        }
        next += len;
    }
    open
}

/// One Newton step from each point of the grid in one cell: first the points above the axis, then their mirror images.
#[derive(Clone, Copy, Default)]
struct FirstSteps {
    landings: [ComplexOctet; 2],
    /// The length of each step, over the reach of the grid.
    lengths: [Octet; 2],
    /// About the least modulus on the grid.
    least: f64,
}

impl FirstSteps {
    #[inline(always)]
    fn take<S: AnyWidth>(&mut self, simd: S, grid: &Grid, local: &[Complex64]) {
        let mut least = Vector::splat(simd, f64::MAX);
        let scale = ComplexVector::splat(simd, grid.inverse_reach);
        for part in Octet::parts(simd) {
            let upper = ComplexVector::part_of(simd, &grid.upper, part);
            let drift = Vector::part_of(simd, &grid.drift, part);
            // Dividing twice by the real quadratic with the roots `t` and its conjugate serves both, at half the cost of Horner's rule.
            let (sum, product) = (upper.re + upper.re, upper.norm_sqr());
            let zero = ComplexVector::splat(simd, Complex64::ZERO);
            let (mut once, mut twice) = ([zero; 2], [zero; 2]);
            for &c in local[2..ROUGH_ORDER].iter().rev() {
                once = divided(once, ComplexVector::splat(simd, c), sum, product);
                twice = divided(twice, once[0], sum, product);
            }
            once = divided(once, ComplexVector::splat(simd, local[1]), sum, product);
            once = divided(once, ComplexVector::splat(simd, local[0]), sum, product);
            for side in 0..2 {
                let t = if side == 0 { upper } else { upper.conj() };
                let value = once[0] - once[1] * t.conj();
                let quotient = (twice[0] - twice[1] * t.conj()).scale(t.im + t.im);
                let derivative = ComplexVector {
                    re: once[1].re - quotient.im,
                    im: once[1].im + quotient.re,
                };
                least = least.min(value.taxicab());
                let tilted = derivative + value.scale(drift);
                let step = (value * tilted.conj()).scale(tilted.norm_sqr().rough_inverse());
                let length = (step.re * scale.re).abs().max((step.im * scale.im).abs());
                length.write(&mut self.lengths[side], part);
                (t - step).write(&mut self.landings[side], part);
            }
        }
        self.least = least.least();
    }

    /// Keeps the steps that stay near their grid point, one of each group that lands together.
    #[inline(always)]
    fn propose(&self, grid: &Grid, place: usize, starts: &mut Vec<Start>) {
        let first = starts.len();
        // A bit for each point saves a branch that is hard to predict.
        let mut near = (0..2 * UPPER).fold(0u32, |near, point| {
            near | u32::from(self.lengths[point / UPPER].0[point % UPPER] < 1.0) << point
        });
        while near != 0 {
            let point = near.trailing_zeros() as usize;
            near &= near - 1;
            let ([re, im], lane) = (&self.landings[point / UPPER % 2], point % UPPER);
            let t = Complex64::new(re.0[lane], im.0[lane]);
            if starts[first..]
                .iter()
                .all(|(_, other, _)| (t - other).norm_sqr() > grid.twin)
            {
                starts.push((place, t, grid.drift.0[lane]));
            }
        }
    }
}

/// One step of the division by `t^2 - sum t + product`, on the last two coefficients of the quotient.
#[inline(always)]
fn divided<S: AnyWidth>(
    [last, before]: [ComplexVector<S>; 2],
    c: ComplexVector<S>,
    sum: Vector<S>,
    product: Vector<S>,
) -> [ComplexVector<S>; 2] {
    let re = last.re.mul_add(sum, before.re.neg_mul_add(product, c.re));
    let im = last.im.mul_add(sum, before.im.neg_mul_add(product, c.im));
    [ComplexVector { re, im }, last]
}
