//! The range tree beside the quadratic method and the box tree, and the default beside the range tree on an ambush.

use anyhow::{Result, ensure};
use gsq::{Engine, EngineKind, Error, Options, Point, SizeLaw};
use gsq_testkit::shapes;

use crate::heap::weigh;
use crate::inputs::Input;
use crate::jobs::{MARKER_SIZE, all_events, projected};
use crate::quadratic;
use crate::report::{Report, count, duration, figure, times};
use crate::settings::Settings;
use crate::timing::{race, timed};

const LAW: SizeLaw = SizeLaw::constant(MARKER_SIZE);

/// The kinetic API runs to the last event on the projected places, on a plane, at constant size 40. The smaller inputs
/// take every k-th place. The quadratic method is that of `quadratic.rs`. Memory is as asked of the allocator.
pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let places: Vec<Point> = Input::load("places", settings)?.points.into_iter().map(projected).collect();
    check_yardstick()?;
    against_quadratic(&places, settings, report)?;
    let peak = weigh(|| cluster(EngineKind::RangeTree, LAW, &places))?.peak / places.len() as f64;
    report.paragraph(&format!("The range tree's peak memory, a point: {} bytes.", figure(peak)));
    ambush(settings, report)
}

fn cluster(kind: EngineKind, law: SizeLaw, points: &[Point]) -> Result<Engine, Error> {
    all_events(Options::new().engine(kind).size(law), points.iter().copied())
}

/// The quadratic method must do the same job.
fn check_yardstick() -> Result<()> {
    let points = shapes::generate("uniform", 3000, 1);
    let mut engine = Engine::new(Options::new().size(LAW))?;
    engine.insert_many(points.iter().copied())?;
    for time in quadratic::event_times(&points, &LAW) {
        let expected = engine.next_event(f64::INFINITY)?.map(|event| event.time);
        ensure!(expected == Some(time), "the quadratic method has an event at {time}, not {expected:?}");
    }
    ensure!(engine.len() == 1, "the quadratic method ended early");
    Ok(())
}

fn against_quadratic(places: &[Point], settings: &Settings, report: &mut Report) -> Result<()> {
    let (mut rows, mut ahead_from) = (Vec::new(), None);
    for step in [256, 128, 64, 32, 24, 16, 12, 8, 4, 1] {
        let points: Vec<Point> = places.iter().copied().step_by(step).collect();
        let engine = |kind| timed(|| cluster(kind, LAW, &points));
        let [scans, ranges, boxes] = race(
            settings.rounds,
            [
                &mut || timed(|| anyhow::Ok(quadratic::event_times(&points, &LAW))),
                &mut || engine(EngineKind::RangeTree),
                &mut || engine(EngineKind::BoxTree),
            ],
        )?;
        ahead_from = ahead_from.or(Some(points.len())).filter(|_| ranges < scans);
        let lead = times(scans / ranges);
        rows.push([count(points.len()), duration(scans), duration(ranges), lead, times(ranges / boxes)]);
    }
    report.table(["places", "quadratic", "range tree", "quadratic over range tree", "over box tree"], &rows);
    report.paragraph(&match ahead_from {
        Some(size) => format!("Of these sizes, the range tree is the faster from {} places on.", count(size)),
        None => "The quadratic method is the faster at the largest of these sizes.".into(),
    });
    Ok(())
}

fn ambush(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    for size in [100_000, 400_000].map(|size| settings.size(size)) {
        let points = shapes::generate("ambush", size, 1);
        let time = |kind| timed(|| cluster(kind, SizeLaw::linear(1.0), &points));
        let [default, adaptive, ranges] = race(
            settings.rounds,
            [&mut || time(EngineKind::BoxTree), &mut || time(EngineKind::Adaptive), &mut || {
                time(EngineKind::RangeTree)
            }],
        )?;
        rows.push([count(size), duration(ranges), times(default / ranges), times(adaptive / ranges)]);
    }
    report.table(["ambush, linear law", "range tree", "default over it", "adaptive over it"], &rows);
    Ok(())
}
