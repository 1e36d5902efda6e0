//! When the engine takes its events from the solver, and that they are the box tree's own.

use std::ops::ControlFlow;

use gsq::internals::{check, scripted_merges};
use gsq::{Engine, Glyph, Options, Shape, SizeLaw};
use gsq_testkit::heap::TestHeap;
use gsq_testkit::{Rng, laws, shapes};

use crate::drain;

const FOREVER: f64 = f64::INFINITY;
const COUNT: usize = 1500;

fn constant() -> Options {
    Options::new().size(SizeLaw::constant(1.0))
}

/// An engine that may ask the solver, and one that may not, because its memory is reserved.
fn engines(options: &Options, name: &str) -> [Engine; 2] {
    [false, true].map(|is_reserved| {
        let mut engine = Engine::new(options.clone()).unwrap();
        if is_reserved {
            engine.reserve(0).unwrap();
        }
        engine.insert_many(shapes::generate(name, COUNT, 1)).unwrap();
        engine
    })
}

fn around(engine: &Engine, glyph: Glyph) -> Vec<u64> {
    let mut found = Vec::new();
    let visit = |other: Glyph| {
        found.push(other.id);
        ControlFlow::Continue(())
    };
    engine.query(glyph.x, glyph.y, 5.0 * engine.now() * glyph.size, visit).unwrap();
    found.sort_unstable();
    found
}

#[test]
fn a_batch_that_is_left_to_run_follows_the_solver_until_the_caller_interferes() {
    let mut rng = Rng::with_seed(1);
    for (name, law) in
        shapes::NAMES.into_iter().flat_map(|name| laws().into_iter().skip(2).map(move |law| (name, law)))
    {
        let options = Options::new().size(law).shape(if rng.bool() { Shape::Square } else { Shape::Circle });
        let [mut scripted, mut plain] = engines(&if rng.bool() { options.wrap(1.0) } else { options }, name);
        let mut last = Glyph::default();
        for _ in 0..rng.usize(1..COUNT - 2) {
            let event = plain.next_event(FOREVER).unwrap().unwrap();
            assert_eq!(scripted.next_event(FOREVER).unwrap(), Some(event), "{name}");
            last = event.merged;
        }
        assert_eq!([&scripted, &plain].map(scripted_merges), [plain.len() - 1, 0], "{name}");
        assert_eq!(scripted.peek(plain.now()), plain.peek(plain.now()));
        assert_eq!(around(&scripted, last), around(&plain, last));
        assert!(scripted.glyphs().eq(plain.glyphs()));
        check(&scripted);

        let inserts = rng.bool();
        for engine in [&mut scripted, &mut plain] {
            match inserts {
                true => _ = engine.insert(last.x, last.y, 2.0).unwrap(),
                false => _ = engine.remove(last.id).unwrap(),
            }
        }
        assert_eq!(scripted.next_event(FOREVER), plain.next_event(FOREVER));
        assert_eq!(scripted_merges(&scripted), 0);
        assert_eq!(drain(&mut scripted), drain(&mut plain), "{name}");
    }
}

#[test]
fn a_caller_who_sets_limits_gets_the_solver_after_a_share_of_the_merges() {
    let [mut scripted, mut plain] = engines(&constant(), "uniform");
    for until in (0..200).map(|step| 1e-4 * 1.05f64.powi(step)) {
        while let Some(event) = plain.next_event(until).unwrap() {
            assert_eq!(scripted.next_event(until).unwrap(), Some(event));
        }
        assert_eq!((scripted.next_event(until).unwrap(), scripted.now()), (None, until));
        match COUNT - plain.len() {
            ..80 => assert_eq!(scripted_merges(&scripted), 0),
            100.. => assert_eq!(scripted_merges(&scripted), plain.len() - 1),
            _ => {}
        }
    }
    assert_eq!(plain.len(), 1);
}

#[test]
fn the_box_tree_stands_in_when_the_solver_gets_no_memory() {
    let heap = TestHeap::leak();
    let [mut scripted, mut plain] = engines(&constant().allocator(heap), "uniform");
    heap.fail_after(0);
    assert_eq!(scripted.next_event(FOREVER), plain.next_event(FOREVER));
    assert_eq!(scripted_merges(&scripted), 0);
    assert_eq!(drain(&mut scripted), drain(&mut plain));
}
