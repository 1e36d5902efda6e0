//! The commands.

use std::io::Write;

use gsq::{Bounds, Cluster};

use crate::args::{Clusters, Format, Merges, Shared, Tiles};
use crate::build::{Loaded, Needs, load};
use crate::output::tiles::{Container, Tileset, default_max_zoom};
use crate::output::{Destination, Summary, View, csv, geojson, replace, svg};
use crate::report::{Failure, Result};

pub fn clusters(arguments: &Clusters) -> Result<()> {
    let (shared, markers) = (&arguments.shared, &arguments.markers);
    let format = match arguments.format {
        Some(format) => format,
        None => format_by_name(shared)?.unwrap_or(Format::Geojson),
    };
    if format == Format::Svg && !markers.sums.is_empty() {
        return Err(Failure::Usage("--sum applies to GeoJSON and CSV; a picture shows counts".into()));
    }
    let (sums, category) = (markers.distinct_sums(), markers.category.as_deref());
    let needs = Needs { sums: &sums, category, properties: format == Format::Geojson, ..Needs::default() };
    let destination = Destination::new(shared.output.as_deref(), &shared.file)?;
    let mut saved = Vec::new();
    let Loaded { map, rows, properties } =
        load(shared, &needs, &mut saved, |planar| check_view(arguments, planar))?;
    let map = map.view(markers.query_options())?;

    let zoom = arguments.zoom.or(arguments.time).unwrap_or_default();
    let bbox = arguments.bbox.map(|[west, south, east, north]| Bounds::new(west, south, east, north));
    let mut clusters: Vec<Cluster> = map.clusters(bbox.unwrap_or(Bounds::ALL), zoom)?.collect();
    clusters.sort_unstable_by_key(|cluster| cluster.id);
    let view = View {
        map: &map,
        clusters: &clusters,
        zoom,
        bbox,
        has_min_count: markers.min_count.is_some(),
        rows: &rows,
        summary: Summary::new(&rows, &sums, category),
    };
    match format {
        Format::Geojson => destination.write(|out| geojson::write(out, &view, properties)),
        Format::Csv => {
            csv::check(&view)?;
            destination.write(|out| csv::clusters(out, &view))
        }
        Format::Svg => {
            let picture = svg::Picture::new(&view)?;
            destination.write(|out| picture.write(out))
        }
    }
}

pub fn merges(Merges { format, shared }: &Merges) -> Result<()> {
    if format.is_none() && format_by_name(shared)?.is_some_and(|format| format != Format::Csv) {
        return Err(Failure::Usage("merges are written as CSV; give -o a name that ends in .csv".into()));
    }
    let destination = Destination::new(shared.output.as_deref(), &shared.file)?;
    let mut saved = Vec::new();
    let map = load(shared, &Needs::default(), &mut saved, |_| Ok(()))?.map;
    destination.write(|out| csv::merges(out, &map))
}

pub fn build(shared: &Shared) -> Result<()> {
    refuse_foreign_name(shared)?;
    if let name @ ("csv" | "svg" | "geojson" | "json") = extension(shared).as_str() {
        return Err(Failure::Usage(format!("this command does not write .{name} files; gsq clusters does")));
    }
    let destination = Destination::new(shared.output.as_deref(), &shared.file)?;
    if destination.is_terminal() {
        return Err(Failure::Usage(
            "a saved map is not text; name a file after -o, or redirect the output".into(),
        ));
    }
    let mut saved = Vec::new();
    let map = load(shared, &Needs::default(), &mut saved, |_| Ok(()))?.map;
    destination.write(|out| map.save_with(|piece| out.write_all(piece)))
}

pub fn tiles(&Tiles { min_zoom, max_zoom, ref markers, ref shared }: &Tiles) -> Result<()> {
    let usage = |message: &str| Failure::Usage(message.into());
    let container = match extension(shared).as_str() {
        "pmtiles" => Container::Pmtiles,
        "mbtiles" => Container::Mbtiles,
        _ => return Err(usage("give -o a name that ends in .pmtiles or .mbtiles")),
    };
    if max_zoom.is_some_and(|max_zoom| max_zoom < min_zoom) {
        return Err(usage("--min-zoom is greater than --max-zoom"));
    }
    let Destination::File(path) = Destination::new(shared.output.as_deref(), &shared.file)? else {
        return Err(usage("an archive cannot be written to a pipe or a device; give -o a regular file"));
    };
    let (sums, category) = (markers.distinct_sums(), markers.category.as_deref());
    let check = |planar: bool| {
        if planar {
            Err(usage("tiles need longitude and latitude, and do not take --planar"))
        } else {
            Ok(())
        }
    };
    let mut saved = Vec::new();
    let Loaded { map, rows, properties } = load(
        shared,
        &Needs { sums: &sums, category, properties: true, ..Needs::default() },
        &mut saved,
        check,
    )?;
    let map = map.view(markers.query_options())?;

    let max_zoom =
        max_zoom.map_or_else(|| default_max_zoom(&map, min_zoom, markers.min_count.unwrap_or(0)), Ok)?;
    let summary = Summary::new(&rows, &sums, category);
    let tileset = Tileset::new(&map, &rows, summary, properties, min_zoom..=max_zoom, shared.threads())?;
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    replace(&path, |file| tileset.write(file, container, &name))
}

/// The format that the output's name promises. A name that promises another is refused.
fn format_by_name(shared: &Shared) -> Result<Option<Format>> {
    refuse_foreign_name(shared)?;
    match extension(shared).as_str() {
        "csv" => Ok(Some(Format::Csv)),
        "svg" => Ok(Some(Format::Svg)),
        "geojson" | "json" => Ok(Some(Format::Geojson)),
        "gsq" => Err(Failure::Usage("this command does not write .gsq files; gsq build does".into())),
        _ => Ok(None),
    }
}

/// Refuses an output whose name promises a format that only `gsq tiles` writes, or no command.
fn refuse_foreign_name(shared: &Shared) -> Result<()> {
    const FOREIGN: &str = "arrow bz2 db dbf feather fgb geoparquet gif gml gpkg gpx gz html jpeg jpg kml kmz mvt ods \
        parquet pbf pdf png shp sqlite tif topojson tsv xls xlsx xz zip zst geojsonl geojsons jsonl ndjson";
    let extension = extension(shared);
    let cure = match extension.as_str() {
        "pmtiles" | "mbtiles" => "gsq tiles does",
        other if FOREIGN.split(' ').any(|name| name == other) => "give -o another name",
        _ => return Ok(()),
    };
    Err(Failure::Usage(format!("this command does not write .{extension} files; {cure}")))
}

fn extension(shared: &Shared) -> String {
    shared.output.as_ref().and_then(|path| path.extension()?.to_str()).unwrap_or("").to_ascii_lowercase()
}

fn check_view(arguments: &Clusters, planar: bool) -> Result<()> {
    let problem = match (planar, arguments.bbox) {
        (true, _) if arguments.zoom.is_some() => {
            "planar input has no zoom; give --time, the input's units in one pixel"
        }
        (false, _) if arguments.time.is_some() => {
            "--time is for input that is read or built with --planar; longitude and latitude take --zoom"
        }
        (true, Some([min_x, _, max_x, _])) if min_x > max_x => "--bbox: the least x lies above the greatest",
        (false, Some([_, south, _, north])) if south < -90.0 || north > 90.0 => {
            "--bbox: a latitude is outside -90 to 90; the order is W,S,E,N, in degrees"
        }
        _ => return Ok(()),
    };
    Err(Failure::Usage(problem.into()))
}
