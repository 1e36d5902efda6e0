//! Coordinate reference systems, and the way from them to degrees.

use serde_json::{Value, json};

use super::fault::Fault;
use super::gdal;
use super::rows::Rows;
use crate::args::RowFlags;
use crate::report::{Failure, Result};

#[derive(Clone, Default, PartialEq)]
pub enum Crs {
    /// Longitude and latitude on WGS 84.
    #[default]
    Degrees,
    /// The format has a place for one, and the file leaves it open or only links to it.
    Unnamed,
    /// An authority and its code.
    Code(String, String),
    /// WKT or PROJJSON.
    Definition(String),
}

impl Crs {
    /// The EPSG codes of WGS 84, without and with heights.
    pub const DEGREES: [i32; 2] = [4326, 4979];

    pub fn epsg(code: i32) -> Self {
        Self::code("EPSG", &code.to_string())
    }

    pub fn code(authority: &str, code: &str) -> Self {
        match (authority.to_ascii_uppercase(), code.parse()) {
            (authority, Ok(code)) if authority == "EPSG" && Self::DEGREES.contains(&code) => Self::Degrees,
            _ if code.starts_with("CRS84") => Self::Degrees,
            (authority, _) => Self::Code(authority, code.into()),
        }
    }

    /// Reads `EPSG:3857`, or a URN or an address with an authority and a code in it. Nothing is fetched.
    pub fn named(name: &str) -> Self {
        let words: Vec<&str> = name.split([':', '/', ',', '#']).map(str::trim).collect();
        let is_authority = |word: &&str| {
            ["EPSG", "epsg.xml", "epsg.io", "ESRI", "IGNF", "OGC"]
                .iter()
                .any(|known| known.eq_ignore_ascii_case(word))
        };
        // A version may stand between the two.
        let is_code = |word: &&&str| word.len() > 1 && word.bytes().all(|byte| byte.is_ascii_alphanumeric());
        let authority = words.iter().rposition(|word| word.eq_ignore_ascii_case("def")).unwrap_or(0);
        let mut rest = words[authority..].iter().skip_while(|word| !is_authority(word));
        match (rest.next().and_then(|word| word.split('.').next()), rest.find(is_code)) {
            (Some(authority), Some(code)) => Self::code(authority, code),
            _ if name.contains("CRS84") => Self::Degrees,
            _ => Self::Unnamed,
        }
    }

    /// Reads the `crs` member of GeoJSON, or that of GeoParquet, which is PROJJSON.
    pub fn of_json(crs: &Value) -> Self {
        let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
        let properties = &crs["properties"];
        match crs {
            Value::String(wkt) if wkt.contains('[') => Self::Definition(wkt.clone()),
            Value::String(name) => Self::named(name),
            _ if crs["id"]["code"] != Value::Null => {
                Self::code(&text(&crs["id"]["authority"]), &text(&crs["id"]["code"]))
            }
            _ if text(&crs["type"]).ends_with("CRS") => Self::Definition(crs.to_string()),
            _ if properties["code"] != Value::Null => Self::code("EPSG", &text(&properties["code"])),
            _ => {
                properties["name"].as_str().or(properties["href"].as_str()).map_or(Self::Unnamed, Self::named)
            }
        }
    }

    /// The `crs` member of GeoJSON.
    pub fn to_json(&self) -> Option<String> {
        let Self::Code(authority, code) = self else { return None };
        Some(
            json!({"type": "name", "properties": {"name": format!("urn:ogc:def:crs:{authority}::{code}")}})
                .to_string(),
        )
    }

    /// Whether it is degrees on a datum that PROJ takes for WGS 84, or moves by about a metre: NAD83 and its revisions,
    /// ETRS89, RGF93, GDA94 and 2020, NZGD2000, SIRGAS 2000, JGD2000 and 2011, and CGCS2000.
    fn is_like_wgs_84(&self) -> bool {
        [4269, 6318, 4617, 4258, 4171, 4283, 7844, 4167, 4674, 4612, 6668, 4490]
            .map(Self::epsg)
            .contains(self)
    }

    /// Whether positions have to be converted.
    #[inline]
    pub fn is_foreign(&self) -> bool {
        matches!(self, Self::Code(..) | Self::Definition(_))
    }
}

/// Converts the rows that are not in degrees: from the SRID of their cell, or else from `crs`.
pub fn to_degrees(rows: &mut Rows, crs: &Crs, flags: &RowFlags) -> Result<()> {
    /// Each takes a run of GDAL.
    const MAX_SYSTEMS: usize = 128;
    let mut projected = std::mem::take(&mut rows.projected);
    projected.sort_unstable();
    let groups: Vec<_> = projected.chunk_by(|a, b| a.0 == b.0).collect();
    if groups.len() > MAX_SYSTEMS {
        return Err(Failure::Input(format!("the file has more SRIDs than the limit of {MAX_SYSTEMS}")));
    }
    let is_degrees = |[x, y]: &[f64; 2]| x.abs() <= 360.0 && y.abs() <= 90.0;
    for group in groups {
        let points: Vec<[f64; 2]> =
            group.iter().map(|&(_, row)| [rows.x[row as usize], rows.y[row as usize]]).collect();
        let crs = group[0].0.map_or_else(|| crs.clone(), Crs::epsg);
        if crs.is_like_wgs_84() && points.iter().all(is_degrees) && !gdal::is_installed() {
            continue;
        }
        for (&(_, row), converted) in group.iter().zip(gdal::reproject(&points, &crs)?) {
            let (row, converted) = (row as usize, converted.filter(is_degrees));
            if converted.is_none() {
                let problem = format!(
                    "GDAL cannot convert ({:?}, {:?}) to longitude and latitude",
                    rows.x[row], rows.y[row]
                );
                rows.leave_out(Fault::invalid(problem), flags, |fault| {
                    fault.within(format_args!("row {row}, counted from 0"))
                })?;
                rows.kept[row] = false;
            }
            [rows.x[row], rows.y[row]] = converted.unwrap_or_default();
        }
    }
    Ok(())
}
