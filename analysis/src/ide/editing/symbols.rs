//! The outline of a file, and the search for a definition by name.

use super::description::{declaration, kind_of};
use crate::front::orf::names::mentions::Target;
use crate::front::orf::names::owner;
use crate::front::orf::syntax::{Definition, ItemKind, Placed};
use crate::{Analysis, FileId, Span, TextRange};

const MOST_MATCHES: usize = 500;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SymbolKind {
    Constant,
    /// A top-level cell, array or instance.
    Shared,
    Field,
    Object,
    Spec,
    Operation,
    Function,
    Thread,
    /// `exists` or `forall`.
    Condition,
    Parameter,
    Local,
    Keyword,
    File,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// Never empty.
    pub name: String,
    pub kind: SymbolKind,
    /// The declaration, on one line.
    pub detail: String,
    /// The object that it is in.
    pub container: Option<String>,
    pub span: Span,
    pub name_range: TextRange,
    pub children: Vec<Symbol>,
}

impl Analysis {
    pub fn document_symbols(&self, file: FileId) -> Vec<Symbol> {
        let mut symbols: Vec<Symbol> = Vec::new();
        for symbol in self.items(file).iter().filter_map(|item| self.symbol(file, item)) {
            insert(&mut symbols, symbol);
        }
        symbols
    }

    /// The named items and members whose names hold the letters of `query` in order, whatever their
    /// case. The best matches come first, and none has children.
    pub fn workspace_symbols(&self, query: &str) -> Vec<Symbol> {
        let query = query.to_lowercase();
        let files = self.model_files().map(|file| file.id(&self.db));
        let mut matches: Vec<_> = files
            .flat_map(|file| self.items(file).iter().map(move |item| (file, item)))
            .filter_map(|(file, item)| {
                let is_built_in = self.files[file].is_built_in();
                Some(((self.rank(item.definition, &query)?, is_built_in), file, item))
            })
            .collect();
        matches.sort_by_key(|&(rank, ..)| rank);
        matches
            .iter()
            .take(MOST_MATCHES)
            .filter_map(|&(_, file, item)| self.symbol(file, item))
            .collect()
    }

    fn rank(&self, item: Definition<'_>, query: &str) -> Option<(bool, bool)> {
        let name = item.name(&self.db).to_lowercase();
        let mut letters = name.chars();
        let is_match = query.chars().all(|wanted| letters.any(|letter| letter == wanted));
        (is_match && !name.is_empty() && item.kind(&self.db) != ItemKind::Import)
            .then(|| (name != query, !name.contains(query)))
    }

    fn symbol(&self, file: FileId, item: &Placed<'_>) -> Option<Symbol> {
        let (db, definition) = (&self.db, item.definition);
        (definition.kind(db) != ItemKind::Import).then(|| Symbol {
            name: self.files[file].text()[item.name_range].to_owned(),
            kind: kind_of(db, Target::Item(definition)),
            detail: declaration(db, definition),
            container: owner(db, definition).map(|object| object.name(db).to_string()),
            span: Span { file, range: item.range },
            name_range: item.name_range,
            children: Vec::new(),
        })
    }
}

fn insert(siblings: &mut Vec<Symbol>, symbol: Symbol) {
    match siblings.last_mut() {
        Some(last)
            if symbol.container.is_some() && last.span.range.contains_range(symbol.span.range) =>
        {
            insert(&mut last.children, symbol);
        }
        _ => siblings.push(symbol),
    }
}
