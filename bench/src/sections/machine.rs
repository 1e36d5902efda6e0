//! What the figures were measured on.

use std::process::Command;

use anyhow::{Context, Result};

use crate::report::Report;
use crate::settings::Settings;

pub fn run(_: &Settings, report: &mut Report) -> Result<()> {
    let processor = processor().unwrap_or_else(|| std::env::consts::ARCH.into());
    let cores = std::thread::available_parallelism()?;
    let (rust, node) = (version("rustc")?, version("node")?);
    let system = std::env::consts::OS;
    report.paragraph(&format!("{processor}, {cores} cores, {system}; {rust}, Node.js {node}."));
    Ok(())
}

fn processor() -> Option<String> {
    let facts = std::fs::read_to_string("/proc/cpuinfo").ok()?;
    let (_, name) = facts.lines().find(|line| line.starts_with("model name"))?.split_once(':')?;
    Some(name.trim().into())
}

fn version(program: &str) -> Result<String> {
    let output = Command::new(program).arg("--version").output();
    let text = String::from_utf8(output.with_context(|| format!("cannot start {program}"))?.stdout)?;
    Ok(text.split_whitespace().take(2).collect::<Vec<_>>().join(" "))
}
