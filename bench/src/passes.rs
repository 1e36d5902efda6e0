//! How much of a build could run side by side, measured on one core.

use std::sync::Mutex;
use std::time::Instant;

use anyhow::Result;
use gsq::{MapOptions, ThreadPool};

use crate::inputs::LonLat;
use crate::jobs;
use crate::timing::timed;

const THREADS: usize = 16;

/// A pool that runs each pass on the caller's thread, and notes the threads that it asked for and its seconds.
struct Stopwatch(Mutex<Vec<(usize, f64)>>);

impl ThreadPool for Stopwatch {
    fn run(&self, count: usize, task: &(dyn Fn() + Sync)) {
        let start = Instant::now();
        task();
        self.0.lock().unwrap().push((count, start.elapsed().as_secs_f64()));
    }
}

pub struct Passes {
    seconds: f64,
    shared: Vec<(usize, f64)>,
}

impl Passes {
    /// Those of the quickest of some builds.
    pub fn of(points: &[LonLat], rounds: usize) -> Result<Self> {
        static POOL: Stopwatch = Stopwatch(Mutex::new(Vec::new()));
        let mut best = Self { seconds: f64::INFINITY, shared: Vec::new() };
        for _ in 0..rounds {
            let seconds = timed(|| jobs::map(MapOptions::new().threads(THREADS).thread_pool(&POOL), points))?;
            let shared = std::mem::take(&mut *POOL.0.lock().unwrap());
            if seconds < best.seconds {
                best = Self { seconds, shared };
            }
        }
        Ok(best)
    }

    pub fn serial_share(&self) -> f64 {
        1.0 - self.shared.iter().map(|pass| pass.1).sum::<f64>() / self.seconds
    }

    pub fn speed_up(&self, cores: usize) -> f64 {
        let shared = self.shared.iter().map(|&(jobs, seconds)| seconds / jobs.min(cores) as f64);
        1.0 / (self.serial_share() + shared.sum::<f64>() / self.seconds)
    }
}
