//! Building, rebuilding and filtering: their errors, memory, threads and progress.

use std::ops::ControlFlow;

use gsq::internals::{VectorPath, map_with_vector_path, vector_path_available};
use gsq::{EngineKind, ErrorKind, Input, Map, MapBuilder, MapOptions, Point, Shape, SizeLaw};
use gsq_testkit::Rng;
use gsq_testkit::heap::TestHeap;

use crate::scene::{Scene, kind, save, towns};

fn columns(seed: u64, count: usize) -> (Vec<f64>, Vec<f64>) {
    towns(&mut Rng::with_seed(seed), count).iter().map(|point| (point.x, point.y)).unzip()
}

#[test]
fn bad_options_and_columns_are_refused() {
    let refusal = |options| kind(Map::build(options, Input::new(&[], &[])));
    let new = MapOptions::new;
    assert_eq!(refusal(new().tile_size(0.5)), Some(ErrorKind::OutOfRange));
    assert_eq!(refusal(new().max_zoom(f64::NAN)), Some(ErrorKind::NotFinite));
    assert_eq!(refusal(new().planar(true).max_zoom(3.0)), Some(ErrorKind::Planar));
    assert_eq!(refusal(new().size(SizeLaw::linear(1.0).base(-1.0))), Some(ErrorKind::InvalidLaw));
    let circles = new().engine(EngineKind::RangeTree).planar(true).shape(Shape::Circle);
    assert_eq!(refusal(circles), Some(ErrorKind::Unsupported));

    let (one, two) = ([1.0], [1.0; 2]);
    for input in [Input::new(&one, &two), Input::weighted(&one, &one, &two), Input::new(&one, &one).keep(&[])]
    {
        assert_eq!(kind(Map::build(new(), input)), Some(ErrorKind::LengthMismatch));
    }
    assert_eq!(
        kind(Map::build(new(), Input::weighted(&one, &one, &[0.0]))),
        Some(ErrorKind::WeightOutOfRange)
    );
    let too_many = Input::from_fn(gsq::MAX_GLYPHS + 1, &|_| Point::default());
    assert_eq!(kind(Map::build(new(), too_many)), Some(ErrorKind::TooMany));
    let map = Map::build(new(), Input::new(&one, &one)).unwrap();
    assert_eq!(kind(Map::build(new().planar(true), Input::from_map(&map))), Some(ErrorKind::Planar));
}

#[test]
fn a_filter_equals_a_masked_build() {
    for seed in 0..60 {
        let (mut scene, mut rng) = (Scene::random(seed), Rng::with_seed(seed));
        let map = scene.build();
        let mask: Vec<_> = scene.keep.iter().map(|_| rng.u64(..4) >= seed % 4).collect();
        scene.keep.iter_mut().zip(&mask).for_each(|(kept, wanted)| *kept &= wanted);
        let expected = save(&scene.build());
        assert!(save(&map.filter(&mask).unwrap()) == expected, "seed {seed}");
        assert!(save(&Map::open(&save(&map)).unwrap().filter(&mask).unwrap()) == expected, "seed {seed}");
    }
}

#[test]
fn threads_and_vector_paths_change_no_byte_and_no_error() {
    let (mut lon, lat) = columns(1, 70_000);
    let build = |options, lon: &[f64]| Map::build(options, Input::new(lon, &lat));
    let expected = save(&build(MapOptions::new(), &lon).unwrap());
    let paths = [VectorPath::Portable, VectorPath::Avx2, VectorPath::Neon]
        .into_iter()
        .filter(|&path| vector_path_available(path));
    let on_paths = paths.map(|path| map_with_vector_path(MapOptions::new(), path));
    for options in on_paths.chain([2, 5].map(|threads| MapOptions::new().threads(threads))) {
        assert!(save(&build(options, &lon).unwrap()) == expected);
    }
    lon[32_000..].fill(f64::NAN);
    assert_eq!(build(MapOptions::new().threads(4), &lon).unwrap_err().row(), Some(32_000));
}

#[test]
fn a_warm_rebuild_allocates_nothing_and_equals_a_fresh_build() {
    let heap = TestHeap::leak();
    let mut builder = MapBuilder::new(MapOptions::new().allocator(heap)).unwrap();
    let (lon, lat) = columns(0, 3000);
    let mut map = builder.build(Input::new(&lon, &lat)).unwrap();
    builder.rebuild(&mut map, Input::new(&lon, &lat)).unwrap();
    let warm = heap.requests();
    for (seed, count) in [3000, 3000, 2999, 0, 1, 700, 3000].into_iter().enumerate() {
        let (lon, lat) = columns(seed as u64, count);
        let mask: Vec<_> = (0..count).map(|row| seed % 2 == 0 || row != 0).collect();
        builder.rebuild(&mut map, Input::new(&lon, &lat).keep(&mask)).unwrap();
        assert!(
            save(&map) == save(&Map::build(MapOptions::new(), Input::new(&lon, &lat).keep(&mask)).unwrap())
        );
        assert_eq!(heap.requests(), warm, "{count} rows");
    }
}

#[test]
fn every_allocation_may_fail() {
    let ((lon, lat), mask) = (columns(2, 300), [true, true, false].repeat(100));
    for engine in [EngineKind::BoxTree, EngineKind::RangeTree, EngineKind::Adaptive] {
        let options = MapOptions::new().engine(engine).wrap(false);
        let build = |mask: &[bool]| Map::build(options.clone(), Input::new(&lon, &lat).keep(mask)).unwrap();
        let (before, after) = (save(&build(&mask)), save(&build(&[true; 300])));
        for granted in 0.. {
            let heap = TestHeap::leak();
            let mut map = Map::open(&before).unwrap();
            let mut builder = MapBuilder::new(options.clone().allocator(heap)).unwrap();
            heap.fail_after(granted);
            let outcome = builder.rebuild(&mut map, Input::new(&lon, &lat));
            let refused = heap.requests() > granted;
            if outcome.is_err() {
                assert_eq!((kind(outcome), save(&map) == before), (Some(ErrorKind::OutOfMemory), true));
                builder.rebuild(&mut map, Input::new(&lon, &lat)).unwrap();
            }
            assert!(save(&map) == after, "{engine:?}, request {granted}");
            drop((map, builder));
            assert_eq!(heap.bytes(), 0);
            if !refused {
                assert!(granted > 1);
                break;
            }
        }
    }
}

#[test]
fn memory_is_as_foretold() {
    for count in [0, 1, 65, 1000, 20_000] {
        let (heap, (lon, lat)) = (TestHeap::leak(), columns(3, count));
        let mask: Vec<_> = (0..count).map(|row| row > 0).collect();
        let mut builder = MapBuilder::new(MapOptions::new().allocator(heap)).unwrap();
        let map = builder.build(Input::new(&lon, &lat).keep(&mask)).unwrap();
        assert!(heap.peak() <= builder.bytes_for(count).unwrap());
        drop(builder);
        assert!(map.saved_len() <= heap.bytes() && heap.bytes() <= Map::bytes_for(count).unwrap());
    }
    for count in [1000, 12_345, 1_000_000, 17_000_000] {
        assert!(Map::bytes_for(count).unwrap() <= 120 * count, "{count} rows");
    }
    assert_eq!(kind(Map::bytes_for(usize::MAX)), Some(ErrorKind::TooMany));
}

#[test]
fn progress_rises_and_can_cancel() {
    let (lon, lat) = columns(4, 20_000);
    let mut builder = MapBuilder::new(MapOptions::new()).unwrap();
    let mut shares = Vec::new();
    let mut note = |share| {
        shares.push(share);
        ControlFlow::Continue(())
    };
    let whole = save(&builder.build(Input::new(&lon, &lat).progress(&mut note)).unwrap());
    assert!(shares.len() > 3 && shares.is_sorted() && (shares[0], shares[shares.len() - 1]) == (0.0, 1.0));
    let mut map = builder.build(Input::new(&[1.0], &[2.0])).unwrap();
    let before = save(&map);
    for allowed in (0..shares.len()).step_by(shares.len() / 8 + 1).chain([shares.len() - 1]) {
        let mut left = 0..allowed;
        let mut cancel = |_| left.next().map_or(ControlFlow::Break(()), |_| ControlFlow::Continue(()));
        let outcome = builder.rebuild(&mut map, Input::new(&lon, &lat).progress(&mut cancel));
        assert_eq!((kind(outcome), save(&map) == before), (Some(ErrorKind::Cancelled), true));
    }
    builder.rebuild(&mut map, Input::new(&lon, &lat)).unwrap();
    assert!(save(&map) == whole);
}

#[test]
fn a_large_build_reports_every_2_percent_and_that_changes_no_byte() {
    let (lon, lat) = columns(5, 200_000);
    let stacks: Vec<_> = (0..lon.len()).map(|row| (row % 5) as f64).collect();
    // Beside a far outlier, all other rows share one cell of the curve.
    let outlier = [&[1e20], &lon[1..]].concat();
    let mask: Vec<_> = (0..lon.len()).map(|row| row % 7 != 3).collect();
    for (x, y, threads) in [(&lon, &lat, 2), (&stacks, &stacks, 1), (&outlier, &lat, 2)] {
        let options = MapOptions::new().planar(true);
        let mut shares = Vec::new();
        let mut note = |share| {
            shares.push(share);
            ControlFlow::Continue(())
        };
        let input = Input::new(x, y).keep(&mask).progress(&mut note);
        let reported = save(&Map::build(options.clone().threads(threads), input).unwrap());
        assert!(reported == save(&Map::build(options, Input::new(x, y).keep(&mask)).unwrap()));
        let wrong = shares.windows(2).find(|pair| !(0.0..=0.02).contains(&(pair[1] - pair[0])));
        assert_eq!((shares.first(), wrong, shares.last()), (Some(&0.0), None, Some(&1.0)));
    }
}
