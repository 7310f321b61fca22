//! What each kind of caller calls the options of reading, so that a message can recommend one.

/// Who is reading. Messages and notes name an option as this caller would write it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Caller {
    /// A Rust program, with [`ReadOptions`](super::ReadOptions) and [`read_column`](super::read_column).
    #[default]
    Rust,
    /// The `hcroots` command, with flags such as `--descending`.
    Command,
    /// A C or C++ program, with flags such as `HCROOTS_PARSE_DESCENDING`.
    C,
    /// The Python package, with keywords such as `descending=True`.
    Python,
    /// The Julia package, with keywords such as `descending = true`.
    Julia,
}

/// How one caller writes each option.
pub(super) struct OptionNames {
    /// The verb for giving an option: a flag is passed, but a field or a function is used.
    verb: &'static str,
    pub column: &'static str,
    /// The option that picks the column whose number is given.
    column_number: fn(usize) -> String,
    pub descending: &'static str,
    pub decimal_comma: &'static str,
    pub comma_separates: &'static str,
    pub empty_as_zero: &'static str,
    pub chebyshev: &'static str,
    pub series: &'static str,
}

impl OptionNames {
    /// The advice to give an option, such as `pass --descending`.
    pub fn advise(&self, option: &str) -> String {
        format!("{} {option}", self.verb)
    }

    /// The advice to pick a column by its number from 1, such as `pass --column 2`.
    pub fn advise_column(&self, number: usize) -> String {
        self.advise(&(self.column_number)(number))
    }
}

impl Caller {
    pub(super) fn names(self) -> OptionNames {
        match self {
            Self::Rust => OptionNames {
                verb: "use",
                column: "read_column",
                column_number: |number| format!("read_column with \"{number}\""),
                descending: "ReadOptions::descending",
                decimal_comma: "ReadOptions::comma = Comma::Decimal",
                comma_separates: "ReadOptions::comma = Comma::Separator",
                empty_as_zero: "ReadOptions::empty_as_zero",
                chebyshev: "ReadOptions::chebyshev",
                series: "ReadOptions::series",
            },
            Self::Command => OptionNames {
                verb: "pass",
                column: "--column",
                column_number: |number| format!("--column {number}"),
                descending: "--descending",
                decimal_comma: "--decimal-comma",
                comma_separates: "--comma-separates",
                empty_as_zero: "--empty-as-zero",
                chebyshev: "--basis",
                series: "--basis",
            },
            Self::C => OptionNames {
                verb: "use",
                column: "hcroots_poly_parse_column",
                column_number: |number| format!("hcroots_poly_parse_column with \"{number}\""),
                descending: "HCROOTS_PARSE_DESCENDING",
                decimal_comma: "HCROOTS_PARSE_DECIMAL_COMMA",
                comma_separates: "HCROOTS_PARSE_COMMA_SEPARATES",
                empty_as_zero: "HCROOTS_PARSE_EMPTY_AS_ZERO",
                chebyshev: "HCROOTS_PARSE_CHEBYSHEV",
                series: "HCROOTS_PARSE_SERIES",
            },
            Self::Python => OptionNames {
                verb: "pass",
                column: "column=",
                column_number: |number| format!("column={number}"),
                descending: "descending=True",
                decimal_comma: "decimal_comma=True",
                comma_separates: "comma_separates=True",
                empty_as_zero: "empty_as_zero=True",
                chebyshev: "basis=\"chebyshev\"",
                series: "basis",
            },
            Self::Julia => OptionNames {
                verb: "pass",
                column: "column=",
                column_number: |number| format!("column = {number}"),
                descending: "descending = true",
                decimal_comma: "decimal_comma = true",
                comma_separates: "comma_separates = true",
                empty_as_zero: "empty_as_zero = true",
                chebyshev: "basis = :chebyshev",
                series: "basis",
            },
        }
    }
}
