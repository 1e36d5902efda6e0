//! What gsq's tests, fuzzers and benchmarks share.

pub mod brute;
pub mod camera;
pub mod churn;
pub mod heap;
pub mod shapes;

pub use fastrand::Rng;
use gsq::SizeLaw;

/// One law of each kind, and some that clamp, pad and shrink.
pub fn laws() -> Vec<SizeLaw> {
    let steps = |rows: &[(f64, f64)]| SizeLaw::steps(rows).expect("a valid table");
    vec![
        SizeLaw::linear(1.0),
        SizeLaw::sqrt(2.0),
        SizeLaw::log(8.0),
        SizeLaw::constant(40.0),
        steps(&[(0.0, 40.0), (4.0, 60.0), (20.0, 80.0)]),
        steps(&[(0.0, 9.0), (2.0, 1.0), (5.0, 30.0), (9.0, 2.0)]),
        SizeLaw::linear(0.5).base(-1.0).min(2.0).max(20.0).padding(1.0),
    ]
}
