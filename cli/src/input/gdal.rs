//! GDAL's `ogr2ogr`, for reprojection and for the formats that no library here reads.
//!
//! It only sees copies in a private folder, so whatever a driver writes beside its input goes there. It is cut off
//! from the network beneath the drivers, so that it does not matter which of them would fetch an address.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use super::cell::Cell;
use super::crs::Crs;
use super::geometry::Geometry;
use super::request::Request;
use super::source::{Scratch, Source, copy, copy_failed};
use crate::report::{Failure, Result, note, printable};

/// The name of the key that GDAL adds to a table, which is no part of the input.
pub const ADDED_KEY: &str = "gsq_added_key";
/// The files that belong to a Shapefile or to GML.
pub const COMPANIONS: [&str; 6] = ["shx", "dbf", "prj", "cpg", "xsd", "gfs"];
/// Beyond the coordinates of any place, even in centimetres.
const MAX_PROJECTED: f64 = 1e10;

pub fn is_installed() -> bool {
    Command::new("ogr2ogr").arg("--version").output().is_ok()
}

/// Converts a file to a GeoPackage, which keeps its types and its coordinates as they are.
pub fn convert(
    mut source: Source,
    extension: &str,
    request: &Request,
    scratch: &mut Scratch,
) -> Result<PathBuf> {
    if extension == "shp" && source.path.is_none() {
        return Err(Failure::Input(
            "a shapefile is several files; give the .shp or a zip of them by name".into(),
        ));
    }
    let folder = scratch.folder()?;
    let input = folder.join("input").with_extension(extension);
    copy(&mut source.bytes, &input)?;
    for (path, companion) in source.path.iter().flat_map(|path| COMPANIONS.map(|companion| (path, companion)))
    {
        let names =
            [companion.into(), companion.to_uppercase()].map(|extension| path.with_extension(extension));
        if let Some(found) = names.iter().find(|path| path.is_file()) {
            copy(&mut File::open(found)?, &input.with_extension(companion))?;
        }
    }
    if extension == "kml" && only_links(&fs::read(&input)?) {
        return Err(Failure::Input(
            "the file has no points, and only links to another file; download that one".into(),
        ));
    }
    let mut command = ogr2ogr(&folder);
    command.args(["-f", "GPKG", "output.gpkg", "-lco", "SPATIAL_INDEX=NO"]);
    // A file need not keep to the constraints that its driver declares, nor may they add values.
    command.args(["-forceNullable", "-unsetDefault", "-unsetFieldWidth"]);
    // These two mix kinds of geometry in a layer, and have no arcs. Old versions cannot take both options.
    command
        .args(["-nlt", if ["shp", "kml"].contains(&extension) { "GEOMETRY" } else { "CONVERT_TO_LINEAR" }]);
    match extension {
        "zip" => command.arg("/vsizip/input.zip"),
        _ => command.arg(&input),
    };
    // Databases have keys of their own, which GDAL keeps.
    if !["zip", "gpkg"].contains(&extension) {
        command.args(["-lco", &format!("FID={ADDED_KEY}"), "-lco", "GEOMETRY_NAME=gsq_geometry"]);
    }
    // To GDAL each folder of KML is a layer.
    let is_merged = extension == "kml" && request.flags.layer.is_none();
    command.args(if is_merged { &["-nln", "document", "-addfields"][..] } else { &[] });
    command.envs(request.flags.encoding.map(|encoding| ("SHAPE_ENCODING", encoding.name())));
    let output = run(command)?;
    let log = String::from_utf8_lossy(&output.stderr);
    // GDAL carries on after a record that it cannot read, and then only the level in its log tells.
    let error = log.lines().find(|line| line.starts_with("ERROR"));
    if error.is_some() || !output.status.success() {
        let cause = summary(error.unwrap_or(&log)).replace(&*folder.to_string_lossy(), "");
        return Err(Failure::Input(format!("ogr2ogr failed, so the file may be damaged: {cause}")));
    }
    // Merging always warns that the options apply to the first layer only.
    if !log.is_empty() && !is_merged {
        note(format!("ogr2ogr says: {}", summary(&log)));
    }
    Ok(folder.join("output.gpkg"))
}

fn only_links(kml: &[u8]) -> bool {
    let has = |tag: &[u8]| memchr::memmem::find(kml, tag).is_some();
    has(b"NetworkLink>") && !has(b"Placemark>")
}

/// The longitude and latitude of each point, or `None` where it has none.
pub fn reproject(points: &[[f64; 2]], crs: &Crs) -> Result<Vec<Option<[f64; 2]>>> {
    let mut scratch = Scratch::default();
    let folder = scratch.folder()?;
    write_points(&folder.join("points.csv"), points).map_err(copy_failed)?;
    // A dump for PostGIS has every bit of a point, as hexadecimal WKB. A GeoPackage would too, but where failures
    // are skipped GDAL gives each of its rows a transaction.
    let mut command = ogr2ogr(&folder);
    command.env("PG_USE_COPY", "YES").args(["-f", "PGDump", "/vsistdout/", "points.csv", "-skipfailures"]);
    command.args(["-oo", "X_POSSIBLE_NAMES=x", "-oo", "Y_POSSIBLE_NAMES=y", "-oo", "KEEP_GEOM_COLUMNS=NO"]);
    command.args(["-s_srs", &definition(crs), "-t_srs", "EPSG:4326"]);
    let output = run(command)?;
    let (mut converted, mut count) = (vec![None; points.len()], 0);
    for (wkb, index) in
        str::from_utf8(&output.stdout).unwrap_or("").lines().filter_map(|line| line.split_once('\t'))
    {
        let Some(slot) = index.parse().ok().and_then(|index: usize| converted.get_mut(index)) else {
            continue;
        };
        let point = Geometry::read(Cell::Text(wkb)).ok().and_then(|mut geometry| geometry.points.pop()?.ok());
        (*slot, count) = (point.map(|[x, y, _]| [x, y]), count + 1);
    }
    if count == 0 || !output.status.success() {
        return Err(Failure::Input(format!(
            "cannot convert the reference system to longitude and latitude; --planar takes the coordinates as they are. ogr2ogr says: {}",
            summary(&String::from_utf8_lossy(&output.stderr))
        )));
    }
    Ok(converted)
}

/// GDAL would take text of any other form for the name of a file to read.
fn definition(crs: &Crs) -> String {
    let is_word = |text: &str| text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    match crs {
        Crs::Code(authority, code) if is_word(authority) && is_word(code) => format!("{authority}:{code}"),
        Crs::Definition(text) if text.split(['[', '{']).next().is_some_and(|start| is_word(start.trim())) => {
            text.clone()
        }
        _ => "unknown".into(),
    }
}

fn write_points(path: &Path, points: &[[f64; 2]]) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "n,x,y")?;
    for (index, [x, y]) in points.iter().enumerate() {
        // GDAL takes whole turns off a longitude one at a time, so a huge one would never end.
        match x.abs().max(y.abs()) < MAX_PROJECTED {
            true => writeln!(file, "{index},{x:?},{y:?}")?,
            false => writeln!(file, "{index},,")?,
        }
    }
    file.flush()
}

fn summary(log: &str) -> String {
    printable(&log.lines().take(2).collect::<Vec<_>>().join(" "), 200)
}

fn ogr2ogr(folder: &Path) -> Command {
    let mut command = Command::new("ogr2ogr");
    command
        .current_dir(folder)
        .env("CPL_TMPDIR", folder)
        .env("OGR_SQLITE_SYNCHRONOUS", "OFF")
        .stdin(Stdio::null());
    // The driver whose purpose is to read other files.
    command
        .env("OGR_SKIP", "OGR_VRT")
        .env("PROJ_NETWORK", "OFF")
        .env_remove("CPL_DEBUG")
        .env_remove("CPL_LOG");
    // GML can be read without its schema, but a failed download of it would count as damage.
    command.env("GML_DOWNLOAD_WFS_SCHEMA", "NO").env("GML_DOWNLOAD_SCHEMA", "NO");
    // GDAL fetches through curl, which gives up on a proxy of an unknown kind before it connects to anything.
    for name in ["GDAL_HTTP_PROXY", "GDAL_HTTPS_PROXY"] {
        command.env(name, "closed://closed").env_remove("no_proxy").env_remove("NO_PROXY");
    }
    command
}

/// Runs `command` from a thread of its own, since the ban on sockets stays with the thread.
fn run(mut command: Command) -> Result<Output> {
    let start = move || {
        // Where the kernel has no such filters, the proxy is the barrier, as it is on other systems.
        #[cfg(target_os = "linux")]
        let _ = ban_sockets();
        command.output()
    };
    let output = std::thread::Builder::new().spawn(start)?.join();
    output.unwrap_or_else(|panic| std::panic::resume_unwind(panic)).map_err(|error| {
        Failure::Input(format!(
            "this file needs ogr2ogr, which did not start ({error}); install GDAL (apt install gdal-bin, brew install gdal, or conda install gdal)"
        ))
    })
}

/// Keeps this thread, and the programs that it starts, from opening any socket.
#[cfg(target_os = "linux")]
fn ban_sockets() -> std::result::Result<(), seccompiler::Error> {
    use seccompiler::{BpfProgram, SeccompAction, SeccompFilter};

    #[allow(clippy::useless_conversion, reason = "the number has 32 bits on some processors")]
    let calls = [(libc::SYS_socket.into(), Vec::new())].into();
    let refuse = SeccompAction::Errno(libc::EACCES as u32);
    let filter = SeccompFilter::new(calls, SeccompAction::Allow, refuse, std::env::consts::ARCH.try_into()?)?;
    seccompiler::apply_filter(&BpfProgram::try_from(filter)?)
}
