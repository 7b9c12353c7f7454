//! Threads with room for the recursion that deeply nested C needs, and the locks between them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{Builder, JoinHandle};

/// Address space only: a page costs memory once it is touched.
const STACK_BYTES: usize = 1 << 30;

/// Starts a thread with a very large stack, or the largest that a limit on address space allows.
pub fn spawn<T: Send + 'static>(
    name: &str,
    body: impl FnOnce() -> T + Send + 'static,
) -> JoinHandle<T> {
    // A failed attempt consumes its closure, so the body waits where the next attempt can find it.
    let body = Arc::new(Mutex::new(Some(body)));
    let attempt = |bytes| {
        let body = body.clone();
        Builder::new().name(name.into()).stack_size(bytes).spawn(move || {
            let body = lock(&body).take();
            body.expect("only one attempt starts")()
        })
    };
    attempt(STACK_BYTES)
        .or_else(|_| attempt(STACK_BYTES / 16))
        .unwrap_or_else(|error| panic!("cannot start a thread: {error}"))
}

/// No critical section in this program can leave its data half changed, so a poisoned lock is still good.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
