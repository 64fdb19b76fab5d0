//! Checks on objects: how much their instances hold, and whether their specs fit them.

use rustc_hash::FxHashMap;

use super::declare::Declarer;
use super::{Meaning, Namespace, owner, qualified_name, scope};
use crate::front::orf::graph::{describe_cycle, postorder};
use crate::front::orf::limits;
use crate::front::orf::problem::count;
use crate::front::orf::syntax::{Definition, ItemKind, definitions};
use crate::ide::Code;

impl<'db> Meaning<'db> {
    /// The cells and instances that a variable stands for, and how deep the instances nest.
    pub(crate) fn extent(
        self,
        meaning_of: impl FnOnce(Definition<'db>) -> Option<Meaning<'db>>,
    ) -> Option<(u64, u32)> {
        let copies = |length: Option<u32>| u64::from(length.unwrap_or(1));
        match self {
            Meaning::Cell { length, .. } => Some((copies(length), 0)),
            Meaning::Instance { length, object } => match meaning_of(object)? {
                Meaning::Object { cells, depth } => Some((copies(length) * (cells + 1), depth + 1)),
                _ => None,
            },
            _ => None,
        }
    }
}

impl<'db> Declarer<'db> {
    /// Breaks each field that would make its object endless or too large.
    pub(super) fn measure_objects(&mut self) {
        let db = self.db;
        let objects = self.declared(|kind| kind == ItemKind::Object);
        let index: FxHashMap<Definition<'db>, usize> = objects.iter().copied().zip(0..).collect();
        let mut fields = vec![Vec::new(); objects.len()];
        let mut held = vec![Vec::new(); objects.len()];
        for field in self.declared(|kind| kind == ItemKind::Shared) {
            let Some(&holder) = owner(db, field).and_then(|object| index.get(&object)) else {
                continue;
            };
            fields[holder].push(field);
            if let Some(Meaning::Instance { object, .. }) = self.scope.meaning(db, field) {
                held[holder].extend(index.get(&object).map(|&object| (object, field)));
            }
        }
        let successors = |i: usize| held[i].iter().map(|&(object, _)| object);
        let order = postorder(objects.len(), successors, |cycle| {
            let steps = describe_cycle(cycle, |i| objects[i].name(db));
            let closing = held[cycle[cycle.len() - 1]].iter().find(|held| held.0 == cycle[0]);
            if let Some(&(_, field)) = closing {
                self.flag_name(
                    field,
                    Code::Recursion,
                    format!("an object holds itself: {steps}"),
                    None,
                );
            }
        });
        for i in order {
            let meaning = self.measure(&fields[i]);
            self.set(objects[i], meaning);
        }
    }

    fn measure(&mut self, fields: &[Definition<'db>]) -> Meaning<'db> {
        let db = self.db;
        let (mut cells, mut depth) = (0, 0);
        for &field in fields {
            let meaning_of = |object: Definition<'db>| match object.file(db) {
                file if file == self.file => self.scope.meaning(db, object),
                file => scope(db, file).meaning(db, object),
            };
            let excess =
                match self.scope.meaning(db, field).and_then(|field| field.extent(meaning_of)) {
                    Some((more, _)) if cells + more > limits::CELLS => Some(format!(
                        "with this field the object has more than {} cells",
                        limits::CELLS
                    )),
                    Some((_, nested)) if nested >= limits::INSTANCE_DEPTH => Some(format!(
                        "instances nest more than {} deep here",
                        limits::INSTANCE_DEPTH
                    )),
                    Some((more, nested)) => {
                        (cells, depth) = (cells + more, depth.max(nested));
                        continue;
                    }
                    None => None,
                };
            self.set(field, Meaning::Broken);
            if let Some(message) = excess {
                self.flag_name(field, Code::Limit, message, None);
            }
        }
        Meaning::Object { cells, depth }
    }

    pub(super) fn match_specs(&mut self) {
        let db = self.db;
        let mut specs = FxHashMap::default();
        for &spec in
            definitions(db, self.file).iter().filter(|item| item.kind(db) == ItemKind::Spec)
        {
            let Some(object) = spec.container(db) else { continue };
            let first = *specs.entry(object).or_insert(spec);
            if first != spec {
                let message = format!("`{}` already has a spec", object.name(db));
                self.flag_name(spec, Code::DuplicateName, message, Some(first));
            }
        }
        for operation in self.declared(|kind| kind == ItemKind::Operation) {
            let Some(object) = owner(db, operation) else { continue };
            let Some(&spec) = specs.get(&object) else { continue };
            if operation.container(db) == Some(spec) {
                self.match_operation(operation, object);
            } else if let Some(Meaning::Function { parameters, width, .. }) =
                self.scope.meaning(db, operation)
            {
                let is_helper =
                    self.members(spec).get(Namespace::Function, operation.name(db)).is_none();
                self.set(operation, Meaning::Function { parameters, width, is_helper });
            }
        }
    }

    fn match_operation(&mut self, specified: Definition<'db>, object: Definition<'db>) {
        let db = self.db;
        let Some(code) = self.members(object).get(Namespace::Function, specified.name(db)) else {
            let message = format!(
                "`{}` has no operation `{}` for this to specify",
                object.name(db),
                specified.name(db)
            );
            return self.flag_name(specified, Code::SpecMismatch, message, None);
        };
        let (
            Meaning::Function { parameters, width, .. },
            Some(Meaning::Function { parameters: spec_parameters, width: spec_width, .. }),
        ) = (code.meaning, self.scope.meaning(db, specified))
        else {
            return;
        };
        let difference = match (width, spec_width) {
            _ if parameters != spec_parameters => {
                format!(
                    "takes {}, but its spec takes {spec_parameters}",
                    count(parameters, "argument")
                )
            }
            (Some(width), Some(spec_width)) if width != spec_width => {
                format!("gives {}, but its spec gives {spec_width}", count(width, "value"))
            }
            _ => return,
        };
        let message = format!("`{}` {difference}", qualified_name(db, specified));
        self.flag_name(specified, Code::SpecMismatch, message, Some(code.definition));
    }
}
