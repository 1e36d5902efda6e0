//! What a size that grows with the weight costs, and placement on a row.

use anyhow::Result;
use gsq::{MapOptions, Placement, Shape, SizeLaw};

use crate::inputs::Input;
use crate::jobs;
use crate::report::{Report, duration, times};
use crate::settings::Settings;
use crate::timing::{race, timed};

pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let [constant, linear, sqrt] = jobs::laws().map(|(_, law)| MapOptions::new().size(law));
    let steps = MapOptions::new().size(SizeLaw::steps(&[(0.0, 40.0), (100.0, 60.0), (750.0, 80.0)])?);
    let circles = MapOptions::new().size(SizeLaw::log(12.0).base(24.0)).shape(Shape::Circle);
    let on_rows = MapOptions::new().placement(Placement::Row);
    let mut rows = Vec::new();
    for input in Input::chosen(settings)? {
        let points = &input.points;
        let mut builds = [&constant, &steps, &circles, &linear, &sqrt, &on_rows]
            .map(|options| move || timed(|| jobs::map(options.clone(), points)));
        let [constant, others @ ..] = race(settings.rounds, builds.each_mut().map(|build| build as _))?;
        let [steps, circles, linear, sqrt, on_rows] = others.map(|seconds| times(seconds / constant));
        rows.push([input.name.into(), duration(constant), steps, circles, linear, sqrt, on_rows]);
    }
    report.table(["input", "constant", "steps", "log, circles", "linear", "sqrt", "on rows"], &rows);
    Ok(())
}
