//! Formats that GDAL's `ogr2ogr` turns into GeoJSON, and zip archives of any format.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};

use super::request::Request;
use super::source::{Source, copy_failed};
use crate::cleanup;
use crate::report::{Failure, Result, listed, note, printable, quoted};

const INSTALL: &str = "install GDAL (apt install gdal-bin, brew install gdal, or conda install gdal)";
/// What to look for in a zip archive. The first group that it has decides, so a readme is no rival to the data.
const MEMBERS: [&[&str]; 3] = [
    &["shp", "gpkg", "fgb", "parquet", "kml", "gpx", "gml"],
    &["csv", "tsv", "geojson", "geojsonl", "json", "jsonl", "ndjson"],
    &["txt"],
];

pub fn is_installed() -> bool {
    Command::new("ogr2ogr").arg("--version").output().is_ok()
}

/// One of GDAL's programs, without the drivers for files that name other files or servers to read.
fn program(name: &str) -> Command {
    let mut command = Command::new(name);
    command
        .env("OGR_SKIP", "OGR_VRT,WFS,OAPIF,CSW")
        .env("OGR_GEOJSON_DATE_AS_STRING", "YES")
        .stdin(Stdio::null());
    command
}

/// Converts `source`, whose name should end in `ending`, or takes it out of its zip archive.
pub fn convert(mut source: Source, ending: &str, request: &Request) -> Result<Source> {
    let mut copy;
    // GDAL writes an archive's path in braces, so one that has a brace is read from a copy.
    let is_plain = |path: &&Path| ending != ".zip" || !path.to_string_lossy().contains(['{', '}']);
    let path = match source.path.as_deref().filter(is_plain) {
        // An absolute path cannot be taken for an option, a URL or the name of a database.
        Some(path) => std::path::absolute(path)?,
        None if ending == ".shp" => {
            return Err(Failure::Input(
                "a shapefile is several files; give the .shp or a zip of them by name".into(),
            ));
        }
        None => {
            copy = cleanup::temporary(&std::env::temp_dir(), ending).map_err(copy_failed)?;
            io::copy(&mut source.bytes, &mut copy)?;
            copy.path().into()
        }
    };
    let layer = request.flags.layer.as_deref();
    if ending == ".zip" { unzip(&path, layer, request) } else { translate(path.as_os_str(), layer, request) }
}

fn unzip(path: &Path, layer: Option<&str>, request: &Request) -> Result<Source> {
    let damaged = |error| Failure::Input(format!("cannot read the zip archive or spreadsheet: {error}"));
    let mut archive = zip::ZipArchive::new(File::open(path)?).map_err(damaged)?;
    let names: Vec<String> = archive.file_names().flatten().map(String::from).collect();
    if names.iter().any(|name| name == "xl/workbook.xml" || name == "content.xml") {
        return Err(Failure::Input("the file is a spreadsheet; save it as CSV".into()));
    }
    let lower = |part: Option<&OsStr>| part.unwrap_or_default().to_string_lossy().to_lowercase();
    let group =
        |name: &str| MEMBERS.iter().position(|group| group.contains(&&*lower(Path::new(name).extension())));
    let stem = |name: &str| lower(Path::new(name).file_stem());
    let is_named =
        |name: &str| layer.is_some_and(|layer| layer == name || layer.to_lowercase() == stem(name));
    let mut members: Vec<&String> = names.iter().filter(|name| group(name).is_some()).collect();
    members.retain(|name| is_named(name) || !(stem(name).starts_with("._") || stem(name) == "readme"));
    let best = members.iter().map(|name| (!is_named(name), group(name))).min();
    let all = members.clone();
    members.retain(|name| Some((!is_named(name), group(name))) == best);
    if let ([member], [_, _, ..], None) = (&members[..], &all[..], layer) {
        note(format!("read {} of {}; --layer chooses", quoted(member), listed(all.iter().copied())));
    }
    let inside = |member: &str| {
        OsString::from_iter(["/vsizip/{".as_ref(), path.as_os_str(), "}/".as_ref(), member.as_ref()])
    };
    match members[..] {
        [] => translate(&inside(""), layer, request),
        [member] if group(member) == Some(0) => {
            translate(&inside(member), layer.filter(|_| !is_named(member)), request)
        }
        [member] if layer.is_none() || is_named(member) => {
            let mut file = tempfile::tempfile().map_err(copy_failed)?;
            io::copy(&mut archive.by_name(member).map_err(damaged)?, &mut file)?;
            Ok(Source::of_file(file)?)
        }
        _ => Err(Failure::Usage(format!("the archive has {}; choose one with --layer", listed(members)))),
    }
}

fn translate(dataset: &OsStr, layer: Option<&str>, request: &Request) -> Result<Source> {
    let (mut chosen, mut to_degrees) = (layer.map(String::from), !request.planar);
    loop {
        let file = tempfile::tempfile().map_err(copy_failed)?;
        let mut command = program("ogr2ogr");
        command.args(["-f", "GeoJSON", "-preserve_fid", "-lco", "SIGNIFICANT_FIGURES=17"]);
        command.args(if to_degrees { &["-t_srs", "EPSG:4326"][..] } else { &[] });
        command.arg("/vsistdout/").arg(dataset).args(&chosen).stdout(file.try_clone()?);
        let run = command.output().map_err(|error| {
            Failure::Input(format!(
                "this file is read with ogr2ogr, which did not start ({error}); {INSTALL}"
            ))
        })?;
        let said = String::from_utf8_lossy(&run.stderr);
        let summary = printable(&said.lines().take(2).collect::<Vec<_>>().join(" "), 300);
        if run.status.success() {
            if !said.is_empty() {
                note(format!("ogr2ogr says: {summary}"));
            }
            return Ok(Source { is_converted: true, ..Source::of_file(file)? });
        } else if said.contains("with the following drivers") && !said.contains("ERROR") {
            return Err(Failure::Input("ogr2ogr cannot open the file: it is damaged, or GDAL lacks its driver. For GeoParquet, install GDAL 3.5 or later with Arrow (conda install -c conda-forge gdal libgdal-arrow-parquet)".into()));
        } else if to_degrees && said.contains("has no") && said.contains("coordinate system") {
            note("the file names no reference system, so its coordinates are taken for degrees");
            to_degrees = false;
        } else if let Some(other) = other_layer(dataset, chosen.as_deref(), request)? {
            chosen = Some(other);
        } else {
            return Err(Failure::Input(format!("ogr2ogr failed ({}): {summary}", run.status)));
        }
    }
}

/// After a failure, the one layer to try instead, if the choice of layer was its cause.
fn other_layer(dataset: &OsStr, chosen: Option<&str>, request: &Request) -> Result<Option<String>> {
    let info = program("ogrinfo").args(["-ro", "-so", "-al"]).arg(dataset).output();
    let info = String::from_utf8_lossy(&info.map(|run| run.stdout).unwrap_or_default()).into_owned();
    let (mut all, mut useful) = (Vec::new(), Vec::new());
    for layer in info.split("\nLayer name: ").skip(1) {
        let name = layer.lines().next().unwrap_or("").to_string();
        let geometry = layer.lines().find(|line| line.starts_with("Geometry")).unwrap_or("None");
        let has_places = ["Point", "Unknown"].iter().any(|kind| geometry.contains(kind))
            || (request.flags.centres && !geometry.contains("None"));
        useful.extend(
            (has_places && !layer.lines().any(|line| line == "Feature Count: 0")).then(|| name.clone()),
        );
        all.push(name);
    }
    match (chosen, &useful[..]) {
        (Some(name), _) if !all.is_empty() && !all.iter().any(|known| known == name) => Err(Failure::Usage(
            format!("--layer: there is no layer {}; the file has {}", quoted(name), listed(&all)),
        )),
        (None, [only]) if all.len() > 1 && !only.starts_with('-') => {
            note(format!("read the layer {} of {}; --layer chooses", quoted(only), listed(&all)));
            Ok(Some(only.clone()))
        }
        (None, _) if all.len() > 1 => {
            Err(Failure::Usage(format!("the file has the layers {}; choose one with --layer", listed(&all))))
        }
        _ => Ok(None),
    }
}
