//! What each vector path gains over plain loops.

use anyhow::Result;
use gsq::MapOptions;
use gsq::internals::{VectorPath, map_with_vector_path, vector_path_available};

use crate::inputs::Input;
use crate::jobs;
use crate::report::{Report, duration, times};
use crate::settings::Settings;
use crate::timing::{race, timed};

/// The time to build a map with plain loops, and the speed of each x86-64 path over that.
pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    for input in Input::chosen(settings)? {
        let time = |path| timed(|| jobs::map(map_with_vector_path(MapOptions::new(), path), &input.points));
        let [portable, avx2, avx512] = race(
            settings.rounds,
            [&mut || time(VectorPath::Portable), &mut || time(VectorPath::Avx2), &mut || {
                time(VectorPath::Avx512)
            }],
        )?;
        let speed = |path, seconds: f64| {
            if vector_path_available(path) { times(portable / seconds) } else { "absent".into() }
        };
        rows.push([
            input.name.into(),
            duration(portable),
            speed(VectorPath::Avx2, avx2),
            speed(VectorPath::Avx512, avx512),
        ]);
    }
    report.table(["input", "portable", "speed of AVX2", "of AVX-512"], &rows);
    Ok(())
}
