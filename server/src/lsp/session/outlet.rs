//! The session's way to the client. Notifications leave in the order that they are given.

use std::collections::HashSet;
use std::sync::Arc;

use orf_analysis::MemoryModel;
use serde_json::{Value, json};
use tokio::runtime;
use tokio::sync::Notify;
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::notification::Notification;
use tower_lsp_server::ls_types::request::{
    CodeLensRefresh, InlayHintRefreshRequest, Request, SemanticTokensRefresh,
    WorkspaceDiagnosticRefresh,
};
use tower_lsp_server::ls_types::{Diagnostic, MessageType, Uri};

use crate::lsp::profile::Profile;

enum Status {}

impl Notification for Status {
    type Params = Value;
    const METHOD: &'static str = "orf/status";
}

pub(super) struct Outlet {
    client: Client,
    runtime: runtime::Handle,
    profile: Arc<Profile>,
    told: HashSet<String>,
    status: Option<MemoryModel>,
    pub(super) diagnostics: Refresher,
    pub(super) lenses: Refresher,
    pub(super) hints: Refresher,
    pub(super) tokens: Refresher,
}

impl Outlet {
    pub(super) fn new(client: Client, profile: Arc<Profile>) -> Outlet {
        let can_refresh = |feature| profile.can(&format!("/workspace/{feature}/refreshSupport"));
        Outlet {
            diagnostics: Refresher::new::<WorkspaceDiagnosticRefresh>(
                &client,
                profile.pulls_diagnostics(),
            ),
            lenses: Refresher::new::<CodeLensRefresh>(&client, can_refresh("codeLens")),
            hints: Refresher::new::<InlayHintRefreshRequest>(&client, can_refresh("inlayHint")),
            tokens: Refresher::new::<SemanticTokensRefresh>(&client, can_refresh("semanticTokens")),
            client,
            runtime: runtime::Handle::current(),
            profile,
            told: HashSet::new(),
            status: None,
        }
    }

    pub(super) fn push(&self, uri: Uri, diagnostics: Vec<Diagnostic>, version: Option<i32>) {
        self.runtime.block_on(self.client.publish_diagnostics(uri, diagnostics, version));
    }

    pub(super) fn warn(&self, message: &str) {
        self.runtime.block_on(self.client.show_message(MessageType::WARNING, message));
    }

    /// For what would otherwise be said again at each keystroke.
    pub(super) fn warn_once(&mut self, message: String) {
        if !self.told.contains(&message) {
            self.warn(&message);
            self.told.insert(message);
        }
    }

    pub(super) fn log(&self, message: &str) {
        self.runtime.block_on(self.client.log_message(MessageType::WARNING, message));
    }

    pub(super) fn show_status(&mut self, model: MemoryModel) {
        if self.status.replace(model) != Some(model) && self.profile.draws_reports() {
            let status = json!({"model": model.name()});
            self.runtime.block_on(self.client.send_notification::<Status>(status));
        }
    }
}

/// Asks the client to request something again, with at most one such request under way.
pub(super) struct Refresher(Arc<Notify>);

impl Refresher {
    fn new<R: Request<Params = (), Result = ()>>(client: &Client, is_supported: bool) -> Refresher {
        let wanted = Arc::new(Notify::new());
        if is_supported {
            let (client, wanted) = (client.clone(), wanted.clone());
            tokio::spawn(async move {
                loop {
                    wanted.notified().await;
                    client.send_request::<R>(()).await.ok();
                }
            });
        }
        Refresher(wanted)
    }

    pub(super) fn refresh(&self) {
        self.0.notify_one();
    }
}
