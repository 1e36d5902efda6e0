//! The parts of the benchmark. Each is a function here. Those that `docs/benchmarks.md` shows have two marker comments
//! and their method there, and the others have their method on the function.

mod callers;
mod cameras;
mod cliffs;
mod command;
mod dominance;
mod dynamic;
mod laws;
mod live;
mod machine;
mod memory;
mod paths;
mod quality;
mod range_bounds;
mod range_tree;
mod scale;
mod shapes;
mod speed;
mod steady;
mod tilted;
mod updates;
mod viewports;

use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::inputs;
use crate::report::Report;
use crate::settings::Settings;

type Run = fn(&Settings, &mut Report) -> Result<()>;

pub struct Section {
    pub name: &'static str,
    pub run: Run,
    by_default: bool,
}

pub const ALL: &[Section] = &[
    usual("machine", machine::run),
    usual("speed", speed::run),
    usual("memory", memory::run),
    usual("viewports", viewports::run),
    usual("tilted", tilted::run),
    usual("cameras", cameras::run),
    usual("cliffs", cliffs::run),
    usual("quality", quality::run),
    usual("filter", updates::filter),
    usual("rebuild", updates::rebuild),
    usual("live", live::run),
    usual("live-shares", live::shares),
    usual("steady-jumps", steady::jumps),
    usual("steady-commits", steady::commits),
    usual("live-readers", steady::readers),
    on_request("live-scale", live::scale),
    on_request("live-churn", live::churn),
    usual("laws", laws::run),
    on_request("paths", paths::run),
    usual("scale", scale::ten_million),
    on_request("fifty-million", scale::fifty_million),
    usual("shapes", shapes::maps),
    usual("kinetic-shapes", shapes::kinetic),
    usual("dynamic", dynamic::run),
    on_request("python", callers::python),
    usual("dominance", dominance::run),
    on_request("command", command::run),
    on_request("javascript", |settings, report| external(settings, report, "make", &["-s", "js-bench-load"])),
    on_request("layers", |settings, report| external(settings, report, "make", &["-s", "js-bench-layers"])),
    on_request("files", |settings, report| external(settings, report, "make", &["-s", "bench-files"])),
    on_request("tiles", |settings, report| external(settings, report, "make", &["-s", "bench-tiles"])),
    on_request("serve", |settings, report| external(settings, report, "make", &["-s", "bench-serve"])),
    on_request("aarch64", |settings, report| external(settings, report, "make", &["-s", "bench-aarch64"])),
    on_request("mapnik", |settings, report| external(settings, report, "make", &["-s", "bench-mapnik"])),
    on_request("range-tree", range_tree::run),
    on_request("range-bounds", range_bounds::run),
];

const fn usual(name: &'static str, run: Run) -> Section {
    Section { name, run, by_default: true }
}

/// A section that is slow or needs more tools, and so runs only when it is named.
const fn on_request(name: &'static str, run: Run) -> Section {
    Section { name, run, by_default: false }
}

/// The named sections in the order given: the usual ones for no name, and every one for `all`.
pub fn chosen(names: &[String]) -> Result<Vec<&'static Section>> {
    if names.is_empty() || names == ["all"] {
        return Ok(ALL.iter().filter(|section| section.by_default || !names.is_empty()).collect());
    }
    let known = ALL.iter().map(|section| section.name).collect::<Vec<_>>().join(", ");
    let find = |name: &String| {
        let section = ALL.iter().find(|section| section.name == name);
        section.with_context(|| format!("no section is named {name}: try {known}"))
    };
    names.iter().map(find).collect()
}

/// Runs a section that is a program of its own. It finds `ROUNDS`, `SHRINK` and the inputs' folder `DATA` in
/// its environment, and prints Markdown.
fn external(settings: &Settings, report: &mut Report, program: &str, arguments: &[&str]) -> Result<()> {
    let output = Command::new(program)
        .args(arguments)
        .env("ROUNDS", settings.rounds.to_string())
        .env("SHRINK", settings.shrink.to_string())
        .env("DATA", std::path::absolute(inputs::FOLDER)?)
        .stderr(Stdio::inherit())
        .output()
        .with_context(|| format!("cannot start {program}"))?;
    ensure!(output.status.success(), "{program} ended with {}", output.status);
    report.paragraph(String::from_utf8(output.stdout)?.trim());
    Ok(())
}
