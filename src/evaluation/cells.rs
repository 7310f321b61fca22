//! Local polynomials in doubles, each with a bound on its error over its disk.

use super::{Evidence, Horner, HornerValue};
use crate::approximation::arc::Arc;
use crate::approximation::double::{
    Builder, Planner, Scratch, Sizes, Storage, Tile, group_by_tile, ring_error, single_cell,
};
use crate::approximation::{Ring, Window};
use crate::arithmetic::{ComplexVector, LANES, Mag, U, dispatch};
use crate::polynomial::Identity;
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result};
use num_complex::Complex64;

/// Up to this many cells of a ring are summed directly, with no transform.
const DIRECT_CELLS: usize = 4;
/// The table of an arc may have so many entries, or as many as the ring has terms.
const SMALL_TABLE: usize = 1 << 21;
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

    /// Hands `task` only these cells, which are sorted, a tile at a time. They are made one by one, arc by arc or from the whole
    /// table, and each takes it about so many nanoseconds. The terms go back into the storage.
    pub fn with_some_cells<T: Send>(
        self,
        context: &Context,
        planner: &Planner,
        cells: &[usize],
        storage: &mut Storage,
        (nanoseconds, task): (f64, &(dyn Fn(&Cells) -> T + Sync)),
    ) -> Result<Vec<T>> {
        let (ring, real, of) = (self.ring, self.f.is_real(), self.f.identity());
        assert!(
            cells.is_sorted(),
            "an arc lies between its first cell and its last"
        );
        let work = |cells: &[usize]| Work::Multiprecision(nanoseconds * cells.len() as f64);
        let with_error = |error: f64| {
            move |tile: &Tile| {
                task(&Cells {
                    of,
                    ring,
                    tile,
                    error,
                })
            }
        };
        if cells.len() <= DIRECT_CELLS {
            let alone = |&cell: &usize| {
                let (coefficients, rounding) = single_cell(context, ring, &self.window, cell);
                with_error(self.error(rounding))(&Tile {
                    cells: vec![cell],
                    coefficients,
                })
            };
            let results = cells.iter().map(alone).collect();
            storage.terms = self.window.terms;
            return Ok(results);
        }
        let runs = cells.chunk_by(|a, b| b - a <= ring.count / 128);
        let arcs: Option<Vec<_>> = runs
            .map(|run| Arc::cheapest(ring, run, SMALL_TABLE.max(ring.terms())))
            .collect();
        let arcs = arcs.map(|arcs| arcs.concat());
        let Some(arcs) = arcs.filter(|arcs| {
            arcs.iter().map(|(arc, _)| arc.cost(ring)).sum::<f64>() < Builder::cost(ring, real)
        }) else {
            let table = self.table(context, planner, &mut storage.table)?;
            let results = pick(
                context,
                (&table.builder, ring, real),
                cells,
                work(cells),
                with_error(table.error),
            );
            storage.terms = self.window.terms;
            return results;
        };
        // Once all are thinned, their tables can take the place of the terms.
        let thin = |(arc, _): &(Arc, _)| {
            let thinned = arc.thin(context, ring, &self.window, real)?;
            Ok((
                arc.error(self.f, ring, &self.window, &thinned).to_f64(),
                thinned,
            ))
        };
        let all_thinned = arcs.iter().map(thin).collect::<Result<Vec<_>>>()?;
        storage.terms = self.window.terms;
        let mut results = Vec::new();
        for ((arc, cells), (error, thinned)) in arcs.into_iter().zip(all_thinned) {
            let builder = Builder::new(
                context,
                planner,
                &thinned.ring,
                (&thinned.terms, arc.stride),
                false,
                &mut storage.terms,
            )?;
            results.append(&mut pick(
                context,
                (&builder, &thinned.ring, false),
                cells,
                work(cells),
                with_error(error),
            )?);
        }
        Ok(results)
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

/// Hands `task` those of these cells that each tile of a table has. Its ring may be shorter than theirs, and then repeats.
fn pick<T: Send>(
    context: &Context,
    (builder, ring, real): (&Builder, &Ring, bool),
    cells: &[usize],
    work: Work,
    task: impl Fn(&Tile) -> T + Sync,
) -> Result<Vec<T>> {
    let locate = |k: usize| Builder::locate(ring, real, cells[k] % ring.count);
    let tiles = group_by_tile((0..cells.len()).map(|k| locate(k).0));
    context.map_with(
        work,
        &tiles,
        <(Scratch, Tile)>::default,
        |(scratch, tile), own| {
            tile.cells.clear();
            tile.cells.extend(own.iter().map(|&k| cells[k]));
            tile.coefficients
                .resize(own.len() * ring.order, Complex64::ZERO);
            builder.finish(
                locate(own[0]).0,
                scratch,
                own.iter().map(|&k| locate(k).1),
                &mut tile.coefficients,
            );
            for (local, _) in tile
                .coefficients
                .chunks_mut(ring.order)
                .zip(own)
                .filter(|&(_, &k)| real && locate(k).2)
            {
                local.iter_mut().for_each(|c| *c = c.conj());
            }
            Ok(task(tile))
        },
    )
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

    /// The bound on the error of each cell.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// The cells of one tile that are wanted.
    pub fn tile<'c>(
        &self,
        index: usize,
        buffers: &'c mut (Scratch, Tile),
        is_wanted: impl FnMut(usize, Sizes) -> bool,
    ) -> Cells<'c>
    where
        'a: 'c,
    {
        self.builder.tile(index, buffers, is_wanted);
        let tile = &buffers.1;
        Cells {
            of: self.of,
            ring: self.ring,
            tile,
            error: self.error,
        }
    }
}

/// The local polynomials of some cells of one ring.
pub struct Cells<'a> {
    of: Identity,
    ring: &'a Ring,
    tile: &'a Tile,
    error: f64,
}

impl Cells<'_> {
    pub fn ring(&self) -> &Ring {
        self.ring
    }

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
