//! Notices the calls that fail inside Z3. The `z3` crate turns their reports off, and goes on.

use std::cell::Cell;

use z3::Context;
use z3_sys::{Z3_context, Z3_error_code, Z3_set_error_handler};

thread_local! {
    static ERRORS: Cell<u64> = const { Cell::new(0) };
}

/// Z3 calls this on the thread that made the failing call.
extern "C" fn count_error(_: Z3_context, _: Z3_error_code) {
    // The count may be gone already, if the thread is ending.
    _ = ERRORS.try_with(|errors| errors.set(errors.get() + 1));
}

/// The result of `work`, unless a call in it to this thread's Z3 failed.
pub(super) fn unless_it_fails<R>(work: impl FnOnce() -> R) -> Option<R> {
    let context = Context::thread_local();
    // SAFETY: `context` keeps the pointer alive, and the handler neither unwinds nor calls Z3.
    #[expect(unsafe_code, reason = "the `z3` crate has no way to see an error")]
    unsafe {
        Z3_set_error_handler(context.get_z3_context(), Some(count_error));
    }
    let before = ERRORS.get();
    let result = work();
    (ERRORS.get() == before).then_some(result)
}
