//! Reads the client's messages from standard input, and hands each to its handler.
//!
//! tower-lsp's own transport stops at the first message that it cannot decode, and may reorder a
//! notification and a response. This one answers a bad message with an error and goes on.

use std::io::{self, BufRead, Read};

use futures_util::{FutureExt, SinkExt, StreamExt};
use serde_json::Value as Json;
use tower_lsp_server::jsonrpc::{Error, Id, Request, Response};
use tower_lsp_server::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;

use super::output::Output;

/// Far above the largest file that is verified.
const MESSAGE_BYTES: u64 = 256 << 20;

const HEADER_BYTES: u64 = 1 << 16;

enum Incoming {
    Request(Request),
    Response(Response),
    Invalid(Id, Error),
}

/// Returns at `exit`, or at the end of the input.
pub async fn serve(
    service: &mut LspService<impl LanguageServer>,
    socket: ClientSocket,
    output: &Output,
) {
    let (sender, mut incoming) = tokio::sync::mpsc::unbounded_channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Ok(Some(body)) = read_body(&mut input) {
            if sender.send(decode(&body)).is_err() {
                break;
            }
        }
    });
    let (requests, mut responses) = socket.split();
    let to_client = output.clone();
    tokio::spawn(requests.for_each(move |request| {
        to_client.send(&request);
        std::future::ready(())
    }));

    while let Some(message) = incoming.recv().await {
        match message {
            Incoming::Request(request) if request.method() == "exit" => break,
            Incoming::Request(request) => {
                let output = output.clone();
                let mut handling = Box::pin(service.call(request).map(move |result| {
                    if let Ok(Some(response)) = result {
                        output.send(&response);
                    }
                }));
                // The first step of each handler runs here, so the session gets its work in order.
                if handling.as_mut().now_or_never().is_none() {
                    tokio::spawn(handling);
                }
            }
            Incoming::Response(response) => drop(responses.send(response).await),
            Incoming::Invalid(id, error) => output.send(&Response::from_error(id, error)),
        }
    }
}

/// The next message's body. Anything before its length header is passed over.
fn read_body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.take(HEADER_BYTES).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse().ok().filter(|&length| length <= MESSAGE_BYTES);
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body)?;
            return Ok(Some(body));
        }
    }
}

fn decode(body: &[u8]) -> Incoming {
    // To drop an edit for one bad character would leave the document out of step for good.
    let text = String::from_utf8_lossy(body);
    let parsed = serde_json::from_str(&text)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(&text)));
    let Ok::<Json, _>(message) = parsed else {
        return Incoming::Invalid(Id::Null, Error::parse_error());
    };
    let id = message.get("id").and_then(|id| serde_json::from_value(id.clone()).ok());
    let decoded = if message.get("method").is_some() {
        serde_json::from_value(message).map(Incoming::Request)
    } else {
        serde_json::from_value(message).map(Incoming::Response)
    };
    decoded.unwrap_or_else(|_| Incoming::Invalid(id.unwrap_or(Id::Null), Error::invalid_request()))
}

/// JavaScript's strings may hold half of a surrogate pair, and Rust's may not.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), json);
    while let Some(at) = rest.find('\\') {
        mended += &rest[..at];
        rest = &rest[at..];
        let (length, replacement) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (12, None),
            (Some(0xD800..=0xDFFF), _) => (6, Some("\u{fffd}")),
            _ => (if rest.starts_with("\\\\") { 2 } else { 1 }, None),
        };
        mended += replacement.unwrap_or(&rest[..length]);
        rest = &rest[length..];
    }
    mended + rest
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_lone_surrogates_are_replaced() {
        let mended = super::without_lone_surrogates(r"\ud83d\ude00 \ud83d \\ud83d \ude00\n");
        assert_eq!(mended, "\\ud83d\\ude00 \u{fffd} \\\\ud83d \u{fffd}\\n");
    }
}
