//! What could be typed at the cursor.

use std::path::{Component, Path};

use super::SymbolKind;
use super::description::{describe, kind_of, parameters};
use crate::front::orf::builtin::Builtin;
use crate::front::orf::names::mentions::{Target, Visible, visible};
use crate::front::orf::names::{Meaning, Namespace, scope};
use crate::front::orf::syntax::{Definition, ItemKind, Lexer, Placed, Token, TokenKind};
use crate::{Analysis, FileId, Language, TextRange, TextSize};

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    pub label: String,
    pub kind: SymbolKind,
    /// What `label` or `snippet` replaces: the part of the word before the cursor.
    pub range: TextRange,
    /// In LSP's snippet syntax, for clients that have it.
    pub snippet: Option<String>,
    /// The declaration, on one line. Perhaps empty.
    pub detail: String,
    /// Plain text, perhaps empty.
    pub documentation: String,
}

/// Each keyword, with what its snippet adds.
type Keywords = &'static [(&'static str, &'static str)];

const SHARED: (&str, &str) = ("shared", " ${1:name} = ${2:0};");
const OPERATION: (&str, &str) = ("op", " ${1:name}($2) {\n\t$0\n}");
const ITEMS: Keywords = &[
    ("import", " \"$1\";"),
    ("const", " ${1:N} = ${2:2};"),
    SHARED,
    ("object", " ${1:Name} {\n\t$0\n}"),
    ("fn", OPERATION.1),
    ("thread", " ${1:name} {\n\t$0\n}"),
    ("exists", " $0;"),
    ("forall", " $0;"),
];
const MEMBERS: Keywords = &[SHARED, OPERATION, ("spec", " {\n\t$0\n}")];
const STATEMENTS: Keywords = &[
    ("let", " ${1:name} = $0;"),
    ("if", " $1 {\n\t$0\n}"),
    ("else", " {\n\t$0\n}"),
    ("while", " $1 {\n\t$0\n}"),
    ("loop", " {\n\t$0\n}"),
    ("for", " ${1:i} in ${2:0}..$3 {\n\t$0\n}"),
    ("locked", " {\n\t$0\n}"),
    ("break", ";"),
    ("continue", ";"),
    ("return", "$0;"),
];
const LITERALS: Keywords = &[("true", ""), ("false", ""), ("null", "")];

impl Analysis {
    /// The nearest names come first. The client filters by what has been typed.
    pub fn completions(&self, file: FileId, offset: TextSize) -> Vec<Completion> {
        let source = &self.files[file];
        if source.language() != Language::Orf || !source.text().is_char_boundary(offset.into()) {
            return Vec::new();
        }
        let item = self.item_before(file, offset);
        let start = item.map(|item| item.range.start()).unwrap_or_default();
        let tokens = Lexer::new(&source.text()[start.into()..])
            .map(|it| Token { start: it.start + start, ..it });
        let mut tokens: Vec<Token<'_>> = tokens.take_while(|token| token.start < offset).collect();
        let mut list =
            List { analysis: self, file, range: TextRange::empty(offset), entries: Vec::new() };
        if let Some(&last) = tokens.last().filter(|last| offset <= last.range().end()) {
            let is_past = offset == last.range().end();
            match last.kind {
                TokenKind::Symbol => {}
                TokenKind::Comment if is_past && last.text.starts_with("/*") => {}
                TokenKind::String if is_past => return Vec::new(),
                TokenKind::String | TokenKind::UnclosedString if tokens[0].text == "import" => {
                    list.range = TextRange::new(last.start + TextSize::of('"'), offset);
                    list.paths();
                    return list.entries;
                }
                TokenKind::Word => {
                    list.range = TextRange::new(last.start, offset);
                    tokens.pop();
                }
                _ => return Vec::new(),
            }
        }
        tokens.retain(|token| !token.is_comment());
        match item.filter(|item| is_unfinished(item.definition.kind(&self.db), &tokens)) {
            Some(item) => list.inside(item, &tokens),
            None => list.between_items(),
        }
        list.entries
    }
}

/// Whether `tokens`, which start an item, stop short of its end or of its members.
fn is_unfinished(kind: ItemKind, tokens: &[Token<'_>]) -> bool {
    let mut depth = 0;
    let is_end = |token: &Token<'_>| {
        depth += i32::from(token.text == "{") - i32::from(token.text == "}");
        match token.text {
            "{" => kind.has_members(),
            "}" => depth <= 0,
            ";" => !kind.has_body(),
            _ => false,
        }
    };
    !tokens.is_empty() && !tokens.iter().any(is_end)
}

struct List<'db> {
    analysis: &'db Analysis,
    file: FileId,
    range: TextRange,
    entries: Vec<Completion>,
}

impl<'db> List<'db> {
    fn between_items(&mut self) {
        let (db, offset) = (&self.analysis.db, self.range.start());
        let mut around = self.analysis.items(self.file).iter().rev().filter(|item| {
            item.definition.kind(db).has_members()
                && item.range.start() < offset
                && offset < item.range.end()
        });
        self.keywords(match around.next().map(|item| item.definition.kind(db)) {
            Some(ItemKind::Object) => MEMBERS,
            Some(_) => &[SHARED, OPERATION],
            None => ITEMS,
        });
    }

    fn inside(&mut self, item: &Placed<'db>, before: &[Token<'_>]) {
        let (db, definition) = (&self.analysis.db, item.definition);
        let (kind, previous) = (definition.kind(db), before[before.len() - 1].text);
        let locals = match visible(db, definition, self.range.start() - item.range.start()) {
            Visible::Nothing => return,
            Visible::Members(members) => return self.sorted(members),
            Visible::Locals(locals) => locals,
        };
        if kind.has_body() && before.iter().any(|token| token.text == "{") {
            self.in_body(definition, locals);
            if matches!(previous, ";" | "{" | "}") {
                self.keywords(STATEMENTS);
            }
        } else if kind == ItemKind::Condition {
            self.in_scope(None, Namespace::Thread, |_| true);
            self.in_scope(None, Namespace::Value, |it| !matches!(it, Meaning::Instance { .. }));
        } else if previous == ":" {
            self.in_scope(None, Namespace::Object, |_| true);
        } else if before.iter().any(|token| matches!(token.text, "=" | "[")) {
            self.in_scope(None, Namespace::Value, |it| matches!(it, Meaning::Const(_)));
            self.keywords(LITERALS);
        }
    }

    fn in_body(&mut self, function: Definition<'db>, locals: Vec<Target<'db>>) {
        let container = function.container(&self.analysis.db);
        locals.into_iter().rev().for_each(|local| self.target(local));
        self.in_scope(container, Namespace::Value, |_| true);
        self.target(Target::Tid);
        self.drop_shadowed(0);
        let values = self.entries.len();
        self.in_scope(container, Namespace::Function, |_| true);
        self.drop_shadowed(values);
        Builtin::ALL.into_iter().for_each(|builtin| self.target(Target::Builtin(builtin)));
        self.keywords(LITERALS);
    }

    /// Keeps the first entry of each label, among those from `start` on.
    fn drop_shadowed(&mut self, start: usize) {
        let mut seen = rustc_hash::FxHashSet::default();
        self.entries.extract_if(start.., |entry| !seen.insert(entry.label.clone())).for_each(drop);
    }

    fn in_scope(
        &mut self,
        container: Option<Definition<'db>>,
        namespace: Namespace,
        wanted: fn(Meaning<'db>) -> bool,
    ) {
        for table in scope(&self.analysis.db, self.analysis.input(self.file)).tables(container) {
            let symbols = table.iter(namespace).filter(|(_, symbol)| wanted(symbol.meaning));
            self.sorted(symbols.map(|(_, symbol)| Target::Item(symbol.definition)).collect());
        }
    }

    fn sorted(&mut self, mut targets: Vec<Target<'db>>) {
        targets.sort_by_key(|target| target.name(&self.analysis.db));
        targets.into_iter().for_each(|target| self.target(target));
    }

    fn target(&mut self, target: Target<'db>) {
        let db = &self.analysis.db;
        let (name, description) = (target.name(db), describe(db, target));
        let after = &self.analysis.files[self.file].text()[self.range.end().into()..];
        let has_arguments =
            after.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_').starts_with('(');
        let snippet = parameters(db, target).filter(|_| !has_arguments).map(|parameters| {
            let stops: Vec<String> =
                (1..).zip(parameters).map(|(i, name)| format!("${{{i}:{name}}}")).collect();
            format!("{name}({})", stops.join(", "))
        });
        self.entries.push(Completion {
            snippet,
            detail: description.declaration,
            documentation: description.documentation,
            ..self.plain(name, kind_of(db, target))
        });
    }

    fn keywords(&mut self, keywords: Keywords) {
        for (keyword, rest) in keywords {
            let snippet = (!rest.is_empty()).then(|| format!("{keyword}{rest}"));
            self.entries.push(Completion { snippet, ..self.plain(keyword, SymbolKind::Keyword) });
        }
    }

    fn paths(&mut self) {
        let db = &self.analysis.db;
        let folder = self.analysis.files[self.file].path().parent().unwrap_or(Path::new(""));
        for file in self.analysis.model_files().filter(|file| file.id(db) != self.file) {
            let base = if file.source(db).is_built_in() { Path::new("") } else { folder };
            let documentation = describe(db, Target::File(file)).documentation;
            let entry = self.plain(&relative(file.path(db), base), SymbolKind::File);
            self.entries.push(Completion { documentation, ..entry });
        }
    }

    fn plain(&self, label: &str, kind: SymbolKind) -> Completion {
        Completion {
            label: label.to_owned(),
            kind,
            range: self.range,
            snippet: None,
            detail: String::new(),
            documentation: String::new(),
        }
    }
}

/// With `/` between its parts on every platform.
fn relative(path: &Path, folder: &Path) -> String {
    let common = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(common).map(|_| Component::ParentDir);
    let parts =
        up.chain(path.components().skip(common)).map(|part| part.as_os_str().to_string_lossy());
    parts.collect::<Vec<_>>().join("/")
}
