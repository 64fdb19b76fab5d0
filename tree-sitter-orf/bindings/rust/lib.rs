//! The `.orf` grammar for [tree-sitter](https://tree-sitter.github.io).

use tree_sitter_language::LanguageFn;

unsafe extern "C" {
    fn tree_sitter_orf() -> *const ();
}

/// Pass `&LANGUAGE.into()` to `Parser::set_language`.
// SAFETY: the function is the one that tree-sitter generated for this grammar.
pub const LANGUAGE: LanguageFn = unsafe { LanguageFn::from_raw(tree_sitter_orf) };
