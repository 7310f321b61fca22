//! The `hcroots` command: a thin shell over the library.

mod arguments;
mod basis;
mod condition;
mod eval;
mod gauss;
mod input;
mod plot;
mod progress;
mod solve;
mod table;

use clap::Parser;
use std::io::Write;
use std::process::ExitCode;

/// Certified roots and values of polynomials, at any degree and to any number of digits.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 done, 1 bad input, 2 bad usage, 3 stopped by a limit or by Ctrl-C."
)]
enum Command {
    /// Find the roots, each in a proved disk
    Solve(solve::Solve),
    /// Evaluate at many points, each value with a proved error bound
    Eval(eval::Eval),
    /// Report condition numbers and their geometric lower bound
    Condition(condition::Condition),
    /// Draw the roots to SVG or PNG
    Plot(plot::Plot),
    /// Print the nodes and weights of a Gauss rule, each with a proved error bound
    Gauss(gauss::Gauss),
}

/// Why the command ends early.
pub enum Failure {
    Input(String),
    Usage(String),
    Stopped(String),
    /// Whoever was reading the output has had enough.
    Hangup,
}

pub type Outcome<T = ()> = Result<T, Failure>;

impl From<hcroots::Error> for Failure {
    fn from(error: hcroots::Error) -> Self {
        match error.kind() {
            kind if kind.is_stop() => Self::Stopped(error.to_string()),
            hcroots::ErrorKind::InputLimit => Self::Input(input::with_flag(&error)),
            _ => Self::Input(error.to_string()),
        }
    }
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        match error.kind() {
            std::io::ErrorKind::BrokenPipe => Self::Hangup,
            _ => Self::Input(format!("cannot write the output: {error}")),
        }
    }
}

/// Writes a line to standard error, if that can be done.
pub fn say(message: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "hcroots: {message}");
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Solve(command) => command.run(),
        Command::Eval(command) => command.run(),
        Command::Condition(command) => command.run(),
        Command::Plot(command) => command.run(),
        Command::Gauss(command) => command.run(),
    };
    let (status, message) = match outcome {
        Ok(()) | Err(Failure::Hangup) => return ExitCode::SUCCESS,
        Err(Failure::Input(message)) => (1, message),
        Err(Failure::Usage(message)) => (2, message),
        Err(Failure::Stopped(message)) => (3, format!("stopped: {message}")),
    };
    say(message);
    ExitCode::from(status)
}
