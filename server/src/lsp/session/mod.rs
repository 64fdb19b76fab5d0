//! All of the server's state, owned by one thread. It takes every waiting task, then starts the
//! work that they call for; so a burst of edits costs one check, and a lone edit no delay.

mod board;
mod check;
mod documents;
mod events;
mod handle;
mod home;
mod outlet;
mod pace;
mod project;
mod scan;
mod schedule;
mod snapshot;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::time::Duration;
use std::{io, iter, thread};

use orf_analysis::Language;
use tokio::runtime;
use tower_lsp_server::Client;

use self::board::Board;
pub(super) use self::check::{Check, Finding};
pub(super) use self::documents::Documents;
pub(super) use self::handle::{Handle, Needs};
use self::home::{Home, Homes};
use self::outlet::Outlet;
use self::project::Project;
use self::schedule::{Scheduled, Stage, Waiter};
pub(super) use self::snapshot::Snapshot;
use super::boundary;
use super::profile::Profile;
use super::settings::{EditorSettings, Section};
use super::to_proto::ToProto;
use crate::STACK_SIZE;
use crate::config::Config;

/// How often imports and `orf.toml` are looked at on disk.
const TICK: Duration = Duration::from_secs(1);

type Task = Box<dyn FnOnce(&mut Session) + Send>;

pub(super) struct Session {
    handle: Handle,
    runtime: runtime::Handle,
    profile: Arc<Profile>,
    outlet: Outlet,
    documents: Documents,
    homes: Homes,
    initial_settings: Section,
    settings: EditorSettings,
    projects: BTreeMap<Home, Scheduled>,
    board: Board,
    waiters: Vec<Waiter>,
    /// The file whose memory model the status shows: the last one opened or edited.
    focus: Option<PathBuf>,
}

pub(super) fn spawn(
    client: Client,
    profile: Arc<Profile>,
    folders: Vec<PathBuf>,
    initial_settings: Section,
) -> io::Result<Handle> {
    let (sender, tasks) = mpsc::channel();
    let handle = Handle(sender);
    let mut session = Session {
        handle: handle.clone(),
        runtime: runtime::Handle::current(),
        outlet: Outlet::new(client, profile.clone()),
        profile,
        documents: Documents::default(),
        homes: Homes::default(),
        settings: EditorSettings::parse(&initial_settings).0,
        initial_settings,
        projects: BTreeMap::new(),
        board: Board::default(),
        waiters: Vec::new(),
        focus: None,
    };
    session.homes.folders = folders;
    let thread = thread::Builder::new().name("session".to_owned()).stack_size(STACK_SIZE);
    thread.spawn(move || session.run(&tasks))?;
    let ticking = handle.clone();
    tokio::spawn(async move {
        loop {
            tokio::time::sleep(TICK).await;
            ticking.call(Session::look_at_disk).await.ok();
        }
    });
    Ok(handle)
}

impl Session {
    fn run(&mut self, tasks: &mpsc::Receiver<Task>) {
        while let Ok(first) = tasks.recv() {
            for task in iter::once(first).chain(tasks.try_iter()) {
                self.guarded(task);
            }
            self.guarded(Session::settle);
        }
    }

    fn guarded(&mut self, task: impl FnOnce(&mut Session)) {
        if let Err(error) = boundary::catch(|| task(self)) {
            self.outlet.warn_once(error.message.into_owned());
        }
    }

    /// `None` if `path` is neither open nor a file in a language of ours.
    fn home_of(&mut self, path: &Path) -> Option<Home> {
        match self.documents.get(path) {
            Some(document) => Some(document.home.clone()),
            None if path.is_absolute() && path.is_file() => {
                Some(self.homes.find(path, Language::of_path(path)?))
            }
            None => None,
        }
    }

    fn config_at(&self, home: &Home) -> Config {
        self.settings.over(&self.homes.config(home.config_file.as_deref()))
    }

    fn ensure_project(&mut self, home: &Home) {
        if !self.projects.contains_key(home) {
            let project = Project::new(home.clone(), self.config_at(home));
            self.projects.insert(home.clone(), Scheduled::new(project));
        }
    }

    fn snapshot(&mut self, path: &Path, needs: Needs) -> Option<Snapshot> {
        let home = self.home_of(path)?;
        let project = &mut self.projects.get_mut(&home)?.project;
        if needs == Needs::SameTextAndImporters {
            project.load_open_models(&self.documents);
        }
        let checks = project.checks_for(path, &self.documents)?;
        let (analysis, config) = (project.analysis().clone(), project.config().clone());
        let file = analysis.file_id(path)?;
        let to_proto = self.to_proto(&self.projects[&home].project);
        Some(Snapshot {
            analysis,
            file,
            to_proto,
            config,
            folder: home.folder().to_owned(),
            checks,
        })
    }

    fn to_proto(&self, project: &Project) -> ToProto {
        let files = project.analysis().files().clone();
        ToProto { files, documents: self.documents.clone(), profile: self.profile.clone() }
    }
}
