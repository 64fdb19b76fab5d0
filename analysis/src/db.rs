//! The salsa database and its inputs.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use crate::settings::FunctionRole;
use crate::text::{FileId, Language, SourceFile};

#[salsa::input(debug)]
pub(crate) struct File {
    #[returns(copy)]
    pub(crate) id: FileId,
    pub(crate) path: PathBuf,
    #[returns(copy)]
    pub(crate) language: Language,
    pub(crate) source: Arc<SourceFile>,
}

/// The one input that says which files exist and how to read them.
#[salsa::input(singleton)]
pub(crate) struct Project {
    pub(crate) files: BTreeMap<PathBuf, File>,
    pub(crate) defines: BTreeMap<String, i64>,
    pub(crate) roles: BTreeMap<String, FunctionRole>,
}

#[salsa::db]
pub(crate) trait Db: salsa::Database {}

#[salsa::db]
#[derive(Clone, Default)]
pub(crate) struct Database {
    storage: salsa::Storage<Self>,
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {}
