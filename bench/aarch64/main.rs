//! Counts the instructions that NEON and the plain path take for the same jobs, and prints Markdown. It runs under
//! QEMU with `counter.c`: see `make bench-aarch64`. Times mean nothing there. The compiler turns some of the plain
//! path's loops into NEON too. The viewports are about 2,000 by 1,000 pixels, at zooms 3 to 12.

use std::hint::black_box;

use gsq::internals::{VectorPath, map_with_vector_path, vector_path_available, with_vector_path};
use gsq::{Bounds, Engine, Input, Map, MapOptions, Options, Point, Shape, SizeLaw};
use gsq_testkit::brute::bits;

/// What a job took, and a sum of its results by which the paths are compared.
struct Counted {
    instructions: f64,
    checksum: u64,
}

fn instructions_so_far() -> u64 {
    black_box(std::process::id());
    let file = std::env::var("INSTRUCTIONS").expect("the counter's file is named");
    std::fs::read_to_string(file).expect("the counter has written").parse().expect("a count")
}

/// The instructions for each of `items`, and the result.
fn count<T>(items: usize, work: impl FnOnce() -> T) -> (f64, T) {
    let before = instructions_so_far();
    let made = black_box(work());
    ((instructions_so_far() - before) as f64 / items as f64, made)
}

fn checksum(words: impl IntoIterator<Item = u64>) -> u64 {
    words.into_iter().fold(0, |sum, word| sum.wrapping_mul(31).wrapping_add(word))
}

fn places() -> Vec<Point> {
    let place = |line: &str| {
        let mut fields = line.rsplit(',');
        let [y, x, population] = [(); 3].map(|()| fields.next().unwrap().parse::<f64>().unwrap());
        Point { x, y, weight: population.max(1.0) }
    };
    include_str!("../../data/places.csv").lines().skip(1).map(place).collect()
}

fn map_of(places: &[Point], options: MapOptions, path: VectorPath) -> Map<'static> {
    Map::build(map_with_vector_path(options, path), Input::from_fn(places.len(), &|row| places[row])).unwrap()
}

fn build(places: &[Point], options: MapOptions, path: VectorPath) -> Counted {
    let (instructions, map) = count(places.len(), || map_of(places, options, path));
    let mut saved = vec![0; map.saved_len()];
    map.save(&mut saved).unwrap();
    Counted { instructions, checksum: checksum(saved.into_iter().map(u64::from)) }
}

fn events(places: &[Point], path: VectorPath) -> Counted {
    let (instructions, checksum) = count(places.len(), || {
        let mut engine = Engine::new(with_vector_path(Options::new(), path)).unwrap();
        engine.insert_many(places.iter().copied()).unwrap();
        let events = std::iter::from_fn(|| engine.next_event(f64::INFINITY).unwrap());
        checksum(events.flat_map(|event| bits(&event)))
    });
    Counted { instructions, checksum }
}

/// Screens about 2,000 pixels wide, round every hundredth place, at zooms from 3 to 12.
fn viewports(places: &[Point], path: VectorPath) -> Counted {
    let map = map_of(places, MapOptions::new(), path);
    let screen = |(turn, place): (usize, &Point)| {
        let zoom = (3 + turn % 10) as f64;
        let half = 700.0 / zoom.exp2();
        let (south, north) = ((place.y - half / 2.0).max(-85.0), (place.y + half / 2.0).min(85.0));
        let clusters = map.clusters(Bounds::new(place.x - half, south, place.x + half, north), zoom).unwrap();
        clusters.map(|cluster| cluster.x.to_bits()).fold(0, u64::wrapping_add)
    };
    let centres = places.iter().step_by(100);
    let (instructions, checksum) = count(centres.len(), || checksum(centres.enumerate().map(screen)));
    Counted { instructions, checksum }
}

fn compare(name: &str, job: impl Fn(VectorPath) -> Counted) {
    let (plain, neon) = (job(VectorPath::Portable), job(VectorPath::Neon));
    assert_eq!(plain.checksum, neon.checksum, "the paths differ in {name}");
    let (plain, neon) = (plain.instructions, neon.instructions);
    println!("| {name} | {plain:.0} | {neon:.0} | {:.2}× |", plain / neon);
}

fn main() {
    assert!(vector_path_available(VectorPath::Neon), "this program is for aarch64");
    let places = places();
    let circles = MapOptions::new().shape(Shape::Circle).size(SizeLaw::log(8.0));
    println!("| instructions | plain | NEON | plain ÷ NEON |\n| --- | ---: | ---: | ---: |");
    compare("a map, for each point", |path| build(&places, MapOptions::new(), path));
    compare("a map of circles under a log law, for each point", |path| build(&places, circles.clone(), path));
    compare("all kinetic events, for each point", |path| events(&places, path));
    compare("a viewport", |path| viewports(&places, path));
}
