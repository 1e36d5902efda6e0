//! Seeded sequences of edits.

use gsq::internals::{repair_work, set_repair_budget};
use gsq::{EngineKind, MapOptions, Point, Shape, SizeLaw};
use gsq_testkit::{Rng, laws, shapes};

use crate::model::Model;

/// Makes one edit of any kind, with a point from `points` or close to one.
pub fn edit(model: &mut Model, points: &[Point], rng: &mut Rng) {
    let (row, point) = (rng.u32(..points.len() as u32), points[rng.usize(..points.len())]);
    let old = model.rows.get(&row).map_or(point, |row| row.0);
    match rng.u8(..10) {
        0 | 1 => model.remove(row),
        2 => model.hide(row, true),
        3 => model.hide(row, false),
        4 => model.set(row, Point { weight: point.weight, ..old }),
        5 => model.set(row, Point { x: old.x.next_up(), ..old }),
        6 => model.set(row, Point { x: point.x, ..old }),
        _ => model.set(row, point),
    }
}

/// Starts from some of the points, and commits batches of edits. It returns how many commits were repairs.
fn run(options: MapOptions, points: &[Point], budget: Option<u64>, commits: usize, seed: u64) -> usize {
    let mut rng = Rng::with_seed(seed);
    let mut model = Model::new(options, &points[..rng.usize(..=points.len())]);
    set_repair_budget(&mut model.live, budget);
    let mut repairs = 0;
    for _ in 0..commits {
        for _ in 0..[1, 1, 1, 2, 3, 8, 30][rng.usize(..7)] {
            edit(&mut model, points, &mut rng);
        }
        if rng.u8(..30) == 0 {
            let every = rng.usize(1..5);
            model.filter(|row| row % every == 0);
        }
        model.commit();
        repairs += usize::from(repair_work(&model.live).is_some());
    }
    model.check_frozen();
    repairs
}

/// No budget stops a repair.
pub const ALWAYS: Option<u64> = Some(u64::MAX / 2);

fn planar(law: SizeLaw) -> MapOptions {
    MapOptions::new().planar(true).size(law)
}

/// Points on a small lattice, so that many tie and many share a spot.
pub fn lattice(count: usize, side: u32, weights: &[f64], seed: u64) -> Vec<Point> {
    let mut rng = Rng::with_seed(seed);
    let mut point = || (rng.u32(..side).into(), rng.u32(..side).into(), weights[rng.usize(..weights.len())]);
    (0..count).map(|_| point().into()).collect()
}

#[test]
fn repairs_of_every_shape_under_every_law() {
    for (seed, name) in (0..).step_by(10).zip(shapes::NAMES) {
        for (seed, law) in (seed..).zip(laws()) {
            let options = planar(law).shape(if seed % 3 == 0 { Shape::Circle } else { Shape::Square });
            assert!(run(options, &shapes::generate(name, 120, seed), ALWAYS, 25, seed) > 18, "{name}");
        }
    }
}

#[test]
fn repairs_among_ties_and_stacks() {
    let weights: [&[f64]; 4] = [&[1.0], &[1.0, 2.0, 3.0], &[0.1, 0.2, 0.3, 0.7], &[1e-30, 1.0, 1e30]];
    for seed in 0..84 {
        let points = lattice(70, [2, 5, 12][seed % 3], weights[seed % 4], seed as u64);
        assert!(run(planar(laws()[seed % 7].clone()), &points, ALWAYS, 30, seed as u64) > 22);
    }
}

#[test]
fn repairs_across_the_antimeridian() {
    for seed in 0..28 {
        let step = [0.001, 360.0 / 4096.0, 22.5][seed % 3];
        let place = |at: Point| Point { x: 180.0 + (at.x - 8.0) * step, y: (at.y - 8.0) * step / 2.0, ..at };
        let points: Vec<_> = lattice(80, 16, &[1.0, 1.0, 5.0], seed as u64).into_iter().map(place).collect();
        let shape = if seed % 2 == 0 { Shape::Circle } else { Shape::Square };
        let options = MapOptions::new().size(laws()[seed % 7].clone()).shape(shape).wrap(seed % 5 != 0);
        assert_eq!(run(options, &points, ALWAYS, 30, seed as u64), 30);
    }
}

#[test]
fn every_option_of_a_map() {
    let near = |at: Point| Point { x: 5.0 + at.x / 700.0, y: 52.0 + at.y / 900.0, ..at };
    let points: Vec<_> = lattice(150, 20, &[1.0, 2.5], 1).into_iter().map(near).collect();
    let flat = || MapOptions::new().wrap(false);
    for options in [
        MapOptions::new().aspect(0.3),
        MapOptions::new().aspect(70.0).shape(Shape::Circle).size(SizeLaw::log(8.0)),
        MapOptions::new().max_zoom(13.0).size(laws()[5].clone()),
        MapOptions::new().tile_size(256.0).threads(3),
        planar(SizeLaw::sqrt(2.0)).aspect(0.01),
        flat().engine(EngineKind::RangeTree),
        flat().engine(EngineKind::Adaptive),
    ] {
        for budget in [None, ALWAYS] {
            run(options.clone(), &points, budget, 25, 2);
        }
    }
}

#[test]
fn a_repair_that_stops_at_any_point_gives_way_to_a_rebuild() {
    let points = lattice(150, 14, &[1.0, 2.0], 3);
    let repairs = (500..4000)
        .step_by(111)
        .map(|budget| run(planar(laws()[4].clone()), &points, Some(budget), 12, budget));
    assert!((20..300).contains(&repairs.sum::<usize>()));
}

#[test]
fn with_the_budget_that_ships_both_ways_are_taken() {
    for (name, law) in [
        ("uniform", SizeLaw::constant(40.0)),
        ("grid", SizeLaw::constant(40.0)),
        ("zipf", SizeLaw::linear(1.0)),
    ] {
        let repairs = run(planar(law), &shapes::generate(name, 2000, 4), None, 30, 4);
        assert!((1..30).contains(&repairs), "{name}: {repairs}");
    }
}
