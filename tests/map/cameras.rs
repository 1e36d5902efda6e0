//! Globes, terrain, repeating worlds, horizons and offsets, against a projection of every row.

use std::collections::HashMap;

use gsq::map::{Camera, Fit, HeightGrid, ScreenBuffer, ScreenCluster, project, zoom_to_time};
use gsq::{Bounds, Cluster, ErrorKind, Input, Map, MapOptions, Point, Shape, SizeLaw, View};
use gsq_testkit::Rng;
use gsq_testkit::camera::{Pose, transform};

use crate::scene::{Scene, kind, places};
use crate::screen::{SCREEN, random_pose};
use crate::shapes::touch;
use crate::views::{Viewed, for_views};

/// The pixel at which a place is seen, unless it is hidden.
type Sight<'a> = &'a dyn Fn(f64, f64) -> Option<[f64; 2]>;

fn markers(view: &View, camera: Camera, grids: &[HeightGrid]) -> Vec<ScreenCluster> {
    view.on_terrain(&camera, grids, &mut ScreenBuffer::new()).unwrap().collect()
}

fn is_on_screen(pixel: [f64; 2]) -> bool {
    (0..2).all(|axis| (0.01..SCREEN[axis] - 0.01).contains(&pixel[axis]))
}

fn assert_apart(view: &View, markers: &[ScreenCluster]) {
    let may_overlap = |c: &Cluster| c.below_min_count || (c.count == 1 && view.settings().max_zoom.is_some());
    let apart: Vec<_> =
        markers.iter().filter(|at| !may_overlap(&at.cluster)).map(|at| (&at.cluster, at.x, at.y)).collect();
    for (index, &marker) in apart.iter().enumerate() {
        assert!(apart[..index].iter().all(|&other| !touch(view, marker, other)), "{marker:?}");
    }
}

/// Checks a view of one world: markers are apart and stand where they say, and each row in sight is in exactly one.
fn check(view: &View, markers: &[ScreenCluster], see: Sight) {
    assert_apart(view, markers);
    let mut holders = vec![0; view.row_count()];
    for ScreenCluster { cluster, x, y, .. } in markers {
        view.rows(cluster.id).unwrap().for_each(|row| holders[row as usize] += 1);
        let [left, top] = see(cluster.x, cluster.y).expect("on visible ground");
        let own = view.cluster(cluster.id).unwrap();
        assert!(
            cluster.displaced
                || ((left - x).hypot(top - y) < 0.01 && (own.x, own.y) == (cluster.x, cluster.y))
        );
    }
    for row in (0..view.row_count() as u32).filter_map(|row| view.cluster(row).ok()) {
        let is_in_sight = see(row.x, row.y).is_some_and(is_on_screen);
        assert!((u32::from(is_in_sight)..=1).contains(&holders[row.id as usize]), "{row:?}");
    }
}

fn tilt(pose: Pose, rng: &mut Rng) -> Pose {
    let pitch = [0.0, 60.0 * rng.f64(), 70.0, 80.0, 85.0][rng.usize(..5)];
    Pose { pitch, bearing: 360.0 * rng.f64(), ..pose }
}

/// The copy of `x` that is drawn on a world that does not repeat.
fn drawn_copy(view: &View, pose: &Pose, x: f64) -> f64 {
    if view.settings().wraps { x + (pose.centre[0] - x).round() } else { x }
}

fn see_up_to_the_horizon(pose: &Pose, point: [f64; 3]) -> Option<[f64; 2]> {
    let clip = transform(&pose.matrix(), point);
    (clip[3] > 0.0 && clip[3] <= pose.far_depth()).then(|| pose.pixel(clip))
}

/// Each random view, from a few poses at which a matrix still resolves a hundredth of a pixel.
fn for_poses(check: impl Fn(&View, Pose, &mut Rng)) {
    for_views(|Viewed { view, .. }, rng| {
        for _ in 0..8 {
            let Some((pose, _)) = random_pose(view, rng) else { continue };
            let pose = tilt(pose, rng);
            if pose.time > 1e-10 * pose.centre[0].abs().max(pose.centre[1].abs()) {
                println!("{pose:?}");
                check(view, pose, rng);
            }
        }
    });
}

#[test]
fn every_row_has_one_marker_up_to_the_horizon() {
    for_poses(|view, pose, _| {
        let found = markers(view, pose.camera().far(pose.far_depth()).every_row(), &[]);
        check(view, &found, &|x, y| see_up_to_the_horizon(&pose, [drawn_copy(view, &pose, x), y, 0.0]));
    });
}

#[test]
fn every_row_on_the_near_side_of_a_globe_has_one_marker() {
    for_poses(|view, pose, _| {
        if !view.settings().planar && (0.0..=1.0).contains(&pose.centre[1]) {
            check(view, &markers(view, pose.globe().every_row(), &[]), &|x, y| pose.see_on_globe(x, y));
        }
    });
}

#[test]
fn every_row_on_rough_ground_has_one_marker() {
    for_poses(|view, pose, rng| {
        // The ground rises and falls along `x` alone, so that the test's own interpolation is short.
        let profile: [f32; 9] =
            std::array::from_fn(|at| if at == 4 { 0.0 } else { 400.0 * rng.f32() - 100.0 });
        let (heights, [x, y], half) = ([profile; 2], pose.centre, (900.0 * pose.time).min(0.2));
        let grid = HeightGrid::new(
            heights.as_flattened(),
            9,
            Bounds::new(x - half, y - half, x + half, y + half),
            pose.time,
        );
        let height = |at: f64| {
            let at = if view.settings().planar { at } else { at + (x - at).round() };
            let place = ((at - x) / half * 4.0 + 4.0).clamp(0.0, 8.0);
            let (low, high) = (f64::from(profile[place as usize]), f64::from(profile[place.ceil() as usize]));
            (low + (high - low) * place.fract()) * pose.time
        };
        let found = markers(view, pose.camera().far(pose.far_depth()).every_row(), &[grid]);
        check(view, &found, &|x, y| see_up_to_the_horizon(&pose, [drawn_copy(view, &pose, x), y, height(x)]));
    });
}

#[test]
fn every_row_has_one_marker_on_each_copy_of_the_world() {
    for_views(|Viewed { view, .. }, rng| {
        for _ in 0..if view.settings().planar { 0 } else { 3 } {
            let (centre, time) = ([6.0 * rng.f64() - 3.0, rng.f64()], zoom_to_time(3.0 * rng.f64(), 512.0));
            let pose = tilt(Pose { centre, time, pitch: 0.0, bearing: 0.0, screen: SCREEN }, rng);
            let found = markers(view, pose.camera().far(pose.far_depth()).repeating().every_row(), &[]);
            assert_apart(view, &found);
            // A displaced marker does not tell which copy its centre is on, so those are counted for any.
            let (mut holders, mut displaced) = (HashMap::new(), vec![0; view.row_count()]);
            for ScreenCluster { cluster, .. } in &found {
                let mut parts = vec![(cluster.id, cluster.x)];
                while let Some((id, near)) = parts.pop() {
                    let own = view.cluster(id).unwrap().x;
                    let copy = (near - own + 0.5).floor();
                    let near = |child| {
                        if view.settings().wraps { own + copy } else { view.cluster(child).unwrap().x + copy }
                    };
                    match view.children(id).unwrap() {
                        Some(children) => parts.extend(children.map(|child| (child, near(child)))),
                        None if cluster.displaced => displaced[id as usize] += 1,
                        None => assert_eq!(holders.insert((id, copy as i32), ()), None),
                    }
                }
            }
            for row in (0..view.row_count() as u32).filter_map(|row| view.cluster(row).ok()) {
                let is_in_sight = |copy: i32| {
                    see_up_to_the_horizon(&pose, [row.x + f64::from(copy), row.y, 0.0])
                        .is_some_and(is_on_screen)
                };
                let bare =
                    (-28..=28).filter(|&copy| !holders.contains_key(&(row.id, copy)) && is_in_sight(copy));
                assert!(bare.count() <= displaced[row.id as usize], "{pose:?} {row:?}");
            }
        }
    });
}

#[test]
fn pins_stay_apart_and_a_click_follows_them() {
    for_poses(|view, pose, rng| {
        let offset = [0; 2].map(|_| 100.0 * rng.f64() - 50.0);
        let found = markers(view, pose.camera().offset(offset[0], offset[1]).anchor(0.0, -0.5), &[]);
        assert_apart(view, &found);
        for marker @ ScreenCluster { cluster, x, y, .. } in rng.choose_multiple(found.iter().copied(), 10) {
            let [left, top] = pose.see(drawn_copy(view, &pose, cluster.x), cluster.y).unwrap();
            let foot = y + cluster.size * view.settings().aspect / 2.0;
            assert!(cluster.displaced || (left + offset[0] - x).hypot(top + offset[1] - foot) < 0.01);
            let hit = found[view.pick_on_screen(found.iter().copied(), x, y, 0.0).unwrap().unwrap()];
            assert_eq!((hit.x, hit.y), (marker.x, marker.y));
        }
        assert_eq!(view.pick_on_screen(found, -1e29, 0.0, 5.0), Ok(None));
    });
}

fn above(lon: f64, lat: f64, zoom: f64, pitch: f64) -> Pose {
    let centre = project(lon, lat).unwrap().into();
    Pose { centre, time: zoom_to_time(zoom, 512.0), pitch, bearing: 0.0, screen: SCREEN }
}

/// Merging everything, or moving every marker, would keep the promises too.
#[test]
fn the_places_get_many_markers_and_few_are_displaced() {
    for shape in [Shape::Square, Shape::Circle] {
        let map = Scene::new(MapOptions::new().shape(shape), places()).build();
        let is_good = |found: &[ScreenCluster], least: usize| {
            let displaced = found.iter().filter(|at| at.cluster.displaced).count();
            println!("{} markers, {displaced} displaced", found.len());
            found.len() >= least
                && 3 * displaced < found.len()
                && found.iter().all(|at| at.x < SCREEN[0] + 20.0)
        };
        let pose = above(15.0, 30.0, 2.0, 0.0);
        let found = markers(&map, pose.globe(), &[]);
        check(&map, &found, &|x, y| pose.see_on_globe(x, y));
        assert!(is_good(&found, 25));

        let pose = Pose { bearing: 30.0, ..above(5.0, 46.0, 8.0, 80.0) };
        let found = markers(&map, pose.camera().far(pose.far_depth()).every_row(), &[]);
        check(&map, &found, &|x, y| see_up_to_the_horizon(&pose, [x, y, 0.0]));
        assert!(is_good(&found, 20));
    }
}

#[test]
fn the_manuals_lower_fit_zoom_keeps_proportional_symbols_many() {
    let map = Scene::new(MapOptions::new().size(SizeLaw::sqrt(2.0)), places()).build();
    let fit = Fit::new(&map, 80.0).unwrap();
    for (zoom, pitch, is_globe) in
        [(2.0, 0.0, true), (4.0, 0.0, true), (2.0, 60.0, false), (3.0, 75.0, false)]
    {
        let pose = above(105.0, 28.0, zoom, pitch);
        let lower = zoom + 1.5 * pitch.to_radians().cos().log2() - if is_globe { 1.5 } else { 0.0 };
        let camera = if is_globe { pose.globe() } else { pose.camera().far(pose.far_depth()) };
        let found = markers(&map.fitted(&fit, lower).unwrap(), camera, &[]);
        assert!(found.len() > 1000 && found.iter().all(|at| at.cluster.size < 100.0), "{pose:?}");
    }
}

#[test]
fn a_wide_window_has_the_same_markers_on_each_world() {
    let map = Map::build(MapOptions::new(), Input::new(&[178.4, -175.2, 0.0], &[0.0; 3])).unwrap();
    let found = markers(&map, above(10.0, 0.0, 0.0, 2.0).camera().repeating(), &[]);
    let mut seen: Vec<_> =
        found.iter().map(|at| (at.cluster.lon_lat().0.round() as i32, at.cluster.count)).collect();
    seen.sort();
    assert_eq!(seen, [(-360, 1), (-178, 2), (0, 1), (182, 2), (360, 1)]);
}

/// The hierarchy is one chain, and every marker is larger than the screen.
#[test]
fn a_tilted_view_of_one_marker_that_swallowed_all_is_that_marker() {
    let row = |row: u32| Point { x: f64::from(row) * 0.002 - 20.0, y: 10.0, weight: f64::from(row + 1) };
    let map =
        Scene::new(MapOptions::new().size(SizeLaw::linear(1.0)), (0..20_000).map(row).collect()).build();
    for bearing in [0.0, 90.0, 270.0] {
        let found = markers(&map, Pose { bearing, ..above(0.0, 10.0, 8.0, 80.0) }.camera(), &[]);
        assert_eq!(Vec::from_iter(found.iter().map(|at| at.cluster.count)), [20_000]);
    }
}

#[test]
fn an_orthographic_globe_shows_the_side_that_is_nearer_in_clip_space() {
    let map = Map::build(MapOptions::new(), Input::new(&[0.0, 170.0], &[0.0; 2])).unwrap();
    let seen = |z: f64| {
        let matrix = std::array::from_fn(|entry| if entry == 10 { z } else { f64::from(entry % 5 == 0) });
        Vec::from_iter(
            markers(&map, Camera::new(matrix, 600.0, 600.0).globe(), &[]).iter().map(|at| at.cluster.id),
        )
    };
    assert_eq!([seen(-1.0), seen(1.0)], [[0], [1]]);
}

#[test]
fn the_first_grid_that_holds_a_place_gives_its_height() {
    let map =
        Map::build(MapOptions::new().planar(true), Input::new(&[25.0, 150.0, 500.0], &[75.0; 3])).unwrap();
    let fine = HeightGrid::new(&[0.0, 4.0, 8.0, 28.0], 2, Bounds::new(0.0, 0.0, 100.0, 100.0), 2.0);
    let coarse = HeightGrid::new(&[0.0, 40.0, 0.0, 40.0], 2, Bounds::new(0.0, 0.0, 200.0, 200.0), 1.0);
    // A pixel's `y` is that of its place plus the height.
    let mut matrix = [0.0; 16];
    [matrix[0], matrix[5], matrix[9], matrix[10]] = [0.002, -0.002, -0.002, 1.0];
    [matrix[12], matrix[13], matrix[15]] = [-1.0, 1.0, 1.0];
    let found = markers(&map, Camera::new(matrix, 1000.0, 1000.0), &[fine, coarse]);
    assert_eq!(Vec::from_iter(found.iter().map(|at| (at.y - 75.0).round())), [20.0, 30.0, 40.0]);
}

#[test]
fn bad_options_are_refused() {
    let map = Map::build(MapOptions::new().planar(true), Input::new(&[0.0], &[0.0])).unwrap();
    let (camera, area) = (above(0.0, 0.0, 3.0, 30.0).camera(), Bounds::new(0.0, 0.0, 1.0, 1.0));
    let refusal = |camera, grids: &[HeightGrid]| {
        kind(map.on_terrain(&camera, grids, &mut ScreenBuffer::new())).unwrap()
    };
    assert_eq!(
        [camera.globe(), camera.repeating()].map(|camera| refusal(camera, &[])),
        [ErrorKind::Planar; 2]
    );
    let cameras = [camera.far(0.0), camera.offset(2e9, 0.0), camera.anchor(0.0, 1.5)];
    assert_eq!(cameras.map(|camera| refusal(camera, &[])), [ErrorKind::OutOfRange; 3]);
    let grids = [
        HeightGrid::new(&[0.0; 5], 2, area, 1.0),
        HeightGrid::new(&[0.0; 2], 2, area, 1.0),
        HeightGrid::new(&[0.0; 4], 2, Bounds { max_x: 0.0, ..area }, 1.0),
        HeightGrid::new(&[0.0, f32::NAN, 0.0, 0.0], 2, area, 1.0),
    ];
    let expected =
        [ErrorKind::LengthMismatch, ErrorKind::LengthMismatch, ErrorKind::OutOfRange, ErrorKind::NotFinite];
    assert_eq!(grids.map(|grid| refusal(camera, &[grid])), expected);
}
