//! Tilted and rotated views.

use std::collections::HashSet;

use gsq::map::{Camera, ScreenBuffer, ScreenCluster, zoom_to_time};
use gsq::{Cluster, ErrorKind, Input, Map, MapOptions, QueryOptions, Shape};
use gsq_testkit::Rng;
use gsq_testkit::camera::Pose;

use crate::scene::{all, ids, kind, random_zoom, time};
use crate::shapes::touch;
use crate::views::{Viewed, for_views};

pub const SCREEN: [f64; 2] = [1280.0, 720.0];

fn on_screen(map: &Map, pose: &Pose) -> Vec<ScreenCluster> {
    map.on_screen(&pose.camera(), &mut ScreenBuffer::new()).unwrap().collect()
}

/// Where a cluster's centre is seen, in the copy of the world nearest to the middle of the screen.
fn see(map: &Map, pose: &Pose, cluster: &Cluster) -> Option<[f64; 2]> {
    let world = if map.settings().wraps { (pose.centre[0] - cluster.x).round() } else { 0.0 };
    pose.see(cluster.x + world, cluster.y)
}

/// Whether a marker meets the screen with a margin of so many pixels.
fn meets(map: &Map, [x, y]: [f64; 2], size: f64, margin: f64) -> bool {
    (x - SCREEN[0] / 2.0).abs() <= (SCREEN[0] + size) / 2.0 + margin
        && (y - SCREEN[1] / 2.0).abs() <= (SCREEN[1] + size * map.settings().aspect) / 2.0 + margin
}

/// Checks all that holds of any view, and returns the rows in it.
fn check(map: &Map, pose: &Pose, markers: &[ScreenCluster]) -> HashSet<u32> {
    let mut rows = HashSet::new();
    let may_overlap = |c: &Cluster| c.below_min_count || (c.count == 1 && map.settings().max_zoom.is_some());
    assert!(markers.is_sorted_by_key(|marker| marker.y));
    for (index, &ScreenCluster { ref cluster, x, y, .. }) in markers.iter().enumerate() {
        let seen = see(map, pose, cluster).expect("in front of the camera");
        assert!(cluster.displaced || (seen[0] - x).hypot(seen[1] - y) < 0.01, "{pose:?}");
        assert!(meets(map, [x, y], cluster.size, 0.01), "{pose:?}");
        assert!(map.rows(cluster.id).unwrap().all(|row| rows.insert(row)), "{pose:?}");
        for other in
            markers[..index].iter().filter(|other| !may_overlap(cluster) && !may_overlap(&other.cluster))
        {
            assert!(!touch(map, (cluster, x, y), (&other.cluster, other.x, other.y)), "{pose:?}");
        }
    }
    rows
}

/// A pose above a row, at a zoom where a double still resolves a hundredth of a pixel.
pub fn random_pose(map: &Map, rng: &mut Rng) -> Option<(Pose, f64)> {
    let zoom = random_zoom(map, rng);
    let row = map.cluster(rng.choice(map.rows(map.root()?).unwrap())?).unwrap();
    let (time, far) = (time(map, zoom), row.x.abs().max(row.y.abs()).max(1e-20));
    let centre = [row.x, row.y].map(|at| at + 300.0 * time * (rng.f64() - 0.5));
    let pose = Pose { centre, time, pitch: 0.0, bearing: 0.0, screen: SCREEN };
    (1e-11 * far..1e9).contains(&time).then_some((pose, zoom))
}

#[test]
fn markers_never_overlap_or_share_a_row() {
    for_views(|Viewed { view, min_count, .. }, rng| {
        for _ in 0..20 {
            let Some((pose, _)) = random_pose(view, rng) else { continue };
            let pitch = [70.0 * rng.f64(), 70.0, 85.0][rng.usize(..3)];
            let pose = Pose { pitch, bearing: 360.0 * rng.f64(), ..pose };
            let markers = on_screen(view, &pose);
            check(view, &pose, &markers);
            assert!(markers.iter().all(|marker| !(2..*min_count).contains(&marker.cluster.count)));
        }
    });
}

#[test]
fn looking_straight_down_gives_the_clusters_of_the_zoom() {
    for_views(|Viewed { view, .. }, rng| {
        for _ in 0..20 {
            let Some((pose, zoom)) = random_pose(view, rng) else { continue };
            // Rounding must not decide a merge.
            let (pose, zoom) = match view.settings().planar {
                true => (Pose { time: zoom * 1.013, ..pose }, zoom * 1.013),
                false => (Pose { time: time(view, zoom - 0.013), ..pose }, zoom - 0.013),
            };
            let is_round = view.settings().shape == Shape::Circle && view.settings().aspect == 1.0;
            let pose = Pose {
                bearing: if is_round { 360.0 * rng.f64() } else { 180.0 * f64::from(rng.u8(..2)) },
                ..pose
            };
            let shown = all(view, zoom)
                .into_iter()
                .filter(|c| meets(view, see(view, &pose, c).unwrap(), c.size, 0.0));
            assert_eq!(
                ids(on_screen(view, &pose).iter().map(|marker| marker.cluster)),
                ids(shown),
                "{pose:?}"
            );
        }
    });
}

/// Rows all over a square of one degree.
fn crowd(shape: Shape) -> Map<'static> {
    let mut rng = Rng::with_seed(3);
    let (lon, lat): (Vec<_>, Vec<_>) = (0..20_000).map(|_| (179.5 + rng.f64(), rng.f64() - 0.5)).unzip();
    Map::build(MapOptions::new().shape(shape), Input::new(&lon, &lat)).unwrap()
}

#[test]
fn a_crowd_is_covered_finely_nearby_and_changes_little_on_a_pan() {
    let mut rng = Rng::with_seed(4);
    for map in [Shape::Square, Shape::Circle].map(crowd) {
        let (mut total, mut changed) = (0, 0);
        for pitch in [30.0, 45.0, 60.0, 70.0, 80.0] {
            let (time, bearing) = (zoom_to_time(10.5, 512.0), 360.0 * rng.f64());
            let pose = Pose { centre: [1.0, 0.5], time, pitch, bearing, screen: SCREEN };
            let markers = on_screen(&map, &pose);
            let rows = check(&map, &pose, &markers);
            // A row nearer to an edge may be in a cluster that is off the screen.
            let is_well_inside =
                |at: [f64; 2]| meets(&map, at, 0.0, -200.0) && at[1] > pose.horizon() + 200.0;
            let inside = (0..20_000)
                .filter(|&row| see(&map, &pose, &map.cluster(row).unwrap()).is_some_and(is_well_inside));
            let (found, missing): (Vec<_>, Vec<_>) = inside.partition(|row| rows.contains(row));
            assert!(
                found.len() > 500 && missing.is_empty(),
                "{pose:?}: {} of {}",
                missing.len(),
                found.len()
            );

            let mean_count = |part: &[ScreenCluster]| {
                part.iter().map(|m| m.cluster.count).sum::<u32>() / part.len() as u32
            };
            assert!(
                mean_count(&markers[..markers.len() / 4]) > mean_count(&markers[markers.len() * 3 / 4..])
            );

            let after =
                ids(on_screen(&map, &pose.panned(4.0, rng.f64() * 6.3)).iter().map(|marker| marker.cluster));
            total += markers.len();
            changed += markers.iter().filter(|marker| !after.contains(&marker.cluster.id)).count();
        }
        assert!(changed * 10 < total, "{changed} of {total}");
    }
}

#[test]
fn a_screen_of_more_markers_than_the_first_buffer_holds() {
    let map = crowd(Shape::Square);
    let pose = Pose {
        centre: [1.0, 0.5],
        time: zoom_to_time(8.0, 512.0),
        pitch: 20.0,
        bearing: 0.0,
        screen: SCREEN,
    };
    let rows = map.view(QueryOptions::new().min_count(u32::MAX)).unwrap();
    assert_eq!(on_screen(&rows, &pose).len(), 20_000);
    let tiny = map.view(QueryOptions::new().scale(0.05)).unwrap();
    let markers = on_screen(&tiny, &pose);
    assert!(markers.len() > 4000 && check(&tiny, &pose, &markers).len() == 20_000);
}

#[test]
fn bad_cameras_are_refused() {
    let map = Map::build(MapOptions::new(), Input::new(&[10.0], &[50.0])).unwrap();
    let row = map.cluster(0).unwrap();
    let pose = Pose {
        centre: [row.x, row.y],
        time: zoom_to_time(26.0, 512.0),
        pitch: 60.0,
        bearing: 33.0,
        screen: SCREEN,
    };
    assert_eq!(on_screen(&map, &pose).len(), 1);
    let refusal = |camera: Camera| kind(map.on_screen(&camera, &mut ScreenBuffer::new()));
    let changed =
        |change: &dyn Fn(usize) -> f64| refusal(Camera::new(std::array::from_fn(change), 800.0, 600.0));
    let matrix = pose.matrix();
    let singular = [
        changed(&|_| 0.0),
        changed(&|entry| entry as f64),
        changed(&|entry| if entry % 4 == 2 { 0.0 } else { matrix[entry] }),
        changed(&|entry| if entry / 4 == 1 { 3.0 * matrix[entry - 4] } else { matrix[entry] }),
        // The eye lies in the ground.
        changed(&|entry| f64::from([0, 7, 9, 14].contains(&entry))),
    ];
    assert_eq!(singular, [Some(ErrorKind::SingularMatrix); 5]);
    let not_finite = [
        changed(&|entry| if entry == 10 { f64::NAN } else { matrix[entry] }),
        refusal(Camera::new(matrix, f64::INFINITY, 1.0)),
        refusal(pose.camera().margin(f64::NAN)),
    ];
    assert_eq!(not_finite, [Some(ErrorKind::NotFinite); 3]);
    let out_of_range =
        [changed(&|_| 1e200), refusal(Camera::new(matrix, 1.0, 0.0)), refusal(pose.camera().margin(-1.0))];
    assert_eq!(out_of_range, [Some(ErrorKind::OutOfRange); 3]);
}
