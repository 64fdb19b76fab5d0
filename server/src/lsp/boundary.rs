//! The one place where a panic becomes an error for the client.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use tower_lsp_server::jsonrpc::{Error, ErrorCode, Result};

/// LSP's code for a well-formed request that cannot be carried out.
const REQUEST_FAILED: ErrorCode = ErrorCode::ServerError(-32803);

pub(super) fn catch<T>(work: impl FnOnce() -> T) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| panic_error(&*panic))
}

pub(super) fn panic_error(panic: &(dyn Any + Send)) -> Error {
    let text = panic.downcast_ref::<&str>().copied();
    let cause = text.or(panic.downcast_ref::<String>().map(String::as_str)).unwrap_or("no message");
    Error {
        message: format!("orf met a bug of its own: {cause}").into(),
        ..Error::internal_error()
    }
}

/// An error whose message the client shows to the user.
pub(super) fn refusal(message: impl Into<String>) -> Error {
    Error { code: REQUEST_FAILED, message: message.into().into(), data: None }
}
