//! Shows long work in the client, and lets the user stop it there.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use dashmap::DashMap;
use orf_analysis::explore::Progress;
use tokio::sync::oneshot;
use tokio::time::timeout;
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::notification::Progress as ProgressNotification;
use tower_lsp_server::ls_types::{
    ProgressParams, ProgressParamsValue, ProgressToken, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressEnd, WorkDoneProgressReport,
};

const REPORT_INTERVAL: Duration = Duration::from_millis(200);

/// The searches that the client is showing.
pub(super) struct ProgressBars {
    client: Client,
    can_create: bool,
    created: AtomicU64,
    running: DashMap<ProgressToken, Arc<Progress>>,
}

/// Ends its bar, and stops the search if it still runs, when dropped.
pub(super) struct Bar {
    search: Arc<Progress>,
    _ended: oneshot::Sender<()>,
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.search.cancel();
    }
}

impl ProgressBars {
    pub(super) fn new(client: Client, can_create: bool) -> Arc<ProgressBars> {
        Arc::new(ProgressBars { client, can_create, created: 0.into(), running: DashMap::new() })
    }

    /// `token` is the one that came with the request, if any did.
    pub(super) fn show(
        self: &Arc<Self>,
        title: String,
        token: Option<ProgressToken>,
        search: Arc<Progress>,
    ) -> Bar {
        let (ended, mut end) = oneshot::channel::<()>();
        let bar = Bar { search: search.clone(), _ended: ended };
        let bars = self.clone();
        tokio::spawn(async move {
            // Most searches are over before a bar could be read.
            if timeout(REPORT_INTERVAL, &mut end).await.is_ok() {
                return;
            }
            let Some(token) = bars.token(token).await else { return };
            bars.running.insert(token.clone(), search.clone());
            let cancellable = Some(true);
            let begin = WorkDoneProgressBegin { title, cancellable, ..Default::default() };
            bars.send(&token, WorkDoneProgress::Begin(begin)).await;
            while timeout(REPORT_INTERVAL, &mut end).await.is_err() {
                let message = Some(format!("{} states", search.states()));
                let report = WorkDoneProgressReport { cancellable, message, percentage: None };
                bars.send(&token, WorkDoneProgress::Report(report)).await;
            }
            bars.running.remove(&token);
            bars.send(&token, WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
        });
        bar
    }

    pub(super) fn cancel(&self, token: &ProgressToken) {
        if let Some(search) = self.running.get(token) {
            search.cancel();
        }
    }

    async fn token(&self, given: Option<ProgressToken>) -> Option<ProgressToken> {
        if given.is_some() || !self.can_create {
            return given;
        }
        let number = self.created.fetch_add(1, Ordering::Relaxed);
        let token = ProgressToken::String(format!("orf/search/{number}"));
        self.client.create_work_done_progress(token.clone()).await.ok()?;
        Some(token)
    }

    async fn send(&self, token: &ProgressToken, progress: WorkDoneProgress) {
        let value = ProgressParamsValue::WorkDone(progress);
        let params = ProgressParams { token: token.clone(), value };
        self.client.send_notification::<ProgressNotification>(params).await;
    }
}
