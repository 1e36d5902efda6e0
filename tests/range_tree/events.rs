//! Whole runs against brute force.

use gsq::EngineKind::RangeTree;
use gsq::internals::range_tree_counts;
use gsq::{Engine, ErrorKind, Options, Point, Shape, SizeLaw};
use gsq_testkit::brute::{Brute, bits};
use gsq_testkit::{Rng, churn, laws, shapes};

use crate::pair::{BUCKETS, FOREVER, Pair, events};

fn replay(law: &SizeLaw, points: &[Point]) -> Pair {
    let [.., pair] = BUCKETS.map(|capacity| {
        let mut pair = Pair::with_buckets(RangeTree, law, capacity);
        pair.insert(points);
        pair.check();
        pair.finish(13, &mut Rng::with_seed(1));
        assert_eq!(pair.engine.len(), 1);
        pair
    });
    pair
}

fn scatter(count: usize, seed: u64, point: impl Fn(&mut Rng) -> (f64, f64, f64)) -> Vec<Point> {
    let mut rng = Rng::with_seed(seed);
    (0..count).map(|_| point(&mut rng).into()).collect()
}

#[test]
fn every_shape_under_every_law_replays() {
    for (seed, law) in laws().iter().enumerate() {
        for name in shapes::NAMES {
            replay(law, &shapes::generate(name, 150, seed as u64));
        }
    }
}

#[test]
fn without_ties_the_events_are_those_of_brute_force() {
    // Sizes fall as weights rise, so a merged glyph seldom lands on two others.
    let law = SizeLaw::steps(&[(0.0, 9.0), (1.3, 7.0), (1.6, 5.0), (2.0, 1.0)]).unwrap();
    let points = scatter(400, 3, |rng| (rng.f64(), rng.f64(), 1.0 + rng.f64()));
    let mut engine = Engine::new(Options::new().size(law.clone()).engine(RangeTree)).unwrap();
    engine.insert_many(points.iter().copied()).unwrap();
    let expected = Brute::new(law).run(&points);
    let untied = expected.windows(2).take_while(|two| two[0].time < two[1].time).count();
    assert!(untied > 100);
    assert!(events(&mut engine)[..untied].iter().map(bits).eq(expected[..untied].iter().map(bits)));
}

#[test]
fn equal_coordinates_diagonals_and_coincident_points_are_ordinary() {
    let nudge = |value: f64, rng: &mut Rng| f64::from_bits(value.to_bits() + rng.u64(0..3));
    let whole = |rng: &mut Rng, most| f64::from(rng.u8(1..=most));
    for (seed, law) in [SizeLaw::linear(1.0), SizeLaw::constant(1.0)].iter().enumerate() {
        let run = |point: &dyn Fn(&mut Rng) -> _| replay(law, &scatter(160, seed as u64, point));
        run(&|rng| (whole(rng, 12), whole(rng, 12), whole(rng, 3)));
        run(&|rng| (0.1 * whole(rng, 40), 0.1 * whole(rng, 40), 0.1 * whole(rng, 2)));
        run(&|rng| (0.0, 0.0, whole(rng, 3)));
        for slope in [1.0, -1.0] {
            run(&|rng| {
                let along = rng.f64();
                (nudge(along, rng), slope * nudge(along, rng), whole(rng, 5))
            });
        }
        // Every rounded sum is the same, and only its error tells the cones apart.
        run(&|rng| (1e20, rng.f64(), whole(rng, 5)));
        run(&|rng| (1e16 + 2.0 * whole(rng, 9), 18.0 * rng.f64(), whole(rng, 5)));
    }
}

#[test]
fn contacts_a_few_last_bits_apart_come_in_order() {
    let mut moved_on = 0;
    for seed in 0..40 {
        // A giant faces glyphs of mixed sizes whose edges all arrive at 2e-4, give or take the rounding.
        let mut points = scatter(90, seed, |rng| {
            let size = 1.0 + 99.0 * rng.f64();
            ((1e6 + size) * 1e-4 * (1.0 + 1e-14 * rng.f64()), 180.0 * rng.f64() - 90.0, size)
        });
        points.push((0.0, 0.0, 1e6).into());
        let mut pair = Pair::with_buckets(RangeTree, &SizeLaw::linear(1.0), BUCKETS[seed as usize % 3]);
        pair.insert(&points);
        while let Some(touch) = pair.peek(FOREVER) {
            pair.remove(touch.b.id);
            pair.query_around(&mut Rng::with_seed(touch.b.id));
            moved_on +=
                usize::from(pair.peek(touch.time.next_up()).is_some_and(|next| next.time > touch.time));
        }
    }
    assert!(moved_on > 100, "only {moved_on} contacts were one bit after the last");
}

#[test]
fn the_ends_of_the_numeric_range_hold() {
    let power = |rng: &mut Rng, from, to| 10f64.powi(rng.i32(from..to)) * (1.0 + rng.f64());
    let signed = |rng: &mut Rng| power(rng, -101, 30) * if rng.bool() { 1.0 } else { -1.0 };
    for (seed, scale) in [1.0, 1e30, 1e-30].into_iter().enumerate() {
        let mut points = scatter(150, seed as u64, |rng| (signed(rng), signed(rng), power(rng, -30, 30)));
        points.extend([(1e30, 1e30, 1e-30), (-1e30, 1e30, 1e30), (1e-100, 0.0, 1e30)].map(Point::from));
        replay(&SizeLaw::linear(scale), &points);
    }
}

#[test]
fn the_clock_stays_without_a_pair_and_may_run_to_the_largest_time() {
    for until in [FOREVER, 1e300, f64::MAX] {
        let (mut pair, rng) = (Pair::new(RangeTree, &SizeLaw::linear(1.0)), &mut Rng::with_seed(2));
        assert_eq!(pair.next_event(FOREVER), None);
        pair.insert(&shapes::generate("zipf", 20, 1));
        (1..20).for_each(|id| pair.remove(id));
        assert_eq!(pair.next_event(until), None);
        pair.check();
        pair.query(1e30, -1e30, 0.0);
        pair.insert(&shapes::generate("scales", 80, 1));
        pair.query(0.0, 0.0, 0.0);
        pair.finish(1, rng);
    }
}

#[test]
fn tournaments_change_winners_as_faster_glyphs_catch_up() {
    let pair = replay(&SizeLaw::linear(1.0), &churn::generate(300, 5));
    assert!(range_tree_counts(&pair.engine).unwrap().events > 500);
    let pair = replay(&SizeLaw::constant(1.0), &churn::generate(100, 5));
    assert_eq!(range_tree_counts(&pair.engine).unwrap().events, 0);
}

#[test]
fn circles_are_refused() {
    let options = Options::new().shape(Shape::Circle).engine(RangeTree);
    assert_eq!(Engine::new(options).unwrap_err().kind(), ErrorKind::Unsupported);
}
