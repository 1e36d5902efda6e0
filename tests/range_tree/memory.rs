//! Running out of memory, and how much is held.

use gsq::EngineKind::{Adaptive, RangeTree};
use gsq::internals::{check, set_bucket_capacity};
use gsq::{Engine, EngineKind, Error, ErrorKind, Options, Point};
use gsq_testkit::heap::TestHeap;
use gsq_testkit::{Rng, shapes};

use crate::pair::{FOREVER, events, live, query};

#[derive(Clone, Debug)]
pub enum Call {
    Insert(Vec<Point>),
    Remove(u64),
    Events(usize),
    Peek,
}

/// Makes one call, and appends what it gave to `log`.
fn make(engine: &mut Engine, call: &Call, log: &mut Vec<String>) -> Result<(), Error> {
    log.push(match call {
        Call::Insert(points) => format!("{:?}", engine.insert_many(points.iter().copied())?),
        Call::Remove(id) if engine.get(*id).is_none() => return Ok(()),
        Call::Remove(id) => format!("{:?}", engine.remove(*id)?),
        Call::Events(_) => format!("{:?}", engine.next_event(FOREVER)?),
        Call::Peek => format!("{:?}", engine.peek(FOREVER)?),
    });
    Ok(())
}

/// What a script gives when the request after `granted` more is refused. With `retry` the call that failed is
/// made again, and otherwise left out. Also returns the calls that succeeded, and the requests made.
fn run(
    kind: EngineKind,
    script: &[Call],
    granted: Option<usize>,
    retry: bool,
) -> (Vec<String>, Vec<Call>, usize) {
    let heap = TestHeap::leak();
    let mut engine = Engine::new(Options::new().engine(kind).allocator(heap)).unwrap();
    set_bucket_capacity(&mut engine, 10);
    granted.inspect(|&granted| heap.fail_after(granted));
    let (mut log, mut made) = (Vec::new(), Vec::new());
    let state = |engine: &Engine| (engine.now(), engine.len(), query(engine, 1.0, 0.5, 0.1).len());
    for call in script {
        let (times, call) =
            if let Call::Events(times) = call { (*times, &Call::Events(1)) } else { (1, call) };
        for _ in 0..times {
            let before = state(&engine);
            if let Err(error) = make(&mut engine, call, &mut log) {
                assert_eq!(error.kind(), ErrorKind::OutOfMemory);
                assert_eq!(state(&engine), before);
                check(&engine);
                if !retry {
                    continue;
                }
                make(&mut engine, call, &mut log).unwrap();
            }
            made.push(call.clone());
            log.push(format!("{:?}", state(&engine)));
        }
    }
    log.push(format!("{:?}", live(&engine)));
    drop(engine);
    assert_eq!(heap.bytes(), 0);
    (log, made, heap.requests())
}

pub fn requests(kind: EngineKind, script: &[Call]) -> usize {
    run(kind, script, None, true).2
}

/// Refuses each request of a script in turn, but the first `spared`. All later results must be those of an
/// undisturbed run.
pub fn fail_each_allocation(kind: EngineKind, script: &[Call], spared: usize, retries: &[bool]) -> usize {
    let (expected, _, requests) = run(kind, script, None, true);
    for granted in spared..requests {
        for &retry in retries {
            let (log, made, _) = run(kind, script, Some(granted), retry);
            assert!(
                if retry { log == expected } else { log == run(kind, &made, None, true).0 },
                "request {granted}"
            );
        }
    }
    requests
}

#[test]
fn each_allocation_may_fail() {
    // Ties everywhere, so that any difference in the trees would show in the order of events.
    let row = |i: usize| Point { x: (i / 4) as f64, y: (i % 4) as f64, weight: 1.0 };
    let mut script = vec![Call::Insert((0..30).map(row).collect())];
    script.extend((30..120).map(|i| Call::Insert(vec![row(i)])));
    // Batches too small for a build, whose rotations need memory when a part is already in.
    script.extend((12..50).map(|i| Call::Insert((10 * i..10 * i + 10).map(row).collect())));
    script.extend([Call::Peek, Call::Events(30), Call::Insert((500..900).map(row).collect())]);
    script.extend((0..900).step_by(3).map(Call::Remove));
    script.push(Call::Events(700));
    assert!(fail_each_allocation(RangeTree, &script, 0, &[true, false]) > 40);
    assert!(fail_each_allocation(Adaptive, &script, 0, &[true]) > 10);
}

#[test]
fn a_batch_may_fail_between_the_two_charts() {
    let row = |i: usize| Point { x: (i * 37 % 101) as f64, y: i as f64, weight: 1.0 };
    for granted in 0..20 {
        let heap = TestHeap::leak();
        let mut engine = Engine::new(Options::new().engine(RangeTree).wrap(101.0).allocator(heap)).unwrap();
        engine.insert_many((0..100).map(row)).unwrap();
        (0..30).for_each(|_| _ = engine.next_event(FOREVER).unwrap());
        heap.fail_after(granted);
        // As many as have died, so the build that drops those leaves the table as long as it was.
        let added = engine.insert_many((100..160).map(row)).map_or(0, Iterator::count);
        heap.fail_after(usize::MAX / 2);
        check(&engine);
        assert_eq!(events(&mut engine).len(), 69 + added);
    }
}

#[test]
fn memory_follows_the_live_glyphs() {
    let (heap, mut rng) = (TestHeap::leak(), Rng::with_seed(1));
    let mut engine = Engine::new(Options::new().engine(RangeTree).allocator(heap)).unwrap();
    for id in 0..30_000 {
        // A window that slides, and so leaves empty buckets behind.
        engine.insert(id as f64, rng.f64(), 1.0).unwrap();
        if id >= 500 {
            engine.remove(id - 500).unwrap();
        }
    }
    assert!(heap.peak() < 500 * 1500, "{} bytes", heap.peak());
}

#[test]
fn a_second_run_reuses_the_memory_of_the_first() {
    let heap = TestHeap::leak();
    let mut engine = Engine::new(Options::new().engine(RangeTree).allocator(heap)).unwrap();
    let requests = [0, 1].map(|_| {
        engine.clear();
        engine.insert_many(shapes::generate("uniform", 3000, 1)).unwrap();
        assert_eq!(events(&mut engine).len(), 2999);
        heap.requests()
    });
    assert_eq!(requests[0], requests[1]);
}
