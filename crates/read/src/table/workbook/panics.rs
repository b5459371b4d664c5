//! Catches the panics of `calamine` on damaged binary workbooks, so that they become errors.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static IS_SILENCED: Cell<bool> = const { Cell::new(false) };
}

/// Runs `operation`, and returns `None` if it panics. Only this thread's panic message is suppressed.
pub fn catch_unwind_silently<T>(operation: impl FnOnce() -> T) -> Option<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let previous_hook = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_SILENCED.get() {
                previous_hook(info);
            }
        }));
    });
    IS_SILENCED.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(operation));
    IS_SILENCED.set(false);
    result.ok()
}
