//! The part of the world that a picture shows, and its grid.

use gsq::map::{project, unproject, zoom_to_time};
use gsq::{Bounds, Cluster};

use crate::output::layer::Scene;
use crate::report::{Failure, Result, note};

/// A map whose longer side would have more pixels is scaled down to this.
const MAX_SIDE: f64 = 5000.0;
/// Without a box to show, the frame grows to this size, and keeps this margin round the markers.
const MIN_SIZE: [f64; 2] = [400.0, 200.0];
const MARGIN: f64 = 16.0;
const MIN_GRID_GAP: f64 = 80.0;

/// In world units, with `y` growing downward. On a globe, `x` runs past 1 east of the antimeridian.
pub struct Frame {
    origin: [f64; 2],
    /// World units in a pixel of the picture.
    unit: f64,
    /// Pixels of the picture in a pixel of the map.
    pub scale: f64,
    pub size: [f64; 2],
    planar: bool,
    worlds: Worlds,
}

#[derive(Clone, Copy)]
enum Worlds {
    /// Each marker is drawn once, and those west of this `x` one world to the east.
    Cut(f64),
    /// A marker is drawn wherever a copy of it reaches the frame.
    Repeated,
}

/// A grid line's place in pixels, and its label.
pub type Line = (f64, String);

impl Frame {
    pub fn new(scene: &Scene) -> Result<Self> {
        let (planar, tile_size) = (scene.is_planar(), scene.view.settings().tile_size);
        let time = if planar { scene.zoom } else { zoom_to_time(scene.zoom, tile_size) };
        if !(1e-100..1e100).contains(&time) {
            return Err(Failure::Usage("a picture needs a time above 0, or a zoom from -300 to 300".into()));
        }
        let seam = seam(scene);
        let [low, high] = match scene.bbox {
            Some(bbox) => corners(bbox, planar)?,
            None => around(scene, time, seam),
        };
        let worlds = match scene.bbox {
            Some(_) if scene.view.settings().wraps => Worlds::Repeated,
            Some(_) if !planar && high[0] > 1.0 => Worlds::Cut((low[0] + high[0] - 1.0) / 2.0),
            Some(_) => Worlds::Cut(f64::NEG_INFINITY),
            None => Worlds::Cut(seam),
        };
        let pixels = [0, 1].map(|axis| (high[axis] - low[axis]) / time);
        let scale = (MAX_SIDE / pixels[0].max(pixels[1])).min(1.0);
        if scale < 1.0 {
            note(format!(
                "the picture is scaled down to fit {MAX_SIDE} pixels; zoom out, or choose a part with --bbox"
            ));
        }
        Ok(Self {
            origin: low,
            unit: time / scale,
            scale,
            size: pixels.map(|side| (side * scale).max(1.0)),
            planar,
            worlds,
        })
    }

    /// Where a marker is seen, in pixels of the map: twice, if it spans the edge of a box round the whole world.
    pub fn places(&self, cluster: &Cluster) -> impl Iterator<Item = [f64; 2]> {
        let ([x, y], half) = (downward(cluster, self.planar), cluster.size * self.scale / 2.0 + 1.0);
        let worlds = match self.worlds {
            Worlds::Cut(seam) => i8::from(x < seam)..=i8::from(x < seam),
            Worlds::Repeated => -1..=2,
        };
        let places = worlds.map(move |world| [self.pixel(0, x + f64::from(world)), self.pixel(1, y)]);
        let seen = places.filter(move |place| (-half..=self.size[0] + half).contains(&place[0]));
        seen.map(|place| place.map(|pixel| pixel / self.scale))
    }

    fn pixel(&self, axis: usize, world: f64) -> f64 {
        (world - self.origin[axis]) / self.unit
    }

    /// The upright lines, then the level ones.
    pub fn grid(&self) -> [Vec<Line>; 2] {
        let ends = |axis: usize| [self.origin[axis], self.origin[axis] + self.size[axis] * self.unit];
        let ([west, east], [top, bottom]) = (ends(0), ends(1));
        if self.planar {
            let step = round_step(MIN_GRID_GAP * self.unit);
            return [
                multiples(step, west, east).map(|x| (self.pixel(0, x), decimal(x, step))).collect(),
                multiples(step, top, bottom).map(|y| (self.pixel(1, y), decimal(0.0 - y, step))).collect(),
            ];
        }
        let least = MIN_GRID_GAP * self.unit * 360.0;
        let wide_step = [15.0, 30.0, 45.0, 60.0].into_iter().find(|&step| step >= least).unwrap_or(90.0);
        let step = if least > 10.0 { wide_step } else { round_step(least) };
        let [west, east] = [west, east].map(|x| (x.clamp(0.0, 2.0) - 0.5) * 360.0);
        let meridians = multiples(step, west, east).map(|lon| {
            (
                self.pixel(0, lon / 360.0 + 0.5),
                degrees(if lon > 180.0 { lon - 360.0 } else { lon }, step, ["E", "W"]),
            )
        });
        let [south, north] = [bottom, top].map(|y| unproject(0.0, y.clamp(0.0, 1.0)).1);
        let parallels = multiples(step, south, north).filter_map(|lat| {
            Some((self.pixel(1, project(0.0, lat).ok()?.1), degrees(lat, step, ["N", "S"])))
        });
        [meridians.collect(), parallels.collect()]
    }
}

/// A planar map is drawn with `y` upward, as metres north and scatter plots are.
fn downward(cluster: &Cluster, planar: bool) -> [f64; 2] {
    [cluster.x, if planar { -cluster.y } else { cluster.y }]
}

fn corners(bbox: Bounds, planar: bool) -> Result<[[f64; 2]; 2]> {
    if planar {
        let limit = |side: f64| side.clamp(-gsq::MAX_COORDINATE, gsq::MAX_COORDINATE);
        return Ok([[bbox.min_x, -bbox.max_y], [bbox.max_x, -bbox.min_y]].map(|corner| corner.map(limit)));
    }
    let [top, bottom] = [project(0.0, bbox.max_y)?.1, project(0.0, bbox.min_y)?.1];
    let (west, turns) = ((bbox.min_x / 360.0 + 0.5).rem_euclid(1.0), (bbox.max_x - bbox.min_x) / 360.0);
    let width = if turns >= 1.0 { 1.0 } else { turns.rem_euclid(1.0) };
    Ok([[west, top], [west + width, bottom]])
}

/// Where the world is cut open: at Greenwich if more than half of the world lies empty round it.
fn seam(scene: &Scene) -> f64 {
    let all = scene.markers.iter().map(|marker| marker.cluster.x);
    let west_ends = all.clone().filter(|&x| x < 0.5).fold(f64::NAN, f64::max);
    let east_starts = all.filter(|&x| x >= 0.5).fold(f64::NAN, f64::min);
    if scene.view.settings().wraps && east_starts - west_ends > 0.5 { 0.5 } else { f64::NEG_INFINITY }
}

/// The box round all markers.
fn around(scene: &Scene, time: f64, seam: f64) -> [[f64; 2]; 2] {
    let (mut low, mut high) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
    for cluster in scene.markers.iter().map(|marker| &marker.cluster) {
        let mut centre = downward(cluster, scene.is_planar());
        centre[0] += f64::from(centre[0] < seam);
        for axis in 0..2 {
            let reach = (cluster.size * [1.0, scene.view.settings().aspect][axis] / 2.0 + MARGIN) * time;
            low[axis] = low[axis].min(centre[axis] - reach);
            high[axis] = high[axis].max(centre[axis] + reach);
        }
    }
    if scene.markers.is_empty() {
        [low, high] = [[0.5; 2]; 2];
    }
    for axis in 0..2 {
        let lack = (MIN_SIZE[axis] * time - (high[axis] - low[axis])).max(0.0);
        low[axis] -= lack / 2.0;
        high[axis] += lack / 2.0;
    }
    [low, high]
}

/// The first of 1, 2, 5, 10, 20, … times a power of ten that reaches `least`.
fn round_step(least: f64) -> f64 {
    let power = 10_f64.powi(least.log10().floor() as i32);
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * power)
        .find(|&step| step >= least)
        .unwrap_or(10.0 * power)
}

fn multiples(step: f64, from: f64, to: f64) -> impl Iterator<Item = f64> {
    let first = (from / step).ceil();
    // The bound ends the list where a step is too small to change a coordinate.
    (0..100).map(move |index| (first + f64::from(index)) * step).take_while(move |&value| value <= to)
}

fn decimal(value: f64, step: f64) -> String {
    let places = (-step.log10().floor()).max(0.0) as usize;
    if value.abs() < 1e10 && places < 9 { format!("{value:.places$}") } else { format!("{value:.3e}") }
}

fn degrees(value: f64, step: f64, [positive, negative]: [&str; 2]) -> String {
    let side = match value.abs() {
        0.0 | 180.0 => "",
        _ if value > 0.0 => positive,
        _ => negative,
    };
    format!("{}°{side}", decimal(value.abs(), step))
}
