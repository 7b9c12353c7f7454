//! Threads with room for the recursion that deeply nested C needs.

use std::thread::{Builder, JoinHandle};

/// Address space only: a page costs memory once it is touched.
const STACK_BYTES: usize = 1 << 30;

/// Starts a thread with a very large stack, or the largest that a limit on address space allows.
pub fn spawn<T: Send + 'static>(
    name: &str,
    body: impl FnOnce() -> T + Send + 'static,
) -> JoinHandle<T> {
    // A failed attempt consumes its closure, so the body waits where the next attempt can find it.
    let body = std::sync::Arc::new(std::sync::Mutex::new(Some(body)));
    let attempt = |bytes| {
        let body = body.clone();
        Builder::new().name(name.into()).stack_size(bytes).spawn(move || {
            let body = body.lock().ok().and_then(|mut body| body.take());
            body.expect("only one attempt starts")()
        })
    };
    attempt(STACK_BYTES)
        .or_else(|_| attempt(STACK_BYTES / 16))
        .unwrap_or_else(|error| panic!("cannot start a thread: {error}"))
}

/// The message that a panic carried.
pub fn panic_message(payload: &(dyn std::any::Any + Send)) -> String {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message").to_owned()
}
