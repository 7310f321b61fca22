//! Flags that several subcommands share, and the syntax of their values.

use crate::progress;
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use hcroots::formats::{parse_number, parse_side};
use hcroots::{Instructions, Limits, Number, Options, Side};
use std::cell::Cell;
use std::time::{Duration, Instant};

#[derive(Args)]
#[command(next_help_heading = "Resources")]
pub struct Resources {
    /// The most threads to use; 0 means one per core
    #[arg(long, value_name = "N", default_value_t = 0)]
    threads: u32,
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// The highest working precision
    #[arg(long, value_name = "BITS", default_value_t = Options::default().precision_limit)]
    max_precision: u32,
    /// The memory budget, such as 500M or 2G [default: 3/4 of what is available]
    #[arg(long, value_name = "BYTES", value_parser = bytes)]
    max_memory: Option<u64>,
    /// The highest instruction set to use
    #[arg(long, value_name = "SET", default_value = "best", value_parser = PossibleValuesParser::new(["best", "avx2", "portable"]).map(instructions))]
    instructions: Instructions,
    /// The same as --instructions portable
    #[arg(long)]
    no_simd: bool,
    /// What building the polynomial has taken of the time limit.
    #[arg(skip)]
    spent: Cell<Duration>,
}

impl Resources {
    /// Builds a polynomial within the time limit. What that takes is then missing for the work on it.
    pub fn build<T>(&self, work: impl FnOnce(&Options) -> T) -> T {
        let mut options = Options::default();
        options.time_limit = self.time_limit;
        let start = Instant::now();
        let built = work(&options);
        self.spent.set(start.elapsed());
        built
    }

    /// Runs `work` under these limits, with a progress bar on a terminal and Ctrl-C as a stop.
    pub fn run<T>(&self, bits: u32, work: impl FnOnce(Options) -> T) -> T {
        let mut options = Options::with_bits(bits);
        (options.threads, options.simd) = (self.threads, !self.no_simd);
        options.instructions = self.instructions;
        (
            options.time_limit,
            options.precision_limit,
            options.memory_limit,
        ) = (
            self.time_limit
                .map(|limit| limit.saturating_sub(self.spent.get())),
            self.max_precision,
            self.max_memory,
        );
        progress::watched(options, work)
    }
}

#[derive(Args)]
pub struct Accuracy {
    /// The relative accuracy in decimal digits; 0 asks for isolation only [default: 12]
    #[arg(long, value_name = "N", conflicts_with = "bits")]
    digits: Option<u64>,
    /// The same in bits [default: 40]
    #[arg(long, value_name = "N")]
    bits: Option<u32>,
}

impl Accuracy {
    pub fn bits(&self) -> u32 {
        self.digits
            .map(Options::bits_for_digits)
            .or(self.bits)
            .unwrap_or(Options::default().bits)
    }

    pub fn digits(&self) -> u64 {
        self.digits
            .unwrap_or((f64::from(self.bits()) * std::f64::consts::LOG10_2) as u64)
    }
}

fn seconds(text: &str) -> Result<Duration, String> {
    text.parse()
        .ok()
        .and_then(|x| Duration::try_from_secs_f64(x).ok())
        .ok_or_else(|| "expected a number of seconds".into())
}

pub fn bytes(text: &str) -> Result<u64, String> {
    let upper = text.to_ascii_uppercase();
    let number = upper.trim_end_matches(['K', 'M', 'G', 'T', 'I', 'B']);
    let unit = ["", "K", "M", "G", "T"]
        .iter()
        .position(|unit| *unit == upper[number.len()..].trim_end_matches(['I', 'B']));
    match (number.parse::<f64>(), unit) {
        (Ok(number), Some(unit)) if number >= 0.0 => {
            Ok((number * 1024f64.powi(unit as i32)) as u64)
        }
        _ => Err("expected a size such as 500M or 2G".into()),
    }
}

/// `N` exact numbers separated by commas.
pub fn numbers<const N: usize>(text: &str) -> Result<[Number; N], String> {
    separated(text, parse_number)
}

/// The four sides of a box, separated by commas.
pub fn sides(text: &str) -> Result<[Side; 4], String> {
    separated(text, parse_side)
}

fn separated<T, const N: usize>(
    text: &str,
    parse: fn(&str, &Limits) -> hcroots::Result<T>,
) -> Result<[T; N], String> {
    let numbers: hcroots::Result<Vec<T>> = text
        .split(',')
        .map(|part| parse(part, &Limits::default()))
        .collect();
    numbers
        .map_err(|error| error.to_string())?
        .try_into()
        .map_err(|_| {
            if N == 1 {
                "expected one number".into()
            } else {
                format!("expected {N} numbers separated by commas")
            }
        })
}

fn instructions(name: String) -> Instructions {
    match name.as_str() {
        "avx2" => Instructions::Avx2,
        "portable" => Instructions::Portable,
        _ => Instructions::Best,
    }
}
