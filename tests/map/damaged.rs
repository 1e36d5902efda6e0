//! Views, outlines, tiles, splits, fits and cameras on saved maps whose tables are damaged.

use gsq::map::mvt::Writer;
use gsq::map::{Fit, ScreenBuffer, Split, Summary, zoom_to_time};
use gsq::{Bounds, Map, MapOptions, QueryOptions};
use gsq_testkit::Rng;
use gsq_testkit::camera::Pose;

use crate::scene::{Scene, save, towns};

const ROWS: usize = 150;
const HEADER_BYTES: usize = 384;

/// The rows that the queries name.
fn rows_named(map: &Map, rng: &mut Rng) -> Vec<u32> {
    let (zoom, id) = (rng.u32(..6), rng.u32(..map.id_count() as u32));
    let time = zoom_to_time(zoom.into(), 512.0);
    let pose =
        Pose { centre: [rng.f64(), 0.5], time, pitch: 80.0 * rng.f64(), bearing: 0.0, screen: [900.0; 2] };
    let (mut outline, mut buffer) = (Vec::new(), ScreenBuffer::new());
    let _ = map.outline(id, &mut outline);
    for tile in map.tiles(zoom, 4096, 0).unwrap().take(5) {
        let _ = Writer::new().write(map, tile, |feature| feature.sum("x", |row| [1.0; ROWS][row]));
    }
    let _ = map.bounds(id);
    let _ = map.summarize_all(|row| [1.0; ROWS][row], &mut vec![Summary::default(); map.id_count()]);
    let fit = Fit::new(map, 80.0).unwrap();
    let _ = map.fitted(&fit, zoom.into()).unwrap().lifetime(id);
    let codes: [u32; ROWS] = std::array::from_fn(|row| row as u32 % 6);
    let index = Split::new(&codes).make_index(map).unwrap();
    let parts = map.cluster(id).and_then(|whole| Split::new(&codes).indexed(&index).parts(map, whole, 1.0));
    let camera = [pose.camera(), pose.globe().every_row(), pose.camera().repeating()][rng.usize(..3)];
    let placed = map.on_screen(&camera, &mut buffer).into_iter().flatten();
    let spread = map.spread(id, 0, usize::MAX).into_iter().flatten();
    let clusters =
        placed.chain(spread).map(|at| at.cluster).chain(map.clusters(Bounds::ALL, zoom.into()).unwrap());
    let clusters = clusters.chain(parts.into_iter().flatten().map(|part| part.cluster));
    clusters.map(|cluster| cluster.row).chain(outline.iter().map(|vertex| vertex.row)).collect()
}

#[test]
fn queries_end_and_name_only_rows_that_exist() {
    let mut rng = Rng::with_seed(5);
    let mut scene = Scene::new(MapOptions::new(), towns(&mut rng, ROWS));
    for _ in 0..2 {
        let sound = save(&scene.build());
        for _ in 0..400 {
            let mut bytes = sound.clone();
            for _ in 0..1 << rng.u32(..9) {
                let word = [rng.u32(..), rng.u32(..2 * ROWS as u32), 0, u32::MAX][rng.usize(..4)];
                bytes[rng.usize(HEADER_BYTES / 4..sound.len() / 4) * 4..][..4]
                    .copy_from_slice(&word.to_le_bytes());
            }
            let map = Map::open_unverified(&bytes).unwrap();
            let view = map.view(QueryOptions::new().min_count([0, 5, u32::MAX][rng.usize(..3)])).unwrap();
            assert!(rows_named(&view, &mut rng).iter().all(|&row| (row as usize) < ROWS));
        }
        scene.keep.fill_with(|| rng.bool());
    }
}
