//! Time limits, so that a hang fails its test.

use hcroots::{Options, Polynomial, Result, Roots};
use std::ffi::OsStr;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::time::Duration;

const SECONDS: u64 = 300;

/// `hcroots::solve`, with a time limit if the options have none.
pub fn solve(f: &Polynomial, options: &Options) -> Result<Roots> {
    let mut options = options.clone();
    options
        .time_limit
        .get_or_insert(Duration::from_secs(SECONDS));
    hcroots::solve(f, &options)
}

/// A program that is killed once it has used that much processor time.
pub fn command(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    let limit = libc::rlimit {
        rlim_cur: 2 * SECONDS,
        rlim_max: 2 * SECONDS,
    };
    let apply = move || {
        // SAFETY: reads only `limit`.
        unsafe { libc::setrlimit(libc::RLIMIT_CPU, &limit) };
        Ok(())
    };
    // SAFETY: `setrlimit` may be called between fork and exec.
    unsafe { command.pre_exec(apply) };
    command
}
