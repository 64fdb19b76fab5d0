//! What an outcome gives values to, and the condition on them.

use rustc_hash::FxHashMap;

use super::Linker;
use crate::front::orf::constant::{Checked, evaluate, pure};
use crate::front::orf::limits;
use crate::front::orf::lower::lower;
use crate::front::orf::names::{Meaning, Namespace, Symbol, no_such_member, not_found, scope};
use crate::front::orf::problem::{Problem, closest};
use crate::front::orf::syntax::{Kind, Node, Placed, syntax};
use crate::ide::Code;
use crate::ir::{
    Condition, Content, Expr, Local, Observed, ObservedSource, Quantifier, VariableId,
};
use crate::text::Span;

impl<'db> Linker<'db> {
    pub(super) fn observe(&mut self) {
        let conditions = std::mem::take(&mut self.conditions);
        let Some((first, others)) = conditions.split_first() else { return self.observe_all() };
        for other in others {
            let keyword = other.name_range - other.range.start();
            let message = "a file has at most one `exists` or `forall`";
            let problem = Problem::new(Code::DuplicateName, keyword, message);
            self.reporter.add_clash(other.definition, &problem, Some(first.definition));
        }
        match self.condition(first) {
            Ok(condition) => self.program.condition = Some(condition),
            Err(Some(problem)) => self.reporter.add(first.definition, &problem),
            Err(None) => {}
        }
    }

    fn observe_all(&mut self) {
        let program = &mut self.program;
        for (index, thread) in program.threads.iter().enumerate() {
            let (definition, lowered) = self.functions[thread.function.index()];
            let copies = thread.copies.unwrap_or(1);
            if program.observed.len() + copies as usize * lowered.observable.len()
                > limits::OBSERVED_LOCALS
            {
                let message = format!(
                    "an outcome would hold more than {} locals; name fewer in an `exists` or `forall`",
                    limits::OBSERVED_LOCALS
                );
                let name = program.functions[thread.function.index()].name_range;
                let name = name - program.functions[thread.function.index()].span.range.start();
                return self.reporter.add(definition, &Problem::new(Code::Limit, name, message));
            }
            for copy in 0..copies {
                let owner = element(&lowered.name, thread.copies.map(|_| copy));
                program.observed.extend(lowered.observable.iter().map(|&(ref name, local)| {
                    Observed {
                        name: format!("{owner}.{name}").into(),
                        source: ObservedSource::Local { thread: index, copy, local },
                    }
                }));
            }
        }
        if self.cells > limits::CELLS {
            return;
        }
        for (variable, id) in program.variables.iter().zip(0..) {
            if variable.owner.is_none() && matches!(variable.content, Content::Cell { .. }) {
                program.observed.extend((0..variable.length.unwrap_or(1)).map(|index| Observed {
                    name: element(&variable.name, variable.length.map(|_| index)).into(),
                    source: ObservedSource::Cell { variable: VariableId(id), index },
                }));
            }
        }
    }

    fn condition(&mut self, item: &Placed<'db>) -> Checked<Condition> {
        let root = syntax(self.db, item.definition).root();
        let mut observed = Vec::new();
        let mut positions = FxHashMap::default();
        let expr = pure(root.children().next().ok_or(None)?, &mut |node| {
            if let Some(Symbol { meaning: Meaning::Const(value), .. }) =
                self.global(Namespace::Value, node.text())
            {
                return Ok(Expr::Const(value));
            }
            let mention = self.mention(node)?;
            let position = positions.entry(mention.name.clone()).or_insert_with(|| {
                observed.push(mention);
                observed.len() as u32 - 1
            });
            Ok(Expr::Local(Local(*position)))
        })?;
        self.program.observed = observed;
        let is_exists = root.text().starts_with("exists");
        let quantifier = if is_exists { Quantifier::Exists } else { Quantifier::Forall };
        Ok(Condition {
            quantifier,
            expr,
            span: Span { file: self.root.id(self.db), range: item.range },
        })
    }

    fn global(&self, namespace: Namespace, name: &str) -> Option<Symbol<'db>> {
        scope(self.db, self.root).globals.get(namespace, name)
    }

    fn require(&self, namespace: Namespace, name: Node<'db>) -> Checked<Symbol<'db>> {
        if name.kind() != Kind::Name {
            let message = "a condition can only mention consts, shared cells and threads' locals";
            return Err(Some(Problem::new(Code::Misuse, name.range(), message)));
        }
        let lookup = |namespace, name: &str| self.global(namespace, name);
        lookup(namespace, name.text()).ok_or_else(|| Some(not_found(name, namespace, &lookup)))
    }

    fn mention(&self, node: Node<'db>) -> Checked<Observed> {
        let name = node.without_index().0;
        if name.kind() == Kind::Field {
            let local = self.local(name)?;
            return self.index(node, None).map(|_| local);
        }
        let symbol = self.require(Namespace::Value, name)?;
        let length = match symbol.meaning {
            Meaning::Cell { length, .. } => length,
            Meaning::Broken => return Err(None),
            _ => {
                let message =
                    format!("`{}` is not a shared cell, so it has no final value", name.text());
                return Err(Some(Problem::new(Code::Misuse, name.range(), message)));
            }
        };
        let index = self.index(node, length)?;
        let variable = VariableId(self.ids[&symbol.definition]);
        let source = ObservedSource::Cell { variable, index: index.unwrap_or(0) };
        Ok(Observed { name: element(name.text(), index).into(), source })
    }

    fn local(&self, field: Node<'db>) -> Checked<Observed> {
        let [owner, name] = field.parts();
        let thread_name = owner.without_index().0;
        if self.global(Namespace::Thread, thread_name.text()).is_none()
            && let Some(Symbol { meaning: Meaning::Instance { object, .. }, .. }) =
                self.global(Namespace::Value, thread_name.text())
        {
            return Err(Some(no_such_member(self.db, object, name)));
        }
        let symbol = self.require(Namespace::Thread, thread_name)?;
        let Meaning::Thread { copies } = symbol.meaning else { return Err(None) };
        let copy = self.index(owner, copies)?;
        let function = *self.ids.get(&symbol.definition).ok_or(None)?;
        let threads = &self.program.threads;
        let thread = threads.partition_point(|thread| thread.function.0 < function);
        let observable = &lower(self.db, symbol.definition).observable;
        let Some(&(_, local)) = observable.iter().find(|(local, _)| **local == *name.text()) else {
            let message =
                format!("`{}` has no `let {}` at its top level", thread_name.text(), name.text());
            let mut problem = Problem::new(Code::UnknownName, name.range(), message);
            problem.suggestion =
                closest(name.text(), observable.iter().map(|(name, _)| &**name)).map(str::to_owned);
            return Err(syntax(self.db, symbol.definition).problems.is_empty().then_some(problem));
        };
        Ok(Observed {
            name: format!("{}.{}", element(thread_name.text(), copy), name.text()).into(),
            source: ObservedSource::Local { thread, copy: copy.unwrap_or(0), local },
        })
    }

    /// The index in `node`, which must have one just if there is a `length`.
    fn index(&self, node: Node<'db>, length: Option<u32>) -> Checked<Option<u32>> {
        let (name, index) = node.without_index();
        let name = name.text();
        let message = match (length, index) {
            (None, None) => return Ok(None),
            (None, Some(_)) => format!("there is just one `{name}`, so it takes no index"),
            (Some(_), None) => format!("`{name}` needs an index, as in `{name}[0]`"),
            (Some(length), Some(index)) => {
                match evaluate(index, &|namespace, name| self.global(namespace, name))? {
                    index if (0..i64::from(length)).contains(&index) => {
                        return Ok(Some(index as u32));
                    }
                    index => {
                        format!("index {index} is out of range: the size of `{name}` is {length}")
                    }
                }
            }
        };
        Err(Some(Problem::new(Code::Misuse, node.range(), message)))
    }
}

fn element(name: &str, index: Option<u32>) -> String {
    index.map_or_else(|| name.to_owned(), |index| format!("{name}[{index}]"))
}
