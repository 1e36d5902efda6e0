//! A made-up fleet. Half of its city is one broad blob, and half is twenty dense districts.

use std::f64::consts::TAU;

use gsq::map::unproject;
use gsq_testkit::Rng;

use crate::inputs::LonLat;
use crate::jobs::projected;

const CENTRE: LonLat = [4.9, 52.4];
/// A metre there, in world units.
const METRE: f64 = 1.0 / 24_451_600.0;
const DISTRICTS: usize = 20;

/// Metres east and south of the centre.
type Place = [f64; 2];

/// Each van drives straight to a random place in the city, and then to the next.
pub struct Vans {
    /// Where each is, and where it is going.
    trips: Vec<[Place; 2]>,
    districts: [Place; DISTRICTS],
    rng: Rng,
}

impl Vans {
    pub fn new(count: usize) -> Self {
        let mut rng = Rng::with_seed(1);
        let districts = std::array::from_fn(|_| around([0.0; 2], 5500.0, &mut rng));
        let trips = (0..count).map(|_| [(); 2].map(|()| somewhere(&districts, &mut rng))).collect();
        Self { trips, districts, rng }
    }

    pub fn drive(&mut self, metres: f64) {
        for [at, goal] in &mut self.trips {
            let left = |goal: &Place| (goal[0] - at[0]).hypot(goal[1] - at[1]);
            while left(goal) < metres {
                *goal = somewhere(&self.districts, &mut self.rng);
            }
            let share = metres / left(goal);
            *at = [0, 1].map(|axis| at[axis] + (goal[axis] - at[axis]) * share);
        }
    }

    pub fn positions(&self) -> Vec<LonLat> {
        let centre = projected(CENTRE);
        self.trips
            .iter()
            .map(|[[x, y], _]| unproject(centre.x + x * METRE, centre.y + y * METRE).into())
            .collect()
    }
}

fn somewhere(districts: &[Place], rng: &mut Rng) -> Place {
    match districts.get(rng.usize(..2 * DISTRICTS)) {
        Some(&district) => around(district, 700.0, rng),
        None => around([0.0; 2], 5500.0, rng),
    }
}

/// Normally distributed.
fn around([x, y]: Place, deviation: f64, rng: &mut Rng) -> Place {
    let (radius, (sin, cos)) =
        (deviation * (-2.0 * (1.0 - rng.f64()).ln()).sqrt(), (TAU * rng.f64()).sin_cos());
    [x + radius * cos, y + radius * sin]
}
