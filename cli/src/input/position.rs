//! Finds the columns that hold a row's position, and reads it from them.

use super::cell::Cell;
use super::fault::{Fault, Judged};
use super::geometry::{Geometry, Point};
use super::names;
use super::number::{self, Notation};
use super::request::Request;
use super::table::{Column, Record, Schema};
use crate::args::RowFlags;
use crate::report::{Failure, Result, listed, quoted};

/// The usual names, in lower case, and then those that count only if no column has a usual one.
const DEGREES: [&[&str]; 2] =
    [&["lon", "lng", "long", "longitude", "longitud"], &["lat", "latitude", "latitud"]];
const TRANSLATIONS: [&str; 2] = [
    "経度|经度|經度|경도|долгота|довгота|längengrad|laengengrad|geographische länge|longitudine|lengtegraad|\
     długość geograficzna|boylam|bujur|kinh độ|خط الطول|طول جغرافیایی|देशांतर|দ্রাঘিমাংশ|ลองจิจูด",
    "緯度|纬度|위도|широта|breitengrad|geographische breite|latitudine|breedtegraad|\
     szerokość geograficzna|enlem|lintang|vĩ độ|خط العرض|عرض جغرافیایی|अक्षांश|অক্ষাংশ|ละติจูด",
];
const AXES: [&str; 2] = ["x", "y"];
const GEOMETRIES: [&str; 5] = ["wkt", "geometry", "geom", "the_geom", "wkt_geom"];
/// The letters of each axis's positive and negative hemisphere.
const HEMISPHERES: [[char; 2]; 2] = [['E', 'W'], ['N', 'S']];

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Pair,
    /// WKT, WKB or GeoJSON.
    Geometry,
    LatLon,
}

pub struct Position {
    pub form: Form,
    /// Those of x and y, which only differ for a pair.
    pub columns: [Column; 2],
    /// The note to give, if other columns might have been meant.
    pub doubt: Option<String>,
}

impl Position {
    /// Where the flags say, or else in the declared geometry, or else where the names suggest.
    pub fn of(schema: &Schema, request: &Request) -> Result<Self> {
        if let (Some((column, _)), None) = (schema.geometries.first(), request.flags.first_for_positions()) {
            return Ok(Self::single(Form::Geometry, column.clone()));
        }
        let found = Self::in_header(&[schema], request)?;
        Ok(found.ok_or_else(|| missing(schema, request.flags, None))?.1)
    }

    /// The first of the lines that may be a header which has a position.
    pub fn in_header(lines: &[&Schema], request: &Request) -> Result<Option<(usize, Self)>> {
        for search in [Search::Usual, Search::Loose] {
            for (index, line) in lines.iter().enumerate() {
                let is_title = line.names.len() == 1 && line.sample.len() > 1;
                if !is_title && let Some(position) = find(line, request, search)? {
                    return Ok(Some((index, position)));
                }
            }
        }
        Ok(None)
    }

    fn single(form: Form, column: Column) -> Self {
        Self { form, columns: [column.clone(), column], doubt: None }
    }

    /// Reads any form but a geometry.
    #[inline(always)]
    pub fn point(&self, record: &impl Record, request: &Request) -> Judged<Point> {
        let [x, y] = &self.columns;
        let notation = if request.planar { Notation::Plain } else { Notation::Degrees };
        let read = |cell: Cell, axis: usize| {
            coordinate(cell, notation, axis ^ usize::from(request.flags.swap_xy))
                .map_err(|fault| fault.within(&self.columns[axis].label))
        };
        match (record.cell(x), record.cell(y)) {
            (Cell::Missing, Cell::Missing) => Err(Fault::absent()),
            (both, _) if self.form == Form::LatLon => {
                lat_lon(&both.text()).map_err(|fault| fault.within(&x.label))
            }
            (x, y) => Ok([read(x, 0)?, read(y, 1)?, f64::NAN]),
        }
    }
}

#[inline(always)]
fn coordinate(cell: Cell, notation: Notation, axis: usize) -> Judged<f64> {
    let angle =
        || number::sexagesimal(&cell.text(), HEMISPHERES[axis]).filter(|_| notation == Notation::Degrees);
    cell.number(notation).or_else(|fault| angle().ok_or(fault))
}

/// Reads `48.85, 2.35`. A comma may also be a decimal mark, and a space may stand between degrees and minutes, so
/// the cell is cut by the first separator that leaves a coordinate on both sides in just one way.
fn lat_lon(cell: &str) -> Judged<Point> {
    let pair = cell.trim_matches(['(', ')', '[', ']']);
    let half = |text: &str, axis: usize| coordinate(Cell::Text(text), Notation::Degrees, axis).ok();
    let cut = |separator: &str| {
        let mut cuts = pair
            .match_indices(separator)
            .take(16)
            .filter_map(|(at, _)| Some([half(&pair[at + 1..], 0)?, half(&pair[..at], 1)?, f64::NAN]));
        cuts.next().filter(|first| cuts.all(|other| other[..2] == first[..2]))
    };
    let point = [";", ", ", " ", ",", "/"].into_iter().find_map(cut);
    point.ok_or_else(|| {
        Fault::invalid(format!("{} is not a latitude and a longitude like 48.85, 2.35", quoted(cell)))
    })
}

/// How closely names must match.
#[derive(Clone, Copy)]
enum Search {
    /// The usual names, or a column of geometries.
    Usual,
    /// Names like `stop_lon`, `decimalLongitude` and `POINT_X`.
    Loose,
}

fn find(schema: &Schema, request: &Request, search: Search) -> Result<Option<Position>> {
    let (flags, header) = (request.flags, &schema.names);
    let single = |form: Form, index: Option<usize>| Some(Position::single(form, schema.column(index?)));
    for (form, name) in [(Form::Geometry, &flags.wkt), (Form::LatLon, &flags.lat_lon)] {
        if let Some(name) = name {
            return Ok(single(form, names::find(header, name)?));
        }
    }
    let given = |flag: &Option<String>| flag.as_ref().map(|name| names::find(header, name)).transpose();
    let given = [given(&flags.lon)?, given(&flags.lat)?];
    let candidates = |matches: &dyn Fn(&str, usize) -> bool| {
        [0, 1].map(|axis| match given[axis] {
            Some(column) => Vec::from_iter(column),
            None => (0..header.len()).filter(|&column| matches(&header[column], axis)).collect(),
        })
    };
    let is_pair = |pair: &[Vec<usize>; 2]| pair.iter().all(|columns| !columns.is_empty());
    if let Search::Loose = search {
        let translated =
            candidates(&|name, axis| TRANSLATIONS[axis].split('|').any(|word| word == bare(name)));
        if is_pair(&translated) {
            return only_pair(schema, &translated, None).map(Some);
        }
        let mut pair =
            candidates(&|name, axis| words(name).any(|word| is_usual(&word, axis) || word == AXES[axis]));
        // `place.lat` is likelier than `place.bounds.north.lat`.
        for columns in pair.iter_mut().filter(|_| schema.has_properties) {
            let depth = |column: usize| header[column].matches('.').count();
            let least = columns.iter().copied().map(depth).min();
            columns.retain(|&column| Some(depth(column)) == least);
        }
        // A title may have such words too, but with other words below them.
        let has_digit = |&column: &usize| {
            schema.sample.get(column).is_some_and(|cell| cell.is_empty() || cell.contains(char::is_numeric))
        };
        let fits = is_pair(&pair) && pair[0] != pair[1] && pair.iter().flatten().any(has_digit);
        return fits
            .then(|| only_pair(schema, &pair, Some("no column has one of the usual names")))
            .transpose();
    }
    let degrees = candidates(&|name, axis| is_usual(&bare(name), axis));
    let plane = candidates(&|name, axis| bare(name) == AXES[axis]);
    let mixed = [0, 1].map(|axis| if degrees[axis].is_empty() { &plane } else { &degrees }[axis].clone());
    let order = if request.planar { [&plane, &degrees, &mixed] } else { [&degrees, &plane, &mixed] };
    if let Some(pair) = order.into_iter().find(|pair| is_pair(pair)) {
        let both = is_pair(&degrees) && is_pair(&plane) && degrees != plane;
        return only_pair(schema, pair, both.then_some("the file has a second pair")).map(Some);
    }
    Ok(if given == [None, None] { single(Form::Geometry, geometry_column(schema)?) } else { None })
}

fn is_usual(name: &str, axis: usize) -> bool {
    DEGREES[axis].contains(&name)
}

/// A name in lower case and without a unit: `Longitude (°E)` is `longitude`.
fn bare(name: &str) -> String {
    let name = names::composed(name.split(['(', '[', '（']).next().unwrap_or(name));
    name.trim_matches(|edge: char| !edge.is_alphanumeric()).to_lowercase()
}

/// The words of a name in snake case, camel case or plain speech.
fn words(name: &str) -> impl Iterator<Item = String> {
    let mut words = vec![String::new()];
    let mut previous = ' ';
    for character in name.chars() {
        if !character.is_alphabetic() || (character.is_uppercase() && previous.is_lowercase()) {
            words.push(String::new());
        }
        if let (true, Some(word)) = (character.is_alphabetic(), words.last_mut()) {
            word.extend(character.to_lowercase());
        }
        previous = character;
    }
    words.into_iter()
}

/// `doubt` is the reason to tell the user of the choice, if there is one.
fn only_pair(schema: &Schema, pair: &[Vec<usize>; 2], doubt: Option<&str>) -> Result<Position> {
    let header = &schema.names;
    let x = only(header, &pair[0], "the longitude or x", "--lon")?;
    let y = only(header, &pair[1], "the latitude or y", "--lat")?;
    if x == y {
        let name = quoted(&header[x]);
        return Err(Failure::Usage(format!(
            "{name} cannot be both coordinates; give --lon and --lat a column each"
        )));
    }
    let doubt = doubt.map(|doubt| {
        let [x, y] = [x, y].map(|column| quoted(&header[column]));
        format!("took the position from {x} and {y}, but {doubt}; --lon and --lat choose")
    });
    Ok(Position { form: Form::Pair, columns: [x, y].map(|index| schema.column(index)), doubt })
}

fn only(header: &[String], columns: &[usize], role: &str, flag: &str) -> Result<usize> {
    if let &[column] = columns {
        return Ok(column);
    }
    let names = listed(columns.iter().map(|&column| &header[column]));
    Err(Failure::Input(format!("any of the columns {names} could be {role}; choose one with {flag}")))
}

/// The column of points, or else the one with a usual name, or else the one with other geometries.
fn geometry_column(schema: &Schema) -> Result<Option<usize>> {
    let (header, read) = (&schema.names, |text: &String| Geometry::read(Cell::Text(text)));
    if header.iter().any(|name| read(name).is_ok()) {
        return Ok(None);
    }
    // An object that is no GeoJSON may have the position among its members.
    let is_parent = |column: usize| {
        schema.sample.get(column).is_some_and(|first| first.starts_with('{') && read(first).is_err())
    };
    let rank = |column: usize| match schema.sample.get(column).map(read) {
        Some(Ok(geometry)) if geometry.has_points() => Some(0),
        _ if GEOMETRIES.contains(&bare(&header[column]).as_str()) && !is_parent(column) => Some(1),
        Some(Ok(geometry)) if geometry.has_shapes() => Some(2),
        _ => None,
    };
    let Some(best) = (0..header.len()).filter_map(rank).min() else { return Ok(None) };
    let columns: Vec<usize> = (0..header.len()).filter(|&column| rank(column) == Some(best)).collect();
    only(header, &columns, "the position", "--wkt").map(Some)
}

/// Says that a table has no position, and which flag may help: `cure`, if the reader knows a likely one.
pub fn missing(schema: &Schema, flags: &RowFlags, cure: Option<&str>) -> Failure {
    let header = &schema.names;
    for (flag, name) in
        [("--lon", &flags.lon), ("--lat", &flags.lat), ("--wkt", &flags.wkt), ("--lat-lon", &flags.lat_lon)]
    {
        if let Some(name) = name.as_ref().filter(|name| !header.iter().any(|other| names::alike(other, name)))
        {
            return names::unknown(flag, name, schema.noun(), header);
        }
    }
    let both = header
        .iter()
        .zip(&schema.sample)
        .find(|(_, cell)| cell.contains(['.', '°']) && lat_lon(cell).is_ok());
    let both = both
        .map(|(name, _)| format!("if {} holds both, latitude first, name it with --lat-lon", quoted(name)));
    let cure = cure
        .or(both.as_deref())
        .unwrap_or("name them with --lon and --lat, or one column with --lat-lon or --wkt");
    Failure::Input(format!(
        "found no columns for longitude and latitude, or x and y, among {}; {cure}",
        listed(header)
    ))
}
