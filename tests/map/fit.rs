//! Fitted scales, against the largest marker that a zoom really has.

use gsq::map::Fit;
use gsq::{ErrorKind, MapOptions, QueryOptions, SizeLaw, View};

use crate::scene::{Scene, all, kind, pixels_east, places, random_zoom};
use crate::views::{Viewed, for_views};

fn largest(view: &View, zoom: f64) -> f64 {
    all(view, zoom).iter().map(|cluster| cluster.size).fold(0.0, f64::max)
}

#[test]
fn the_largest_marker_is_as_near_to_the_size_as_it_can_be() {
    for_views(|Viewed { view, min_count, .. }, rng| {
        let size = |weight: u32| view.settings().size.size(weight.into());
        let rises = (1..5000).all(|weight| size(weight) <= size(weight + 1));
        let pixels = 10.0 + 100.0 * rng.f64();
        let fit = Fit::new(view, pixels).unwrap();
        for _ in 0..if view.root().is_some() { 12 } else { 0 } {
            let zoom = random_zoom(view, rng);
            let fitted = view.fitted(&fit, zoom).unwrap();
            assert!(largest(&fitted, zoom) <= pixels);
            let further = QueryOptions::new().min_count(*min_count).scale(fitted.scale() * (1.0 + 1e-8));
            if let (true, Ok(further)) = (rises, view.view(further)) {
                assert!(largest(&further, zoom) > pixels, "zoom {zoom}");
            }
        }
    });
}

#[test]
fn reported_zooms_allow_for_the_changing_scale() {
    for_views(|Viewed { view, .. }, rng| {
        let (fit, zoom) = (Fit::new(view, 60.0).unwrap(), random_zoom(view, rng));
        let fitted = view.fitted(&fit, zoom).unwrap();
        let holder = |row, zoom| view.fitted(&fit, zoom).unwrap().cluster_of(row, zoom).unwrap();
        for cluster in rng.choose_multiple(all(&fitted, zoom), 20) {
            let life = fitted.lifetime(cluster.id).unwrap();
            assert_eq!(holder(cluster.row, life.appears).id == cluster.id, life.shown);
            let Some(splits) = life.splits else { continue };
            assert!(holder(cluster.row, splits).count < cluster.count);
            let Ok(Some(whole)) = fitted.expansion_zoom(cluster.id) else { continue };
            let count = |zoom: i32| holder(cluster.row, zoom.into()).count;
            assert!(count(whole) < cluster.count && count(whole - 1) >= cluster.count);
            assert_eq!(fitted.expand(cluster.id).unwrap().next().unwrap().count, count(whole));
        }
    });
}

#[test]
fn the_places_by_population_stay_many_and_in_proportion() {
    let map = Scene::new(MapOptions::new().size(SizeLaw::sqrt(2.0)), places()).build();
    assert_eq!((all(&map, 4.0).len(), Fit::default_pixels(&map)), (1, Some(80.0)));
    let fit = Fit::new(&map, 80.0).unwrap();
    for zoom in (0..=8).map(f64::from) {
        let view = map.fitted(&fit, zoom).unwrap();
        let markers = all(&view, zoom);
        assert!(markers.len() > 100 && (40.0..=80.0).contains(&largest(&view, zoom)), "zoom {zoom}");
        let area = |index: usize| markers[index].size.powi(2) / markers[index].weight;
        assert!((0..markers.len()).all(|index| (area(index) / area(0) - 1.0).abs() < 1e-12));
    }
}

#[test]
fn a_capped_law_is_not_fitted_by_default_and_a_bad_size_is_refused() {
    let map = pixels_east(MapOptions::new().size(SizeLaw::sqrt(2.0).max(60.0)), &[0.0], &[1.0]);
    assert_eq!(Fit::default_pixels(&map), None);
    let refusals = [0.0, 2e9, f64::NAN].map(|pixels| kind(Fit::new(&map, pixels)).unwrap());
    assert_eq!(refusals, [ErrorKind::OutOfRange, ErrorKind::OutOfRange, ErrorKind::NotFinite]);
    assert_eq!(kind(map.fitted(&Fit::new(&map, 80.0).unwrap(), f64::NAN)), Some(ErrorKind::NotFinite));
}
