//! The stretches of a file that an editor can collapse.

use crate::front::orf::syntax::{ItemKind, Lexer, Placed};
use crate::{Analysis, FileId, Language, TextRange};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FoldKind {
    /// From `{` to `}`, both included.
    Block,
    Comment,
    Imports,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fold {
    pub range: TextRange,
    pub kind: FoldKind,
}

impl Analysis {
    /// Each covers more than one line. They come in order of their starts.
    pub fn folds(&self, file: FileId) -> Vec<Fold> {
        let source = &self.files[file];
        if source.language() != Language::Orf {
            return Vec::new();
        }
        let mut folds = blocks_and_comments(source.text());
        let is_import = |item: &Placed<'_>| item.definition.kind(&self.db) == ItemKind::Import;
        let runs = self.items(file).chunk_by(|a, b| is_import(a) && is_import(b));
        folds.extend(runs.filter(|run| is_import(&run[0])).map(|run| Fold {
            range: run[0].range.cover(run[run.len() - 1].range),
            kind: FoldKind::Imports,
        }));
        folds.retain(|fold| source.line_of(fold.range.start()) < source.line_of(fold.range.end()));
        folds.sort_by_key(|fold| fold.range.start());
        folds
    }
}

fn blocks_and_comments(text: &str) -> Vec<Fold> {
    let (mut folds, mut open) = (Vec::<Fold>::new(), Vec::new());
    let mut in_comments = false;
    for (index, token) in Lexer::new(text).enumerate() {
        let range = token.range();
        match (token.text, folds.last_mut()) {
            ("{", _) => open.push(range),
            ("}", _) => folds.extend(
                open.pop().map(|it| Fold { range: it.cover(range), kind: FoldKind::Block }),
            ),
            _ if !token.is_comment() => {}
            (_, Some(run)) if in_comments && token.line_breaks < 2 => {
                run.range = run.range.cover(range)
            }
            _ => folds.push(Fold { range, kind: FoldKind::Comment }),
        }
        in_comments = token.is_comment() && (token.line_breaks > 0 || index == 0);
    }
    folds
}
