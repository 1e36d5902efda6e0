//! Finds the columns that hold a row's position, and reads it from them.

use super::fault::{Fault, Judged};
use super::geometry::{Geometry, Point};
use super::names;
use super::number::{self, Notation};
use super::plan::{Column, Plan, Row};
use super::request::Request;
use super::rows::Rows;
use crate::args::RowFlags;
use crate::report::{Failure, Result, listed, note, quoted};

const LONGITUDES: [&str; 5] = ["lon", "lng", "long", "longitude", "longitud"];
const LATITUDES: [&str; 3] = ["lat", "latitude", "latitud"];
const AXES: [&str; 2] = ["x", "y"];
const GEOMETRIES: [&str; 5] = ["wkt", "geometry", "geom", "the_geom", "wkt_geom"];
/// The letters of each axis's positive and negative hemisphere.
const HEMISPHERES: [[char; 2]; 2] = [['E', 'W'], ['N', 'S']];

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Pair,
    /// WKT or WKB.
    Geometry,
    LatLon,
}

pub struct Position {
    pub form: Form,
    /// Those of x and y, which only differ for a pair.
    pub columns: [usize; 2],
}

impl Position {
    /// Adds a row for each point that the `columns` of `row` hold.
    #[inline]
    pub fn add(&self, plan: &Plan, rows: &mut Rows, row: &impl Row, columns: &[Column; 2]) -> Judged<()> {
        let cell = |axis: usize| row.cell(columns[axis].index);
        let read = |axis: usize| {
            coordinate(cell(axis), columns[axis].notation, axis ^ usize::from(plan.request.flags.swap_xy))
                .map_err(|fault| fault.within(&columns[axis].label))
        };
        let within = |fault: Fault| fault.within(&columns[0].label);
        match self.form {
            Form::Pair => plan.add(rows, row, || Ok([read(0)?, read(1)?, f64::NAN])),
            Form::LatLon => plan.add(rows, row, || lat_lon(cell(0)).map_err(within)),
            Form::Geometry => {
                let points = Geometry::of_cell(cell(0))
                    .map_or_else(|fault| vec![Err(fault)], |geometry| geometry.into_points(plan.request));
                points.into_iter().try_for_each(|point| plan.add(rows, row, || point.map_err(within)))
            }
        }
    }
}

#[inline]
fn coordinate(cell: &str, notation: Notation, axis: usize) -> Judged<f64> {
    let angle = || number::sexagesimal(cell, HEMISPHERES[axis]).filter(|_| notation == Notation::Degrees);
    notation.read(cell).or_else(|fault| angle().ok_or(fault))
}

/// Reads `48.85, 2.35`. A comma may also be a decimal mark, and a space may stand between degrees and minutes, so
/// the cell is cut by the first separator that leaves a coordinate on both sides in just one way.
fn lat_lon(cell: &str) -> Judged<Point> {
    let pair = cell.trim_matches(['(', ')', '[', ']']);
    let half = |text: &str, axis: usize| coordinate(text.trim(), Notation::Degrees, axis).ok();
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
pub enum Search {
    /// The usual names, or a column of geometries.
    Usual,
    /// Names like `stop_lon`, `decimalLongitude` and `POINT_X`.
    Loose,
}

/// Looks for the position among names that may be a header. `below` has the first value of each column, if any.
pub fn find(
    header: &[String],
    below: &[String],
    request: &Request,
    search: Search,
) -> Result<Option<Position>> {
    let flags = request.flags;
    let single =
        |form: Form, column: Option<usize>| column.map(|column| Position { form, columns: [column; 2] });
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
        let pair =
            candidates(&|name, axis| words(name).any(|word| is_usual(&word, axis) || word == AXES[axis]));
        // A title may have such words too, but with other words below them.
        let has_digit = |&column: &usize| {
            below.get(column).is_some_and(|cell| cell.is_empty() || cell.contains(char::is_numeric))
        };
        let fits = is_pair(&pair) && pair[0] != pair[1] && pair.iter().flatten().any(has_digit);
        return fits
            .then(|| only_pair(header, &pair, Some("no column has one of the usual names")))
            .transpose();
    }
    let degrees = candidates(&|name, axis| is_usual(&bare(name), axis));
    let plane = candidates(&|name, axis| bare(name) == AXES[axis]);
    let mixed = [0, 1].map(|axis| if degrees[axis].is_empty() { &plane } else { &degrees }[axis].clone());
    let order = if request.planar { [&plane, &degrees, &mixed] } else { [&degrees, &plane, &mixed] };
    if let Some(pair) = order.into_iter().find(|pair| is_pair(pair)) {
        let both = is_pair(&degrees) && is_pair(&plane) && degrees != plane;
        return only_pair(header, pair, both.then_some("the file has a second pair")).map(Some);
    }
    Ok(if given == [None, None] { single(Form::Geometry, geometry_column(header, below)?) } else { None })
}

fn is_usual(name: &str, axis: usize) -> bool {
    if axis == 0 { LONGITUDES.contains(&name) } else { LATITUDES.contains(&name) }
}

/// A name in lower case and without a unit: `Longitude (°E)` is `longitude`.
fn bare(name: &str) -> String {
    let name = name.split(['(', '[']).next().unwrap_or(name);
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
fn only_pair(header: &[String], pair: &[Vec<usize>; 2], doubt: Option<&str>) -> Result<Position> {
    let x = only(header, &pair[0], "the longitude or x", "--lon")?;
    let y = only(header, &pair[1], "the latitude or y", "--lat")?;
    if x == y {
        let name = quoted(&header[x]);
        return Err(Failure::Usage(format!(
            "{name} cannot be both coordinates; give --lon and --lat a column each"
        )));
    }
    if let Some(doubt) = doubt {
        let [x, y] = [x, y].map(|column| quoted(&header[column]));
        note(format!("took the position from {x} and {y}, but {doubt}; --lon and --lat choose"));
    }
    Ok(Position { form: Form::Pair, columns: [x, y] })
}

fn only(header: &[String], columns: &[usize], role: &str, flag: &str) -> Result<usize> {
    if let &[column] = columns {
        return Ok(column);
    }
    let names = listed(columns.iter().map(|&column| &header[column]));
    Err(Failure::Input(format!("any of the columns {names} could be {role}; choose one with {flag}")))
}

/// The column of points, or else the one with a usual name, or else the one with other geometries.
fn geometry_column(header: &[String], below: &[String]) -> Result<Option<usize>> {
    if header.iter().any(|name| Geometry::of_cell(name).is_ok()) {
        return Ok(None);
    }
    let rank = |column: usize| match below.get(column).map(|cell| Geometry::of_cell(cell)) {
        Some(Ok(geometry)) if !geometry.points.is_empty() => Some(0),
        _ if GEOMETRIES.contains(&bare(&header[column]).as_str()) => Some(1),
        Some(Ok(geometry)) => geometry.extended.map(|_| 2),
        _ => None,
    };
    let Some(best) = (0..header.len()).filter_map(rank).min() else { return Ok(None) };
    let columns: Vec<usize> = (0..header.len()).filter(|&column| rank(column) == Some(best)).collect();
    only(header, &columns, "the position", "--wkt").map(Some)
}

/// Says that `header` has no position, and which flag may help: `cure`, if the reader knows a likely one.
pub fn missing(header: &[String], below: &[String], flags: &RowFlags, cure: Option<&str>) -> Failure {
    for (flag, name) in
        [("--lon", &flags.lon), ("--lat", &flags.lat), ("--wkt", &flags.wkt), ("--lat-lon", &flags.lat_lon)]
    {
        if let Some(name) = name.as_ref().filter(|name| !header.iter().any(|other| names::alike(other, name)))
        {
            return names::unknown(flag, name, "column", header);
        }
    }
    let both = header.iter().zip(below).find(|(_, cell)| cell.contains(['.', '°']) && lat_lon(cell).is_ok());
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
