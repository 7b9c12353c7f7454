//! The ways from the session to the client, none of which waits.

use tower_lsp_server::Client;
use tower_lsp_server::ls_types::{MessageType, ShowMessageParams};

use super::output::Output;

/// Notifications go to `output`, and requests to `client` on `runtime`.
#[derive(Clone)]
pub struct Peer {
    pub client: Client,
    pub runtime: tokio::runtime::Handle,
    pub output: Output,
}

impl Peer {
    /// Sends a request, and does not wait for its answer.
    pub fn request<Answer>(&self, request: impl FnOnce(Client) -> Answer)
    where
        Answer: Future<Output: Send> + Send + 'static,
    {
        self.runtime.spawn(request(self.client.clone()));
    }

    pub fn show(&self, typ: MessageType, message: String) {
        self.output.notify("window/showMessage", ShowMessageParams { typ, message });
    }
}

/// Each is shown once, when the client is ready.
#[derive(Default)]
pub struct Warnings {
    pub waiting: Vec<String>,
    shown: Vec<String>,
}

impl Warnings {
    pub fn show(&mut self, peer: &Peer) {
        for warning in self.waiting.drain(..) {
            if !self.shown.contains(&warning) {
                peer.show(MessageType::WARNING, warning.clone());
                self.shown.push(warning);
            }
        }
    }
}
