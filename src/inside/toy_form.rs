//! The least that a form must supply. docs/architecture.md points here as the example of how to add one.

use super::*;
use crate::arithmetic::{Ball, Wide};
use crate::evaluation::{Enclosure, Request, pointwise};
use crate::polynomial::form::{Facts, PolynomialForm, PreciseValues};
use crate::runtime::Context;
use crate::{ComplexNumber, Form, Region, Result};

/// The product of `x - r` over some distinct numbers that are not zero.
#[derive(Debug)]
struct Product(Vec<ComplexNumber>);

pub fn product(roots: Vec<[Rational; 2]>) -> Polynomial {
    let number = |[re, im]: [Rational; 2]| ComplexNumber {
        re: re.into(),
        im: im.into(),
    };
    Polynomial::of_form(Arc::new(Product(roots.into_iter().map(number).collect())))
}

impl PolynomialForm for Product {
    fn facts(&self) -> Facts {
        // A real form would have a name of its own in `Form`.
        Facts {
            is_real: self.0.iter().all(|root| root.im.is_zero()),
            ..Facts::new(Form::Formula, self.0.len(), Wide::ONE)
        }
    }

    fn evaluator(self: Arc<Self>) -> Box<dyn PreciseValues> {
        Box::new(Evaluator(self))
    }
}

struct Evaluator(Arc<Product>);

impl PreciseValues for Evaluator {
    fn enclose(&mut self, context: &Context, requests: &[Request]) -> Result<Vec<Enclosure>> {
        let roots = &self.0.0;
        pointwise(
            context,
            &Vec::from_iter(requests),
            1e3 * roots.len() as f64,
            |request| {
                let precision = request.bits as u32 + 16;
                let mut value = Ball::real(1.0);
                let mut derivative = Ball::real(0.0);
                for root in roots {
                    let factor = Ball::exact(request.point.clone())
                        .difference(&root.ball(precision), precision);
                    derivative = derivative
                        .product(&factor, precision)
                        .sum(&value, precision);
                    value = value.product(&factor, precision);
                }
                Ok((value, request.derivative_bits.map(|_| derivative)))
            },
        )
    }
}

#[test]
fn a_new_form_gets_clusters_regions_and_refinement() {
    let mut known = nest();
    known.extend([
        [Rational::from(-5), Rational::new()],
        [Rational::from((1, 1_000_000)), Rational::new()],
    ]);
    let f = product(known.clone());
    let (roots, methods) = solve_by(Route::default(), &f, Options::default());
    assert_eq!(methods, [Method::FastAberth, Method::Secular]);
    assert_holds(roots.disks(), &known);
    let refined = roots.refine(&Options::with_bits(500)).unwrap();
    assert!(refined.disks().iter().all(|disk| disk.meets(500)));
    assert_holds(refined.disks(), &known);
    let region = Region::disk(&0.into(), &1.into()).unwrap();
    known.retain(|[re, _]| re.clone().abs() < 1);
    assert_holds(
        solve_by(
            Route::default(),
            &f,
            Options {
                region,
                ..Options::default()
            },
        )
        .0
        .disks(),
        &known,
    );
}
