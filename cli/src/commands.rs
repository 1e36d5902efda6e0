//! The commands that write a file.

use std::io::Write;

use gsq::Map;

use crate::args::{Clusters, Format, MarkerFlags, Merges, Shared, Tiles, first_given, values};
use crate::build::{Loaded, load};
use crate::input::{Needs, Rows};
use crate::output::geojson::Records;
use crate::output::tiles::{Container, Tileset, check_geographic, default_max_zoom};
use crate::output::{Columns, Destination, Layer, Purpose, Ranking, Survey, csv, geojson, replace, svg};
use crate::report::{Failure, Result};

pub fn clusters(arguments: &Clusters) -> Result<()> {
    let (shared, markers) = (&arguments.shared, &arguments.markers);
    let format = match arguments.format {
        Some(format) => format,
        None => format_by_name(shared)?.unwrap_or(Format::Geojson),
    };
    check_format(format, markers)?;
    let destination = Destination::new(shared.output.as_deref(), &shared.file)?;
    let (columns, mut saved) = (Columns::new(markers), Vec::new());
    let needs = Needs { properties: format == Format::Geojson, ..columns.needs() };
    let Loaded { map, rows, properties } =
        load(shared, needs, &mut saved, |planar| check_view(arguments, planar))?;
    let purpose = if format == Format::Svg { Purpose::Drawing } else { Purpose::Data };
    let survey = survey(&map, &rows, &columns, markers, purpose)?;
    let layer = Layer::new(&map, &rows, markers, &columns, &survey)?;

    let scene =
        layer.scene(arguments.zoom.or(arguments.time).unwrap_or_default(), arguments.bbox, usize::MAX)?;
    match format {
        Format::Geojson => {
            let records = properties.map_or(Records::None, |properties| Records::File(Box::new(properties)));
            destination.write(|out| geojson::markers(out, &scene, records)).map(|clashes| clashes.tell())
        }
        Format::Csv => {
            csv::check(&scene)?;
            destination.write(|out| csv::markers(out, &scene))
        }
        Format::Svg => {
            let picture = svg::Picture::new(&scene)?;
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
    let map = load(shared, Needs::default(), &mut saved, |_| Ok(()))?.map;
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
    let map = load(shared, Needs::default(), &mut saved, |_| Ok(()))?.map;
    destination.write(|out| map.save_with(|piece| out.write_all(piece)))
}

pub fn tiles(Tiles { zooms, markers, shared }: &Tiles) -> Result<()> {
    let usage = |message: &str| Failure::Usage(message.into());
    let container = match extension(shared).as_str() {
        "pmtiles" => Container::Pmtiles,
        "mbtiles" => Container::Mbtiles,
        _ => return Err(usage("give -o a name that ends in .pmtiles or .mbtiles")),
    };
    zooms.check()?;
    let Destination::File(path) = Destination::new(shared.output.as_deref(), &shared.file)? else {
        return Err(usage("an archive cannot be written to a pipe or a device; give -o a regular file"));
    };
    let (columns, mut saved) = (Columns::new(markers), Vec::new());
    let needs = Needs { properties: true, ..columns.needs() };
    let Loaded { map, rows, properties } = load(shared, needs, &mut saved, check_geographic)?;
    let survey = survey(&map, &rows, &columns, markers, Purpose::Drawing)?;
    let layer = Layer::new(&map, &rows, markers, &columns, &survey)?;

    let max_zoom = zooms.max_zoom.map_or_else(|| default_max_zoom(&layer, zooms.min_zoom), Ok)?;
    let tileset = Tileset::new(&layer, properties, zooms.min_zoom..=max_zoom, shared.threads())?;
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    replace(&path, |file| tileset.write(file, container, &name))
}

fn survey(
    map: &Map,
    rows: &Rows,
    columns: &Columns,
    flags: &MarkerFlags,
    purpose: Purpose,
) -> Result<Survey> {
    let survey = Survey::new(map, Ranking::new(columns, rows, &rows.kept), flags, purpose)?;
    survey.tell_of_fit();
    Ok(survey)
}

fn check_format(format: Format, flags: &MarkerFlags) -> Result<()> {
    let statistic = first_given([
        ("--sum", !flags.sums.is_empty()),
        ("--min", !flags.minima.is_empty()),
        ("--max", !flags.maxima.is_empty()),
        ("--mean", !flags.means.is_empty()),
    ]);
    match statistic.filter(|_| format == Format::Svg) {
        Some(flag) => Err(Failure::Usage(format!(
            "{flag} applies to GeoJSON and CSV; a picture shows counts or weights"
        ))),
        None => Ok(()),
    }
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
        (true, Some(bbox)) if bbox.min_x > bbox.max_x => "--bbox: the least x lies above the greatest",
        (false, Some(bbox)) => {
            return values::check_degrees(bbox).map_err(|cause| Failure::Usage(format!("--bbox: {cause}")));
        }
        _ => return Ok(()),
    };
    Err(Failure::Usage(problem.into()))
}
