//! The flags of `gsq serve`.

use std::ops::RangeInclusive;

use axum::http::{HeaderValue, Uri};
use clap::Args;

use super::{MAX_TILE_ZOOM, MarkerFlags, Shared, Zooms};

#[derive(Args)]
pub struct Serve {
    /// The port to listen on; 0 takes any free one
    #[arg(short, long, value_name = "N", default_value_t = 8080)]
    pub port: u16,
    /// The address to listen on; 0.0.0.0 lets other machines read all rows
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1")]
    pub host: String,
    /// Let the pages of this origin read the answers, or with * all pages; may be repeated
    #[arg(long, value_name = "ORIGIN", value_parser = origin)]
    pub cors: Vec<HeaderValue>,
    /// The address that a proxy serves it under, such as https://example.org/map
    #[arg(long, value_parser = url)]
    pub url: Option<Uri>,
    /// The memory for the maps of recent filters; never less than the map of all rows takes
    #[arg(long, value_name = "MB", default_value_t = 512)]
    pub cache: u32,
    #[command(flatten)]
    pub zooms: Zooms,
    #[command(flatten)]
    pub shared: Shared,
    #[command(flatten)]
    pub markers: MarkerFlags,
}

impl Serve {
    /// A tile costs nothing until it is asked for, so by default there are all that an archive could have.
    pub fn tile_zooms(&self) -> RangeInclusive<u8> {
        self.zooms.min_zoom..=self.zooms.max_zoom.unwrap_or(MAX_TILE_ZOOM)
    }
}

fn url(text: &str) -> Result<Uri, String> {
    let is_whole = |url: &Uri| matches!(url.scheme_str(), Some("http" | "https")) && url.query().is_none();
    text.parse().ok().filter(is_whole).ok_or_else(|| "write it like https://example.org".into())
}

/// As a browser sends it: in lower case, and with no path.
fn origin(text: &str) -> Result<HeaderValue, String> {
    let text = text.trim_end_matches('/').to_ascii_lowercase();
    let is_origin = text == "*" || text.split_once("://").is_some_and(|(_, host)| !host.contains('/'));
    let origin = text.parse().ok().filter(|_| is_origin);
    origin.ok_or_else(|| "write it like https://example.org or http://localhost:3000, or as *".into())
}
