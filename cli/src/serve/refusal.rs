//! Why a request gets no answer.

use std::fmt::Display;
use std::io;

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};

use super::limits::{ANSWER, MARKERS, MEGABYTE, PATIENCE};

#[derive(Clone, Debug, PartialEq)]
pub enum Refusal {
    /// The request is wrong, for this cause.
    Bad(String),
    NotFound(String),
    ForeignHost,
    TooLarge,
    /// There are too many of these.
    Busy(&'static str),
    Slow,
    Internal(String),
}

impl Refusal {
    pub fn bad(cause: impl Display) -> Self {
        Self::Bad(cause.to_string())
    }

    pub fn internal(cause: impl Display) -> Self {
        Self::Internal(cause.to_string())
    }
}

impl From<gsq::Error> for Refusal {
    fn from(error: gsq::Error) -> Self {
        Self::internal(error)
    }
}

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::FileTooLarge => Self::TooLarge,
            _ => Self::internal(error),
        }
    }
}

impl IntoResponse for Refusal {
    /// The cause is one line of plain text, so that no browser takes the words that it quotes for markup.
    fn into_response(self) -> Response {
        let (status, cause) = match self {
            Self::Bad(cause) => (StatusCode::BAD_REQUEST, cause),
            Self::NotFound(cause) => (StatusCode::NOT_FOUND, cause),
            Self::ForeignHost => (
                StatusCode::FORBIDDEN,
                "the Host header does not name this machine; behind a proxy, start gsq serve with --url"
                    .into(),
            ),
            Self::TooLarge => (
                StatusCode::BAD_REQUEST,
                format!(
                    "the answer would have over {MARKERS} markers or {} MB; ask for a smaller area or fewer rows",
                    ANSWER / MEGABYTE
                ),
            ),
            Self::Busy(jobs) => {
                (StatusCode::SERVICE_UNAVAILABLE, format!("too many {jobs} at once; try again"))
            }
            Self::Slow => (
                StatusCode::SERVICE_UNAVAILABLE,
                format!("the answer is not ready after {} s; try again", PATIENCE.as_secs()),
            ),
            Self::Internal(cause) => (StatusCode::INTERNAL_SERVER_ERROR, cause),
        };
        let retry = (status == StatusCode::SERVICE_UNAVAILABLE).then_some([(header::RETRY_AFTER, "1")]);
        (status, retry, cause + "\n").into_response()
    }
}
