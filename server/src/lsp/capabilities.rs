//! What the server offers, and for which files.

use serde_json::{Value, json};
use tower_lsp_server::ls_types::{Registration, ServerCapabilities};

use super::commands::Command;
use super::profile::Profile;
use super::requests::code_action;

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

fn model_features(_profile: &Profile) -> Vec<ModelFeature> {
    let feature = |name, provider, options| ModelFeature { name, provider, options };
    vec![
        feature("codeLens", "codeLensProvider", json!({})),
        feature("inlayHint", "inlayHintProvider", json!({})),
    ]
}

pub(super) fn of_server(profile: &Profile) -> ServerCapabilities {
    let mut capabilities = json!({
        "positionEncoding": profile.encoding.name(),
        "textDocumentSync": {"openClose": true, "change": 2, "save": true},
        "hoverProvider": true,
        "codeActionProvider": {"codeActionKinds": code_action::KINDS},
        "executeCommandProvider": {"commands": Command::ALL.map(Command::name), "workDoneProgress": true},
        "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
    });
    if profile.pulls_diagnostics() {
        capabilities["diagnosticProvider"] = json!({"identifier": "orf", "interFileDependencies": true, "workspaceDiagnostics": false});
    }
    for feature in model_features(profile).into_iter().filter(|it| !it.is_dynamic(profile)) {
        capabilities[feature.provider] = feature.options;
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
