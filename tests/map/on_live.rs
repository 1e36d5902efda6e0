//! A live map answers the queries as its frozen copy does. Only the merges' ids differ.

use gsq::map::{ScreenBuffer, ScreenCluster};
use gsq::{Input, LiveMap, QueryOptions, View};
use gsq_testkit::Rng;
use gsq_testkit::camera::Pose;

use crate::scene::{Scene, random_zoom, time};

fn without_id(ScreenCluster { mut cluster, x, y, .. }: ScreenCluster) -> impl PartialEq + std::fmt::Debug {
    cluster.id = 0;
    (cluster, x, y)
}

/// All that the queries say round a row.
fn answers(map: &View, row: u32, zoom: f64, pitch: f64) -> impl PartialEq + std::fmt::Debug + use<> {
    let (cluster, mut outline, mut buffer) =
        (map.cluster_of(row, zoom).unwrap(), Vec::new(), ScreenBuffer::new());
    map.outline(cluster.id, &mut outline).unwrap();
    let (centre, time) = ([cluster.x, cluster.y], time(map, zoom));
    let camera = Pose { centre, time, pitch, bearing: 5.0 * pitch, screen: [1280.0, 720.0] }.camera();
    let on_screen =
        map.on_screen(&camera, &mut buffer).map(|markers| Vec::from_iter(markers.map(without_id)));
    let spread = Vec::from_iter(map.spread(cluster.id, 2, 30).unwrap().map(without_id));
    let tiles = map.tiles(zoom.clamp(0.0, 8.0) as u32, 4096, 64).map(Vec::from_iter);
    (outline, map.bounds(cluster.id), map.lifetime(cluster.id), on_screen, spread, tiles)
}

#[test]
fn the_answers_are_those_of_the_frozen_copy() {
    for seed in 0..60 {
        let (scene, mut rng) = (Scene::random(seed), Rng::with_seed(seed));
        let (options, point) =
            (scene.options.clone().aspect([1.0, 0.4][rng.usize(..2)]), |row| scene.points[row]);
        let live =
            LiveMap::build(options, Input::from_fn(scene.points.len(), &point).keep(&scene.keep)).unwrap();
        let frozen = live.freeze().unwrap();
        let Some(root) = frozen.root() else { continue };
        for _ in 0..6 {
            let query = QueryOptions::new().min_count(rng.u32(..6)).scale(0.5 + rng.f64());
            let (row, zoom) =
                (rng.choice(frozen.rows(root).unwrap()).unwrap(), random_zoom(&frozen, &mut rng));
            let pitch = 75.0 * rng.f64();
            let [found, expected] =
                [live.map(), &frozen].map(|map| answers(&map.view(query).unwrap(), row, zoom, pitch));
            assert_eq!(found, expected, "scene {seed}");
        }
    }
}
