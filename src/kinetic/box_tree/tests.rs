//! How much the searches look at, which no result shows.

use gsq_testkit::Rng;

use crate::kinetic::chosen::Chosen;
use crate::{Engine, Options, Point, SizeLaw};

fn work_on_uniform_points(options: Options) -> f64 {
    let (mut engine, mut rng) = (Engine::new(options).unwrap(), Rng::with_seed(1));
    engine.insert_many((0..50_000).map(|_| Point { x: rng.f64(), y: rng.f64(), weight: 1.0 })).unwrap();
    while engine.next_event(f64::INFINITY).unwrap().is_some() {}
    let Chosen::Boxes(boxes) = engine.index else { panic!("the box tree is the default") };
    boxes.work as f64
}

#[test]
fn merges_across_the_seam_do_not_lengthen_other_searches() {
    let options = Options::new().size(SizeLaw::sqrt(2.0));
    let ratio = work_on_uniform_points(options.clone().wrap(1.0)) / work_on_uniform_points(options);
    assert!(ratio < 1.1, "a world that wraps takes {ratio} times the work");
}
