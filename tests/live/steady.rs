//! Steady maps: their promises over long random runs, and how still they hold.

use gsq::internals::{check_live, repair_work, was_replayed};
use gsq::map::ChangeKind;
use gsq::{
    Bounds, Cluster, EngineKind, ErrorKind, Input, LiveMap, MapOptions, Placement, Point, Shape, SizeLaw,
    View,
};
use gsq_testkit::{Rng, laws, shapes};

use crate::cases::at;
use crate::model::Model;
use crate::sequences::{edit, lattice};

fn planar() -> MapOptions {
    MapOptions::new().planar(true)
}

fn build(options: MapOptions, points: &[Point]) -> LiveMap {
    LiveMap::build(options, Input::from_fn(points.len(), &|row| points[row])).unwrap()
}

fn nudged(point: Point, step: f64, rng: &mut Rng) -> Point {
    Point { x: point.x + step * (rng.f64() - 0.5), y: point.y + step * (rng.f64() - 0.5), ..point }
}

/// Commits drifts of up to `step`, of few rows or of all, among edits of every other kind.
fn run(options: MapOptions, points: &[Point], step: f64, commits: usize, seed: u64) -> Model {
    let mut rng = Rng::with_seed(seed);
    let options = options.placement(if rng.u8(..3) == 0 { Placement::Row } else { Placement::Mean });
    let mut model = Model::steady(options, [0.5, 0.5, 0.05, 10.0][seed as usize % 4], points);
    let (mut steady, mut replays) = (0, 0);
    for _ in 0..commits {
        let (share, step) = ([0.0, 0.02, 0.3, 1.0][rng.usize(..4)], step * 0.01f64.powf(rng.f64()));
        for (row, (point, _)) in model.rows.clone() {
            if rng.f64() < share {
                model.set(row, nudged(point, step, &mut rng));
            }
        }
        (0..[0, 1, 2, 9][rng.usize(..4)]).for_each(|_| edit(&mut model, points, &mut rng));
        model.commit();
        steady += usize::from(repair_work(&model.live).is_some());
        replays += usize::from(was_replayed(&model.live));
    }
    assert!(steady >= commits - 1 && replays < steady, "{steady} and {replays} of {commits}, seed {seed}");
    model.live.commit().unwrap();
    model.check_unchanged();
    model.check_frozen();
    model
}

#[test]
fn every_shape_under_every_law() {
    for (seed, name) in (0..).step_by(11).zip(shapes::NAMES) {
        for (seed, law) in (seed..).zip(laws()) {
            let options = planar().size(law).shape(if seed % 3 == 0 { Shape::Circle } else { Shape::Square });
            run(options, &shapes::generate(name, 100, seed), 0.05, 15, seed).settle();
        }
    }
}

#[test]
fn ties_and_stacks() {
    let weights: [&[f64]; 3] = [&[1.0], &[0.1, 0.2, 0.3, 0.7], &[1e-30, 1.0, 1e30]];
    for seed in 0..70 {
        let points = lattice(70, [2, 5, 12, 12, 3][seed % 5], weights[seed % 3], seed as u64);
        run(planar().size(laws()[seed % 7].clone()), &points, [0.0, 0.3][seed / 35], 25, seed as u64)
            .settle();
    }
}

#[test]
fn across_the_antimeridian_and_under_every_option() {
    for seed in 0..35 {
        let step = [0.001, 360.0 / 4096.0, 18.0][seed % 3];
        let place = |at: Point| Point { x: 180.0 + (at.x - 8.0) * step, y: (at.y - 8.0) * step / 3.0, ..at };
        let points: Vec<_> = lattice(80, 16, &[1.0, 1.0, 5.0], seed as u64).into_iter().map(place).collect();
        let options = MapOptions::new().size(laws()[seed % 7].clone());
        let options = match seed % 5 {
            0 => options.shape(Shape::Circle),
            1 => options.aspect(0.3).max_zoom(9.0),
            2 => options.wrap(false).engine(EngineKind::RangeTree),
            _ => options,
        };
        run(options, &points, step / 4.0, 20, seed as u64).settle();
    }
}

#[test]
fn a_long_run_gives_the_same_bits_everywhere() {
    let model = run(planar(), &lattice(150, 40, &[1.0, 2.0], 1), 1.0, 400, 0);
    let markers = |time| model.live.map().clusters(Bounds::ALL, time).unwrap();
    let hash =
        |marker: Cluster| (marker.x.to_bits() ^ marker.y.to_bits() >> 7).wrapping_mul(marker.id.into());
    let digest = [0.01, 0.05, 0.2].into_iter().flat_map(markers).map(hash).fold(0, u64::wrapping_add);
    assert_eq!(digest, 7119164266514301257);
}

#[test]
fn a_near_tie_is_held_until_the_slack_runs_out() {
    let mut model = Model::steady(MapOptions::new(), 0.5, &[at(0.0), at(49.0), at(100.0)]);
    for (pixels, partner) in [(51.0, 0), (59.9, 0), (60.1, 2), (41.0, 2), (39.0, 0)] {
        model.set(1, at(pixels));
        model.commit();
        assert_eq!(model.live.map().parent(1), model.live.map().parent(partner), "{pixels}");
    }
}

#[test]
fn a_filter_settles_and_so_does_a_first_commit() {
    let (points, mut rng) = (shapes::generate("uniform", 300, 1), Rng::with_seed(1));
    let mut model = Model::steady(planar(), 0.5, &[]);
    for (step, keep_every, exact) in [(0.0, 1, true), (0.01, 1, false), (0.01, 2, true)] {
        (0..).zip(&points).for_each(|(row, &point)| model.set(row, nudged(point, step, &mut rng)));
        model.filter(|row| row % keep_every == 0);
        model.commit();
        assert_eq!(repair_work(&model.live).is_none(), exact);
    }
}

#[test]
fn slack_is_checked() {
    for (slack, kind) in
        [(-1e-9, ErrorKind::OutOfRange), (10.5, ErrorKind::OutOfRange), (f64::NAN, ErrorKind::NotFinite)]
    {
        assert_eq!(LiveMap::new(planar().slack(slack)).unwrap_err().kind(), kind);
    }
}

/// The share of the markers that have none of `before` within five pixels.
fn jumps(before: &View, after: &View, time: f64) -> f64 {
    let [before, after] = [before, after].map(|map| Vec::from_iter(map.clusters(Bounds::ALL, time).unwrap()));
    let stayed = |new: &Cluster| before.iter().any(|old| (old.x - new.x).hypot(old.y - new.y) <= 5.0 * time);
    after.iter().filter(|new| !stayed(new)).count() as f64 / after.len() as f64
}

#[test]
fn a_hundredth_of_a_pixel_makes_no_marker_jump() {
    let (points, time) = (shapes::generate("uniform", 20_000, 2), 1e-3);
    let [exact, steady] = [0.0, 0.5].map(|slack| {
        let (mut live, mut rng) = (build(planar().slack(slack), &points), Rng::with_seed(2));
        let before = live.snapshot(None).unwrap();
        live.set_many((0..).zip(points.iter().map(|&point| nudged(point, 0.02 * time, &mut rng)))).unwrap();
        live.commit().unwrap();
        jumps(before.map(), live.map(), time)
    });
    assert!(exact > 0.02 && steady < 0.001, "{exact} and {steady}");
}

#[test]
fn one_move_changes_few_merges_on_a_line_a_grid_and_a_stack() {
    let places: [fn(f64) -> (f64, f64); 3] = [
        |i| (i, i),
        |i| (i % 141.0 + (i / 141.0).floor() % 2.0 / 2.0, (i / 141.0).floor() * 0.866),
        |_| (7.0, 7.0),
    ];
    for place in places {
        let points =
            Vec::from_iter((0..20_000).map(|i| place(i.into())).map(|(x, y)| Point { x, y, weight: 1.0 }));
        let (mut live, mut rng) =
            (build(planar().size(SizeLaw::constant(1.0)).slack(0.5), &points), Rng::with_seed(3));
        for _ in 0..500 {
            let row = rng.usize(..points.len());
            // There and back, so that the stack loses rows and gains them.
            for point in [nudged(points[row], 0.01, &mut rng), points[row]] {
                live.set_many([(row as u32, point)]).unwrap();
                live.commit().unwrap();
                let came = live.changes().filter(|change| change.kind == ChangeKind::Came).count();
                assert!(came < 200 && repair_work(&live).is_some_and(|work| work < 20_000), "{came}");
            }
        }
        check_live(&live);
    }
}

#[test]
fn a_depot_does_not_slow_a_replay_and_a_stack_that_stands_still_keeps_its_id() {
    let (mut points, mut rng) = (shapes::generate("uniform", 20_000, 4), Rng::with_seed(4));
    let depot = points[0];
    points[..100].fill(Point { x: 2.0, y: 2.0, weight: 1.0 });
    points[100..3000].fill_with(|| nudged(depot, 1e-5, &mut rng));
    let mut live = build(planar().slack(0.5), &points);
    let stack = live.map().cluster_of(0, 1e-9).unwrap();
    for _ in 0..3 {
        live.set_many((100..).zip(points[100..].iter().map(|&point| nudged(point, 1e-7, &mut rng)))).unwrap();
        live.commit().unwrap();
        let work = repair_work(&live).unwrap() / 20_000;
        assert!(was_replayed(&live) && work < 400, "{work}");
        assert_eq!((live.map().cluster(stack.id), stack.count), (Ok(stack), 100));
    }
    check_live(&live);
}

#[test]
fn rows_that_gather_on_a_few_spots_are_repaired_and_not_replayed() {
    let mut model = Model::steady(planar(), 0.5, &shapes::generate("uniform", 2000, 5));
    (0..).zip(lattice(2000, 2, &[1.0], 5)).for_each(|(row, point)| model.set(row, point));
    model.commit();
    assert!(repair_work(&model.live).is_some() && !was_replayed(&model.live));
}
