//! Troubles known from other clustering libraries, each on a small input with its right values.

use gsq::map::{Summary, Tile, project, time_to_zoom, unproject, zoom_to_time};
use gsq::{Bounds, ErrorKind, Input, Map, MapOptions, QueryOptions, Shape, SizeLaw};
use gsq_testkit::Rng;

use crate::scene::{all, ids, kind, steps};

/// In degrees, at zoom 10.
const PIXEL: f64 = 360.0 / (1 << 19) as f64;

/// Rows of `(pixels east, weight)` on the equator.
fn line(options: MapOptions, rows: &[(f64, f64)]) -> Map<'static> {
    let (lon, weights): (Vec<_>, Vec<_>) = rows.iter().map(|&(east, weight)| (east * PIXEL, weight)).unzip();
    Map::build(options, Input::weighted(&lon, &vec![0.0; rows.len()], &weights)).unwrap()
}

fn plain(pixels: &[f64]) -> Map<'static> {
    line(MapOptions::new(), &pixels.iter().map(|&east| (east, 1.0)).collect::<Vec<_>>())
}

/// The merges after time 0, as `(zoom, pixels east, count)`.
#[track_caller]
fn assert_merges(map: &Map, expected: &[(f64, f64, u32)]) {
    let merges: Vec<_> = map.merges().filter(|merge| merge.time > 0.0).collect();
    assert_eq!(merges.len(), expected.len());
    for (merge, &(zoom, east, count)) in merges.iter().zip(expected) {
        assert!((map.merge_zoom(merge.time) - zoom).abs() < 1e-5, "{merge:?}");
        assert!((merge.cluster.lon_lat().0 / PIXEL - east).abs() < 1e-6, "{merge:?}");
        assert_eq!(merge.cluster.count, count);
    }
}

#[test]
fn a_cluster_does_not_drift_onto_its_neighbour() {
    let map = plain(&[&[0.0, 60.0][..], &[38.0; 9]].concat());
    assert_merges(&map, &[(10.86250, 40.2, 10), (9.99280, 402.0 / 11.0, 11)]);
}

#[test]
fn drawn_size_counts() {
    assert_merges(
        &line(MapOptions::new().size(steps()), &[(0.0, 750.0), (60.0, 750.0)]),
        &[(10.41504, 30.0, 2)],
    );
}

#[test]
fn row_order_does_not_count() {
    for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let map = plain(&order.map(|row| [0.0, 30.0, 62.0][row]));
        assert_merges(&map, &[(10.41504, 15.0, 2), (9.76734, 92.0 / 3.0, 3)]);
    }
}

#[test]
fn clusters_change_between_whole_zooms() {
    let map = plain(&[0.0, 30.0]);
    assert_eq!((ids(all(&map, 10.41)), ids(all(&map, 10.42))), (vec![2], vec![0, 1]));
    assert_eq!((map.expansion_zoom(2), ids(map.expand(2).unwrap())), (Ok(Some(11)), vec![0, 1]));
}

#[test]
fn a_stack_never_splits_and_comes_in_pages() {
    let map = plain(&[7.0; 25]);
    let [stack] = all(&map, 99.0)[..] else { panic!() };
    assert!(stack.never_splits);
    assert_eq!((map.lifetime(stack.id).unwrap().splits, map.expansion_zoom(stack.id)), (None, Ok(None)));
    assert_eq!(ids(map.expand(stack.id).unwrap()), [stack.id]);
    let pages = [0, 10, 20, 30].map(|offset| map.rows(stack.id).unwrap().skip(offset).take(10).count());
    assert_eq!(pages, [10, 10, 5, 0]);
}

#[test]
fn max_zoom_parts_a_stack() {
    let map = line(MapOptions::new().max_zoom(16.0), &[(7.0, 1.0); 3]);
    assert_eq!((ids(all(&map, 16.0)), ids(all(&map, 16.001))), (vec![4], vec![0, 1, 2]));
    assert_eq!((map.expansion_zoom(4), ids(map.expand(4).unwrap())), (Ok(Some(17)), vec![0, 1, 2]));
}

#[test]
fn a_number_that_is_not_finite_names_its_row() {
    for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        for (column, planar) in (0..3).flat_map(|column| [(column, false), (column, true)]) {
            let mut columns = [[1.0; 4]; 3];
            (columns[column][2], columns[0][3]) = (bad, bad);
            let input =
                Input::weighted(&columns[0], &columns[1], &columns[2]).keep(&[false, true, true, true]);
            let error = Map::build(MapOptions::new().planar(planar), input).unwrap_err();
            assert_eq!((error.kind(), error.row()), (ErrorKind::NotFinite, Some(2)));
        }
        let (map, value) = (plain(&[0.0, 9.0]), |row| [1.0, bad][row]);
        assert_eq!(map.summarize(2, value).unwrap_err().row(), Some(1));
        assert_eq!(map.summarize_all(value, &mut [Summary::default(); 3]).unwrap_err().row(), Some(1));
    }
}

#[test]
fn clusters_cross_the_antimeridian() {
    let build = |options| Map::build(options, Input::new(&[179.9, -179.7], &[0.0; 2])).unwrap();
    let map = build(MapOptions::new());
    assert_merges(&map, &[(6.13571, -179.9 / PIXEL, 2)]);
    assert_eq!(map.bounds(2), Ok(Bounds::new(179.9, 0.0, -179.7, 0.0)));
    for (west, east) in [(179.0, -179.0), (179.0, 181.0), (-181.0, -179.0), (539.0, 541.0), (0.0, 360.0)] {
        assert_eq!(ids(map.clusters(Bounds::new(west, -1.0, east, 1.0), 12.0).unwrap()), [0, 1]);
    }
    assert_eq!(ids(map.clusters(Bounds::new(-179.0, -1.0, 179.0, 1.0), 12.0).unwrap()), []);
    let flat = build(MapOptions::new().wrap(false));
    assert_eq!((flat.cluster(2).unwrap().lon_lat(), flat.bounds(2).unwrap().min_x), ((0.1, 0.0), -179.7));
}

#[test]
fn polar_points_stay() {
    let build = |lat: &[f64]| Map::build(MapOptions::new(), Input::new(&[0.0, 90.0, 0.0][..lat.len()], lat));
    let clusters = all(&build(&[86.0, 90.0]).unwrap(), 5.0);
    assert_eq!(clusters.iter().filter(|cluster| (cluster.lon_lat().1 - 85.05113).abs() < 1e-5).count(), 2);
    assert_eq!(project(0.0, -90.0), Ok((0.5, 1.0)));
    let error = build(&[86.0, 90.0, 120.0]).unwrap_err();
    assert_eq!((error.kind(), error.row()), (ErrorKind::LatitudeOutOfRange, Some(2)));
}

#[test]
fn a_marker_at_the_edge_is_drawn_everywhere_and_owned_once() {
    let (lon, lat) = ([15.0 * PIXEL], [-15.0 * PIXEL]);
    let map = Map::build(MapOptions::new().size(steps()), Input::weighted(&lon, &lat, &[750.0])).unwrap();
    assert_eq!(ids(map.clusters(Bounds::new(-1.0, -1.0, 0.0, 1.0), 10.0).unwrap()), [0]);
    assert_eq!(ids(map.clusters(Bounds::new(-1.0, -1.0, -26.0 * PIXEL, 1.0), 10.0).unwrap()), []);
    let mut drawn = Vec::new();
    for (x, y) in (510..515).flat_map(|x| (510..515).map(move |y| (x, y))) {
        let tile = map.tile(Tile { z: 10, x, y, extent: 512, buffer: 0 }).unwrap();
        drawn.extend(tile.map(|found| (found.x.round(), found.y.round(), found.owned)));
    }
    assert_eq!(
        drawn,
        [(527.0, 527.0, false), (527.0, 15.0, false), (15.0, 527.0, false), (15.0, 15.0, true)]
    );
}

#[test]
fn weights_pull_the_centre() {
    let map = line(MapOptions::new(), &[(0.0, 1.0), (30.0, 9.0)]);
    assert_merges(&map, &[(10.41504, 27.0, 2)]);
    assert_eq!(map.cluster(2).unwrap().row, 1);
}

#[test]
fn categories_and_a_filter() {
    let (map, kinds, mut counts) = (plain(&[0.0, 8.0, 100.0, 108.0]), [0, 1, 0, 2], [0; 3]);
    assert_merges(&map, &[(12.32193, 4.0, 2), (12.32193, 104.0, 2), (8.67807, 54.0, 4)]);
    map.count_categories(6, |row| kinds[row], &mut counts).unwrap();
    assert_eq!(counts, [2, 1, 1]);
    assert_eq!(map.count_categories(6, |row| kinds[row], &mut [0; 2]).unwrap_err().row(), Some(3));
    let filtered = map.filter(&kinds.map(|kind| kind == 0)).unwrap();
    assert_merges(&filtered, &[(8.67807, 50.0, 2)]);
    assert_eq!(
        (filtered.children(4), kind(filtered.cluster(1))),
        (Ok(Some([0, 2])), Some(ErrorKind::LeftOut))
    );
}

#[test]
fn an_id_lasts_and_an_unknown_one_is_an_error() {
    let map = plain(&[0.0, 8.0, 100.0]);
    for zoom in [9.0, 10.5, 12.3] {
        assert_eq!(ids(all(&map, zoom)), [2, 3]);
    }
    for id in [5, u32::MAX] {
        let errors =
            [kind(map.cluster(id)), kind(map.lifetime(id)), kind(map.rows(id)), kind(map.bounds(id))];
        assert_eq!(errors, [Some(ErrorKind::UnknownId); 4]);
    }
}

#[test]
fn no_points_give_no_clusters() {
    for map in [plain(&[]), plain(&[1.0, 2.0]).filter(&[false; 2]).unwrap()] {
        assert_eq!((all(&map, 3.0), map.root(), map.pick(0.0, 0.0, 3.0, 9.0)), (vec![], None, Ok(None)));
        assert_eq!(map.tile(Tile { z: 0, x: 0, y: 0, extent: 1, buffer: 0 }).unwrap().count(), 0);
    }
}

#[test]
fn circles_touch_later_on_a_diagonal() {
    let time = |shape| {
        let map =
            Map::build(MapOptions::new().planar(true).shape(shape), Input::new(&[0.0, 120.0], &[0.0, 160.0]));
        map.unwrap().merge(2).unwrap().unwrap().time
    };
    assert_eq!((time(Shape::Square), time(Shape::Circle)), (4.0, 5.0));
}

#[test]
fn a_position_reads_back_as_it_went_in() {
    let mut rng = Rng::with_seed(1);
    for decimals in (0..=12).cycle().take(50_000) {
        let mut number =
            |limit: f64| format!("{:.decimals$}", limit * (2.0 * rng.f64() - 1.0)).parse().unwrap();
        let (lon, lat) = (number(180.0), number(85.0));
        let (x, y) = project(lon, lat).unwrap();
        assert_eq!(unproject(x, y), (lon, lat));
    }
    assert_eq!(project(-270.0, 0.0), project(810.0, 0.0));
    assert_eq!((zoom_to_time(1.0, 512.0), time_to_zoom(0.0, 512.0)), (1.0 / 1024.0, f64::INFINITY));
    assert_eq!(time_to_zoom(1.0 / 256.0, 256.0), 0.0);
}

#[test]
fn two_points_do_not_hide_in_a_cluster() {
    let map = plain(&[0.0, 10.0, 200.0, 210.0, 220.0]);
    let shown = all(&map.view(QueryOptions::new().min_count(3)).unwrap(), 10.0);
    let found = shown.iter().map(|c| ((c.lon_lat().0 / PIXEL).round(), c.count, c.below_min_count));
    assert_eq!(found.collect::<Vec<_>>(), [(0.0, 1, true), (10.0, 1, true), (210.0, 3, false)]);
}

#[test]
fn markers_can_be_smaller_without_a_rebuild() {
    let map = plain(&[0.0, 30.0]);
    let half = map.view(QueryOptions::new().scale(0.5)).unwrap();
    assert_eq!(all(&half, 10.0).iter().map(|cluster| cluster.size).collect::<Vec<_>>(), [20.0; 2]);
    assert_merges(&half, &[(9.41504, 15.0, 2)]);
    assert_eq!(half.expansion_zoom(2), Ok(Some(10)));
}

#[test]
fn price_labels_are_wide_and_low() {
    let options = MapOptions::new().size(SizeLaw::constant(100.0)).aspect(0.3);
    assert_merges(&line(options.clone(), &[(0.0, 1.0), (44.0, 1.0)]), &[(11.18442, 22.0, 2)]);
    let map = Map::build(options, Input::new(&[0.0; 2], &[0.0, -44.0 * PIXEL])).unwrap();
    assert_merges(&map, &[(9.44746, 0.0, 2)]);
    let hit = |east: f64, north: f64| map.pick(east * PIXEL, north * PIXEL, 10.0, 0.0).unwrap().is_some();
    assert_eq!([hit(49.0, 14.0), hit(51.0, 0.0), hit(0.0, 16.0)], [true, false, false]);
}

#[test]
fn a_cluster_has_an_outline() {
    let mut outline = Vec::new();
    for west in [0.0, 180.0 - 10.0 * PIXEL] {
        let lon = [0.0, 20.0, 0.0, 5.0].map(|east| west + east * PIXEL);
        let map = Map::build(MapOptions::new(), Input::new(&lon, &[0.0, 0.0, -20.0 * PIXEL, -5.0 * PIXEL]))
            .unwrap();
        map.outline(6, &mut outline).unwrap();
        assert_eq!(outline.iter().map(|vertex| vertex.row).collect::<Vec<_>>(), [2, 1, 0]);
        assert!((outline[1].lon_lat().0 - lon[1]).abs() < 1e-9);
    }
}

#[test]
fn fitting_to_the_data_takes_the_narrowest_box() {
    let lon = [-157.9, -118.2, -74.0, -0.1, 13.4, 174.8];
    let map = Map::build(MapOptions::new(), Input::new(&lon, &[0.0; 6])).unwrap();
    assert_eq!(map.bounds(10), Ok(Bounds::new(174.8, 0.0, 13.4, 0.0)));
}

#[test]
fn a_stack_can_be_spread_out() {
    let map = plain(&[0.0; 25]);
    let places: Vec<_> = map.spread(48, 0, 100).unwrap().map(|row| (row.x, row.y)).collect();
    assert_eq!(places.len(), 25);
    for (index, (x, y)) in places.iter().enumerate() {
        assert!(x.hypot(*y) < 200.0);
        assert!(places[..index].iter().all(|other| (x - other.0).abs().max((y - other.1).abs()) > 40.0));
    }
}

#[test]
fn bad_queries_are_refused() {
    let (map, planar) = (plain(&[0.0]), line(MapOptions::new().planar(true), &[(0.0, 1.0)]));
    let tile = Tile { z: 2, x: 3, y: 3, extent: 1, buffer: 0 };
    let not_finite = [
        kind(map.clusters(Bounds::ALL, f64::NAN)),
        kind(map.clusters(Bounds::new(0.0, 0.0, f64::NAN, 0.0), 0.0)),
        kind(map.pick(0.0, 0.0, 0.0, f64::INFINITY)),
    ];
    assert_eq!(not_finite, [Some(ErrorKind::NotFinite); 3]);
    let out_of_range = [
        kind(map.clusters(Bounds::new(0.0, 1.0, 0.0, 0.0), 0.0)),
        kind(planar.clusters(Bounds::new(1.0, 0.0, 0.0, 0.0), 0.0)),
        kind(planar.clusters(Bounds::ALL, -1.0)),
        kind(map.pick(0.0, 0.0, 0.0, -1.0)),
        kind(map.tile(Tile { x: 4, ..tile })),
        kind(map.tile(Tile { z: 31, ..tile })),
        kind(map.tile(Tile { extent: 0, ..tile })),
    ];
    assert_eq!(out_of_range, [Some(ErrorKind::OutOfRange); 7]);
    assert_eq!([kind(planar.tile(tile)), kind(planar.expansion_zoom(0))], [Some(ErrorKind::Planar); 2]);
    for zoom in [f64::INFINITY, f64::NEG_INFINITY, 5e3, -5e3] {
        assert_eq!((ids(all(&map, zoom)), map.pick(0.0, 0.0, zoom, 1.0).unwrap().is_some()), (vec![0], true));
    }
}

/// A search that read the whole map for each tile would take hours.
#[test]
fn a_high_least_count_gives_each_row_to_one_of_many_tiles() {
    let mut rng = Rng::with_seed(1);
    let [lon, lat] =
        [180.0, 80.0].map(|most| Vec::from_iter((0..100_000).map(|_| most * (2.0 * rng.f64() - 1.0))));
    let map = Map::build(MapOptions::new(), Input::new(&lon, &lat)).unwrap();
    let (view, mut owners) = (map.view(QueryOptions::new().min_count(1000)).unwrap(), vec![0; lon.len()]);
    for tile in view.tiles(8, 4096, 0).unwrap() {
        view.tile(tile).unwrap().filter(|at| at.owned).for_each(|at| owners[at.cluster.id as usize] += 1);
    }
    assert!(owners.iter().all(|&count| count == 1));
}
