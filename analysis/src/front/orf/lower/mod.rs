//! Lowers one function, operation or thread to the IR.

mod call;
mod emit;
mod expression;
mod statement;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use text_size::{TextRange, TextSize};

use self::emit::{Emitter, Label};
use super::builtin::Builtin;
use super::names::{Bindings, Locals, Namespace, bindings_of, not_found, qualified_name, scope};
use super::problem::{Problem, closest};
use super::syntax::{Definition, ItemKind, Kind, Node, syntax};
use crate::db::Db;
use crate::ide::Code;
use crate::ir::{Body, Expr, Local, Note, Op};

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(super) struct Lowered<'db> {
    /// As `orf facts` prints it.
    pub(super) name: Arc<str>,
    pub(super) body: Arc<Body>,
    /// By slot.
    pub(super) variables: Vec<Use<'db>>,
    pub(super) callees: Vec<Use<'db>>,
    /// Of a thread: each name that a `let` at the top level binds, as it stands at the end.
    pub(super) observable: Vec<(Box<str>, Local)>,
    /// The syntax errors or, if there are none, the others.
    pub(super) problems: Vec<Problem>,
}

/// A definition that a body names, with the first place where it does.
#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(super) struct Use<'db> {
    pub(super) definition: Definition<'db>,
    pub(super) range: TextRange,
}

#[salsa::tracked]
pub(super) fn lower<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Lowered<'db> {
    let syntax = syntax(db, definition);
    let root = syntax.root();
    let mut lowerer = Lowerer {
        db,
        definition,
        bindings: bindings_of(db, definition),
        code: Emitter::default(),
        locals: Locals::default(),
        variables: Slots::default(),
        callees: Slots::default(),
        loops: Vec::new(),
        locked_depth: 0,
        width: None,
        problems: Vec::new(),
    };
    let params = root.child_of_kind(Kind::List).map_or(0, |list| lowerer.parameters(list));
    match root.child_of_kind(Kind::Block) {
        Some(block) => lowerer.statements(block),
        None => _ = lowerer.broken(root),
    }
    let end = root.range().end();
    let brace = if root.text().ends_with('}') { TextSize::of('}') } else { TextSize::default() };
    lowerer.code.emit(Op::Return(Vec::new()), TextRange::new(end - brace, end));
    let is_thread = definition.kind(db) == ItemKind::Thread;
    Lowered {
        name: qualified_name(db, definition),
        body: Arc::new(lowerer.code.finish(params, lowerer.width.unwrap_or(0))),
        variables: lowerer.variables.list,
        callees: lowerer.callees.list,
        observable: lowerer
            .locals
            .visible()
            .filter(|_| is_thread)
            .map(|(name, local)| (name.into(), local))
            .collect(),
        problems: if syntax.problems.is_empty() {
            lowerer.problems
        } else {
            syntax.problems.clone()
        },
    }
}

struct Lowerer<'db> {
    db: &'db dyn Db,
    definition: Definition<'db>,
    bindings: &'db Bindings<'db>,
    code: Emitter,
    locals: Locals<'db, Local>,
    variables: Slots<'db>,
    callees: Slots<'db>,
    loops: Vec<Loop>,
    locked_depth: usize,
    /// How many values the first `return` with any gave.
    width: Option<usize>,
    problems: Vec<Problem>,
}

#[derive(Clone, Copy)]
struct Loop {
    next: Label,
    exit: Label,
    locked_depth: usize,
}

#[derive(Default)]
struct Slots<'db> {
    list: Vec<Use<'db>>,
    index: FxHashMap<Definition<'db>, u32>,
}

impl<'db> Slots<'db> {
    fn slot(&mut self, definition: Definition<'db>, range: TextRange) -> u32 {
        *self.index.entry(definition).or_insert_with(|| {
            self.list.push(Use { definition, range });
            self.list.len() as u32 - 1
        })
    }
}

impl<'db> Lowerer<'db> {
    fn parameters(&mut self, list: Node<'db>) -> u32 {
        let locals: Vec<Local> = list.children().map(|_| self.code.local()).collect();
        self.bind(list.children(), &locals);
        locals.len() as u32
    }

    fn bind(&mut self, names: impl Iterator<Item = Node<'db>>, locals: &[Local]) {
        for (name, &local) in names.zip(locals).filter(|(name, _)| name.text() != "_") {
            if self.locals.get(name.text()).is_some_and(|earlier| earlier >= locals[0]) {
                self.error(Code::DuplicateName, name, format!("`{}` is bound twice", name.text()));
            }
            self.locals.bind(name.text(), local);
        }
    }

    fn report_missing(&mut self, namespace: Namespace, name: Node<'db>) {
        const LOCALS_TRIED: usize = 200;
        let scope = scope(self.db, self.definition.file(self.db));
        let container = self.definition.container(self.db);
        let mut problem =
            not_found(name, namespace, &|namespace, name| scope.get(container, namespace, name));
        let nearby: Vec<&str> = match problem.sought {
            Some(Namespace::Value) => {
                let locals = self.locals.visible().rev().take(LOCALS_TRIED);
                locals.map(|(name, _)| name).chain(["tid", "true", "false", "null"]).collect()
            }
            Some(_) => Builtin::ALL.map(Builtin::name).to_vec(),
            None => Vec::new(),
        };
        problem.suggestion = closest(name.text(), nearby.into_iter()).map(str::to_owned);
        self.report(problem);
    }

    /// Marks the place of code that has an error, and gives what stands in for its value.
    fn broken(&mut self, node: Node<'db>) -> Expr {
        self.code.emit(Op::Note(Note::Broken), node.range());
        Expr::Unknown
    }

    fn error(&mut self, code: Code, node: Node<'db>, message: impl Into<String>) -> Expr {
        self.report(Problem::new(code, node.range(), message))
    }

    fn report(&mut self, problem: Problem) -> Expr {
        self.code.emit(Op::Note(Note::Broken), problem.range);
        self.problems.push(problem);
        Expr::Unknown
    }
}
