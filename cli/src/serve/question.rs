//! What a request asks for, read from its address.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use gsq::Bounds;
use gsq::map::Tile;

use super::limits::{CONDITIONS, PAGE_ROWS, PARAMETER};
use super::refusal::Refusal;
use crate::args::{Filter, values};
use crate::output::tiles;
use crate::report::quoted;

const DEFAULT_PAGE_ROWS: usize = 50;

pub struct Question {
    pub conditions: Conditions,
    pub topic: Topic,
}

pub enum Topic {
    /// With the address that its routes start with.
    TileJson(String),
    Tile(Tile),
    Clusters {
        zoom: f64,
        bbox: Option<Bounds>,
    },
    Rows(Page),
}

/// Some of the rows of the marker that holds `row`.
pub struct Page {
    pub row: u32,
    pub zoom: f64,
    pub sort: Option<String>,
    pub offset: usize,
    pub limit: usize,
}

pub struct Conditions {
    /// As they were written, but sorted and each once, so that their order does not make another map.
    pub texts: Vec<String>,
    pub filters: Vec<Filter>,
}

impl Conditions {
    /// The end of an address that has these conditions.
    pub fn query(&self) -> String {
        let mut query = form_urlencoded::Serializer::new(String::new());
        let query = query.extend_pairs(self.texts.iter().map(|text| ("where", text))).finish();
        // Not every client takes a plus sign for a space.
        if query.is_empty() { query } else { format!("?{}", query.replace('+', "%20")) }
    }
}

/// The parameters of a request that have not been read yet.
pub struct Parameters<'a>(Vec<(Cow<'a, str>, Cow<'a, str>)>);

impl<'a> Parameters<'a> {
    pub fn new(query: &'a str) -> Result<Self, Refusal> {
        let pairs: Vec<_> = form_urlencoded::parse(query.as_bytes()).collect();
        match pairs.iter().find(|(_, value)| value.len() > PARAMETER) {
            Some((name, _)) => {
                Err(Refusal::Bad(format!("{} is longer than {PARAMETER} bytes", quoted(name))))
            }
            None => Ok(Self(pairs)),
        }
    }

    pub fn clusters(&mut self) -> Result<Topic, Refusal> {
        let zoom = self.required("zoom", values::finite)?;
        Ok(Topic::Clusters { zoom, bbox: self.optional("bbox", degrees)? })
    }

    pub fn rows(&mut self) -> Result<Topic, Refusal> {
        Ok(Topic::Rows(Page {
            row: self.required("row", whole(u32::MAX as usize))? as u32,
            zoom: self.required("zoom", values::finite)?,
            sort: self.optional("sort", |text| Ok(text.to_string()))?,
            offset: self.optional("offset", whole(u32::MAX as usize))?.unwrap_or(0),
            limit: self.optional("limit", whole(PAGE_ROWS))?.unwrap_or(DEFAULT_PAGE_ROWS),
        }))
    }

    /// Reads the conditions. Any other parameter that is left is refused, as a misspelt `where` would show all rows.
    pub fn finish(mut self, topic: Topic) -> Result<Question, Refusal> {
        let mut texts = self.take("where");
        texts.sort_unstable();
        texts.dedup();
        if texts.len() > CONDITIONS {
            return Err(Refusal::Bad(format!("a request may have up to {CONDITIONS} conditions")));
        }
        // It is there for clients to change, which makes a map library load its tiles again.
        self.take("v");
        if let Some((name, _)) = self.0.first() {
            return Err(Refusal::Bad(format!(
                "this route has no parameter {}; a filter is written where=COLUMN=VALUE",
                quoted(name)
            )));
        }
        let parse = |text: &String| {
            text.parse().map_err(|cause| Refusal::Bad(format!("where {}: {cause}", quoted(text))))
        };
        let filters = texts.iter().map(parse).collect::<Result<_, _>>()?;
        Ok(Question { conditions: Conditions { texts, filters }, topic })
    }

    fn take(&mut self, name: &str) -> Vec<String> {
        self.0.extract_if(.., |pair| pair.0 == name).map(|pair| pair.1.into_owned()).collect()
    }

    fn optional<T>(
        &mut self,
        name: &str,
        parse: impl Fn(&str) -> Result<T, String>,
    ) -> Result<Option<T>, Refusal> {
        match &self.take(name)[..] {
            [] => Ok(None),
            [text] => parse(text).map(Some).map_err(|cause| Refusal::Bad(format!("{name}: {cause}"))),
            _ => Err(Refusal::Bad(format!("{name} is given more than once"))),
        }
    }

    fn required<T>(&mut self, name: &str, parse: impl Fn(&str) -> Result<T, String>) -> Result<T, Refusal> {
        self.optional(name, parse)?
            .ok_or_else(|| Refusal::Bad(format!("this route needs the parameter {name}")))
    }
}

/// The tile at `Z/X/Y.mvt`.
pub fn tile([z, x, y]: &[String; 3], zooms: RangeInclusive<u8>) -> Result<Topic, Refusal> {
    let y =
        y.strip_suffix(".mvt").ok_or_else(|| Refusal::NotFound("a tile is at /tiles/Z/X/Y.mvt".into()))?;
    let number = |name: &str, text: &str, max: usize| {
        whole(max)(text).map_err(|cause| Refusal::Bad(format!("the tile's {name}: {cause}")))
    };
    let z = number("zoom", z, u8::MAX.into())? as u8;
    if !zooms.contains(&z) {
        return Err(Refusal::NotFound(format!("the tiles' zooms are {} to {}", zooms.start(), zooms.end())));
    }
    let last = (1 << z) - 1;
    Ok(Topic::Tile(tiles::tile(z, number("x", x, last)? as u32, number("y", y, last)? as u32)))
}

fn whole(max: usize) -> impl Fn(&str) -> Result<usize, String> {
    move |text| {
        let number = text.parse().ok().filter(|&number| number <= max);
        number.ok_or_else(|| format!("{} is not a whole number from 0 to {max}", quoted(text)))
    }
}

fn degrees(text: &str) -> Result<Bounds, String> {
    let bbox = values::bbox(text)?;
    values::check_degrees(bbox)?;
    Ok(bbox)
}
