//! Saved maps: whole, cut, damaged, newer and hostile.

use gsq::map::{Summary, Tile};
use gsq::{Bounds, ErrorKind, Input, Map, MapOptions, Shape};
use gsq_testkit::Rng;
use twox_hash::XxHash64;

use crate::scene::{Scene, all, ids, kind, random_zoom, save, steps};

/// Written by version 1 of the format from [`sample`]. Never replace it: add another beside it.
const VERSION_1: &[u8] = include_bytes!("version-1.gsq");
/// The same, with an aspect of 0.25.
const VERSION_2: &[u8] = include_bytes!("version-2.gsq");

/// Enough rows for two levels and two blocks, with a mask and every kind of setting.
fn sample() -> Map<'static> {
    let column = |f: fn(f64) -> f64| (0..90).map(|row| f(row.into())).collect::<Vec<_>>();
    let (lon, lat) = (column(|i| 170.0 + i * i % 23.0), column(|i| i * i * i % 37.0 / 4.0));
    let (weights, keep) = (column(|i| 1.0 + i), [true, true, true, true, true, false].repeat(15));
    let options =
        MapOptions::new().size(steps().padding(2.0)).shape(Shape::Circle).tile_size(256.0).max_zoom(9.0);
    Map::build(options, Input::weighted(&lon, &lat, &weights).keep(&keep)).unwrap()
}

/// Makes both checksums fit the contents again.
fn repair(bytes: &mut [u8]) {
    for end in [24, bytes.len() - 8] {
        let checksum = XxHash64::oneshot(0, &bytes[..end]).to_le_bytes();
        bytes[end..end + 8].copy_from_slice(&checksum);
    }
}

fn assert_same_answers(a: &Map, b: &Map, rng: &mut Rng) {
    assert_eq!((a.settings(), a.row_count(), a.kept_count()), (b.settings(), b.row_count(), b.kept_count()));
    assert!(a.merges().eq(b.merges()));
    for _ in 0..20 {
        let zoom = random_zoom(a, rng);
        assert_eq!(all(a, zoom), all(b, zoom));
        for id in ids(all(a, zoom)) {
            assert_eq!(
                (a.bounds(id), a.lifetime(id), a.parent(id)),
                (b.bounds(id), b.lifetime(id), b.parent(id))
            );
            assert!(a.rows(id).unwrap().eq(b.rows(id).unwrap()));
            let bounds = a.bounds(id).unwrap();
            assert_eq!(ids(a.clusters(bounds, zoom).unwrap()), ids(b.clusters(bounds, zoom).unwrap()));
        }
    }
}

#[test]
fn an_opened_map_answers_alike_at_any_alignment() {
    for seed in 0..39 {
        let map = Scene::random(seed).build();
        let shift = seed as usize % 8;
        let padded = [&[0; 8][..shift], &save(&map), &[0xFF; 5]].concat();
        let opened = Map::open(&padded[shift..]).unwrap();
        assert_same_answers(&map, &opened, &mut Rng::with_seed(seed));
        assert!(save(&opened) == save(&map));
        assert_eq!(kind(map.save(&mut vec![0; map.saved_len() - 1])), Some(ErrorKind::LengthMismatch));
    }
}

#[test]
fn a_map_of_version_1_opens() {
    let map = Map::open(VERSION_1).unwrap();
    let root = map.cluster(map.root().unwrap()).unwrap();
    assert_eq!((root.id, root.count, root.weight, root.size), (163, 75, 3375.0, 82.0));
    assert_same_answers(&map, &sample(), &mut Rng::with_seed(1));
}

#[test]
fn a_map_of_version_2_opens() {
    let with = |aspect| Map::build(sample().options().aspect(aspect), Input::from_map(&sample())).unwrap();
    let map = Map::open(VERSION_2).unwrap();
    assert_eq!((map.settings().aspect, Map::open(VERSION_1).unwrap().settings().aspect), (0.25, 1.0));
    assert_same_answers(&map, &with(0.25), &mut Rng::with_seed(1));
    for aspect in [0.0, -1.0, 1e3, f64::NAN] {
        let mut damaged = VERSION_2.to_vec();
        damaged[360..368].copy_from_slice(&aspect.to_le_bytes());
        repair(&mut damaged);
        assert_eq!(kind(Map::open(&damaged)), Some(ErrorKind::Damaged));
    }
}

#[test]
fn cut_damaged_and_newer_files_are_told_apart() {
    let saved = save(&sample());
    for length in 0..saved.len() {
        assert_eq!(kind(Map::open(&saved[..length])), Some(ErrorKind::Truncated));
    }
    for byte in 0..saved.len() {
        let mut damaged = saved.clone();
        damaged[byte] ^= 1 << (byte % 8);
        assert_eq!(
            kind(Map::open(&damaged)),
            Some(if byte < 8 { ErrorKind::NotAMap } else { ErrorKind::Damaged })
        );
    }
    let mut newer = saved.clone();
    newer[8] = 4;
    repair(&mut newer);
    assert_eq!(kind(Map::open(&newer)), Some(ErrorKind::NewerVersion));
    assert_eq!(kind(Map::open(b"lon,lat\n")), Some(ErrorKind::NotAMap));
}

/// Asks everything, and checks only what a caller may rely on to index its own arrays.
fn exercise(map: &Map, rng: &mut Rng) {
    let (rows, ids, nodes) = (map.row_count(), map.id_count(), 2 * map.kept_count());
    let check = |cluster: gsq::Cluster| assert!((cluster.id as usize) < ids && (cluster.row as usize) < rows);
    for zoom in [0.0, 1e-3, 2.5, 6.0, 50.0] {
        map.clusters(Bounds::ALL, zoom).unwrap().for_each(check);
        map.pick(175.0, 3.0, zoom, 500.0).unwrap().into_iter().for_each(check);
        for id in map.root().into_iter().chain((0..6).map(|_| rng.u32(..=ids as u32))) {
            map.cluster_of(id, zoom).into_iter().for_each(check);
            assert!(
                map.descendants(id, zoom).into_iter().flatten().inspect(|&part| check(part)).count()
                    <= 2 * nodes
            );
            assert!(map.rows(id).into_iter().flatten().all(|row| (row as usize) < rows));
            assert!(map.children(id).into_iter().flatten().flatten().all(|child| (child as usize) < ids));
            assert!(map.parent(id).into_iter().flatten().all(|parent| (parent as usize) < ids));
            assert!(map.run(id).into_iter().all(|run| run.start <= run.end && run.end <= map.kept_count()));
            let _ = (map.bounds(id), map.lifetime(id), map.expand(id).map(Iterator::count));
        }
    }
    map.tile(Tile { z: 0, x: 0, y: 0, extent: 8, buffer: 1 })
        .into_iter()
        .flatten()
        .for_each(|t| check(t.cluster));
    map.merges().filter(|merge| !map.merge_zoom(merge.time).is_nan()).for_each(|merge| check(merge.cluster));
    if rows < 10_000 {
        map.clusters_of_rows(3.0, &mut vec![0; rows]).unwrap();
        map.summarize_all(|row| (rows - row - 1) as f64, &mut vec![Summary::default(); ids]).unwrap();
        map.count_categories_all(|row| (rows - row - 1) as u32 % 2, 2, &mut vec![0; 2 * ids]).unwrap();
        let _ = map.filter(&(0..rows).map(|row| row % 3 > 0).collect::<Vec<_>>());
    }
}

#[test]
fn hostile_bytes_with_good_checksums_do_no_harm() {
    let giant = gsq_testkit::shapes::generate("giant", 400, 1);
    let deep = Scene::new(MapOptions::new().planar(true).size(gsq::SizeLaw::linear(1.0)), giant);
    let originals = [save(&sample()), save(&deep.build()), save(&Scene::random(3).build())];
    let (mut rng, mut opened) = (Rng::with_seed(1), 0);
    for round in 0..3000 {
        let mut bytes = originals[round % originals.len()].clone();
        let words = bytes.as_chunks_mut::<4>().0;
        let region = if round % 5 == 0 { 2..96 } else { 96..words.len() };
        for _ in 0..1 << rng.usize(..if round % 5 == 0 { 2 } else { 12 }) {
            let small = rng.u32(..900);
            let odd =
                [0, u32::MAX, u32::MAX - 1, 1 << 31, 0x7FF0_0000, 0xFFF0_0000, small, small, rng.u32(..)];
            let (at, run) = (rng.usize(region.clone()), if rng.u32(..50) == 0 { 300 } else { 1 });
            let end = region.end.min(at + run);
            words[at..end].fill(rng.choice(odd).unwrap().to_le_bytes());
        }
        repair(&mut bytes);
        if let Ok(map) = Map::open(&bytes) {
            exercise(&map, &mut rng);
            opened += 1;
        }
    }
    assert!(opened > 2400);
}
