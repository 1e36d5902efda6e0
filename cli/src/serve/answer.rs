//! The content of each route's answer.

use std::io::{self, Write};
use std::time::UNIX_EPOCH;

use gsq::map::{Feature, Tile};
use gsq::{Bounds, Shape};
use serde_json::json;

use super::dataset::{Dataset, Selection};
use super::limits::{ANSWER, MARKERS};
use super::question::{Conditions, Page, Question, Topic};
use super::refusal::Refusal;
use crate::args::Serve;
use crate::input::{Order, Own, Value};
use crate::output::geojson::{self, Records};
use crate::output::tiles::{self, Encoder, Metadata};
use crate::output::{Layer, Out, included};

type Content = Result<Vec<u8>, Refusal>;

/// The media type and the bytes.
pub fn write(
    flags: &Serve,
    dataset: &Dataset,
    selection: &Selection,
    question: &Question,
) -> Result<(&'static str, Vec<u8>), Refusal> {
    const GEOJSON: &str = "application/geo+json";
    dataset.with_layer(flags, selection, |layer| {
        let answer = Answer { flags, dataset, layer };
        Ok(match &question.topic {
            Topic::TileJson(base) => ("application/json", answer.tile_json(base, &question.conditions)?),
            Topic::Tile(tile) => ("application/vnd.mapbox-vector-tile", answer.tile(*tile)?),
            Topic::Clusters { zoom, bbox } => (GEOJSON, answer.clusters(*zoom, *bbox)?),
            Topic::Rows(page) => (GEOJSON, answer.rows(page)?),
        })
    })
}

struct Answer<'a> {
    flags: &'a Serve,
    dataset: &'a Dataset,
    layer: &'a Layer<'a>,
}

impl Answer<'_> {
    fn tile_json(&self, base: &str, conditions: &Conditions) -> Content {
        let Self { flags, dataset, layer } = *self;
        let name = flags.shared.file.file_stem().unwrap_or_default().to_string_lossy();
        let Metadata { name, zooms, bounds, centre, centre_zoom, layers } =
            Metadata::new(&name, layer, &flags.tile_zooms(), dataset.fields(flags)?)?;
        let tile_json = json!({
            "tilejson": "3.0.0",
            "name": name,
            "scheme": "xyz",
            "tiles": [format!("{base}/tiles/{{z}}/{{x}}/{{y}}.mvt{}", conditions.query())],
            "minzoom": zooms[0],
            "maxzoom": zooms[1],
            "bounds": bounds,
            "center": [centre[0], centre[1], centre_zoom],
            "vector_layers": layers,
            "gsq": self.for_the_page()?,
        });
        Ok(tile_json.to_string().into())
    }

    fn for_the_page(&self) -> Result<serde_json::Value, Refusal> {
        /// The page has eight colours, and a ninth name tells it that there are others.
        const CATEGORIES: usize = 9;
        let (map, settings) = (self.layer.map, self.layer.map.settings());
        let extent = map.root().map(|root| map.bounds(root)).transpose()?;
        let Bounds { min_x, min_y, max_x, max_y } = extent.unwrap_or(Bounds::new(-180.0, -60.0, 180.0, 75.0));
        Ok(json!({
            "revision": self.dataset.read_at.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64(),
            "rows": map.kept_count(),
            "extent": [min_x, min_y, max_x, max_y],
            "columns": self.dataset.held.iter().flat_map(|held| held.columns()).collect::<Vec<_>>(),
            "categories": self.layer.summary.categories().take(CATEGORIES).collect::<Vec<_>>(),
            "shape": if settings.shape == Shape::Circle { "circle" } else { "square" },
            "shows_weight": self.layer.shows_weight(),
            "aspect": settings.aspect,
            "padding": map.padding(),
            "tile_size": settings.tile_size,
        }))
    }

    fn tile(&self, tile: Tile) -> Content {
        let (mut markers, mut bytes) = (0, 0);
        let describe_own = |feature: &mut Feature| {
            markers += 1;
            if let Some(held) = self.dataset.held.as_ref().filter(|_| feature.cluster().count == 1) {
                let own = included(held.own(feature.cluster().row as usize), self.layer.flags);
                bytes += text_length(&own);
                tiles::describe_own(&own, &held.rows.ids, feature)?;
            }
            if markers > MARKERS || bytes > ANSWER { Err(Refusal::TooLarge) } else { Ok(()) }
        };
        let mut encoder = Encoder::new(self.layer);
        let tile = encoder.encode(tile, describe_own)?;
        if tile.len() > ANSWER { Err(Refusal::TooLarge) } else { Ok(tile.into()) }
    }

    fn clusters(&self, zoom: f64, bbox: Option<Bounds>) -> Content {
        let scene = self.layer.scene(zoom, bbox, MARKERS + 1)?;
        if scene.markers.len() > MARKERS {
            return Err(Refusal::TooLarge);
        }
        limited(|out| geojson::markers(out, &scene, self.records()).map(drop))
    }

    fn rows(&self, &Page { row, zoom, ref sort, offset, limit }: &Page) -> Content {
        let map = self.layer.map;
        // A number past the rows would be taken for the id of a merge.
        if row as usize >= map.row_count() || map.cluster(row).is_err() {
            return Err(Refusal::NotFound(format!(
                "there is no row {row}, or it does not meet the conditions"
            )));
        }
        let mut rows = self.layer.rows_with(row, zoom)?;
        rows.sort_unstable();
        if let Some(sort) = sort {
            let held = self.dataset.need_columns("sort")?;
            let (column, order) = match sort.strip_prefix('-') {
                Some(column) if !held.columns().any(|name| name == sort) => (column, Order::Falling),
                _ => (sort.as_str(), Order::Rising),
            };
            held.sort(&mut rows, column, order).map_err(Refusal::bad)?;
        }
        let rest = rows.get(offset..).unwrap_or_default();
        let page = rest.get(..limit).unwrap_or(rest);
        limited(|out| geojson::rows(out, self.layer, page, rows.len(), self.records()))
    }

    fn records(&self) -> Records<'_> {
        self.dataset.held.as_ref().map_or(Records::None, Records::Memory)
    }
}

fn text_length(own: &Own) -> usize {
    let length =
        |value: &Value| if let Value::Text(text) | Value::Json(text) = value { text.len() } else { 0 };
    own.properties.iter().map(|(_, value)| length(value)).sum()
}

/// What `content` writes, unless that passes the limit of an answer.
fn limited(content: impl FnOnce(&mut Out) -> io::Result<()>) -> Content {
    struct Limited(Vec<u8>);

    impl Write for Limited {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            if self.0.len() + bytes.len() > ANSWER {
                return Err(io::ErrorKind::FileTooLarge.into());
            }
            self.0.write(bytes)
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let mut answer = Limited(Vec::new());
    crate::output::buffered(&mut answer, content)?;
    Ok(answer.0)
}
