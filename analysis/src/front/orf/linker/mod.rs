//! Joins a file and its imports into one program, and gives every error its place. This runs after
//! each edit, so it only looks up what the queries on each item have worked out.

mod outcome;
mod report;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::report::Reporter;
use super::graph::{describe_cycle, postorder};
use super::limits;
use super::lower::{Lowered, lower};
use super::names::{Meaning, Scope, owner, scope};
use super::problem::Problem;
use super::syntax::{Definition, ItemKind, Placed, outline, syntax};
use crate::db::{Db, File};
use crate::front::Error;
use crate::ide::Code;
use crate::ir::{
    Content, Function, FunctionId, FunctionKind, Members, Object, ObjectId, Program, Thread,
    Variable, VariableId,
};
use crate::text::{FileId, Span};

/// A file and all that it imports, as one program. Code with errors is left out, and the rest
/// stays; so where there are errors, functions may call each other in a cycle.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Linked {
    pub(crate) program: Arc<Program>,
    /// The root first.
    pub(crate) files: Vec<FileId>,
    pub(crate) errors: Vec<Error>,
}

#[salsa::tracked(no_eq)]
pub(crate) fn link(db: &dyn Db, root: File) -> Linked {
    let files = with_imports(db, root);
    let mut linker = Linker {
        db,
        root,
        program: Program::default(),
        functions: Vec::new(),
        ids: FxHashMap::default(),
        conditions: Vec::new(),
        cells: 0,
        threads: 0,
        reporter: Reporter::new(db),
    };
    for &file in &files {
        linker.add_objects(file);
    }
    for &file in &files {
        linker.add_file(file);
    }
    linker.connect_functions();
    linker.forbid_recursion();
    linker.observe();
    Linked {
        program: Arc::new(linker.program),
        files: files.iter().map(|file| file.id(db)).collect(),
        errors: linker.reporter.finish(),
    }
}

/// `root`, then all that it imports, directly or not.
pub(crate) fn with_imports(db: &dyn Db, root: File) -> Vec<File> {
    let (mut files, mut seen) = (vec![root], FxHashSet::default());
    let mut next = 0;
    while let Some(&file) = files.get(next) {
        files.extend(scope(db, file).imported.iter().filter(|&&file| seen.insert(file)));
        next += 1;
    }
    files
}

struct Linker<'db> {
    db: &'db dyn Db,
    root: File,
    program: Program,
    functions: Vec<(Definition<'db>, &'db Lowered<'db>)>,
    /// Each definition's index among the program's objects, variables or functions.
    ids: FxHashMap<Definition<'db>, u32>,
    conditions: Vec<Placed<'db>>,
    cells: u64,
    threads: i64,
    reporter: Reporter<'db>,
}

impl<'db> Linker<'db> {
    fn add_objects(&mut self, file: File) {
        let db = self.db;
        let items = &outline(db, file).items;
        self.ids.reserve(items.len());
        for item in items.iter().filter(|item| item.definition.kind(db) == ItemKind::Object) {
            self.ids.insert(item.definition, self.program.objects.len() as u32);
            self.program.objects.push(Object {
                name: item.definition.name(db).clone(),
                span: Span { file: file.id(db), range: item.name_range },
                code: Members::default(),
                spec: None,
            });
        }
    }

    fn add_file(&mut self, file: File) {
        let db = self.db;
        let (id, scope) = (file.id(db), scope(db, file));
        self.reporter.add_file(file, file == self.root);
        for item in &outline(db, file).items {
            let (definition, kind) = (item.definition, item.definition.kind(db));
            match kind {
                ItemKind::Thread | ItemKind::Condition if file != self.root => continue,
                ItemKind::Thread => self.add_thread(id, item, scope),
                ItemKind::Function | ItemKind::Operation => self.add_function(id, item),
                ItemKind::Shared => self.add_variable(id, item, scope),
                ItemKind::Condition => self.conditions.push(*item),
                ItemKind::Spec => {
                    if let Some(object) = self.owner(definition) {
                        self.program.objects[object.index()].spec.get_or_insert_default();
                    }
                }
                ItemKind::Import | ItemKind::Const | ItemKind::Object => {}
            }
            if !kind.has_body() {
                self.reporter.add_all(definition, &syntax(db, definition).problems);
            }
        }
    }

    fn owner(&self, member: Definition<'db>) -> Option<ObjectId> {
        self.ids.get(&owner(self.db, member)?).copied().map(ObjectId)
    }

    /// The list that `member` belongs in.
    fn members(&mut self, member: Definition<'db>) -> Option<&mut Members> {
        let owner = self.owner(member)?;
        let object = &mut self.program.objects[owner.index()];
        match member.container(self.db)?.kind(self.db) {
            ItemKind::Spec => object.spec.as_mut(),
            _ => Some(&mut object.code),
        }
    }

    fn add_variable(&mut self, file: FileId, item: &Placed<'db>, own_scope: &Scope<'db>) {
        let (db, definition) = (self.db, item.definition);
        let Some(meaning) = own_scope.meaning(db, definition) else { return };
        let (length, content) = match meaning {
            Meaning::Cell { length, initial } => (length, Content::Cell { initial }),
            Meaning::Instance { length, object } => {
                (length, Content::Instance(ObjectId(self.ids[&object])))
            }
            _ => return,
        };
        let id = VariableId(self.program.variables.len() as u32);
        self.ids.insert(definition, id.0);
        self.program.variables.push(Variable {
            name: definition.name(db).clone(),
            span: Span { file, range: item.name_range },
            owner: self.owner(definition),
            length,
            content,
        });
        if let Some(members) = self.members(definition) {
            return members.fields.push(id);
        }
        let extent = meaning.extent(|object| scope(db, object.file(db)).meaning(db, object));
        let before = self.cells;
        self.cells = before.saturating_add(extent.map_or(0, |(cells, _)| cells));
        if before <= limits::CELLS && self.cells > limits::CELLS {
            self.past_limit(
                item,
                format!("with this the model has more than {} cells", limits::CELLS),
            );
        }
    }

    fn add_thread(&mut self, file: FileId, item: &Placed<'db>, scope: &Scope<'db>) {
        let copies = match scope.meaning(self.db, item.definition) {
            Some(Meaning::Thread { copies: Some(0) }) => {
                return self
                    .reporter
                    .add_all(item.definition, &lower(self.db, item.definition).problems);
            }
            Some(Meaning::Thread { copies }) => copies,
            _ => None,
        };
        let before = self.threads;
        self.threads += i64::from(copies.unwrap_or(1));
        if self.threads <= limits::THREADS {
            let function = FunctionId(self.program.functions.len() as u32);
            self.program.threads.push(Thread { function, copies });
            self.add_function(file, item);
        } else if before <= limits::THREADS {
            self.past_limit(
                item,
                format!("with this the model has more than {} threads", limits::THREADS),
            );
        }
    }

    fn add_function(&mut self, file: FileId, item: &Placed<'db>) {
        let (db, definition) = (self.db, item.definition);
        let id = FunctionId(self.program.functions.len() as u32);
        let kind = match (definition.kind(db), definition.container(db).map(|it| it.kind(db))) {
            (ItemKind::Thread, _) => FunctionKind::Thread,
            (_, Some(ItemKind::Object)) => FunctionKind::Operation,
            (_, Some(_)) => FunctionKind::SpecOperation,
            (_, None) => FunctionKind::Client,
        };
        if let Some(members) = self.members(definition) {
            members.operations.push(id);
        }
        let lowered = lower(db, definition);
        self.reporter.add_all(definition, &lowered.problems);
        self.ids.insert(definition, id.0);
        self.functions.push((definition, lowered));
        self.program.functions.push(Function {
            name: lowered.name.clone(),
            kind,
            span: Span { file, range: item.range },
            name_range: item.name_range,
            body: lowered.body.clone(),
            variables: Default::default(),
            callees: Default::default(),
        });
    }

    fn connect_functions(&mut self) {
        for (function, (_, lowered)) in self.program.functions.iter_mut().zip(&self.functions) {
            function.variables =
                lowered.variables.iter().map(|it| VariableId(self.ids[&it.definition])).collect();
            function.callees =
                lowered.callees.iter().map(|it| FunctionId(self.ids[&it.definition])).collect();
        }
    }

    fn forbid_recursion(&mut self) {
        let functions = &self.program.functions;
        let callees = |i: usize| functions[i].callees.iter().map(|callee| callee.index());
        postorder(functions.len(), callees, |cycle| {
            let (caller, lowered) = self.functions[cycle[cycle.len() - 1]];
            let callee = self.functions[cycle[0]].0;
            if let Some(call) = lowered.callees.iter().find(|it| it.definition == callee) {
                let steps = describe_cycle(cycle, |i| &functions[i].name);
                let message = format!("this call is recursive ({steps}); use a loop");
                self.reporter.add(caller, &Problem::new(Code::Recursion, call.range, message));
            }
        });
    }

    fn past_limit(&mut self, item: &Placed<'db>, message: String) {
        let name = item.name_range - item.range.start();
        self.reporter.add(item.definition, &Problem::new(Code::Limit, name, message));
    }
}
