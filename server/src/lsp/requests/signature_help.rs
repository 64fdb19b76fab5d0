//! `textDocument/signatureHelp`

use orf_analysis::TextRange;
use tower_lsp_server::ls_types::{
    Documentation, ParameterInformation, ParameterLabel, Position, SignatureHelp,
    SignatureInformation,
};

use crate::lsp::session::Snapshot;
use crate::lsp::to_proto::unless_empty;

pub(in crate::lsp) const TRIGGERS: [&str; 2] = ["(", ","];
const TAKES_OFFSETS: &str =
    "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport";

pub(in crate::lsp) fn answer(snapshot: &Snapshot, position: &Position) -> Option<SignatureHelp> {
    let help =
        snapshot.analysis.signature_help(snapshot.model_file()?, snapshot.offset(*position))?;
    let parameter = |&range: &TextRange| {
        let column = |end| snapshot.profile().encoding.width(&help.label[TextRange::up_to(end)]);
        let label = if snapshot.profile().can(TAKES_OFFSETS) {
            ParameterLabel::LabelOffsets([column(range.start()), column(range.end())])
        } else {
            ParameterLabel::Simple(help.label[range].to_owned())
        };
        ParameterInformation { label, documentation: None }
    };
    let signature = SignatureInformation {
        parameters: Some(help.parameters.iter().map(parameter).collect()),
        documentation: unless_empty(help.documentation).map(Documentation::String),
        label: help.label,
        active_parameter: None,
    };
    let active_parameter = Some(help.active as u32);
    Some(SignatureHelp { signatures: vec![signature], active_signature: Some(0), active_parameter })
}
