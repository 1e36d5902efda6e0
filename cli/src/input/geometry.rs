//! The points that a geometry stands for: its own, or with `--centres` the centre of its lines and polygons.

use geozero::error::GeozeroError;
use geozero::wkb::{Ewkb, Wkb};
use geozero::wkt::Wkt;
use geozero::{CoordDimensions, GeomProcessor, GeozeroGeometry};

use super::fault::{Fault, Judged};
use super::number;
use super::request::Request;
use crate::report::quoted;

/// x, y and a height, which is NaN if there is none.
pub type Point = [f64; 3];

/// The parsers of WKT and WKB recurse into collections.
const MAX_COLLECTIONS: usize = 128;

#[derive(Default)]
pub struct Geometry {
    pub points: Vec<Judged<Point>>,
    /// The type of a part that is not a point.
    pub extended: Option<String>,
    /// The centroid and the mass of each line and ring, with its dimension. A hole's mass is negative.
    parts: Vec<(u8, [f64; 2], f64)>,
    /// The line or ring that a parser is in, and the number of collections that it has entered.
    path: Option<Vec<[f64; 2]>>,
    collections: usize,
}

impl Geometry {
    /// Reads WKT, or WKB in hexadecimal, also as PostGIS extends them.
    pub fn of_cell(cell: &str) -> Judged<Self> {
        let (mut geometry, text) = (Self::default(), cell.rsplit(';').next().unwrap_or(cell));
        let is_read = if let Some(point) = wkt_point(text) {
            geometry.points.push(Ok(point));
            true
        } else if let Ok(bytes) = hex::decode(text.trim_start_matches("\\x")) {
            // The two dialects mark a height differently: by a flag in the type's top byte, or by adding 1000.
            let top_byte = bytes.get(if bytes.first() == Some(&0) { 1 } else { 4 });
            if top_byte == Some(&0) {
                Wkb(&bytes).process_geom(&mut geometry)
            } else {
                Ewkb(&bytes).process_geom(&mut geometry)
            }
            .is_ok()
        } else {
            text.to_ascii_uppercase().matches("COLLECTION").count() <= MAX_COLLECTIONS
                && Wkt(text).process_geom(&mut geometry).is_ok()
        };
        is_read.then_some(geometry).ok_or_else(|| {
            Fault::invalid(format!("{} is not WKB, or WKT like POINT (8.5 47.4)", quoted(cell)))
        })
    }

    /// Adds a line, or a polygon's ring by its number: ring 0 is the outline.
    pub fn add_path(&mut self, path: &[[f64; 2]], ring: Option<usize>) {
        let Some(&[x0, y0]) = path.first() else { return };
        // Sums of (moment in x, moment in y, mass), about the first vertex so that a small shape keeps its digits.
        let (mut line, mut area) = ([0.0; 3], [0.0; 3]);
        for edge in path.windows(2) {
            let [[ax, ay], [bx, by]] = [edge[0], edge[1]].map(|[x, y]| [x - x0, y - y0]);
            for (sums, mass, corners) in
                [(&mut line, (bx - ax).hypot(by - ay), 2.0), (&mut area, ax * by - bx * ay, 3.0)]
            {
                *sums = [
                    sums[0] + mass * (ax + bx) / corners,
                    sums[1] + mass * (ay + by) / corners,
                    sums[2] + mass,
                ];
            }
        }
        let centroid = |[x, y, mass]: [f64; 3]| [x0 + x / mass, y0 + y / mass];
        self.parts.push(match ring {
            Some(ring) if area[2] != 0.0 => {
                (2, centroid(area), area[2].abs() * if ring == 0 { 1.0 } else { -1.0 })
            }
            _ if line[2] != 0.0 => (1, centroid(line), line[2]),
            _ => (0, [x0, y0], 1.0),
        });
    }

    pub fn into_points(mut self, request: &Request) -> Vec<Judged<Point>> {
        match &self.extended {
            Some(kind) if !request.flags.centres => {
                let problem = format!(
                    "the geometry is a {}; --centres takes lines and polygons as points",
                    quoted(kind)
                );
                return vec![Err(Fault::invalid(problem))];
            }
            Some(_) => self.points.push(self.centre(request.planar).ok_or_else(Fault::absent)),
            None => {}
        }
        self.points
    }

    /// The centroid of the parts of the highest dimension. Parts that the antimeridian cuts apart count as neighbours.
    fn centre(&self, planar: bool) -> Option<Point> {
        let &(dimension, [x0, y0], _) =
            self.parts.iter().max_by(|a, b| a.0.cmp(&b.0).then(a.2.total_cmp(&b.2)))?;
        let near = |x: f64, to: f64| {
            if planar || (x - to).abs() > 360.0 { x } else { x - 360.0 * ((x - to) / 360.0).round() }
        };
        let parts = self.parts.iter().filter(|part| part.0 == dimension);
        let [x, y, mass] = parts.fold([0.0; 3], |sums, &(_, [x, y], mass)| {
            [sums[0] + mass * (near(x, x0) - x0), sums[1] + mass * (y - y0), sums[2] + mass]
        });
        Some(if mass > 0.0 {
            [near(x0 + x / mass, 0.0), y0 + y / mass, f64::NAN]
        } else {
            [x0, y0, f64::NAN]
        })
    }
}

/// Reads `POINT (x y)`, which is what nearly every cell holds, without the allocations of the general parser.
fn wkt_point(text: &str) -> Option<Point> {
    let (tag, numbers) = text.strip_suffix(')')?.split_once('(')?;
    let (name, dimensions) = tag.trim().split_at_checked("POINT".len())?;
    let dimensions =
        ["M", "", "Z", "ZM"].iter().position(|known| known.eq_ignore_ascii_case(dimensions.trim()))?;
    let mut numbers = numbers.split_ascii_whitespace().map(number::plain);
    let point = [
        numbers.next()??,
        numbers.next()??,
        numbers.next().flatten().filter(|_| dimensions > 0).unwrap_or(f64::NAN),
    ];
    name.eq_ignore_ascii_case("POINT").then_some(point)
}

type Processed = geozero::error::Result<()>;

impl GeomProcessor for Geometry {
    fn dimensions(&self) -> CoordDimensions {
        CoordDimensions::xyz()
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
            Some(path) => path.push([x, y]),
            None => self.points.push(Ok([x, y, z.unwrap_or(f64::NAN)])),
        }
        Ok(())
    }

    fn empty_point(&mut self, _: usize) -> Processed {
        self.points.push(Err(Fault::absent()));
        Ok(())
    }

    fn polygon_begin(&mut self, _: bool, _: usize, _: usize) -> Processed {
        self.extended = Some("Polygon".into());
        Ok(())
    }

    fn linestring_begin(&mut self, _: bool, _: usize, _: usize) -> Processed {
        self.path = Some(Vec::new());
        Ok(())
    }

    fn linestring_end(&mut self, is_alone: bool, index: usize) -> Processed {
        let is_ring = self.extended.get_or_insert_with(|| "LineString".into()) == "Polygon" && !is_alone;
        let path = self.path.take().unwrap_or_default();
        self.add_path(&path, is_ring.then_some(index));
        Ok(())
    }

    fn circularstring_begin(&mut self, _: usize, _: usize) -> Processed {
        Err(GeozeroError::GeometryFormat)
    }

    fn geometrycollection_begin(&mut self, _: usize, _: usize) -> Processed {
        self.collections += 1;
        if self.collections > MAX_COLLECTIONS { Err(GeozeroError::GeometryFormat) } else { Ok(()) }
    }
}
