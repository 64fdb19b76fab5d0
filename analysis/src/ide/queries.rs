//! The salsa queries that join the front ends to the static check.

use std::sync::Arc;

use crate::db::{Db, File};
use crate::front::orf::{self, Definition};
use crate::races::{Check, Effect, Flow};
use crate::{Analysis, Unit};

/// Keyed on the callees' summaries, so it reruns only when the body or one of those changes.
#[salsa::tracked]
fn function_flow<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
    callees: Vec<Effect>,
) -> Arc<Flow> {
    Arc::new(Flow::of(orf::body(db, definition), &callees))
}

#[salsa::tracked(no_eq)]
pub(super) fn model_check(db: &dyn Db, root: File) -> Check {
    let linked = orf::link(db, root);
    Check::new(linked.program.clone(), |function, callees| {
        function_flow(db, linked.definitions[function.index()], callees.to_vec()).clone()
    })
}

impl Analysis {
    pub(crate) fn check(&self, unit: Unit) -> &Check {
        match unit {
            Unit::Model(file) => model_check(&self.db, self.input(file)),
            Unit::C | Unit::Rust => todo!(),
        }
    }
}
