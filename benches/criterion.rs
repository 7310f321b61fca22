//! `cargo bench --bench criterion`: tracks hcroots against its own earlier runs.

#[path = "../tests/suite/families.rs"]
#[allow(dead_code)]
mod families;
#[path = "../tests/suite/judge.rs"]
#[allow(dead_code)]
mod judge;

use criterion::{Criterion, criterion_group, criterion_main};
use families::{gaussian, weyl, wilkinson_roots};
use hcroots::{Complex64, Options};

fn solving(criterion: &mut Criterion) {
    let mut cases: Vec<_> = [5, 20, 100, 1000, 25_000]
        .map(|d| (format!("gaussian/{d}"), gaussian(d, false, 1), 40))
        .into();
    cases.push(("gaussian/5000/53 bits".into(), gaussian(5000, false, 1), 53));
    cases.push((
        "gaussian/1000/333 bits".into(),
        gaussian(1000, false, 1),
        333,
    ));
    cases.push(("weyl/25000".into(), weyl(25_000, 1), 40));
    cases.push((
        "wilkinson/160".into(),
        judge::with_roots(&wilkinson_roots(160)),
        40,
    ));
    for (name, f, bits) in cases {
        let options = Options::with_bits(bits);
        criterion.bench_function(&format!("solve/{name}"), |bencher| {
            bencher.iter(|| hcroots::solve(&f, &options).unwrap())
        });
    }
}

fn evaluating(criterion: &mut Criterion) {
    let f = gaussian(25_000, false, 1);
    let points: Vec<_> = (0..25_000).map(|k| Complex64::cis(k.into())).collect();
    for bits in [30, 53] {
        let run = || hcroots::evaluate(&f, &points, bits, &Options::default()).unwrap();
        criterion.bench_function(&format!("evaluate/25000/{bits} bits"), |bencher| {
            bencher.iter(run)
        });
    }
}

criterion_group! { name = benches; config = Criterion::default().sample_size(10); targets = solving, evaluating }
criterion_main!(benches);
