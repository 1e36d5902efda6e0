//! The Python binding against the same calls from C. Each run is a process of its own.

use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::inputs::FOLDER;
use crate::report::{Report, duration, times};
use crate::settings::Settings;
use crate::timing::race;

const C: &[&str] = &["build/bench/python/jobs"];
const PYTHON: &[&str] = &["build/bench/python/venv/bin/python", "bench/python/jobs.py"];
const JOBS: [(&str, &str); 3] =
    [("map", "a map"), ("linkage", "a map and its linkage"), ("events", "all kinetic events")];

/// Each clock starts with the points in an array. Such runs vary by a fifth, so give `ROUNDS=7`. Markers are a constant
/// 40, and the kinetic engine takes the degrees as a plane.
pub fn python(settings: &Settings, report: &mut Report) -> Result<()> {
    output(&["make", "--silent", "bench-python"])?;
    let mut rows = Vec::new();
    for input in ["uniform", "around"] {
        let (file, shrink) = (format!("{FOLDER}/{input}.f64"), settings.shrink.to_string());
        for (job, name) in JOBS {
            let time = |program: &[&str], figure: &mut f64| -> Result<f64> {
                let printed = output(&[program, &[job, &file, &shrink]].concat())?;
                let (seconds, found) = printed.trim().split_once(' ').context("a job prints two numbers")?;
                *figure = found.parse()?;
                Ok(seconds.parse()?)
            };
            let (mut from_c, mut from_python) = (f64::NAN, f64::NAN);
            let [c, python] = race(
                settings.rounds,
                [&mut || time(C, &mut from_c), &mut || time(PYTHON, &mut from_python)],
            )?;
            ensure!(from_c == from_python, "{name} of {input}: C found {from_c}, and Python {from_python}");
            rows.push([format!("{input}: {name}"), duration(c), duration(python), times(python / c)]);
        }
    }
    report.table(["job", "C", "Python", "Python ÷ C"], &rows);
    Ok(())
}

fn output(line: &[&str]) -> Result<String> {
    let ran = Command::new(line[0]).args(&line[1..]).stderr(Stdio::inherit()).output();
    let ran = ran.with_context(|| format!("cannot start {}", line[0]))?;
    ensure!(ran.status.success(), "{} ended with {}", line.join(" "), ran.status);
    Ok(String::from_utf8(ran.stdout)?)
}
