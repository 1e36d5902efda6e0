//! The range tree in a world that wraps.

use gsq::internals::{check, set_bucket_capacity};
use gsq::{Engine, EngineKind, Point};
use gsq_testkit::brute::Brute;
use gsq_testkit::{Rng, laws};

use crate::pair::{FOREVER, live, query};

/// Across the seam the rule rounds a distance to the last bit of the world's width, and the range tree does not.
const ROUNDING: f64 = 1e-12;

/// Half of the points are near one of the two cuts. In a tall world, glyphs grow wider than it before they meet.
fn point(rng: &mut Rng, height: f64) -> Point {
    let x =
        if rng.bool() { 3.0 * rng.f64() } else { rng.choice([0.0, 1.5]).unwrap() + 0.1 * (rng.f64() - 0.5) };
    Point { x, y: height * rng.f64(), weight: 1.0 + 9.0 * rng.f64() }
}

#[test]
fn events_and_queries_are_those_of_brute_force() {
    let mut across_seam = 0;
    for (seed, law) in laws().into_iter().cycle().take(21).enumerate() {
        let (rng, height) = (&mut Rng::with_seed(seed as u64), [0.1, 3.0, 900.0][seed / 7]);
        let mut brute = Brute { wrap: Some(3.0), ..Brute::new(law) };
        let mut engine = Engine::new(brute.options().engine(EngineKind::RangeTree)).unwrap();
        set_bucket_capacity(&mut engine, 3);
        for call in 0..400 {
            if call % 3 == 0 && call < 200 {
                let points = Vec::from_iter((0..if call == 0 { 90 } else { 2 }).map(|_| point(rng, height)));
                assert!(
                    engine.insert_many(points.clone()).unwrap().eq(points.iter().map(|&p| brute.insert(p)))
                );
                let id = rng.u64(..brute.next_id);
                assert_eq!(engine.remove(id).ok(), brute.remove(id));
            }
            let until = if rng.u8(..4) == 0 { brute.now * 1.01 } else { FOREVER };
            let (event, first) = (engine.next_event(until).unwrap(), brute.peek(until));
            assert_eq!(event.is_some(), first.is_some());
            assert!((engine.now() - brute.now).abs() <= ROUNDING * brute.now);
            brute.now = engine.now();
            if let Some(event) = event {
                let [a, b] = [event.a, event.b].map(|id| brute.remove(id).unwrap());
                assert!(brute.contact(&a, &b) <= event.time * (1.0 + ROUNDING));
                assert_eq!(brute.merge(a, b), event.merged);
                across_seam += usize::from((a.x - b.x).abs() > 1.5);
            }
            let (Point { x, y, .. }, side) = (point(rng, height), 4.0 * rng.f64().powi(3));
            let x = x.rem_euclid(3.0);
            assert_eq!(query(&engine, x, y, side), brute.query(x, y, side));
            if call % 8 == 0 {
                check(&engine);
                assert_eq!(live(&engine), brute.live);
            }
        }
    }
    assert!(across_seam > 200, "{across_seam}");
}
