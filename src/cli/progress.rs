//! The progress bar, and Ctrl-C.

use crate::machine::Control;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

const TICKS: u64 = 1000;
/// A short job shows no bar.
const PATIENCE: Duration = Duration::from_millis(400);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Does a long job with a bar on the terminal. Ctrl-C or SIGTERM asks it to stop and save.
pub fn with_progress<R>(job: impl FnOnce(Control) -> R) -> R {
    // Without a handler the signal simply ends the process, which spoils no earlier result.
    let _ = ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed));
    let bar = ProgressBar::with_draw_target(Some(TICKS), ProgressDrawTarget::stderr_with_hz(8));
    if let Ok(style) = ProgressStyle::with_template("{wide_bar} {percent:>3} %, {eta} left") {
        bar.set_style(style);
    }
    let show = |share: f64| {
        if bar.elapsed() > PATIENCE {
            bar.set_position((share * TICKS as f64) as u64);
        }
    };
    let result =
        job(Control { cancel: Some(&INTERRUPTED), progress: (!bar.is_hidden()).then_some(&show) });
    bar.finish_and_clear();
    result
}
