//! The progress bar, and the signals that stop a job.

use crate::machine::Control;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use signal_hook::{consts, flag};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

const TICKS: u64 = 1000;
/// A short job shows no bar.
const PATIENCE: Duration = Duration::from_millis(400);

/// The signals are caught from its first use. Until then, or if that fails, one simply ends the
/// process, which spoils no earlier result.
static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let interrupted = Arc::default();
    let catch = |signal| drop(flag::register(signal, Arc::clone(&interrupted)));
    catch(consts::SIGINT);
    catch(consts::SIGTERM);
    // A closed terminal stops the job too. Under `nohup` there is none, and the job must go on.
    #[cfg(unix)]
    if std::io::IsTerminal::is_terminal(&std::io::stderr()) {
        catch(consts::SIGHUP);
    }
    interrupted
});

/// Makes a write past `ulimit -f` fail as one to a full disk does, rather than end the process.
pub fn survive_file_size_limit() {
    #[cfg(unix)]
    let _ = flag::register(consts::SIGXFSZ, Arc::default());
}

/// Does a long job with a bar on the terminal. Ctrl-C or SIGTERM asks it to stop and save.
pub fn with_progress<R>(job: impl FnOnce(Control) -> R) -> R {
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
