//! Measures gsq beside its peers, and prints Markdown. Run it with `make bench`, from the repository's root.

mod chart;
mod floor;
mod heap;
mod inputs;
mod jobs;
mod passes;
mod peers;
mod publish;
mod quadratic;
mod report;
mod sections;
mod settings;
mod timing;
mod vans;

use std::time::Instant;

use anyhow::{Context, Result, bail};

use report::Report;
use settings::Settings;

fn main() -> Result<()> {
    match std::env::args().nth(1).as_deref() {
        Some("run") => run(&Settings::from_environment()?),
        Some("publish") => publish::refresh_docs(),
        _ => bail!("usage: bench run|publish"),
    }
}

fn run(settings: &Settings) -> Result<()> {
    for section in sections::chosen(&settings.only)? {
        println!("## {}\n", section.name);
        let start = Instant::now();
        let mut report = Report::default();
        (section.run)(settings, &mut report).with_context(|| format!("in the section {}", section.name))?;
        publish::save(section.name, &report, settings)?;
        eprintln!("({} took {:.0} s)\n", section.name, start.elapsed().as_secs_f64());
    }
    Ok(())
}
