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
        let [re, im, radius, count, real] = line.split(',').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let reality = [("yes", Reality::Real), ("no", Reality::NotReal), ("unknown", Reality::Unknown)]
            .into_iter()
            .find(|word| word.0 == real);
        Claim {
            center: Exact(decimal(re), decimal(im)),
            radius: decimal(radius),
            count: count.parse().unwrap(),
            reality: reality.unwrap().1,
        }
    };
    output.strip_prefix("re,im,radius,count,real\n").unwrap().lines().map(claim).collect()
}

#[test]
fn the_promise_holds_as_printed() {
    for text in ["-x^2+4", "(x-1)^2 (x-i) x", "(x-1)(x-1-1e-50)(x^2+1e-900)", "x^700 - x - 1"] {
        let (status, output, _) = run(&["solve", "-p", text, "--digits", "30", "--format", "csv"], "");
        assert_eq!(status, 0);
        assert_shape(&expression(text), &csv_claims(&output), 99);
        assert_holds_roots(&expression(text), csv_claims(&output).iter().take(30));
    }
}

#[test]
fn text_json_and_counts() {
    let (_, text, _) = run(&["solve"], "0 0 1 0 1");
    assert_eq!(
        text.lines().map(|line| line.split("  +/-").next().unwrap()).collect::<Vec<_>>(),
        ["0 - 1i", "0", "0 + 1i"]
    );
    assert!(text.contains("0  +/- 0  multiplicity 2  real"));
    let answer = json(&["solve", "-", "--descending"], "1 0");
    assert_eq!(
        answer,
        json!({"degree": 1, "complete": true, "roots": [{"re": "0", "im": "0", "radius": "0", "count": 1, "real": "yes"}]})
    );
    assert_eq!(
        json(&["solve", "-p", "(x^4-1)(2x-1)^3", "--count", "--disk", "0,0,1"], ""),
        json!({"inside": 3, "border": 4})
    );
    assert_eq!(
        json(&["solve", "-p", "x^4-1", "--real", "--half-plane", "-1,0,-1"], "")["roots"][0]["border"],
        true
    );
}

#[test]
fn exit_statuses_and_messages() {
    let cases: [(&[&str], &str, i32, &str); 8] = [
        (&["solve"], "dri 0 1\n1 x", 1, "line 2"),
        (&["solve", "no-such-file"], "", 1, "cannot read no-such-file"),
        (&["solve", "--digits", "many"], "", 2, "--digits"),
        (&["solve", "-p", "x", "--disk", "0,0,-1"], "", 2, "radius"),
        (&["solve", "-p", "x^2-2", "--digits", "1000000000"], "", 3, "precision limit"),
        (&["solve", "-p", "x^9000-x-1", "--max-memory", "10K"], "", 3, "memory limit"),
        (&["solve", "--digits", "20"], "drf 15 1 0.1 1", 0, "Precision is 15 digits"),
        (&["eval", "-p", "x"], "1\nnan\n", 1, "line 2"),
    ];
    for (arguments, input, status, message) in cases {
        let outcome = run(arguments, input);
        assert!(outcome.0 == status && outcome.2.contains(message), "{arguments:?}: {outcome:?}");
    }
}

#[test]
fn ctrl_c_prints_what_is_proved() {
    let child = start(&["solve", "-p", "x^301 - x - 1", "--digits", "300000", "--format", "csv"], "");
    let catches = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        u64::from_str_radix(status.split("SigCgt:").nth(1).unwrap().split_whitespace().next().unwrap(), 16)
            .unwrap()
            & 2
            != 0
    };
    while !catches() {
        std::thread::yield_now();
    }
    // SAFETY: the child has not been reaped, so the process id is still its own.
    unsafe { libc::kill(child.id() as i32, libc::SIGINT) };
    let (status, output, messages) = finish(child);
    assert!(status == 3 && messages.contains("cancelled"), "{messages}");
    assert_holds_roots(&expression("x^301 - x - 1"), csv_claims(&output).iter().take(2));
}

#[test]
fn eval_and_condition() {
    for (flag, expected) in [("--relative", "-1.999"), ("--derivative", "0.03"), ("--scaled", "-1999")] {
        let value = &json(&["eval", "-p", "x^3 - 2", "--digits", "40", flag], "0.1")["values"][0];
        let [re, error] = ["re", "error"].map(|key| decimal(value[key].as_str().unwrap()));
        assert!((re - decimal(expected)).abs() <= error && error < decimal("1e-36"), "{value}");
    }
    assert_eq!(json(&["eval", "-p", "x"], "")["values"], json!([]));
    let summary = json(&["condition", "-p", "x^2 - 16", "--per-root"], "");
    assert_eq!(
        (&summary["log2_absolute_1"], &summary["far_roots"], &summary["roots"][1]["re"]),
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
            run(&[&["plot", "-p", "x^60000 - x^7 - 1", "-o", path.to_str().unwrap()], flags].concat(), "").0,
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
    let (status, csv, note) =
        finish(start(&["solve", "--relative-error", "1e-9", "--real", "--format", "csv"], triple));
    assert!(
        status == 0
            && csv.starts_with("re,im,radius,count,real,undecided,limited\n")
            && csv.ends_with(",3,unknown,yes,yes\n"),
        "{csv}"
    );
    assert!(note.contains("keep 1 of the 1 disks wider"));
    let counted =
        finish(start(&["solve", "--absolute-error", "1e-9", "--count", "--disk", "0,0,0.3"], triple)).1;
    assert_eq!(counted, "inside: 0\nborder: 0\nundecided: 3\n");
    let (status, proved, cause) = finish(start(&["solve", "--absolute-error", "1e-6"], "-1 1 1e-9"));
    assert!(status == 3 && proved.lines().count() == 1 && cause.contains("zero leading coefficient"));
    let folder = tempfile::tempdir().unwrap();
    let [errors, picture] =
        ["errors.txt", "disks.svg"].map(|name| folder.path().join(name).display().to_string());
    std::fs::write(&errors, "0 0 0 0.001").unwrap();
    assert_eq!(
        finish(start(&["plot", "--errors", &errors, "--descending", "-o", &picture], "1 -0.9 0.27 -0.027")).0,
        0
    );
    assert_eq!(std::fs::read_to_string(picture).unwrap().matches("<circle").count(), 1);
    let series = finish(start(
        &["solve", "--basis", "chebyshev", "--interval", "0,4", "--digits", "3", "--format", "csv"],
        "0.5 0 1",
    ))
    .1;
    let centers = Vec::from_iter(
        series.lines().skip(1).map(|line| line.split(',').next().unwrap().parse::<f64>().unwrap().round()),
    );
    assert_eq!(centers, [1.0, 3.0]);
    assert_eq!(finish(start(&["solve", "--interval", "0,4"], "0.5 0 1")).0, 2);
}
