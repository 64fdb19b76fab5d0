//! A client with a project folder and buffers, as an editor has.

use std::collections::HashMap;
use std::fs;
use std::ops::{Deref, DerefMut, Range};
use std::path::PathBuf;

use serde_json::{Value, json};
use tempfile::TempDir;
use tower_lsp_server::ls_types::Uri;

use crate::client::Client;

pub(crate) const PUBLISH: &str = "textDocument/publishDiagnostics";

pub(crate) struct Editor {
    client: Client,
    home: TempDir,
    buffers: HashMap<String, (u32, String)>,
    /// The server's.
    pub(crate) capabilities: Value,
}

/// What a present-day editor with no plugin can do, short of pulling and registering.
pub(crate) fn modern() -> Value {
    json!({
        "workspace": {"applyEdit": true, "configuration": true, "workspaceEdit": {"documentChanges": true}},
        "window": {"workDoneProgress": true, "showDocument": {"support": true}},
        "textDocument": {
            "publishDiagnostics": {"relatedInformation": true, "tagSupport": {"valueSet": [1, 2]}},
            "hover": {"contentFormat": ["markdown", "plaintext"]},
            "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
            "rename": {"prepareSupport": true},
        },
    })
}

/// `modern()` with the capability at `path` set.
pub(crate) fn modern_with(settings: &[(&str, Value)]) -> Value {
    let mut capabilities = modern();
    for (path, value) in settings {
        *path.split('.').fold(&mut capabilities, |node, key| &mut node[key]) = value.clone();
    }
    capabilities
}

/// The code and line of each diagnostic.
pub(crate) fn summary(diagnostics: &Value) -> Vec<(&str, u64)> {
    let line = |diagnostic: &Value| diagnostic["range"]["start"]["line"].as_u64().unwrap();
    items(diagnostics).iter().map(|each| (each["code"].as_str().unwrap(), line(each))).collect()
}

pub(crate) fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap_or_else(|| panic!("not a list: {list}"))
}

pub(crate) fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("not a string: {value}"))
}

pub(crate) fn path_of(uri: &Value) -> PathBuf {
    text(uri).parse::<Uri>().unwrap().to_file_path().unwrap().into_owned()
}

impl Editor {
    /// Starts a server in a project of `files`, and opens the first.
    pub(crate) fn with(capabilities: Value, files: &[(&str, &str)]) -> Editor {
        let mut editor = Editor::uninitialized();
        files.iter().for_each(|(name, text)| editor.write(name, text));
        editor.initialize(json!({"capabilities": capabilities}));
        if let Some((name, _)) = files.first() {
            editor.open(name);
        }
        editor
    }

    /// A modern editor with `text` open as `a.orf`.
    pub(crate) fn editing(text: &str) -> Editor {
        Editor::with(modern(), &[("a.orf", text)])
    }

    pub(crate) fn uninitialized() -> Editor {
        let home = TempDir::new().unwrap();
        fs::create_dir(home.path().join("project")).unwrap();
        let client = Client::spawn(&home.path().join("cache"));
        Editor { client, home, buffers: HashMap::new(), capabilities: Value::Null }
    }

    pub(crate) fn initialize(&mut self, mut params: Value) {
        if params.get("rootUri").is_none() {
            params["rootUri"] = json!(self.uri(""));
        }
        self.capabilities = self.request("initialize", params)["capabilities"].take();
        self.notify("initialized", json!({}));
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.home.path().join("project").join(name)
    }

    /// A name with a scheme is its own URI.
    pub(crate) fn uri(&self, name: &str) -> String {
        if name.contains(':') {
            return name.to_owned();
        }
        Uri::from_file_path(self.path(name)).unwrap().to_string()
    }

    pub(crate) fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        let (path, staged) = (self.path(name), self.home.path().join("staged"));
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&staged, text).unwrap();
        fs::rename(staged, path).unwrap();
    }

    pub(crate) fn open(&mut self, name: &str) {
        self.open_text(name, &fs::read_to_string(self.path(name)).unwrap());
    }

    pub(crate) fn open_text(&mut self, name: &str, text: &str) {
        let language = match name.rsplit('.').next() {
            Some("rs") => "rust",
            Some(other @ ("c" | "cpp" | "txt")) => other,
            _ => "orf",
        };
        let version = self.buffers.get(name).map_or(1, |(version, _)| version + 1);
        self.buffers.insert(name.to_owned(), (version, text.to_owned()));
        let uri = self.uri(name);
        let document =
            json!({"uri": uri, "languageId": language, "version": version, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    pub(crate) fn close(&mut self, name: &str) {
        let document = self.document(name);
        self.notify("textDocument/didClose", document);
    }

    pub(crate) fn buffer(&self, name: &str) -> &str {
        &self.buffers[name].1
    }

    pub(crate) fn version(&self, name: &str) -> u32 {
        self.buffers[name].0
    }

    pub(crate) fn document(&self, name: &str) -> Value {
        json!({"textDocument": {"uri": self.uri(name)}})
    }

    /// The params of a request at the first `needle`.
    pub(crate) fn at(&self, name: &str, needle: &str) -> Value {
        let position = self.position(name, self.buffer(name).find(needle).unwrap());
        json!({"textDocument": {"uri": self.uri(name)}, "position": position})
    }

    pub(crate) fn ask(&mut self, method: &str, name: &str, needle: &str) -> Value {
        let params = self.at(name, needle);
        self.request(&format!("textDocument/{method}"), params)
    }

    pub(crate) fn replace(&mut self, name: &str, old: &str, new: &str) {
        let start = self.buffer(name).find(old).unwrap();
        self.splice(name, start..start + old.len(), new);
    }

    pub(crate) fn splice(&mut self, name: &str, bytes: Range<usize>, new: &str) {
        let range = json!({"start": self.position(name, bytes.start), "end": self.position(name, bytes.end)});
        self.buffers.get_mut(name).unwrap().1.replace_range(bytes, new);
        self.change(name, json!([{"range": range, "text": new}]));
    }

    /// Sends `changes` as they are, and leaves the editor's own copy alone.
    pub(crate) fn change(&mut self, name: &str, changes: Value) {
        self.buffers.get_mut(name).unwrap().0 += 1;
        let document = json!({"uri": self.uri(name), "version": self.version(name)});
        let params = json!({"textDocument": document, "contentChanges": changes});
        self.notify("textDocument/didChange", params);
    }

    /// Applies the part of a workspace edit that is for `name`.
    pub(crate) fn apply(&mut self, name: &str, edit: &Value) {
        let uri = self.uri(name);
        let Some(changes) = edit["documentChanges"].as_array() else {
            return self.apply_edits(name, &edit["changes"][uri]);
        };
        let change = changes.iter().find(|change| change["textDocument"]["uri"] == uri).unwrap();
        assert_eq!(change["textDocument"]["version"], self.version(name));
        self.apply_edits(name, &change["edits"]);
    }

    pub(crate) fn apply_edits(&mut self, name: &str, edits: &Value) {
        let bytes = |edit: &Value| self.bytes(name, &edit["range"]);
        let mut edits: Vec<_> = items(edits).iter().map(|edit| (bytes(edit), edit)).collect();
        edits.sort_by_key(|(bytes, _)| bytes.start);
        for (bytes, edit) in edits.into_iter().rev() {
            self.splice(name, bytes, text(&edit["newText"]));
        }
    }

    /// The text of `range`.
    pub(crate) fn slice(&self, name: &str, range: &Value) -> &str {
        &self.buffer(name)[self.bytes(name, range)]
    }

    /// The next diagnostics for the buffer as it is now.
    pub(crate) fn diagnostics(&mut self, name: &str) -> Value {
        let (uri, version) = (self.uri(name), self.version(name));
        let wanted = |params: &Value| params["uri"] == uri && params["version"] == version;
        self.received_where(PUBLISH, wanted)["diagnostics"].take()
    }

    /// Waits until the codes and lines of `name`'s diagnostics are `expected`.
    pub(crate) fn expect(&mut self, name: &str, expected: &[(&str, u64)]) -> Value {
        let uri = self.uri(name);
        let wanted =
            |params: &Value| params["uri"] == uri && summary(&params["diagnostics"]) == expected;
        let mut published = self.received_where(PUBLISH, wanted);
        published["diagnostics"].take()
    }

    pub(crate) fn pull(&mut self, name: &str) -> Value {
        let document = self.document(name);
        self.request("textDocument/diagnostic", document)["items"].take()
    }

    /// The code actions on the line of `needle`, of the kinds in `only` unless it is null.
    pub(crate) fn actions(&mut self, name: &str, needle: &str, only: Value) -> Vec<Value> {
        let mut params = self.at(name, needle);
        params["range"] = json!({"start": params["position"], "end": params["position"]});
        params["context"] = json!({"diagnostics": [], "only": only});
        items(&self.request("textDocument/codeAction", params)).to_vec()
    }

    pub(crate) fn command(&self, command: &str, name: &str) -> Value {
        json!({"command": command, "arguments": [{"uri": self.uri(name)}]})
    }

    pub(crate) fn execute(&mut self, command: &str, name: &str) -> Value {
        let params = self.command(command, name);
        self.request("workspace/executeCommand", params)
    }

    fn position(&self, name: &str, offset: usize) -> Value {
        let before = self.buffer(name)[..offset].replace("\r\n", "\n");
        let last_line = before.rsplit(['\n', '\r']).next().unwrap();
        let character = match self.capabilities["positionEncoding"].as_str() {
            Some("utf-8") => last_line.len(),
            _ => last_line.encode_utf16().count(),
        };
        json!({"line": before.matches(['\n', '\r']).count(), "character": character})
    }

    fn bytes(&self, name: &str, range: &Value) -> Range<usize> {
        let places = places(self.buffer(name));
        let offset =
            |position: &Value| places.iter().find(|&&at| self.position(name, at) == *position);
        *offset(&range["start"]).unwrap()..*offset(&range["end"]).unwrap()
    }
}

/// The offsets that a cursor can have.
pub(crate) fn places(text: &str) -> Vec<usize> {
    let splits_line_end = |at| text[..at].ends_with('\r') && text[at..].starts_with('\n');
    (0..=text.len()).filter(|&at| text.is_char_boundary(at) && !splits_line_end(at)).collect()
}

impl Deref for Editor {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl DerefMut for Editor {
    fn deref_mut(&mut self) -> &mut Client {
        &mut self.client
    }
}
