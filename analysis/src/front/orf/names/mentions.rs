//! What each name in an item refers to. This reads tokens and no tree, because an editor asks most
//! while a line is half typed.

use text_size::{TextRange, TextSize};

use super::{Locals, Meaning, Namespace, Scope, Symbol, members, scope};
use crate::db::{Db, File};
use crate::front::orf::builtin::Builtin;
use crate::front::orf::imports::imports;
use crate::front::orf::syntax::{Definition, ItemKind, Lexer, RESERVED, Token, TokenKind};

#[derive(Debug, Clone, Copy, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) enum Target<'db> {
    Item(Definition<'db>),
    /// `declaration` counts from the start of `owner`.
    Local {
        owner: Definition<'db>,
        declaration: TextRange,
        is_parameter: bool,
    },
    Builtin(Builtin),
    Tid,
    File(File),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Usage {
    Declaration,
    Read,
    Write,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Mention<'db> {
    /// From the item's start.
    pub(crate) range: TextRange,
    pub(crate) target: Target<'db>,
    pub(crate) usage: Usage,
}

/// In the order of the text. A name that refers to nothing is left out.
#[salsa::tracked(returns(deref))]
pub(crate) fn mentions<'db>(db: &'db dyn Db, item: Definition<'db>) -> Vec<Mention<'db>> {
    Reader::read(db, item, item.text(db)).mentions
}

/// What a name could refer to, if it stood at some offset of an item.
pub(crate) enum Visible<'db> {
    /// It would be declared there.
    Nothing,
    /// It follows a `.`.
    Members(Vec<Target<'db>>),
    /// The locals, besides all that the scope holds.
    Locals(Vec<Target<'db>>),
}

pub(crate) fn visible<'db>(
    db: &'db dyn Db,
    item: Definition<'db>,
    offset: TextSize,
) -> Visible<'db> {
    let text = item.text(db);
    let reader = Reader::read(db, item, text.get(..offset.into()).unwrap_or(text));
    let end = reader.tokens.len();
    match reader.text(end.wrapping_sub(1)) {
        "." => Visible::Members(reader.members_before(end - 1)),
        _ if reader.expecting != Expecting::Uses => Visible::Nothing,
        _ => Visible::Locals(reader.locals.visible().map(|(_, target)| target).collect()),
    }
}

/// A thread's locals that a condition can name.
#[salsa::tracked(returns(deref))]
fn observable<'db>(db: &'db dyn Db, thread: Definition<'db>) -> Vec<Target<'db>> {
    let text = thread.text(db);
    let reader = Reader::read(db, thread, text.strip_suffix('}').unwrap_or(text));
    reader.locals.visible().map(|(_, target)| target).collect()
}

impl<'db> Target<'db> {
    /// Empty for a file.
    pub(crate) fn name(self, db: &'db dyn Db) -> &'db str {
        match self {
            Target::Item(item) => item.name(db),
            Target::Local { owner, declaration, .. } => &owner.text(db)[declaration],
            Target::Builtin(builtin) => builtin.name(),
            Target::Tid => "tid",
            Target::File(_) => "",
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Expecting {
    Parameters,
    Pattern,
    LoopVariable,
    Uses,
}

struct Reader<'db> {
    db: &'db dyn Db,
    item: Definition<'db>,
    scope: &'db Scope<'db>,
    tokens: Vec<Token<'db>>,
    /// For each bracket, the index of its partner.
    partners: Vec<Option<usize>>,
    expecting: Expecting,
    locals: Locals<'db, Target<'db>>,
    blocks: Vec<usize>,
    /// Declared, and in scope from the next statement or block.
    pending: Vec<(&'db str, Target<'db>)>,
    /// The index at which the tuple now being assigned to ends.
    assigned_until: usize,
    mentions: Vec<Mention<'db>>,
}

impl<'db> Reader<'db> {
    fn read(db: &'db dyn Db, item: Definition<'db>, text: &'db str) -> Reader<'db> {
        let tokens: Vec<Token<'db>> = Lexer::code(text).collect();
        let has_parameters = Namespace::of(item.kind(db)) == Some(Namespace::Function);
        let mut reader = Reader {
            db,
            item,
            scope: scope(db, item.file(db)),
            partners: partners(&tokens),
            tokens,
            expecting: if has_parameters { Expecting::Parameters } else { Expecting::Uses },
            locals: Locals::default(),
            blocks: Vec::new(),
            pending: Vec::new(),
            assigned_until: 0,
            mentions: Vec::new(),
        };
        let is_named = !item.name(db).is_empty() && reader.tokens.len() > 1;
        if is_named {
            reader.own_name();
        }
        (1 + usize::from(is_named)..reader.tokens.len()).for_each(|index| reader.token(index));
        reader
    }

    fn text(&self, index: usize) -> &'db str {
        self.tokens.get(index).map_or("", |token| token.text)
    }

    fn record(&mut self, index: usize, target: Target<'db>, usage: Usage) {
        self.mentions.push(Mention { range: self.tokens[index].range(), target, usage });
    }

    fn own_name(&mut self) {
        let imports = imports(self.db, self.item.file(self.db));
        if self.item.kind(self.db) != ItemKind::Import {
            self.record(1, Target::Item(self.item), Usage::Declaration);
        } else if let Some(file) =
            imports.iter().find(|it| it.definition == self.item).and_then(|it| it.target)
        {
            self.record(1, Target::File(file), Usage::Read);
        }
    }

    fn token(&mut self, index: usize) {
        match self.text(index) {
            "{" => {
                self.blocks.push(self.locals.enter());
                self.start(Expecting::Uses);
            }
            "}" => {
                self.start(Expecting::Uses);
                self.locals.leave(self.blocks.pop().unwrap_or(0));
            }
            ";" | "if" | "while" | "loop" | "return" => self.start(Expecting::Uses),
            "let" => self.start(Expecting::Pattern),
            "for" => self.start(Expecting::LoopVariable),
            "=" => self.expecting = Expecting::Uses,
            "in" if self.text(index.wrapping_sub(2)) == "for" => self.expecting = Expecting::Uses,
            "(" => {
                let close = self.partners[index].filter(|&close| self.text(close + 1) == "=");
                self.assigned_until = close.unwrap_or(self.assigned_until);
            }
            "locked"
                if self.text(index + 1) == "{"
                    && matches!(self.text(index - 1), ";" | "{" | "}") => {}
            word if word == "_" || RESERVED.contains(&word) => {}
            _ if self.tokens[index].kind != TokenKind::Word => {}
            _ if self.expecting != Expecting::Uses => self.declare(index),
            _ => {
                if let Some(target) = self.resolve(index) {
                    let usage = if self.is_written(index) { Usage::Write } else { Usage::Read };
                    self.record(index, target, usage);
                }
            }
        }
    }

    fn start(&mut self, expecting: Expecting) {
        self.pending.drain(..).for_each(|(name, target)| self.locals.bind(name, target));
        self.expecting = expecting;
    }

    fn declare(&mut self, index: usize) {
        let target = Target::Local {
            owner: self.item,
            declaration: self.tokens[index].range(),
            is_parameter: self.expecting == Expecting::Parameters,
        };
        self.pending.push((self.text(index), target));
        self.record(index, target, Usage::Declaration);
    }

    fn resolve(&self, index: usize) -> Option<Target<'db>> {
        let name = self.text(index);
        let item = |namespace| self.lookup(namespace, name).map(|it| Target::Item(it.definition));
        let after_index = self.text(self.after_index(index));
        match (self.text(index - 1), self.text(index + 1)) {
            (".", _) => self.member(index),
            (":", _) => item(Namespace::Object),
            (_, "(") => {
                let builtin = Builtin::called(name, self.arguments(index + 1)).map(Target::Builtin);
                builtin.or(item(Namespace::Function)).or(Builtin::named(name).map(Target::Builtin))
            }
            _ if after_index == "." && self.item.kind(self.db) == ItemKind::Condition => {
                item(Namespace::Thread).or(item(Namespace::Value))
            }
            _ => (self.locals.get(name).or_else(|| item(Namespace::Value)))
                .or((name == "tid").then_some(Target::Tid)),
        }
    }

    fn lookup(&self, namespace: Namespace, name: &str) -> Option<Symbol<'db>> {
        let container = self.item.container(self.db).filter(|_| self.item.kind(self.db).has_body());
        self.scope.get(container, namespace, name)
    }

    /// The thread or the instance that stands before the `.` at `dot`.
    fn owner_before(&self, dot: usize) -> Option<Symbol<'db>> {
        let index = if self.text(dot - 1) == "]" { self.partners[dot - 1]? } else { dot };
        let name = self.text(index.checked_sub(1)?);
        let thread = self.lookup(Namespace::Thread, name);
        let thread = thread.filter(|_| self.item.kind(self.db) == ItemKind::Condition);
        thread.or(self.lookup(Namespace::Value, name).filter(|_| self.locals.get(name).is_none()))
    }

    fn members_before(&self, dot: usize) -> Vec<Target<'db>> {
        match self.owner_before(dot) {
            Some(Symbol { meaning: Meaning::Instance { object, .. }, .. }) => {
                let operations = members(self.db, object).iter(Namespace::Function);
                operations
                    .filter(|(_, it)| {
                        !matches!(it.meaning, Meaning::Function { is_helper: true, .. })
                    })
                    .map(|(_, it)| Target::Item(it.definition))
                    .collect()
            }
            Some(Symbol { definition, meaning: Meaning::Thread { .. } }) => {
                observable(self.db, definition).to_vec()
            }
            _ => Vec::new(),
        }
    }

    fn member(&self, index: usize) -> Option<Target<'db>> {
        let name = self.text(index);
        let Meaning::Instance { object, .. } = self.owner_before(index - 1)?.meaning else {
            return self.members_before(index - 1).into_iter().find(|it| it.name(self.db) == name);
        };
        let table = members(self.db, object);
        let symbol = table.get(Namespace::Function, name).or(table.get(Namespace::Value, name))?;
        Some(Target::Item(symbol.definition))
    }

    /// The token after the name at `index` and its `[…]`, if any.
    fn after_index(&self, index: usize) -> usize {
        match self.text(index + 1) {
            "[" => self.partners[index + 1].unwrap_or(index) + 1,
            _ => index + 1,
        }
    }

    fn is_written(&self, index: usize) -> bool {
        let is_updated = self.text(index - 1) == "("
            && matches!(
                Builtin::named(self.text(index.wrapping_sub(2))),
                Some(Builtin::Cas | Builtin::Swap | Builtin::FetchAdd)
            )
            && self.text(index.wrapping_sub(3)) != ".";
        is_updated || index < self.assigned_until || self.text(self.after_index(index)) == "="
    }

    /// How many arguments follow the `(` at `open`.
    fn arguments(&self, open: usize) -> usize {
        let (mut index, mut count) = (open + 1, 0);
        while Some(index) < self.partners[open] {
            count += usize::from(index == open + 1 || self.text(index - 1) == ",");
            index = self.partners[index].unwrap_or(index).max(index) + 1;
        }
        count
    }
}

/// Pairs round and square brackets within each statement.
fn partners(tokens: &[Token<'_>]) -> Vec<Option<usize>> {
    let mut partners = vec![None; tokens.len()];
    let mut open = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        match token.text {
            "(" | "[" => open.push(index),
            ")" | "]" => {
                if let Some(opener) = open.pop() {
                    (partners[opener], partners[index]) = (Some(index), Some(opener));
                }
            }
            ";" | "{" | "}" => open.clear(),
            _ => {}
        }
    }
    partners
}
