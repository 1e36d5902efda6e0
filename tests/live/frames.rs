//! What renderers and caches use: snapshots, trackers and stale tiles.

use std::collections::{BTreeMap, BTreeSet};

use gsq::internals::copied_only_changes;
use gsq::map::{Sprite, Tile, Tracker};
use gsq::{Bounds, ErrorKind, Input, LiveMap, Map, MapOptions, Point, View};
use gsq_testkit::{Rng, laws, shapes};

use crate::cases::at;
use crate::model::Model;
use crate::sequences::{edit, lattice};

fn build(options: MapOptions, points: &[Point]) -> LiveMap {
    LiveMap::build(options, Input::from_fn(points.len(), &|row| points[row])).unwrap()
}

fn ids(map: &View, time: f64) -> BTreeSet<u32> {
    map.clusters(Bounds::ALL, time).unwrap().map(|cluster| cluster.id).collect()
}

#[test]
fn a_snapshot_catches_up_over_many_commits_by_their_changes() {
    let (points, mut rng) = (shapes::generate("uniform", 20_000, 1), Rng::with_seed(1));
    let mut live = build(MapOptions::new().planar(true).slack(0.5), &points);
    let mut snapshot = live.snapshot(None).unwrap();
    for (commits, by_changes) in [(0, true), (1, true), (12, true), (200, false), (3, true)] {
        let before = ids(live.map(), 1e-4);
        for _ in 0..commits {
            live.hide(rng.u32(..20_000)).unwrap();
            live.set(rng.u32(..20_100), rng.f64(), rng.f64(), 1.0).unwrap();
            live.commit().unwrap();
        }
        assert_eq!(ids(snapshot.map(), 1e-4), before);
        snapshot = live.snapshot(Some(snapshot)).unwrap();
        assert_eq!(copied_only_changes(&snapshot), by_changes, "{commits}");
        assert!([0.0, 1e-4, 3e-3].iter().all(|&time| ids(snapshot.map(), time) == ids(live.map(), time)));
        assert!((0..20_200).all(|row| snapshot.map().cluster(row) == live.map().cluster(row)));
    }
}

#[test]
fn a_snapshot_may_be_used_again_for_another_map() {
    let mut snapshot = None;
    for (options, pixels) in
        [(MapOptions::new(), 1.0), (MapOptions::new(), 2.0), (MapOptions::new().aspect(2.0), 3.0)]
    {
        let live = build(options, &[at(0.0), at(pixels)]);
        let copy = live.snapshot(snapshot).unwrap();
        assert_eq!(
            (copy.map().cluster(1), copy.map().settings()),
            (live.map().cluster(1), live.map().settings())
        );
        snapshot = Some(copy);
    }
}

/// The key and the count of the marker of each row.
fn keys_of_rows(tracker: &Tracker, map: &View) -> BTreeMap<u32, (u64, u32)> {
    let markers = tracker.sprites().iter().filter_map(|sprite| Some((sprite.key, sprite.after?)));
    markers.flat_map(|(key, is)| map.rows(is.id).unwrap().map(move |row| (row, (key, is.count)))).collect()
}

#[test]
fn keys_last_while_most_of_a_cluster_stays_however_many_commits_are_missed() {
    let (mut points, mut rng) = (shapes::generate("uniform", 3000, 2), Rng::with_seed(2));
    let (mut live, mut tracker) = (build(MapOptions::new().planar(true), &points), Tracker::new());
    let (mut last_rows, mut last_frame, mut ended) = (BTreeMap::new(), BTreeMap::new(), BTreeSet::new());
    let (mut kept, mut lost) = (0, 0);
    for frame in 0..40 {
        for _ in 0..frame % 4 {
            for row in rng.choose_multiple(0..points.len(), 200) {
                points[row].x += 0.02 * (rng.f64() - 0.5);
                live.set_many([(row as u32, points[row])]).unwrap();
            }
            live.hide(rng.u32(..3000)).unwrap();
            live.commit().unwrap();
        }
        let (bounds, time) = (Bounds::new(0.1 * rng.f64(), 0.0, 0.9, 1.0), 4e-4 * 1.06f64.powi(frame));
        tracker.advance(live.map(), bounds, time).unwrap();

        // The sprites lead from the last frame to this one.
        let side = |pick: fn(&Sprite) -> Option<gsq::Cluster>| -> BTreeMap<_, _> {
            tracker.sprites().iter().filter_map(|sprite| Some((sprite.key, pick(sprite)?))).collect()
        };
        assert_eq!(side(|sprite| sprite.before), last_frame);
        last_frame = side(|sprite| sprite.after);
        assert!(
            live.map()
                .clusters(bounds, time)
                .unwrap()
                .eq(tracker.sprites().iter().filter_map(|sprite| sprite.after))
        );
        assert!(tracker.sprites().iter().all(|sprite| !ended.contains(&sprite.key)));
        ended.extend(
            tracker.sprites().iter().filter(|sprite| sprite.after.is_none()).map(|sprite| sprite.key),
        );

        let (rows, mut shared) = (keys_of_rows(&tracker, live.map()), BTreeMap::new());
        for (&was, &is) in rows.iter().filter_map(|(row, is)| Some((last_rows.get(row)?, is))) {
            *shared.entry((was, is)).or_insert(0) += 1;
        }
        for (((old_key, old_count), (key, count)), common) in shared {
            if 2 * common > u32::max(old_count, count) {
                // Witnesses may misjudge a narrow majority.
                assert!(old_key == key || 5 * common < 3 * u32::max(old_count, count));
                *if old_key == key { &mut kept } else { &mut lost } += 1;
            }
        }
        last_rows = rows;
    }
    assert!(kept > 5000 && lost < 5, "{kept} and {lost}");
}

#[test]
fn keys_pass_from_one_frozen_map_to_another() {
    let points = [0.0, 1.0, 2.0, 500.0, 501.0].map(at);
    let whole = Map::build(MapOptions::new(), Input::from_fn(5, &|row| points[row])).unwrap();
    let mut tracker = Tracker::new();
    tracker.advance(&whole, Bounds::ALL, 10.0).unwrap();
    let before = keys_of_rows(&tracker, &whole);
    let part = whole.filter(&[false, true, true, false, true]).unwrap();
    tracker.advance(&part, Bounds::ALL, 10.0).unwrap();
    assert!(keys_of_rows(&tracker, &part).iter().all(|(row, is)| before[row].0 == is.0));
    assert_eq!(tracker.sprites().len(), 2);
}

#[test]
fn the_stale_tiles_are_those_that_differ() {
    let place = |at: Point| Point { x: 170.0 + at.x * 0.71, y: 70.0 + at.y * 0.61, ..at };
    let points: Vec<_> = lattice(120, 30, &[1.0, 3.0], 4).into_iter().map(place).collect();
    let mut stale_in_all = 0;
    for options in [
        MapOptions::new(),
        MapOptions::new().wrap(false).aspect(3.0).max_zoom(4.0),
        MapOptions::new().size(laws()[0].clone().scale(30.0)).tile_size(256.0),
    ] {
        let (mut model, mut rng) = (Model::new(options, &points), Rng::with_seed(4));
        for commit in 0..28 {
            let before = model.live.snapshot(None).unwrap();
            edit(&mut model, &points, &mut rng);
            model.commit();
            let (z, buffer, maps) =
                (commit % 7, [0, 700][commit as usize % 2], [before.map(), model.live.map()]);
            let contents = |map: &View, tile| {
                let mut found = Vec::from_iter(map.tile(tile).unwrap().map(|found| found.cluster));
                found.sort_by_key(|cluster| cluster.id);
                found
            };
            let filled = maps.into_iter().flat_map(|map| map.tiles(z, 4096, buffer).unwrap());
            let differ = filled.filter(|&tile| contents(maps[0], tile) != contents(maps[1], tile));
            let expected = BTreeSet::from_iter(differ.map(|Tile { x, y, .. }| (x, y)));
            let stale =
                Vec::from_iter(model.live.stale_tiles(z, 4096, buffer).unwrap().map(|tile| (tile.x, tile.y)));
            assert_eq!(stale, Vec::from_iter(expected), "commit {commit}");
            stale_in_all += stale.len();
        }
    }
    assert!(stale_in_all > 150);
    let planar = LiveMap::new(MapOptions::new().planar(true)).unwrap();
    assert_eq!(planar.stale_tiles(0, 4096, 0).err().map(|error| error.kind()), Some(ErrorKind::Planar));
}
