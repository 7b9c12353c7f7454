//! Asks the client to fetch lenses and hints again. Each request costs it all its documents', so
//! one is sent only when some have changed.

use std::time::{Duration, Instant};

use super::code_lens;
use super::session::Session;

/// While verdicts keep coming, lenses are refreshed no more often than this.
const PERIOD: Duration = Duration::from_millis(500);

/// The last request to refresh the lenses.
pub struct LensRefresh {
    sent: Instant,
    /// The client has fetched some lenses since.
    pub is_heeded: bool,
}

impl LensRefresh {
    /// VS Code fetches only after a pause in these requests, so a stream of them shows nothing.
    fn holds_back_the_next(&self) -> bool {
        !self.is_heeded || self.sent.elapsed() < PERIOD
    }
}

impl Session {
    /// For a pause in typing: a client fetches the lenses of an edited document by itself.
    pub fn refresh_lenses(&mut self, is_busy: bool) {
        let is_too_soon = self.lens_refresh.as_ref().is_some_and(LensRefresh::holds_back_the_next);
        if !self.features.lens_refresh || is_busy && is_too_soon {
            return;
        }
        let mut has_changed = false;
        for (uri, document) in &mut self.documents {
            if !document.is_outdated && std::mem::take(&mut document.has_new_verdicts) {
                let lenses = document.view(uri, self.features).map(code_lens::code_lenses);
                let titles = code_lens::titles(&lenses.unwrap_or_default());
                has_changed |= titles != document.lens_titles;
                document.lens_titles = titles;
            }
        }
        if has_changed {
            self.lens_refresh = Some(LensRefresh { sent: Instant::now(), is_heeded: false });
            self.peer.request(async |client| client.code_lens_refresh().await);
        }
    }

    pub fn refresh_hints(&self) {
        if self.features.hint_refresh {
            self.peer.request(async |client| client.inlay_hint_refresh().await);
        }
    }
}
