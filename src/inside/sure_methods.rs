//! The methods that provably end, with every heuristic switched off.

use super::*;
use crate::ComplexNumber;
use crate::evaluation::PreciseEvaluator;
use crate::proof::count::Ledger;
use crate::proof::rouche::Isolated;
use crate::runtime::Context;
use crate::search::refine::refine;
use crate::search::subdivision;
use rand::prelude::*;
use rug::ops::Pow;

fn by_subdivision(f: &Polynomial) -> Vec<crate::Disk> {
    let (roots, methods) = solve_by(Route::without_heuristics(), f, Options::with_bits(60));
    assert!(methods.iter().all(|method| {
        [Method::Substitution, Method::Factors, Method::Subdivision].contains(method)
    }));
    assert_eq!(methods.last(), Some(&Method::Subdivision));
    roots.disks().to_vec()
}

#[test]
fn the_subdivision_alone_solves_small_polynomials() {
    let mut rng = StdRng::seed_from_u64(1);
    for case in 0..30 {
        let mut known: Vec<[Rational; 2]> = Vec::new();
        for _ in 0..=case % 6 {
            // A new root is at any scale, alone or beside an earlier one. It may be the same again.
            let scale: Rational =
                Rational::from(10).pow(*[0i32, 0, -3, -30, -200, 40].choose(&mut rng).unwrap());
            let base = known
                .choose(&mut rng)
                .filter(|_| rng.random())
                .cloned()
                .unwrap_or_default();
            let [re, im] = base.map(|part| part + scale.clone() * rng.random_range(-3..=3) / 3);
            known.push([re, if case % 2 == 0 { Rational::new() } else { im }]);
        }
        known.push([Rational::from((1, 7)), Rational::new()]);
        assert_holds(&by_subdivision(&expanded(&product_of(&known))), &known);
    }
}

#[test]
fn the_subdivision_alone_solves_a_nest_and_each_form() {
    let nest = &nest()[..8];
    assert_holds(&by_subdivision(&expanded(&product_of(nest))), nest);
    let real = |numbers: &[(i32, i32)]| {
        Vec::from_iter(
            numbers
                .iter()
                .map(|&x| [Rational::from(x), Rational::new()]),
        )
    };
    let limits = &Limits::default();
    // `T_3 + 2 T_1 = x (4 x^2 - 1)`, and `1 - 6 / x + 2 / (x - 1)` has the numerator `(x - 2)(x - 3)`.
    let series =
        Polynomial::from_chebyshev(&[0, 2, 0, 1].map(ComplexNumber::from), limits).unwrap();
    assert_holds(&by_subdivision(&series), &real(&[(-1, 2), (0, 1), (1, 2)]));
    let equation =
        Polynomial::from_secular(&[(6.into(), 0.into()), ((-2).into(), 1.into())], limits).unwrap();
    assert_holds(&by_subdivision(&equation), &real(&[(2, 1), (3, 1)]));
    assert_holds(
        &by_subdivision(&toy_form::product(nest[..5].to_vec())),
        &nest[..5],
    );
}

#[test]
fn the_subdivision_divides_out_the_roots_that_are_known() {
    let mut known = Vec::from_iter((2..30).map(|k| [Rational::from(k), Rational::from(k % 3)]));
    known.extend_from_slice(&nest()[..3]);
    let f = expanded(&product_of(&known));
    Context::run(&following(&Arc::default(), Options::default()), |context| {
        let mut ledger = Ledger::new(&f);
        for k in 2..30 {
            ledger.admit(&Isolated::forged(
                f.identity(),
                crate::Complex64::new(k.into(), f64::from(k % 3) + 1e-9),
                (1e-8, 0.5),
            ));
        }
        assert_eq!(ledger.tally(), 3);
        subdivision::isolate(context, &mut PreciseEvaluator::new(&f), &mut ledger).unwrap();
        assert_holds(ledger.disks(), &known);
    });
}

#[test]
fn refinement_ends_where_newtons_method_leaves_the_disk() {
    // From the centre, the 60 roots on the far side cancel the pull of the root at 1, and the step is huge.
    let f = expanded("(x - 1)((x - 1.61)^60 - 1e-100)");
    Context::run(&following(&Arc::default(), Options::default()), |context| {
        let mut ledger = Ledger::new(&f);
        ledger.admit(&Isolated::forged(f.identity(), 1.01.into(), (0.03, 0.5)));
        refine(
            context,
            &mut PreciseEvaluator::new(&f),
            ledger.shrinkable().map(|disk| (100, disk)),
        )
        .unwrap();
        let disk = &ledger.disks()[0];
        assert!(disk.meets(100) && (disk.center().re - 1u32).abs() <= disk.radius());
    });
}
