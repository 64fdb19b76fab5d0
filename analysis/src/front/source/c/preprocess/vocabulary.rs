//! What a file has to hand at one place, for writing a fence there in its own way.

use rustc_hash::FxHashSet;
use text_size::TextSize;

use super::directives::{Directive, Sections};
use super::expand::{Expander, Macros};
use super::lexer::{Kind, Lexer, spell};
use super::{InFile, headers, known, outline};
use crate::db::{Db, File, Project};
use crate::front::source::asm::{Instruction, instructions};
use crate::text::Language;

#[derive(Default)]
pub(crate) struct Vocabulary {
    /// The project's macro for a full barrier, or a well-known one that the file calls.
    pub(crate) fence_macro: Option<String>,
    pub(crate) is_only_cpp: bool,
    pub(crate) may_be_cpp: bool,
    /// The end of the directive that a new `#include` should follow.
    pub(crate) include_after: Option<TextSize>,
    /// The names in the file, in its macros too.
    names: FxHashSet<String>,
    /// What the file and its headers include.
    included: FxHashSet<String>,
    /// It calls a kernel's primitive that the project does not define.
    uses_kernel_primitive: bool,
}

impl Vocabulary {
    pub(crate) fn uses(&self, prefix: &str) -> bool {
        self.names.iter().any(|name| name.starts_with(prefix))
    }

    pub(crate) fn includes(&self, header: &str) -> bool {
        self.included.contains(header)
    }

    pub(crate) fn is_kernel_code(&self) -> bool {
        let from_kernel =
            |header: &String| header.starts_with("<linux/") || header.starts_with("<asm/");
        self.uses_kernel_primitive && self.included.iter().any(from_kernel)
    }
}

/// Whether a name suits a general full barrier, which one for after an atomic step does not.
pub(crate) fn names_a_fence(name: &str) -> bool {
    let name = name.to_lowercase();
    let says = |words: &[&str]| words.iter().any(|word| name.contains(word));
    (says(&["fence", "barrier", "storeload", "store_load"])
        || name.split('_').any(|word| word == "mb"))
        && !says(&["after", "before", "acquire", "release", "rmb", "wmb", "compiler"])
}

pub(crate) fn vocabulary(db: &dyn Db, file: File, offset: TextSize) -> Vocabulary {
    let (text, own) = (file.source(db).text(), outline(db, file));
    let names = Lexer::new(text).filter(|token| token.kind == Kind::Name);
    let mut macros = InFile::at_start(db, file);
    let is_only_cpp = file.language(db) == Language::Cpp || own.looks_like_cpp;
    let mut vocabulary = Vocabulary {
        names: names.map(|token| token.text.into_owned()).collect(),
        is_only_cpp,
        may_be_cpp: macros.scope.cpp,
        ..Vocabulary::default()
    };
    let (mut depth, mut outermost, mut met_code) = (0, None, false);
    for (index, ((code, line), directive)) in Sections::new(text).zip(&own.directives).enumerate() {
        let Some(end) = line.and_then(|line| Some(line.last()?.range.end())) else { continue };
        met_code |= !code.is_empty();
        match directive {
            _ if end > offset => break,
            Directive::If(_) => depth += 1,
            Directive::EndIf => depth -= 1,
            _ if !macros.scope.active.contains(index) => {}
            Directive::Include(target) => {
                vocabulary.included.insert(target.clone());
                if !met_code && *outermost.get_or_insert(depth) == depth {
                    vocabulary.include_after = Some(end);
                }
            }
            _ => macros.obey(directive),
        }
    }
    let files = Project::get(db).files(db);
    for header in headers(db, file) {
        vocabulary.included.extend(outline(db, files[&header]).directives.iter().filter_map(
            |it| match it {
                Directive::Include(target) => Some(target.clone()),
                _ => None,
            },
        ));
    }
    let is_known = |name| {
        macros.get(name).zip(known::primitive(name)).is_some_and(|(a, b)| std::ptr::eq(a, b))
    };
    let kernel =
        ["READ_ONCE", "WRITE_ONCE", "smp_store_release", "atomic_set", "spin_unlock", "smp_wmb"];
    vocabulary.uses_kernel_primitive =
        kernel.into_iter().any(|it| vocabulary.names.contains(it) && is_known(it));
    vocabulary.fence_macro = fence_macro(&macros, &vocabulary.names);
    vocabulary
}

fn fence_macro(macros: &InFile<'_>, used: &FxHashSet<String>) -> Option<String> {
    let visible = macros.shared.names(macros.scope).chain(macros.own.keys().copied());
    let candidates = visible.chain(used.iter().map(String::as_str));
    let fences = candidates.filter(|name| names_a_fence(name) && expands_to_fence(macros, name));
    let best = fences
        .min_by_key(|&name| (!used.contains(name), !name.contains("smp_mb"), name.len(), name));
    best.map(str::to_owned)
}

fn expands_to_fence(macros: &InFile<'_>, name: &str) -> bool {
    let Some(definition) =
        macros.get(name).filter(|it| it.params.as_ref().is_some_and(Vec::is_empty))
    else {
        return false;
    };
    let mut tokens = Vec::new();
    Expander::new().expand(macros, &Vec::from_iter(Lexer::new(&definition.body)), &mut tokens);
    let strings = tokens
        .iter()
        .skip_while(|it| it.kind != Kind::Quoted)
        .take_while(|it| it.kind == Kind::Quoted);
    let template: String = strings.map(|token| &*token.text).collect();
    let text = spell(&tokens);
    let drains = ["__sync_synchronize", "mfence"].iter().any(|it| text.contains(it))
        || text.contains("thread_fence") && text.contains("seq_cst")
        || instructions(&template).iter().any(Instruction::drains);
    drains && !tokens.iter().any(|token| token.is("if") || token.is("?"))
}
