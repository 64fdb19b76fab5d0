//! A small JSON-RPC client. It answers the server's requests and keeps whatever it is sent.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) struct Client {
    server: Child,
    stdin: Option<ChildStdin>,
    incoming: Receiver<Value>,
    unread: VecDeque<Value>,
    last_id: u64,
    /// The answer to `workspace/configuration`.
    pub(crate) configuration: Value,
}

impl Client {
    pub(crate) fn spawn(cache: &Path) -> Client {
        let mut server = Command::new(env!("CARGO_BIN_EXE_orf"))
            .args(["lsp", "--stdio"])
            .env("XDG_CACHE_HOME", cache)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut stdout = BufReader::new(server.stdout.take().unwrap());
        let (sender, incoming) = channel();
        std::thread::spawn(move || {
            while read_message(&mut stdout).is_some_and(|message| sender.send(message).is_ok()) {}
        });
        let stdin = server.stdin.take();
        let unread = VecDeque::new();
        Client { server, stdin, incoming, unread, last_id: 0, configuration: Value::Null }
    }

    pub(crate) fn send_bytes(&mut self, bytes: &[u8]) {
        self.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub(crate) fn send_frame(&mut self, body: &[u8]) {
        let header = format!("Content-Length: {}\r\n\r\n", body.len());
        self.send_bytes(&[header.as_bytes(), body].concat());
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({"jsonrpc": "2.0", "method": method, "params": params}));
    }

    /// Sends a request and gives its id.
    pub(crate) fn begin(&mut self, method: &str, params: Value) -> u64 {
        self.last_id += 1;
        self.send(
            json!({"jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params}),
        );
        self.last_id
    }

    pub(crate) fn response(&mut self, id: u64) -> Result<Value, Value> {
        let response = self.wait(|message| message["id"] == id && message["method"].is_null());
        match response.get("error") {
            Some(error) => Err(error.clone()),
            None => Ok(response["result"].clone()),
        }
    }

    pub(crate) fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.begin(method, params);
        self.response(id).unwrap()
    }

    pub(crate) fn error(&mut self, method: &str, params: Value) -> Value {
        let id = self.begin(method, params);
        self.response(id).unwrap_err()
    }

    /// The params of the first unread `method` that `wanted` accepts.
    pub(crate) fn received_where(
        &mut self,
        method: &str,
        wanted: impl Fn(&Value) -> bool,
    ) -> Value {
        self.wait(|message| message["method"] == method && wanted(&message["params"]))["params"]
            .take()
    }

    pub(crate) fn received(&mut self, method: &str) -> Value {
        self.received_where(method, |_| true)
    }

    /// Takes the params of each `method` that came before the last message waited for.
    pub(crate) fn take(&mut self, method: &str) -> Vec<Value> {
        let (taken, left): (VecDeque<_>, _) =
            self.unread.drain(..).partition(|message| message["method"] == method);
        self.unread = left;
        taken.into_iter().map(|mut message| message["params"].take()).collect()
    }

    pub(crate) fn wait(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(index) = self.unread.iter().position(&wanted) {
            return self.unread.remove(index).unwrap();
        }
        let deadline = Instant::now() + PATIENCE;
        loop {
            let left = deadline.saturating_duration_since(Instant::now());
            let message = self.incoming.recv_timeout(left).unwrap_or_else(|error| {
                panic!("{error}; unread: {:#}", json!(self.unread));
            });
            self.answer(&message);
            if wanted(&message) {
                return message;
            }
            self.unread.push_back(message);
        }
    }

    pub(crate) fn close_stdin(&mut self) {
        self.stdin = None;
    }

    pub(crate) fn exit_code(&mut self) -> Option<i32> {
        loop {
            match self.incoming.recv_timeout(PATIENCE) {
                Ok(_) => {}
                Err(RecvTimeoutError::Timeout) => panic!("the server is still running"),
                Err(RecvTimeoutError::Disconnected) => return self.server.wait().unwrap().code(),
            }
        }
    }

    fn send(&mut self, message: Value) {
        self.send_frame(message.to_string().as_bytes());
    }

    fn answer(&mut self, message: &Value) {
        let (Some(id), Some(method)) = (message.get("id"), message["method"].as_str()) else {
            return;
        };
        let result = match method {
            "workspace/configuration" => json!([self.configuration]),
            "workspace/applyEdit" => json!({"applied": true}),
            "window/showDocument" => json!({"success": true}),
            _ => Value::Null,
        };
        self.send(json!({"jsonrpc": "2.0", "id": id, "result": result}));
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.server.kill().ok();
        self.server.wait().ok();
    }
}

fn read_message(stdout: &mut BufReader<ChildStdout>) -> Option<Value> {
    let mut header = String::new();
    stdout.read_line(&mut header).ok()?;
    let length = header.strip_prefix("Content-Length: ")?.trim().parse().ok()?;
    stdout.read_line(&mut header).ok()?;
    let mut body = vec![0; length];
    stdout.read_exact(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}
