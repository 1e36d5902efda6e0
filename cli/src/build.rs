//! From the flags and a file to a map: built from its rows, or opened if it is a saved one.

use std::io::Read;
use std::ops::ControlFlow;
use std::path::Path;

use gsq::{EngineKind, Input, Map, MapOptions, Placement, Shape, SizeLaw};

use crate::args::{Engine, Outline, Place, Shared};
use crate::input::{self, Held, Kind, Needs, Properties, Request, Rows, Source};
use crate::progress;
use crate::report::{Failure, Result};

/// A saved map has no rows or properties.
pub struct Loaded<'a> {
    pub map: Map<'a>,
    pub rows: Rows,
    pub properties: Option<Properties>,
}

/// `saved` takes the bytes of a saved map. `check` is told whether the map is planar, before any long work.
pub fn load<'a>(
    shared: &Shared,
    needs: Needs,
    saved: &'a mut Vec<u8>,
    check: impl Fn(bool) -> Result<()>,
) -> Result<Loaded<'a>> {
    let options = options(shared)?;
    with_source(shared, |source| {
        if source.kind() == Kind::Saved {
            let map = open(source, shared, needs, saved)?;
            check(map.settings().planar)?;
            return Ok(Loaded { map, rows: Rows::default(), properties: None });
        }
        check(shared.map.planar)?;
        let (rows, properties) = read(source, shared, needs)?;
        let properties = needs.properties.then_some(properties);
        Ok(Loaded { map: cluster(&rows, options)?, rows, properties })
    })
}

/// A file in memory.
pub enum Content {
    Rows(Box<Held>),
    /// The bytes of a saved map, which have been verified.
    Saved(Vec<u8>),
}

/// Reads a saved map, or the file's rows with their cells in the `wanted` columns.
pub fn hold(shared: &Shared, needs: Needs, wanted: &dyn Fn(&str) -> bool) -> Result<Content> {
    with_source(shared, |source| {
        if source.kind() == Kind::Saved {
            let mut saved = Vec::new();
            open(source, shared, needs, &mut saved)?;
            return Ok(Content::Saved(saved));
        }
        let (rows, properties) = read(source, shared, Needs { properties: true, ..needs })?;
        Ok(Content::Rows(Box::new(Held::new(rows, properties, wanted, shared.rows.skip_invalid)?)))
    })
}

/// Opens the file for `read`, and names it in messages about its content.
fn with_source<T>(shared: &Shared, read: impl FnOnce(Source) -> Result<T>) -> Result<T> {
    let path = &shared.file;
    let name = if path == Path::new("-") { "standard input".into() } else { path.display().to_string() };
    let promises_map = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gsq"));
    let outcome = match Source::open(path) {
        Ok(source) if promises_map && source.kind() != Kind::Saved => {
            Err(gsq::Error::from(gsq::ErrorKind::NotAMap).into())
        }
        Ok(source) => read(source),
        Err(error) => Err(error.into()),
    };
    outcome.map_err(|failure| failure.in_file(&name))
}

fn open<'a>(mut source: Source, shared: &Shared, needs: Needs, saved: &'a mut Vec<u8>) -> Result<Map<'a>> {
    if let Some(flag) = shared.map.first().or(shared.rows.first()) {
        return Err(Failure::Usage(format!(
            "{flag} does not apply to a saved map, whose clusters are fixed; give it to gsq build"
        )));
    }
    if let Some((flag, _)) = [needs.numbers, needs.texts, needs.named].concat().first() {
        return Err(Failure::Usage(format!(
            "{flag} does not apply to a saved map, which has no columns; use the file that it was built from"
        )));
    }
    saved.reserve_exact(source.length().unwrap_or(0) as usize);
    source.bytes.read_to_end(saved)?;
    let map = Map::open(saved)?;
    if shared.map.planar && !map.settings().planar {
        return Err(Failure::Usage("--planar does not apply: the saved map is geographic".into()));
    }
    Ok(map)
}

fn read(source: Source, shared: &Shared, needs: Needs) -> Result<(Rows, Properties)> {
    let request =
        Request { flags: &shared.rows, planar: shared.map.planar, needs, threads: shared.threads() };
    input::read(source, &request)
}

/// The rows that `keep` marks, under the numbers that they have in the file.
pub fn points<'a>(rows: &'a Rows, keep: &'a [bool]) -> Input<'a> {
    let input = match rows.weights.is_empty() {
        true => Input::new(&rows.x, &rows.y),
        false => Input::weighted(&rows.x, &rows.y, &rows.weights),
    };
    if keep.contains(&false) { input.keep(keep) } else { input }
}

fn cluster(rows: &Rows, options: MapOptions) -> Result<Map<'static>> {
    const STEPS: u64 = 1000;
    progress::stage("clustering", Some(STEPS));
    let mut show = |share: f64| {
        progress::reach((share * STEPS as f64) as u64);
        ControlFlow::Continue(())
    };
    Ok(Map::build(options, points(rows, &rows.kept).progress(&mut show))?)
}

pub fn options(shared: &Shared) -> Result<MapOptions> {
    let flags = &shared.map;
    let usage = |message: &str| Err(Failure::Usage(message.into()));
    let shape = if flags.shape == Some(Outline::Circle) { Shape::Circle } else { Shape::Square };
    let engine = match flags.engine {
        None | Some(Engine::BoxTree) => EngineKind::BoxTree,
        Some(Engine::RangeTree) => EngineKind::RangeTree,
        Some(Engine::Adaptive) => EngineKind::Adaptive,
    };
    if shape == Shape::Circle && engine == EngineKind::RangeTree {
        return usage("--engine range-tree takes only squares; leave it out for --shape circle");
    }
    if flags.min_size.zip(flags.max_size).is_some_and(|(min, max)| min > max) {
        return usage("--min-size is greater than --max-size");
    }
    let law = flags.size.clone().unwrap_or(SizeLaw::constant(40.0));
    let law = law.min(flags.min_size.unwrap_or(0.0)).padding(flags.padding.unwrap_or(0.0));
    let law = flags.max_size.into_iter().fold(law, SizeLaw::max);
    let options = MapOptions::new().engine(engine).size(law).shape(shape).planar(flags.planar);
    let placement = if flags.placement == Some(Place::Row) { Placement::Row } else { Placement::Mean };
    let options = options.wrap(!flags.no_wrap).placement(placement);
    let options = flags.cluster_max_zoom.into_iter().fold(options, MapOptions::max_zoom);
    let options = flags.aspect.into_iter().fold(options, MapOptions::aspect);
    let options = flags.tile_size.into_iter().fold(options, MapOptions::tile_size);
    // The library is the judge of what remains, and a map of no rows asks it at no cost.
    match Map::build(options.clone(), Input::new(&[], &[])).map_err(|error| error.kind()) {
        Ok(_) => Ok(options.threads(shared.threads())),
        Err(gsq::ErrorKind::OutOfRange) => usage("--tile-size is outside 1 to 1e9"),
        Err(_) => {
            usage("--size, --min-size, --max-size and --padding must give sizes above 0 and up to 1e30")
        }
    }
}
