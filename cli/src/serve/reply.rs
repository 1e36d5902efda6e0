//! An answer as HTTP: compressed if the client wants, and tagged so that it need not be sent twice.

use std::io::{self, Write};
use std::sync::Arc;

use axum::body::Bytes;
use axum::http::{HeaderMap, HeaderName, StatusCode, header};
use axum::response::{IntoResponse, Response};
use flate2::Compression;
use flate2::write::GzEncoder;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use twox_hash::XxHash64;

use super::refusal::Refusal;

/// Fewer bytes fit in one packet as they are.
const MIN_COMPRESSED: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Encoding {
    Identity,
    Gzip,
}

impl Encoding {
    pub fn accepted(request: &HeaderMap) -> Self {
        let is_gzip = |choice: &str| {
            let (name, quality) = choice.split_once(';').unwrap_or((choice, ""));
            let quality = quality.split_once('=').and_then(|(_, number)| number.trim().parse().ok());
            name.trim().eq_ignore_ascii_case("gzip") && quality != Some(0.0)
        };
        if items(request, header::ACCEPT_ENCODING).any(is_gzip) { Self::Gzip } else { Self::Identity }
    }
}

/// It is compressed when it is made, and not by a layer round the routes, so that one that is kept costs only a copy.
#[derive(Clone)]
pub struct Reply {
    media_type: &'static str,
    encoding: Encoding,
    body: Bytes,
    /// A hash of the content. So a tile that an edit of the file leaves alone keeps its tag, also after a restart.
    tag: u64,
}

impl Reply {
    pub fn new(media_type: &'static str, content: Vec<u8>, accepted: Encoding) -> io::Result<Self> {
        let encoding = if content.len() < MIN_COMPRESSED { Encoding::Identity } else { accepted };
        let tag = XxHash64::oneshot(encoding as u64, &content);
        let body = match encoding {
            Encoding::Identity => content,
            Encoding::Gzip => {
                let mut gzip = GzEncoder::new(Vec::new(), Compression::new(3));
                gzip.write_all(&content)?;
                gzip.finish()?
            }
        };
        Ok(Self { media_type, encoding, body: body.into_boxed_slice().into(), tag })
    }

    pub fn len(&self) -> usize {
        self.body.len()
    }

    /// `room` has a permit for each byte that clients may leave unread.
    pub fn send(self, request: &HeaderMap, room: &Arc<Semaphore>) -> Result<Response, Refusal> {
        let tag = format!("\"{:016x}\"", self.tag);
        let is_known = items(request, header::IF_NONE_MATCH)
            .any(|known| known == "*" || known.strip_prefix("W/").unwrap_or(known) == tag);
        // The file may change at any moment, so a client must ask before it uses its copy.
        let caching = [(header::CACHE_CONTROL, "no-cache"), (header::VARY, "accept-encoding")];
        let tag = [(header::ETAG, tag)];
        if is_known {
            return Ok((StatusCode::NOT_MODIFIED, caching, tag).into_response());
        }
        let permit = room.clone().try_acquire_many_owned(self.len() as u32);
        let unread =
            Unread { _permit: permit.map_err(|_| Refusal::Busy("unread answers"))?, body: self.body };
        let encoding = (self.encoding == Encoding::Gzip).then_some([(header::CONTENT_ENCODING, "gzip")]);
        let media_type = [(header::CONTENT_TYPE, self.media_type)];
        Ok((caching, tag, encoding, media_type, Bytes::from_owner(unread)).into_response())
    }
}

/// A body that gives back its room once it has been sent, or its connection has closed.
struct Unread {
    body: Bytes,
    _permit: OwnedSemaphorePermit,
}

impl AsRef<[u8]> for Unread {
    fn as_ref(&self) -> &[u8] {
        &self.body
    }
}

/// The items of a header that is a list.
fn items(request: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &str> {
    let lines = request.get_all(name).into_iter().filter_map(|line| line.to_str().ok());
    lines.flat_map(|line| line.split(',')).map(str::trim)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_answer_holds_its_room_until_it_is_dropped() {
        let (room, request) = (Arc::new(Semaphore::new(15)), HeaderMap::new());
        let reply = Reply::new("text/plain", vec![0; 10], Encoding::Identity).unwrap();
        let first = reply.clone().send(&request, &room).unwrap();
        assert_eq!(reply.clone().send(&request, &room).err(), Some(Refusal::Busy("unread answers")));
        drop(first);
        assert!(reply.send(&request, &room).is_ok());
    }
}
