//! From text to trees. A scan cuts a file into items, and tree-sitter parses each item alone, so an
//! edit reparses one item and an error stays in it.

mod copy;
mod errors;
mod items;
mod lexer;
mod nest;
mod parse;
mod runs;
mod split;
mod tree;

pub(crate) use items::{Definition, Placed, definitions, outline, place};
pub(crate) use lexer::{Lexer, RESERVED, Token, TokenKind};
pub(crate) use parse::{header, syntax};
pub(crate) use split::ItemKind;
pub(crate) use tree::{Kind, Node};
