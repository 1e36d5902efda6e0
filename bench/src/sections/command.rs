//! The `gsq` command: what reading a file adds to building the map, and its memory on long GeoJSON.

use std::fs::{self, File};
use std::io::{BufWriter, Read, Write};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use gsq::{Map, MapOptions};

use crate::inputs::{Input, LonLat};
use crate::report::{Report, count, duration, figure, times};
use crate::settings::Settings;
use crate::timing::{race, timed};

const PROGRAM: &str = "build/gsq";
const FILE: &str = "build/bench/command-input";

/// The whole run of `gsq clusters FILE --zoom 2`, from its start to its exit, stands against `Map::build` on the same
/// points and threads. The CSV has a name, a kind and two coordinates with six decimals, and lies in the page cache.
/// Peak memory is the resident size on the places as one GeoJSON collection, at zoom 16, where nearly every feature is
/// written out again with its text.
pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    ensure!(Command::new("make").args(["--silent", "cli"]).status()?.success(), "cannot build {PROGRAM}");
    let mut rows = Vec::new();
    for name in ["uniform", "around"] {
        let [lon, lat] = write_csv(&Input::load(name, settings)?.points)?;
        for threads in [1, 2] {
            let options = MapOptions::new().threads(threads);
            let mut build = || timed(|| Map::build(options.clone(), gsq::Input::new(&lon, &lat)));
            let [build, command] = race(settings.rounds, [&mut build, &mut || timed(|| clusters(threads))])?;
            let label = format!("{name}, {} rows", count(lon.len()));
            rows.push([
                label,
                threads.to_string(),
                duration(build),
                duration(command),
                times(command / build),
            ]);
        }
    }
    report.table(["CSV", "threads", "map build", "command", "ratio"], &rows);

    let (places, mut rows) = (Input::load("places", settings)?, Vec::new());
    for characters in [10, 2000] {
        write_geojson(&places.points, characters)?;
        let megabytes = |bytes: u64| figure(bytes as f64 / 1e6) + " MB";
        rows.push([count(characters), megabytes(fs::metadata(FILE)?.len()), megabytes(peak_memory()?)]);
    }
    let features = format!("characters in each of {} features", count(places.points.len()));
    report.table([&features, "GeoJSON file", "peak memory"], &rows);
    Ok(fs::remove_file(FILE)?)
}

/// Writes the points with six decimals, and returns their columns as the command will read them.
fn write_csv(points: &[LonLat]) -> Result<[Vec<f64>; 2]> {
    let columns =
        [0, 1].map(|axis| points.iter().map(|point| (point[axis] * 1e6).round() / 1e6).collect::<Vec<_>>());
    let mut file = BufWriter::new(File::create(FILE)?);
    writeln!(file, "name,kind,lon,lat")?;
    for (row, (lon, lat)) in columns[0].iter().zip(&columns[1]).enumerate() {
        writeln!(file, "place {row},{},{lon:.6},{lat:.6}", ["shop", "school", "park"][row % 3])?;
    }
    file.into_inner()?.sync_all()?;
    Ok(columns)
}

fn write_geojson(points: &[LonLat], characters: usize) -> Result<()> {
    let (mut file, text) = (BufWriter::new(File::create(FILE)?), "x".repeat(characters));
    write!(file, r#"{{"type":"FeatureCollection","features":["#)?;
    for (row, [lon, lat]) in points.iter().enumerate() {
        let geometry = format!(r#"{{"type":"Point","coordinates":[{lon},{lat}]}}"#);
        let comma = if row == 0 { "" } else { "," };
        write!(
            file,
            r#"{comma}{{"type":"Feature","geometry":{geometry},"properties":{{"text":"{text}"}}}}"#
        )?;
    }
    write!(file, "]}}")?;
    Ok(file.flush()?)
}

fn clusters(threads: usize) -> Result<()> {
    let arguments = ["clusters", FILE, "--zoom", "2", "--threads", &threads.to_string()];
    let status = Command::new(PROGRAM).args(arguments).stdout(Stdio::null()).status()?;
    ensure!(status.success(), "{PROGRAM} ended with {status}");
    Ok(())
}

/// The command's peak resident bytes. Linux forgets them when it ends, so they are read after each piece of output.
fn peak_memory() -> Result<u64> {
    let mut child =
        Command::new(PROGRAM).args(["clusters", FILE, "--zoom", "16"]).stdout(Stdio::piped()).spawn()?;
    let mut output = child.stdout.take().context("no pipe")?;
    let (mut piece, mut kibibytes) = (vec![0; 1 << 16], None);
    while output.read(&mut piece)? > 0 {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id()))?;
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
        kibibytes = kibibytes.max(peak.and_then(|peak| peak.trim().parse::<u64>().ok()));
    }
    ensure!(child.wait()?.success(), "{PROGRAM} failed");
    Ok(kibibytes.context("the command ended before its memory was read")? * 1024)
}
