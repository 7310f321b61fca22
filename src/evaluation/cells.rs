//! Local polynomials in doubles, each with a bound on its error over its disk.

use super::{Evidence, Horner, HornerValue};
use crate::approximation::arc::Arc;
use crate::approximation::double::{
    Builder, Planner, Scratch, Tile, group_by_tile, ring_error, single_cell,
};
use crate::approximation::{Ring, Window};
use crate::arithmetic::{ComplexVector, LANES, Mag, U, dispatch};
use crate::polynomial::Identity;
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result};
use num_complex::Complex64;
use std::borrow::Cow;

/// Up to this many cells of a ring are summed directly, with no transform.
const DIRECT_CELLS: usize = 4;
/// `g`, with `|F(t) - g(t)| <= error` for `|t| <= 1`, where `F` has the zeros of `f` in one disk of a ring.
#[derive(Clone, Copy)]
pub struct LocalPolynomial<'a> {
    pub ring: &'a Ring,
    pub cell: usize,
    pub coefficients: &'a [Complex64],
    pub error: f64,
}

/// The terms of a polynomial that matter on one ring.
pub struct RingTerms<'a> {
    f: &'a Polynomial,
    ring: &'a Ring,
    window: Window,
}

impl<'a> RingTerms<'a> {
    /// `storage` is reused, and may be empty.
    pub fn new(
        context: &Context,
        f: &'a Polynomial,
        ring: &'a Ring,
        storage: Vec<Complex64>,
    ) -> Result<Self> {
        Ok(Self {
            f,
            ring,
            window: Window::of_ring(context, f, ring, storage)?,
        })
    }

    pub fn window(&self) -> &Window {
        &self.window
    }

    pub fn into_storage(self) -> Vec<Complex64> {
        self.window.terms
    }

    fn error(&self, rounding: f64) -> f64 {
        ring_error(self.f, self.ring, &self.window, rounding).to_f64()
    }

    /// Prepares all the cells. `storage` is reused between rings.
    pub fn table<'b>(
        &self,
        context: &Context,
        planner: &Planner,
        storage: &'b mut Vec<Complex64>,
    ) -> Result<RingTable<'a, 'b>> {
        let ring = self.ring;
        let real = self.f.is_real();
        let builder = Builder::new(
            context,
            planner,
            ring,
            (&self.window.terms, 1),
            real,
            storage,
        )?;
        Ok(RingTable {
            of: self.f.identity(),
            ring,
            builder,
            error: self.error(Builder::rounding(ring, real)),
        })
    }

    /// Only these cells, which are sorted: one by one, arc by arc or from the whole table.
    pub fn some_cells(
        &self,
        context: &Context,
        planner: &Planner,
        cells: &[usize],
        storage: &mut Vec<Complex64>,
    ) -> Result<Cells<'a>> {
        let ring = self.ring;
        let real = self.f.is_real();
        let mut tile = Tile::default();
        let mut error = 0.0f64;
        assert!(
            cells.is_sorted(),
            "an arc lies between its first cell and its last"
        );
        let runs = cells.chunk_by(|a, b| b - a <= ring.count / 128);
        let arcs =
            Vec::from_iter(runs.map(|run| (Arc::new(ring, run[0], run[run.len() - 1]), run)));
        let by_arcs: f64 = arcs
            .iter()
            .map(|(arc, _)| {
                if arc.stride > 1 {
                    arc.cost(ring)
                } else {
                    f64::INFINITY
                }
            })
            .sum();
        if cells.len() <= DIRECT_CELLS {
            for &cell in cells {
                let (local, rounding) = single_cell(context, ring, &self.window, cell);
                tile.cells.push(cell);
                tile.coefficients.extend(local);
                error = self.error(rounding);
            }
        } else if by_arcs < 20.0 * Builder::table_len(ring, real) as f64 {
            for (arc, cells) in arcs {
                let thinned = arc.thin(context, ring, &self.window)?;
                let builder = Builder::new(
                    context,
                    planner,
                    &thinned.ring,
                    (&thinned.terms, arc.stride),
                    false,
                    storage,
                )?;
                pick(context, &builder, &thinned.ring, false, cells, &mut tile)?;
                error = error.max(arc.error(self.f, ring, &self.window, &thinned).to_f64());
            }
        } else {
            let table = self.table(context, planner, storage)?;
            pick(context, &table.builder, ring, real, cells, &mut tile)?;
            error = table.error;
        }
        Ok(Cells {
            of: self.f.identity(),
            ring,
            tile: Cow::Owned(tile),
            error,
        })
    }

    /// Horner's rule on the terms themselves, whose running bound is sharper than the ring's. The
    /// points are over the modulus of the ring's centres.
    pub fn enclose(
        &self,
        context: &Context,
        points: [Complex64; LANES],
    ) -> [Evidence<HornerValue>; LANES] {
        let (ring, terms) = (self.ring, self.ring.terms());
        let (inner, outer) = ring.extent();
        let unit = self
            .f
            .polygon()
            .outside((ring.low, ring.high), ring.pivot, inner, outer)
            .shift(-self.window.scale);
        // The window is taken over `z^low`, not `z^pivot`; dropped terms grow by `(1 + h)^terms` at most.
        let rise = Mag::new(1.0 + ring.spread()) * (1.0 + 4.0 * U);
        let dropped = rise.pow(terms as u64) * (terms as f64 * Window::DROPPED);
        let moduli = dispatch!(context.backend, |simd| {
            Horner::over(simd, &self.window.terms, ComplexVector::new(simd, points)).moduli()
        });
        std::array::from_fn(|lane| {
            let modulus = points[lane].norm();
            let power = (Mag::new(modulus) * (1.0 + 0.125 / terms as f64 + 4.0 * U))
                .pow((ring.pivot - ring.low) as u64);
            let facts = HornerValue {
                center: points[lane] * ring.center,
                exponent: ring.exponent,
                slack: 2.0 * U,
                moduli: moduli[lane],
                terms,
                outside: (unit * power + dropped).to_f64(),
                reach: (0.99 * ring.spread() - (modulus - 1.0).abs()) / modulus,
            };
            Evidence::new(self.f.identity(), facts)
        })
    }
}

/// Adds these cells of a table to `picked`. Its ring may be shorter than theirs, and then repeats.
fn pick(
    context: &Context,
    builder: &Builder,
    ring: &Ring,
    real: bool,
    cells: &[usize],
    picked: &mut Tile,
) -> Result<()> {
    let places = Vec::from_iter(
        cells
            .iter()
            .map(|&cell| Builder::locate(ring, real, cell % ring.count)),
    );
    let tiles = group_by_tile(places.iter().map(|&(tile, ..)| tile));
    let work = Work::Hardware(1e5 * tiles.len() as f64);
    let parts = context.map_with(work, &tiles, Scratch::default, |scratch, own| {
        builder.tile(places[own[0]].0, scratch);
        let mut coefficients = Vec::with_capacity(own.len() * ring.order);
        for (_, place, mirrored) in own.iter().map(|&k| places[k]) {
            let local = &scratch.tile.coefficients[place * ring.order..][..ring.order];
            coefficients.extend(local.iter().map(|&c| if mirrored { c.conj() } else { c }));
        }
        Ok(coefficients)
    })?;
    picked
        .cells
        .extend(tiles.iter().flatten().map(|&k| cells[k]));
    picked.coefficients.reserve(places.len() * ring.order);
    parts
        .into_iter()
        .for_each(|mut part| picked.coefficients.append(&mut part));
    Ok(())
}

/// A ring whose cells are finished a tile at a time.
pub struct RingTable<'a, 'b> {
    of: Identity,
    ring: &'a Ring,
    builder: Builder<'b>,
    error: f64,
}

impl<'a> RingTable<'a, '_> {
    pub fn tiles(&self) -> usize {
        self.builder.tiles()
    }

    pub fn tile<'c>(&self, index: usize, scratch: &'c mut Scratch) -> Cells<'c>
    where
        'a: 'c,
    {
        self.builder.tile(index, scratch);
        Cells {
            of: self.of,
            ring: self.ring,
            tile: Cow::Borrowed(&scratch.tile),
            error: self.error,
        }
    }
}

/// The local polynomials of some cells of one ring.
pub struct Cells<'a> {
    of: Identity,
    ring: &'a Ring,
    tile: Cow<'a, Tile>,
    error: f64,
}

impl Cells<'_> {
    pub fn len(&self) -> usize {
        self.tile.cells.len()
    }

    #[inline(always)]
    pub fn get(&self, place: usize) -> Evidence<LocalPolynomial<'_>> {
        let ring = self.ring;
        let cell = self.tile.cells[place];
        let error = self.error;
        let coefficients = &self.tile.coefficients[place * ring.order..][..ring.order];
        Evidence::new(
            self.of,
            LocalPolynomial {
                ring,
                cell,
                coefficients,
                error,
            },
        )
    }
}
