//! Long runs of single calls among a steady number of live glyphs, against the bulk job.

use anyhow::{Context, Result};
use gsq::{Engine, Id, Options, Point, SizeLaw};
use gsq_testkit::{Rng, shapes};

use crate::jobs::{MARKER_SIZE, all_events};
use crate::report::{Report, count, duration, times};
use crate::settings::Settings;
use crate::timing::{race, timed};

/// Two inserts, a removal and an event, which leave as many glyphs alive as before.
const CALLS_IN_CYCLE: usize = 4;

/// Where an insert lands, from two random numbers and the inserts so far as a share of the live glyphs.
type Placing = fn(f64, f64, f64) -> (f64, f64);

const PLACINGS: [(&str, Placing); 3] = [
    ("anywhere", |a, b, _| (a, b)),
    ("sorted by x", |_, b, progress| (1.0 + progress, b)),
    ("in one corner", |a, b, _| (1e-3 * a, 1e-3 * b)),
];

/// The engine starts with uniform points in the unit square. It then repeats two inserts, the removal of a random glyph
/// and one event, so the number alive stays the same. Sorted inserts move steadily to the right of the square, and the
/// corner is a thousandth of its side. The bulk job clusters the starting points to the end.
pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let (live, cycles) = (settings.size(100_000), settings.size(250_000));
    let options = Options::new().size(SizeLaw::constant(MARKER_SIZE));
    let start = shapes::generate("uniform", live, 1);
    let mut rows = Vec::new();
    for (name, placing) in PLACINGS {
        let [bulk, run] = race(
            settings.rounds,
            [&mut || timed(|| all_events(options.clone(), start.iter().copied())), &mut || {
                time_calls(options.clone(), &start, cycles, placing)
            }],
        )?;
        let (a_point, a_call) = (bulk / live as f64, run / (cycles * CALLS_IN_CYCLE) as f64);
        rows.push([name.into(), duration(a_call), duration(a_point), times(a_call / a_point)]);
    }
    let calls = format!("each of {} calls", count(cycles * CALLS_IN_CYCLE));
    report.table(["inserts land", &calls, &format!("bulk, each of {} points", count(live)), "ratio"], &rows);
    Ok(())
}

fn time_calls(options: Options, start: &[Point], cycles: usize, placing: Placing) -> Result<f64> {
    let mut rng = Rng::with_seed(2);
    let mut engine = Engine::new(options)?;
    // Ids of merged glyphs stay in this list until they are drawn.
    let mut ids: Vec<Id> = engine.insert_many(start.iter().copied())?.collect();
    let mut merged = vec![false; start.len() + 3 * cycles];
    // The first search builds the index, which is the bulk job's cost.
    engine.peek(0.0)?;
    timed(|| {
        for cycle in 0..cycles {
            for insert in [2 * cycle, 2 * cycle + 1] {
                let (x, y) = placing(rng.f64(), rng.f64(), insert as f64 / start.len() as f64);
                ids.push(engine.insert(x, y, 1.0)?);
            }
            let mut drawn = std::iter::repeat_with(|| ids.swap_remove(rng.usize(..ids.len())));
            engine.remove(drawn.find(|&id| !merged[id as usize]).context("no glyph is alive")?)?;
            let event = engine.next_event(f64::INFINITY)?.context("the events ran out")?;
            (merged[event.a as usize], merged[event.b as usize]) = (true, true);
            ids.push(event.merged.id);
        }
        anyhow::Ok(())
    })
}
