//! What other programs print: the same coefficients back, or a message that names the cause.

use crate::families::seeded;
use crate::formats::{read, read_with, show};
use crate::judge::{Exact, decimal};
use hcroots::Polynomial;
use hcroots::formats::{ReadOptions, read_column, read_polynomial};
use rand::prelude::*;

/// The parts of each coefficient as decimals, from the constant term up.
type Terms = [(String, String)];

fn joined(terms: &Terms, separator: &str, term: impl Fn(usize, &str, &str) -> String) -> String {
    Vec::from_iter(
        terms
            .iter()
            .enumerate()
            .map(|(k, (re, im))| term(k, re, im)),
    )
    .join(separator)
}

fn complex_prints(terms: &Terms) -> Vec<String> {
    let signed = |x: &str| {
        if x.starts_with('-') {
            x.to_owned()
        } else {
            format!("+{x}")
        }
    };
    let sum = |term: &dyn Fn(usize, &str, &str) -> String| joined(terms, " +\n ", term);
    let list = |separator: &str, width: usize| {
        joined(terms, separator, |_, re, im| {
            format!("{re:<width$}{}j", signed(im))
        })
    };
    let raised = |k: usize| {
        String::from_iter(
            k.to_string()
                .bytes()
                .map(|b| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth((b - b'0').into()).unwrap()),
        )
    };
    vec![
        sum(&|k, re, im| format!("({re} + {im}*I)*x**{k}")),
        format!(
            "p = {};",
            sum(&|k, re, im| format!("{re}*lambda^{k}+{im}*ii*lambda^{k}"))
        ),
        format!(
            "f(t) = {} = 0",
            sum(&|k, re, im| format!("({re} + {im}im)·t{}", raised(k)))
        ),
        sum(&|k, re, im| format!(r"\left(\frac{{{re}}}{{1}} + {im} \cdot i\right) \alpha^{{{k}}}")),
        sum(&|k, re, im| format!("({re} + {im}*%i) z^-{}", terms.len() - 1 - k)),
        format!(
            "Out[2]= {}",
            sum(&|k, re, im| format!(
                "({} + {} I) x^{k}",
                re.replace('e', "`20.*^"),
                im.replace('e', "*^")
            ))
        ),
        format!(
            "%1 = {}",
            sum(&|k, re, im| format!("({} + {im}*I)*x^{k}", re.replace('e', " E")))
        ),
        format!("[{}]", list(" ", 14)),
        format!("array([{}], dtype=complex64)", list(",\n ", 12)),
        format!(
            "[{}]",
            joined(terms, ", ", |_, re, im| format!(
                "np.complex128({re}{}j)",
                signed(im)
            ))
        ),
        format!(
            "{}-element Vector{{ComplexF64}}:\n {}",
            terms.len(),
            joined(terms, "\n ", |_, re, im| format!("{re} + {im}im")
                .replace("+ -", "- "))
        ),
        joined(terms, "\n", |k, re, im| {
            format!("[{}] {re}{}i", k + 1, signed(im))
        }),
        format!(
            "note,re,im,\n{}",
            joined(terms, "\n", |_, re, im| format!("a tap,{re},{im},"))
        ),
    ]
}

fn real_prints(terms: &Terms) -> Vec<String> {
    let list = |separator: &str| joined(terms, separator, |_, re, _| re.into());
    let falling = Vec::from_iter(terms.iter().rev().map(|term| &*term.0)).join(", ");
    vec![
        format!("poly1d([{falling}])"),
        format!(
            "Polynomial([{}], domain=[-1,  1], window=[-1,  1], symbol='x')",
            list(", ")
        ),
        format!("b <- c({})", list(",\n")),
        format!("[{}]~", list(", ")),
        format!("Float64[{}]", list(", ")),
        format!(
            "p =\n\n   1.0e+00 *\n\n Columns 1 through 9:\n{}",
            list("\n Column 10:\n")
        ),
        format!(
            ",0\n{}",
            joined(terms, "\n", |k, re, _| format!("{k},{re}"))
        ),
        format!(
            "{}\ndtype: float64",
            joined(terms, "\n", |k, re, _| format!("{k}    {re}"))
        ),
        format!(
            "power,value,note\n{}",
            joined(terms, "\n", |k, re, _| format!("{k}.0,{re},"))
        ),
    ]
}

#[test]
fn random_polynomials_come_back_from_every_notation() {
    for seed in 0..200 {
        let rng = &mut seeded(seed);
        let (len, real) = (rng.random_range(2..14), rng.random());
        let mut number = || {
            format!(
                "{:.*}e{:+03}",
                rng.random_range(1..9),
                rng.random_range(1.0..9.0) * [1.0, -1.0].choose(rng).unwrap(),
                rng.random_range(-30..30)
            )
        };
        let terms = Vec::from_iter(
            (0..len).map(|_| (number(), if real { "0.0".into() } else { number() })),
        );
        let exact = terms
            .iter()
            .map(|(re, im)| Exact(decimal(re), decimal(im)).number());
        let expected = show(&Polynomial::from_numbers(exact.collect()).unwrap());
        for text in complex_prints(&terms).into_iter().chain(if real {
            real_prints(&terms)
        } else {
            Vec::new()
        }) {
            assert_eq!(read(&text), expected, "{text}");
        }
    }
}

#[test]
fn prints_of_other_shapes() {
    let cases = [
        (" 3      \nx  - x - 1", "-1 -1 0 1"),
        ("    2\n-1 x + 3 x - 2", "-2 3 -1"),
        ("      2\no3 = x  - 2\n\no3 : R", "-2 0 1"),
        ("x^2 -\n 7", "-7 0 1"),
        ("x^3-x\n  -2*x^2", "0 -1 -2 1"),
        ("-12\\\n34 + x", "-1234 1"),
        ("Eq(2.*x.^2, 3)", "-3 0 2"),
        ("x = x^2 - 1", "1 1 -1"),
        ("Poly(x**2 - 2, x, domain='ZZ')", "-2 0 1"),
        ("1 - 3/z + 2/z**2", "2 -3 1"),
        ("p =\n 1.0e+03 *\n 0.0010 -0.1100", "1 -110"),
        ("(1, -3, Fraction(2, 3))", "1 -3 2/3"),
        (",0,\n0.0,2,\n1.0,-3,", "2 -3"),
        ("     b\n0  2.0\n1 -3.0", "2 -3"),
        ("\"\",\"x\"\n\"1\",2\n\"2\",-3", "2 -3"),
        // These look like the above, and are lists.
        ("[1 -3i 2]", "1 (0,-3) 2"),
        ("x\n-1\n-2", "-1 -2"),
        ("order = 1\n5\n6", "5 6"),
        ("# C:\\taps1\\\n5\n6", "5 6"),
        ("(1 + 2j) (3 + 4j)", "(1,2) (3,4)"),
    ];
    for (text, expected) in cases {
        assert_eq!(read(text), expected, "{text}");
    }
}

#[test]
fn what_has_two_readings_or_none_is_refused() {
    let cases = [
        (
            "x^2 - 2\nx^3 - 5",
            "line 2, column 1: this line could be a second polynomial",
        ),
        ("1 + x\n-1 + x^2", "second polynomial"),
        ("2\n- x  + 1", "raised exponents"),
        ("x^2 - pi", "`pi` has no meaning"),
        ("1 -2 -O", "`-O` is not a number"),
        (
            "year,cash\n2020,-5\n2021,4",
            "use read_column with one of 1 (`year`), 2 (`cash`)",
        ),
        ("k,value\n0,1\n5,2", "name it `power`"),
        ("array([1., 2., ..., 9.])", "shortened"),
        ("3-element Vector{Int64}:\n 1\n ⋮\n 2", "shortened"),
        ("[1] 1 2\n[4] 3", "follows 2 numbers"),
        ("Chebyshev([1., 2.])", "not a known way"),
        (
            "Polynomial([1., 2.], domain=[0., 9.], window=[-1., 1.])",
            "may change the polynomial",
        ),
        ("Poly(x**2 - 2, x, modulus=7)", "may change the polynomial"),
    ];
    for (text, cause) in cases {
        assert!(
            read(text).starts_with("error") && read(text).contains(cause),
            "{text:?} gives {}",
            read(text)
        );
    }
    assert!(
        read_with("Polynomial([1, 2])", |options| options.descending = true)
            .contains("does not apply")
    );
}

#[test]
fn a_column_is_picked_by_name_or_number() {
    let column = |text: &str, column| {
        read_column(text.as_bytes(), column, &ReadOptions::default())
            .map_or_else(|error| error.to_string(), |input| show(&input.polynomial))
    };
    assert_eq!(
        ["b", "A", "2"].map(|choice| column("b,a\n1,2\n3,4", choice)),
        ["1 3", "2 4", "2 4"]
    );
    assert_eq!(
        [
            column("1 2 3\n4 5 6", "3"),
            column("# b a\n1 2\n3 4", "a"),
            column("power,b,a\n2,1,5\n0,3,4", "a")
        ],
        ["3 6", "2 4", "4 0 5"]
    );
    assert!(column("b,a\n1,2", "c").contains("there are 1 (`b`), 2 (`a`)"));
}

#[test]
fn a_doubtful_reading_has_a_note() {
    for (text, word) in [
        ("3  -2 0 1", "length"),
        ("(1+i)^2 - 5", "imaginary"),
        ("1.5 2\n3 4", "real and imaginary"),
        ("1 - 2 z^-1", "z^1"),
        ("x^2 - 2\n- x^3", "second polynomial"),
    ] {
        let notes = read_polynomial(text.as_bytes(), &ReadOptions::default())
            .unwrap()
            .notes;
        assert!(
            notes.iter().any(|note| note.contains(word)),
            "{text}: {notes:?}"
        );
    }
}
