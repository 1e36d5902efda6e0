//! Clusters that stand on a row.

use gsq::{Bounds, Input, Map, MapOptions, Placement, Point, Shape};
use gsq_testkit::brute::Brute;
use gsq_testkit::{Rng, laws, shapes};

use crate::scene::save;

fn on_rows() -> MapOptions {
    MapOptions::new().placement(Placement::Row)
}

#[test]
fn a_cluster_stands_on_its_heaviest_row_and_contacts_start_there() {
    let lon = [0.0, 10.0, 35.0].map(|pixels| pixels * 360.0 / f64::from(1 << 19));
    let built = Map::build(on_rows(), Input::weighted(&lon, &[0.0; 3], &[2.0, 2.0, 3.0])).unwrap();
    let saved = save(&built);
    for map in [&built, &Map::open(&saved).unwrap()] {
        assert_eq!(map.settings().placement, Placement::Row);
        for (merge, (row, zoom)) in map.merges().zip([(0, 12.0), (2, 10.19265)]) {
            assert_eq!((merge.cluster.row, merge.cluster.x), (row, map.cluster(row).unwrap().x));
            assert!((map.merge_zoom(merge.time) - zoom).abs() < 1e-5);
        }
        assert_eq!(map.clusters(Bounds::ALL, 10.0).unwrap().count(), 1);
    }
}

#[test]
fn merges_are_those_of_brute_force() {
    let mut rng = Rng::with_seed(1);
    for (name, law) in
        shapes::NAMES.into_iter().flat_map(|name| laws().into_iter().map(move |law| (name, law)))
    {
        let mut points = shapes::generate(name, rng.usize(2..120), rng.u64(..));
        points
            .iter_mut()
            .for_each(|point| point.weight = (point.weight * [1.0, 1.0, 2.0, 3.0][rng.usize(..4)]).min(1e30));
        let (shape, aspect) = ([Shape::Square, Shape::Circle][rng.usize(..2)], [1.0, 0.3][rng.usize(..2)]);
        let options = on_rows().planar(true).size(law.clone()).shape(shape).aspect(aspect);
        let map = Map::build(options, Input::from_fn(points.len(), &|row| points[row])).unwrap();

        let stretched: Vec<_> = points.iter().map(|point| Point { y: point.y / aspect, ..*point }).collect();
        let events = Brute { shape, placement: Placement::Row, ..Brute::new(law) }.run(&stretched);
        assert_eq!(map.merges().count(), events.len());
        for (merge, event) in map.merges().zip(events) {
            assert_eq!(
                (merge.time, merge.a.into(), merge.b.into()),
                (event.time, event.a, event.b),
                "{name}"
            );
            let (cluster, lead) = (merge.cluster, points[merge.cluster.row as usize]);
            assert_eq!((cluster.x, cluster.y, cluster.weight), (lead.x, lead.y, event.merged.weight));
            assert!(map.rows(cluster.id).unwrap().all(|row| points[row as usize].weight <= lead.weight));
        }
    }
}
