//! Handles Ctrl-C, SIGTERM and SIGHUP. During a search, a signal cancels it, so that the incumbent
//! is reported. At any other time it exits the process.

use std::io;
use std::path::PathBuf;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use redblue_classify::Cancel;
use tempfile::NamedTempFile;

/// The exit status after any of the signals.
pub const SIGNAL_EXIT_STATUS: u8 = 130;

/// Signals within this interval of the first only cancel the search. Wrappers such as `timeout`
/// deliver one signal twice, and the duplicate must not discard the result.
const DEBOUNCE_INTERVAL: Duration = Duration::from_secs(1);

static SEARCH_CANCEL: OnceLock<Cancel> = OnceLock::new();
/// The name and arrival time of the first signal.
static FIRST_SIGNAL: OnceLock<(&str, Instant)> = OnceLock::new();
static TEMP_FILE_PATH: Mutex<Option<PathBuf>> = Mutex::new(None);

/// Errors are ignored: without a handler, a signal still terminates the process.
#[cfg(unix)]
pub fn install_handlers() {
    use std::sync::Arc;
    use std::sync::atomic::AtomicBool;

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

    // With SIGXFSZ caught, exceeding the file size limit is an ordinary write error.
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::new(AtomicBool::new(false)));
    let handled_signals =
        [SIGINT, SIGTERM].into_iter().chain((!is_sighup_ignored()).then_some(SIGHUP));
    let (ready_sender, ready_receiver) = std::sync::mpsc::channel::<()>();
    // The thread registers the handlers itself, so none is registered if the spawn fails.
    let _ = std::thread::Builder::new().spawn(move || {
        let Ok(mut signals) = signal_hook::iterator::Signals::new(handled_signals) else { return };
        drop(ready_sender);
        for signal in &mut signals {
            handle_signal(match signal {
                SIGTERM => "SIGTERM",
                SIGHUP => "SIGHUP",
                _ => "Ctrl-C",
            });
        }
    });
    let _ = ready_receiver.recv();
}

#[cfg(not(unix))]
pub fn install_handlers() {
    let _ = ctrlc::set_handler(|| handle_signal("Ctrl-C"));
}

/// Returns whether the process runs under `nohup`, which a SIGHUP handler would defeat. Reads the
/// signal mask on Linux. Elsewhere it assumes `nohup` if standard output is not a terminal.
#[cfg(unix)]
fn is_sighup_ignored() -> bool {
    use std::io::IsTerminal;

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    match mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()) {
        Some(mask) => mask & (1 << (signal_hook::consts::SIGHUP - 1)) != 0,
        None => !io::stdout().is_terminal(),
    }
}

fn handle_signal(name: &'static str) {
    let (_, first_signal_time) = FIRST_SIGNAL.get_or_init(|| (name, Instant::now()));
    match SEARCH_CANCEL.get() {
        Some(cancel) if first_signal_time.elapsed() < DEBOUNCE_INTERVAL => cancel.cancel(),
        _ => clean_up_and_exit(),
    }
}

fn clean_up_and_exit() {
    // The lock is held until exit, so that no other temporary file can be created.
    let temp_file_path = TEMP_FILE_PATH.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(path) = &*temp_file_path {
        let _ = std::fs::remove_file(path);
    }
    std::process::exit(SIGNAL_EXIT_STATUS.into());
}

/// Returns the handle that the first signal cancels. After this call, only a signal later than
/// `DEBOUNCE_INTERVAL` after the first exits the process.
pub fn get_cancel_handle() -> Cancel {
    SEARCH_CANCEL.get_or_init(Cancel::new).clone()
}

pub fn is_search_cancelled() -> bool {
    SEARCH_CANCEL.get().is_some_and(Cancel::is_cancelled)
}

/// Returns what stopped an unfinished search: the signal's name, or else `"a limit"`.
pub fn get_stop_reason() -> &'static str {
    FIRST_SIGNAL.get().map_or("a limit", |&(name, _)| name)
}

/// Calls `create`, and records the file for removal if a signal exits the process.
pub fn create_tracked_temp_file(
    create: impl FnOnce() -> io::Result<NamedTempFile>,
) -> io::Result<NamedTempFile> {
    let mut temp_file_path = TEMP_FILE_PATH.lock().unwrap_or_else(PoisonError::into_inner);
    create().inspect(|file| *temp_file_path = Some(file.path().into()))
}
