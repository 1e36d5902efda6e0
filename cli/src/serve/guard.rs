//! Keeps the data from the pages of other sites that the user's browser has open.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::Server;
use super::refusal::Refusal;

/// With these a browser takes no answer for another type than its own, lets no other site embed one, and runs only
/// the page's own script.
const HEADERS: [(&str, &str); 3] = [
    ("x-content-type-options", "nosniff"),
    ("cross-origin-resource-policy", "same-origin"),
    ("content-security-policy", "default-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'"),
];

pub async fn guard(State(server): State<Arc<Server>>, request: Request, next: Next) -> Response {
    let mut response = match check_host(&server, request.headers()) {
        Ok(()) => next.run(request).await,
        Err(refusal) => refusal.into_response(),
    };
    for (name, value) in HEADERS {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

pub fn host(request: &HeaderMap) -> Result<Authority, Refusal> {
    let host = request.get(header::HOST).and_then(|host| Authority::try_from(host.as_bytes()).ok());
    host.filter(|host| !host.as_str().contains('@'))
        .ok_or_else(|| Refusal::bad("the request has no valid Host"))
}

/// Any site can point its own name at 127.0.0.1, and its pages could then read from here (DNS rebinding). Such a
/// request still has that name as its `Host`.
fn check_host(server: &Server, request: &HeaderMap) -> Result<(), Refusal> {
    let name = host(request)?.host().to_ascii_lowercase();
    let is_public = server
        .flags
        .url
        .as_ref()
        .and_then(|url| url.host())
        .is_some_and(|url| url.eq_ignore_ascii_case(&name));
    let is_local = name == "localhost"
        || name.eq_ignore_ascii_case(&server.flags.host)
        || name.trim_matches(['[', ']']).parse().is_ok_and(is_loopback);
    if is_public || is_local || !is_loopback(server.address.ip()) {
        Ok(())
    } else {
        Err(Refusal::ForeignHost)
    }
}

pub fn is_loopback(address: IpAddr) -> bool {
    address.to_canonical().is_loopback()
}
