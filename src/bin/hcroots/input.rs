//! Where the polynomial and the points come from.

use crate::arguments::Resources;
use crate::arguments::{bytes, numbers};
use crate::basis::{Parameters, names};
use crate::{Failure, Outcome, say};
use clap::Args;
use hcroots::formats::{self, Caller, Comma, ReadOptions};
use hcroots::{ComplexNumber, ErrorBars, Form, Limits, Number, Polynomial};
use std::io::{IsTerminal, Read};
use std::path::{Path, PathBuf};

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct Source {
    /// A list or table of coefficients, an expression, a .pol file or a .npy array; `-` or none reads standard input
    file: Option<PathBuf>,
    /// An expression such as "(x-1)(x+2)^3 - x/7"
    #[arg(short = 'p', long, value_name = "EXPRESSION", conflicts_with_all = ["file", "descending", "column"], allow_hyphen_values = true)]
    polynomial: Option<String>,
    /// A list starts with the highest power, as in NumPy and MATLAB
    #[arg(long)]
    descending: bool,
    /// Read only this column of a table; numbers start at 1
    #[arg(long, value_name = "NAME|NUMBER")]
    column: Option<String>,
    /// What a list has the coefficients of
    #[arg(long, value_parser = names(&["monomial"]), default_value = "monomial")]
    basis: String,
    #[command(flatten)]
    parameters: Parameters,
    /// The diagonal of a tridiagonal matrix, whose eigenvalues are the roots
    #[arg(long, value_name = "FILE", requires = "lower", conflicts_with_all = ["file", "polynomial", "descending", "column", "basis", "alpha", "beta", "recurrence"])]
    diagonal: Option<PathBuf>,
    /// The entries just below that diagonal
    #[arg(long, value_name = "FILE", requires = "diagonal", conflicts_with_all = ["file", "polynomial"])]
    lower: Option<PathBuf>,
    /// The entries just above it [default: those of --lower]
    #[arg(long, value_name = "FILE", requires = "lower", conflicts_with_all = ["file", "polynomial"])]
    upper: Option<PathBuf>,
    /// The interval of a series [default: -1,1, or 0,1 for laguerre]
    #[arg(long, value_name = "A,B", value_parser = numbers::<2>, allow_hyphen_values = true)]
    interval: Option<[Number; 2]>,
    /// Each coefficient may be off by this share of its modulus
    #[arg(long, value_name = "E", value_parser = numbers::<1>)]
    relative_error: Option<[Number; 1]>,
    /// Each coefficient may be off by this much
    #[arg(long, value_name = "E", value_parser = numbers::<1>)]
    absolute_error: Option<[Number; 1]>,
    /// A list or .npy array with a bound for each coefficient, in the order they are written in; a table can have an `error` column
    #[arg(long, value_name = "FILE")]
    errors: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

/// How the numbers in any file are read.
#[derive(Args)]
pub struct Reading {
    /// Read 1,5 as one and a half
    #[arg(long, conflicts_with = "comma_separates")]
    decimal_comma: bool,
    /// Read 1,5 as two numbers
    #[arg(long)]
    comma_separates: bool,
    /// Read an empty cell as zero
    #[arg(long)]
    empty_as_zero: bool,
    /// The highest degree accepted
    #[arg(long, value_name = "N", default_value_t = Limits::default().degree)]
    max_degree: u64,
    /// The most digits in one number
    #[arg(long, value_name = "N", default_value_t = Limits::default().digits)]
    max_digits: u64,
    /// The largest decimal exponent
    #[arg(long, value_name = "N", default_value_t = Limits::default().exponent)]
    max_exponent: u64,
    /// The deepest nesting of brackets
    #[arg(long, value_name = "N", default_value_t = Limits::default().nesting)]
    max_nesting: u64,
    /// The most memory that an expression, a sparse list or another basis may expand to
    #[arg(long, value_name = "BYTES", value_parser = bytes, default_value_t = Limits::default().expansion)]
    max_expansion: u64,
}

impl Reading {
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.caller = Caller::Command;
        options.empty_as_zero = self.empty_as_zero;
        options.comma = match (self.decimal_comma, self.comma_separates) {
            (true, _) => Comma::Decimal,
            (_, true) => Comma::Separator,
            _ => Comma::Unknown,
        };
        let limits = &mut options.limits;
        (limits.degree, limits.digits, limits.exponent) =
            (self.max_degree, self.max_digits, self.max_exponent);
        (limits.nesting, limits.expansion) = (self.max_nesting, self.max_expansion);
        options
    }
}

impl Source {
    fn options(&self) -> ReadOptions {
        let mut options = self.reading.options();
        options.descending = self.descending;
        options.chebyshev = self.basis == "chebyshev";
        options.series =
            self.parameters.are_given() || !options.chebyshev && self.basis != "monomial";
        options
    }

    /// The file that the polynomial is named after.
    fn main_file(&self) -> Option<&Path> {
        self.file.as_deref().or(self.diagonal.as_deref())
    }

    pub fn is_given(&self) -> bool {
        self.main_file().is_some() || self.polynomial.is_some()
    }

    pub fn is_standard_input(&self) -> bool {
        self.polynomial.is_none() && named(self.main_file()).is_none()
    }

    /// The expression or the name of the file.
    pub fn title(&self) -> String {
        let file = || {
            named(self.main_file())?
                .file_name()
                .map(|name| name.to_string_lossy().into_owned())
        };
        self.polynomial
            .clone()
            .or_else(file)
            .unwrap_or_else(|| "standard input".into())
    }

    /// Reads the polynomial, and says so if the file claims fewer digits than are asked for.
    pub fn polynomial(&self, digits: u64, resources: &Resources) -> Outcome<Polynomial> {
        let (name, mut f, notes) = match (&self.diagonal, &self.lower) {
            (Some(diagonal), Some(lower)) => (
                "the matrix".into(),
                self.matrix(diagonal, lower)?,
                Vec::new(),
            ),
            _ => self.written(digits, resources)?,
        };
        if let Some([low, high]) = &self.interval {
            f = f
                .on_interval(low, high)
                .map_err(|error| Failure::Usage(format!("--interval: {error}")))?;
        }
        f = self.with_errors(f).map_err(|error| match error {
            Failure::Input(message) => Failure::Input(format!("{name}: {message}")),
            other => other,
        })?;
        if std::io::stderr().is_terminal() {
            say(format_args!("{name}: {}", outline(&f)));
        }
        notes
            .iter()
            .for_each(|note| say(format_args!("{name}: {note}")));
        Ok(f)
    }

    fn matrix(&self, diagonal: &Path, lower: &Path) -> Outcome<Polynomial> {
        let of = |path: &Path| entries(path, &self.options());
        let (diagonal, lower) = (of(diagonal)?, of(lower)?);
        let upper = self.upper.as_deref().map(of).transpose()?;
        Ok(Polynomial::from_tridiagonal(
            &diagonal,
            &lower,
            upper.as_deref(),
            &self.options().limits,
        )?)
    }

    /// The name of the file or the expression, its polynomial, and what there is to say about it.
    fn written(
        &self,
        digits: u64,
        resources: &Resources,
    ) -> Outcome<(String, Polynomial, Vec<String>)> {
        let options = self.options();
        let basis = options
            .series
            .then(|| {
                self.parameters
                    .recurrence(&self.basis, &self.reading.options())
            })
            .transpose()?;
        let (name, input) = match &self.polynomial {
            Some(expression) => (
                "the expression".into(),
                resources.build(|work| formats::read_expression_within(expression, &options, work)),
            ),
            None => {
                let (name, bytes) = read(self.file.as_deref(), &options.limits)?;
                (
                    name,
                    resources.build(|work| {
                        formats::read_within(&bytes, self.column.as_deref(), &options, work)
                    }),
                )
            }
        };
        let mut input = input.map_err(|error| refused(&name, &error))?;
        if let Some(basis) = basis {
            input.polynomial = input
                .polynomial
                .as_series(&basis, &options.limits)
                .map_err(|error| refused(&name, &error))?;
        }
        if let Some(precision) = input.precision.filter(|&precision| precision < digits) {
            input.notes.push(format!(
                "its Precision is {precision} digits, below the {digits} asked for; the numbers are taken exactly as written"
            ));
        }
        Ok((name, input.polynomial, input.notes))
    }

    /// Whether a flag gives error bars, even if they are zero.
    pub fn has_errors(&self) -> bool {
        self.relative_error.is_some() || self.absolute_error.is_some() || self.errors.is_some()
    }

    fn with_errors(&self, f: Polynomial) -> Outcome<Polynomial> {
        let mut bars = ErrorBars::default();
        if let Some(path) = &self.errors {
            let (name, bytes) = read(Some(path), &self.options().limits)?;
            let notes;
            (bars, notes) = formats::read_error_bars(&bytes, &f, &self.options())
                .map_err(|error| refused(&name, &error))?;
            notes
                .iter()
                .for_each(|note| say(format_args!("{name}: {note}")));
        }
        [[bars.relative], [bars.absolute]] = [&self.relative_error, &self.absolute_error]
            .map(|error| error.clone().unwrap_or_default());
        Ok(if self.has_errors() {
            f.with_errors(&bars)?
        } else {
            f
        })
    }

    pub fn points(&self, path: Option<&Path>) -> Outcome<Vec<ComplexNumber>> {
        list(path, &self.options(), formats::read_points)
    }
}

/// The entries of a matrix or of a recurrence.
pub fn entries(path: &Path, options: &ReadOptions) -> Outcome<Vec<ComplexNumber>> {
    list(Some(path), options, formats::read_entries)
}

type ListReader = fn(&[u8], &ReadOptions) -> hcroots::Result<(Vec<ComplexNumber>, Vec<String>)>;

fn list(
    path: Option<&Path>,
    options: &ReadOptions,
    reader: ListReader,
) -> Outcome<Vec<ComplexNumber>> {
    let (name, bytes) = read(path, &options.limits)?;
    let (numbers, notes) = reader(&bytes, options).map_err(|error| refused(&name, &error))?;
    notes
        .iter()
        .for_each(|note| say(format_args!("{name}: {note}")));
    Ok(numbers)
}

/// The name and the contents. A number past the limit is refused before the rest of it is read.
fn read(path: Option<&Path>, limits: &Limits) -> Outcome<(String, Vec<u8>)> {
    let name = named(path).map_or("standard input".into(), |path| path.display().to_string());
    let failed = |error: std::io::Error| Failure::Input(format!("cannot read {name}: {error}"));
    let mut reader: Box<dyn Read> = match named(path) {
        Some(path) => Box::new(std::fs::File::open(path).map_err(failed)?),
        None => Box::new(std::io::stdin().lock()),
    };
    let mut bytes = Vec::new();
    let mut run = 0;
    while let len @ 1.. = reader
        .by_ref()
        .take(1 << 20)
        .read_to_end(&mut bytes)
        .map_err(failed)?
    {
        let digits = bytes
            .iter()
            .rev()
            .take(len)
            .take_while(|byte| byte.is_ascii_digit())
            .count();
        run = if digits == len { run + len } else { digits };
        if run as u64 > limits.digits.saturating_add(1 << 20) {
            let line = 1 + bytes.iter().filter(|&&byte| byte == b'\n').count();
            return Err(Failure::Input(format!(
                "{name}: line {line}: a number is past the digits limit of {}; --max-digits raises it",
                limits.digits
            )));
        }
    }
    Ok((name, bytes))
}

/// The degree, the kind, and the first and last terms to six digits.
fn outline(f: &Polynomial) -> String {
    let kind = if f.is_real() { "real" } else { "complex" };
    if f.form() != Form::Monomial {
        return format!("degree {}, {kind}: {}", f.degree(), f.form().name());
    }
    let short = |x: &Number| match x.to_f64() {
        plain if x.is_zero() || (1e-4..1e6).contains(&plain.abs()) => format!("{plain:.5e}")
            .parse::<f64>()
            .unwrap_or(plain)
            .to_string(),
        _ => format!("{:.6e}", hcroots::rug::Float::with_val(53, x.to_rational())),
    };
    let term = |j: usize| {
        let c = f.coefficient(j);
        let power = if j == 0 {
            String::new()
        } else {
            format!(" x^{j}")
        };
        match c.im.is_zero() {
            true => format!("{}{power}", short(&c.re)),
            false => format!("({} + {}i){power}", short(&c.re), short(&c.im)),
        }
    };
    let mut powers = (0..f.degree()).filter(|&j| !f.coefficient(j).is_zero());
    let last = powers.next().map(term);
    let between = powers.next().map(|_| "...".to_owned());
    let terms: Vec<String> = [Some(term(f.degree())), between, last]
        .into_iter()
        .flatten()
        .collect();
    format!(
        "degree {}, {kind}: {}",
        f.degree(),
        terms.join(" + ").replace("+ -", "- ")
    )
}

/// The message of a limit on input, with the flag that raises that limit. Each is named after its limit.
pub fn with_flag(error: &hcroots::Error) -> String {
    let message = error.to_string();
    let limit = message
        .rsplit_once(" limit of ")
        .and_then(|(before, _)| before.rsplit(' ').next());
    match limit {
        Some(limit) => format!("{message}; --max-{limit} raises it"),
        None => message,
    }
}

pub fn named(path: Option<&Path>) -> Option<&Path> {
    path.filter(|path| *path != Path::new("-"))
}

fn refused(name: &str, error: &hcroots::Error) -> Failure {
    if error.kind().is_stop() {
        return Failure::Stopped(format!("{name}: {error}"));
    }
    Failure::Input(match error.kind() {
        hcroots::ErrorKind::InputLimit => format!("{name}: {}", with_flag(error)),
        _ => format!("{name}: {error}"),
    })
}
