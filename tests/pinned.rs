//! One result for the real places, on every vector path and with any number of threads.
//!
//! `pinned.txt` holds three 64-bit FNV-1a hashes, which the C tests (on Arm too) and the bindings check as well. The
//! input is every row of `data/places.csv`, weighted by its population or else 1, under the log law at scale 8.
//!
//! - `events`: every event of an engine on the plane of degrees, as the little-endian bytes of `gsq_event`.
//! - `map`: the saved bytes of a map with otherwise default options.
//! - `live`: a live map of the first 2,000 rows takes 300 commits. Commit `i` sets row `7 i mod 2,000` to place
//!   `2,000 + i`, and hides row `11 i mod 2,000` if 3 divides `i`. Each change is hashed as six little-endian words:
//!   its `gsq_change_kind`, leading row and count, and the bits of `x`, `y` and `weight`. The hashes are added up.
//!
//! The events and the changes follow from the rule, so their hashes change only with the data. The map's also
//! changes with the order of its index. `make pin` writes all anew.

use gsq::internals::{VectorPath, map_with_vector_path, vector_path_available, with_vector_path};
use gsq::map::{Change, ChangeKind};
use gsq::{Engine, Input, LiveMap, Map, MapOptions, Options, Point, SizeLaw};
use gsq_testkit::brute::bits;

const PIN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/pinned.txt");
const LAW: SizeLaw = SizeLaw::log(8.0);

fn places() -> Vec<Point> {
    let place = |line: &str| {
        let mut fields = line.rsplit(',');
        let [y, x, population] = [(); 3].map(|()| fields.next().unwrap().parse::<f64>().unwrap());
        Point { x, y, weight: population.max(1.0) }
    };
    include_str!("../data/places.csv").lines().skip(1).map(place).collect()
}

fn fnv1a(bytes: impl IntoIterator<Item = u8>) -> u64 {
    bytes
        .into_iter()
        .fold(0xcbf29ce484222325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100000001b3))
}

fn live_hash(places: &[Point], options: MapOptions) -> u64 {
    let mut live = LiveMap::build(options, Input::from_fn(2000, &|row| places[row])).unwrap();
    let mut sum = 0_u64;
    for (step, place) in (0..300).zip(&places[2000..]) {
        live.set(7 * step % 2000, place.x, place.y, place.weight).unwrap();
        if step % 3 == 0 {
            live.hide(11 * step % 2000).unwrap();
        }
        live.commit().unwrap();
        for Change { kind, cluster, .. } in live.changes() {
            let kind = match kind {
                ChangeKind::Went => 1,
                ChangeKind::Came => 2,
                ChangeKind::Retimed => 3,
                other => panic!("{other:?} is not tested"),
            };
            let (numbers, place) =
                ([kind, cluster.row, cluster.count], [cluster.x, cluster.y, cluster.weight]);
            let words = numbers.map(u64::from).into_iter().chain(place.map(f64::to_bits));
            sum = sum.wrapping_add(fnv1a(words.flat_map(u64::to_le_bytes)));
        }
    }
    sum
}

fn hashes(places: &[Point], path: VectorPath, threads: usize) -> String {
    let mut engine = Engine::new(with_vector_path(Options::new().size(LAW), path)).unwrap();
    engine.insert_many(places.iter().copied()).unwrap();
    let events = std::iter::from_fn(|| engine.next_event(f64::INFINITY).unwrap());
    let events = fnv1a(events.flat_map(|event| bits(&event)).flat_map(u64::to_le_bytes));

    let options = map_with_vector_path(MapOptions::new().size(LAW).threads(threads), path);
    let live = live_hash(places, options.clone());
    let map = Map::build(options, Input::from_fn(places.len(), &|row| places[row])).unwrap();
    let mut saved = vec![0; map.saved_len()];
    map.save(&mut saved).unwrap();
    format!("events {events:016x}\nmap {:016x}\nlive {live:016x}\n", fnv1a(saved))
}

#[test]
fn every_path_and_thread_count_gives_the_pinned_hashes() {
    let (places, pinned) = (places(), std::fs::read_to_string(PIN).unwrap());
    let paths = [VectorPath::Portable, VectorPath::Avx2, VectorPath::Avx512, VectorPath::Neon];
    for path in paths.into_iter().filter(|&path| vector_path_available(path)) {
        for threads in [1, 2, 5] {
            assert_eq!(hashes(&places, path, threads), pinned, "{path:?} on {threads} threads");
        }
    }
}

#[test]
#[ignore = "not a check: `make pin` runs it"]
fn write_the_pin() {
    std::fs::write(PIN, hashes(&places(), VectorPath::Portable, 1)).unwrap();
}
