//! Markers that are not as high as they are wide: their merges, viewports and saved form.

use gsq::{
    Bounds, Cluster, ErrorKind, Input, LiveMap, MAX_COORDINATE, Map, MapOptions, QueryOptions, Shape, SizeLaw,
};
use gsq_testkit::Rng;

use crate::scene::{all, ids, kind, random_zoom, save};

const ASPECTS: [f64; 4] = [0.01, 0.3, 2.0, 100.0];

fn columns(rng: &mut Rng, scale: f64) -> (Vec<f64>, Vec<f64>) {
    (0..400).map(|_| (scale * (2.0 * rng.f64() - 1.0), scale * (2.0 * rng.f64() - 1.0))).unzip()
}

fn planar(seed: usize) -> MapOptions {
    let law = [SizeLaw::constant(40.0), SizeLaw::log(8.0), SizeLaw::sqrt(2.0)][seed % 3].clone();
    MapOptions::new().planar(true).size(law).shape([Shape::Square, Shape::Circle][seed % 2])
}

#[test]
fn the_merges_are_those_of_rows_with_y_divided_by_the_aspect() {
    for seed in 0..24 {
        let ((x, y), aspect) = (columns(&mut Rng::with_seed(seed as u64), 5.0), ASPECTS[seed / 6]);
        let divided: Vec<_> = y.iter().map(|y| y / aspect).collect();
        let wide = Map::build(planar(seed).aspect(aspect), Input::new(&x, &y)).unwrap();
        let square = Map::build(planar(seed), Input::new(&x, &divided)).unwrap();
        assert_eq!(wide.merges().count(), 399);
        for (a, b) in wide.merges().zip(square.merges()) {
            assert_eq!((a.time, a.a, a.b), (b.time, b.a, b.b));
            assert_eq!((a.cluster.x, a.cluster.y), (b.cluster.x, b.cluster.y * aspect));
        }
        assert!((0..400).all(|row| wide.cluster(row).unwrap().y == y[row as usize]));
        let mask = [true, false].repeat(200);
        let masked = Map::build(wide.options(), Input::new(&x, &y).keep(&mask)).unwrap();
        assert!(save(&Map::open(&save(&wide)).unwrap().filter(&mask).unwrap()) == save(&masked));
    }
}

#[test]
fn rectangles_never_overlap_and_a_viewport_has_those_that_meet_it() {
    for (aspect, scale) in ASPECTS.into_iter().flat_map(|aspect| [(aspect, 1.0), (aspect, MAX_COORDINATE)]) {
        let rng = &mut Rng::with_seed(1);
        let (x, y) = columns(rng, scale);
        let map = Map::build(planar(4).aspect(aspect), Input::new(&x, &y)).unwrap();
        for _ in 0..20 {
            let time = random_zoom(&map, rng);
            let (shown, reach) = (all(&map, time), |c: &Cluster| time / 2.0 * c.size);
            for (at, a) in shown.iter().enumerate() {
                let apart = |b: &Cluster| (a.x - b.x).abs().max((a.y - b.y).abs() / aspect);
                assert!(shown[..at].iter().all(|b| apart(b) >= (reach(a) + reach(b)) * (1.0 - 1e-9)));
            }
            let (west, north, side) = (-scale * rng.f64(), -scale * rng.f64(), scale * rng.f64());
            let within = |at: f64, low: f64, reach: f64| (low - reach..=low + side + reach).contains(&at);
            let meets = |c: &Cluster| within(c.x, west, reach(c)) && within(c.y, north, reach(c) * aspect);
            let found = map.clusters(Bounds::new(west, north, west + side, north + side), time).unwrap();
            assert_eq!(ids(found), ids(shown.iter().copied().filter(meets)));
        }
    }
}

#[test]
fn the_rows_of_a_stack_below_the_least_count_are_found_where_they_lie() {
    for (aspect, scale) in
        ASPECTS.into_iter().flat_map(|aspect| [1e-99, 1e-29, 1.0, 1e29].map(|s| (aspect, s)))
    {
        let (x, y) = columns(&mut Rng::with_seed(2), scale);
        let (x, y) = (x.repeat(2), y.repeat(2));
        let live = LiveMap::build(planar(0).aspect(aspect), Input::new(&x, &y)).unwrap();
        for map in [live.map(), &live.freeze().unwrap()] {
            let view = map.view(QueryOptions::new().min_count(3)).unwrap();
            for row in 0..400 {
                let Cluster { x, y, .. } = view.cluster(row).unwrap();
                let holder = view.cluster_of(row, 0.0).unwrap();
                let found = ids(view.clusters(Bounds::new(x, y, x, y), 0.0).unwrap());
                assert!(holder.id != row || found.contains(&row), "row {row} at aspect {aspect}");
            }
        }
    }
}

#[test]
fn an_aspect_out_of_range_is_refused() {
    let refusal = |aspect| kind(Map::build(MapOptions::new().aspect(aspect), Input::new(&[], &[])));
    assert_eq!([0.0, -1.0, 0.009, 101.0].map(refusal), [Some(ErrorKind::OutOfRange); 4]);
    assert_eq!([f64::NAN, f64::INFINITY].map(refusal), [Some(ErrorKind::NotFinite); 2]);
}
