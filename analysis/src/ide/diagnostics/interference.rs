//! `interference`: an instance shares a cell with another instance or with client code.

use super::Context;
use crate::ide::{Code, Diagnostic, Related, Severity};
use crate::races::model::{Interference, Party};

pub(super) fn report(context: &Context) -> Vec<Diagnostic> {
    context.findings.interferences.iter().map(|found| warning(context, found)).collect()
}

fn warning(
    context: &Context,
    &Interference { cell, intruder, other }: &Interference,
) -> Diagnostic {
    let program = &context.check.program;
    let name =
        |party: Party| party.instance.map_or("client code".to_owned(), |id| context.cell(id));
    let verb = |party: Party| if party.writes { "writes" } else { "reads" };
    let other_name = match other.instance == intruder.instance {
        true => format!("another of {}", name(other)),
        false => name(other),
    };
    let cell = context.cell(cell);
    let message = format!(
        "{} {} {cell}, which {other_name} also {}, so the object cannot be judged on its own. \
         Make {cell} a field, or reach it through one instance only.",
        name(intruder),
        verb(intruder),
        verb(other),
    );
    let there = Related {
        span: program.span(other.site),
        message: format!("{other_name} {} {cell}", verb(other)),
    };
    Diagnostic {
        related: vec![there],
        ..Diagnostic::new(
            Code::Interference,
            Severity::Warning,
            program.span(intruder.site),
            message,
        )
    }
}
