//! Every query against a plain scan of the events.

use std::collections::BTreeMap;

use gsq::internals::{VectorPath, map_with_vector_path};
use gsq::map::{LEFT_OUT, Summary, Tile, project, unproject};
use gsq::{Bounds, EngineKind, ErrorKind, Map, MapOptions, Point, Shape, SizeLaw};
use gsq_testkit::{Rng, shapes};

use crate::scene::{Node, Scene, all, ids, kind, random_zoom, time, towns};

fn for_scenes(check: impl Fn(&Scene, &Map, &[Node], &mut Rng)) {
    let others = [EngineKind::RangeTree, EngineKind::Adaptive].map(|engine| {
        Scene::new(MapOptions::new().engine(engine).wrap(false), towns(&mut Rng::with_seed(1), 200))
    });
    // Two giants, so that a chain too long to climb also lies in the middle of the rows.
    let deep = [0, 4].map(|left_out| {
        let mut points = shapes::generate("giant", 400, 1);
        points.extend(shapes::generate("giant", 500, 2).iter().map(|&at| Point { x: at.x + 3.0, ..at }));
        let keep = (0..900).map(|row| row % 97 >= left_out || points[row].weight > 1.0).collect();
        Scene { options: MapOptions::new().planar(true).size(SizeLaw::linear(1.0)), points, keep }
    });
    for (seed, scene) in (0..150).map(Scene::random).chain(others).chain(deep).enumerate() {
        println!("scene {seed}");
        let map = scene.build();
        check(&scene, &map, &scene.nodes(&map), &mut Rng::with_seed(seed as u64));
    }
}

fn worlds(map: &Map) -> &'static [f64] {
    if map.settings().wraps { &[-1.0, 0.0, 1.0] } else { &[0.0] }
}

fn meets(node: &Node, time: f64, [west, north, east, south]: [f64; 4]) -> bool {
    let (half, at) = (time / 2.0 * node.size, node.at);
    at.x >= west - half && at.x <= east + half && at.y >= north - half && at.y <= south + half
}

/// A point within some marker widths of a cluster, in the units that queries take.
fn beside(map: &Map, node: &Node, time: f64, widths: f64, rng: &mut Rng) -> (f64, f64) {
    let mut offset = || (rng.f64() - 0.5) * (widths * time * node.size).min(0.9);
    let (x, y) = (node.at.x + offset(), node.at.y + offset());
    if map.settings().planar { (x, y) } else { unproject(x.rem_euclid(1.0), y) }
}

fn in_world(map: &Map, (x, y): (f64, f64)) -> (f64, f64) {
    if map.settings().planar { (x, y) } else { project(x, y).unwrap() }
}

#[test]
fn clusters_and_their_family() {
    for_scenes(|scene, map, nodes, _| {
        assert_eq!(map.root(), nodes.last().map(|node| node.id));
        let every_row: Vec<_> = map.root().into_iter().flat_map(|root| map.rows(root).unwrap()).collect();
        for node in nodes {
            let cluster = map.cluster(node.id).unwrap();
            assert_eq!((cluster.x, cluster.y, cluster.weight), (node.at.x, node.at.y, node.at.weight));
            assert_eq!((cluster.id, cluster.size), (node.id, node.size));
            assert_eq!((cluster.count as usize, cluster.row), (node.rows.len(), node.rows[0]));
            assert_eq!((map.parent(node.id), map.children(node.id)), (Ok(node.parent), Ok(node.children)));
            assert_eq!(map.rows(node.id).unwrap().collect::<Vec<_>>(), node.rows);
            assert_eq!(every_row[map.run(node.id).unwrap()], node.rows);
        }
        let merges: Vec<_> = map.merges().map(|m| (m.cluster.id, m.time, Some([m.a, m.b]))).collect();
        let expected = nodes[map.kept_count()..].iter().map(|node| (node.id, node.born, node.children));
        assert_eq!(merges, expected.collect::<Vec<_>>());
        for row in (0..scene.keep.len()).filter(|&row| !scene.keep[row]) {
            assert_eq!(kind(map.cluster(row as u32)), Some(ErrorKind::LeftOut));
        }
        assert_eq!(kind(map.cluster(map.id_count() as u32)), Some(ErrorKind::UnknownId));
    });
}

#[test]
fn viewports() {
    for_scenes(|scene, map, nodes, rng| {
        let options = map_with_vector_path(scene.options.clone(), VectorPath::Portable);
        let portable = Scene { options, ..scene.clone() }.build();
        for _ in 0..40 {
            let zoom = random_zoom(map, rng);
            let shown: Vec<_> = nodes.iter().filter(|node| node.shown_at(map, zoom)).collect();
            assert_eq!(ids(all(map, zoom)), shown.iter().map(|node| node.id).collect::<Vec<_>>());
            let (Some(node), time) = (rng.choice(&shown), time(map, zoom)) else { continue };
            let (a, b) = (beside(map, node, time, 12.0, rng), beside(map, node, time, 12.0, rng));
            let (west, east) = if map.settings().planar { (a.0.min(b.0), a.0.max(b.0)) } else { (a.0, b.0) };
            let bounds = Bounds::new(west, a.1.min(b.1), east, a.1.max(b.1));
            let ((x0, y0), (x1, y1)) = (in_world(map, (west, a.1)), in_world(map, (east, b.1)));
            let spans = if west <= east { vec![(x0, x1)] } else { vec![(x0, 1.0), (0.0, x1)] };
            let copies = spans.iter().flat_map(|span| worlds(map).iter().map(|w| (span.0 + w, span.1 + w)));
            let boxes: Vec<_> = copies.map(|(x0, x1)| [x0, y0.min(y1), x1, y0.max(y1)]).collect();
            let inside = shown.iter().filter(|node| boxes.iter().any(|&part| meets(node, time, part)));
            assert_eq!(
                ids(map.clusters(bounds, zoom).unwrap()),
                inside.map(|node| node.id).collect::<Vec<_>>()
            );
            assert!(map.clusters(bounds, zoom).unwrap().eq(portable.clusters(bounds, zoom).unwrap()));
        }
    });
}

#[test]
fn tiles() {
    for_scenes(|_, map, nodes, rng| {
        for _ in 0..if map.settings().planar || nodes.is_empty() { 0 } else { 30 } {
            let (z, near) = (rng.u32(..18), rng.choice(nodes).unwrap().at);
            let across = f64::from(1 << z);
            let index = |at: f64| ((at * across) as u32).min((1 << z) - 1);
            let tile =
                Tile { z, x: index(near.x), y: index(near.y), extent: 4096, buffer: 128 * rng.u32(..3) };
            let edges = |i: u32| {
                [-1.0, 1.0].map(|side| (i as f64 + 0.5 + side * (0.5 + tile.buffer as f64 / 4096.0)) / across)
            };
            let ([west, east], [north, south]) = (edges(tile.x), edges(tile.y));
            let mut expected = Vec::new();
            for node in nodes.iter().filter(|node| node.shown_at(map, z.into())) {
                let meets = |w: &&f64| meets(node, time(map, z.into()), [west - *w, north, east - *w, south]);
                for &world in worlds(map).iter().filter(meets) {
                    let owned = world == 0.0 && (index(node.at.x), index(node.at.y)) == (tile.x, tile.y);
                    let x = ((node.at.x + world) * across - tile.x as f64) * 4096.0;
                    expected.push((node.id, x, (node.at.y * across - tile.y as f64) * 4096.0, owned));
                }
            }
            let mut found: Vec<_> =
                map.tile(tile).unwrap().map(|t| (t.cluster.id, t.x, t.y, t.owned)).collect();
            found.sort_by(|a, b| a.partial_cmp(b).unwrap());
            assert_eq!(found, expected, "{tile:?}");
        }
    });
}

#[test]
fn picks() {
    for_scenes(|_, map, nodes, rng| {
        for _ in 0..40 {
            let (zoom, tolerance) = (random_zoom(map, rng), [0.0, 3.0, 50.0][rng.usize(..3)]);
            let shown: Vec<_> = nodes.iter().filter(|node| node.shown_at(map, zoom)).collect();
            let (Some(node), time) = (rng.choice(&shown), time(map, zoom)) else { continue };
            let finger = beside(map, node, time, 2.5, rng);
            let (x, y) = in_world(map, finger);
            let ranks = shown.iter().map(|node| {
                let (direct, dy, half) =
                    ((x - node.at.x).abs(), (y - node.at.y).abs(), time * node.size / 2.0);
                let dx = if map.settings().wraps { direct.min(1.0 - direct) } else { direct };
                let length = |dx: f64, dy: f64| (dx * dx + dy * dy).sqrt();
                let gap = match map.settings().shape {
                    Shape::Circle => (length(dx, dy) - half).max(0.0),
                    _ => length((dx - half).max(0.0), (dy - half).max(0.0)),
                };
                (gap, length(dx, dy), node.id)
            });
            let best =
                ranks.filter(|rank| rank.0 <= time * tolerance).min_by(|a, b| a.partial_cmp(b).unwrap());
            let picked = map.pick(finger.0, finger.1, zoom, tolerance).unwrap();
            assert_eq!(picked.map(|cluster| cluster.id), best.map(|rank| rank.2));
        }
    });
}

#[test]
fn reported_zooms_work() {
    for_scenes(|_, map, nodes, _| {
        let returned =
            |id: u32, zoom: f64| map.cluster_of(map.cluster(id).unwrap().row, zoom).unwrap().id == id;
        let max_zoom = map.settings().max_zoom;
        for node in nodes {
            let life = map.lifetime(node.id).unwrap();
            let never = node.children.is_none() || (node.born == 0.0 && max_zoom.is_none());
            assert_eq!((life.splits.is_none(), map.cluster(node.id).unwrap().never_splits), (never, never));
            assert_eq!(returned(node.id, life.appears), life.shown);
            let from = node.born.max(max_zoom.filter(|_| !never).map_or(0.0, |zoom| time(map, zoom)));
            assert!(life.shown || node.dies.unwrap() <= from * (1.0 + 1e-13), "{node:?} {life:?}");
            if node.children.is_some() {
                assert!(time(map, map.merge_zoom(node.born)) >= node.born);
            }
            if let Some(splits) = life.splits {
                assert!(!returned(node.id, splits) && time(map, splits) > from * (1.0 - 1e-13));
                assert_eq!(map.lifetime(node.children.unwrap()[1]).unwrap().appears, splits);
            }
            if !map.settings().planar {
                let whole = (-20..99).find(|&zoom| !never && time(map, zoom.into()) < from);
                assert_eq!(map.expansion_zoom(node.id), Ok(whole));
            }
        }
    });
}

#[test]
fn ancestors_and_descendants() {
    for_scenes(|_, map, nodes, rng| {
        for _ in 0..8 {
            let zoom = random_zoom(map, rng);
            let mut expected = vec![LEFT_OUT; map.row_count()];
            for node in nodes.iter().filter(|node| node.shown_at(map, zoom)) {
                for &row in &node.rows {
                    expected[row as usize] = node.id;
                    assert_eq!(map.cluster_of(row, zoom).unwrap().id, node.id);
                }
            }
            let mut found = vec![0; map.row_count()];
            map.clusters_of_rows(zoom, &mut found).unwrap();
            assert_eq!(found, expected);
            for node in rng.choose_multiple(nodes, 20) {
                let mut parts: Vec<_> =
                    node.rows.iter().map(|&row| expected[row as usize].min(node.id)).collect();
                parts.dedup();
                assert_eq!(map.descendants(node.id, zoom).unwrap().map(|c| c.id).collect::<Vec<_>>(), parts);
            }
        }
    });
}

#[test]
fn bounds() {
    for_scenes(|_, map, nodes, _| {
        let places: BTreeMap<_, _> = nodes.iter().map(|node| (node.id, node.at)).collect();
        for node in nodes {
            let sorted = |part: fn(&Point) -> f64| {
                let mut values: Vec<_> = node.rows.iter().map(|row| part(&places[row])).collect();
                values.sort_by(f64::total_cmp);
                values
            };
            let (xs, ys, last) = (sorted(|at| at.x), sorted(|at| at.y), node.rows.len() - 1);
            let (mut west, mut east) = (xs[0], xs[last]);
            // The box leaves out the widest gap.
            let mut widest = 1.0 - (east - west);
            for gap in xs.windows(2).filter(|_| map.settings().wraps) {
                if gap[1] - gap[0] > widest {
                    (west, east, widest) = (gap[1], gap[0], gap[1] - gap[0]);
                }
            }
            let corners = match map.settings().planar {
                true => [(west, ys[0]), (east, ys[last])],
                false => [unproject(west, ys[last]), unproject(east, ys[0])],
            };
            let expected = Bounds::new(corners[0].0, corners[0].1, corners[1].0, corners[1].1);
            assert_eq!(map.bounds(node.id), Ok(expected));
        }
    });
}

#[test]
fn summaries() {
    for_scenes(|scene, map, nodes, _| {
        let value = |row: usize| if scene.keep[row] { (row * 37 % 101) as f64 - 50.0 } else { f64::NAN };
        let category = |row: usize| if scene.keep[row] { row as u32 * 7 % 3 } else { 99 };
        let mut summaries = vec![Summary { sum: 1.0, min: 1.0, max: 1.0 }; map.id_count()];
        let mut counts = vec![9; 3 * map.id_count()];
        map.summarize_all(value, &mut summaries).unwrap();
        map.count_categories_all(category, 3, &mut counts).unwrap();
        for node in nodes {
            let (values, id) = (node.rows.iter().map(|&row| value(row as usize)), node.id as usize);
            let (min, max) =
                (values.clone().reduce(f64::min).unwrap(), values.clone().reduce(f64::max).unwrap());
            let expected = Summary { sum: values.sum(), min, max };
            assert_eq!((summaries[id], map.summarize(node.id, value)), (expected, Ok(expected)));
            let expected = [0, 1, 2]
                .map(|c| node.rows.iter().filter(|&&row| category(row as usize) == c).count() as u32);
            let mut own = [9; 3];
            map.count_categories(node.id, category, &mut own).unwrap();
            assert_eq!((own, &counts[3 * id..][..3]), (expected, &expected[..]));
        }
        for row in (0..map.row_count()).filter(|&row| !scene.keep[row]) {
            assert_eq!((summaries[row], &counts[3 * row..][..3]), (Summary::default(), &[0; 3][..]));
        }
    });
}
