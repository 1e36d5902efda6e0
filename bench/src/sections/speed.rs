//! The whole job on the four inputs, beside both peers and the cost of a sort.

use anyhow::Result;
use gsq::MapOptions;

use crate::chart::{self, Group, OURS, THEIRS};
use crate::inputs::Input;
use crate::passes::Passes;
use crate::report::{Report, count, duration, percent, times};
use crate::settings::Settings;
use crate::timing::{race, timed};
use crate::{floor, jobs, peers};

struct Times {
    input: Input,
    events: f64,
    map: f64,
    two_threads: f64,
    sort: f64,
    peer: f64,
    tuned_peer: f64,
    npm: f64,
    passes: Passes,
}

pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let measured = Input::chosen(settings)?.into_iter().map(|input| Times::measure(input, settings.rounds));
    let all = measured.collect::<Result<Vec<_>>>()?;
    let groups: Vec<_> = all.iter().map(Times::bars).collect();
    let title = "Time to build a map (shorter is faster)";
    report.chart("speed", "Build times of gsq and of supercluster", chart::bars(title, &groups)?);
    report.table(
        ["time", "events", "map", "map, 2 threads", "sort", "crate", "tuned crate", "npm"],
        &all.iter().map(Times::durations).collect::<Vec<_>>(),
    );
    report.table(
        [
            "speed",
            "events / crate",
            "map / crate",
            "map, 2 threads / crate",
            "map / tuned crate",
            "map / npm",
        ],
        &all.iter().map(Times::speeds).collect::<Vec<_>>(),
    );
    report.table(
        ["cost of a map", "in sorts", "serial share", "estimated speed-up: 8 cores", "16 cores"],
        &all.iter().map(Times::costs).collect::<Vec<_>>(),
    );
    Ok(())
}

impl Times {
    fn measure(input: Input, rounds: usize) -> Result<Self> {
        let points = &input.points;
        let [events, map, two_threads, sort, peer, tuned_peer, npm] = race(
            rounds,
            [
                &mut || timed(|| jobs::geographic_events(points)),
                &mut || timed(|| jobs::map(MapOptions::new(), points)),
                &mut || timed(|| jobs::map(MapOptions::new().threads(2), points)),
                &mut || floor::time(points),
                &mut || peers::time_crate(points),
                &mut || peers::time_tuned_crate(points),
                &mut || peers::time_npm(points),
            ],
        )?;
        let passes = Passes::of(points, rounds)?;
        Ok(Self { input, events, map, two_threads, sort, peer, tuned_peer, npm, passes })
    }

    fn bars(&self) -> Group {
        let bars = vec![
            ("gsq, two threads", OURS, self.two_threads),
            ("gsq", OURS, self.map),
            ("supercluster, Rust", THEIRS, self.peer),
            ("supercluster, npm", THEIRS, self.npm),
        ];
        Group { title: format!("{}, {} points", self.input.name, count(self.input.points.len())), bars }
    }

    fn durations(&self) -> [String; 8] {
        [
            self.input.name.into(),
            duration(self.events),
            duration(self.map),
            duration(self.two_threads),
            duration(self.sort),
            duration(self.peer),
            duration(self.tuned_peer),
            duration(self.npm),
        ]
    }

    fn speeds(&self) -> [String; 6] {
        [
            self.input.name.into(),
            times(self.peer / self.events),
            times(self.peer / self.map),
            times(self.peer / self.two_threads),
            times(self.tuned_peer / self.map),
            times(self.npm / self.map),
        ]
    }

    fn costs(&self) -> [String; 5] {
        let [eight, sixteen] = [8, 16].map(|cores| times(self.passes.speed_up(cores)));
        [
            self.input.name.into(),
            times(self.map / self.sort),
            percent(self.passes.serial_share()),
            eight,
            sixteen,
        ]
    }
}
