//! Divisors that a prime or a search suggests, and that are false.

use super::*;
use crate::arithmetic::lanewise::GROUP;
use crate::evaluation::FormInDoubles;
use crate::formats::{Dialect, parse_expression};
use crate::polynomial::modular::Field;
use crate::polynomial::{Curve, Factorization, SymmetricPart};
use crate::proof::batch_row::{self, Disks, Factors, Integers};
use crate::{Form, Limits, Region};
use rug::{Integer, Rational};

fn formula(text: &str) -> Polynomial {
    parse_expression(text, Dialect::Standard, &Limits::default()).unwrap()
}

/// A number that the first primes for this degree take for zero.
fn unlucky(degree: usize) -> Integer {
    Field::all(degree)
        .take(6)
        .map(|field| Integer::from(field.prime))
        .product()
}

/// A formula of degree about 512 that is this factor times another, and does not show it.
fn hiding(factor: &str, c: &str) -> String {
    let iterate = (0..9).fold("x".to_string(), |z, _| format!("({z})^2 + {c}"));
    format!("(({iterate})({factor}) - 3x({factor}))")
}

#[test]
fn roots_that_agree_modulo_the_first_primes_are_not_merged() {
    on_each_backend(|context| {
        let close = formula(&hiding(
            &format!("(x - 1)(x - 1 - {})", unlucky(514)),
            "0.3",
        ));
        assert!(
            close.form() == Form::Formula && Factorization::new(context, &close).unwrap().is_none()
        );
        // The sieve and the gcd of two factors have their own primes.
        let other = format!("x - 1 - {}", unlucky(513) * unlucky(1026));
        let product = formula(&(hiding("x - 1", "0.3") + &hiding(&other, "0.2")));
        let factors = Factorization::new(context, &product).unwrap().unwrap();
        assert!(factors.factors().iter().all(|(_, power)| *power == 1));
    });
}

#[test]
fn a_root_that_is_on_a_curve_modulo_the_first_primes_is_not_on_it() {
    let unit_circle = [1, 0, 0, -1].map(Integer::from);
    on_each_backend(|context| {
        let f = formula(&format!("(x - 1 - {})(x - 2)(x - 3)", unlucky(3)))
            .expanded()
            .unwrap();
        let curve = Curve(&unit_circle);
        assert!(matches!(
            curve.real_part(context, &f).unwrap(),
            SymmetricPart::Nothing
        ));
        assert!(matches!(
            curve.symmetric_part(context, &f, true).unwrap(),
            Some(SymmetricPart::Nothing)
        ));
    });
}

#[test]
fn a_quotient_has_no_model_at_a_root_of_its_divisor() {
    on_each_backend(|context| {
        let product = formula(&(hiding("x - 1", "0.3") + "(x - 1)"));
        let factors = Factorization::new(context, &product).unwrap().unwrap();
        let (quotient, _) = factors
            .factors()
            .iter()
            .find(|(f, _)| f.degree() == 512)
            .unwrap();
        let form = FormInDoubles::new(context, quotient).unwrap().unwrap();
        let models = |z: f64| form.models(context.backend, &[z.into(); GROUP], 1e-9);
        assert!(models(1.0)[0].bend.is_infinite() && models(0.5)[0].bend.is_finite());
    });
}

/// The roots of a row from linear factors `x - root`, each with a wide disk that is off its root.
fn row_roots(row: &[f64], region: &Region, proposed: &[(i64, usize)]) -> Option<Disks> {
    let factor =
        |&(root, power): &(i64, usize)| (Integers::from_iter([(-root).into(), 1.into()]), power);
    batch_row::roots(
        &Vec::from_iter(row.iter().map(Complex64::from)),
        region,
        |_| Some(Factors::from_iter(proposed.iter().map(factor))),
        |f| (f.len() == 2).then(|| Disks::from_iter([(0.04 - f[0] / f[1], 0.05)])),
    )
}

#[test]
fn the_factors_of_a_row_must_multiply_to_it() {
    let row = [-3.0, 7.0, -5.0, 1.0];
    assert_eq!(
        row_roots(&row, &Region::ALL, &[(1, 2), (3, 1)])
            .unwrap()
            .len(),
        3
    );
    assert!(row_roots(&row, &Region::ALL, &[(1, 1), (3, 2)]).is_none());
}

#[test]
fn a_root_of_a_row_is_placed_by_the_sign_at_the_end() {
    for (thousandths, count) in [(999, 0), (1000, 2), (1001, 2)] {
        let interval =
            Region::rectangle(&0.into(), &Rational::from((thousandths, 1000)).into()).unwrap();
        assert_eq!(
            row_roots(&[1.0, -2.0, 1.0], &interval, &[(1, 2)])
                .unwrap()
                .len(),
            count
        );
    }
}
