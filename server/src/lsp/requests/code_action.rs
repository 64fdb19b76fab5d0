//! `textDocument/codeAction`. Each action carries its edit, so no client has to resolve it.

use orf_analysis::ide::{Code, Fix, Severity};
use orf_analysis::{TextEdit, TextRange};
use tower_lsp_server::ls_types::{
    CodeAction, CodeActionContext, CodeActionOrCommand, CodeActionParams, CodeActionResponse,
    CodeActionTriggerKind,
};

use crate::lsp::barriers;
use crate::lsp::commands::Command;
use crate::lsp::session::{Finding, Snapshot};

const QUICK_FIX: &str = "quickfix";
const FIX_ALL: &str = "source.fixAll.orf";
pub(in crate::lsp) const KINDS: [&str; 2] = [QUICK_FIX, FIX_ALL];

/// A menu for more would be of no use, and a selection may be the whole file.
const MOST_FINDINGS: usize = 20;

pub(in crate::lsp) fn answer(
    snapshot: &Snapshot,
    params: &CodeActionParams,
) -> Option<CodeActionResponse> {
    let mut findings = snapshot.findings();
    let lines = whole_lines(snapshot, params);
    findings.retain(|finding| finding.diagnostic.span.range.intersect(lines).is_some());
    // What is under the cursor comes before the rest of its line.
    let selection = snapshot.text_range(params.range);
    findings.sort_by_key(|finding| finding.diagnostic.span.range.intersect(selection).is_none());

    let mut actions = Vec::new();
    if is_asked_for(QUICK_FIX, &params.context) {
        actions
            .extend(findings.iter().take(MOST_FINDINGS).flat_map(|it| quick_fixes(snapshot, it)));
    }
    if wants_fix_all(snapshot, &params.context, &findings) {
        let fix = barriers::for_file(snapshot);
        actions.extend(fix.and_then(|fix| editing(snapshot, FIX_ALL, fix.title, &fix.edits)));
    }
    Some(actions.into_iter().map(CodeActionOrCommand::CodeAction).collect())
}

fn whole_lines(snapshot: &Snapshot, params: &CodeActionParams) -> TextRange {
    let line = |number| snapshot.source().line_range(number);
    line(params.range.start.line).cover(line(params.range.end.line))
}

/// Kinds are a hierarchy: `source` asks for `source.fixAll.orf` too.
fn is_asked_for(kind: &str, context: &CodeActionContext) -> bool {
    let covers = |asked: &str| {
        asked.is_empty()
            || kind.strip_prefix(asked).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    };
    context
        .only
        .as_deref()
        .is_none_or(|only| only.is_empty() || only.iter().any(|asked| covers(asked.as_str())))
}

fn wants_fix_all(snapshot: &Snapshot, context: &CodeActionContext, here: &[Finding]) -> bool {
    let is_automatic = context.trigger_kind == Some(CodeActionTriggerKind::AUTOMATIC);
    match context.only.as_deref() {
        // An editor asks at every move of the cursor.
        None | Some([]) => !is_automatic || here.iter().any(|it| it.diagnostic.code == Code::ORace),
        // "Fix all on save", set up for a linter, must not slip fences into shipped code.
        Some(only) if is_automatic && snapshot.model_file().is_none() => {
            only.iter().any(|kind| kind.as_str() == FIX_ALL)
        }
        Some(_) => is_asked_for(FIX_ALL, context),
    }
}

fn quick_fixes(snapshot: &Snapshot, finding: &Finding) -> Vec<CodeAction> {
    let diagnostic = &finding.diagnostic;
    let quick = |fix: &Fix| editing(snapshot, QUICK_FIX, fix.title.clone(), &fix.edits);
    let fixes =
        barriers::for_finding(snapshot, finding).into_iter().chain(diagnostic.fixes.clone());
    let mut actions: Vec<_> = fixes.filter_map(|fix| quick(&fix)).collect();
    let is_doubtful = diagnostic.code == Code::ORace && diagnostic.severity == Severity::Hint;
    if let Some(first) = actions.first_mut().filter(|_| !is_doubtful) {
        first.is_preferred =
            snapshot.profile().can("/textDocument/codeAction/isPreferredSupport").then_some(true);
    }
    if diagnostic.code == Code::ORace {
        let extract = snapshot.model_file().is_none().then_some(Command::Extract);
        let commands = [Command::Counterexample].into_iter().chain(extract);
        actions.extend(commands.filter_map(|command| running(snapshot, command, finding)));
    }
    actions.extend(snapshot.analysis.allow_fix(diagnostic).as_ref().and_then(quick));
    let resolved = snapshot.to_proto.diagnostic(diagnostic);
    actions.iter_mut().for_each(|action| action.diagnostics = Some(vec![resolved.clone()]));
    actions
}

fn editing(
    snapshot: &Snapshot,
    kind: &'static str,
    title: String,
    edits: &[TextEdit],
) -> Option<CodeAction> {
    let edit = snapshot.to_proto.workspace_edit(edits)?;
    Some(CodeAction { title, kind: Some(kind.into()), edit: Some(edit), ..CodeAction::default() })
}

fn running(snapshot: &Snapshot, command: Command, finding: &Finding) -> Option<CodeAction> {
    let place = snapshot.to_proto.location(finding.diagnostic.span)?;
    let command = command.at(&place.uri, place.range.start);
    let (title, kind) = (command.title.clone(), Some(QUICK_FIX.into()));
    Some(CodeAction { title, kind, command: Some(command), ..CodeAction::default() })
}
