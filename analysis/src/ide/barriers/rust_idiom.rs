//! How a Rust file spells `fence(SeqCst)` at one place, and the import that this needs.

use tree_sitter::Node;

use super::Fence;
use crate::front::source::recovery::parse;
use crate::front::source::rust::imports::imported;
use crate::{Analysis, SourceFile, Span, TextEdit, TextRange, TextSize};

/// One name that a `use` brings in. A glob's name is `*`.
struct Import<'t> {
    name: &'t str,
    path: String,
    declaration: Node<'t>,
}

impl Analysis {
    pub(super) fn rust_fence(&self, gap: Span) -> Fence {
        let file = &self.files[gap.file];
        let tree = parse(file.text(), &tree_sitter_rust::LANGUAGE.into());
        let imports = imports_at(tree.root_node(), file.text(), gap.range.start().into());
        let name_of =
            |end: &str| imports.iter().find(|it| it.path.ends_with(end)).map(|it| it.name);
        let globs = |module: &str| name_of(&format!("{module}::*")).is_some();
        let module = format!("{}::sync::atomic", self.standard_library(file));
        let own_module = ["std::sync::atomic", "core::sync::atomic"].into_iter().find_map(name_of);

        let cmp_ordering =
            imports.iter().any(|it| it.name == "Ordering" && it.path.contains("cmp"));
        let ordering = match (
            name_of("::SeqCst"),
            name_of("atomic::Ordering").or(name_of("sync::Ordering")),
        ) {
            (Some(name), _) => name.to_owned(),
            (None, Some(ordering)) => format!("{ordering}::SeqCst"),
            _ if globs("atomic::Ordering") => "SeqCst".to_owned(),
            _ if globs("sync::atomic") && !cmp_ordering => "Ordering::SeqCst".to_owned(),
            _ => format!("{}::Ordering::SeqCst", own_module.unwrap_or(&module)),
        };
        let beside =
            imports.iter().find(|it| it.path.contains("atomic") || it.path.contains("::Atomic"));
        let (fence, prelude) = match (name_of("::fence"), own_module, beside) {
            (Some(name), ..) => (name.to_owned(), None),
            _ if globs("std::sync::atomic") || globs("core::sync::atomic") => {
                ("fence".to_owned(), None)
            }
            (None, Some(module), _) => (format!("{module}::fence"), None),
            (None, None, Some(beside)) if !defines_fence(file.text()) => {
                ("fence".to_owned(), Some(import(file, gap, beside, &module)))
            }
            _ => (format!("{module}::fence"), None),
        };
        Fence { call: format!("{fence}({ordering})"), prelude }
    }

    /// `core` in a crate that may lack `std`.
    fn standard_library(&self, file: &SourceFile) -> &'static str {
        let roots = file
            .path()
            .ancestors()
            .flat_map(|folder| ["lib.rs", "main.rs"].map(|it| folder.join(it)));
        let root = roots.filter_map(|root| self.file_id(&root)).next();
        let no_std = |file: &SourceFile| file.text().contains("no_std");
        let core = file.text().contains("core::sync")
            || no_std(file)
            || root.is_some_and(|it| no_std(&self.files[it]));
        if core { "core" } else { "std" }
    }
}

/// Whether the name `fence` may already mean something else.
fn defines_fence(text: &str) -> bool {
    ["fn fence", " as fence", "let fence", "mut fence", "fence:", "fence,", "fence}", "fence;"]
        .iter()
        .any(|pattern| {
            let whole = |(at, _): (usize, &str)| !text[..at].ends_with('_');
            text.match_indices(pattern).any(whole)
        })
}

/// Adds `fence` to the braces of `beside` where that is a list from the library's own module.
fn import(file: &SourceFile, gap: Span, beside: &Import<'_>, module: &str) -> TextEdit {
    let edit = |at: usize, new_text| TextEdit {
        span: Span { range: TextRange::empty(TextSize::new(at as u32)), ..gap },
        new_text,
    };
    let (start, end) = (beside.declaration.start_byte(), beside.declaration.end_byte());
    let list = format!("use {module}::{{");
    if file.text()[start..end].starts_with(&list) && !file.text()[start..end].contains(['\n', '\r'])
    {
        return edit(start + list.len(), "fence, ".to_owned());
    }
    let offset = TextSize::new(start as u32);
    let line = file.line_range(file.line_of(offset));
    let before = &file.text()[TextRange::new(line.start(), offset)];
    let indent = if before.trim().is_empty() { before.trim_start_matches('\u{feff}') } else { "" };
    edit(end, format!("{}{indent}use {module}::fence;", file.line_end_at(offset)))
}

/// The imports in force at `offset`, innermost first, but for those under a `cfg`.
fn imports_at<'t>(root: Node<'t>, text: &'t str, offset: usize) -> Vec<Import<'t>> {
    let mut scopes = vec![root];
    let mut node = root;
    while let Some(inner) = node.first_child_for_byte(offset).filter(|it| it.start_byte() <= offset)
    {
        if node.kind() == "mod_item" {
            scopes.clear();
        }
        scopes.push(inner);
        node = inner;
    }
    let mut imports = Vec::new();
    for scope in scopes.into_iter().rev() {
        let mut attributes = String::new();
        for declaration in scope.named_children(&mut scope.walk()) {
            match declaration.kind() {
                "attribute_item" => attributes += &text[declaration.byte_range()],
                "use_declaration" if !std::mem::take(&mut attributes).contains("cfg") => {
                    imports.extend(imported(declaration, text).into_iter().map(|(name, path)| {
                        let path = path.join("::") + if name == "*" { "::*" } else { "" };
                        Import { name, path, declaration }
                    }));
                }
                _ => attributes.clear(),
            }
        }
    }
    imports
}
