//! The solver that builds maps, against the kinetic engine: the same merges, bit for bit.

use std::ops::ControlFlow;

use gsq::internals::{HandOver, Route, VectorPath, check_rounds, map_with_vector_path, repair_work, route};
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
const MEDIUM: usize = 60_000;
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

/// Why the rounds handed over, and the share of the rows that were still apart.
fn hand_over(route: Route, rows: usize) -> Option<(HandOver, f64)> {
    route.hand_over.map(|(reason, live)| (reason, (10.0 * live as f64 / rows as f64).round() / 10.0))
}

#[test]
fn the_rounds_finish_ordinary_inputs_alone() {
    for name in ["uniform", "stack", "line", "column", "outlier", "tracks", "scales"] {
        let route = Case::planar(name, LARGE, 3).check(name);
        assert!(
            route.hand_over.is_none() && route.rounds > 0 && route.taken_back < LARGE / 20,
            "{name}: {route:?}"
        );
        assert!(name != "uniform" || (route.taken_back > 0 && route.retries == 0), "{route:?}");
    }
    let route = Case::planar("ramp", MEDIUM, 3).check("ramp");
    assert!(route.hand_over.is_none() && route.in_order > MEDIUM / 2, "{route:?}");
}

/// A long seam has many pairs at once, and some of them could take each other back in turn until the work runs out.
#[test]
fn steps_do_not_go_round_in_circles() {
    let mut case = Case::planar("uniform", LARGE, 50);
    case.points.iter_mut().for_each(|point| point.x *= 200.0);
    assert_eq!(case.check("wide").retries, 0);
}

#[test]
fn the_rounds_guess_ties_well() {
    for name in ["lattice", "jitter", "nanometres"] {
        let route = Case::planar(name, MEDIUM, 3).check(name);
        assert!(route.hand_over.is_none() && route.taken_back < MEDIUM / 8, "{name}: {route:?}");
    }
}

#[test]
fn rounds_share_an_instant_at_which_too_many_glyphs_merge_for_one() {
    let mut rng = Rng::with_seed(11);
    let cell = |at: u32| Point::from((f64::from(at % 300), f64::from(at / 300), 1.0));
    let raster = Vec::from_iter((0..90_000).filter(|_| rng.f64() < 0.33).map(cell));
    // Some of these pairs lie across the antimeridian.
    let spots = (0..20_000).map(|_| (175.0 + f64::from(rng.u8(..)) / 32.0, 120.0 * rng.f64() - 60.0));
    let pairs =
        Vec::from_iter(spots.flat_map(|(x, y)| [-1e-4, 1e-4].map(|dx| Point::from((x + dx, y, 1.0)))));
    for (points, wraps, shape) in
        [(raster, false, Shape::Square), (pairs.clone(), true, Shape::Square), (pairs, true, Shape::Circle)]
    {
        let route = Case { points, wraps, law: SizeLaw::constant(40.0), shape }.check("ties");
        assert!(route.cut_short > 0 && route.hand_over.is_none(), "{wraps}, {shape:?}, {route:?}");
    }
}

/// In such rasters a merge is often taken back at the very instant within which a round ends.
#[test]
fn no_merge_slips_past_the_end_of_a_round() {
    let mut cut_short = 0;
    for seed in [138, 206, 295, 296, 399] {
        let mut rng = Rng::with_seed(seed);
        let (width, filled, gap) = (rng.u32(3..20), 0.5 + 0.4 * rng.f64(), rng.u32(3..8));
        let cells = (0..).map(|at: u32| (at % width, at / width)).filter(|(_, y)| y % gap != 0);
        let mut point = |(x, y): (u32, u32)| {
            (rng.f64() < filled).then(|| (x.into(), y.into(), 10f64.powi(rng.i32(0..6))).into())
        };
        let points = cells.filter_map(&mut point).take(30_000).collect();
        cut_short +=
            Case { points, ..Case::planar("uniform", 0, 0) }.check(&format!("seed {seed}")).cut_short;
    }
    assert!(cut_short >= 4);
}

#[test]
fn each_hard_input_is_handed_over_for_its_own_reason() {
    let (constant, linear) = (SizeLaw::constant(40.0), SizeLaw::linear(1.0));
    for (name, law, expected) in [
        ("uniform", &linear, (HandOver::Unsuited, 1.0)),
        ("zipf", &with_high_cap(linear.clone()), (HandOver::Spread, 1.0)),
        ("uniform", &SizeLaw::sqrt(1.0).max(1e6), (HandOver::Slow, 0.1)),
        ("grid", &constant, (HandOver::Ties, 1.0)),
        ("even", &constant, (HandOver::Ties, 1.0)),
        ("pairs", &constant, (HandOver::Ties, 0.5)),
    ] {
        let route = Case::planar(name, MEDIUM, 7).with(law.clone(), Shape::Square).check(name);
        assert_eq!((hand_over(route, MEDIUM), route.used_range_tree), (Some(expected), false), "{name}");
    }
    for law in [SizeLaw::sqrt(1.0), with_high_cap(SizeLaw::sqrt(1.0))] {
        assert!(
            Case::planar("zipf", MEDIUM, 8).with(law, Shape::Circle).check("circles").hand_over.is_some()
        );
    }
}

#[test]
fn large_worlds_that_wrap() {
    let steps = SizeLaw::steps(&[(0.0, 40.0), (100.0, 60.0), (750.0, 80.0)]).unwrap();
    let circles = Case::world(MEDIUM, 5).with(SizeLaw::log(20.0).base(10.0), Shape::Circle);
    for case in [Case::world(LARGE, 4), circles, Case::world(MEDIUM, 6).with(steps, Shape::Square)] {
        assert_eq!(case.check("world").hand_over, None, "{:?}", case.law);
    }
}

/// The box tree's quadratic input. In a world that wraps, the wall stands across the seam from the giant.
fn ambush(wraps: bool) -> Case {
    let mut case = Case::planar("ambush", 40_000, 1).with(SizeLaw::linear(1.0), Shape::Square);
    if wraps {
        case.points.iter_mut().for_each(|point| (point.x, point.y) = (170.0 + 20.0 * point.x, 5.0 * point.y));
    }
    Case { wraps, ..case }
}

#[test]
fn an_ambush_goes_to_the_range_tree_by_default_in_any_order_of_rows() {
    let capped = ambush(false).with(with_high_cap(SizeLaw::linear(1.0)), Shape::Square);
    for mut case in [capped, ambush(true)] {
        let [first, shuffled] = [1, 2].map(|seed| {
            Rng::with_seed(seed).shuffle(&mut case.points);
            let (map, route) = case.build(case.options());
            let merge = |id| (map.merge(id).unwrap().unwrap().time, map.cluster(id).unwrap().x);
            (route, Vec::from_iter((case.points.len() as u32..map.id_count() as u32).map(merge)))
        });
        assert!(first.0.used_range_tree && first == shuffled);
    }
}

#[test]
fn the_route_does_not_depend_on_the_order_of_rows() {
    for name in ["uniform", "lattice", "nanometres", "scales"] {
        let mut case = Case::planar(name, 20_000, 1);
        let first = case.build(case.options()).1;
        case.points.reverse();
        assert_eq!(case.build(case.options()).1, first, "{name}");
    }
}

#[test]
fn a_live_map_repairs_only_what_the_range_tree_had_no_part_in() {
    let mut points = shapes::generate("ambush", 8000, 1);
    let options = MapOptions::new().planar(true).size(SizeLaw::linear(1.0)).engine(EngineKind::Adaptive);
    let mut live = LiveMap::build(options, Input::from_fn(points.len(), &|row| points[row])).unwrap();
    let far = |row: usize| Point { x: 1e6 * row as f64, y: 1e20, weight: 1.0 };
    live.set_many([(8000, far(0))]).unwrap();
    live.commit().unwrap();
    assert_eq!(repair_work(&live), None);

    points = shapes::generate("uniform", 8000, 1);
    live.set_many((0..).zip(points)).unwrap();
    live.commit().unwrap();
    live.set_many([(8000, far(1))]).unwrap();
    live.commit().unwrap();
    assert!(repair_work(&live).is_some());
}

#[test]
fn circles_that_take_quadratic_time_are_refused() {
    let case = Case::planar("siege", 250_000, 1).with(SizeLaw::linear(1.0), Shape::Circle);
    let refusal = Map::build(case.options(), Input::from_fn(case.points.len(), &|row| case.points[row]));
    assert_eq!(refusal.err().map(|error| error.kind()), Some(ErrorKind::TooSlow));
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
        ("line", &constant),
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
