//! Outlines, bounds of rows all round the world, and spread stacks.

use gsq::map::{Vertex, project};
use gsq::{Cluster, Input, Map, MapOptions, Shape};
use gsq_testkit::Rng;

use crate::views::{Viewed, for_views};

/// Whether two markers at these pixels touch.
pub fn touch(map: &gsq::View, a: (&Cluster, f64, f64), b: (&Cluster, f64, f64)) -> bool {
    let (dx, dy) = ((a.1 - b.1).abs(), (a.2 - b.2).abs() / map.settings().aspect);
    let distance = if map.settings().shape == Shape::Circle { dx.hypot(dy) } else { dx.max(dy) };
    distance <= (a.0.size + b.0.size) / 2.0 * (1.0 - 1e-12)
}

/// A convex polygon whose corners are rows, and that holds every row, is their hull.
fn check_outline(map: &Map, id: u32, outline: &[Vertex]) {
    let (settings, bounds) = (map.settings(), map.bounds(id).unwrap());
    let up = if settings.planar { 1.0 } else { -1.0 };
    let place = |row: u32| {
        let row = map.cluster(row).unwrap();
        let is_past = settings.wraps && row.lon_lat().0 < bounds.min_x;
        (row.x + f64::from(u8::from(is_past)), up * row.y)
    };
    let corners: Vec<_> = outline.iter().map(|vertex| (vertex.x, up * vertex.y)).collect();
    let rows: Vec<_> = map.rows(id).unwrap().map(|row| (place(row), row)).collect();
    for (vertex, corner) in outline.iter().zip(&corners) {
        assert_eq!(rows.iter().filter(|row| row.0 == *corner).map(|row| row.1).min(), Some(vertex.row));
    }
    let ends = |rows: &mut dyn Iterator<Item = (f64, f64)>| {
        rows.fold(None, |ends: Option<[_; 2]>, at| {
            let [least, greatest] = ends.unwrap_or([at; 2]);
            Some([if at < least { at } else { least }, if at > greatest { at } else { greatest }])
        })
    };
    let expected = ends(&mut rows.iter().map(|row| row.0)).unwrap();
    assert_eq!((ends(&mut corners.iter().copied()), corners[0]), (Some(expected), expected[0]));
    for index in 0..corners.len() {
        let [a, b, c] = [0, 1, 2].map(|step| corners[(index + step) % corners.len()]);
        let turn = |p: (f64, f64)| (b.0 - a.0) * (p.1 - a.1) - (b.1 - a.1) * (p.0 - a.0);
        let slack = |p: (f64, f64)| 1e-12 * (b.0 - a.0).hypot(b.1 - a.1) * (p.0 - a.0).hypot(p.1 - a.1);
        assert!(rows.iter().all(|row| turn(row.0) >= -slack(row.0)), "{outline:?}");
        assert!(if corners.len() < 3 { corners.len() == 1 || a != b } else { turn(c) > 0.0 }, "{outline:?}");
    }
}

#[test]
fn outlines() {
    for_views(|Viewed { map, .. }, rng| {
        let (ids, mut outline) = (rng.choose_multiple(0..map.id_count() as u32, 60), Vec::new());
        for id in ids.into_iter().chain(map.root()).filter(|&id| map.cluster(id).is_ok()) {
            map.outline(id, &mut outline).unwrap();
            check_outline(map, id, &outline);
        }
    });
}

#[test]
fn outlines_of_more_rows_than_the_first_buffer_holds() {
    let mut rng = Rng::with_seed(1);
    for on_the_rim in [20, 2500] {
        let place = |row: u32| {
            let (sine, cosine) = (f64::from(row) * 2.4).sin_cos();
            let radius = if row < on_the_rim { 1.0 } else { 0.9 * rng.f64() };
            (radius * sine, radius * cosine)
        };
        let (x, y): (Vec<_>, Vec<_>) = (0..6000).map(place).unzip();
        let (map, mut outline) =
            (Map::build(MapOptions::new().planar(true), Input::new(&x, &y)).unwrap(), Vec::new());
        map.outline(map.root().unwrap(), &mut outline).unwrap();
        assert_eq!(outline.len(), on_the_rim as usize);
        check_outline(&map, map.root().unwrap(), &outline);
    }
}

#[test]
fn bounds_of_rows_all_round_the_world_leave_out_the_widest_gap() {
    for (count, is_even) in [(200, false), (20_000, false), (70_000, false), (70_000, true)] {
        let mut rng = Rng::with_seed(count);
        let lon: Vec<_> = (0..count)
            .map(|row| if is_even { (row as f64 + 0.1 * rng.f64()) / count as f64 } else { rng.f64() })
            .map(|x| 360.0 * x - 180.0)
            .collect();
        let lat: Vec<_> = (0..count).map(|_| 100.0 * rng.f64() - 50.0).collect();
        let map = Map::build(MapOptions::new(), Input::new(&lon, &lat)).unwrap();
        let mut xs: Vec<_> = lon.iter().map(|&lon| project(lon, 0.0).unwrap().0).collect();
        xs.sort_by(f64::total_cmp);
        let widest =
            xs.windows(2).map(|pair| pair[1] - pair[0]).fold(1.0 + xs[0] - xs[xs.len() - 1], f64::max);
        let bounds = map.bounds(map.root().unwrap()).unwrap();
        let gap = (bounds.min_x - bounds.max_x).rem_euclid(360.0);
        assert!((widest - 1e-12..=widest + 1e-12).contains(&(gap / 360.0)), "{count} rows");
        assert!(lon.iter().all(|lon| (lon - bounds.min_x + 1e-9).rem_euclid(360.0) <= 360.0 - gap + 2e-9));
    }
}

#[test]
fn spread_rows_do_not_touch() {
    for_views(|Viewed { view, .. }, rng| {
        let ids = rng.choose_multiple(0..view.id_count() as u32, 10).into_iter().chain(view.root());
        for cluster in ids.filter_map(|id| view.cluster(id).ok()) {
            let (offset, limit) = (rng.usize(..3), rng.usize(..200));
            let page: Vec<_> = view.spread(cluster.id, offset, limit).unwrap().collect();
            let rows = view.rows(cluster.id).unwrap().skip(offset).take(limit);
            assert!(page.iter().map(|row| row.cluster).eq(rows.map(|row| view.cluster(row).unwrap())));
            let markers: Vec<_> = page.iter().map(|row| (&row.cluster, row.x, row.y)).collect();
            for (index, &marker) in markers.iter().enumerate() {
                assert!(!touch(view, marker, (&cluster, 0.0, 0.0)));
                assert!(markers[..index].iter().all(|&other| !touch(view, marker, other)));
            }
        }
    });
}
