//! Least counts, scales and aspects, against a plain scan of every id.

use std::collections::BTreeSet;

use gsq::map::{LEFT_OUT, Summary, Tile, project, unproject};
use gsq::{Bounds, Cluster, ErrorKind, Input, Map, MapOptions, QueryOptions, Shape};
use gsq_testkit::Rng;

use crate::scene::{Scene, all, kind, random_zoom, time};

/// A map, a view of it, and the view's options.
pub struct Viewed<'a> {
    pub map: &'a Map<'a>,
    pub view: Map<'a>,
    pub min_count: u32,
    pub scale: f64,
}

pub fn for_views(check: impl Fn(&Viewed, &mut Rng)) {
    for seed in 0..90 {
        let (mut scene, mut rng) = (Scene::random(seed), Rng::with_seed(seed + 1000));
        scene.options = scene.options.aspect([1.0, 0.3, 2.5][rng.usize(..3)]);
        let map = &scene.build();
        let (min_count, scale) =
            ([0, 3, 4, 9, 40, u32::MAX][rng.usize(..6)], [1.0, 0.3, 1.7][rng.usize(..3)]);
        println!("scene {seed}, least count {min_count}, scale {scale}");
        let view = map.view(QueryOptions::new().min_count(min_count).scale(scale)).unwrap();
        check(&Viewed { map, view, min_count, scale }, &mut rng);
    }
}

impl Viewed<'_> {
    /// What a zoom shows, in order of id.
    fn shown(&self, zoom: f64) -> Vec<Cluster> {
        let (map, mut shown) = (self.map, Vec::new());
        let merges = map.settings().max_zoom.is_none_or(|max| zoom <= max);
        let formed =
            |id| map.merge(id).unwrap().is_none_or(|m| merges && m.time <= time(map, zoom) * self.scale);
        for cluster in (0..map.id_count() as u32).filter_map(|id| map.cluster(id).ok()) {
            if !formed(cluster.id) || map.parent(cluster.id).unwrap().is_some_and(formed) {
                continue;
            }
            let small = cluster.count > 1 && cluster.count < self.min_count;
            for id in if small { map.rows(cluster.id).unwrap().collect() } else { vec![cluster.id] } {
                let mut part = map.cluster(id).unwrap();
                (part.size, part.below_min_count) = (part.size * self.scale, small);
                shown.push(part);
            }
        }
        shown.sort_by_key(|cluster| cluster.id);
        shown
    }

    fn worlds(&self) -> &[f64] {
        if self.map.settings().wraps { &[-1.0, 0.0, 1.0] } else { &[0.0] }
    }

    /// How far a marker reaches across and down, in world units.
    fn reach(&self, cluster: &Cluster, zoom: f64) -> [f64; 2] {
        [1.0, self.map.settings().aspect].map(|factor| time(self.map, zoom) * cluster.size / 2.0 * factor)
    }

    /// A point within some sides of a marker: as queries take it, and in world units.
    fn beside(&self, cluster: &Cluster, zoom: f64, sides: f64, rng: &mut Rng) -> [(f64, f64); 2] {
        let [dx, dy] =
            self.reach(cluster, zoom).map(|reach| (rng.f64() - 0.5) * (2.0 * sides * reach).min(0.9));
        if self.map.settings().planar {
            return [(cluster.x + dx, cluster.y + dy); 2];
        }
        let (lon, lat) = unproject((cluster.x + dx).rem_euclid(1.0), cluster.y + dy);
        [(lon, lat), project(lon, lat).unwrap()]
    }
}

fn sorted(clusters: impl Iterator<Item = Cluster>) -> Vec<Cluster> {
    let mut clusters: Vec<_> = clusters.collect();
    clusters.sort_by_key(|cluster| cluster.id);
    clusters
}

#[test]
fn viewports() {
    for_views(|viewed, rng| {
        for _ in 0..20 {
            let zoom = random_zoom(&viewed.view, rng);
            let shown = viewed.shown(zoom);
            assert_eq!(all(&viewed.view, zoom), shown);
            let Some(near) = rng.choice(&shown) else { continue };
            let mut corners = [(); 2].map(|()| viewed.beside(near, zoom, 4.0, rng));
            corners.sort_by(|a, b| a[1].0.total_cmp(&b[1].0));
            let [[a, (west, y0)], [b, (east, y1)]] = corners;
            let meets = |cluster: &Cluster| {
                let [across, down] = viewed.reach(cluster, zoom);
                (y0.min(y1) - down..=y0.max(y1) + down).contains(&cluster.y)
                    && viewed
                        .worlds()
                        .iter()
                        .any(|w| (west + w - across..=east + w + across).contains(&cluster.x))
            };
            let found =
                viewed.view.clusters(Bounds::new(a.0, a.1.min(b.1), b.0, a.1.max(b.1)), zoom).unwrap();
            assert_eq!(sorted(found), sorted(shown.into_iter().filter(meets)));
        }
    });
}

#[test]
fn tiles_that_are_not_empty() {
    for_views(|viewed, rng| {
        for _ in 0..if viewed.map.settings().planar { 0 } else { 4 } {
            let (z, buffer) =
                (rng.choice([0, 1, 2, 4, 7, 13, 30]).unwrap(), rng.choice([0, 256, 5000]).unwrap());
            let (across, mut expected) = (f64::from(1 << z), BTreeSet::new());
            for (cluster, world) in
                viewed.shown(z.into()).iter().flat_map(|c| viewed.worlds().iter().map(move |w| (c, w)))
            {
                let [dx, dy] =
                    viewed.reach(cluster, z.into()).map(|reach| reach * across + f64::from(buffer) / 4096.0);
                let reached = |at: f64, reach: f64| {
                    ((at * across - reach).ceil() as i64 - 1).max(0)
                        ..=((at * across + reach).floor() as i64).min((1 << z) - 1)
                };
                for x in reached(cluster.x + world, dx) {
                    expected.extend(
                        reached(cluster.y, dy).map(|y| (x as u32, y as u32, cluster.id, *world as i8)),
                    );
                }
            }
            let tiles: Vec<_> = viewed.view.tiles(z, 4096, buffer).unwrap().collect();
            let quadkey = |tile: &Tile| {
                (0..z).rev().map(|bit| (tile.y >> bit & 1, tile.x >> bit & 1)).collect::<Vec<_>>()
            };
            assert!(tiles.is_sorted_by(|a, b| quadkey(a) < quadkey(b)));
            let mut found = Vec::new();
            for &tile in &tiles {
                let before = found.len();
                found.extend(viewed.view.tile(tile).unwrap().map(|drawn| (tile.x, tile.y, drawn.cluster.id)));
                assert!(found.len() > before, "{tile:?} is empty");
            }
            found.sort();
            assert!(found.into_iter().eq(expected.into_iter().map(|(x, y, id, _)| (x, y, id))), "zoom {z}");
        }
    });
}

/// The distance to an ellipse's outline, from points all round it.
fn gap_to_ellipse([dx, dy]: [f64; 2], [across, down]: [f64; 2]) -> f64 {
    let to = |step: u32| {
        let (sine, cosine) = (f64::from(step) / 400.0 * std::f64::consts::FRAC_PI_2).sin_cos();
        (dx - across * cosine).hypot(dy - down * sine)
    };
    if (dx / across).hypot(dy / down) <= 1.0 { 0.0 } else { (0..=400).map(to).fold(f64::INFINITY, f64::min) }
}

#[test]
fn picks() {
    for_views(|viewed @ Viewed { map, view, .. }, rng| {
        for _ in 0..10 {
            let (zoom, tolerance) = (random_zoom(view, rng), [0.0, 3.0, 50.0][rng.usize(..3)]);
            let (shown, limit) = (viewed.shown(zoom), tolerance * time(map, zoom));
            let Some(near) = rng.choice(&shown) else { continue };
            let [finger, (x, y)] = viewed.beside(near, zoom, 2.0, rng);
            let gap = |cluster: &Cluster| {
                let dx =
                    viewed.worlds().iter().map(|w| (cluster.x + w - x).abs()).fold(f64::INFINITY, f64::min);
                let (dy, reach) = ((cluster.y - y).abs(), viewed.reach(cluster, zoom));
                let to_box = (dx - reach[0]).max(0.0).hypot((dy - reach[1]).max(0.0));
                let is_round = map.settings().shape == Shape::Circle && to_box <= 2.0 * limit;
                if is_round { gap_to_ellipse([dx, dy], reach) } else { to_box }
            };
            let (least, slack) =
                (shown.iter().map(gap).fold(f64::INFINITY, f64::min), viewed.reach(near, zoom)[0] / 100.0);
            match view.pick(finger.0, finger.1, zoom, tolerance).unwrap() {
                Some(picked) => assert!(shown.contains(&picked) && gap(&picked) <= least.min(limit) + slack),
                None => assert!(least > limit),
            }
        }
    });
}

#[test]
fn clicks_agree_with_what_is_drawn() {
    for_views(|viewed @ Viewed { map, view, .. }, rng| {
        let Some(root) = map.root() else { return };
        for _ in 0..5 {
            let zoom = random_zoom(view, rng);
            let (shown, mut expected) = (viewed.shown(zoom), vec![LEFT_OUT; map.row_count()]);
            assert_eq!(sorted(view.descendants(root, zoom).unwrap()), shown);
            for cluster in &shown {
                assert!(view.descendants(cluster.id, zoom).unwrap().eq([*cluster]));
                for row in map.rows(cluster.id).unwrap() {
                    assert_eq!(view.cluster_of(row, zoom), Ok(*cluster));
                    expected[row as usize] = cluster.id;
                }
                assert!(view.lifetime(cluster.id).unwrap().appears <= zoom + 1e-9 || map.settings().planar);
            }
            let mut found = vec![0; map.row_count()];
            view.clusters_of_rows(zoom, &mut found).unwrap();
            assert_eq!(found, expected);
        }
    });
}

#[test]
fn reported_zooms_work() {
    for_views(|Viewed { map, view, .. }, _| {
        for cluster in (0..map.id_count() as u32).filter_map(|id| view.cluster(id).ok()) {
            let is_shown = |zoom: f64| view.cluster_of(cluster.row, zoom).unwrap().id == cluster.id;
            let life = view.lifetime(cluster.id).unwrap();
            assert_eq!(is_shown(life.appears), life.shown, "{cluster:?} {life:?}");
            let (true, Some(splits)) = (life.shown, life.splits) else { continue };
            let further_out = if map.settings().planar { splits.next_up() } else { splits - 1e-12 };
            assert!(
                !is_shown(splits)
                    && view.cluster_of(cluster.row, further_out).unwrap().count >= cluster.count
            );
            if !map.settings().planar {
                let whole = f64::from(view.expansion_zoom(cluster.id).unwrap().unwrap());
                let parts = |zoom| view.descendants(cluster.id, zoom).unwrap().count();
                assert!(parts(whole) > 1 && parts(whole - 1.0) == 1);
            }
        }
    });
}

#[test]
fn missing_values_can_be_skipped() {
    let map = Map::build(MapOptions::new(), Input::new(&[0.0, 1.0, 9.0], &[0.0; 3])).unwrap();
    let view = map.view(QueryOptions::new().skip_missing(true)).unwrap();
    let (value, mut summaries) = (|row: usize| [f64::NAN, 2.0, 5.0][row], [Summary::default(); 5]);
    assert_eq!(map.summarize(4, value).unwrap_err().row(), Some(0));
    view.summarize_all(value, &mut summaries).unwrap();
    assert_eq!((summaries[0], summaries[4]), (Summary::default(), Summary { sum: 7.0, min: 2.0, max: 5.0 }));
    assert_eq!(view.summarize(4, value), Ok(summaries[4]));
    assert_eq!(kind(view.summarize(4, |_| f64::INFINITY)), Some(ErrorKind::NotFinite));
}

#[test]
fn a_view_replaces_and_checks_its_options() {
    let options = MapOptions::new().size(gsq::SizeLaw::constant(30.0).padding(10.0));
    let map = Map::build(options, Input::new(&[0.0], &[0.0])).unwrap();
    let half = map.view(QueryOptions::new().scale(0.5)).unwrap();
    let double = half.view(QueryOptions::new().scale(2.0)).unwrap();
    assert_eq!((half.padding(), double.cluster(0).unwrap().size), (5.0, 80.0));
    let refusals = [f64::NAN, f64::INFINITY, 0.0, -1.0, 1001.0]
        .map(|scale| kind(map.view(QueryOptions::new().scale(scale))));
    let [not_finite, out_of_range] = [ErrorKind::NotFinite, ErrorKind::OutOfRange].map(Some);
    assert_eq!(refusals, [not_finite, not_finite, out_of_range, out_of_range, out_of_range]);
    assert_eq!([kind(map.tiles(31, 1, 0)), kind(map.tiles(0, 0, 0))], [out_of_range; 2]);
}
