//! The salsa database and its inputs.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::races::FlowCache;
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
pub(crate) trait Db: salsa::Database {
    /// Run no query while this is held.
    fn flows(&self) -> MutexGuard<'_, FlowCache>;
}

#[salsa::db]
#[derive(Clone)]
#[cfg_attr(not(test), derive(Default))]
pub(crate) struct Database {
    storage: salsa::Storage<Self>,
    flows: Arc<Mutex<FlowCache>>,
    #[cfg(test)]
    executed: Arc<Mutex<Vec<salsa::DatabaseKeyIndex>>>,
}

#[cfg(test)]
impl Default for Database {
    fn default() -> Database {
        let executed = Arc::<Mutex<Vec<_>>>::default();
        let log = executed.clone();
        let storage = salsa::Storage::new(Some(Box::new(move |event| {
            if let salsa::EventKind::WillExecute { database_key } = event.kind {
                log.lock().unwrap().push(database_key);
            }
        })));
        Database { storage, flows: Arc::default(), executed }
    }
}

#[cfg(test)]
impl Database {
    /// The name of each query that has run since the last call, once for each run.
    pub(crate) fn take_executed(&self) -> Vec<String> {
        let keys = std::mem::take(&mut *self.executed.lock().unwrap());
        let name = |key: &salsa::DatabaseKeyIndex| {
            salsa::Database::ingredient_debug_name(self, key.ingredient_index()).into_owned()
        };
        keys.iter().map(name).collect()
    }
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn flows(&self) -> MutexGuard<'_, FlowCache> {
        // A panic leaves only finished flows behind.
        self.flows.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
