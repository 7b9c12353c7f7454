//! Work-done progress: one bar for all that is being verified, which the user can cancel.

use std::time::{Duration, Instant};

use serde_json::{Value as Json, json};
use squeeze_core::report::wording::count;
use tower_lsp_server::ls_types::ProgressToken;

use super::function::News;
use super::session::Session;
use super::sweep::SweepHandle;

/// A bar for each keystroke would only flicker.
const DELAY: Duration = Duration::from_millis(400);

#[derive(Default)]
pub struct WorkProgress {
    stage: Stage,
    bars: u32,
    /// The most functions that were pending under this bar, and the last percentage sent.
    most: usize,
    percentage: usize,
}

#[derive(Clone, Copy, Default)]
enum Stage {
    #[default]
    Idle,
    DueAt(Instant),
    /// The client has been asked for a token. If it refuses, it is not asked again.
    Asked,
    Shown,
}

impl WorkProgress {
    pub fn show_at_once(&mut self) {
        if matches!(self.stage, Stage::Idle | Stage::DueAt(_)) {
            self.stage = Stage::DueAt(Instant::now());
        }
    }

    fn token(&self) -> String {
        format!("squeeze/{}", self.bars)
    }
}

impl Session {
    pub fn report_progress(&mut self, functions: usize) {
        let files = self.sweep.as_ref().map_or(0, SweepHandle::files_left);
        let (pending, noun) = if files > 0 { (files, "file") } else { (functions, "function") };
        let progress = &mut self.progress;
        progress.most = progress.most.max(pending);
        match (progress.stage, pending) {
            _ if !self.features.progress => {}
            (Stage::Asked, _) => {}
            (stage, 0) => {
                *progress = WorkProgress { bars: progress.bars, ..WorkProgress::default() };
                if matches!(stage, Stage::Shown) {
                    self.send_progress(json!({"kind": "end"}));
                }
            }
            (Stage::Idle, _) => progress.stage = Stage::DueAt(Instant::now() + DELAY),
            (Stage::DueAt(due), _) if Instant::now() < due => {}
            (Stage::DueAt(_), _) => {
                progress.stage = Stage::Asked;
                progress.bars += 1;
                let (token, inbox) = (ProgressToken::String(progress.token()), self.inbox.clone());
                self.peer.request(async move |client| {
                    if client.create_work_done_progress(token).await.is_ok() {
                        inbox.send(Session::begin_progress);
                    }
                });
            }
            (Stage::Shown, _) => {
                let percentage = 100 * (progress.most - pending) / progress.most;
                if percentage > progress.percentage {
                    progress.percentage = percentage;
                    let message = format!("{} left", count(pending, noun));
                    self.send_progress(
                        json!({"kind": "report", "percentage": percentage, "message": message}),
                    );
                }
            }
        }
    }

    pub fn cancel_progress(&mut self, token: &ProgressToken) {
        if *token == ProgressToken::String(self.progress.token()) {
            self.stop_verifying();
        }
    }

    /// What has no verdict yet then waits until it is edited or asked for.
    pub fn stop_verifying(&mut self) {
        self.sweep = None;
        self.renew_all();
        for document in self.documents.values_mut() {
            let Some(analysis) = &mut document.analysis else { continue };
            analysis.stop();
            document.has_news = true;
        }
        self.catch_up(News::Urgent);
    }

    fn begin_progress(&mut self) {
        self.progress.stage = Stage::Shown;
        self.send_progress(
            json!({"kind": "begin", "title": "Verifying", "percentage": 0, "cancellable": true}),
        );
    }

    fn send_progress(&self, value: Json) {
        self.peer
            .output
            .notify("$/progress", json!({"token": self.progress.token(), "value": value}));
    }
}
