//! How the protocol's task reaches the session without ever waiting for it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock, mpsc};

use tokio::sync::oneshot;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::Diagnostic;

use super::home::Family;
use super::{Session, Snapshot, Stage, Task, scan};
use crate::lsp::boundary;

#[derive(Clone)]
pub(in crate::lsp) struct Handle(pub(super) mpsc::Sender<Task>);

/// What a query depends on, besides its file and that file's imports.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::lsp) enum Needs {
    /// The text that it was asked about: it fails if that is edited first.
    SameText,
    /// That, and every file that may import this one.
    SameTextAndImporters,
    /// Nothing: after an edit it is answered for the new text.
    AnyText,
    /// Every file of the project.
    AnyTextAndProject,
}

impl Handle {
    /// Tasks run in the order that they are sent.
    pub(in crate::lsp) fn send(&self, task: impl FnOnce(&mut Session) + Send + 'static) {
        self.0.send(Box::new(task)).ok();
    }

    pub(in crate::lsp) async fn call<T: Send + 'static>(
        &self,
        task: impl FnOnce(&mut Session) -> T + Send + 'static,
    ) -> Result<T> {
        let (reply, answer) = oneshot::channel();
        self.send(|session| drop(reply.send(boundary::catch(|| task(session)))));
        answer.await.map_err(|_| Error::internal_error())?
    }

    /// Runs `query` on an analysis thread, again if a change cuts it short. `None` if the file is
    /// unknown.
    pub(in crate::lsp) async fn query<T: Send + 'static>(
        &self,
        path: PathBuf,
        needs: Needs,
        query: impl Fn(&Snapshot) -> T + Send + Sync + 'static,
    ) -> Result<Option<T>> {
        let query = Arc::new(Query { path, needs, asked_at: OnceLock::new(), run: query });
        loop {
            let (reply, answer) = oneshot::channel();
            let query = query.clone();
            self.send(|session| query.start(session, reply));
            if let Some(result) = answer.await.map_err(|_| Error::internal_error())? {
                return result;
            }
        }
    }

    /// One `.orf` file for each project that has some open; with nothing open, for each folder.
    /// Someone who works in C or Rust does not wait for a search for models.
    pub(in crate::lsp) async fn model_of_each_project(&self) -> Result<Vec<PathBuf>> {
        let (documents, folders) =
            self.call(|it| (it.documents.clone(), it.homes.folders.clone())).await?;
        if documents.iter().next().is_some() {
            let models = documents.iter().filter(|document| document.home.family == Family::Orf);
            let by_project: BTreeMap<_, _> =
                models.map(|it| (&it.home, it.source.path().to_owned())).collect();
            return Ok(by_project.into_values().collect());
        }
        let search =
            move || folders.iter().filter_map(|folder| scan::first_model(folder)).collect();
        tokio::task::spawn_blocking(search).await.map_err(|_| Error::internal_error())
    }

    /// A file's diagnostics, once they are up to date.
    pub(in crate::lsp) async fn diagnostics(&self, path: PathBuf) -> Result<Vec<Diagnostic>> {
        let (reply, answer) = oneshot::channel();
        let asked = path.clone();
        self.send(|session| {
            session.when(Stage::Published, asked, |session, path| {
                let is_open = session.documents.get(path).is_some();
                reply.send(is_open.then(|| session.board.diagnostics(path))).ok();
            });
        });
        if let Some(of_open_file) = answer.await.map_err(|_| Error::internal_error())? {
            return Ok(of_open_file);
        }
        let of_closed_file = self.query(path, Needs::AnyText, |snapshot| {
            let findings = snapshot.findings();
            findings.iter().map(|it| snapshot.to_proto.diagnostic(&it.diagnostic)).collect()
        });
        Ok(of_closed_file.await?.unwrap_or_default())
    }
}

struct Query<F> {
    path: PathBuf,
    needs: Needs,
    /// The document's version when the request arrived.
    asked_at: OnceLock<Option<i32>>,
    run: F,
}

/// `None` asks for another try.
type Reply<T> = oneshot::Sender<Option<Result<Option<T>>>>;

impl<T: Send + 'static, F: Fn(&Snapshot) -> T + Send + Sync + 'static> Query<F> {
    fn start(self: Arc<Self>, session: &mut Session, reply: Reply<T>) {
        let is_first_try = self.asked_at.set(session.documents.version(&self.path)).is_ok();
        let stage = match self.needs {
            Needs::SameText | Needs::AnyText => Stage::Checkable,
            Needs::SameTextAndImporters | Needs::AnyTextAndProject => Stage::Listed,
        };
        if is_first_try && stage == Stage::Listed {
            session.list_models_afresh();
        }
        session.when(stage, self.path.clone(), |session, path| self.spawn(session, path, reply));
    }

    fn spawn(self: Arc<Self>, session: &mut Session, path: &Path, reply: Reply<T>) {
        let was_edited = self.asked_at.get() != Some(&session.documents.version(path));
        if reply.is_closed() {
            return;
        }
        if was_edited && matches!(self.needs, Needs::SameText | Needs::SameTextAndImporters) {
            return drop(reply.send(Some(Err(Error::content_modified()))));
        }
        let Some(snapshot) = session.snapshot(path, self.needs) else {
            return drop(reply.send(Some(Ok(None))));
        };
        session.runtime.spawn_blocking(move || {
            let run = || snapshot.analysis.unless_cancelled(|_| Some((self.run)(&snapshot)));
            let outcome = boundary::catch(run).transpose();
            drop(snapshot);
            reply.send(outcome).ok();
        });
    }
}
