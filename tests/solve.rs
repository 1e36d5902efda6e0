//! The solver that builds maps, against the kinetic engine: the same merges, bit for bit.

use std::ops::ControlFlow;

use gsq::internals::{HandOver, Route, VectorPath, check_rounds, map_with_vector_path, route};
use gsq::map::project;
use gsq::{
    Engine, EngineKind, ErrorKind, Input, LiveMap, Map, MapBuilder, MapOptions, Options, Point, Shape,
    SizeLaw,
};
use gsq_testkit::heap::TestHeap;
use gsq_testkit::{Rng, laws, shapes};

/// Points on a plane, or in degrees on a world that wraps.
struct Case {
    points: Vec<Point>,
    wraps: bool,
    law: SizeLaw,
    shape: Shape,
}

impl Case {
    fn planar(name: &str, count: usize, seed: u64) -> Self {
        let points = shapes::generate(name, count, seed);
        Self { points, wraps: false, law: SizeLaw::constant(40.0), shape: Shape::Square }
    }

    /// Towns of many spreads, with a third of the rows round the antimeridian and some on one spot.
    fn world(count: usize, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let towns: Vec<_> = (0..30)
            .map(|town| (if town < 10 { 180.0 } else { 360.0 * rng.f64() }, 160.0 * rng.f64() - 80.0))
            .collect();
        let row = |_| {
            let ((lon, lat), spread) = (towns[rng.usize(..30)], [0.0, 0.01, 1.0, 9.0][rng.usize(..4)]);
            let (x, y) = (lon + 40.0 * spread * (rng.f64() - 0.5), lat + spread * (rng.f64() - 0.5));
            Point { x, y, weight: [1.0, 1.0, 0.1, 7.0][rng.usize(..4)] }
        };
        Self { points: (0..count).map(row).collect(), wraps: true, ..Self::planar("uniform", 0, 0) }
    }

    fn with(self, law: SizeLaw, shape: Shape) -> Self {
        Self { law, shape, ..self }
    }

    fn options(&self) -> MapOptions {
        MapOptions::new().planar(!self.wraps).size(self.law.clone()).shape(self.shape)
    }

    /// The invariants of small inputs are checked after each round.
    fn build(&self, options: MapOptions) -> (Map<'static>, Route) {
        let mut builder = MapBuilder::new(options).unwrap();
        if self.points.len() < 1000 {
            check_rounds(&mut builder);
        }
        let map = builder.build(Input::from_fn(self.points.len(), &|row| self.points[row])).unwrap();
        (map, route(&builder))
    }

    /// Each merge as the engine makes it: its two ids, and the bits of its time, centre and weight.
    fn expected(&self) -> Vec<([u64; 2], [u64; 4])> {
        let options = Options::new().size(self.law.clone()).shape(self.shape);
        let mut engine = Engine::new(if self.wraps { options.wrap(1.0) } else { options }).unwrap();
        let in_world = |point: &Point| {
            let (x, y) = if self.wraps { project(point.x, point.y).unwrap() } else { (point.x, point.y) };
            Point { x, y, ..*point }
        };
        // With its memory reserved, the engine does not ask the solver.
        engine.reserve(self.points.len()).unwrap();
        engine.insert_many(self.points.iter().map(in_world)).unwrap();
        std::iter::from_fn(|| engine.next_event(f64::INFINITY).unwrap())
            .map(|e| ([e.a, e.b], [e.time, e.merged.x, e.merged.y, e.merged.weight].map(f64::to_bits)))
            .collect()
    }

    /// Builds on one thread with the best vectors, and on three with none. Both take the same route.
    fn check(&self, name: &str) -> Route {
        let expected = self.expected();
        let plain = map_with_vector_path(self.options().threads(3), VectorPath::Portable);
        let built = [self.options(), plain].map(|options| self.build(options));
        for (map, _) in &built {
            let merges = (self.points.len()..map.id_count()).map(|id| {
                let (merge, made) = (map.merge(id as u32).unwrap().unwrap(), map.cluster(id as u32).unwrap());
                (
                    [merge.a, merge.b].map(u64::from),
                    [merge.time, made.x, made.y, made.weight].map(f64::to_bits),
                )
            });
            assert_eq!(merges.len(), expected.len(), "{name}");
            for (index, (found, expected)) in merges.zip(&expected).enumerate() {
                assert_eq!(found, *expected, "{name}, merge {index}");
            }
        }
        assert_eq!(built[0].1, built[1].1, "{name}");
        assert!(saved(&built[0].0) == saved(&built[1].0), "{name}");
        built[0].1
    }
}

fn saved(map: &Map) -> Vec<u8> {
    let mut bytes = vec![0; map.saved_len()];
    map.save(&mut bytes).unwrap();
    bytes
}

const SHAPES: [Shape; 2] = [Shape::Square, Shape::Circle];
const LARGE: usize = 200_000;

/// An uncapped law skips the rounds. With this cap they begin, and hand over once the sizes have spread.
fn with_high_cap(law: SizeLaw) -> SizeLaw {
    law.max(1e30)
}

#[test]
fn every_input_under_every_law() {
    let mut rng = Rng::with_seed(1);
    for law in laws().into_iter().chain([SizeLaw::linear(1.0), SizeLaw::sqrt(2.0)].map(with_high_cap)) {
        for (shape, most) in SHAPES.into_iter().flat_map(|shape| [(shape, 40), (shape, 2500)]) {
            for name in shapes::NAMES.into_iter().chain(shapes::FOR_STRIPS) {
                let (count, seed) = (rng.usize(2..most), rng.u64(..));
                let case = Case::planar(name, count, seed).with(law.clone(), shape);
                case.check(&format!("{name}, {count} rows, seed {seed}, {shape:?}, {law:?}"));
            }
            for _ in 0..6 {
                let (count, seed) = (rng.usize(2..most), rng.u64(..));
                let case = Case::world(count, seed).with(law.clone(), shape);
                case.check(&format!("world, {count} rows, seed {seed}, {shape:?}, {law:?}"));
            }
        }
    }
}

#[test]
fn the_ends_of_the_numeric_range() {
    let mut rng = Rng::with_seed(2);
    for (offset, step) in [(0.0, 1e-99), (0.0, 1e27), (1e29, 2e13), (-1e29, 2e13), (1.0, f64::EPSILON)] {
        for size in [1e-30, 1.0, 1e30] {
            let mut case = Case::planar("uniform", 800, 0).with(SizeLaw::constant(size), Shape::Square);
            for point in &mut case.points {
                [point.x, point.y] = [(); 2].map(|()| offset + step * f64::from(rng.i32(-90..90)));
                point.weight = [1e-30, 1.0, 1e30][rng.usize(..3)];
            }
            case.check(&format!("{offset} + {step} k, size {size}"));
        }
    }
}

#[test]
fn large_inputs_with_the_default_law() {
    for name in ["uniform", "grid", "stack", "line", "column", "outlier", "tracks", "scales"] {
        Case::planar(name, LARGE, 3).check(name);
    }
}

#[test]
fn large_worlds_that_wrap() {
    Case::world(LARGE + 50_000, 4).check("squares");
    Case::world(LARGE, 5).with(SizeLaw::log(20.0).base(10.0), Shape::Circle).check("circles");
    let steps = SizeLaw::steps(&[(0.0, 40.0), (100.0, 60.0), (750.0, 80.0)]).unwrap();
    Case::world(LARGE, 6).with(steps, Shape::Square).check("steps");
}

#[test]
fn large_inputs_that_are_handed_over() {
    Case::planar("uniform", LARGE, 7).with(SizeLaw::linear(1.0), Shape::Square).check("linear");
    Case::planar("zipf", LARGE, 8).with(SizeLaw::sqrt(1.0), Shape::Circle).check("square root");
    Case::planar("uniform", LARGE, 7).with(SizeLaw::linear(1.0).max(1e6), Shape::Square).check("a high cap");
    Case::planar("zipf", LARGE, 8)
        .with(with_high_cap(SizeLaw::sqrt(1.0)), Shape::Circle)
        .check("capped root");
}

/// More pairs than usual, a hand-over, and both: the most that a build can ask for.
#[test]
fn no_input_asks_for_more_memory_than_foretold() {
    for (name, law) in [
        ("grid", SizeLaw::constant(1.0)),
        ("giant", laws()[0].clone()),
        ("grid", laws()[0].clone()),
        ("giant", with_high_cap(SizeLaw::linear(1.0))),
        ("grid", with_high_cap(SizeLaw::linear(1.0))),
    ] {
        for (count, threads) in [(50, 1), (900, 1), (40_000, 4)] {
            let (case, heap) =
                (Case::planar(name, count, 9).with(law.clone(), Shape::Square), TestHeap::leak());
            let options = case.options().threads(threads).allocator(heap);
            let foretold = MapBuilder::new(options.clone()).unwrap().bytes_for(count).unwrap();
            case.build(options);
            assert!(heap.peak() <= foretold, "{name}, {count} rows");
        }
    }
}

/// The benchmark measures the time between reports. This checks that every way to merge makes them throughout.
#[test]
fn progress_is_reported_throughout_the_merges() {
    let (constant, linear) = (SizeLaw::constant(40.0), SizeLaw::linear(1.0));
    let capped = with_high_cap(linear.clone());
    for (name, law) in [
        ("uniform", &constant),
        ("stack", &constant),
        ("grid", &constant),
        ("giant", &linear),
        ("giant", &capped),
    ] {
        let case = Case::planar(name, LARGE, 10).with(law.clone(), Shape::Square);
        let mut shares = Vec::new();
        let mut note = |share| {
            shares.push(share);
            ControlFlow::Continue(())
        };
        let point = |row| case.points[row];
        Map::build(case.options(), Input::from_fn(LARGE, &point).progress(&mut note)).unwrap();
        let middle: Vec<_> = shares.iter().filter(|share| (0.35..0.7).contains(*share)).collect();
        assert!(shares.is_sorted() && middle.len() > 20, "{name}");
        assert!(middle.windows(2).all(|pair| pair[1] - pair[0] <= 0.02), "{name}");
    }
}
