//! Planar inputs that are hard on a clustering engine.

use fastrand::Rng;
use gsq::Point;

/// The shapes that are hard on the kinetic engines.
pub const NAMES: [&str; 10] =
    ["uniform", "zipf", "grid", "stack", "line", "giant", "wall", "crowd", "ambush", "scales"];
/// More, which are hard on the solver's strips.
pub const FOR_STRIPS: [&str; 9] =
    ["column", "outlier", "tracks", "jitter", "lattice", "nanometres", "even", "ramp", "pairs"];

/// `count` points of the named shape, shuffled.
pub fn generate(name: &str, count: usize, seed: u64) -> Vec<Point> {
    let mut rng = Rng::with_seed(seed);
    let mut points: Vec<Point> = (0..count).map(|i| point(name, i, count, &mut rng).into()).collect();
    rng.shuffle(&mut points);
    points
}

fn point(name: &str, i: usize, n: usize, rng: &mut Rng) -> (f64, f64, f64) {
    let (a, b, c) = (rng.f64(), rng.f64(), rng.f64());
    match name {
        // One glyph swallows the rest one by one: a hierarchy as deep as it is large.
        "giant" if i == 0 => (0.5, 0.5, 1e3 * n as f64),
        "outlier" if i == 0 => (1e30, -1e30, 1.0),
        "uniform" | "giant" | "outlier" => (a, b, 1.0),
        "zipf" => (a, b, (n / (i + 1)) as f64),
        // Every neighbour ties.
        "grid" => ((i % n.isqrt()) as f64, (i / n.isqrt()) as f64, 1.0),
        "jitter" => ((i % n.isqrt()) as f64 + 1e-3 * a, (i / n.isqrt()) as f64 + 1e-3 * b, 1.0),
        // Coordinates rounded to a few digits: many stacks, and many ties among the rest.
        "lattice" => ((a * (4 * n).isqrt() as f64).floor(), (b * (4 * n).isqrt() as f64).floor(), 1.0),
        // A thousand rows to an address, which differ only in their last bits.
        "nanometres" => {
            let address = (i / 1000) as f64;
            (address * 0.618 % 1.0 + 1e-14 * a, address * 0.755 % 1.0 + 1e-14 * b, 1.0)
        }
        "even" => (i as f64, i as f64, 1.0),
        // Each gap is a little wider than the last, so each pair has to wait for the one before.
        "ramp" => (i as f64 * (1.0 + 0.1 * i as f64 / n as f64), 0.0, 1.0),
        // All rows merge at one instant, two by two.
        "pairs" => ((i % 1000 / 2 * 64 + i % 2) as f64, (i / 1000 * 61) as f64, 1.0),
        // Five addresses, each geocoded a great many times.
        "stack" => ((i % 5) as f64, 0.0, (1 + i % 3) as f64),
        "line" => (a, 0.5, 1.0),
        "column" => (0.5, a, 1.0),
        // Vehicles on winding routes, with a fix every few metres and a little noise.
        "tracks" => {
            let (route, along) = ((i / 2000) as f64, (i % 2000) as f64 / 2000.0);
            let (x, y) = (route * 0.618 % 1.0, route * 0.755 % 1.0);
            let (dx, dy) = ((route + 3.0 * along).sin(), (route + 2.0 * along).cos());
            (x + 0.05 * dx + 1e-5 * a, y + 0.05 * dy + 1e-5 * b, 1.0)
        }
        // A giant reaches a whole wall of equal glyphs at one instant.
        "wall" if i == 0 => (0.0, 0.5, 1e30),
        "wall" => (2.0, (i - 1) as f64 / n as f64, 1.0),
        // Tiny glyphs face many large ones that all arrive at almost the same instant.
        "crowd" if i < n / 2 => (1.0 + a, b, 1.0 + a),
        "crowd" => (1e-4 * a, 1e-4 * b, 1e-15),
        // A giant faces a near-tied wall of mixed weights: the box tree's quadratic case.
        "ambush" if i == 0 => (0.0, 0.0, 1e12),
        "ambush" => (1.0 + (1.0 + 1e4 * a) * (1.0 + 0.01 * b) / 1e12, c, 1.0 + 1e4 * a),
        // The same for circles: a ring round the giant, which the corner of every box reaches into.
        "siege" if i == 0 => (0.0, 0.0, 1e12),
        "siege" => ((6.0 * a).cos(), (6.0 * a).sin(), 1.0),
        // Distances and weights each span twelve orders of magnitude.
        "scales" => (10f64.powf(-12.0 * a), 10f64.powf(-12.0 * b), 10f64.powf(12.0 * c)),
        _ => panic!("no shape is named {name}"),
    }
}
