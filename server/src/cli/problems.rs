//! Trouble with whole files, as opposed to diagnostics within them.

use std::path::{Path, PathBuf};

use super::{Status, output};
use crate::files::FileError;
use crate::render::Paths;

/// The files that could not be read or written. Each is reported at once, and the run goes on.
pub(super) struct Problems {
    pub(super) paths: Paths,
    /// Each file as it is shown, and the cause.
    pub(super) reported: Vec<(String, String)>,
}

impl Problems {
    /// Paths are shown in full if the user wrote them so.
    pub(super) fn new(arguments: &[PathBuf]) -> Problems {
        let paths = match std::env::current_dir() {
            Ok(folder) if arguments.iter().any(|it| it.is_relative()) => {
                Paths::relative_to(&folder)
            }
            _ => Paths::default(),
        };
        Problems { paths, reported: Vec::new() }
    }

    pub(super) fn report(&mut self, error: &FileError) {
        self.report_at(&error.path, error.cause.to_string());
    }

    pub(super) fn report_at(&mut self, path: &Path, cause: String) {
        let problem = (self.paths.show(path), cause);
        if !self.reported.contains(&problem) {
            output::error(format!("{}: {}", problem.0, problem.1));
            self.reported.push(problem);
        }
    }

    pub(super) fn status(&self) -> Status {
        Status::Failed.when(!self.reported.is_empty())
    }

    pub(super) fn json(&self) -> serde_json::Value {
        let each = |(file, cause)| serde_json::json!({"file": file, "message": cause});
        self.reported.iter().cloned().map(each).collect()
    }
}
