//! Files and expressions: the right value, or a message that names the cause.

use crate::judge::Exact;
use hcroots::formats::{
    Caller, Comma, Dialect, ReadOptions, parse_expression, parse_number, read_column,
    read_polynomial,
};
use hcroots::{Limits, Polynomial};

pub fn show(f: &Polynomial) -> String {
    let part = |j| {
        let c = f.coefficient(j);
        match Exact(c.re.to_rational(), c.im.to_rational()) {
            Exact(re, im) if im == 0 => re.to_string(),
            Exact(re, im) => format!("({re},{im})"),
        }
    };
    (0..=f.degree()).map(part).collect::<Vec<_>>().join(" ")
}

pub fn read_with(bytes: impl AsRef<[u8]>, change: impl FnOnce(&mut ReadOptions)) -> String {
    let mut options = ReadOptions::default();
    change(&mut options);
    read_polynomial(bytes.as_ref(), &options).map_or_else(
        |error| format!("error: {error}"),
        |input| show(&input.polynomial),
    )
}

pub fn read(bytes: impl AsRef<[u8]>) -> String {
    read_with(bytes, |_| {})
}

const FILES: &[(&str, &str)] = &[
    ("Degree=2;\nReal;\nInteger;\nSparse;\n2 1\n0 -4\n", "-4 0 1"),
    (
        "! comment\n degree = 1 ;\n\n0.1 -2e-1 ! more\n1 0 9 9",
        "(1/10,-1/5) 1",
    ),
    ("Degree=1; Real; Rational;\n-1/3 +2", "-1/3 2"),
    ("Degree=2;\nChebyshev;\nReal;\n1 0 1", "0 0 2"),
    ("Secular;\nReal;\nDegree=1;\n2 3", "-5 1"),
    ("drq 0 1 -1 3 2 1", "-1/3 2"),
    ("dcq 0 1\n1 2 3 4 5 1 0 1", "(1/2,3/4) 5"),
    ("sri 0 2 2 0 -4 2 1", "-4 0 1"),
    ("uri 0 3", "1 1 2 1"),
    ("-1.5\n\n+2\n1D+03\n", "-3/2 2 1000"),
    ("1 -2 3/4", "1 -2 3/4"),
    ("1,-2,3,", "1 -2 3"),
    ("[1, -2.5,\n 3]", "1 -5/2 3"),
    ("1 2\n3 -4\n", "(1,2) (3,-4)"),
    ("1.5,2\n3,-4\n", "(3/2,2) (3,-4)"),
    ("Filter 3\nre,im\n1,2\n3,4\n", "(1,2) (3,4)"),
    ("Imaginary;Real\n1;2\n3;4\n;\n", "(2,1) (4,3)"),
    ("power,value\n2,1\n0,-4\n", "-4 0 1"),
    (",re,im\n0,5,2\n1,3,4\n", "(5,2) (3,4)"),
    ("coefficient\n\"1\"\n\"2\"\n", "1 2"),
    (
        "1+2i\n-3j\n1.0 - 2.0im\n(1,2)\n1e-1+1e+1i\ni",
        "(1,2) (0,-3) (1,-2) (1,2) (1/10,10) (0,1)",
    ),
    (
        "# saved\n (1.000000000000000000e+00+2.000000000000000000e+00j)\n (3.0e+00+-4.0e+00j)\n",
        "(1,2) (3,-4)",
    ),
    ("1.0 + 2.0im\t3.0 - 4.0im\t1//2\n", "(1,2) (3,-4) 1/2"),
    ("1.0 + 2.0im 3.0 - 4.0im", "(1,2) (3,-4)"),
];

#[test]
fn files_read_the_same_however_they_are_saved() {
    for &(text, expected) in FILES {
        let utf16 = |order: fn(u16) -> [u8; 2]| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(order)
                .collect::<Vec<u8>>()
        };
        let typed = [
            text.to_string(),
            format!("\u{feff}{text}"),
            text.replace('\n', "\r\n"),
            text.replace('\n', "\n\n"),
            text.to_uppercase(),
            text.replace('-', "\u{2212}"),
        ];
        for bytes in typed
            .map(String::into_bytes)
            .into_iter()
            .chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)])
        {
            assert_eq!(
                read(&bytes),
                expected,
                "{:?}",
                String::from_utf8_lossy(&bytes)
            );
        }
    }
}

#[test]
fn errors_name_the_line_and_the_cause() {
    let cases = [
        (
            "Degree=2;\nReal;\n1\n2",
            "line 4: the file ends before coefficient 2",
        ),
        (
            "Degree=1;\nReal;\n1\nx2",
            "line 4, coefficient 1: `x2` is not a number",
        ),
        ("Degree=1;\nReel;\n1 2", "line 2: `Reel` is not a key"),
        ("Real;\n1 2", "no `Degree=n;`"),
        (
            "dri 0 1\nNaN 1",
            "line 2, coefficient 0: `NaN` is not a finite number",
        ),
        ("drq 0 1 1 0 1 1", "the denominator is zero"),
        (
            "sri 0 2 2\n3 1",
            "line 2, an exponent: 3 is above the degree 2",
        ),
        ("sri 0 2 2 1 1\n1 1", "line 2, an exponent: 1 appears twice"),
        ("uri 0 4", "degree 2^k - 1"),
        ("dri 0 1 0 0", "every coefficient is zero"),
        ("", "no coefficients"),
        (
            "1,5\n2,25\n",
            "use ReadOptions::comma = Comma::Decimal or ReadOptions::comma = Comma::Separator",
        ),
        ("1,5\n2\n", "use ReadOptions::comma = Comma::Decimal"),
        ("1,5;2,5;3", "use ReadOptions::comma = Comma::Decimal"),
        ("1,5 2,5 3", "use ReadOptions::comma = Comma::Decimal"),
        ("1,234.5\n2,000.25\n", "could be one number"),
        (
            "1,,3",
            "line 1: cell 2 is empty; if it means zero, use ReadOptions::empty_as_zero",
        ),
        ("1.5,2\n3,\n4,5", "line 2: cell 2 is empty"),
        ("1\n#N/A\n3", "line 2: `#N/A` is not a number"),
        ("nan\n1\n2", "line 1: `nan` is not a finite number"),
        ("O.5\n1\n2", "`O.5` is not a number"),
        (
            "about -1.5,2\n3.5,4",
            "line 1 (if it is a title, start it with #): `about -1.5` is not",
        ),
        ("1\n(2)\n3", "line 2: `(2)` is not a number"),
        ("0 5\n1 7\n2 9", "the first column counts the rows"),
        ("1 2 3\n4 5 6", "need read_column, or a heading"),
        ("PK\u{3}\u{4}\0\0\0\0", "not text"),
    ];
    for (text, cause) in cases {
        assert!(
            read(text).starts_with("error") && read(text).contains(cause),
            "{text:?} gives {}",
            read(text)
        );
    }
}

#[test]
fn a_table_with_labels_gets_the_message_for_a_table() {
    let cases = [
        (
            "name value\na0 1\na1 2\na2 3\nTotal 6",
            "line 5: `Total` marks a sum",
        ),
        (
            "name value\na0 -1\na1 -2\nTotal -3",
            "line 4: `Total` marks a sum",
        ),
        (
            "My filter\nname value\na0 1\nSum 1",
            "line 4: `Sum` marks a sum",
        ),
        (
            "term coef\nx^2 1\nx^1 0\nx^0 -4",
            "line 2: the row labelled `x^2`",
        ),
        ("name value\na0 1\na1 2\na2 3..5", "`3..5` is not a number"),
        (
            "name b a\nk0 1 2\nk1 3 4",
            "one of 1 (`name`), 2 (`b`), 3 (`a`)",
        ),
    ];
    for (text, cause) in cases {
        for text in [text.to_owned(), text.replace(' ', "\t")] {
            assert!(
                read(&text).contains(cause),
                "{text:?} gives {}",
                read(&text)
            );
        }
    }
}

#[test]
fn a_formula_on_several_lines_gets_the_message_for_a_formula() {
    let cases = [
        ("x^2 -1\nx^3 -5", "second polynomial"),
        ("x^2 + 2 x +\n3 y + 1", "`y` is a second variable"),
        ("   3      2\n2 x  + 3 y", "`y` is a second variable"),
        (
            "My taps\n1 + 2 x\n+3 x^2\n+4 x^3",
            "`taps` is a second variable",
        ),
        ("x y", "`y` is a second variable"),
    ];
    for (text, cause) in cases {
        assert!(read(text).contains(cause), "{text:?} gives {}", read(text));
    }
}

#[test]
fn flags_settle_what_is_ambiguous() {
    assert_eq!(
        read_with("1,5\n2,25\n", |options| options.comma = Comma::Decimal),
        "3/2 9/4"
    );
    assert_eq!(
        read_with("1,5;2\n3;4,5\n", |options| options.comma = Comma::Decimal),
        "(3/2,2) (3,9/2)"
    );
    assert_eq!(
        read_with("1,5\n2,25\n", |options| options.comma = Comma::Separator),
        "(1,5) (2,25)"
    );
    assert_eq!(
        read_with("1,,3", |options| options.empty_as_zero = true),
        "1 0 3"
    );
    assert_eq!(
        read_with("0 1 2 3", |options| options.descending = true),
        "3 2 1"
    );
}

#[test]
fn each_caller_is_told_of_its_own_options() {
    let callers = [
        Caller::Rust,
        Caller::Command,
        Caller::C,
        Caller::Python,
        Caller::Julia,
    ];
    let check = |text: &str, change: fn(&mut ReadOptions), expected: [&str; 5]| {
        for (caller, words) in callers.into_iter().zip(expected) {
            let mut options = ReadOptions::default();
            options.caller = caller;
            change(&mut options);
            let said = read_polynomial(text.as_bytes(), &options)
                .map_or_else(|error| error.to_string(), |input| input.notes.join("\n"));
            assert!(said.contains(words), "{caller:?}, {text:?}: {said}");
            assert_eq!(
                said.contains("--"),
                caller == Caller::Command,
                "{caller:?}, {text:?}: {said}"
            );
        }
    };
    let column = [
        "read_column",
        "--column",
        "hcroots_poly_parse_column",
        "column=",
        "column=",
    ];
    for text in ["a,b\n1,2\n3,4", "1 2 3\n4 5 6", "1 2\n3 4"] {
        check(text, |_| {}, column);
    }
    let second_column = [
        "use read_column with \"2\"",
        "pass --column 2",
        "use hcroots_poly_parse_column with \"2\"",
        "pass column=2",
        "pass column = 2",
    ];
    for text in [
        "0 5\n1 7\n2 9",
        "k,value\n0,1\n5,2",
        "3 1\n5 2\ndtype: int64",
    ] {
        check(text, |_| {}, second_column);
    }
    let descending = [
        "ReadOptions::descending",
        "--descending",
        "HCROOTS_PARSE_DESCENDING",
        "descending=True",
        "descending = true",
    ];
    check("term,coef\na2,1\na1,0\na0,-4", |_| {}, descending);
    for text in [
        "x - 1",
        "dri 0 1 1 2",
        "Polynomial([1, 2])",
        "power,value\n0,1\n1,2",
    ] {
        check(text, |options| options.descending = true, descending);
    }
    let decimal_comma = [
        "Comma::Decimal",
        "--decimal-comma",
        "HCROOTS_PARSE_DECIMAL_COMMA",
        "decimal_comma=True",
        "decimal_comma = true",
    ];
    for text in ["1,5\n2,25", "1,5\n2", "1,5;2", "dri 0 1 1,5 2"] {
        check(text, |_| {}, decimal_comma);
    }
    check(
        "1.5;2",
        |options| options.comma = Comma::Decimal,
        decimal_comma,
    );
    let comma_separates = [
        "Comma::Separator",
        "--comma-separates",
        "HCROOTS_PARSE_COMMA_SEPARATES",
        "comma_separates=True",
        "comma_separates = true",
    ];
    for text in ["1,5\n2,25", "1,234.5\n2,000.25"] {
        check(text, |_| {}, comma_separates);
    }
    let empty_as_zero = [
        "ReadOptions::empty_as_zero",
        "--empty-as-zero",
        "HCROOTS_PARSE_EMPTY_AS_ZERO",
        "empty_as_zero=True",
        "empty_as_zero = true",
    ];
    check("1,,3", |_| {}, empty_as_zero);
    let chebyshev = [
        "ReadOptions::chebyshev",
        "--basis",
        "HCROOTS_PARSE_CHEBYSHEV",
        "basis=\"chebyshev\"",
        "basis = :chebyshev",
    ];
    for text in ["x - 1", "dri 0 1 1 2", "poly1d([1, 2])"] {
        check(text, |options| options.chebyshev = true, chebyshev);
    }
}

#[test]
fn no_option_is_recommended_where_there_is_none() {
    let advice = "`1,5` is not a number; if the comma is a decimal mark, write a point instead";
    let of_mpsolve = read_with("drf 0 1 1,5 2", |options| {
        options.dialect = Dialect::MpSolve
    });
    assert!(of_mpsolve.contains(advice), "{of_mpsolve}");
    let of_one_number = parse_number("1,5", &Limits::default())
        .unwrap_err()
        .to_string();
    assert!(of_one_number.contains(advice), "{of_one_number}");
}

#[test]
fn quoted_text_stays_as_it_is_even_if_it_names_an_option() {
    let said = read_with("a--column,ReadOptions::descending\n1,2\n3,4", |options| {
        options.caller = Caller::C
    });
    assert!(
        said.contains("one of 1 (`a--column`), 2 (`ReadOptions::descending`)"),
        "{said}"
    );
}

#[test]
fn npy_arrays() {
    let npy = |descr: &str, fortran: &str, shape: &str, data: Vec<u8>| {
        let header =
            format!("{{'descr': '{descr}', 'fortran_order': {fortran}, 'shape': ({shape}), }}\n");
        read(
            [
                b"\x93NUMPY\x01\0",
                &(header.len() as u16).to_le_bytes()[..],
                header.as_bytes(),
                &data,
            ]
            .concat(),
        )
    };
    let doubles = || [0.5f64, -2.0, 3.0, 4.0].map(f64::to_le_bytes).concat();
    assert_eq!(npy("<f8", "False", "4,", doubles()), "1/2 -2 3 4");
    assert_eq!(npy("<c16", "False", "2,", doubles()), "(1/2,-2) (3,4)");
    assert_eq!(npy("<f8", "True", "2, 2", doubles()), "(1/2,3) (-2,4)");
    assert_eq!(npy(">i2", "False", "1, 2", vec![255, 254, 1, 0]), "-2 256");
    assert_eq!(
        npy(">f4", "False", "1,", 1.5f32.to_be_bytes().to_vec()),
        "3/2"
    );
    assert!(npy("<f8", "False", "5,", doubles()).contains("does not fit its shape"));
    assert!(npy("|O", "False", "4,", doubles()).contains("has the type `|O`"));
}

#[test]
fn expressions() {
    let parse = |text, dialect| {
        parse_expression(text, dialect, &Limits::default())
            .map_or_else(|error| error.to_string(), |f| show(&f))
    };
    let cases = [
        ("-x^2+4", "4 0 -1"),
        ("2x", "0 2"),
        ("(x-1)(x+2)", "-2 1 1"),
        ("x**2 - x/2", "0 -1/2 1"),
        ("-(X-0.1)^2", "-1/100 1/5 -1"),
        ("z^2^2 + 2^-2", "1/4 0 0 0 1"),
        ("x/(1+i) - 2i^2 + 1/2i", "(2,1/2) (1/2,-1/2)"),
        ("+1.5e2t \u{2212} 1D1", "-10 150"),
        ("x^", "at the end: a value is missing"),
        ("(x", "at the end: a `(` is not closed"),
        ("x)", "column 2: this `)` closes nothing"),
        (
            "1/(x+1)",
            "at the end: dividing by a sum with the variable does not give a polynomial",
        ),
        ("x^1.5", "at the end: an exponent must be a whole number"),
        ("x + y", "column 5: `y` is a second variable, after `x`"),
        (
            "sin(x)",
            "column 1: `sin` is not known; there are no functions, and a long variable needs `*` before a bracket",
        ),
        ("x2", "column 2: an operator is missing before this number"),
    ];
    for (text, expected) in cases {
        assert_eq!(parse(text, Dialect::Standard), expected, "{text}");
    }
    assert_eq!(parse("-x^2+4", Dialect::MpSolve), "4 0 1");
    assert_eq!(
        parse("y^1^2 + 1/2^2*x + 2i^2", Dialect::MpSolve),
        "-4 1/4 1"
    );
    // Long enough for Kronecker's substitution, with both signs and both parts.
    assert_eq!(
        parse("(x - 2 + i)^80 (x + 2 - i)^80", Dialect::Standard),
        parse("(x^2 - 3 + 4i)^80", Dialect::Standard)
    );
}

#[test]
fn two_real_columns_of_an_array_get_the_note_that_text_gets() {
    let header = "{'descr': '<f8', 'fortran_order': False, 'shape': (3, 2), }";
    let mut array = [
        b"\x93NUMPY\x01\x00",
        &[header.len() as u8, 0][..],
        header.as_bytes(),
    ]
    .concat();
    array.extend(
        [5.0, 2.0, 3.0, 4.0, 9.0, 6.0]
            .into_iter()
            .flat_map(f64::to_le_bytes),
    );
    let options = ReadOptions::default();
    let input = read_polynomial(&array, &options).unwrap();
    let text = read_polynomial(b"5 2\n3 4\n9 6", &options).unwrap();
    assert!(
        input.notes == text.notes
            && input.notes.len() == 1
            && show(&input.polynomial) == show(&text.polynomial)
    );
    let second = read_column(&array, "2", &options).unwrap();
    assert!(second.notes.is_empty() && show(&second.polynomial) == "2 4 6");
}
