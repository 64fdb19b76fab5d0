//! An error whose range counts from its item's start, so that it stays equal when the item moves.

use text_size::TextRange;

use super::names::Namespace;
use crate::ide::Code;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Problem {
    pub(crate) code: Code,
    pub(crate) range: TextRange,
    pub(crate) message: String,
    /// Text to put in place of `range`.
    pub(crate) suggestion: Option<String>,
    /// Where to look for a better suggestion. That is left to linking, so that a body does not
    /// depend on every name.
    pub(crate) sought: Option<Namespace>,
}

impl Problem {
    pub(crate) fn new(code: Code, range: TextRange, message: impl Into<String>) -> Problem {
        Problem { code, range, message: message.into(), suggestion: None, sought: None }
    }
}

/// The candidate that `name` is most likely a slip for.
pub(crate) fn closest<'a>(
    name: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Option<&'a str> {
    const LONGEST_NAME: usize = 200;
    if name.len() > LONGEST_NAME {
        return None;
    }
    let lower = name.to_lowercase();
    let allowed = (name.chars().count() + 1) / 3;
    candidates
        .filter(|candidate| {
            *candidate != name && candidate.len().abs_diff(name.len()) <= allowed * 2
        })
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// `1 value`, `2 values`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
