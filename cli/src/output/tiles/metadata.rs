//! What a viewer needs to know of an archive before it reads a tile.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use gsq::map::{Bounds, mvt};
use serde_json::{Value, json};

use super::own::Fields;
use crate::output::layer::Layer;

/// Where Web Mercator's square ends, rounded down to the seven places that the containers keep.
const MAX_LATITUDE: f64 = 85.051_128_7;
/// Degrees added round the rows. Viewers refuse bounds without an area, and PMTiles rounds them.
const MARGIN: f64 = 1e-4;

/// The properties that the library gives a marker, with their types in TileJSON's words.
const COMPUTED: [(&str, &str); 10] = [
    ("cluster", "Boolean"),
    ("cluster_id", "Number"),
    ("point_count", "Number"),
    ("point_count_abbreviated", "String"),
    ("split_zoom", "Number"),
    ("expansion_zoom", "Number"),
    ("weight", "Number"),
    ("size", "Number"),
    ("leading_row", "Number"),
    ("below_min_count", "Boolean"),
];

const NOT_IN_COMPACT_TILES: [&str; 4] = ["cluster_id", "split_zoom", "leading_row", "categories"];
/// Only the counts of the commonest categories are listed. A GIS makes a column of each field.
const MAX_CATEGORIES: usize = 1000;

pub struct Metadata {
    pub name: String,
    pub zooms: [u8; 2],
    /// West, south, east and north.
    pub bounds: [f64; 4],
    pub centre: [f64; 2],
    pub centre_zoom: u8,
    /// TileJSON's `vector_layers`.
    pub layers: Value,
}

impl Metadata {
    pub fn new(
        name: &str,
        layer: &Layer,
        zooms: &RangeInclusive<u8>,
        own: &Fields,
    ) -> Result<Self, gsq::Error> {
        let map = layer.map;
        let rows = map.root().map(|root| map.bounds(root)).transpose()?;
        let Bounds { min_x: west, min_y: south, max_x: east, max_y: north } =
            rows.unwrap_or(Bounds::new(-180.0, -90.0, 180.0, 90.0));
        let width = east - west + if west > east { 360.0 } else { 0.0 };
        let [south, north] = [south.min(MAX_LATITUDE) - MARGIN, north.max(-MAX_LATITUDE) + MARGIN]
            .map(|lat| lat.clamp(-MAX_LATITUDE, MAX_LATITUDE));
        let centre = [(west + width / 2.0 + 180.0).rem_euclid(360.0) - 180.0, (south + north) / 2.0];
        // Neither container's bounds may cross the antimeridian. Rows that span over half the world may merge
        // round its other side.
        let [west, east] = if west > east || width > 180.0 {
            [-180.0, 180.0]
        } else {
            [(west - MARGIN).max(-180.0), (east + MARGIN).min(180.0)]
        };
        let zooms = [*zooms.start(), *zooms.end()];
        let centre_zoom = ((360.0 / width.max(2.0 * (north - south))).log2() as u8).clamp(zooms[0], zooms[1]);
        let layers = json!([{"id": mvt::LAYER, "minzoom": zooms[0], "maxzoom": zooms[1], "fields": fields(layer, own)}]);
        Ok(Self { name: name.into(), zooms, bounds: [west, south, east, north], centre, centre_zoom, layers })
    }
}

fn fields(layer: &Layer, own: &Fields) -> BTreeMap<String, &'static str> {
    let Layer { flags, summary, .. } = layer;
    let asked = [
        ("label", "String", flags.label.is_some()),
        ("top_category", "String", flags.category.is_some()),
        ("categories", "String", flags.category.is_some()),
        ("mixed", "Boolean", flags.split),
    ];
    let asked = asked.into_iter().filter_map(|(name, kind, is_asked)| is_asked.then_some((name, kind)));
    let named = COMPUTED.into_iter().chain(asked);
    let named = named.filter(|(name, _)| flags.included.is_empty() || !NOT_IN_COMPACT_TILES.contains(name));
    let counts = summary.categories().take(MAX_CATEGORIES).map(|name| format!("count_{name}"));
    let numbers = summary.columns.statistic_names().chain(counts).map(|name| (name, "Number"));
    let mut fields: BTreeMap<String, &str> = own.list.iter().cloned().collect();
    for (name, kind) in named.map(|(name, kind)| (name.to_string(), kind)).chain(numbers) {
        match fields.get_mut(&name) {
            // Clusters have it under its name, and the points that have their own under another.
            Some(own) => {
                *own = if *own == kind { kind } else { "String" };
                fields.entry(format!("gsq_{name}")).or_insert(kind);
            }
            None => _ = fields.insert(name, kind),
        }
    }
    fields
}
