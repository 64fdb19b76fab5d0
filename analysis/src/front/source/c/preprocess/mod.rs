//! The preprocessor. Each file is expanded by itself, with the macros of what it includes.

mod condition;
mod directives;
mod expand;
mod includes;
mod known;
mod lexer;
mod survey;
#[cfg(test)]
mod tests;
mod tidy;
mod vocabulary;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use text_size::TextRange;

pub(super) use condition::integer;
use directives::{Directive, Macro, Outline, Sections};
use expand::{Expander, Macros};
use lexer::Token;
pub(super) use survey::is_header;
use survey::{Input, Scope, Shared};
pub(super) use tidy::INFERRED;
pub(crate) use vocabulary::{Vocabulary, names_a_fence, vocabulary};

use crate::db::{Db, File, Project};
use crate::front::source::expanded::Expanded;
use crate::settings::FunctionRole;
use crate::text::Language;

#[salsa::tracked]
fn outline(db: &dyn Db, file: File) -> Outline {
    Outline::of(file.source(db).text())
}

#[derive(PartialEq)]
struct Surveyed {
    shared: Arc<Shared>,
    scopes: FxHashMap<File, Arc<Scope>>,
}

#[salsa::tracked]
fn surveyed(db: &dyn Db, project: Project) -> Surveyed {
    let ours = |file: &File| matches!(file.language(db), Language::C | Language::Cpp);
    let files: Vec<File> = project.files(db).values().copied().filter(ours).collect();
    let input = |&file: &File| Input {
        path: file.path(db),
        outline: outline(db, file),
        cpp: file.language(db) == Language::Cpp,
    };
    let (shared, scopes) =
        survey::survey(&Vec::from_iter(files.iter().map(input)), project.defines(db));
    let scopes = files.into_iter().zip(scopes.into_iter().map(Arc::new)).collect();
    Surveyed { shared: Arc::new(shared), scopes }
}

// These two let a file stay as it was read when the survey changes only for other files.

#[salsa::tracked]
fn shared(db: &dyn Db, project: Project) -> Arc<Shared> {
    surveyed(db, project).shared.clone()
}

#[salsa::tracked]
fn scope(db: &dyn Db, file: File) -> Arc<Scope> {
    surveyed(db, Project::get(db)).scopes.get(&file).cloned().unwrap_or_default()
}

/// A `.h` file is C++ if it looks so, or if C++ includes it first.
pub(crate) fn is_cpp(db: &dyn Db, file: File) -> bool {
    scope(db, file).cpp
}

/// The workspace's headers whose declarations `file` sees.
pub(crate) fn headers(db: &dyn Db, file: File) -> Vec<PathBuf> {
    shared(db, Project::get(db)).headers(scope(db, file))
}

/// The comments that speak to us.
pub(super) fn our_comments(text: &str) -> Vec<TextRange> {
    lexer::comments_with(text, "orf:")
}

/// The file's compiled code, expanded, and without what the grammars cannot parse.
pub(super) fn preprocess(db: &dyn Db, file: File) -> Expanded {
    let mut expanded = Expanded::default();
    let (tokens, abandoned) = expand_file(db, file);
    expanded.abandoned = abandoned;
    for token in tidy::tidy(&tokens) {
        // To the parser the end of `operator()` or `operator[]` is one token.
        if !(token.is(")") || token.is("]")) {
            // It recovers from errors better when lines are lines.
            expanded.text.push(if token.starts_line { '\n' } else { ' ' });
        }
        expanded.push(&token.text, token.range, token.within);
    }
    expanded
}

/// The macros at one point of a file.
struct InFile<'a> {
    own: FxHashMap<&'a str, Option<&'a Macro>>,
    shared: &'a Shared,
    scope: &'a Scope,
    /// A name with a role stays a call.
    roles: &'a BTreeMap<String, FunctionRole>,
}

impl<'a> Macros<'a> for InFile<'a> {
    fn get(&self, name: &str) -> Option<&'a Macro> {
        let own = self.own.get(name).copied();
        let definition = own.unwrap_or_else(|| self.shared.get(name, self.scope))?;
        (!self.roles.contains_key(name)).then_some(definition)
    }
}

impl<'a> InFile<'a> {
    fn at_start(db: &'a dyn Db, file: File) -> InFile<'a> {
        let (project, scope) = (Project::get(db), scope(db, file));
        let namesakes = outline(db, file).namesakes.iter();
        let compiled = namesakes.filter(|namesake| scope.active.contains(namesake.after));
        let own = compiled.map(|namesake| (&*namesake.name, None)).collect();
        InFile { own, shared: shared(db, project), scope, roles: project.roles(db) }
    }

    fn obey(&mut self, directive: &'a Directive) {
        match directive {
            Directive::Define(definition) => self.own.insert(&definition.name, Some(definition)),
            Directive::Undefine(name) => self.own.insert(name, None),
            _ => None,
        };
    }
}

/// Also gives the first macro use that went past a limit.
fn expand_file(db: &dyn Db, file: File) -> (Vec<Token<'_>>, Option<TextRange>) {
    let directives = &outline(db, file).directives;
    let mut macros = InFile::at_start(db, file);
    let mut expander = Expander::new();
    // Code is held back over an `#if`, which may stand among a macro's arguments.
    let (mut held, mut out) = (Vec::new(), Vec::new());
    for (index, (mut code, _)) in Sections::new(file.source(db).text()).enumerate() {
        if !macros.scope.active.contains(index) {
            continue;
        }
        held.append(&mut code);
        if let Some(directive @ (Directive::Define(_) | Directive::Undefine(_))) =
            directives.get(index)
        {
            expander.expand(&macros, &held, &mut out);
            held.clear();
            macros.obey(directive);
        }
    }
    expander.expand(&macros, &held, &mut out);
    (out, expander.abandoned)
}
