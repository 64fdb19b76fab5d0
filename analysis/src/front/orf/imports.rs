//! Which file an import names, and whether it may be followed.

use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashMap;

use super::problem::{Problem, closest};
use super::syntax::{Definition, ItemKind, Lexer, definitions};
use super::{STD, limits};
use crate::db::{Db, File, Project};
use crate::ide::Code;
use crate::text::Language;

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Import<'db> {
    pub(crate) definition: Definition<'db>,
    pub(crate) path: PathBuf,
    pub(crate) is_built_in: bool,
    pub(crate) target: Option<File>,
}

#[salsa::tracked]
pub(crate) fn imports<'db>(db: &'db dyn Db, file: File) -> Vec<Import<'db>> {
    let items = definitions(db, file).iter();
    items
        .filter(|item| item.kind(db) == ItemKind::Import && !item.name(db).is_empty())
        .map(|&definition| {
            let written = definition.name(db);
            let is_built_in = written.starts_with("std/");
            let path = match file.path(db).parent() {
                Some(folder) if !is_built_in => normalize(&folder.join(&**written)),
                _ => normalize(Path::new(&**written)),
            };
            let target = Project::get(db).files(db).get(&path).copied();
            let target = target.filter(|target| target.language(db) == Language::Orf);
            Import { definition, path, is_built_in, target }
        })
        .collect()
}

/// Removes `.` and `..` without asking the file system.
fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match (component, normal.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => _ = normal.pop(),
            _ => normal.push(component),
        }
    }
    normal
}

impl<'db> Import<'db> {
    /// The imported file. The imports that succeed form no cycle, and no chain past the limit.
    pub(super) fn follow(&self, db: &'db dyn Db) -> Result<File, Problem> {
        let path = Lexer::code(self.definition.text(db)).nth(1);
        let range = path.map(|token| token.range()).unwrap_or_default();
        let written = self.definition.name(db);
        let Some(target) = self.target else {
            let message = match self.is_built_in {
                true => format!("the built-in library has no `{written}`"),
                false => {
                    format!("cannot find `{written}`; a path is relative to the importing file")
                }
            };
            let mut problem = Problem::new(Code::MissingImport, range, message);
            let known = STD.iter().map(|&(path, _)| path).filter(|_| self.is_built_in);
            problem.suggestion = closest(written, known).map(|path| format!("\"{path}\""));
            return Err(problem);
        };
        let mut walk =
            Walk { db, path: vec![self.definition.file(db)], heights: FxHashMap::default() };
        match walk.height(target) {
            Some(height) if height <= limits::IMPORT_DEPTH => Ok(target),
            None if walk.path.last() == walk.path.first() => {
                let names = walk.path.iter().map(|file| {
                    format!("`{}`", file.path(db).file_name().unwrap_or_default().display())
                });
                let cycle = names.collect::<Vec<_>>().join(" → ");
                Err(Problem::new(
                    Code::ImportCycle,
                    range,
                    format!("a file imports itself: {cycle}"),
                ))
            }
            _ => {
                let message = format!("imports nest more than {} deep here", limits::IMPORT_DEPTH);
                Err(Problem::new(Code::Limit, range, message))
            }
        }
    }
}

struct Walk<'db> {
    db: &'db dyn Db,
    /// From the importer to the file in hand.
    path: Vec<File>,
    heights: FxHashMap<File, usize>,
}

impl Walk<'_> {
    /// The longest chain of imports from `file`. `None` leaves a path that is too long, or that
    /// came back to the importer.
    fn height(&mut self, file: File) -> Option<usize> {
        if let Some(&height) = self.heights.get(&file) {
            return Some(height);
        }
        self.path.push(file);
        if file == self.path[0] || self.path.len() > limits::IMPORT_DEPTH + 1 {
            return None;
        }
        // A cycle that leaves the importer out is reported in its own files.
        self.heights.insert(file, 0);
        let mut height = 1;
        for target in imports(self.db, file).iter().filter_map(|import| import.target) {
            height = height.max(1 + self.height(target)?);
        }
        self.path.pop();
        self.heights.insert(file, height);
        Some(height)
    }
}
