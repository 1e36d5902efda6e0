//! What a live map asks of its allocator.

use gsq::internals::{check_live, repair_work, set_repair_budget, was_replayed};
use gsq::map::Tracker;
use gsq::{Bounds, ErrorKind, Input, LiveMap, MapOptions, Point};
use gsq_testkit::heap::TestHeap;
use gsq_testkit::{Rng, shapes};

use crate::model::Model;
use crate::sequences::{ALWAYS, edit, lattice};

fn options() -> MapOptions {
    MapOptions::new().planar(true)
}

fn build(heap: &'static TestHeap, points: &[Point]) -> Result<LiveMap, gsq::Error> {
    LiveMap::build(options().allocator(heap), Input::from_fn(points.len(), &|row| points[row]))
}

#[test]
fn each_allocation_of_a_creation_may_fail() {
    let points = lattice(300, 30, &[1.0], 1);
    let fails = |granted: &usize| {
        let heap = TestHeap::leak();
        heap.fail_after(*granted);
        let outcome = build(heap, &points).map(drop).map_err(|error| error.kind());
        assert!(heap.bytes() == 0 && matches!(outcome, Ok(()) | Err(ErrorKind::OutOfMemory)));
        outcome.is_err()
    };
    assert!((0..).take_while(fails).count() > 8);
}

#[test]
fn each_allocation_of_a_commit_may_fail_and_the_commit_be_tried_again() {
    let points = lattice(160, 18, &[1.0, 0.3], 2);
    let point = |row: usize| points[row];
    // A repair, a repair that gives way, and a rebuild. Then the same on a steady map, and a replay.
    let exact = [(ALWAYS, 60), (ALWAYS, 2), (Some(1600), 3), (Some(0), 20)].map(|case| (0.0, case));
    let steady = [(ALWAYS, 40), (ALWAYS, 2), (Some(300), 3), (None, 30)].map(|case| (0.5, case));
    for (slack, (budget, edits)) in exact.into_iter().chain(steady) {
        let mut results = Vec::new();
        let mut failures = 0;
        for granted in 0.. {
            let (heap, mut rng) = (TestHeap::leak(), Rng::with_seed(3));
            let input = Input::from_fn(100, &point);
            let live = LiveMap::build(options().slack(slack).allocator(heap), input).unwrap();
            let mut model = Model::beside(live, options(), &points[..100]);
            model.steady = slack > 0.0;
            set_repair_budget(&mut model.live, budget);
            (0..edits).for_each(|_| edit(&mut model, &points, &mut rng));
            model.set(1000, points[0]);
            let before = heap.requests();
            heap.fail_after(granted);
            if let Err(error) = model.live.commit() {
                assert_eq!(error.kind(), ErrorKind::OutOfMemory);
                model.check_unchanged();
                model.live.commit().unwrap();
                failures += 1;
            }
            let reached = heap.requests() > before + granted;
            heap.fail_after(usize::MAX / 2);
            model.check_commit();
            assert_eq!(was_replayed(&model.live), budget.is_none());
            results.push(model.facts().clone());
            drop(model);
            assert_eq!(heap.bytes(), 0);
            if !reached {
                break;
            }
        }
        assert!(failures > 8 && results.iter().all(|facts| *facts == results[0]));
    }
}

#[test]
fn an_edit_without_memory_changes_nothing() {
    let (heap, points) = (TestHeap::leak(), shapes::generate("uniform", 50, 3));
    type Edit = fn(&mut LiveMap) -> Result<(), gsq::Error>;
    let edits: [Edit; 5] = [
        |live| live.set(99, 0.5, 0.5, 1.0),
        |live| live.set_many((40..60).map(|row| (row, (0.5, 0.5, 1.0).into()))),
        |live| live.remove_many(&[1, 2, 3]),
        |live| live.hide(4),
        |live| live.filter_by(|row| row % 2 == 0),
    ];
    for edit in edits {
        let fails = |granted: &usize| {
            let mut live = build(heap, &points).unwrap();
            heap.fail_after(*granted);
            let Err(error) = edit(&mut live) else { return false };
            live.commit().unwrap();
            assert_eq!(
                (error.kind(), live.row_count(), live.changes().count()),
                (ErrorKind::OutOfMemory, 50, 0)
            );
            true
        };
        assert!((0..).take_while(fails).count() > 0);
        heap.fail_after(usize::MAX / 2);
    }
}

#[test]
fn each_allocation_of_a_snapshot_or_a_frame_may_fail() {
    let (heap, points) = (TestHeap::leak(), shapes::generate("uniform", 300, 3));
    let fails = |granted: &usize| {
        let (mut live, mut tracker) = (build(heap, &points).unwrap(), Tracker::new_in(heap));
        let first = live.snapshot(None).unwrap();
        tracker.advance(first.map(), Bounds::ALL, 0.01).unwrap();
        let sprites = tracker.sprites().to_vec();
        live.set(900, 0.5, 0.5, 1.0).unwrap();
        live.commit().unwrap();
        heap.fail_after(*granted);
        let outcome = (live.snapshot(Some(first)).and_then(|_| live.snapshot(None)))
            .and_then(|snapshot| tracker.advance(snapshot.map(), Bounds::ALL, 0.001));
        assert_eq!(outcome.is_err(), tracker.sprites() == sprites);
        outcome.is_err_and(|error| error.kind() == ErrorKind::OutOfMemory)
    };
    assert!((0..).take_while(fails).count() > 12);
    assert_eq!(heap.bytes(), 0);
}

#[test]
fn reading_allocates_nothing() {
    let heap = TestHeap::leak();
    let mut live = build(heap, &shapes::generate("uniform", 500, 4)).unwrap();
    live.remove(7).unwrap();
    live.commit().unwrap();
    let (requests, map) = (heap.requests(), live.map());
    for cluster in map.clusters(Bounds::ALL, 0.002).unwrap() {
        assert_eq!(map.rows(cluster.id).unwrap().count(), cluster.count as usize);
        assert_eq!(map.pick(cluster.x, cluster.y, 0.002, 0.0), Ok(Some(cluster)));
    }
    assert!(live.changes().count() > 2);
    assert_eq!(heap.requests(), requests);
}

#[test]
fn memory_does_not_creep_as_a_crowd_wanders() {
    let (heap, mut rng) = (TestHeap::leak(), Rng::with_seed(5));
    let mut points = shapes::generate("uniform", 1000, 5);
    points[0].x = 1e3;
    let mut live = build(heap, &points).unwrap();
    set_repair_budget(&mut live, ALWAYS);
    let mut held = Vec::new();
    // Each round takes every row to ground where none has been.
    for round in 1..=16 {
        for row in 0..1000 {
            live.set(row, 3.0 * f64::from(round) + rng.f64(), rng.f64(), 1.0).unwrap();
            if row % 20 == 19 {
                live.commit().unwrap();
                assert!(repair_work(&live).is_some());
            }
        }
        check_live(&live);
        held.push(heap.bytes());
    }
    assert!(held[15] <= held[3] + held[3] / 20, "{held:?}");
}

#[test]
fn gaps_cost_nothing_and_removed_rows_give_their_memory_back() {
    let heap = TestHeap::leak();
    let mut live = build(heap, &shapes::generate("uniform", 20_000, 6)).unwrap();
    let full = heap.bytes();
    live.set((1 << 30) - 1, 0.5, 0.5, 1.0).unwrap();
    live.commit().unwrap();
    assert!(heap.bytes() < full + 50_000);
    for rows in (100..20_000).collect::<Vec<_>>().chunks(100) {
        live.remove_many(rows).unwrap();
        live.commit().unwrap();
    }
    live.commit().unwrap();
    assert!(heap.bytes() < full / 4, "{} of {full}", heap.bytes());
    assert_eq!(live.freeze().unwrap().cluster((1 << 30) - 1).unwrap().count, 1);
}
