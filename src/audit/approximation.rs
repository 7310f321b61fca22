//! Windows, transforms, rings and their layout.

use super::*;
use crate::approximation::double::{
    Builder, Planner, Scratch, fft_error, ring_error, single_cell, weight_error,
};
use crate::approximation::{Window, layout};
use crate::arithmetic::{ComplexOctet, OCTET};
use crate::evaluation::precise_cells::RoundedCell;
use crate::proof::cover::covers;

#[test]
fn the_fft_is_within_its_bound_in_every_lane() {
    let lengths = (0..=13).flat_map(|twos| [1 << twos, 3 << twos, 9 << twos]);
    for len in lengths {
        // A single spike has the least 1-norm for its errors, and the last ones meet the worst twiddles.
        let spike = Complex64::new(0.7, 0.9);
        let place = |lane: usize| len - 1 - lane * lane % len;
        let mut exact = Vec::new();
        for k in (0..len).step_by(len / 24 * 2 + 1) {
            let turn = |lane: usize| True::turn(place(lane) * k % len, len);
            exact.extend((0..OCTET).map(|lane| (k, lane, True::new(spike).times(&turn(lane)))));
        }
        on_each_backend(|context| {
            let mut signal = vec![ComplexOctet::default(); len];
            for lane in 0..OCTET {
                let [re, im] = &mut signal[place(lane)];
                (re.0[lane], im.0[lane]) = (spike.re, spike.im);
            }
            let fft = Planner::new(context.backend).plan(len);
            fft.run(&mut signal);
            for (k, lane, exact) in &exact {
                let [re, im] = signal[fft.positions[*k]].map(|part| part.0[*lane]);
                let error = exact.distance(&True::new(Complex64::new(re, im)));
                assert!(error <= fft_error(len) * spike.norm(), "length {len}");
            }
        });
    }
}

#[test]
fn a_windows_terms_and_norms_are_within_their_bounds() {
    // Squares underflow from 2^-540 down, and terms are dropped from 2^-600.
    let falling: Vec<_> = noise(100, true)
        .iter()
        .zip(0..)
        .map(|(c, j)| c * pow2(-7 * j))
        .collect();
    on_each_backend(|context| {
        for f in [sevenths(100), Polynomial::from_complex(&falling).unwrap()] {
            let ring = ring(8, 2, 1e-4, (0, 99));
            let window = Window::of_ring(context, &f, &ring, Vec::new()).unwrap();
            for (j, (&term, block)) in window.terms.iter().zip(&window.blocks).enumerate() {
                let power = Float::with_val(BITS, ring.center).pow(j as i32 - ring.pivot as i32);
                let exact = coefficient(&f, j).scaled(&(power >> window.scale as i32));
                let allowed = exact.abs() * Window::term_error() + Window::DROPPED;
                assert!(
                    exact.distance(&True::new(term)) <= allowed
                        && exact.abs() <= block.norm.to_float()
                );
            }
        }
    });
}

#[test]
fn binomial_weights_are_within_their_bound() {
    // One term, in the disk that is not turned: nothing else rounds.
    let f = Polynomial::from_complex(&noise(100, true)).unwrap();
    let ring = ring(8, 20, 1e-2, (99, 99));
    on_each_backend(|context| {
        let window = Window::of_ring(context, &f, &ring, Vec::new()).unwrap();
        let mut exact = True::new(window.terms[0]);
        let h = Float::with_val(BITS, ring.radius) / ring.center;
        for (found, m) in single_cell(context, &ring, &window, 0)
            .0
            .into_iter()
            .zip(0..)
        {
            assert!(exact.distance(&True::new(found)) <= exact.abs() * weight_error(m as usize));
            exact = exact.scaled(&(h.clone() * (59 - m) / (m + 1)));
        }
    });
}

#[test]
fn sums_and_transforms_are_within_their_rounding() {
    // After the first of each class, every term is too small to change its sum.
    let absorbed: Vec<_> = (0..20_000)
        .map(|j| Complex64::from(if j < 8 { 1.0 } else { 0.99 * U }))
        .collect();
    // A single term has the least size for what the transforms lose.
    let mut spike = vec![Complex64::ZERO; 998];
    spike[997] = Complex64::new(0.7, 0.9);
    let many = Vec::from_iter((1..6144).step_by(331));
    on_each_backend(|context| {
        for (coefficients, count, cells) in [
            (&absorbed, 8, &[0, 3][..]),
            (&noise(99, true), 128, &[0, 3]),
            (&noise(99, false), 6144, &[0, 3]),
            (&spike, 6144, &many),
        ] {
            let f = Polynomial::from_complex(coefficients).unwrap();
            let ring = Ring::forged(RingShape {
                center: 1.0,
                pivot: 0,
                ..*ring(count, 2, 1e-9, (0, f.degree()))
            });
            let window = Window::of_ring(context, &f, &ring, Vec::new()).unwrap();
            let size: f64 = window.terms.iter().map(|c| c.norm()).sum();
            for &cell in cells {
                let exact =
                    True::turn(cell, count).horner(window.terms.iter().map(|&c| True::new(c)));
                for (g, rounding) in local_polynomials(context, &f, &ring, &window, cell) {
                    assert!(exact.distance(&True::new(g[0])) <= rounding * size);
                }
            }
        }
    });
}

/// One disk from the transforms and by direct summation, each with its rounding.
fn local_polynomials(
    context: &Context,
    f: &Polynomial,
    ring: &Ring,
    window: &Window,
    cell: usize,
) -> [(Vec<Complex64>, f64); 2] {
    let planner = Planner::new(context.backend);
    let mut table = Vec::new();
    let mut transformed = vec![Complex64::ZERO; ring.order];
    let (tile, place, is_mirrored) = Builder::locate(ring, f.is_real(), cell);
    Builder::new(
        context,
        &planner,
        ring,
        (&window.terms, 1),
        f.is_real(),
        &mut table,
    )
    .unwrap()
    .finish(
        tile,
        &mut Scratch::default(),
        [place].into_iter(),
        &mut transformed,
    );
    if is_mirrored {
        transformed.iter_mut().for_each(|c| *c = c.conj());
    }
    [
        (transformed, Builder::rounding(ring, f.is_real())),
        single_cell(context, ring, window, cell),
    ]
}

/// The 1-norm of the orders that matter in `f / (z^pivot 2^scale) - g` on a disk.
fn series_error(
    coefficients: &[Complex64],
    ring: &Ring,
    cell: usize,
    scale: i64,
    g: Vec<True>,
) -> Float {
    let h = Float::with_val(BITS, ring.radius) / ring.center;
    let center = Float::with_val(BITS, ring.center);
    let mut series = vec![True::new(0.0); 56 + ring.order];
    let step = True::turn(cell, ring.count);
    let mut turn = True::turn(ring.count - cell * ring.pivot % ring.count, ring.count);
    for (&c, e) in coefficients.iter().zip(-(ring.pivot as i32)..) {
        let mut term = True::new(c)
            .times(&turn)
            .scaled(&(center.clone().pow(e) >> scale as i32));
        for (sum, m) in series.iter_mut().zip(0..) {
            (*sum, term) = (
                sum.plus(&term),
                term.scaled(&(h.clone() * (e - m) / (m + 1))),
            );
        }
        turn = turn.times(&step);
    }
    let g = g.into_iter().chain(std::iter::repeat(True::new(0.0)));
    series
        .iter()
        .zip(g)
        .fold(Float::new(64), |norm, (exact, found)| {
            norm + exact.distance(&found)
        })
}

#[test]
fn rings_are_within_their_bounds_whichever_error_leads() {
    // Rounding leads, in a short transform and in a long one; then the higher orders; then the terms left out.
    let rings = [
        ring(24, 20, 1e-4, (0, 99)),
        ring(6144, 20, 1e-4, (0, 99)),
        ring(32, 4, 1e-2, (0, 99)),
        ring(32, 20, 1e-4, (9, 99)),
        ring(32, 20, 1e-4, (0, 90)),
    ];
    on_each_backend(|context| {
        for (ring, real) in rings.iter().zip([true, false].into_iter().cycle()) {
            let coefficients = noise(100, !real);
            let f = Polynomial::from_complex(&coefficients).unwrap();
            let window = Window::of_ring(context, &f, ring, Vec::new()).unwrap();
            let precise = precise_ring(context, &f, ring, 40.0 + ring.count.min(100) as f64, None);
            for cell in [0, 5] {
                for (g, rounding) in local_polynomials(context, &f, ring, &window, cell) {
                    let error = series_error(
                        &coefficients,
                        ring,
                        cell,
                        window.scale,
                        g.into_iter().map(True::new).collect(),
                    );
                    assert!(error <= ring_error(&f, ring, &window, rounding).to_float());
                }
                let g = precise.coefficients(cell).iter().map(True::of).collect();
                assert!(
                    series_error(&coefficients, ring, cell, precise.scale(), g)
                        <= precise.error().to_float()
                );
            }
        }
    });
}

#[test]
fn precise_rings_and_their_rounded_cells_are_within_their_bounds() {
    // Rounding leads, in double-double and in limbs of many lengths, with many wraps and with few
    // cells. Then the ring's error leads in a rounded cell, and then its orders past the last.
    let cases = [
        (ring(16, 24, 1e-4, (0, 99)), 50.0),
        (ring(4, 100, 1e-3, (0, 99)), 600.0),
        (ring(1024, 50, 1e-3, (0, 99)), 250.0),
        (ring(32, 4, 1e-2, (0, 99)), 50.0),
        (ring(8, 200, 0.37, (0, 99)), 150.0),
    ];
    on_each_backend(|context| {
        for ((ring, bits), real) in cases.iter().flat_map(|case| [(case, true), (case, false)]) {
            let coefficients = noise(100, !real);
            let built = precise_ring(
                context,
                &Polynomial::from_complex(&coefficients).unwrap(),
                ring,
                *bits,
                Some(&[3]),
            );
            let g = built.coefficients(3).iter().map(True::of).collect();
            assert!(
                series_error(&coefficients, ring, 3, built.scale(), g) <= built.error().to_float()
            );
            let cell = RoundedCell::new(context, &built, 3);
            let g = cell
                .local()
                .coefficients
                .iter()
                .map(|&c| True::new(c))
                .collect();
            assert!(series_error(&coefficients, ring, 3, cell.scale(), g) <= cell.local().error);
        }
    });
}

#[test]
fn tuned_rings_leave_no_gap_and_keep_each_cell_inside_its_disk() {
    let scaled = (0..400)
        .map(|j| 0.97f64.powi(j * j / 8) + 1e-300)
        .collect::<Vec<_>>();
    for f in [
        Polynomial::from_complex(&noise(50_000, true)),
        Polynomial::from_real(&scaled),
        Polynomial::from_real(&[1e-200, 1.0, 1e-99]),
    ] {
        let f = f.unwrap();
        let annuli = layout::root_annuli(f.polygon());
        let mut rings = layout::tuned(
            f.polygon(),
            &annuli,
            layout::Tuning {
                order: 26,
                bits: 38.0,
                growth: 6.0,
                swing: f64::INFINITY,
                binary: false,
            },
        );
        let covers_every_root =
            |f: &Polynomial, rings: &[Ring]| covers(rings, &layout::root_annuli(f.polygon()));
        assert!(covers_every_root(&f, &rings));
        for ring in &rings {
            for x in [ring.annulus.0, ring.annulus.1] {
                let corner = True::turn(1, 2 * ring.count)
                    .scaled(&(Float::with_val(99, x) - ring.exponent).exp2());
                assert!(corner.distance(&True::new(ring.center)) <= 0.951 * ring.radius);
            }
        }
        // A ring left out, and a ring with too few disks.
        assert!(!covers_every_root(&f, &[&rings[..2], &rings[3..]].concat()));
        rings[2] = Ring::forged(RingShape {
            count: rings[2].count / 2,
            ..*rings[2]
        });
        assert!(!covers_every_root(&f, &rings));
    }
}

#[test]
fn every_root_is_in_an_annulus_of_the_polygon() {
    // `x^n - x^(n-1) - ... - 1` has a root just under 2, and its only edge is at 1.
    let f = Polynomial::from_real(
        &(0..=60)
            .map(|j| if j < 60 { -1.0 } else { 1.0 })
            .collect::<Vec<_>>(),
    )
    .unwrap();
    assert!(
        layout::root_annuli(f.polygon())
            .iter()
            .any(|&(inner, outer)| (inner..outer).contains(&0.999))
    );
}
