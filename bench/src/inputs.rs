//! The four geographic inputs, as `bench/data.py` writes them.

use anyhow::{Context, Result, ensure};

use crate::settings::Settings;

pub const FOLDER: &str = "build/bench/data";
const NAMES: [&str; 4] = ["places", "uniform", "around", "postcodes"];

/// Longitude and latitude, in degrees.
pub type LonLat = [f64; 2];

pub struct Input {
    pub name: &'static str,
    pub points: Vec<LonLat>,
}

impl Input {
    /// `places`, `uniform`, `around` or `postcodes`.
    pub fn load(name: &'static str, settings: &Settings) -> Result<Self> {
        let path = format!("{FOLDER}/{name}.f64");
        let bytes =
            std::fs::read(&path).with_context(|| format!("cannot read {path}: run make bench-data"))?;
        let numbers: Vec<f64> = bytes.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect();
        Ok(Self { name, points: numbers.as_chunks().0.iter().copied().step_by(settings.shrink).collect() })
    }

    /// Every input that the settings ask for.
    pub fn chosen(settings: &Settings) -> Result<Vec<Self>> {
        for name in &settings.inputs {
            ensure!(NAMES.contains(&name.as_str()), "no input is named {name}: try {}", NAMES.join(", "));
        }
        let wanted = |name: &&str| settings.inputs.is_empty() || settings.inputs.iter().any(|n| n == name);
        NAMES.into_iter().filter(wanted).map(|name| Self::load(name, settings)).collect()
    }

    pub fn per_point(&self, total: f64) -> f64 {
        total / self.points.len() as f64
    }
}
