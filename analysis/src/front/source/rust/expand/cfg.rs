//! Conditional compilation: an optimized build for x86-64 Linux, with every ordinary feature.

use super::lexer::{Token, split_group, split_tree, text_at};

const DEPTH: usize = 32;

/// Whether an attribute, without its `#[` and `]`, leaves out what it is on.
pub(super) fn disables(attribute: &[Token<'_>]) -> bool {
    match attribute {
        [name, rest @ ..] if name.text == "cfg" => {
            split_group(rest).is_some_and(|(inside, _)| !holds(inside))
        }
        [name] | [_, _, _, name, ..] if ["test", "bench"].contains(&name.text) => {
            attribute.len() == 1 || attribute[1].text == ":"
        }
        _ => false,
    }
}

pub(super) fn holds(predicate: &[Token<'_>]) -> bool {
    holds_within(predicate, DEPTH)
}

fn holds_within(predicate: &[Token<'_>], depth: usize) -> bool {
    let name = text_at(predicate, 0);
    if let Some((mut rest, _)) = predicate.get(1..).and_then(split_group).filter(|_| depth > 0) {
        let mut operands = std::iter::from_fn(|| {
            let mut length = 0;
            while length < rest.len() && rest[length].text != "," {
                length += split_tree(&rest[length..]).0.len();
            }
            let operand = rest.split_off(..length).filter(|operand| !operand.is_empty())?;
            rest.split_off_first();
            Some(holds_within(operand, depth - 1))
        });
        return match name {
            "all" => operands.all(|holds| holds),
            "any" => operands.any(|holds| holds),
            _ => name == "not" && operands.next() == Some(false),
        };
    }
    match (name, text_at(predicate, 2).trim_matches('"')) {
        ("feature", feature) => {
            !["loom", "shuttle", "miri", "test", "portable", "critical-section"]
                .iter()
                .any(|it| feature.contains(it))
        }
        ("target_has_atomic", width) => width != "128",
        ("unix" | "true", _)
        | ("target_arch", "x86_64")
        | ("target_os", "linux")
        | ("target_family", "unix")
        | ("target_env", "gnu")
        | ("target_endian", "little")
        | ("target_pointer_width", "64")
        | ("target_feature", "sse" | "sse2")
        | ("panic", "unwind") => true,
        _ => false,
    }
}

/// The branch that `cfg_if!` chooses.
pub(super) fn chosen_branch<'t, 'a>(mut chain: &'t [Token<'a>]) -> Option<&'t [Token<'a>]> {
    while text_at(chain, 0) == "if" {
        let (attribute, rest) = split_group(chain.get(2..)?)?;
        let (branch, rest) = split_group(rest)?;
        if !disables(attribute) {
            return Some(branch);
        }
        chain = rest.get(1..)?;
    }
    Some(split_group(chain)?.0)
}
