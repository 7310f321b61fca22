//! The paper's claims about the data structure, against MPFR.

use crate::families::*;
use crate::judge::{Near, Rounded};
use hcroots::rug::Float;
use hcroots::{Approximation, Complex64, Covering, Options, Piece, Polynomial};
use std::f64::consts::{E, PI};

fn paper(f: &Polynomial, m: u32) -> Approximation {
    let mut options = Options::default();
    options.covering = Covering::Paper;
    Approximation::new(f, m, &options).unwrap()
}

/// The 1-norm of the series of `f(a(t)) / a(t)^pivot - g(t)`, up to `orders` terms.
fn distance(f: &Rounded, piece: &Piece, orders: usize) -> Float {
    let bits = f.bits;
    let cell = &piece.cell;
    let center = Near::turn(bits, cell.turn, cell.turns).scaled(&cell.center);
    let h = Float::with_val(bits, &cell.radius / &cell.center);
    let mut power = Near::new(bits, 1.0, 0.0).over(&center.pow(piece.pivot));
    let mut series = vec![Near::new(bits, 0.0, 0.0); orders];
    for (c, e) in f.coefficients.iter().zip(-(piece.pivot as i64)..) {
        let mut term = c.clone().times(&power);
        for (sum, m) in series
            .iter_mut()
            .zip(0..)
            .take_while(|&(_, m)| e < 0 || m <= e)
        {
            *sum = sum.clone().plus(&term);
            term = term.scaled(&(h.clone() * (e - m) / (m + 1)));
        }
        power = power.times(&center);
    }
    let stored = |m: usize| {
        piece
            .coefficients
            .get(m)
            .map_or(Near::new(bits, 0.0, 0.0), |c| Near::of(bits, c))
    };
    series
        .into_iter()
        .enumerate()
        .fold(Float::new(64), |norm, (m, c)| {
            norm + c.minus(&stored(m)).abs()
        })
}

#[test]
fn the_covering_is_definition_1_and_covers_the_unit_disk() {
    for (degree, m) in [(1, 2), (10, 30), (300, 8), (100_000, 20)] {
        let cells = paper(&gaussian(degree, false, 1), m).ring_cells();
        let depth = (3.0 * E * degree as f64 / degree.min(m as usize - 1) as f64)
            .log2()
            .ceil() as usize;
        assert_eq!(cells.len(), depth);
        let edge = |n: usize| {
            if n == depth {
                1.0
            } else {
                1.0 - 0.5f64.powi(n as i32)
            }
        };
        for (n, cell) in cells.iter().enumerate() {
            let (inner, outer) = (edge(n), edge(n + 1));
            assert!(cell.center == (inner + outer) / 2.0 && cell.radius == 0.75 * (outer - inner));
            assert_eq!(
                cell.turns,
                if n == 0 {
                    4
                } else {
                    (3.0 * PI / 5f64.sqrt() * outer / cell.radius.to_f64()).ceil() as usize
                }
            );
            // The point of a sector that is furthest from its centre is a corner.
            for modulus in [inner, outer] {
                let corner =
                    Near::turn(200, 1, 2 * cell.turns).scaled(&Float::with_val(53, modulus));
                assert!(
                    corner
                        .minus(&Near::new(200, cell.center.to_f64(), 0.0))
                        .abs()
                        < cell.radius
                );
            }
        }
    }
}

#[test]
fn every_piece_is_within_the_bound_of_definition_2() {
    for (f, m) in [
        (gaussian(40, false, 1), 10),
        (gaussian(90, true, 2), 24),
        (real(60, |_| 1.0), 2),
        (gaussian(12, true, 3), 200),
        (real(100, |_| 1.0), 60),
    ] {
        let approximation = paper(&f, m);
        let exact = Rounded::new(&f, m + 200);
        for index in 0..approximation.piece_count() {
            let piece = approximation.piece(index).unwrap();
            assert_eq!(
                (piece.pivot, piece.coefficients.len()),
                (0, f.degree().min(m as usize - 1) + 1)
            );
            assert!(
                distance(&exact, &piece, f.degree() + 1) <= piece.error,
                "m = {m}, piece {index}"
            );
            assert!(
                piece.error <= (exact.norm() * 3u32) >> m,
                "m = {m}, piece {index}"
            );
        }
    }
}

#[test]
fn tuned_pieces_are_within_their_own_bounds() {
    let cases = [
        (gaussian(700, false, 1), 30),
        (real(600, |_| 1.0), 12),
        (gaussian(500, true, 2), 50),
        (weyl(400, 3), 30),
        (real(300, |_| 1.0), 120),
        (gaussian(3, true, 4), 38),
    ];
    for (f, bits) in cases {
        let approximation = Approximation::new(&f, bits, &Options::default()).unwrap();
        let exact = Rounded::new(&f, bits + 200);
        let cells = approximation.ring_cells();
        let mut first = 0;
        for cell in &cells {
            let piece = approximation
                .piece(first + cell.ring % 3 * cell.turns / 3)
                .unwrap();
            assert!(
                distance(&exact, &piece, piece.coefficients.len() + 12) <= piece.error,
                "{bits} bits, ring {}",
                cell.ring
            );
            first += cell.turns;
        }
    }
}

#[test]
fn a_point_lies_in_its_piece_and_only_rings_in_use_take_memory() {
    let f = gaussian(20_000, false, 1);
    let rng = &mut seeded(1);
    for approximation in [
        paper(&f, 20),
        Approximation::new(&f, 20, &Options::default()).unwrap(),
    ] {
        let empty = approximation.memory();
        for _ in 0..200 {
            let point = Complex64::from_polar(0.9 + 0.01 * normal(rng), 7.0 * normal(rng));
            let (center, radius) = approximation
                .piece(approximation.find_piece(point).unwrap().unwrap())
                .unwrap()
                .cell
                .to_doubles();
            assert!((point - center).norm() <= radius);
        }
        assert!(empty < 20_000 && (empty + 1..1 << 20).contains(&approximation.memory()));
        assert_eq!(
            approximation.find_piece(Complex64::new(1e9, 0.0)).unwrap(),
            None
        );
        assert!(approximation.piece(approximation.piece_count()).is_err());
    }
}
