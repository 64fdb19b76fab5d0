//! SARIF 2.1.0, for code scanning services.

use std::fmt::Write;
use std::path::Path;

use orf_analysis::Span;
use orf_analysis::explore::{Trace, Verdict};
use orf_analysis::ide::{Code, Severity};
use serde_json::{Value, json};

use super::{Checked, message_with_verdicts};
use crate::cli::findings::Finding;
use crate::render::{View, steps};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

impl Checked<'_> {
    pub(in crate::cli) fn sarif(&self) -> Value {
        let notification = |(file, cause): &(String, String)| {
            let place = json!({"physicalLocation": {"artifactLocation": {"uri": uri(file)}}});
            json!({"level": "error", "message": message(cause), "locations": [place]})
        };
        let notifications: Vec<Value> = self.problems.reported.iter().map(notification).collect();
        json!({
            "$schema": SCHEMA,
            "version": "2.1.0",
            "runs": [{
                "tool": {"driver": {
                    "name": "orf",
                    "version": env!("CARGO_PKG_VERSION"),
                    "rules": Code::ALL.iter().copied().map(rule).collect::<Value>(),
                }},
                "invocations": [{
                    "executionSuccessful": notifications.is_empty(),
                    "toolExecutionNotifications": notifications,
                }],
                "columnKind": "unicodeCodePoints",
                "newlineSequences": ["\r\n", "\n", "\r"],
                "results": self.each().map(|(view, it)| result(view, it)).collect::<Value>(),
            }],
        })
    }
}

fn rule(code: Code) -> Value {
    let page = code.explanation();
    json!({
        "id": code.name(),
        "shortDescription": {"text": page.lines().next()},
        "help": {"text": page, "markdown": page},
    })
}

fn result(view: View<'_>, finding: &Finding) -> Value {
    let it = &finding.diagnostic;
    let related = it.related.iter().enumerate().map(|(id, related)| {
        let place = physical(view, related.span);
        json!({"id": id, "physicalLocation": place, "message": message(&related.message)})
    });
    let mut result = json!({
        "ruleId": it.code.name(),
        "ruleIndex": Code::ALL.iter().position(|&code| code == it.code),
        "level": match it.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Information | Severity::Hint => "note",
        },
        "message": message(&message_with_verdicts(view, finding)),
        "locations": [{"physicalLocation": physical(view, it.span)}],
        "relatedLocations": related.collect::<Value>(),
    });
    let flows: Vec<Value> = (finding.decided())
        .filter_map(|(race, verdict)| match verdict {
            Verdict::Confirmed { trace, .. } => {
                Some(code_flow(view, &view.race_title(race), trace))
            }
            _ => None,
        })
        .collect();
    if !flows.is_empty() {
        result["codeFlows"] = flows.into();
    }
    result
}

fn code_flow(view: View<'_>, title: &str, trace: &Trace) -> Value {
    let thread_flow = |(thread, name): (usize, &String)| {
        let own = trace.steps.iter().enumerate().filter(|(_, step)| step.thread == thread);
        let locations: Vec<Value> = own
            .map(|(order, step)| {
                let text = message(&steps::describe(&step.action));
                json!({
                    "executionOrder": order + 1,
                    "importance": if step.mark.is_some() { "essential" } else { "important" },
                    "location": {"physicalLocation": physical(view, step.span), "message": text},
                })
            })
            .collect();
        (!locations.is_empty()).then(|| json!({"id": name, "locations": locations}))
    };
    let flows = trace.threads.iter().enumerate().filter_map(thread_flow);
    json!({"message": message(title), "threadFlows": flows.collect::<Value>()})
}

fn physical(view: View<'_>, span: Span) -> Value {
    let (line, column) = view.line_and_column(span);
    let (end_line, end_column) = view.files[span.file].line_and_column(span.range.end());
    json!({
        "artifactLocation": {"uri": uri(&view.path(span))},
        "region": {
            "startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column,
        },
    })
}

/// In SARIF's plain text, braces mark placeholders and `[text](target)` is a link.
fn message(text: &str) -> Value {
    json!({"text": text.replace('{', "{{").replace('}', "}}").replace("](", "] (")})
}

fn uri(path: &str) -> String {
    let is_absolute = Path::new(path).is_absolute();
    let path = path.replace(std::path::MAIN_SEPARATOR, "/");
    let mut uri = String::from(if is_absolute { "file:///" } else { "" });
    for byte in path.trim_start_matches('/').bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            uri.push(byte.into());
        } else {
            let _ = write!(uri, "%{byte:02X}");
        }
    }
    uri
}
