//! What a search found, as docs/protocol.md has it, and its way to the user.

use std::path::Path;

use orf_analysis::FileId;
use orf_analysis::explore::Trace;
use serde_json::{Value, json};
use tower_lsp_server::ls_types::notification::Notification;

use super::{Call, Command, Commands, Outcome};
use crate::config::Limits;
use crate::lsp::cache;
use crate::lsp::session::Snapshot;
use crate::lsp::to_proto::ToProto;
use crate::render::{Paths, Report, View};

enum ReportNotification {}

impl Notification for ReportNotification {
    type Params = Value;
    const METHOD: &'static str = "orf/report";
}

/// The document that is searched, as it was when the search began.
pub(super) struct Subject {
    pub(super) file: FileId,
    pub(super) limits: Limits,
    to_proto: ToProto,
    paths: Paths,
}

impl Subject {
    pub(super) fn of(snapshot: &Snapshot) -> Subject {
        Subject {
            file: snapshot.file,
            limits: snapshot.config.limits,
            to_proto: snapshot.to_proto.clone(),
            paths: Paths::relative_to(&snapshot.folder),
        }
    }

    pub(super) fn view(&self) -> View<'_> {
        View::new(&self.to_proto.files, &self.paths)
    }

    pub(super) fn json(&self, command: Command, report: &Report) -> Value {
        let link =
            |(line, span)| Some(json!({"line": line, "location": self.to_proto.location(span)?}));
        json!({
            "kind": kind(command),
            "uri": self.to_proto.uri(self.file),
            "version": self.to_proto.version(self.file),
            "title": report.title,
            "summary": report.summary,
            "text": report.text.plain(),
            "links": report.text.links().filter_map(link).collect::<Value>(),
            "traces": report.traces.iter().map(|(title, it)| self.trace(title, it)).collect::<Value>(),
        })
    }

    fn trace(&self, title: &str, trace: &Trace) -> Value {
        let mut json = self.view().trace_json(title, trace);
        for (index, step) in trace.steps.iter().enumerate() {
            json["steps"][index]["location"] = json!(self.to_proto.location(step.span));
        }
        json
    }
}

impl Commands {
    pub(super) async fn present(&self, call: &Call, report: Value) -> Outcome<Value> {
        if self.profile.draws_reports() {
            self.client.send_notification::<ReportNotification>(report.clone()).await;
        } else {
            let field = |name: &str| report[name].as_str().unwrap_or_default().to_owned();
            let (name, text) =
                (format!("{}.{}.txt", stem(&call.path), kind(call.command)), field("text"));
            self.show_file(off_task(move || cache::report(&name, &text)).await?, field("summary"))
                .await;
        }
        Ok(report)
    }
}

/// Writes a file without holding up the protocol's task.
pub(super) async fn off_task<T: Send + 'static>(
    write: impl FnOnce() -> std::io::Result<T> + Send + 'static,
) -> std::io::Result<T> {
    tokio::task::spawn_blocking(write).await?
}

/// The start of a file name that any file system takes.
pub(super) fn stem(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    stem.chars()
        .take(50)
        .map(|it| if it.is_alphanumeric() || it == '-' { it } else { '_' })
        .collect()
}

fn kind(command: Command) -> &'static str {
    command.name().trim_start_matches("orf.")
}
