//! `orf.fixAll`

use serde_json::Value;
use tower_lsp_server::ls_types::MessageType;

use super::{Call, Commands, Outcome, Stop};
use crate::lsp::barriers;

impl Commands {
    pub(super) async fn fix_all(&self, call: &Call) -> Outcome<Value> {
        let prepared = self.prepare(call, |snapshot| {
            let edit = barriers::for_file(snapshot)
                .and_then(|it| snapshot.to_proto.workspace_edit(&it.edits));
            edit.ok_or_else(|| {
                Stop::Idle("This file has no race warning that a barrier would fix.".to_owned())
            })
        });
        let failure = match self.client.apply_edit(prepared.await?).await {
            Ok(answer) if answer.applied => return Ok(Value::Null),
            Ok(answer) => {
                answer.failure_reason.unwrap_or_else(|| "the text has changed".to_owned())
            }
            Err(error) => error.message.into_owned(),
        };
        let message = format!("The editor did not insert the barriers: {failure}");
        self.client.show_message(MessageType::WARNING, message).await;
        Ok(Value::Null)
    }
}
