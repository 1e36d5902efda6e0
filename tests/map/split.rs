//! Categories kept apart, against a plain count of each cluster's rows.

use std::collections::BTreeMap;

use gsq::map::{NO_CATEGORY, Part, Split, unproject};
use gsq::{Cluster, ErrorKind, MapOptions, Shape, View};

use crate::scene::{all, kind, pixels_east, random_zoom, time};
use crate::shapes::touch;
use crate::views::{Viewed, for_views};

/// The rows that each part should have.
fn expected(view: &View, whole: &Cluster, codes: &[u32]) -> BTreeMap<u32, Vec<u32>> {
    let mut groups = BTreeMap::<u32, Vec<u32>>::new();
    view.rows(whole.id).unwrap().for_each(|row| groups.entry(codes[row as usize]).or_default().push(row));
    if groups.len() > 4 {
        let amount =
            |&row: &u32| if view.size_shows_weight() { view.cluster(row).unwrap().weight } else { 1.0 };
        let mut largest: Vec<_> = groups.keys().copied().filter(|&code| code != NO_CATEGORY).collect();
        let total = |code: &u32| groups[code].iter().map(amount).sum::<f64>();
        largest.sort_by(|a, b| total(b).total_cmp(&total(a)));
        groups.retain(|code, _| largest[..3].contains(code));
        let rest =
            view.rows(whole.id).unwrap().filter(|&row| !groups.contains_key(&codes[row as usize])).collect();
        groups.insert(NO_CATEGORY, rest);
    }
    groups
}

fn check_packing(view: &View, whole: &Cluster, parts: &[Part]) {
    let settings = view.settings();
    for (index, part) in parts.iter().enumerate() {
        let (dx, dy) = (part.dx.abs(), part.dy.abs() / settings.aspect);
        let distance = if settings.shape == Shape::Circle { dx.hypot(dy) } else { dx.max(dy) };
        assert!(distance + part.cluster.size / 2.0 <= whole.size / 2.0 * (1.0 + 1e-12), "{parts:?}");
        for other in &parts[..index] {
            assert!(!touch(view, (&part.cluster, part.dx, part.dy), (&other.cluster, other.dx, other.dy)));
        }
        let by_law = settings.size.size(part.cluster.weight) * view.scale();
        assert!((part.cluster.size / by_law / parts[0].shrunk - 1.0).abs() < 1e-9);
    }
    // They use the room that there is.
    assert!(parts[0].shrunk > 0.39 || falls(view));
}

/// Whether a lighter marker can be the larger.
fn falls(view: &View) -> bool {
    let size = |weight: u32| view.settings().size.size(weight.into());
    (1..5000).any(|weight| size(weight) > size(weight + 1))
}

#[test]
fn parts_share_out_the_rows_and_the_outline() {
    for_views(|Viewed { view, .. }, rng| {
        let kinds = rng.choice([1, 2, 3, 4, 5, 30]).unwrap();
        let code = |_| if kinds > 2 && rng.u32(..8) == 0 { NO_CATEGORY } else { 7 * rng.u32(..kinds) };
        let codes: Vec<_> = (0..view.row_count()).map(code).collect();
        let mut split = Split::new(&codes);
        for _ in 0..4 {
            let zoom = random_zoom(view, rng);
            for whole in rng.choose_multiple(all(view, zoom), 30) {
                let (parts, groups) =
                    (split.parts(view, whole, zoom).unwrap(), expected(view, &whole, &codes));
                assert_eq!(parts.len(), groups.len());
                check_packing(view, &whole, &parts);
                for (part, (&code, rows)) in parts.iter().zip(&groups) {
                    assert_eq!(part.category.unwrap_or(NO_CATEGORY), code);
                    assert_eq!(
                        (&Vec::from_iter(part.rows(view).unwrap()), part.cluster.count as usize),
                        (rows, rows.len())
                    );
                    let weight = |row: u32| view.cluster(row).unwrap().weight;
                    assert!(
                        (rows.iter().map(|&row| weight(row)).sum::<f64>() / part.cluster.weight - 1.0).abs()
                            < 1e-9
                    );
                    assert_eq!(split.part_of(view, rows[rows.len() / 2], zoom).unwrap(), *part);
                    match part.is_whole() {
                        true => assert_eq!((part.cluster, parts.len()), (whole, 1)),
                        false => assert!(
                            rows.contains(&part.id())
                                && rows.iter().all(|&row| weight(row) <= weight(part.id()))
                        ),
                    }
                }
            }
        }
    });
}

#[test]
fn an_index_gives_the_same_shares_and_reads_few_rows() {
    for_views(|Viewed { view, .. }, rng| {
        let kinds = rng.choice([1, 3, 6, 40, 5000]).unwrap();
        let codes: Vec<_> = (0..view.row_count()).map(|_| rng.u32(..kinds)).collect();
        let index = Split::new(&codes).make_index(view).unwrap();
        let (mut plain, mut indexed) = (Split::new(&codes), Split::new(&codes).indexed(&index));
        // Under a column of one new category, its count is that of the rows that were read.
        let unknown = vec![kinds; codes.len()];
        let mut probe = Split::new(&unknown).indexed(&index);
        for id in (0..view.id_count() as u32).rev().take(300).filter(|&id| view.cluster(id).is_ok()) {
            let [expected, found] = [&mut plain, &mut indexed].map(|split| {
                let mut shares = split.shares(view, id).unwrap().to_vec();
                shares.sort_by_key(|share| share.category);
                shares
            });
            assert_eq!(expected.len(), found.len());
            for (a, b) in expected.iter().zip(found) {
                assert_eq!((a.category, a.count, a.row()), (b.category, b.count, b.row()));
                assert!((a.weight / b.weight - 1.0).abs() < 1e-12);
            }
            let read = probe.shares(view, id).unwrap().iter().find(|share| share.category == kinds);
            assert!(read.is_none_or(|read| read.count as usize <= 24 + 4 * expected.len()));
        }
    });
}

#[test]
fn a_click_on_a_part_picks_it() {
    for_views(|Viewed { map, .. }, rng| {
        let codes: Vec<_> = (0..map.row_count()).map(|_| rng.u32(..6)).collect();
        let (mut split, zoom) = (Split::new(&codes), random_zoom(map, rng));
        for whole in rng.choose_multiple(all(map, zoom), 20).into_iter().filter(|whole| whole.count > 1) {
            for part in split.parts(map, whole, zoom).unwrap() {
                let Cluster { x, y, size, .. } = part.cluster;
                let is_on_the_map = map.settings().planar || [x, y].iter().all(|at| (0.0..1.0).contains(at));
                let side = size * time(map, zoom);
                if is_on_the_map
                    && (1e-9 * x.abs().max(y.abs()).max(1.0)..1e20).contains(&side)
                    && (map.settings().planar || whole.size * time(map, zoom) < 0.5)
                {
                    let (x, y) = if map.settings().planar { (x, y) } else { unproject(x, y) };
                    assert_eq!(split.pick(map, x, y, zoom, 0.0), Ok(Some(part)));
                }
            }
        }
    });
}

#[test]
fn shops_and_stations_do_not_share_a_marker() {
    let map = pixels_east(MapOptions::new(), &[0.0, 5.0, 10.0], &[1.0; 3]);
    let ([whole], mut split) = (&all(&map, 10.0)[..], Split::new(&[0, 1, 0])) else {
        panic!("not one cluster")
    };
    let [shops, station] = split.parts(&map, *whole, 10.0).unwrap()[..] else { panic!("not two parts") };
    let east = |part: &Part| (part.cluster.x - 0.5) * f64::from(1 << 19);
    assert_eq!([shops, station].map(|part| (part.cluster.count, part.cluster.size)), [(2, 19.2), (1, 19.2)]);
    assert_eq!([shops, station].map(|part| (east(&part) * 10.0).round()), [-54.0, 154.0]);
    // Between the two there is nothing to hit.
    let (lon, _) = whole.lon_lat();
    assert_eq!(split.pick(&map, lon, 0.0, 10.0, 0.0), Ok(None));
    assert_eq!(split.pick(&map, lon + 1e-6, 0.0, 10.0, 1.0), Ok(Some(station)));
}

#[test]
fn shares_tell_the_weight_of_each_category() {
    let map = pixels_east(MapOptions::new(), &[0.0; 4], &[1e6, 1.0, 1.0, 1.0]);
    let mut split = Split::new(&[0, 1, 1, 1]);
    let mut shares = split.shares(&map, map.root().unwrap()).unwrap().to_vec();
    shares.sort_by_key(|share| share.category);
    assert_eq!(Vec::from_iter(shares.iter().map(|share| (share.count, share.weight))), [(1, 1e6), (3, 3.0)]);
}

#[test]
fn a_bad_column_is_refused() {
    let map = pixels_east(MapOptions::new(), &[0.0, 5.0], &[1.0; 2]);
    assert_eq!(kind(Split::new(&[0]).shares(&map, 2)), Some(ErrorKind::LengthMismatch));
    let error = Split::new(&[0, 1 << 24]).shares(&map, 2).unwrap_err();
    assert_eq!((error.kind(), error.row()), (ErrorKind::OutOfRange, Some(1)));
    assert_eq!(kind(Split::new(&[0, 1]).part_of(&map, 2, 0.0)), Some(ErrorKind::UnknownId));
}
