//! The `hcroots` command, as a user runs it.

use crate::families::expression;
use crate::judge::*;
use hcroots::Reality;
use serde_json::{Value, json};
use std::io::Write;
use std::process::{Child, Stdio};

fn start(arguments: &[&str], input: &str) -> Child {
    let mut command = crate::patience::command(env!("CARGO_BIN_EXE_hcroots"));
    let mut child = command
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // The command may end without reading.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    child
}

/// The exit status, standard output and standard error.
fn finish(child: Child) -> (i32, String, String) {
    let output = child.wait_with_output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

fn run(arguments: &[&str], input: &str) -> (i32, String, String) {
    finish(start(arguments, input))
}

fn json(arguments: &[&str], input: &str) -> Value {
    let (status, output, messages) = run(&[arguments, &["--format", "json"]].concat(), input);
    assert_eq!(status, 0, "{messages}");
    serde_json::from_str(&output).unwrap()
}

fn csv_claims(output: &str) -> Vec<Claim> {
    let claim = |line: &str| {
        let [re, im, radius, count, real] = line.split(',').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let reality = [
            ("yes", Reality::Real),
            ("no", Reality::NotReal),
            ("unknown", Reality::Unknown),
        ]
        .into_iter()
        .find(|word| word.0 == real);
        Claim {
            center: Exact(decimal(re), decimal(im)),
            radius: decimal(radius),
            count: count.parse().unwrap(),
            reality: reality.unwrap().1,
        }
    };
    output
        .strip_prefix("re,im,radius,count,real\n")
        .unwrap()
        .lines()
        .map(claim)
        .collect()
}

#[test]
fn the_promise_holds_as_printed() {
    for text in [
        "-x^2+4",
        "(x-1)^2 (x-i) x",
        "(x-1)(x-1-1e-50)(x^2+1e-900)",
        "x^700 - x - 1",
    ] {
        let (status, output, _) = run(
            &["solve", "-p", text, "--digits", "30", "--format", "csv"],
            "",
        );
        assert_eq!(status, 0);
        assert_shape(&expression(text), &csv_claims(&output), 99);
        assert_holds_roots(&expression(text), csv_claims(&output).iter().take(30));
    }
}

#[test]
fn text_json_and_counts() {
    let (_, text, _) = run(&["solve"], "0 0 1 0 1");
    assert_eq!(
        text.lines()
            .map(|line| line.split("  +/-").next().unwrap())
            .collect::<Vec<_>>(),
        ["0 - 1i", "0", "0 + 1i"]
    );
    assert!(text.contains("0  +/- 0  multiplicity 2  real"));
    let answer = json(&["solve", "-", "--descending"], "1 0");
    assert_eq!(
        answer,
        json!({"degree": 1, "complete": true, "roots": [{"re": "0", "im": "0", "radius": "0", "count": 1, "real": "yes"}]})
    );
    assert_eq!(
        json(
            &[
                "solve",
                "-p",
                "(x^4-1)(2x-1)^3",
                "--count",
                "--disk",
                "0,0,1"
            ],
            ""
        ),
        json!({"inside": 3, "border": 4})
    );
    assert_eq!(
        json(
            &["solve", "-p", "x^4-1", "--real", "--half-plane", "-1,0,-1"],
            ""
        )["roots"][0]["border"],
        true
    );
}

#[test]
fn exit_statuses_and_messages() {
    let cases: [(&[&str], &str, i32, &str); 8] = [
        (&["solve"], "dri 0 1\n1 x", 1, "line 2"),
        (
            &["solve", "no-such-file"],
            "",
            1,
            "cannot read no-such-file",
        ),
        (&["solve", "--digits", "many"], "", 2, "--digits"),
        (&["solve", "-p", "x", "--disk", "0,0,-1"], "", 2, "radius"),
        (
            &["solve", "-p", "x^2-2", "--digits", "1000000000"],
            "",
            3,
            "precision limit",
        ),
        (
            &["solve", "-p", "x^9000-x-1", "--max-memory", "10K"],
            "",
            3,
            "memory limit",
        ),
        (
            &["solve", "--digits", "20"],
            "drf 15 1 0.1 1",
            0,
            "Precision is 15 digits",
        ),
        (&["eval", "-p", "x"], "1\nnan\n", 1, "line 2"),
    ];
    for (arguments, input, status, message) in cases {
        let outcome = run(arguments, input);
        assert!(
            outcome.0 == status && outcome.2.contains(message),
            "{arguments:?}: {outcome:?}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_prints_what_is_proved() {
    let child = start(
        &[
            "solve",
            "-p",
            "x^301 - x - 1",
            "--digits",
            "300000",
            "--format",
            "csv",
        ],
        "",
    );
    let catches = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        u64::from_str_radix(
            status
                .split("SigCgt:")
                .nth(1)
                .unwrap()
                .split_whitespace()
                .next()
                .unwrap(),
            16,
        )
        .unwrap()
            & 2
            != 0
    };
    while !catches() {
        std::thread::yield_now();
    }
    // An emulator catches every signal from its start, before the program does.
    if crate::patience::emulator().is_some() {
        std::thread::sleep(std::time::Duration::from_secs(10));
    }
    // SAFETY: the child has not been reaped, so the process id is still its own.
    unsafe { libc::kill(child.id() as i32, libc::SIGINT) };
    let (status, output, messages) = finish(child);
    assert!(status == 3 && messages.contains("cancelled"), "{messages}");
    assert_holds_roots(
        &expression("x^301 - x - 1"),
        csv_claims(&output).iter().take(2),
    );
}

#[test]
fn eval_and_condition() {
    for (flag, expected) in [
        ("--relative", "-1.999"),
        ("--derivative", "0.03"),
        ("--scaled", "-1999"),
    ] {
        let value = &json(&["eval", "-p", "x^3 - 2", "--digits", "40", flag], "0.1")["values"][0];
        let [re, error] = ["re", "error"].map(|key| decimal(value[key].as_str().unwrap()));
        assert!(
            (re - decimal(expected)).abs() <= error && error < decimal("1e-36"),
            "{value}"
        );
    }
    assert_eq!(json(&["eval", "-p", "x"], "")["values"], json!([]));
    let summary = json(&["condition", "-p", "x^2 - 16", "--per-root"], "");
    assert_eq!(
        (
            &summary["log2_absolute_1"],
            &summary["far_roots"],
            &summary["roots"][1]["re"]
        ),
        (&json!(1), &json!(2), &json!("4"))
    );
    let (_, listed, _) = run(&["solve", "-p", "(x-5)^3 (x-1)", "--format", "csv"], "");
    assert_eq!(json(&["condition", "--roots", "-"], &listed)["crowd"], 3);
}

#[test]
fn plots_stay_small_and_titles_stay_text() {
    let folder = tempfile::tempdir().unwrap();
    let draw = |name: &str, flags: &[&str]| {
        let path = folder.path().join(name);
        assert_eq!(
            run(
                &[
                    &[
                        "plot",
                        "-p",
                        "x^60000 - x^7 - 1",
                        "-o",
                        path.to_str().unwrap()
                    ],
                    flags
                ]
                .concat(),
                ""
            )
            .0,
            0
        );
        std::fs::read(path).unwrap()
    };
    let svg = String::from_utf8(draw("a.svg", &["--title", "<b>&\u{1}"])).unwrap();
    assert!(
        svg.len() < 50_000
            && svg.contains(">&lt;b&gt;&amp; </text>")
            && svg.contains("distinct roots: 60000")
    );
    assert!(draw("a.png", &["--covering", "--condition"]).starts_with(b"\x89PNG"));
    assert_eq!(run(&["plot", "-p", "x", "-o", "a.gif"], "").0, 2);
}

#[test]
fn error_bars_and_series_have_their_flags() {
    let triple = "-0.027 0.27 -0.9 1";
    let (status, csv, note) = finish(start(
        &[
            "solve",
            "--relative-error",
            "1e-9",
            "--real",
            "--format",
            "csv",
        ],
        triple,
    ));
    assert!(
        status == 0
            && csv.starts_with("re,im,radius,count,real,undecided,limited\n")
            && csv.ends_with(",3,unknown,yes,yes\n"),
        "{csv}"
    );
    assert!(note.contains("keep 1 of the 1 disks wider"));
    let counted = finish(start(
        &[
            "solve",
            "--absolute-error",
            "1e-9",
            "--count",
            "--disk",
            "0,0,0.3",
        ],
        triple,
    ))
    .1;
    assert_eq!(counted, "inside: 0\nborder: 0\nundecided: 3\n");
    let (status, proved, cause) =
        finish(start(&["solve", "--absolute-error", "1e-6"], "-1 1 1e-9"));
    assert!(
        status == 3 && proved.lines().count() == 1 && cause.contains("zero leading coefficient")
    );
    let folder = tempfile::tempdir().unwrap();
    let [errors, picture] =
        ["errors.txt", "disks.svg"].map(|name| folder.path().join(name).display().to_string());
    std::fs::write(&errors, "0 0 0 0.001").unwrap();
    assert_eq!(
        finish(start(
            &["plot", "--errors", &errors, "--descending", "-o", &picture],
            "1 -0.9 0.27 -0.027"
        ))
        .0,
        0
    );
    assert_eq!(
        std::fs::read_to_string(picture)
            .unwrap()
            .matches("<circle")
            .count(),
        1
    );
    let series = finish(start(
        &[
            "solve",
            "--basis",
            "chebyshev",
            "--interval",
            "0,4",
            "--digits",
            "3",
            "--format",
            "csv",
        ],
        "0.5 0 1",
    ))
    .1;
    let centers = Vec::from_iter(series.lines().skip(1).map(|line| {
        line.split(',')
            .next()
            .unwrap()
            .parse::<f64>()
            .unwrap()
            .round()
    }));
    assert_eq!(centers, [1.0, 3.0]);
    assert_eq!(
        finish(start(&["solve", "--interval", "0,4"], "0.5 0 1")).0,
        2
    );
}

/// The radius of the first disk, with the text of a file of error bars.
fn radius_with_errors(text: &str, flags: &[&str], errors: &str) -> f64 {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(errors.as_bytes()).unwrap();
    let solved = json(
        &[&["solve", "--errors", file.path().to_str().unwrap()], flags].concat(),
        text,
    );
    solved["roots"][0]["radius"]
        .as_str()
        .unwrap()
        .parse()
        .unwrap()
}

#[test]
fn a_file_of_errors_is_in_the_order_of_the_coefficients() {
    // Each is `x - 100` or `x^3 - 1e6`, with a bar on the constant term that moves the root by 0.01.
    for (text, flags, errors) in [
        ("poly1d([1, -100])", &[][..], "0 0.01"),
        ("Pol([1, -100])", &[], "0 0.01"),
        ("1 -100", &["--descending"], "0 0.01"),
        ("power,value\n1,1\n0,-100", &[], "0\n0.01"),
        ("power,value\n1,0\n0,-1e6\n3,1", &[], "0\n300\n0"),
        ("Degree=3;\nReal;\nSparse;\n3 1\n0 -1e6", &[], "0 300"),
        ("x - 100", &[], "0 0.01"),
        ("-100 + x", &[], "0.01 0"),
        ("x^3 = 1e6", &[], "0 0 0 300"),
        ("x^3 - 1e6 = 0", &[], "0 300"),
        // These files fix an order of their own.
        ("-100 1", &[], "poly1d([0, 0.01])"),
        ("1 -100", &["--descending"], "power,error\n0,0.01"),
        ("-100 1", &[], "value,error\n-100,0.01\n1,0"),
    ] {
        let radius = radius_with_errors(text, flags, errors);
        assert!((0.01..0.015).contains(&radius), "{text}: {radius}");
    }
}

#[test]
fn zero_coefficients_keep_their_bars() {
    let series = ["--basis", "chebyshev", "--absolute-error", "0.5"];
    for (text, flags) in [
        ("1 0 0", &series[..]),
        ("0x^2 + x - 1", &series[2..]),
        ("0x^2 + 2(x - 1)", &series[2..]),
        ("x^2 + x = x^2 + 1", &series[2..]),
        ("Degree=2;\nChebyshev;\nReal;\n1 0 0", &series[2..]),
    ] {
        let (status, _, messages) = run(&[&["solve"], flags].concat(), text);
        assert!(
            status == 3 && messages.contains("higher degree"),
            "{text}: {messages}"
        );
    }
    // The member `1.5 + 0.5 T_1 + 0.5 T_2` is 106 at the point 10 of its interval.
    for (interval, point) in [("-1,1", "10"), ("0,0.2", "1.1")] {
        let error = error_at(
            point,
            "1 0 0",
            &[&series[..], &["--interval", interval]].concat(),
        );
        assert!((105.0..140.0).contains(&error), "{error}");
    }
}

/// The distance from 1 to the far side of the printed ball at a point.
fn error_at(point: &str, text: &str, flags: &[&str]) -> f64 {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(point.as_bytes()).unwrap();
    let values = json(
        &[&["eval", "--points", file.path().to_str().unwrap()], flags].concat(),
        text,
    );
    let number = |key: &str| {
        values["values"][0][key]
            .as_str()
            .unwrap()
            .parse::<f64>()
            .unwrap()
    };
    number("re") + number("error") - 1.0
}

#[test]
fn bars_are_taken_at_the_point_as_it_was_written() {
    let text = format!("1{}", " 0".repeat(50_000));
    for point in [1.0004, 1.00041, 1.00043, 1.00047] {
        let reached = 1e-9 * (f64::powi(point, 50_001) - 1.0) / (point - 1.0);
        let error = error_at(
            &point.to_string(),
            &text,
            &["--absolute-error", "1e-9", "--digits", "1"],
        );
        assert!(error >= reached, "{point}: {error} < {reached}");
    }
}

#[test]
fn bars_that_allow_the_zero_polynomial_stop_a_solve() {
    for flags in [
        &["--absolute-error", "2"][..],
        &["--relative-error", "1"],
        &["--absolute-error", "2", "--count"],
    ] {
        let (status, _, messages) = run(&[&["solve"], flags].concat(), "1");
        assert!(
            status == 3 && messages.contains("zero polynomial"),
            "{messages}"
        );
    }
    assert_eq!(
        json(&["solve", "--absolute-error", "0.9"], "1")["complete"],
        true
    );
}

#[test]
fn rows_that_may_not_be_coefficients_are_refused_or_noted() {
    let flows = |last: &str| format!("year,flow\n2020,-1500\n2021,400\n2022,700\n{last}");
    let column = &["--column", "flow"][..];
    for (text, flags, status, words) in [
        (
            "1\n-6\n11\n\n1\n-7\n10".into(),
            &[][..],
            0,
            "line 5: the numbers go on after a blank line",
        ),
        (
            "1\n-6\n# second\n1\n-7".into(),
            &[],
            0,
            "line 4: the numbers go on",
        ),
        (flows("Total,500"), column, 1, "line 5: `Total` marks a sum"),
        (flows("Grand total:,500"), column, 1, "marks a sum"),
        (
            "month,flow\nJan,1\nFeb,2\nSUM,3".into(),
            &[],
            1,
            "line 4: `SUM` marks a sum",
        ),
        (flows(",500"), column, 0, "line 5: the label `` is unlike"),
        (
            flows("Balance,500"),
            column,
            0,
            "line 5: the label `Balance` is unlike",
        ),
        (
            "name,value\nTotal,6\na0,1\na1,5".into(),
            &[],
            1,
            "line 2: `Total` marks a sum",
        ),
        (
            "name,value\na0,1\na1,5\na2,7\nR2,0.99".into(),
            &[],
            0,
            "line 5: the label `R2` is unlike",
        ),
        (
            "name,value\na,1\nb,5\n,6".into(),
            &[],
            0,
            "line 4: the label `` is unlike",
        ),
        (
            "term,coef\nx^2,1\nx^1,0\nx^0,-4".into(),
            &[],
            1,
            "`x^2` would be read as the power 0",
        ),
        (
            "term,coef\na2,1\na1,0\na0,-4".into(),
            &[],
            0,
            "the labels count down",
        ),
        (
            "power,value,sigma\n0,1,0.1\n1,2,0.1".into(),
            &[],
            0,
            "the column `sigma` is not read",
        ),
        (
            "1,200.25\n3,400.5".into(),
            &[],
            1,
            "remove the thousands separator",
        ),
        (
            "7\n1,200.25".into(),
            &[],
            1,
            "remove the thousands separators",
        ),
        (
            "7;1,200.25".into(),
            &[],
            1,
            "remove the thousands separators",
        ),
    ] {
        let outcome = run(&[&["solve"], flags].concat(), &text);
        assert!(
            outcome.0 == status && outcome.2.contains(words) && !outcome.2.contains("decimal"),
            "{text}: {}",
            outcome.2
        );
    }
    for (text, flags) in [
        ("1\n\n-6\n\n11\n\n".into(), &[][..]),
        (flows("2023,900"), column),
        ("_t^2 - 3*_t + 2".into(), &[]),
        (
            "term,coef\nx^2,1\nx^1,0\nx^0,-4".into(),
            &["--descending", "--column", "coef"],
        ),
        (
            "power,value,note\n0,1,mass\n1,2,air drag\n2,3,\"a, b\"".into(),
            &[],
        ),
    ] {
        let (status, _, messages) = run(&[&["solve"], flags].concat(), &text);
        assert!(status == 0 && messages.is_empty(), "{text}: {messages}");
    }
}

#[test]
fn messages_name_the_flags() {
    for (text, flags, words) in [
        ("a,b\n1,2\n3,4", &[][..], "pass --column with one of"),
        (
            "a,b\n1,2\n3,4",
            &["--column", "c"],
            "--column `c`: there is no such column",
        ),
        ("1 2\n3 4", &[], "--column picks one"),
        (
            "1,5\n2,25",
            &[],
            "pass --decimal-comma or --comma-separates",
        ),
        ("1,,3", &[], "pass --empty-as-zero"),
        (
            "x^2 - 1",
            &["--column", "1"],
            "--column does not apply to an expression",
        ),
        ("x^20 - 1", &["--max-degree", "9"], "--max-degree raises it"),
        (
            "((x)) - 1",
            &["--max-nesting", "1"],
            "--max-nesting raises it",
        ),
        ("x - 1", &["--descending"], "--descending does not apply"),
        ("x - 1", &["--basis", "chebyshev"], "--basis does not apply"),
    ] {
        let (_, _, messages) = run(&[&["solve"], flags].concat(), text);
        assert!(messages.contains(words), "{text}: {messages}");
    }
}

#[test]
fn shares_add_up() {
    let count = |share: &str| {
        run(
            &["solve", "-p", "x^12 - 1", "--count", "--share", share],
            "",
        )
    };
    let inside = |share: &str| count(share).1.lines().next().unwrap().to_owned();
    assert_eq!(
        ["0,3", "1,3", "2,3"].map(inside),
        ["inside: 3", "inside: 4", "inside: 5"]
    );
    assert!(
        ["3,3", "1", "-1,2"]
            .into_iter()
            .all(|share| count(share).0 == 2)
    );
}

#[test]
fn series_matrices_and_rules_reach_the_command() {
    let file = |name: &str, contents: &str| {
        let path = format!("{}/recurrence-{name}", env!("CARGO_TARGET_TMPDIR"));
        std::fs::write(&path, contents).unwrap();
        path
    };
    let [ones, zeros, two, eight] = [
        ("ones", "1\n1"),
        ("zeros", "0\n0"),
        ("two", "2"),
        ("eight", "8"),
    ]
    .map(|(name, list)| file(name, list));
    let with_bars = file("bars", "value,error\n5,0.1\n2,0.1");
    let listed = ["--recurrence", &ones, &zeros, &ones];
    let cases = [
        (vec!["--basis", "hermite_e"], "-3 0 1", [-2, 2]),
        (
            vec![
                "--basis",
                "jacobi",
                "--alpha",
                "1",
                "--beta",
                "1",
                "--interval",
                "0,2",
            ],
            "-3 0 1",
            [0, 2],
        ),
        (
            [&["--basis", "recurrence", "--descending"], &listed[..]].concat(),
            "1 0 -3",
            [-2, 2],
        ),
        (vec!["--diagonal", &ones, "--lower", &two], "", [-1, 3]),
        (
            vec!["--diagonal", "-", "--lower", &two, "--upper", &eight],
            "1\n1",
            [-3, 5],
        ),
    ];
    for (flags, input, known) in cases {
        let (status, output, messages) =
            run(&[&["solve", "--format", "csv"], &flags[..]].concat(), input);
        assert_eq!(status, 0, "{messages}");
        assert_holds_known(&csv_claims(&output), &known.map(|x| Exact::new(x, 0)));
    }
    let middle = &json(&["gauss", "legendre", "3", "--digits", "30"], "")["rule"][1];
    let [weight, error] =
        ["weight", "weight_error"].map(|name| decimal(middle[name].as_str().unwrap()));
    assert!((weight - rug::Rational::from((8, 9))).abs() <= error && error < decimal("1e-30"));
    let own = json(
        &[
            &["gauss", "recurrence", "2", "--total-weight", "6"],
            &listed[..],
        ]
        .concat(),
        "",
    );
    assert_eq!(own["rule"][0]["weight"], "3");
    for (flags, status, cause) in [
        (
            &["gauss", "hermite", "3", "--alpha", "1"][..],
            2,
            "no parameter alpha",
        ),
        (
            &["solve", "--diagonal", &with_bars, "--lower", &two],
            1,
            "no error bars",
        ),
        (&["gauss", "recurrence", "3"], 2, "go together"),
        (&["solve", "--alpha", "1"], 2, "need a --basis"),
        (
            &["solve", "--basis", "legendre", "-p", "x - 1"],
            1,
            "--basis does not apply",
        ),
        (
            &["solve", "--diagonal", &ones, "--lower", &ones],
            1,
            "length 1",
        ),
    ] {
        let (found, _, messages) = run(flags, "1 2");
        assert!(found == status && messages.contains(cause), "{messages}");
    }
}

#[test]
fn a_box_may_have_infinite_sides() {
    let count = |sides| {
        run(
            &[
                "solve",
                "-p",
                "(x^3 - 4x)(x^2 + 1)",
                "--count",
                "--format",
                "csv",
                "--box",
                sides,
            ],
            "",
        )
    };
    for (sides, expected) in [
        ("0,inf,0,0", "1,1"),
        ("-inf,inf,0,0", "3,0"),
        ("-Inf,0,-inf,+inf", "1,3"),
        ("-inf,inf,-inf,inf", "5,0"),
    ] {
        assert_eq!(
            count(sides).1,
            format!("inside,border\n{expected}\n"),
            "{sides}"
        );
    }
    assert!(count("inf,inf,0,0").2.contains("cannot be inf"));
}
