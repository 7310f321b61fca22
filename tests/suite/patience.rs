//! Time limits, so that a hang fails its test.

use hcroots::{Options, Polynomial, Result, Roots};
use std::ffi::OsStr;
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

/// A program of this build. `HCROOTS_TEST_RUNNER` names an emulator for it.
pub fn command(program: impl AsRef<OsStr>) -> Command {
    let mut command =
        Command::new(std::env::var_os("HCROOTS_TEST_RUNNER").unwrap_or(program.as_ref().into()));
    if std::env::var_os("HCROOTS_TEST_RUNNER").is_some() {
        command.arg(program);
    }
    #[cfg(unix)]
    limit_processor_time(&mut command);
    command
}

/// Has it killed once it has used twice that time.
#[cfg(unix)]
fn limit_processor_time(command: &mut Command) {
    use std::os::unix::process::CommandExt;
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
}
