//! Tests that look inside a solve: at the methods that it uses, and with forms or restrictions that a caller cannot give.

mod routes;
mod sure_methods;
mod toy_form;

use crate::audit::patience;
use crate::formats::{Dialect, parse_expression};
use crate::runtime::{Method, Route};
use crate::{Limits, Options, Polynomial, Roots};
use rug::Rational;
use std::sync::Arc;

fn formula(text: &str) -> Polynomial {
    parse_expression(text, Dialect::Standard, &Limits::default()).unwrap()
}

fn expanded(text: &str) -> Polynomial {
    formula(text).expanded().unwrap()
}

fn following(route: &Arc<Route>, options: Options) -> Options {
    Options {
        route: Some(route.clone()),
        time_limit: Some(patience()),
        ..options
    }
}

fn solve_by(route: Route, f: &Polynomial, options: Options) -> (Roots, Vec<Method>) {
    let route = Arc::new(route);
    let roots = crate::solve(f, &following(&route, options)).unwrap();
    (roots, route.methods())
}

/// Each exact root must be in one disk, and each disk must have its count of them.
fn assert_holds(disks: &[crate::Disk], known: &[[Rational; 2]]) {
    assert_eq!(
        disks.iter().map(crate::Disk::count).sum::<usize>(),
        known.len()
    );
    for disk in disks {
        let exact = |x: rug::Float| x.to_rational().unwrap();
        let is_inside = |[re, im]: &&[Rational; 2]| {
            (exact(disk.center().re) - re).square() + (exact(disk.center().im) - im).square()
                <= exact(disk.radius()).square()
        };
        assert_eq!(known.iter().filter(is_inside).count(), disk.count());
    }
}

/// The real roots `1 + m 10^-e` of a nest with many levels, some of which branch.
fn nest() -> Vec<[Rational; 2]> {
    let offsets = [
        (-3, 41),
        (2, 40),
        (-1, 21),
        (-5, 20),
        (2, 11),
        (4, 11),
        (7, 11),
        (1, 8),
        (-2, 8),
        (4, 8),
        (2, 7),
        (-3, 7),
        (7, 7),
        (7, 5),
        (3, 3),
        (-7, 2),
    ];
    let root = |(m, e): (i32, u32)| {
        [
            Rational::from((m, rug::Integer::from(rug::Integer::u_pow_u(10, e)))) + 1,
            Rational::new(),
        ]
    };
    offsets.map(root).into()
}

fn product_of(roots: &[[Rational; 2]]) -> String {
    roots
        .iter()
        .map(|[re, im]| format!("(x - ({re}) - ({im}) i)"))
        .collect()
}
