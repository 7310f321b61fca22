//! The progress bar, and Ctrl-C.

use hcroots::{Options, Progress, Stage};
use indicatif::{ProgressBar, ProgressStyle};
use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// Work that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

extern "C" fn on_interrupt(_: libc::c_int) {
    INTERRUPTED.store(true, Relaxed);
    // A second Ctrl-C ends the program at once.
    handle_interrupt(libc::SIG_DFL);
}

fn handle_interrupt(handler: libc::sighandler_t) -> libc::sighandler_t {
    // SAFETY: the handlers given here only store to an atomic and call `signal`, both async-signal-safe.
    unsafe { libc::signal(libc::SIGINT, handler) }
}

pub fn watched<T>(mut options: Options, work: impl FnOnce(Options) -> T) -> T {
    let start = Instant::now();
    let bar = Arc::new(OnceLock::new());
    let visible = std::io::stderr().is_terminal();
    let shared = Arc::clone(&bar);
    options.progress = Some(Arc::new(move |progress: Progress| {
        if visible && start.elapsed() > PATIENCE {
            draw(shared.get_or_init(new_bar), progress);
        }
        !INTERRUPTED.load(Relaxed)
    }));
    let previous = handle_interrupt(on_interrupt as *const () as libc::sighandler_t);
    let result = work(options);
    handle_interrupt(previous);
    bar.get().inspect(|bar| bar.finish_and_clear());
    result
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{msg:10} [{bar:40}] {percent:>3}% {elapsed}")
        .expect("the template is valid");
    ProgressBar::new(1000).with_style(style.progress_chars("=> "))
}

fn draw(bar: &ProgressBar, progress: Progress) {
    bar.set_message(match progress.stage {
        Stage::Searching => "searching",
        Stage::Separating => "separating",
        Stage::Refining => "refining",
        _ => "evaluating",
    });
    bar.set_position((progress.fraction * 1000.0) as u64);
}
