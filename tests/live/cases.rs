//! Small cases with their right values, and the refusals.

use std::collections::BTreeSet;

use gsq::internals::repair_work;
use gsq::map::{Camera, ChangeKind, QueryOptions, ScreenBuffer, Tile};
use gsq::{Bounds, ErrorKind, Input, LiveMap, MapOptions, Point, SizeLaw, View};
use gsq_testkit::{Rng, shapes};

use crate::model::Model;
use crate::sequences::edit;

/// A point so many pixels east of longitude 0 at zoom 10.
pub fn at(pixels: f64) -> Point {
    Point { x: pixels * 360.0 / 524_288.0, y: 0.0, weight: 1.0 }
}

fn three_rows() -> Model {
    Model::new(MapOptions::new(), &[at(0.0), at(30.0), at(500.0)])
}

#[test]
fn removing_nine_of_eleven_leaves_a_pair() {
    let points: Vec<_> = [0.0].into_iter().chain([38.0; 9]).chain([60.0]).map(at).collect();
    let mut model = Model::new(MapOptions::new(), &points);
    (1..10).for_each(|row| model.remove(row));
    assert_eq!(model.live.map().kept_count(), 11);
    model.commit();
    let map = model.live.map();
    let root = map.cluster(map.root().unwrap()).unwrap();
    assert!(root.count == 2 && (root.lon_lat().0 - at(30.0).x).abs() < 1e-9);
    assert!((map.lifetime(root.id).unwrap().splits.unwrap() - 9.41504).abs() < 1e-5);
}

#[test]
fn it_starts_from_nothing_and_can_return_there() {
    for options in [MapOptions::new(), MapOptions::new().planar(true)] {
        let mut model = Model::new(options, &[]);
        model.commit();
        for row in [900, 3, 40] {
            model.set(row, at(row.into()));
            model.commit();
        }
        for row in [3, 900, 40] {
            model.remove(row);
            model.commit();
        }
        assert_eq!((model.live.map().root(), model.live.row_count()), (None, 901));
        model.check_frozen();
    }
}

#[test]
fn a_bad_edit_names_its_cause_and_changes_nothing() {
    let mut model = three_rows();
    let live = &mut model.live;
    for (outcome, kind, index) in [
        (live.set(5, f64::NAN, 0.0, 1.0), ErrorKind::NotFinite, None),
        (live.set(0, 0.0, 91.0, 1.0), ErrorKind::LatitudeOutOfRange, None),
        (live.set(0, 0.0, 0.0, 0.0), ErrorKind::WeightOutOfRange, None),
        (live.set(1 << 30, 0.0, 0.0, 1.0), ErrorKind::TooMany, None),
        (live.set_many([(9, at(1.0)), (0, at(1e40))]), ErrorKind::CoordinateOutOfRange, Some(1)),
        (live.remove(3), ErrorKind::UnknownId, None),
        (live.show(u32::MAX), ErrorKind::UnknownId, None),
        (live.remove_many(&[0, 1, 7]), ErrorKind::UnknownId, Some(2)),
        (live.hide_many(&[0, 7]), ErrorKind::UnknownId, Some(1)),
        (live.filter(&[false; 2]), ErrorKind::LengthMismatch, None),
    ] {
        assert_eq!(outcome.map_err(|error| (error.kind(), error.row())), Err((kind, index)));
    }
    live.commit().unwrap();
    model.check_unchanged();
}

#[test]
fn edits_that_cancel_out_change_nothing() {
    let mut model = three_rows();
    model.set(0, at(7.0));
    model.set(0, at(0.0));
    model.remove(1);
    model.set(1, at(30.0));
    model.hide(2, true);
    model.hide(2, false);
    model.live.commit().unwrap();
    model.check_unchanged();
}

#[test]
fn a_hidden_row_moves_unseen() {
    let mut model = three_rows();
    model.hide(2, true);
    model.commit();
    model.set(2, at(31.0));
    model.commit();
    assert_eq!(model.live.changes().count(), 0);
    assert_eq!(model.live.map().cluster(2).unwrap_err().kind(), ErrorKind::LeftOut);
    model.hide(2, false);
    model.commit();
    assert_eq!(model.live.map().cluster_of(2, 12.0).unwrap().count, 2);
}

#[test]
fn a_move_leaves_a_row_its_weight() {
    let mut live = LiveMap::new(MapOptions::new()).unwrap();
    live.set(0, 0.0, 0.0, 5.0).unwrap();
    live.commit().unwrap();
    live.set(1, 1.0, 0.0, 7.0).unwrap();
    live.move_to(0, 2.0, 0.0).unwrap();
    live.move_many([(1, 3.0, 0.0), (2, 4.0, 0.0)]).unwrap();
    live.commit().unwrap();
    let rows = [0, 1, 2].map(|row| live.map().cluster(row).map(|row| (row.lon_lat().0, row.weight)).unwrap());
    assert_eq!(rows, [(2.0, 5.0), (3.0, 7.0), (4.0, 1.0)]);
}

#[test]
fn an_id_that_went_is_unknown() {
    let mut model = three_rows();
    let (pair, root) = (model.live.map().parent(0).unwrap().unwrap(), model.live.map().root().unwrap());
    model.set(2, at(600.0));
    model.commit();
    let map = model.live.map();
    assert_eq!(
        (map.parent(0), map.cluster(root).unwrap_err().kind()),
        (Ok(Some(pair)), ErrorKind::UnknownId)
    );
    for id in [3, LiveMap::FIRST_MERGE - 1, LiveMap::FIRST_MERGE + 99, u32::MAX] {
        assert_eq!(map.cluster(id).unwrap_err().kind(), ErrorKind::UnknownId);
    }
}

#[test]
fn an_id_is_never_given_to_another_cluster() {
    let points = shapes::generate("uniform", 200, 1);
    for slack in [0.0, 0.5] {
        let mut model = Model::steady(MapOptions::new(), slack, &points[..50]);
        let (mut rng, mut ended, mut rebuilds) = (Rng::with_seed(1), BTreeSet::new(), 0);
        for commit in 0..120 {
            (0..[1, 1, 1, 90][commit % 4]).for_each(|_| edit(&mut model, &points, &mut rng));
            let before =
                Vec::from_iter(model.facts().keys().copied().filter(|&id| id >= LiveMap::FIRST_MERGE));
            if commit % 16 == 0 {
                model.settle()
            } else {
                model.commit()
            }
            ended.extend(before.into_iter().filter(|id| !model.facts().contains_key(id)));
            assert!(ended.iter().all(|&id| model.live.map().cluster(id) == Err(ErrorKind::UnknownId.into())));
            rebuilds += usize::from(repair_work(&model.live).is_none());
        }
        assert!(ended.len() > 2000 && (5..100).contains(&rebuilds), "{} and {rebuilds}", ended.len());
    }
}

#[test]
fn amsterdams_old_id_does_not_come_to_mean_sydney() {
    let (lon, lat) = ([4.89, 4.86, 4.95, 151.21, 151.0, 150.9], [52.37, 52.3, 52.4, -33.87, -33.8, -34.4]);
    let mut live = LiveMap::build(MapOptions::new(), Input::new(&lon, &lat)).unwrap();
    let id = live.map().cluster_of(0, 6.0).unwrap().id;
    for row in [0, 3] {
        live.set(row as u32, lon[row], lat[row] + 9e-5, 1.0).unwrap();
        live.commit().unwrap();
        assert_eq!(live.map().cluster(id).unwrap_err().kind(), ErrorKind::UnknownId);
    }
    assert_eq!(live.map().cluster_of(0, 6.0).unwrap().count, 3);
}

#[test]
fn a_transition_pairs_the_markers_of_a_leading_row() {
    let mut model = three_rows();
    model.set(1, at(200.0));
    model.commit();
    let counts = |bounds| -> Vec<_> {
        let pairs = model.live.transitions(bounds, 10.0).unwrap();
        pairs
            .map(|pair| [pair.before, pair.after].map(|side| side.map(|side| (side.row, side.count))))
            .collect()
    };
    assert_eq!(counts(Bounds::ALL), [[Some((0, 2)), Some((0, 1))], [None, Some((1, 1))]]);
    assert_eq!(counts(Bounds::new(at(100.0).x, -1.0, 1.0, 1.0)), [[None, Some((1, 1))]]);
}

#[test]
fn a_frozen_copy_has_the_order_of_merges() {
    let model = three_rows();
    assert_eq!(model.live.freeze().unwrap().filter(&[true; 3]).unwrap().merges().len(), 2);
}

/// Each tile that is not empty, and the leading rows of its markers.
fn tiles(map: &View, z: u32) -> Vec<(Tile, BTreeSet<u32>)> {
    let rows = |tile| map.tile(tile).unwrap().map(|found| found.cluster.row).collect();
    map.tiles(z, 4096, 64).unwrap().map(|tile| (tile, rows(tile))).collect()
}

/// The leading rows on a tilted screen, which looks north from longitude and latitude 0.5.
fn tilted(map: &View, zoom: f64) -> BTreeSet<u32> {
    let ((x, y), scale) = (gsq::map::project(0.5, 0.5).unwrap(), zoom.min(12.0).exp2());
    let columns = [
        [scale, 0.0, 0.0, 0.0],
        [0.0, -scale, -0.5 * scale, -0.5 * scale],
        [0.0, 0.0, -1.0, 0.0],
        [-scale * x, scale * y, 0.5 * scale * y, 1.0 + 0.5 * scale * y],
    ];
    let camera = Camera::new(columns.as_flattened().try_into().unwrap(), 1000.0, 800.0);
    let rows: BTreeSet<_> =
        map.on_screen(&camera, &mut ScreenBuffer::new()).unwrap().map(|found| found.cluster.row).collect();
    assert!(!rows.is_empty());
    rows
}

#[test]
fn clicks_and_views_answer_as_on_a_frozen_map() {
    let points = shapes::generate("zipf", 400, 1);
    let mut model = Model::new(MapOptions::new().size(SizeLaw::log(30.0)), &points);
    (0..40).for_each(|row| model.set(row * 7, Point { weight: 2.0, ..points[row as usize % 9] }));
    model.commit();
    let answers = |map: &View, query: QueryOptions, zoom: f64| {
        let map = map.view(query).unwrap();
        let mut clusters: Vec<_> = map.clusters(Bounds::new(0.2, 0.1, 0.9, 0.7), zoom).unwrap().collect();
        clusters.sort_by_key(|cluster| cluster.row);
        let answer = |cluster: &gsq::Cluster| {
            let ((lon, lat), id) = (cluster.lon_lat(), cluster.id);
            let rows: Vec<_> = map.rows(id).unwrap().collect();
            let parts: Vec<_> = map.expand(id).unwrap().map(|part| part.row).collect();
            let picked = map.pick(lon, lat, zoom, 3.0).unwrap().map(|hit| hit.row);
            let spread: Vec<_> = map.spread(id, 1, 5).unwrap().collect();
            let (sum, mut outline) = (map.summarize(id, |row| row as f64), Vec::new());
            map.outline(id, &mut outline).unwrap();
            (rows, parts, picked, map.bounds(id), map.expansion_zoom(id), cluster.size, spread, sum, outline)
        };
        (clusters.iter().map(answer).collect::<Vec<_>>(), tiles(&map, zoom as u32 % 16), tilted(&map, zoom))
    };
    let frozen = model.live.freeze().unwrap();
    for query in [QueryOptions::new(), QueryOptions::new().min_count(4), QueryOptions::new().scale(0.4)] {
        for zoom in [5.0, 7.5, 10.0, 30.0] {
            assert_eq!(answers(model.live.map(), query, zoom), answers(&frozen, query, zoom));
        }
    }
}

#[test]
fn a_row_far_outside_a_planar_map_is_taken_in() {
    let mut model = Model::new(MapOptions::new().planar(true), &shapes::generate("uniform", 3000, 2));
    model.set(3000, (-1e30, 1e30, 1.0).into());
    model.commit();
    model.set(5, (0.5, 0.5, 1.0).into());
    model.commit();
    assert!(repair_work(&model.live).is_some());
}

#[test]
fn a_hierarchy_as_deep_as_it_is_large() {
    let points = shapes::generate("giant", 30_000, 3);
    let options = MapOptions::new().planar(true).size(SizeLaw::linear(1.0));
    let mut live = LiveMap::build(options, Input::from_fn(points.len(), &|row| points[row])).unwrap();
    live.remove(points.iter().position(|point| point.weight > 1.0).unwrap() as u32).unwrap();
    live.commit().unwrap();
    assert!(live.changes().filter(|change| change.kind == ChangeKind::Went).count() > 25_000);
    assert_eq!(live.map().kept_count(), 29_999);
}
