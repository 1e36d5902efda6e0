//! Edits and commits on a live map, each checked by the model of `tests/live`.

use gsq::internals::set_repair_budget;
use gsq::{EngineKind, ErrorKind, Input, LiveMap, MapOptions, Point, Shape};
use gsq_testkit::heap::TestHeap;

use crate::model::Model;
use crate::script::{Script, in_degrees};

const ROWS: usize = 300;

pub fn run(bytes: &[u8]) {
    thread_local!(static HEAP: &'static TestHeap = TestHeap::leak());
    let (mut script, heap) = (Script(bytes), HEAP.with(|heap| *heap));
    let (options, planar, slack) = options(&mut script);
    let options = options.slack(slack);
    let place = |point: Point| if planar { point } else { in_degrees(point) };
    let points: Vec<_> = script.batch(ROWS).into_iter().map(place).collect();
    let first = &points[..script.below(points.len() + 1)];
    // The law may be invalid, or the engine unable to honour the other options.
    let built =
        LiveMap::build(options.clone().allocator(heap), Input::from_fn(first.len(), &|row| first[row]));
    let Ok(live) = built else { return };
    let mut model = Model::beside(live, options, first);
    model.steady = slack > 0.0;
    while !script.is_over() {
        let row = script.below(points.len() + 3) as u32;
        match script.byte() % 16 {
            0..=3 => model.set(row, script.pick(&points)),
            4 => try_set(&mut model, row, place(script.point())),
            5 => try_set(&mut model, row, Point { weight: script.number(), ..script.pick(&points) }),
            6 | 7 => model.remove(row),
            8 => model.hide(row, script.flag()),
            9 => model.filter(|other| other % 7 != row as usize % 8),
            10 => set_repair_budget(&mut model.live, script.flag().then(|| 1 << script.below(40))),
            11 => commit_without_memory(&mut model, heap, script.below(24)),
            12 if model.steady && script.flag() => model.settle(),
            _ => model.commit(),
        }
    }
    model.commit();
    model.check_frozen();
    drop(model);
    assert_eq!(heap.bytes(), 0);
}

/// The options, whether they are planar, and the slack.
fn options(script: &mut Script) -> (MapOptions, bool, f64) {
    let choices = script.byte();
    let [planar, flat, round, stretched, capped, other_engine] =
        [0, 1, 2, 3, 4, 5].map(|bit| choices >> bit & 1 == 1);
    let slack = [0.0, 0.0, 0.5, 4.0][usize::from(choices >> 6)];
    let options = MapOptions::new().size(script.law()).planar(planar).wrap(!flat);
    let options = options.shape(if round { Shape::Circle } else { Shape::Square });
    let options = options.engine(if other_engine { script.engine() } else { EngineKind::BoxTree });
    let options = if stretched { options.aspect(script.pick(&[0.01, 0.3, 7.0, 100.0])) } else { options };
    (if capped && !planar { options.max_zoom(script.below(12) as f64) } else { options }, planar, slack)
}

/// Sets a row to a point that may be refused.
fn try_set(model: &mut Model, row: u32, point: Point) {
    if model.live.set(row, point.x, point.y, point.weight).is_ok() {
        model.set(row, point);
    }
}

fn commit_without_memory(model: &mut Model, heap: &TestHeap, granted: usize) {
    heap.fail_after(granted);
    let outcome = model.live.commit();
    heap.fail_after(usize::MAX / 2);
    match outcome {
        Ok(()) => model.check_commit(),
        Err(error) => {
            assert_eq!(error.kind(), ErrorKind::OutOfMemory);
            model.check_unchanged();
        }
    }
}
