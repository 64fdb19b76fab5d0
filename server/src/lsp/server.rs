//! Routes each message of the protocol. No handler here blocks, and none waits before it has given
//! the session its task: the order of the tasks is the order of the client's messages.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use serde_json::Value;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::*;
use tower_lsp_server::{Client, ClientSocket, LanguageServer, LspService};

use super::commands::Commands;
use super::profile::Profile;
use super::requests::*;
use super::session::{self, Handle, Needs, Session, Snapshot};
use super::settings::{self, Section};
use super::{boundary, capabilities, uri};
use crate::files;

pub(super) struct Server {
    client: Client,
    started: OnceLock<Started>,
}

/// What `initialize` makes.
struct Started {
    profile: Arc<Profile>,
    session: Handle,
    commands: Commands,
}

pub(super) fn service() -> (LspService<Server>, ClientSocket) {
    let builder = LspService::build(|client| Server { client, started: OnceLock::new() })
        .custom_method("window/workDoneProgress/cancel", Server::cancel_progress);
    #[cfg(debug_assertions)]
    let builder = builder.custom_method("orf/panic", Server::panic_on);
    builder.finish()
}

impl Server {
    fn started(&self) -> &Started {
        self.started.get().expect("the library lets nothing through before `initialize`")
    }

    fn session(&self) -> &Handle {
        &self.started().session
    }

    /// Null for an unknown document.
    async fn answer<P: Send + Sync + 'static, T: Send + 'static>(
        &self,
        document: TextDocumentIdentifier,
        params: P,
        handler: fn(&Snapshot, &P) -> Option<T>,
    ) -> Result<Option<T>> {
        self.answer_with(Needs::SameText, document, params, handler).await
    }

    async fn answer_at<T: Send + 'static>(
        &self,
        place: TextDocumentPositionParams,
        handler: fn(&Snapshot, &Position) -> Option<T>,
    ) -> Result<Option<T>> {
        self.answer(place.text_document, place.position, handler).await
    }

    async fn answer_with<P: Send + Sync + 'static, T: Send + 'static>(
        &self,
        needs: Needs,
        document: TextDocumentIdentifier,
        params: P,
        handler: fn(&Snapshot, &P) -> Option<T>,
    ) -> Result<Option<T>> {
        let path = uri::to_path(&document.uri);
        Ok(self.session().query(path, needs, move |it| handler(it, &params)).await?.flatten())
    }

    /// `None` if the client cannot say, or has no section for us.
    async fn fetch_settings(&self) -> Option<Section> {
        if !self.started().profile.can("/workspace/configuration") {
            return None;
        }
        let item = ConfigurationItem { scope_uri: None, section: Some("orf".to_owned()) };
        let sections = self.client.configuration(vec![item]).await.ok()?;
        sections.first()?.as_object().filter(|section| !section.is_empty()).cloned()
    }

    async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.started().commands.cancel(&params.token);
    }

    /// Lets the tests see that a panic on each kind of thread costs one request.
    #[cfg(debug_assertions)]
    async fn panic_on(&self, params: Value) -> Result<()> {
        let path =
            params["uri"].as_str().and_then(|it| it.parse().ok()).map(|it| uri::to_path(&it));
        match (params["thread"].as_str(), path) {
            (Some("session"), _) => self.session().call(|_| panic!("session")).await,
            (Some("analysis"), Some(path)) => self
                .session()
                .query(path, Needs::AnyText, |_| panic!("analysis"))
                .await
                .map(drop::<Option<()>>),
            _ => panic!("protocol"),
        }
    }
}

impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let profile = Arc::new(Profile::new(&params.capabilities));
        let options = params.initialization_options.as_ref().and_then(settings::section);
        let session = session::spawn(
            self.client.clone(),
            profile.clone(),
            roots(&params),
            options.unwrap_or_default(),
        )
        .map_err(|error| boundary::refusal(format!("orf cannot start a thread: {error}")))?;
        let commands = Commands::new(self.client.clone(), profile.clone(), session.clone());
        let capabilities = capabilities::of_server(&profile);
        self.started.get_or_init(|| Started { profile, session, commands });
        let version = Some(env!("CARGO_PKG_VERSION").to_owned());
        let server_info = Some(ServerInfo { name: "orf".to_owned(), version });
        Ok(InitializeResult { capabilities, server_info, offset_encoding: None })
    }

    async fn initialized(&self, _: InitializedParams) {
        // Only now may the server tell of its status, and of mistakes in the options.
        self.session().send(|session| session.configure(Section::new()));
        let profile = &self.started().profile;
        // One at a time, so that a client that refuses one keeps the others.
        for registration in capabilities::registrations(profile) {
            let client = self.client.clone();
            tokio::spawn(async move { client.register_capability(vec![registration]).await });
        }
        if let Some(section) = self.fetch_settings().await {
            self.session().send(|session| session.configure(section));
        }
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.session().send(|session| session.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.session().send(|session| session.change(params));
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.session().send(Session::look_at_disk);
        self.started().commands.confirm_on_save(uri::to_path(&params.text_document.uri)).await;
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.session().send(move |session| session.close(&uri::to_path(&params.text_document.uri)));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.session().send(move |session| session.files_changed(&params.changes));
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let (added, removed) = (paths(&params.event.added), paths(&params.event.removed));
        self.session().send(move |session| session.folders_changed(added, &removed));
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        let section = match settings::section(&params.settings) {
            Some(section) => section,
            None => self.fetch_settings().await.unwrap_or_default(),
        };
        self.session().send(|session| session.configure(section));
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        self.started().commands.execute(params).await
    }

    async fn diagnostic(
        &self,
        params: DocumentDiagnosticParams,
    ) -> Result<DocumentDiagnosticReportResult> {
        let items = self.session().diagnostics(uri::to_path(&params.text_document.uri)).await?;
        let report = RelatedFullDocumentDiagnosticReport {
            related_documents: None,
            full_document_diagnostic_report: FullDocumentDiagnosticReport {
                result_id: None,
                items,
            },
        };
        Ok(DocumentDiagnosticReport::Full(report).into())
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.answer_at(params.text_document_position_params, hover::answer).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.answer(params.text_document.clone(), params, code_action::answer).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.answer(params.text_document, (), code_lens::answer).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.answer(params.text_document, params.range, inlay_hint::answer).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.answer_at(params.text_document_position, completion::answer).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.answer_at(params.text_document_position_params, signature_help::answer).await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.answer_at(params.text_document_position_params, definition::answer).await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.answer_at(params.text_document_position_params, references::in_file).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let document = params.text_document_position.text_document.clone();
        self.answer_with(Needs::SameTextAndImporters, document, params, references::in_project)
            .await
    }

    async fn prepare_rename(
        &self,
        place: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.answer_at(place, rename::prepare).await?.transpose()
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let document = params.text_document_position.text_document.clone();
        self.answer_with(Needs::SameTextAndImporters, document, params, rename::answer)
            .await?
            .transpose()
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.answer(params.text_document, (), symbols::in_file).await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<WorkspaceSymbolResponse>> {
        symbols::in_workspace(self.session(), params.query).await.map(|found| Some(found.into()))
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.answer(params.text_document, (), semantic_tokens::answer).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.answer(params.text_document, (), folding_range::answer).await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.answer(params.text_document, (), formatting::answer).await
    }
}

#[expect(deprecated, reason = "older clients name their root only so")]
fn roots(params: &InitializeParams) -> Vec<PathBuf> {
    match (params.workspace_folders.as_deref(), &params.root_uri, &params.root_path) {
        (Some(folders @ [_, ..]), ..) => paths(folders),
        (_, Some(root), _) => vec![uri::to_path(root)],
        (.., Some(root)) if !root.is_empty() => vec![files::normalize(root.as_ref())],
        _ => Vec::new(),
    }
}

fn paths(folders: &[WorkspaceFolder]) -> Vec<PathBuf> {
    folders.iter().map(|folder| uri::to_path(&folder.uri)).collect()
}
