//! Bytes a point, beside the crate.

use anyhow::Result;
use gsq::MapOptions;

use crate::heap::weigh;
use crate::inputs::Input;
use crate::report::{Report, figure};
use crate::settings::Settings;
use crate::{jobs, peers};

pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    for input in Input::chosen(settings)? {
        let events = weigh(|| jobs::geographic_events(&input.points))?;
        let map = weigh(|| jobs::map(MapOptions::new(), &input.points))?;
        let copy = input.points.clone();
        let peer = weigh(|| peers::build(copy))?;
        rows.push([
            input.name.into(),
            figure(input.per_point(events.peak)),
            figure(input.per_point(map.peak)),
            figure(input.per_point(peer.peak)),
            figure(input.per_point(map.held)),
            figure(input.per_point(peer.held)),
        ]);
    }
    report.table(["input", "peak: events", "map", "crate", "held: map", "crate"], &rows);
    Ok(())
}
