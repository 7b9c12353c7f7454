//! Writes the server's messages on standard output.

use std::io::{self, Write};
use std::sync::mpsc;
use std::time::Duration;

use serde::Serialize;

/// A client that has stopped reading must not keep the server from exiting.
const FLUSH_PATIENCE: Duration = Duration::from_secs(2);

enum Outgoing {
    Message(Vec<u8>),
    Flush(mpsc::Sender<()>),
}

/// Messages are written in the order in which they are sent, and sending never blocks.
#[derive(Clone)]
pub struct Output(mpsc::Sender<Outgoing>);

impl Output {
    pub fn start() -> Output {
        let (sender, outgoing) = mpsc::channel();
        std::thread::spawn(move || -> io::Result<()> {
            let mut out = io::stdout().lock();
            for item in outgoing {
                match item {
                    Outgoing::Message(body) => {
                        write!(out, "Content-Length: {}\r\n\r\n", body.len())?;
                        out.write_all(&body)?;
                        out.flush()?;
                    }
                    Outgoing::Flush(done) => drop(done),
                }
            }
            Ok(())
        });
        Output(sender)
    }

    pub fn send(&self, message: &impl Serialize) {
        if let Ok(body) = serde_json::to_vec(message) {
            // If the client has gone, the end of the input will stop the server.
            let _ = self.0.send(Outgoing::Message(body));
        }
    }

    pub fn notify(&self, method: &str, params: impl Serialize) {
        #[derive(Serialize)]
        struct Notification<'a, Params> {
            jsonrpc: &'a str,
            method: &'a str,
            params: Params,
        }
        self.send(&Notification { jsonrpc: "2.0", method, params });
    }

    pub fn flush(&self) {
        let (done, flushed) = mpsc::channel();
        if self.0.send(Outgoing::Flush(done)).is_ok() {
            let _ = flushed.recv_timeout(FLUSH_PATIENCE);
        }
    }
}
