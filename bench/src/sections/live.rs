//! Live maps: what an edit costs beside a reload, and what being live costs beside a frozen map.

use anyhow::Result;
use gsq::internals::repair_work;
use gsq::{Bounds, Error, LiveMap, MapOptions, Point, SizeLaw};
use gsq_testkit::{Rng, shapes};

use super::{scale, viewports};
use crate::heap::weigh;
use crate::inputs::{Input, LonLat};
use crate::report::{Report, count, duration, figure, percent, times};
use crate::settings::Settings;
use crate::timing::{race, timed};
use crate::{chart, jobs, peers};

const FRAME: f64 = 1.0 / 60.0;
const EDITS: usize = 15_000;
/// Ten metres along a meridian, in degrees.
const STEP: f64 = 9e-5;

/// A live map, and the edits that are made to it.
struct Fleet {
    live: LiveMap,
    points: Vec<LonLat>,
    /// The row that was removed last, until the next insert reuses it.
    removed: Option<usize>,
    rng: Rng,
}

impl Fleet {
    fn new(points: &[LonLat]) -> Result<Self, Error> {
        Ok(Self { live: create(points)?, points: points.to_vec(), removed: None, rng: Rng::with_seed(1) })
    }

    /// Puts a row ten metres from where row `beside` is.
    fn put(&mut self, row: usize, beside: usize) -> Result<(), Error> {
        let ([lon, lat], (north, east)) =
            (self.points[beside], (std::f64::consts::TAU * self.rng.f64()).sin_cos());
        let [lon, lat] =
            [lon + STEP * east / lat.to_radians().cos().max(0.01), (lat + STEP * north).clamp(-90.0, 90.0)];
        self.points[row] = [lon, lat];
        self.live.set(row as u32, lon, lat, 1.0)
    }

    /// The `nth` of removals, inserts beside a random row, and moves, in turn.
    fn edit(&mut self, nth: usize) -> Result<(), Error> {
        let row = self.rng.usize(..self.points.len());
        match self.removed.take() {
            Some(free) => self.put(free, row),
            None if nth.is_multiple_of(3) => self.live.remove(*self.removed.insert(row) as u32),
            None => self.put(row, row),
        }
    }

    /// The mean and the 99th percentile of one edit and its commit.
    fn time_edits(&mut self, edits: usize) -> Result<[f64; 2]> {
        let one = |nth| timed(|| self.edit(nth).and_then(|()| self.live.commit()));
        let mut times = (0..edits).map(one).collect::<Result<Vec<_>>>()?;
        times.sort_by(f64::total_cmp);
        Ok([times.iter().sum::<f64>() / edits as f64, times[edits * 99 / 100]])
    }

    /// The time of a commit after so many different rows have moved.
    fn time_commit(&mut self, moves: usize) -> Result<f64> {
        for row in self.rng.choose_multiple(0..self.points.len(), moves) {
            self.put(row, row)?;
        }
        timed(|| self.live.commit())
    }
}

fn create(points: &[LonLat]) -> Result<LiveMap, Error> {
    LiveMap::build(MapOptions::new(), gsq::Input::from_fn(points.len(), &|row| jobs::in_degrees(points[row])))
}

pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let (mut edits, mut costs) = (Vec::new(), Vec::new());
    for input in Input::chosen(settings)? {
        let (points, name) = (&input.points, || String::from(input.name));
        let (mut fleet, mut tails) = (Fleet::new(points)?, Vec::new());
        let mut time_edits = || {
            let [mean, tail] = fleet.time_edits(settings.size(EDITS))?;
            tails.push(tail);
            Ok(mean)
        };
        let [mean, reload] = race(settings.rounds, [&mut time_edits, &mut || peers::time_crate(points)])?;
        let tail = tails.into_iter().fold(f64::INFINITY, f64::min);
        edits.push([name(), duration(mean), duration(tail), duration(reload), times(reload / mean)]);

        let build = || jobs::map(MapOptions::new(), points);
        let [created, built] =
            race(settings.rounds, [&mut || timed(|| create(points)), &mut || timed(build)])?;
        let (frozen, views) = (fleet.live.freeze()?, viewports::views(points));
        let time_views = |map: &gsq::View| {
            viewports::time_each(&views, |&([west, south, east, north], zoom)| {
                let found = map.clusters(Bounds::new(west, south, east, north), zoom.into());
                found.expect("a valid view").collect::<Vec<_>>()
            })
        };
        let [view, frozen_view] =
            race(settings.rounds, [&mut || time_views(fleet.live.map()), &mut || time_views(&frozen)])?;
        let bytes = figure(input.per_point(weigh(|| create(points))?.held));
        costs.push([
            name(),
            duration(created),
            times(created / built),
            bytes,
            duration(view),
            times(view / frozen_view),
        ]);
    }
    report.table(["one edit", "mean", "99th percentile", "the crate's reload", "speed"], &edits);
    report.table(
        ["input", "creation", "over a build", "bytes a point", "viewport", "over a frozen map's"],
        &costs,
    );
    hard_shapes(settings, report)
}

/// The slowest commits on inputs where one edit can change most merges.
fn hard_shapes(settings: &Settings, report: &mut Report) -> Result<()> {
    let (constant, linear) = (SizeLaw::constant(jobs::MARKER_SIZE), SizeLaw::linear(1.0));
    let mut rows = Vec::new();
    for (shape, name, law) in
        [("grid", "constant", constant), ("uniform", "linear", linear.clone()), ("zipf", "linear", linear)]
    {
        let (points, mut rng) = (shapes::generate(shape, settings.size(200_000), 1), Rng::with_seed(1));
        let options = MapOptions::new().planar(true).size(law);
        let create =
            || LiveMap::build(options.clone(), gsq::Input::from_fn(points.len(), &|row| points[row]));
        let (mut live, mut commits, mut rebuilds) = (create()?, Vec::new(), 0);
        for _ in 0..40 {
            let row = rng.usize(..points.len());
            let Point { x, y, weight } = points[row];
            live.set(row as u32, x + 1e-3, y, weight)?;
            commits.push(timed(|| live.commit())?);
            rebuilds += usize::from(repair_work(&live).is_none());
        }
        commits.sort_by(f64::total_cmp);
        let [created] = race(settings.rounds, [&mut || timed(create)])?;
        let slowest = commits[commits.len() - 1];
        let label = format!("{shape}, {name}");
        rows.push([
            label,
            duration(commits[20]),
            duration(slowest),
            times(slowest / created),
            count(rebuilds),
        ]);
    }
    report.table(["40 single moves", "median", "slowest", "over creation", "rebuilds"], &rows);
    Ok(())
}

/// The cost of a commit against the share of the rows that moved. Some of the first 200,000 points of *around* each
/// move 10 m.
pub fn shares(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut points = Input::load("around", settings)?.points;
    points.truncate(settings.size(200_000));
    let [reload, created] =
        race(settings.rounds, [&mut || peers::time_crate(&points), &mut || timed(|| create(&points))])?;
    let (mut fleet, mut rows, mut curve) = (Fleet::new(&points)?, Vec::new(), Vec::new());
    let counts = [1, 10, 100, 1000, 2000, 4000, 10_000, 20_000, 100_000].into_iter();
    for moves in counts.filter(|&moves| moves < points.len()).chain([points.len()]) {
        // Small commits differ most from each other, so they are averaged over more.
        let commits = (3000 / moves).clamp(1, 300);
        let mut mean = || (0..commits).map(|_| Ok(fleet.time_commit(moves)? / commits as f64)).sum();
        let [seconds] = race(settings.rounds, [&mut mean])?;
        let way = if repair_work(&fleet.live).is_some() { "repair" } else { "rebuild" };
        let (frame, creation, speed) =
            (percent(seconds / FRAME), times(seconds / created), times(reload / seconds));
        rows.push([count(moves), way.into(), duration(seconds), frame, creation, speed]);
        curve.push((moves as f64 / points.len() as f64, seconds));
    }
    let title = format!("Moving some of {} points", count(points.len()));
    let level = curve.iter().map(|&(share, _)| (share, reload)).collect();
    let lines =
        [("gsq: a commit", chart::OURS, curve), ("supercluster crate: a reload", chart::THEIRS, level)];
    let svg = chart::lines(&title, "share of the rows moved", &lines)?;
    report.chart("live", "The time of a commit against the share of the rows moved", svg);
    let header = ["rows moved", "way", "time", "of a 60 Hz frame", "over creation", "speed over the crate"];
    report.table(header, &rows);
    Ok(())
}

/// One edit among one million uniform points, and among ten million.
pub fn scale(settings: &Settings, report: &mut Report) -> Result<()> {
    let sizes = [1, 10].map(|millions| millions * settings.size(1_000_000));
    let (mut small, mut large) =
        (Fleet::new(&scale::uniform(sizes[0]))?, Fleet::new(&scale::uniform(sizes[1]))?);
    let mean = |fleet: &mut Fleet| Ok(fleet.time_edits(settings.size(EDITS))?[0]);
    let means = race(settings.rounds, [&mut || mean(&mut small), &mut || mean(&mut large)])?;
    let rows = [0, 1].map(|at| [count(sizes[at]), duration(means[at]), times(means[at] / means[0])]);
    report.table(["points", "one edit", "ratio"], &rows);
    Ok(())
}

/// The memory held while rows keep moving. 20,000 uniform points jump to random places, ten to a commit. This takes ten
/// minutes.
pub fn churn(settings: &Settings, report: &mut Report) -> Result<()> {
    let (points, heap) = (scale::uniform(20_000), gsq_testkit::heap::TestHeap::leak());
    let input = |row: usize| jobs::in_degrees(points[row]);
    let mut live =
        LiveMap::build(MapOptions::new().allocator(heap), gsq::Input::from_fn(points.len(), &input))?;
    let (mut rng, mut rows, mut moved, mut rebuilds) = (Rng::with_seed(2), Vec::new(), 0, 0);
    for total in [0, 100_000, 1_000_000, 10_000_000].map(|total| total / settings.shrink) {
        while moved < total {
            // Few enough that the commits are repairs. A rebuild would hide any creep.
            for _ in 0..10 {
                live.set(
                    rng.u32(..points.len() as u32),
                    360.0 * rng.f64() - 180.0,
                    160.0 * rng.f64() - 80.0,
                    1.0,
                )?;
                moved += 1;
            }
            live.commit()?;
            rebuilds += usize::from(repair_work(&live).is_none());
        }
        rows.push([count(moved), figure(heap.bytes() as f64 / points.len() as f64), count(rebuilds)]);
    }
    report.table(["moves", "bytes a point", "rebuilds"], &rows);
    Ok(())
}
