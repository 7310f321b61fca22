//! Counts of the roots in a cell and in an annulus, and the seams between shares.

use super::*;
use crate::evaluation::cell_values::Batch;
use crate::proof::cover::Cover;
use crate::proof::dominance::Dominance;
use crate::proof::exclusion::{CELL_REACH, LocalRoot};
use crate::proof::graeffe::{self, CellCount};
use crate::proof::rouche::InCell;
use crate::{Region, Share};

fn with_roots(roots: &[Complex64]) -> Vec<Complex64> {
    roots.iter().fold(vec![Complex64::ONE], |g, root| {
        let at = |m: usize| g.get(m).copied().unwrap_or_default();
        Vec::from_iter((0..=g.len()).map(|m| at(m.wrapping_sub(1)) - root * at(m)))
    })
}

fn count(context: &Context, coefficients: &[Complex64], error: f64, radius: f64) -> Option<usize> {
    let ring = &ring(64, coefficients.len(), 0.01, (0, 99));
    let local = Evidence::forged(
        crate::polynomial::Identity::fresh(),
        LocalPolynomial {
            ring,
            cell: 1,
            coefficients,
            error,
        },
    );
    graeffe::count(context.backend, &[local], radius)[0]
        .as_ref()
        .map(CellCount::roots)
}

#[test]
fn a_count_is_right_and_is_mostly_found() {
    on_each_backend(|context| {
        let mut rng = StdRng::seed_from_u64(1);
        let mut found = 0;
        for _ in 0..2000 {
            let mut root = || {
                Complex64::from_polar(
                    rng.random_range(0.0..9.0f64).sqrt(),
                    rng.random_range(0.0..7.0),
                )
            };
            let roots = [(); 12].map(|()| root());
            let counted = count(context, &with_roots(&roots), 1e-9, CELL_REACH);
            assert!(counted.is_none_or(
                |count| count == roots.iter().filter(|t| t.norm() < CELL_REACH).count()
            ));
            found += usize::from(counted.is_some());
        }
        assert!(found > 1700, "{found}");
    });
}

#[test]
fn a_count_pays_for_the_error_and_for_all_that_it_leaves_out() {
    on_each_backend(|context| {
        // Within the error, the root may be on either side of the circle.
        let line = with_roots(&[0.9.into()]);
        assert_eq!(
            [1e-9, 0.06].map(|error| count(context, &line, error, CELL_REACH)),
            [Some(1), None]
        );
        // All these roots are inside, and only a high order shows it.
        for order in [12, 22] {
            let g = Vec::from_iter(
                (0..=order)
                    .map(|m| Complex64::from(if m == 0 { 0.1 } else { f64::from(m == order) })),
            );
            assert_eq!(count(context, &g, 0.0, CELL_REACH), None);
        }
        // The coefficients are exact, and rounding scatters the one root to both sides of the circle.
        for (sixtyfourths, power) in (58..=70).flat_map(|k| (5..=8).map(move |power| (k, power))) {
            let g = with_roots(&vec![(f64::from(sixtyfourths) / 64.0).into(); power]);
            let inside = if sixtyfourths <= 64 { power } else { 0 };
            assert!(
                count(context, &g, 0.0, 1.0).is_none_or(|count| count == inside),
                "{sixtyfourths} {power}"
            );
        }
    });
}

#[test]
fn graeffes_step_pays_for_its_rounding() {
    let coefficients = &noise(10, true);
    let ring = &ring(64, 10, 0.01, (0, 99));
    let local = LocalPolynomial {
        ring,
        cell: 1,
        coefficients,
        error: 0.0,
    };
    let (terms, error) = graeffe::after_one_step(Evidence::forged(
        crate::polynomial::Identity::fresh(),
        local,
    ));
    let unit = True::new(
        (terms[0].norm() / coefficients[0].norm_sqr())
            .log2()
            .round()
            .exp2(),
    );
    let at = |i: usize| True::new(coefficients.get(i).copied().unwrap_or_default());
    let lost = terms.iter().enumerate().map(|(m, &term)| {
        let product = |i: usize| {
            at(i)
                .times(&at(2 * m - i))
                .times(&True::new(if i.is_multiple_of(2) { 1.0 } else { -1.0 }))
        };
        let exact = (0..=2 * m)
            .map(product)
            .fold(True::new(0.0), |sum, product| sum.plus(&product));
        exact.times(&unit).distance(&True::new(term)).to_f64()
    });
    assert!((1e-20..=error).contains(&lost.sum::<f64>()));
}

#[test]
fn a_counted_cell_takes_only_different_roots_inside_its_circle() {
    let f = Polynomial::from_real(&[1.0; 100]).unwrap();
    let ring = &ring(64, 4, 0.01, (0, 99));
    let coefficients = &with_roots(&[-0.5, 0.3, 0.99].map(Complex64::from));
    let local = Evidence::forged(
        f.identity(),
        LocalPolynomial {
            ring,
            cell: 1,
            coefficients,
            error: 1e-14,
        },
    );
    let root = |t: f64| {
        let (simd, locals, mut storage) = (pulp::Scalar256b, [local], Vec::new());
        let at = Batch::new(simd, &locals, &mut storage)
            .enclose(0, ComplexVector::splat(simd, t.into()))
            .lane(0);
        LocalRoot::new(&InCell::new(&at).unwrap()).unwrap()
    };
    let count = graeffe::count(Backend::Portable, &[local], CELL_REACH)[0].unwrap();
    let clears = |roots: &[f64]| {
        Cover::new(&f, &Region::ALL)
            .cleared_cells(ring)
            .add_counted(&count, roots.iter().map(|&t| root(t)))
    };
    assert!(clears(&[-0.5, 0.99, 0.3, 0.3]));
    assert!(!clears(&[0.3]) && !clears(&[0.3, 0.3 + 1e-15]) && !clears(&[0.3, 0.99]));
}

#[test]
fn a_dominant_term_clears_an_annulus_only_if_it_outweighs_all_others_at_both_edges() {
    let clears = |coefficients: &[f64], annulus| {
        Dominance::new(&Polynomial::from_real(coefficients).unwrap()).clears(annulus)
    };
    // Its root is just below 1, by a term that is outside the window.
    let tipped = [1.0, pow2(-13) - 1.0, -1.4 * pow2(-13)];
    assert!(clears(&tipped, (-1.0, -0.01)) && !clears(&tipped, (-1.0, 0.0)));
    // The middle term is the largest throughout, and the root is near 1.38.
    let middle = [1.0, -1.0, 0.2];
    assert!(clears(&middle, (0.6, 1.5)) && !clears(&middle, (0.1, 1.5)));
    let sparse = Vec::from_iter((0..=900).map(|j| f64::from(j % 450 == 0)));
    assert!(clears(&sparse, (-1.0, -0.002)) && !clears(&sparse, (-1.0, -0.001)));
}

#[test]
fn a_root_on_a_seam_is_in_exactly_one_share() {
    for (count, is_real) in [(2, false), (2, true), (3, false), (5, true)] {
        let shares = || (0..count).map(|index| Share::new(index, count).unwrap());
        let like = Polynomial::from_complex(&noise(2, !is_real)).unwrap();
        // The origin, and a root on each side of it on every seam.
        let mut factors = vec!["x^2".to_owned()];
        for constraint in
            shares().flat_map(|share| share.of(&Region::ALL, &like).constraints().to_vec())
        {
            let [_, b, c, _] = &constraint.exact;
            let norm = b.clone().square() + c.clone().square();
            factors.push(if is_real {
                format!("(x^2 + ({}) x + {norm})", c.clone() * 2)
            } else {
                format!("(x - ({c}) + ({b}) i)")
            });
        }
        let f = crate::formats::parse_expression(
            &factors.concat(),
            Default::default(),
            &Default::default(),
        )
        .unwrap();
        let solve = |share| {
            crate::solve(
                &f,
                &Options {
                    share,
                    ..Options::default()
                },
            )
            .unwrap()
        };
        let parts = Vec::from_iter(shares().map(solve));
        for disk in solve(Share::ALL).disks() {
            let owners = parts
                .iter()
                .flat_map(crate::Roots::disks)
                .filter(|other| other.has_root_of(disk));
            assert_eq!(owners.count(), 1);
        }
        assert!(parts.iter().all(|part| part.count_on_border() == 0));
        assert!(
            parts[0]
                .disks()
                .iter()
                .any(|disk| disk.center() == BigComplex::from(Complex64::ZERO))
        );
    }
}
