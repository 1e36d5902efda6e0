//! Zip archives: of a file of data, or of the parts of a spreadsheet.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use zip::ZipArchive;

use super::gdal::COMPANIONS;
use super::layers::{self, Fit};
use super::request::Request;
use super::sheet::{self, Format};
use super::source::{Kind, Scratch, Source, check_expansion, copy};
use super::table::Table;
use crate::args::RowFlags;
use crate::report::{Failure, Result, listed, note, quoted};

/// What to look for. The first group that the archive has decides, so a readme is no rival to the data.
const GROUPS: [&[&str]; 4] = [
    &["shp", "gpkg", "fgb", "parquet", "geoparquet", "kml", "gpx", "gml", "sqlite"],
    &["csv", "tsv", "geojson", "geojsonl", "json", "jsonl", "ndjson"],
    &["xlsx", "xlsm", "xlsb", "xls", "ods"],
    &["txt"],
];
const WORKBOOKS: [(&str, Format); 3] =
    [("xl/workbook.xml", Format::Xlsx), ("xl/workbook.bin", Format::Xlsb), ("content.xml", Format::Ods)];

struct Archive {
    zip: ZipArchive<File>,
    names: Vec<String>,
}

pub fn open(path: &Path, request: &Request, scratch: &mut Scratch) -> Result<Box<dyn Table>> {
    let zip = ZipArchive::new(File::open(path)?).map_err(damaged)?;
    let mut archive = Archive { names: zip.file_names().flatten().map(String::from).collect(), zip };
    let has = |wanted: &str| archive.names.iter().any(|name| name == wanted);
    let workbook = WORKBOOKS.iter().find(|(part, _)| has(part));
    archive.check_size(path)?;
    if let Some(&(_, format)) = workbook {
        return sheet::open(path, format, request);
    }
    let (all, layer) = (archive.data_files(), request.flags.layer.as_deref());
    let is_named =
        |name: &&String| layer.is_some_and(|layer| layer == *name || layer.to_lowercase() == stem(name));
    let mut members: Vec<&String> = all.iter().filter(is_named).collect();
    // `--layer` names a file, or else a layer in the only one.
    let flags = RowFlags {
        layer: request.flags.layer.clone().filter(|_| members.is_empty()),
        ..request.flags.clone()
    };
    let inner = Request { flags: &flags, ..*request };
    if members.is_empty() {
        members.extend(&all);
    }
    // Of a GTFS feed, whose shapes have positions too, it is the stops that are places.
    let rank = |name: &String| {
        (group(name), !(stem(name) == "stops" && all.iter().any(|other| stem(other) == "routes")))
    };
    let best = members.iter().map(|name| rank(name)).min();
    let members: Vec<String> = members.into_iter().filter(|name| Some(rank(name)) == best).cloned().collect();
    match &members[..] {
        [] => super::open_with_gdal(Source::open(path)?, "zip", request, scratch),
        [only] => {
            if all.len() > 1 && layer.is_none() {
                note(format!("read {} of {}; --layer chooses", quoted(only), listed(&all)));
            }
            archive.open(only, &inner, scratch)
        }
        _ => {
            let chosen = layers::choose("files", &members, &inner, |index| {
                // One that cannot be opened stays in the running, unless it is text without a position.
                let unopened =
                    if group(&members[index]) == Some(0) { Fit::Geometries } else { Fit::NoPositions };
                let mut scratch = Scratch::default();
                let table = archive.open(&members[index], &inner, &mut scratch);
                table.map_or(unopened, |table| Fit::of(table.schema(), &inner))
            })?;
            archive.open(&members[chosen], &inner, scratch)
        }
    }
}

impl Archive {
    /// Checks the sizes that the archive declares, and then that they are true.
    fn check_size(&mut self, path: &Path) -> Result<()> {
        let size = |index| Ok(self.zip.by_index_raw(index).map_err(damaged)?.size());
        let sizes = (0..self.names.len()).map(size).collect::<Result<Vec<u64>>>()?;
        check_expansion(path, sizes.iter().copied().fold(0, u64::saturating_add))?;
        for (index, size) in sizes.into_iter().enumerate() {
            // A part that cannot be unpacked at all matters only if it is needed.
            let Ok(part) = self.zip.by_index(index) else { continue };
            if io::copy(&mut part.take(size + 1), &mut io::sink()).map_err(damaged)? > size {
                return Err(damaged("a part is longer than it declares"));
            }
        }
        Ok(())
    }

    fn data_files(&self) -> Vec<String> {
        let is_data =
            |name: &&String| group(name).is_some() && !stem(name).starts_with("._") && stem(name) != "readme";
        self.names.iter().filter(is_data).cloned().collect()
    }

    /// Unpacks a member with its companions, under names of our own.
    fn open(&mut self, member: &str, request: &Request, scratch: &mut Scratch) -> Result<Box<dyn Table>> {
        let unpacked = scratch.folder()?.join("member");
        let belongs = |name: &&String| {
            Path::new(name).with_extension("") == Path::new(member).with_extension("")
                && COMPANIONS.contains(&&*extension(name))
        };
        for name in self.names.iter().filter(belongs).map(String::as_str).chain([member]) {
            copy(&mut self.zip.by_name(name).map_err(damaged)?, &unpacked.with_extension(extension(name)))?;
        }
        let path = unpacked.with_extension(extension(member));
        let source = Source::open(&path)?;
        let is_workbook = || -> Option<bool> {
            let zip = ZipArchive::new(File::open(&path).ok()?).ok()?;
            Some(WORKBOOKS.iter().any(|(part, _)| zip.index_for_name(part).is_some()))
        };
        if source.kind() == Kind::Zip && is_workbook() != Some(true) {
            return Err(Failure::Input("the archive holds another archive; unpack it".into()));
        }
        super::open(source, request, scratch)
    }
}

fn lower(part: Option<&OsStr>) -> String {
    part.and_then(OsStr::to_str).unwrap_or("").to_lowercase()
}

fn stem(name: &str) -> String {
    lower(Path::new(name).file_stem())
}

fn extension(name: &str) -> String {
    lower(Path::new(name).extension())
}

fn group(name: &str) -> Option<usize> {
    GROUPS.iter().position(|group| group.contains(&&*extension(name)))
}

fn damaged(error: impl std::fmt::Display) -> Failure {
    Failure::Input(format!("cannot read the zip archive or spreadsheet: {error}"))
}
