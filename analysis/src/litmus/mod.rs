//! x86 litmus tests in the format of herd7: read, lowered to the IR, and run by the explorer.

mod condition;
mod cursor;
mod instruction;
mod lower;
mod memory;
mod parse;
mod register;
mod report;
mod semantics;
mod syntax;
#[cfg(test)]
mod tests;

use std::{error, fmt};

pub use report::{Kind, Report};

use crate::explore::{self, Budget};
use crate::settings::MemoryModel;
use crate::text::{Language, SourceFile};

/// Why a test cannot be run.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// From 1, like `column`.
    pub line: u32,
    pub column: u32,
    pub message: String,
}

/// An error at a byte offset.
#[derive(Debug)]
struct Mistake {
    at: usize,
    message: String,
}

type Checked<T> = Result<T, Mistake>;

fn mistake<T>(at: usize, message: impl Into<String>) -> Checked<T> {
    Err(Mistake { at, message: message.into() })
}

/// Finds the final states of an X86 (Intel syntax) or X86_64 (AT&T syntax) test.
pub fn run(text: &str, machine: MemoryModel, budget: &Budget) -> Result<Report, Error> {
    search(text, machine, budget).map_err(|Mistake { at, message }| {
        let lines = SourceFile::new("".into(), Language::Orf, text.to_owned());
        let (line, column) = lines.line_and_column((text.floor_char_boundary(at) as u32).into());
        Error { line, column, message }
    })
}

fn search(text: &str, machine: MemoryModel, budget: &Budget) -> Checked<Report> {
    let test = parse::test(text)?;
    let lowered = lower::lower(&test, machine)?;
    let survey = explore::survey(&lowered.program, machine.into(), budget);
    if let Some(fault) = survey.failures.first() {
        let at = lowered.program[fault.site].range.start().into();
        return mistake(
            at,
            "this instruction can reach an address that holds no location of its size",
        );
    }
    Ok(Report::new(&test, &lowered, &survey.outcomes, survey.limit))
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}", self.line, self.column, self.message)
    }
}

impl error::Error for Error {}
