//! `workspace/executeCommand`. A command takes what it needs from a snapshot and lets it go; only
//! then does it search, on a thread of its own.

mod counterexample;
mod extract;
mod fix_all;
mod model;
mod report;

use std::path::PathBuf;
use std::sync::Arc;
use std::thread;

use orf_analysis::explore::{Budget, Progress};
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::sync::{Semaphore, oneshot};
use tower_lsp_server::Client;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{
    self, ExecuteCommandParams, MessageType, Position, ProgressToken, ShowDocumentParams, Uri,
};

use super::profile::Profile;
use super::progress::ProgressBars;
use super::session::{Handle, Needs, Snapshot};
use super::{boundary, uri};
use crate::STACK_SIZE;
use crate::config::Limits;

/// Each may take its whole memory limit, so more wait their turn.
const MOST_SEARCHES: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Command {
    Counterexample,
    Explore,
    Verify,
    Extract,
    FixAll,
}

impl Command {
    pub(super) const ALL: [Command; 5] = [
        Command::Counterexample,
        Command::Explore,
        Command::Verify,
        Command::Extract,
        Command::FixAll,
    ];

    pub(super) fn name(self) -> &'static str {
        match self {
            Command::Counterexample => "orf.counterexample",
            Command::Explore => "orf.explore",
            Command::Verify => "orf.verify",
            Command::Extract => "orf.extract",
            Command::FixAll => "orf.fixAll",
        }
    }

    pub(super) fn at(self, uri: &Uri, position: Position) -> ls_types::Command {
        let arguments = vec![json!({"uri": uri, "position": position})];
        ls_types::Command::new(self.title().to_owned(), self.name().to_owned(), Some(arguments))
    }

    fn title(self) -> &'static str {
        match self {
            Command::Counterexample => "Find counterexample",
            Command::Explore => "Explore",
            Command::Verify => "Verify",
            Command::Extract => "Open as a .orf model",
            Command::FixAll => "Fix all races",
        }
    }
}

#[derive(Deserialize)]
struct Argument {
    uri: Uri,
    position: Option<Position>,
}

/// One execution of a command.
struct Call {
    command: Command,
    path: PathBuf,
    position: Option<Position>,
    token: Option<ProgressToken>,
}

/// Why a command has no result.
enum Stop {
    /// There is nothing to do. The user is told this sentence, and the request succeeds.
    Idle(String),
    Failed(Error),
}

type Outcome<T> = std::result::Result<T, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Failed(error)
    }
}

impl From<std::io::Error> for Stop {
    fn from(error: std::io::Error) -> Stop {
        Stop::Failed(boundary::refusal(format!("orf cannot write to its cache folder: {error}")))
    }
}

pub(super) struct Commands {
    client: Client,
    profile: Arc<Profile>,
    session: Handle,
    bars: Arc<ProgressBars>,
    search_slots: Arc<Semaphore>,
    /// Searches on save go one at a time, which leaves slots for those that the user asks for.
    background_slot: Semaphore,
}

impl Commands {
    pub(super) fn new(client: Client, profile: Arc<Profile>, session: Handle) -> Commands {
        let bars = ProgressBars::new(client.clone(), profile.can("/window/workDoneProgress"));
        let search_slots = Arc::new(Semaphore::new(MOST_SEARCHES));
        Commands {
            client,
            profile,
            session,
            bars,
            search_slots,
            background_slot: Semaphore::new(1),
        }
    }

    pub(super) async fn execute(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        let call = Call::parse(params)?;
        let outcome = match call.command {
            Command::Counterexample => self.counterexample(&call).await,
            Command::Explore | Command::Verify => self.search_model(&call).await,
            Command::Extract => self.extract(&call).await,
            Command::FixAll => self.fix_all(&call).await,
        };
        match outcome {
            Ok(result) => Ok(Some(result)),
            Err(Stop::Failed(error)) => Err(error),
            Err(Stop::Idle(reason)) => {
                self.client.show_message(MessageType::INFO, reason).await;
                Ok(None)
            }
        }
    }

    pub(super) fn cancel(&self, token: &ProgressToken) {
        self.bars.cancel(token);
    }

    async fn prepare<T: Send + 'static>(
        &self,
        call: &Call,
        prepare: impl Fn(&Snapshot) -> Outcome<T> + Send + Sync + 'static,
    ) -> Outcome<T> {
        let prepared = self.session.query(call.path.clone(), Needs::AnyText, prepare).await?;
        let unknown = || format!("orf does not know the document {}.", call.path.display());
        prepared.unwrap_or_else(|| Err(Stop::Idle(unknown())))
    }

    /// Runs `search` behind a progress bar. Dropping the future stops it.
    async fn watched_search<T: Send + 'static>(
        &self,
        call: &Call,
        limits: Limits,
        search: impl FnOnce(&Budget) -> T + Send + 'static,
    ) -> Result<T> {
        let progress = Arc::<Progress>::default();
        let title = format!("orf: {}", call.command.title());
        let _bar = self.bars.show(title, call.token.clone(), progress.clone());
        self.search(limits, progress, search).await
    }

    async fn search<T: Send + 'static>(
        &self,
        limits: Limits,
        progress: Arc<Progress>,
        search: impl FnOnce(&Budget) -> T + Send + 'static,
    ) -> Result<T> {
        let slot = self.search_slots.clone().acquire_owned().await;
        let mut budget = limits.budget();
        budget.progress = progress.clone();
        let (reply, answer) = oneshot::channel();
        let thread = thread::Builder::new().name("search".to_owned()).stack_size(STACK_SIZE);
        let spawned = thread.spawn(move || {
            reply.send(boundary::catch(|| search(&budget))).ok();
            drop(slot);
        });
        spawned
            .map_err(|error| boundary::refusal(format!("orf cannot start a thread: {error}")))?;
        let found = answer.await.map_err(|_| Error::internal_error())?;
        if progress.is_cancelled() { Err(Error::request_cancelled()) } else { found }
    }

    /// Opens `path` in the editor, or else tells the user where it is, after `summary`.
    async fn show_file(&self, path: PathBuf, summary: String) {
        let client = self.client.clone();
        let message = format!("{summary} See {}", path.display());
        let uri =
            uri::from_path(&path).filter(|_| self.profile.can("/window/showDocument/support"));
        // Before the command's result: eglot may not read what follows that.
        let Some(uri) = uri else { return client.show_message(MessageType::INFO, message).await };
        // Not waited for, since a client may answer nothing until it has the command's result.
        tokio::spawn(async move {
            let params =
                ShowDocumentParams { uri, external: None, take_focus: Some(true), selection: None };
            if client.show_document(params).await != Ok(true) {
                client.show_message(MessageType::INFO, message).await;
            }
        });
    }
}

impl Call {
    fn parse(params: ExecuteCommandParams) -> Result<Call> {
        let command = Command::ALL.into_iter().find(|command| command.name() == params.command);
        let unknown = || Error::invalid_params(format!("there is no command `{}`", params.command));
        let command = command.ok_or_else(unknown)?;
        let argument = Argument::deserialize(params.arguments.first().unwrap_or(&Value::Null));
        let Argument { uri, position } = argument.map_err(|error| {
            Error::invalid_params(format!("`{}` takes {{uri, position?}}: {error}", params.command))
        })?;
        let token = params.work_done_progress_params.work_done_token;
        Ok(Call { command, path: uri::to_path(&uri), position, token })
    }
}
