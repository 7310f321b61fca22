//! Time limits, so that a hang fails its test.

use hcroots::{Options, Polynomial, Result, Roots};
use std::ffi::{OsStr, OsString};
use std::process::Command;
use std::time::Duration;

/// The emulator that runs the programs of this build, if they are for another processor.
pub fn emulator() -> Option<OsString> {
    std::env::var_os("HCROOTS_TEST_RUNNER")
}

fn seconds() -> u64 {
    if emulator().is_some() { 6000 } else { 300 }
}

/// `hcroots::solve`, with a time limit if the options have none.
pub fn solve(f: &Polynomial, options: &Options) -> Result<Roots> {
    let mut options = options.clone();
    options
        .time_limit
        .get_or_insert(Duration::from_secs(seconds()));
    hcroots::solve(f, &options)
}

/// A program of this build.
pub fn command(program: impl AsRef<OsStr>) -> Command {
    let mut words = emulator().into_iter().chain([program.as_ref().into()]);
    let mut command = Command::new(words.next().unwrap());
    command.args(words);
    #[cfg(unix)]
    limit_processor_time(&mut command);
    command
}

/// Has it killed once it has used twice that time.
#[cfg(unix)]
fn limit_processor_time(command: &mut Command) {
    use std::os::unix::process::CommandExt;
    let limit = libc::rlimit {
        rlim_cur: 2 * seconds(),
        rlim_max: 2 * seconds(),
    };
    let apply = move || {
        // SAFETY: reads only `limit`.
        unsafe { libc::setrlimit(libc::RLIMIT_CPU, &limit) };
        Ok(())
    };
    // SAFETY: `setrlimit` may be called between fork and exec.
    unsafe { command.pre_exec(apply) };
}
