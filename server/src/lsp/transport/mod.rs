//! Carries JSON-RPC between stdio and the service.
//!
//! This stands in for `tower_lsp_server::Server`, which stops at the first frame of bad JSON, lets
//! an edit overtake an earlier one, and cannot cancel while its request slots are full.

mod frames;
mod repair;

use std::io::{self, BufWriter};
use std::panic::AssertUnwindSafe;
use std::process::ExitCode;
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use futures::{FutureExt, SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use tower_lsp_server::jsonrpc::{Error, Id, Request, Response};
use tower_lsp_server::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;

use self::repair::Repairs;
use super::boundary;

/// How long the last messages may take to leave, if the client has stopped reading.
const FAREWELL: Duration = Duration::from_secs(1);
const PARENT_CHECK_INTERVAL: Duration = Duration::from_secs(1);

enum Incoming {
    Request(Request),
    Response(Response),
    /// Our answer to the client. It passes through here to leave after the notifications before it.
    Answer(Response),
    ClientGone,
}

enum Outgoing {
    Message(Value),
    /// Answers once everything before it is written.
    Flush(mpsc::Sender<()>),
}

struct Outbox(mpsc::Sender<Outgoing>);

impl Outbox {
    fn send(&self, message: impl serde::Serialize) {
        let mut message = json!(message);
        if let Some(fields) = message.as_object_mut() {
            // JSON-RPC lets `params` be absent, but not null.
            fields.retain(|name, value| name != "params" || !value.is_null());
        }
        self.0.send(Outgoing::Message(message)).ok();
    }

    fn flush(&self) {
        let (done, wait) = mpsc::channel();
        self.0.send(Outgoing::Flush(done)).ok();
        wait.recv_timeout(FAREWELL).ok();
    }
}

/// Serves until `exit`, or until the client is gone. It succeeds only after a `shutdown`.
pub(super) async fn serve<S: LanguageServer>(
    mut service: LspService<S>,
    socket: ClientSocket,
) -> ExitCode {
    let (inbox, mut incoming) = unbounded_channel();
    let repairs = Arc::new(Repairs::default());
    let outbox = spawn_writer(inbox.clone(), repairs.clone());
    spawn_reader(inbox.clone(), repairs);
    let (mut to_client, mut from_client) = socket.split();
    let mut status = ExitCode::FAILURE;
    loop {
        let message = tokio::select! {
            biased;
            Some(request) = to_client.next() => { outbox.send(request); continue }
            message = incoming.recv() => message.unwrap_or(Incoming::ClientGone),
        };
        match message {
            Incoming::Request(request) if request.method() == "exit" => break,
            Incoming::Request(request) => {
                match request.method() {
                    "initialize" => watch_parent(&request, inbox.clone()),
                    "shutdown" => status = ExitCode::SUCCESS,
                    _ => {}
                }
                if let Some(response) = dispatch(&mut service, request, &inbox) {
                    outbox.send(response);
                }
            }
            Incoming::Response(response) => from_client.send(response).await.unwrap_or_default(),
            Incoming::Answer(response) => outbox.send(response),
            Incoming::ClientGone => break,
        }
    }
    outbox.flush();
    status
}

/// Runs a handler up to its first wait before the next message is looked at, which keeps edits
/// and requests in the client's order. Gives the response if it is ready by then.
fn dispatch<S: LanguageServer>(
    service: &mut LspService<S>,
    request: Request,
    inbox: &UnboundedSender<Incoming>,
) -> Option<Response> {
    let id = request.id().cloned();
    let handler = AssertUnwindSafe(service.call(request)).catch_unwind();
    let mut answer = Box::pin(async move {
        match handler.await {
            Ok(Ok(Some(response))) => Some(response),
            // The library leaves an unknown `$/` request unanswered.
            Ok(_) => Some(Response::from_error(id?, Error::method_not_found())),
            Err(panic) => Some(Response::from_error(id?, boundary::panic_error(&*panic))),
        }
    });
    (&mut answer).now_or_never().unwrap_or_else(|| {
        let inbox = inbox.clone();
        tokio::spawn(async move { inbox.send(Incoming::Answer(answer.await?)).ok() });
        None
    })
}

fn spawn_reader(inbox: UnboundedSender<Incoming>, repairs: Arc<Repairs>) {
    thread::spawn(move || {
        let mut stdin = io::stdin().lock();
        while let Ok(Some(body)) = frames::read(&mut stdin) {
            inbox.send(decode(repairs.parse(&body))).ok();
        }
        inbox.send(Incoming::ClientGone).ok();
    });
}

fn spawn_writer(inbox: UnboundedSender<Incoming>, repairs: Arc<Repairs>) -> Outbox {
    let (outbox, outgoing) = mpsc::channel();
    thread::spawn(move || {
        let mut stdout = BufWriter::new(io::stdout().lock());
        for item in outgoing {
            match item {
                Outgoing::Flush(done) => done.send(()).unwrap_or_default(),
                Outgoing::Message(mut message) => {
                    repairs.restore_uris(&mut message);
                    if frames::write(&mut stdout, &message.to_string()).is_err() {
                        inbox.send(Incoming::ClientGone).ok();
                        return;
                    }
                }
            }
        }
    });
    Outbox(outbox)
}

fn decode(message: Option<Value>) -> Incoming {
    let Some(message) = message else {
        return Incoming::Answer(Response::from_error(Id::Null, Error::parse_error()));
    };
    let id = serde_json::from_value(message["id"].clone()).unwrap_or(Id::Null);
    let decoded = match message.get("method") {
        Some(_) => serde_json::from_value(message).map(Incoming::Request),
        None => serde_json::from_value(message).map(Incoming::Response),
    };
    decoded.unwrap_or_else(|_| Incoming::Answer(Response::from_error(id, Error::invalid_request())))
}

/// A client that dies need not close our stdin: another of its children may hold the pipe.
fn watch_parent(initialize: &Request, inbox: UnboundedSender<Incoming>) {
    let pid = initialize.params().and_then(|params| params["processId"].as_i64());
    // A process that cannot be seen even now is in another container.
    let Some(pid) = pid.filter(|&pid| is_running(pid)) else { return };
    tokio::spawn(async move {
        while is_running(pid) {
            tokio::time::sleep(PARENT_CHECK_INTERVAL).await;
        }
        inbox.send(Incoming::ClientGone).ok();
    });
}

#[cfg(unix)]
fn is_running(pid: i64) -> bool {
    use rustix::process::{Pid, test_kill_process};
    let pid = i32::try_from(pid).ok().filter(|&pid| pid > 0).and_then(Pid::from_raw);
    pid.is_some_and(|pid| test_kill_process(pid) != Err(rustix::io::Errno::SRCH))
}

/// Elsewhere the end of stdin is the only sign.
#[cfg(not(unix))]
fn is_running(_pid: i64) -> bool {
    false
}
