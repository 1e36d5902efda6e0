//! The points that a geometry stands for: its own, or with `--centres` the centroid of its lines and polygons.

use geo::{Centroid, Coord, CoordsIter, GeometryCollection, LineString, Polygon};
use geozero::error::GeozeroError;
use geozero::wkb::{Ewkb, GpkgWkb, SpatiaLiteWkb, Wkb};
use geozero::wkt::Wkt;
use geozero::{CoordDimensions, GeomProcessor, GeozeroGeometry};

use super::cell::Cell;
use super::fault::{Fault, Judged};
use super::json;
use super::request::Request;
use crate::report::quoted;

/// x, y and a height, which is NaN if there is none.
pub type Point = [f64; 3];

/// The parsers of WKT and WKB recurse into collections.
const MAX_COLLECTIONS: usize = 128;

#[derive(Default)]
pub struct Geometry {
    pub points: Vec<Judged<Point>>,
    pub lines: Vec<LineString>,
    /// The rings of each, the outline first.
    pub polygons: Vec<Vec<LineString>>,
    /// The EPSG code that the cell itself names.
    pub srid: Option<i32>,
    /// Where a parser is: in which line or ring, in a polygon or not, and in how many collections.
    path: Option<Vec<Coord>>,
    is_in_polygon: bool,
    collections: usize,
}

type Processed = geozero::error::Result<()>;

impl Geometry {
    /// Reads GeoJSON, WKT, or WKB as bytes or in hexadecimal, also in the dialects of PostGIS and SQLite.
    pub fn read(cell: Cell) -> Judged<Self> {
        let mut geometry = Self::default();
        let parsed = match cell {
            Cell::Bytes(bytes @ [_, ..]) => geometry.wkb(bytes),
            _ => match &*cell.text() {
                "" => return Err(Fault::absent()),
                text if text.starts_with('{') => {
                    return json::geometry(text, &mut geometry).map(|()| geometry);
                }
                text => match hex::decode(text.trim_start_matches("\\x")) {
                    Ok(bytes) => geometry.wkb(&bytes),
                    Err(_) => geometry.wkt(text),
                },
            },
        };
        parsed.map(|()| geometry).map_err(|_| {
            Fault::invalid(format!("{} is not WKB, or WKT like POINT (8.5 47.4)", quoted(&cell.text())))
        })
    }

    fn wkb(&mut self, bytes: &[u8]) -> Processed {
        match bytes {
            [b'G', b'P', ..] => GpkgWkb(bytes).process_geom(self),
            [0, 0x80 | 0x81, .., 0xfe] => SpatiaLiteWkb(bytes).process_geom(self),
            [0, 0 | 1, .., 0xfe] if bytes.get(38) == Some(&0x7c) => SpatiaLiteWkb(bytes).process_geom(self),
            // PostGIS marks a height or an SRID by a flag in the type's top byte, and ISO a height by adding 1000.
            [0, 0, ..] | [1, _, _, _, 0, ..] => Wkb(bytes).process_geom(self),
            [0 | 1, ..] => return Ewkb(bytes).process_geom(self),
            _ => Err(GeozeroError::GeometryFormat),
        }?;
        // A database's numbers for reference systems are its own, and its column has the one that counts.
        self.srid = None;
        Ok(())
    }

    fn wkt(&mut self, text: &str) -> Processed {
        let text = text.to_ascii_uppercase();
        let (srid, text) =
            text.strip_prefix("SRID=").and_then(|rest| rest.split_once(';')).unwrap_or(("0", &text));
        if text.matches("COLLECTION").count() > MAX_COLLECTIONS {
            return Err(GeozeroError::GeometryFormat);
        }
        self.srid(Some(srid.trim().parse().map_err(|_| GeozeroError::GeometryFormat)?))?;
        // PostGIS leaves out the Z or ZM that the standard wants before three or four numbers.
        let first = text.split([',', ')']).next().and_then(|start| start.rsplit('(').next()).unwrap_or("");
        let tag = match first.split_ascii_whitespace().count() {
            _ if text.split('(').next().is_some_and(|kind| kind.trim_end().ends_with(['Z', 'M'])) => "",
            3 => " Z",
            4 => " ZM",
            _ => "",
        };
        if tag.is_empty() {
            return Wkt(text).process_geom(self);
        }
        let tagged = ["POINT", "LINESTRING", "POLYGON"]
            .iter()
            .fold(text.to_owned(), |text, kind| text.replace(kind, &format!("{kind}{tag}")));
        Wkt(tagged).process_geom(self)
    }

    pub fn has_points(&self) -> bool {
        !self.points.is_empty()
    }

    pub fn has_shapes(&self) -> bool {
        self.lines.iter().chain(self.polygons.iter().flatten()).any(|path| !path.0.is_empty())
    }

    /// At least one, so that an empty geometry keeps its row's number.
    pub fn into_points(mut self, request: &Request) -> Vec<Judged<Point>> {
        if self.has_shapes() && !request.flags.centres {
            let kind = if self.polygons.is_empty() { "LineString" } else { "Polygon" };
            let problem =
                format!("the geometry is a \"{kind}\"; --centres takes lines and polygons as points");
            return vec![Err(Fault::invalid(problem))];
        }
        if self.has_shapes() {
            self.points.extend(centroid(self.lines, self.polygons, request.planar).map(Ok));
        }
        if self.points.is_empty() { vec![Err(Fault::absent())] } else { self.points }
    }
}

/// The centroid of the parts of the highest dimension. In degrees, a shape may cross the antimeridian.
fn centroid(mut lines: Vec<LineString>, mut polygons: Vec<Vec<LineString>>, planar: bool) -> Option<Point> {
    let mut paths: Vec<&mut LineString> = lines.iter_mut().chain(polygons.iter_mut().flatten()).collect();
    let is_degrees = !planar
        && paths
            .iter()
            .flat_map(|path| path.coords_iter())
            .all(|at| at.x.abs() <= 360.0 && at.y.abs() <= 90.0);
    let mut anchor = None;
    for path in paths.iter_mut().filter(|_| is_degrees) {
        unwrap_longitudes(path, &mut anchor);
    }
    let polygons = polygons.into_iter().filter_map(|rings| {
        let mut rings = rings.into_iter();
        Some(Polygon::new(rings.next()?, rings.collect()).into())
    });
    let parts = GeometryCollection(lines.into_iter().map(geo::Geometry::from).chain(polygons).collect());
    let (x, y) = parts.centroid()?.x_y();
    Some([if is_degrees && x.abs() > 180.0 { x - turns(x) } else { x }, y, f64::NAN])
}

/// Lets each edge take the short way round the world, and moves the path next to `anchor`, the first one's middle.
fn unwrap_longitudes(path: &mut LineString, anchor: &mut Option<f64>) {
    // An edge from -180 to 180 is meant as it stands, and so is a ring round a pole, which would not close.
    let jump = |edge: geo::Line| {
        if edge.dx().abs() > 180.0 && edge.dx().abs() != 360.0 { turns(edge.dx()) } else { 0.0 }
    };
    let jumps: Vec<f64> = path.lines().map(jump).collect();
    if !path.is_closed() || jumps.iter().sum::<f64>() == 0.0 {
        let mut shift = 0.0;
        for (vertex, jump) in path.0.iter_mut().skip(1).zip(jumps) {
            shift += jump;
            vertex.x -= shift;
        }
    }
    if let Some(bounds) = geo::BoundingRect::bounding_rect(path) {
        let shift = turns(bounds.center().x - *anchor.get_or_insert(bounds.center().x));
        path.0.iter_mut().for_each(|vertex| vertex.x -= shift);
    }
}

/// The whole turns nearest to an angle, in degrees.
fn turns(degrees: f64) -> f64 {
    360.0 * (degrees / 360.0).round()
}

impl GeomProcessor for Geometry {
    fn dimensions(&self) -> CoordDimensions {
        CoordDimensions::xyz()
    }

    fn srid(&mut self, srid: Option<i32>) -> Processed {
        self.srid = srid.filter(|&srid| srid > 0).or(self.srid);
        Ok(())
    }

    fn coordinate(
        &mut self,
        x: f64,
        y: f64,
        z: Option<f64>,
        _: Option<f64>,
        _: Option<f64>,
        _: Option<u64>,
        _: usize,
    ) -> Processed {
        match &mut self.path {
            Some(path) => path.push(Coord { x, y }),
            None => self.points.push(Ok([x, y, z.unwrap_or(f64::NAN)])),
        }
        Ok(())
    }

    fn empty_point(&mut self, _: usize) -> Processed {
        self.points.push(Err(Fault::absent()));
        Ok(())
    }

    fn polygon_begin(&mut self, _: bool, _: usize, _: usize) -> Processed {
        self.polygons.push(Vec::new());
        self.is_in_polygon = true;
        Ok(())
    }

    fn polygon_end(&mut self, _: bool, _: usize) -> Processed {
        self.is_in_polygon = false;
        Ok(())
    }

    fn linestring_begin(&mut self, _: bool, _: usize, _: usize) -> Processed {
        self.path = Some(Vec::new());
        Ok(())
    }

    fn linestring_end(&mut self, _: bool, _: usize) -> Processed {
        let paths = self.polygons.last_mut().filter(|_| self.is_in_polygon).unwrap_or(&mut self.lines);
        paths.extend(self.path.take().map(LineString));
        Ok(())
    }

    fn circularstring_begin(&mut self, _: usize, _: usize) -> Processed {
        Err(GeozeroError::GeometryFormat)
    }

    fn curvepolygon_begin(&mut self, _: usize, _: usize) -> Processed {
        Err(GeozeroError::GeometryFormat)
    }

    fn geometrycollection_begin(&mut self, _: usize, _: usize) -> Processed {
        self.collections += 1;
        if self.collections > MAX_COLLECTIONS { Err(GeozeroError::GeometryFormat) } else { Ok(()) }
    }

    fn geometrycollection_end(&mut self, _: usize) -> Processed {
        self.collections -= 1;
        Ok(())
    }
}
