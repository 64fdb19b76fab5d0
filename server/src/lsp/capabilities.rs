//! What the server offers, and for which files.

use serde_json::{Value, json};
use tower_lsp_server::ls_types::{Registration, ServerCapabilities};

use super::commands::Command;
use super::profile::Profile;
use super::requests::{code_action, completion, semantic_tokens, signature_help};

const WATCHED: [&str; 3] = [
    "**/*.{orf,rs,c,h,cc,cpp,cxx,c++,C,hh,hpp,hxx,h++,ipp,inl,tcc}",
    "**/orf.toml",
    "**/.{gitignore,ignore}",
];

/// A feature that C, C++ and Rust get from their own servers. Where the client allows, it is
/// registered for `.orf` alone, so that we are never asked to format or rename in those.
struct ModelFeature {
    /// The method after `textDocument/`, which is also the name of the client's capability.
    name: &'static str,
    provider: &'static str,
    options: Value,
}

impl ModelFeature {
    fn is_dynamic(&self, profile: &Profile) -> bool {
        profile.can(&format!("/textDocument/{}/dynamicRegistration", self.name))
    }
}

fn model_features(profile: &Profile) -> Vec<ModelFeature> {
    let feature = |name, provider, options| ModelFeature { name, provider, options };
    let legend =
        json!({"tokenTypes": semantic_tokens::TYPES, "tokenModifiers": semantic_tokens::MODIFIERS});
    let can_prepare = profile.can("/textDocument/rename/prepareSupport");
    vec![
        feature("codeLens", "codeLensProvider", json!({})),
        feature(
            "completion",
            "completionProvider",
            json!({"triggerCharacters": completion::TRIGGERS}),
        ),
        feature("definition", "definitionProvider", json!({})),
        feature("documentHighlight", "documentHighlightProvider", json!({})),
        feature("documentSymbol", "documentSymbolProvider", json!({})),
        feature("foldingRange", "foldingRangeProvider", json!({})),
        feature("formatting", "documentFormattingProvider", json!({})),
        feature("inlayHint", "inlayHintProvider", json!({})),
        feature("references", "referencesProvider", json!({})),
        feature(
            "rename",
            "renameProvider",
            if can_prepare { json!({"prepareProvider": true}) } else { json!({}) },
        ),
        feature(
            "semanticTokens",
            "semanticTokensProvider",
            json!({"legend": legend, "full": true}),
        ),
        feature(
            "signatureHelp",
            "signatureHelpProvider",
            json!({"triggerCharacters": signature_help::TRIGGERS}),
        ),
    ]
}

pub(super) fn of_server(profile: &Profile) -> ServerCapabilities {
    let mut capabilities = json!({
        "positionEncoding": profile.encoding.name(),
        "textDocumentSync": {"openClose": true, "change": 2, "save": true},
        "hoverProvider": true,
        "workspaceSymbolProvider": true,
        "codeActionProvider": {"codeActionKinds": code_action::KINDS},
        "executeCommandProvider": {"commands": Command::ALL.map(Command::name), "workDoneProgress": true},
        "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
    });
    if profile.pulls_diagnostics() {
        capabilities["diagnosticProvider"] = json!({"identifier": "orf", "interFileDependencies": true, "workspaceDiagnostics": false});
    }
    for feature in model_features(profile).into_iter().filter(|it| !it.is_dynamic(profile)) {
        // Older clients know most features only as a boolean.
        let is_plain = feature.options == json!({}) && feature.name != "codeLens";
        capabilities[feature.provider] = if is_plain { json!(true) } else { feature.options };
    }
    serde_json::from_value(capabilities).expect("these are the specification's shapes")
}

pub(super) fn registrations(profile: &Profile) -> Vec<Registration> {
    let mut wanted = Vec::new();
    for mut feature in model_features(profile).into_iter().filter(|it| it.is_dynamic(profile)) {
        feature.options["documentSelector"] = json!([{"language": "orf"}, {"pattern": "**/*.orf"}]);
        wanted.push((format!("textDocument/{}", feature.name), feature.options));
    }
    if profile.watches_files() {
        let watchers = WATCHED.map(|pattern| json!({"globPattern": pattern}));
        wanted.push(("workspace/didChangeWatchedFiles".to_owned(), json!({"watchers": watchers})));
    }
    if profile.can("/workspace/didChangeConfiguration/dynamicRegistration") {
        wanted.push(("workspace/didChangeConfiguration".to_owned(), json!({"section": "orf"})));
    }
    let registration = |(method, options): (String, Value)| Registration {
        id: method.clone(),
        method,
        register_options: Some(options),
    };
    wanted.into_iter().map(registration).collect()
}
