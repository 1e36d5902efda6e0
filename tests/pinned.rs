//! One result for the real places, on every vector path and with any number of threads.
//!
//! `pinned.txt` holds two 64-bit FNV-1a hashes, which the C tests (on Arm too) and the bindings check as well. The
//! input is every row of `data/places.csv`, weighted by its population or else 1, under the log law at scale 8.
//!
//! - `events`: every event of an engine on the plane of degrees, as the little-endian bytes of `gsq_event`.
//! - `map`: the saved bytes of a map with otherwise default options.
//!
//! The events follow from the rule, so their hash changes only with the data. The map's also changes with the order
//! of its index. `make pin` writes both anew.

use gsq::internals::{VectorPath, map_with_vector_path, vector_path_available, with_vector_path};
use gsq::{Engine, Input, Map, MapOptions, Options, Point, SizeLaw};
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

fn hashes(places: &[Point], path: VectorPath, threads: usize) -> String {
    let mut engine = Engine::new(with_vector_path(Options::new().size(LAW), path)).unwrap();
    engine.insert_many(places.iter().copied()).unwrap();
    let events = std::iter::from_fn(|| engine.next_event(f64::INFINITY).unwrap());
    let events = fnv1a(events.flat_map(|event| bits(&event)).flat_map(u64::to_le_bytes));

    let options = map_with_vector_path(MapOptions::new().size(LAW).threads(threads), path);
    let map = Map::build(options, Input::from_fn(places.len(), &|row| places[row])).unwrap();
    let mut saved = vec![0; map.saved_len()];
    map.save(&mut saved).unwrap();
    format!("events {events:016x}\nmap {:016x}\n", fnv1a(saved))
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
