//! Stops, and limits on input.

use crate::families::*;
use crate::judge::*;
use crate::patience::solve;
use hcroots::formats::{Dialect, ReadOptions, parse_expression, read_polynomial};
use hcroots::{BatchOutput, Complex64, ErrorKind, Limits, Options, Polynomial, solve_batch};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

fn stopped(f: &Polynomial, kind: ErrorKind, change: impl FnOnce(&mut Options)) -> hcroots::Roots {
    let mut options = Options::with_bits(500);
    change(&mut options);
    let mut error = solve(f, &options).unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    let proved = error.take_proved().unwrap();
    assert!(!proved.is_complete());
    proved
}

#[test]
fn a_stopped_solve_returns_what_it_proved() {
    let known = wilkinson_roots(30);
    let f = with_roots(&known);
    let isolated = stopped(&f, ErrorKind::PrecisionLimit, |options| {
        options.precision_limit = 400
    });
    assert_eq!(isolated.count(), 30);
    assert_holds_known(&claims(&isolated), &known);
    let in_doubles = stopped(&f, ErrorKind::PrecisionLimit, |options| {
        options.precision_limit = 53
    });
    assert!((1..30).contains(&in_doubles.count()));
    assert_holds_known(&claims(&in_doubles), &known);
    assert_holds_known(
        &claims(&stopped(&f, ErrorKind::TimeLimit, |options| {
            options.time_limit = Some(Duration::ZERO)
        })),
        &known,
    );
    stopped(
        &gaussian(100_000, false, 1),
        ErrorKind::MemoryLimit,
        |options| options.memory_limit = Some(1 << 20),
    );
}

#[test]
fn the_callback_cancels_at_any_moment() {
    let f = gaussian(20_000, false, 2);
    for allowed in [0, 1, 2, 4, 8] {
        let calls = AtomicUsize::new(0);
        let caller = std::thread::current().id();
        let proved = stopped(&f, ErrorKind::Cancelled, |options| {
            options.progress = Some(Arc::new(move |progress| {
                assert!(
                    (0.0..=1.0).contains(&progress.fraction)
                        && std::thread::current().id() == caller
                );
                calls.fetch_add(1, Relaxed) < allowed
            }));
        });
        assert_holds_roots(&f, claims(&proved).iter().step_by(10_000));
    }
}

#[test]
fn short_inputs_that_mean_too_much_are_refused() {
    let nested = format!("{}x{}", "(".repeat(100_000), ")".repeat(100_000));
    for (text, limit) in [
        ("x - 1e999999999999", "exponent"),
        ("(x+1)^999999999", "degree"),
        ("((x+1)^300)^333 - ((x+1)^333)^300", "expansion"),
        ("9^9^9^9", "expansion"),
        ("x + (0/3)^2222222222222", "expansion"),
        (&nested, "nesting"),
    ] {
        let error = parse_expression(text, Dialect::Standard, &Limits::default()).unwrap_err();
        assert!(
            error.kind() == ErrorKind::InputLimit && error.to_string().contains(limit),
            "{error}"
        );
    }
    let long = "7".repeat(10_000_001);
    let secular = format!(
        "Secular;\nReal;\nDegree=900;\n{}",
        "1e-9999999 1\n".repeat(900)
    );
    for text in [
        "Degree=2000000000;\nReal;\n1 2 3",
        "sri 0 99999999 1 99999999 1",
        "uri 0 134217727",
        &long,
        &secular,
    ] {
        assert_eq!(
            read_polynomial(text.as_bytes(), &ReadOptions::default())
                .unwrap_err()
                .kind(),
            ErrorKind::InputLimit
        );
    }
    assert_eq!(
        solve(
            &expression("x^2 - 2"),
            &Options::with_bits(Options::bits_for_digits(1_000_000_000))
        )
        .unwrap_err()
        .kind(),
        ErrorKind::PrecisionLimit
    );
}

#[test]
fn limits_can_be_raised() {
    let mut limits = Limits::default();
    let nested = format!(
        "{}x - 1e20000000{}",
        "(".repeat(100_000),
        ")".repeat(100_000)
    );
    (limits.nesting, limits.exponent) = (100_000, 20_000_000);
    assert_eq!(
        parse_expression(&nested, Dialect::Standard, &limits)
            .unwrap()
            .degree(),
        1
    );
}

/// The processor time of this thread, which other tests do not disturb.
#[cfg(unix)]
fn thread_time() -> Duration {
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: writes only `time`.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

#[cfg(unix)]
#[test]
fn exact_algebra_asks_the_callback_between_products() {
    use hcroots::rug::{Integer, ops::Pow};
    use std::sync::Mutex;
    // The coefficients have up to 10 million bits, and one gcd of them costs as much as 50 products.
    let f = expression("(x - 1e-1000000)^2 (x - 1e1000000)");
    let long = Integer::from(7).pow(3_500_000);
    let start = thread_time();
    std::hint::black_box(long.clone() * (long + 1));
    let product = thread_time() - start;
    let asked = Arc::new(Mutex::new(vec![thread_time()]));
    let mut options = Options::default();
    let log = asked.clone();
    options.threads = 1;
    options.progress = Some(Arc::new(move |_| {
        log.lock().unwrap().push(thread_time());
        true
    }));
    assert_eq!(solve(&f, &options).unwrap().disks().len(), 2);
    let longest = asked
        .lock()
        .unwrap()
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .max()
        .unwrap();
    assert!(longest < 10 * product, "{longest:?} beside {product:?}");
}

#[test]
fn a_cancel_reaches_work_that_is_inside_a_parallel_loop() {
    // One polynomial of a batch is a whole solve, which the first report precedes.
    let coefficients: Vec<f64> = (0..=1500)
        .map(|j| (f64::from(j) * 0.002 + 0.07).sin().powi(8))
        .collect();
    let mut options = Options::with_bits(3000);
    let calls = AtomicUsize::new(0);
    options.progress = Some(Arc::new(move |_| calls.fetch_add(1, Relaxed) < 2));
    let centers = &mut [Complex64::ZERO; 1500];
    let radii = &mut [0.0; 1500];
    let outcome = solve_batch(
        &coefficients,
        1501,
        &options,
        BatchOutput {
            centers,
            radii,
            degrees: &mut [0],
        },
    );
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Cancelled);
}

/// The value is near `2^(3.3e9)`, and its inverse as far below 1. Only Windows has no such exponents in MPFR.
#[test]
fn a_power_beyond_the_range_of_mpfr_is_right_or_refused() {
    let mut options = Options::default();
    options.error_scale = hcroots::ErrorScale::LargestTerm;
    let f = hcroots::Approximation::new(&expression("x^1000"), 100, &options).unwrap();
    for sign in [1, -1] {
        let part = |x: u32| hcroots::rug::Float::with_val(53, x) << (sign * 3_300_000);
        let point = hcroots::BigComplex {
            re: part(1),
            im: part(0),
        };
        // A second try shows that nothing of the first was kept.
        for _ in 0..2 {
            match f.evaluate_big(hcroots::Quantity::Value, std::slice::from_ref(&point)) {
                Ok(values) => {
                    let printed = hcroots::formats::DecimalBall::of_value(&values[0]).re;
                    assert!(
                        (printed.exponent() - i64::from(sign) * 993_398_985).abs() <= 1,
                        "{printed}"
                    );
                }
                Err(error) => assert!(
                    cfg!(windows) && error.kind() == ErrorKind::Overflow,
                    "{error}"
                ),
            }
        }
    }
}
