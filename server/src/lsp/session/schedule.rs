//! Starts the scans and checks that are due, and publishes what has finished.

use std::path::{Path, PathBuf};

use super::home::{Family, Home, Scope};
use super::pace::{self, Pace};
use super::project::Project;
use super::scan::{Listing, MAX_PROJECT_MEGABYTES, Scan};
use super::{Session, board};
use crate::lsp::boundary;

/// A project, and the work under way for it.
pub(super) struct Scheduled {
    pub(super) project: Project,
    pub(super) pace: Pace,
    is_checking: bool,
}

/// How far a project has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// It holds all that its open files' diagnostics depend on.
    Checkable,
    /// It holds all its files.
    Listed,
    /// Its diagnostics are up to date.
    Published,
}

type Continuation = Box<dyn FnOnce(&mut Session, &Path) + Send>;

pub(super) struct Waiter {
    stage: Stage,
    path: PathBuf,
    then: Continuation,
}

impl Scheduled {
    pub(super) fn new(project: Project) -> Scheduled {
        Scheduled { project, pace: Pace::default(), is_checking: false }
    }

    fn has_reached(&self, stage: Stage, home: &Home) -> bool {
        match stage {
            // Half of a program would give warnings that the whole does not.
            Stage::Checkable => self.pace.is_listed() || home.family == Family::Orf,
            Stage::Listed => self.pace.is_listed(),
            Stage::Published => !self.project.unpublished,
        }
    }
}

impl Session {
    /// Runs `then` once `path`'s project has reached `stage`, or at once if it can have none.
    pub(super) fn when(
        &mut self,
        stage: Stage,
        path: PathBuf,
        then: impl FnOnce(&mut Session, &Path) + Send + 'static,
    ) {
        let waiter = Waiter { stage, path, then: Box::new(then) };
        match stage {
            // Only `settle` knows whether the tasks so far have changed anything.
            Stage::Published => self.waiters.push(waiter),
            Stage::Checkable | Stage::Listed => self.resume(waiter),
        }
    }

    /// A rename must not miss a model that was made a moment ago.
    pub(super) fn list_models_afresh(&mut self) {
        let models = self.projects.iter_mut().filter(|(home, _)| home.family == Family::Orf);
        models.for_each(|(_, scheduled)| scheduled.pace.distrust_if_rested());
    }

    pub(super) fn settle(&mut self) {
        self.follow_configs();
        for home in self.projects.keys().cloned().collect::<Vec<_>>() {
            self.guarded(|session| session.advance(&home));
        }
        let is_settled = |path: &Path| {
            let project = self.documents.get(path).and_then(|it| self.projects.get(&it.home));
            project.is_none_or(|scheduled| !scheduled.project.unpublished)
        };
        self.board.flush(
            &self.documents,
            self.profile.pulls_diagnostics(),
            &self.outlet,
            is_settled,
        );
        for waiter in std::mem::take(&mut self.waiters) {
            self.guarded(|session| session.resume(waiter));
        }
    }

    fn resume(&mut self, waiter: Waiter) {
        let is_ready = self.home_of(&waiter.path).is_none_or(|home| {
            self.ensure_project(&home);
            self.scan_if_due(&home);
            let is_closed = self.documents.get(&waiter.path).is_none();
            let stage = if is_closed { Stage::Listed } else { waiter.stage };
            self.projects[&home].has_reached(stage, &home)
        });
        if is_ready {
            (waiter.then)(self, &waiter.path);
        } else {
            self.waiters.push(waiter);
        }
    }

    fn advance(&mut self, home: &Home) {
        if self.documents.at(home).next().is_none() {
            return self.rest(home);
        }
        self.scan_if_due(home);
        let Some(scheduled) = self.projects.get_mut(home) else { return };
        scheduled.project.sync(&self.documents);
        for message in scheduled.project.unreadable.drain(..) {
            self.outlet.log(&message);
        }
        if std::mem::take(&mut scheduled.project.views_outdated) && home.family == Family::Orf {
            self.outlet.hints.refresh();
            self.outlet.tokens.refresh();
        }
        if !scheduled.project.unpublished || !scheduled.has_reached(Stage::Checkable, home) {
            return;
        }
        if scheduled.project.checks().iter().all(|check| check.is_done()) {
            scheduled.project.unpublished = false;
            self.publish(home);
        } else if !std::mem::replace(&mut scheduled.is_checking, true) {
            self.check(home);
        }
    }

    /// With nothing open a project shows nothing. The workspace's source code stays loaded, since
    /// the user's next file is likely to be some of it.
    fn rest(&mut self, home: &Home) {
        self.board.post(home, board::ByFile::new());
        let is_costly = home.family != Family::Orf && matches!(home.scope, Scope::Workspace(_));
        let is_current = self.homes.folders.iter().any(|folder| home.folder().starts_with(folder));
        if !(is_costly && is_current) && self.waiters.is_empty() {
            self.projects.remove(home);
        }
    }

    fn check(&self, home: &Home) {
        let project = &self.projects[home].project;
        let (analysis, checks) = (project.analysis().clone(), project.checks());
        let (handle, home) = (self.handle.clone(), home.clone());
        self.runtime.spawn_blocking(move || {
            checks.iter().for_each(|check| check.run_in_background(&analysis));
            drop((analysis, checks));
            handle.send(move |session| {
                session.projects.entry(home).and_modify(|it| it.is_checking = false);
            });
        });
    }

    fn publish(&mut self, home: &Home) {
        let project = &self.projects[home].project;
        self.board.post(home, board::diagnostics_of(project, &self.to_proto(project)));
        for failure in project.checks().iter().filter_map(|check| check.failure()) {
            self.outlet.warn_once(format!("The check did not finish. {failure}"));
        }
    }

    fn scan_if_due(&mut self, home: &Home) {
        let Some(scheduled) = self.projects.get_mut(home) else { return };
        let is_watched = self.profile.watches_files() && matches!(home.scope, Scope::Workspace(_));
        // No model's diagnostics depend on the listing.
        let can_wait = is_watched || home.family == Family::Orf;
        if !scheduled.pace.start(if can_wait {
            pace::WATCHED_INTERVAL
        } else {
            pace::UNWATCHED_INTERVAL
        }) {
            return;
        }
        let open = self.documents.iter().filter(|it| it.home == *home).map(|it| it.source.clone());
        let exclude = scheduled.project.config().exclude.clone();
        let scan = Scan { home: home.clone(), exclude, open: open.collect() };
        let handle = self.handle.clone();
        self.runtime.spawn_blocking(move || {
            let listing = boundary::catch(|| scan.run()).unwrap_or_default();
            handle.send(move |session| session.scanned(&scan.home, &listing));
        });
    }

    fn scanned(&mut self, home: &Home, listing: &Listing) {
        let Some(scheduled) = self.projects.get_mut(home) else { return };
        scheduled.pace.finish(listing.took);
        scheduled.project.take_listing(listing, &self.documents);
        if listing.left_out > 0 {
            self.outlet.warn_once(format!(
                "{} holds more than {MAX_PROJECT_MEGABYTES} MB of source, so orf reads only what is \
                 nearest to the open files. To choose, use `exclude` in orf.toml.",
                home.folder().display(),
            ));
        }
    }
}
