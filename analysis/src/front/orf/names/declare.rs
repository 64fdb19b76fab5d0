//! Builds a file's scope: every name first, then the meanings, each after those that it needs.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::{Flaw, Meaning, Namespace, Scope, Symbol, Table, members, not_found};
use crate::db::{Db, File, Project};
use crate::front::orf::constant::{Checked, evaluate};
use crate::front::orf::graph::{describe_cycle, postorder};
use crate::front::orf::imports::imports;
use crate::front::orf::limits;
use crate::front::orf::problem::Problem;
use crate::front::orf::syntax::{
    Definition, ItemKind, Kind, Lexer, Node, definitions, header, syntax,
};
use crate::ide::Code;

#[salsa::tracked]
pub(crate) fn scope<'db>(db: &'db dyn Db, file: File) -> Scope<'db> {
    let mut declarer = Declarer { db, file, scope: Scope::default(), declared: Vec::new() };
    declarer.import();
    for &definition in definitions(db, file) {
        declarer.reserve(definition);
    }
    declarer.declare_consts();
    for definition in declarer.declared(|kind| matches!(kind, ItemKind::Shared | ItemKind::Thread))
    {
        let meaning = declarer.sized(definition);
        declarer.settle(definition, meaning);
    }
    declarer.measure_objects();
    declarer.declare_functions();
    declarer.match_specs();
    declarer.scope
}

pub(super) struct Declarer<'db> {
    pub(super) db: &'db dyn Db,
    pub(super) file: File,
    pub(super) scope: Scope<'db>,
    /// The definitions that hold their names.
    declared: Vec<Definition<'db>>,
}

impl<'db> Declarer<'db> {
    fn import(&mut self) {
        for import in imports(self.db, self.file) {
            match import.follow(self.db) {
                Ok(file) if self.scope.imported.contains(&file) => {}
                Ok(file) => self.merge(import.definition, file),
                Err(problem) => {
                    self.scope.is_incomplete = true;
                    self.flag(import.definition, problem);
                }
            }
        }
    }

    fn merge(&mut self, import: Definition<'db>, file: File) {
        let other = scope(self.db, file);
        self.scope.imported.push(file);
        self.scope.is_incomplete |= other.is_incomplete;
        let mut clashes = Vec::new();
        for namespace in [Namespace::Value, Namespace::Function, Namespace::Object] {
            for (name, &symbol) in &other.globals.0[namespace as usize] {
                let table = &mut self.scope.globals.0[namespace as usize];
                let first = table.entry(name.clone()).or_insert(symbol).definition;
                if first != symbol.definition {
                    clashes.push((name, first));
                }
            }
        }
        clashes.sort_by_key(|&(name, _)| name);
        for (name, first) in clashes {
            let message = format!("this brings in `{name}`, which an earlier import also defines");
            self.flag_name(import, Code::DuplicateName, message, Some(first));
        }
    }

    fn reserve(&mut self, definition: Definition<'db>) {
        let (kind, name) = (definition.kind(self.db), definition.name(self.db));
        if kind.has_members() {
            self.scope.members.insert(definition, Table::default());
        }
        let Some(namespace) = Namespace::of(kind).filter(|_| !name.is_empty()) else { return };
        match self.table_of(definition).0[namespace as usize].entry(name.clone()) {
            Entry::Vacant(entry) => {
                entry.insert(Symbol { definition, meaning: Meaning::Broken });
                self.declared.push(definition);
            }
            Entry::Occupied(entry) => {
                let first = entry.get().definition;
                let message = match first.file(self.db) == self.file {
                    true => format!("`{name}` is defined twice"),
                    false => format!("`{name}` is already defined by an import"),
                };
                self.flag_name(definition, Code::DuplicateName, message, Some(first));
            }
        }
    }

    fn declare_consts(&mut self) {
        let db = self.db;
        let consts = self.declared(|kind| kind == ItemKind::Const);
        let index: FxHashMap<&str, usize> = consts.iter().map(|c| &**c.name(db)).zip(0..).collect();
        let value = |i: usize| syntax(db, consts[i]).root().children().nth(1);
        let mentioned = |i: usize| {
            let names = value(i).into_iter().flat_map(Node::subtree);
            names
                .filter(|node| node.kind() == Kind::Name)
                .filter_map(|name| index.get(name.text()).copied())
        };
        let order = postorder(consts.len(), mentioned, |cycle| {
            let steps = describe_cycle(cycle, |i| consts[i].name(db));
            let message = format!("a const is defined by itself: {steps}");
            self.flag_name(consts[cycle[cycle.len() - 1]], Code::Recursion, message, None);
        });
        for i in order {
            let written = value(i).ok_or(None).and_then(|value| self.evaluate(consts[i], value));
            let given = Project::get(db).defines(db).get(&**consts[i].name(db));
            self.settle(consts[i], written.map(|value| Meaning::Const(*given.unwrap_or(&value))));
        }
    }

    /// The meaning of a shared variable or a thread.
    fn sized(&self, definition: Definition<'db>) -> Checked<Meaning<'db>> {
        if definition.kind(self.db) == ItemKind::Thread {
            let copies = self.length(definition, 0..=limits::THREADS, "the number of copies")?;
            return Ok(Meaning::Thread { copies });
        }
        let root = syntax(self.db, definition).root();
        let last = root.children().last().ok_or(None)?;
        let length = self.length(definition, 1..=limits::ARRAY_LENGTH, "an array's length")?;
        if last.kind() == Kind::Type {
            let lookup = self.lookup(definition);
            let object = lookup(Namespace::Object, last.text())
                .ok_or_else(|| not_found(last, Namespace::Object, &lookup))?;
            return Ok(Meaning::Instance { length, object: object.definition });
        }
        let value = root.children().skip(1).find(|part| part.kind() != Kind::Length);
        let initial = value.map_or(Ok(0), |value| self.evaluate(definition, value))?;
        Ok(Meaning::Cell { length, initial })
    }

    fn length(
        &self,
        definition: Definition<'db>,
        allowed: std::ops::RangeInclusive<i64>,
        what: &str,
    ) -> Checked<Option<u32>> {
        let Some(length) = header(self.db, definition).root().child_of_kind(Kind::Length) else {
            return Ok(None);
        };
        let [node] = length.parts();
        let (code, bound) = match self.evaluate(definition, node)? {
            value if allowed.contains(&value) => return Ok(Some(value as u32)),
            value if value < *allowed.start() => {
                (Code::Misuse, format!("{value}, but must be at least {}", allowed.start()))
            }
            value => (Code::Limit, format!("{value}, but the limit is {}", allowed.end())),
        };
        Err(Some(Problem::new(code, node.range(), format!("{what} is {bound}"))))
    }

    fn lookup(&self, from: Definition<'db>) -> impl Fn(Namespace, &str) -> Option<Symbol<'db>> {
        let container = from.container(self.db);
        // A field does not hide a const from a size: `shared size[size];`.
        move |namespace, name| {
            let global = self.scope.globals.get(namespace, name);
            global.or_else(|| self.scope.get(container, namespace, name))
        }
    }

    fn evaluate(&self, definition: Definition<'db>, node: Node<'_>) -> Checked<i64> {
        evaluate(node, &self.lookup(definition))
    }

    fn settle(&mut self, definition: Definition<'db>, meaning: Checked<Meaning<'db>>) {
        match meaning {
            Ok(meaning) => self.set(definition, meaning),
            Err(Some(problem)) => self.flag(definition, problem),
            Err(None) => {}
        }
    }

    fn table_of(&mut self, definition: Definition<'db>) -> &mut Table<'db> {
        match definition.container(self.db) {
            Some(container) => self.scope.members.entry(container).or_default(),
            None => &mut self.scope.globals,
        }
    }

    pub(super) fn declared(&self, wanted: impl Fn(ItemKind) -> bool) -> Vec<Definition<'db>> {
        self.declared.iter().copied().filter(|item| wanted(item.kind(self.db))).collect()
    }

    pub(super) fn set(&mut self, definition: Definition<'db>, meaning: Meaning<'db>) {
        let db = self.db;
        if let Some(namespace) = Namespace::of(definition.kind(db))
            && let Some(symbol) =
                self.table_of(definition).0[namespace as usize].get_mut(definition.name(db))
            && symbol.definition == definition
        {
            symbol.meaning = meaning;
        }
    }

    /// Like [`members`], which would be a query cycle for the file's own objects.
    pub(super) fn members(&self, container: Definition<'db>) -> &Table<'db> {
        self.scope.members.get(&container).unwrap_or_else(|| members(self.db, container))
    }

    fn flag(&mut self, definition: Definition<'db>, problem: Problem) {
        self.scope.flaws.push(Flaw { definition, problem, other: None });
    }

    pub(super) fn flag_name(
        &mut self,
        definition: Definition<'db>,
        code: Code,
        message: String,
        other: Option<Definition<'db>>,
    ) {
        let position = usize::from(!definition.name(self.db).is_empty());
        let name = Lexer::code(definition.text(self.db)).nth(position);
        let problem =
            Problem::new(code, name.map(|name| name.range()).unwrap_or_default(), message);
        self.scope.flaws.push(Flaw { definition, problem, other });
    }
}
