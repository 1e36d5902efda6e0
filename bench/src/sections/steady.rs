//! Steady live maps, beside the exact rule and the crate: how often markers jump, and what holding still costs.

use std::f64::consts::TAU;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use gsq::map::{Snapshot, unproject, zoom_to_time};
use gsq::{Bounds, Error, LiveMap, MapOptions, Point, View};
use gsq_testkit::Rng;

use super::scale;
use crate::inputs::{Input, LonLat};
use crate::jobs::{self, in_degrees, projected};
use crate::peers;
use crate::report::{Report, count, duration, percent, times};
use crate::settings::Settings;
use crate::timing::timed;
use crate::vans::Vans;

const SLACK: f64 = 0.5;
/// A marker jumps if the frame before had none within so many pixels.
const JUMP: f64 = 5.0;
/// A metre on the equator, in world units.
const METRE: f64 = 1.0 / 40_075_017.0;

fn create(slack: f64, points: &[LonLat]) -> Result<LiveMap, Error> {
    let point = |row: usize| in_degrees(points[row]);
    LiveMap::build(MapOptions::new().slack(slack), gsq::Input::from_fn(points.len(), &point))
}

fn stage(live: &mut LiveMap, points: &[LonLat]) -> Result<(), Error> {
    live.set_many((0..).zip(points.iter().copied().map(in_degrees)))
}

fn pixel(zoom: u8) -> f64 {
    zoom_to_time(zoom.into(), peers::TILE_SIZE)
}

/// So many world units away, in a random direction.
fn nudged(point: LonLat, step: f64, rng: &mut Rng) -> LonLat {
    let (Point { x, y, .. }, (sin, cos)) = (projected(point), (TAU * rng.f64()).sin_cos());
    unproject(x + step * cos, y + step * sin).into()
}

fn ten_metres_from(point: LonLat, rng: &mut Rng) -> LonLat {
    nudged(point, 10.0 * METRE / point[1].to_radians().cos().max(0.01), rng)
}

/// The centres of the markers at one zoom, from west to east: of the steady map, the exact rule and the crate.
type Frame = [Vec<[f64; 2]>; 3];

fn frames<const N: usize>(steady: &View, points: &[LonLat], zooms: [u8; N]) -> Result<Vec<Frame>> {
    let (exact, peer) = (jobs::map(MapOptions::new(), points)?, peers::build(points.to_vec())?);
    let frame = |zoom: u8| {
        let ours = |map: &View| {
            map.clusters(Bounds::ALL, zoom.into()).map(|all| all.map(|at| [at.x, at.y]).collect())
        };
        let theirs = peer.clusters([-180.0, -90.0, 180.0, 90.0], zoom);
        let theirs = theirs.iter().map(peers::position).map(projected).map(|at| [at.x, at.y]).collect();
        let mut frame: Frame = [ours(steady)?, ours(&exact)?, theirs];
        frame.iter_mut().for_each(|markers| markers.sort_by(|p, q| p[0].total_cmp(&q[0])));
        Ok(frame)
    };
    zooms.into_iter().map(frame).collect()
}

/// The markers of each kind in some frames, and how many of them jumped.
#[derive(Default)]
struct Jumps {
    markers: [usize; 3],
    jumped: [usize; 3],
}

impl Jumps {
    fn add(&mut self, before: &Frame, after: &Frame, zoom: u8) {
        let reach = JUMP * pixel(zoom);
        for (kind, (before, after)) in before.iter().zip(after).enumerate() {
            let jumped = |&&[x, y]: &&[f64; 2]| {
                let from_the_west = before[before.partition_point(|old| old[0] < x - reach)..].iter();
                from_the_west
                    .take_while(|old| old[0] <= x + reach)
                    .all(|old| (old[0] - x).hypot(old[1] - y) > reach)
            };
            self.markers[kind] += after.len();
            self.jumped[kind] += after.iter().filter(jumped).count();
        }
    }

    fn row(&self, scene: &str, zoom: u8) -> [String; 6] {
        let [steady, exact, peer] =
            [0, 1, 2].map(|kind| percent(self.jumped[kind] as f64 / self.markers[kind] as f64));
        [
            scene.into(),
            zoom.to_string(),
            steady,
            exact,
            peer,
            percent(self.markers[0] as f64 / self.markers[1] as f64),
        ]
    }
}

pub fn jumps(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut places = Input::load("places", settings)?.points;
    places.retain(|&[lon, lat]| -5.0 < lon && lon < 20.0 && 42.0 < lat && lat < 54.0);
    let mut rows = vec![
        shaken(&places, 5, ten_metres_from)?.row("places, 10 m", 5),
        shaken(&places, 5, |place, rng| nudged(place, pixel(5) / 100.0, rng))?.row("places, 0.01 px", 5),
        shaken(&places, 8, |place, rng| nudged(place, pixel(8) / 100.0, rng))?.row("places, 0.01 px", 8),
    ];
    let zooms = [9, 11, 14];
    rows.extend(
        driven(settings.size(20_000), zooms)?
            .iter()
            .zip(zooms)
            .map(|(jumps, zoom)| jumps.row("vans, 10 m", zoom)),
    );
    report.table(
        ["every point moves", "zoom", "jump: steady", "exact", "crate", "markers: steady over exact"],
        &rows,
    );
    Ok(())
}

/// Ten ticks in which every point takes a random step.
fn shaken(points: &[LonLat], zoom: u8, step: fn(LonLat, &mut Rng) -> LonLat) -> Result<Jumps> {
    let (mut points, mut rng, mut jumps) = (points.to_vec(), Rng::with_seed(1), Jumps::default());
    let mut live = create(SLACK, &points)?;
    let mut last = frames(live.map(), &points, [zoom])?;
    for _ in 0..10 {
        points.iter_mut().for_each(|point| *point = step(*point, &mut rng));
        stage(&mut live, &points)?;
        live.commit()?;
        let next = frames(live.map(), &points, [zoom])?;
        jumps.add(&last[0], &next[0], zoom);
        last = next;
    }
    Ok(jumps)
}

/// A thousand ticks of driving, of which every twentieth is compared with the one before.
fn driven<const N: usize>(count: usize, zooms: [u8; N]) -> Result<[Jumps; N]> {
    let (mut vans, mut jumps, mut last) = (Vans::new(count), zooms.map(|_| Jumps::default()), Vec::new());
    let mut live = create(SLACK, &vans.positions())?;
    for tick in 1..=1000 {
        vans.drive(10.0);
        let points = vans.positions();
        stage(&mut live, &points)?;
        live.commit()?;
        if tick % 20 == 19 {
            last = frames(live.map(), &points, zooms)?;
        } else if tick % 20 == 0 {
            let next = frames(live.map(), &points, zooms)?;
            (0..N).for_each(|at| jumps[at].add(&last[at], &next[at], zooms[at]));
        }
    }
    Ok(jumps)
}

/// The mean time of a commit on a steady map and on an exact one. They get the same edits, and take turns.
fn compare(
    points: &[LonLat],
    commits: usize,
    mut next_edits: impl FnMut() -> Vec<(u32, Point)>,
) -> Result<[f64; 2]> {
    let (mut maps, mut means) = ([create(SLACK, points)?, create(0.0, points)?], [0.0; 2]);
    for _ in 0..commits {
        let edits = next_edits();
        for (live, mean) in maps.iter_mut().zip(&mut means) {
            live.set_many(edits.iter().copied())?;
            *mean += timed(|| live.commit())? / commits as f64;
        }
    }
    Ok(means)
}

pub fn commits(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    let mut add = |name: String, [steady, exact]: [f64; 2]| {
        rows.push([name, duration(steady), duration(exact), times(steady / exact)]);
    };
    let shape = |place: fn(f64) -> [f64; 2]| -> Vec<LonLat> {
        let steps = (0..settings.size(100_000)).map(|nth| place(nth as f64));
        steps.map(|[x, y]| unproject(0.25 + x / 262_144.0, 0.25 + y / 262_144.0).into()).collect()
    };
    let hexagonal =
        |i: f64| [i % 316.0 + (i / 316.0).floor() % 2.0 / 2.0, (i / 316.0).floor() * 0.75f64.sqrt()];
    for (name, points, commits) in [
        ("the places", Input::load("places", settings)?.points, 10_000),
        ("a diagonal", shape(|i| [i, i]), 50),
        ("a square grid", shape(|i| [i % 316.0, (i / 316.0).floor()]), 50),
        ("a hexagonal grid", shape(hexagonal), 50),
        ("one spot", shape(|_| [0.0; 2]), 50),
    ] {
        let mut rng = Rng::with_seed(1);
        let one_move = || {
            let row = rng.usize(..points.len());
            vec![(row as u32, in_degrees(ten_metres_from(points[row], &mut rng)))]
        };
        add(format!("one of {} on {name}, 10 m", count(points.len())), compare(&points, commits, one_move)?);
    }
    let (places, mut rng) = (Input::load("places", settings)?.points, Rng::with_seed(1));
    let all_move =
        || (0..).zip(places.iter().map(|&place| in_degrees(ten_metres_from(place, &mut rng)))).collect();
    add(format!("all of {} places, 10 m", count(places.len())), compare(&places, 5, all_move)?);
    for metres in [1.0, 10.0] {
        let mut vans = Vans::new(settings.size(50_000));
        let points = vans.positions();
        let all_move = || {
            vans.drive(metres);
            (0..).zip(vans.positions().into_iter().map(in_degrees)).collect()
        };
        add(format!("all of {} vans, {metres} m", count(points.len())), compare(&points, 50, all_move)?);
    }
    report.table(["what moves", "commit: steady", "exact", "ratio"], &rows);
    Ok(())
}

/// One thread edits a million rows and publishes snapshots as the manual shows, while another draws.
pub fn readers(settings: &Settings, report: &mut Report) -> Result<()> {
    let (mut points, mut rng) = (scale::uniform(settings.size(1_000_000)), Rng::with_seed(1));
    let mut live = create(SLACK, &points)?;
    let shown = Mutex::new(Arc::new(live.snapshot(None)?));
    let (mut retired, mut rows) = (vec![Arc::new(live.snapshot(None)?)], Vec::new());
    for (name, moves, commits, settles) in
        [("one move", 1, 2000, false), ("every row moves", points.len(), 2, false), ("settling", 1, 1, true)]
    {
        let write = || -> Result<[f64; 2]> {
            let [mut committing, mut copying] = [0.0; 2];
            for _ in 0..commits {
                let first = rng.usize(..=points.len() - moves);
                for (row, point) in (first as u32..).zip(&mut points[first..][..moves]) {
                    *point = ten_metres_from(*point, &mut rng);
                    live.set(row, point[0], point[1], 1.0)?;
                }
                committing += timed(|| if settles { live.settle() } else { live.commit() })?;
                copying += timed(|| publish(&live, &shown, &mut retired))?;
            }
            Ok([committing, copying].map(|seconds| seconds / f64::from(commits)))
        };
        let (written, [wait, frame]) = thread::scope(|scope| {
            let writer = scope.spawn(write);
            let longest = draw_until(&shown, || writer.is_finished());
            (writer.join().expect("the writer does not panic"), longest)
        });
        let [commit, copy] = written?;
        rows.push([name.into(), duration(commit), duration(copy), duration(wait), duration(frame)]);
    }
    report.table(["the writer", "commit", "snapshot", "a reader's longest wait", "longest viewport"], &rows);
    Ok(())
}

fn publish(live: &LiveMap, shown: &Mutex<Arc<Snapshot>>, retired: &mut Vec<Arc<Snapshot>>) -> Result<()> {
    let unread = retired.iter().position(|old| Arc::strong_count(old) == 1);
    let next = Arc::new(live.snapshot(unread.and_then(|at| Arc::into_inner(retired.swap_remove(at))))?);
    retired.push(std::mem::replace(&mut shown.lock().expect("no panic"), next));
    Ok(())
}

/// Draws a frame every millisecond. It returns the longest time to get the latest commit, and to list its viewport.
fn draw_until(shown: &Mutex<Arc<Snapshot>>, is_done: impl Fn() -> bool) -> [f64; 2] {
    let mut longest = [Duration::ZERO; 2];
    while !is_done() {
        let start = Instant::now();
        let frame = shown.lock().expect("no panic").clone();
        let wait = start.elapsed();
        let markers = frame.map().clusters(Bounds::new(0.0, 40.0, 40.0, 55.0), 5.0).expect("a valid view");
        std::hint::black_box(markers.count());
        drop(frame);
        longest = [longest[0].max(wait), longest[1].max(start.elapsed() - wait)];
        thread::sleep(Duration::from_millis(1));
    }
    longest.map(|time| time.as_secs_f64())
}
