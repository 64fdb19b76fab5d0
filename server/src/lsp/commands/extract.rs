//! `orf.extract`: a race in C, C++ or Rust as a model that the user can carry on from.

use serde_json::{Value, json};

use super::counterexample::nearest_warning;
use super::report::{off_task, stem};
use super::{Call, Commands, Outcome, Stop};
use crate::lsp::{cache, uri};

impl Commands {
    pub(super) async fn extract(&self, call: &Call) -> Outcome<Value> {
        let position = call.position;
        let extracted = self.prepare(call, move |snapshot| {
            if snapshot.model_file().is_some() {
                return Err(Stop::Idle("This file is already a model.".to_owned()));
            }
            let finding = nearest_warning(snapshot, position)?;
            let model = snapshot.analysis.extract(finding.check.unit, &finding.diagnostic.races[0]);
            model.map_err(|reason| Stop::Idle(format!("No model can be extracted: {reason}")))
        });
        let text = extracted.await?;
        let (name, content) = (format!("{}.orf", stem(&call.path)), text.clone());
        let path = off_task(move || cache::model(&name, &content)).await?;
        let result = json!({"uri": uri::from_path(&path), "text": text});
        self.show_file(path, "The model is extracted.".to_owned()).await;
        Ok(result)
    }
}
