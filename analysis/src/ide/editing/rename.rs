//! Renames a name in every file, and refuses if that would change what any name means.

use std::sync::Arc;

use super::Reference;
use crate::front::orf::builtin::Builtin;
use crate::front::orf::link;
use crate::front::orf::names::mentions::Target;
use crate::front::orf::syntax::{Lexer, RESERVED, TokenKind};
use crate::ide::Code;
use crate::{
    Analysis, FileId, Language, SourceFile, Span, TextEdit, TextRange, TextSize, Workspace,
};

impl Analysis {
    /// The name at `offset`, or why nothing there can be renamed.
    pub fn prepare_rename(&self, file: FileId, offset: TextSize) -> Result<TextRange, String> {
        let mention = self.mention_at(file, offset).ok_or("there is no name to rename here")?;
        let name = mention.target.name(&self.db);
        match (mention.target, self.definition(file, offset)) {
            (Target::File(_), _) => Err("rename the file itself, then its imports".to_owned()),
            (_, None) => Err(format!("`{name}` is built in")),
            (_, Some(span)) if self.files[span.file].is_built_in() => {
                Err(format!("`{name}` belongs to the built-in library"))
            }
            _ => Ok(mention.range),
        }
    }

    /// The edits to every file that mentions the name at `offset`, or why not.
    pub fn rename(
        &self,
        file: FileId,
        offset: TextSize,
        new_name: &str,
    ) -> Result<Vec<TextEdit>, String> {
        self.prepare_rename(file, offset)?;
        let is_word = Lexer::new(new_name)
            .next()
            .is_some_and(|it| it.kind == TokenKind::Word && it.text == new_name);
        if !is_word || new_name == "_" {
            return Err(format!("`{new_name}` is not a valid name"));
        }
        if RESERVED.contains(&new_name) {
            return Err(format!("`{new_name}` is a keyword"));
        }
        if new_name == "tid" || Builtin::named(new_name).is_some() {
            return Err(format!("`{new_name}` is built in"));
        }
        let edit =
            |reference: Reference| TextEdit { span: reference.span, new_text: new_name.to_owned() };
        let edits: Vec<TextEdit> = self.references(file, offset).into_iter().map(edit).collect();
        self.try_rename(&edits, new_name)?;
        Ok(edits)
    }

    /// Makes the edits in a copy of the models, and looks at what they did.
    fn try_rename(&self, edits: &[TextEdit], new_name: &str) -> Result<(), String> {
        let mut copy = Workspace::default();
        copy.set_settings(self.settings().clone());
        let (mut files, mut renamed) = (Vec::new(), Vec::new());
        for file in self.model_files().map(|file| file.id(&self.db)) {
            let source = &self.files[file];
            if source.is_built_in() {
                continue;
            }
            let own = edits.iter().filter(|edit| edit.span.file == file);
            let text = source.edited(own.clone());
            let twin = copy.set_file(Arc::new(SourceFile::new(
                source.path().to_owned(),
                Language::Orf,
                text,
            )));
            renamed.extend(inserted_ranges(own).map(|range| Span { file: twin, range }));
            files.push((file, twin));
        }
        let copy = copy.analysis();
        let grew = |code| {
            files
                .iter()
                .any(|&(file, twin)| copy.count_errors(twin, code) > self.count_errors(file, code))
        };
        if grew(Code::Syntax) {
            return Err(format!("`{new_name}` is not a valid name here"));
        }
        if grew(Code::DuplicateName) {
            return Err(format!("`{new_name}` is already defined"));
        }
        let references = renamed.first().map(|it| copy.references(it.file, it.range.start()));
        match references.into_iter().flatten().map(|reference| reference.span).eq(renamed) {
            true => Ok(()),
            false => Err(format!("this would hide, or be hidden by, another `{new_name}`")),
        }
    }

    fn count_errors(&self, file: FileId, code: Code) -> usize {
        link(&self.db, self.input(file)).errors.iter().filter(|error| error.code == code).count()
    }
}

/// Where the new text of each of a file's `edits`, which are in order, comes to stand.
fn inserted_ranges<'a>(
    edits: impl Iterator<Item = &'a TextEdit>,
) -> impl Iterator<Item = TextRange> {
    edits.scan((TextSize::default(), TextSize::default()), |(old_end, new_end), edit| {
        let start = *new_end + (edit.span.range.start() - *old_end);
        let range = TextRange::at(start, TextSize::of(&edit.new_text));
        (*old_end, *new_end) = (edit.span.range.end(), range.end());
        Some(range)
    })
}
