//! The kinetic API on the box tree, against the rule.

mod batches;
mod cases;
mod memory;
mod script;
mod sequences;

use gsq::internals::{VectorPath, vector_path_available, with_vector_path};
use gsq::{Engine, Event, Options, Point};

/// The same options once for each vector path that this processor has.
fn on_every_path(options: &Options) -> Vec<Options> {
    let paths = [VectorPath::Portable, VectorPath::Avx2, VectorPath::Avx512, VectorPath::Neon].into_iter();
    paths
        .filter(|&path| vector_path_available(path))
        .map(|path| with_vector_path(options.clone(), path))
        .collect()
}

fn drain(engine: &mut Engine) -> Vec<Event> {
    std::iter::from_fn(|| engine.next_event(f64::INFINITY).unwrap()).collect()
}

fn events(options: Options, points: &[Point]) -> Vec<Event> {
    let mut engine = Engine::new(options).unwrap();
    engine.insert_many(points.iter().copied()).unwrap();
    drain(&mut engine)
}
