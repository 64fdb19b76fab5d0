//! `orf.explore` and `orf.verify`: the searches of a whole model.

use orf_analysis::Model;
use orf_analysis::verify::verify;
use serde_json::Value;

use super::report::Subject;
use super::{Call, Command, Commands, Outcome, Stop};
use crate::lsp::session::Snapshot;
use crate::search::Explored;

impl Commands {
    pub(super) async fn search_model(&self, call: &Call) -> Outcome<Value> {
        let prepare =
            |it: &Snapshot| Ok((runnable(it)?, it.config.settings.model, Subject::of(it)));
        let (model, machine, subject) = self.prepare(call, prepare).await?;
        let command = call.command;
        let search = self.watched_search(call, subject.limits, move |budget| {
            let view = subject.view();
            let report = match command {
                Command::Verify => {
                    view.verification(subject.file, &verify(&model, machine, budget))
                }
                _ => view.exploration(subject.file, &Explored::run(&model, machine, budget)),
            };
            subject.json(command, &report)
        });
        self.present(call, search.await?).await
    }
}

fn runnable(snapshot: &Snapshot) -> Outcome<Model> {
    let model = without_errors(snapshot)?;
    if snapshot.analysis.code_lenses(snapshot.file).is_empty() {
        return Err(Stop::Idle(
            "This model has no threads, so there is nothing to run.".to_owned(),
        ));
    }
    Ok(model)
}

pub(super) fn without_errors(snapshot: &Snapshot) -> Outcome<Model> {
    let advice =
        "Only a .orf model can be run. On a race warning, choose \"Open as a .orf model\".";
    let file = snapshot.model_file().ok_or_else(|| Stop::Idle(advice.to_owned()))?;
    snapshot.analysis.model(file).map_err(|errors| {
        let subject = Subject::of(snapshot);
        let first =
            errors.first().map(|it| format!("{}: {}", subject.view().place(it.span), it.message));
        Stop::Idle(format!("The model has errors. {}", first.unwrap_or_default()))
    })
}
