//! Keeps each section's results, and copies them into the docs.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use crate::report::Report;
use crate::sections;
use crate::settings::Settings;

const RESULTS: &str = "build/bench/results";
/// Where reduced runs go, so that they can never reach the docs.
const TRIALS: &str = "build/bench/trials";
const PAGE: &str = "docs/benchmarks.md";
const TEXT: &str = "section.md";

pub fn save(section: &str, report: &Report, settings: &Settings) -> Result<()> {
    let folder = Path::new(if settings.is_full_size() { RESULTS } else { TRIALS }).join(section);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir_all(&folder)?;
    for (name, svg) in &report.charts {
        fs::write(folder.join(name), svg)?;
    }
    Ok(fs::write(folder.join(TEXT), &report.markdown)?)
}

/// Puts each saved section that has marker comments in the page between them, and its charts beside the page.
pub fn refresh_docs() -> Result<()> {
    let mut page = fs::read_to_string(PAGE).with_context(|| format!("cannot read {PAGE}"))?;
    for name in sections::ALL.iter().map(|section| section.name) {
        if !page.contains(&format!("<!-- bench {name} -->")) {
            println!("{name}: not in the page");
            continue;
        }
        let folder = Path::new(RESULTS).join(name);
        if !folder.join(TEXT).exists() {
            println!("{name}: no full-size result, left as it is");
            continue;
        }
        page = spliced(&page, name, &fs::read_to_string(folder.join(TEXT))?)?;
        for file in fs::read_dir(folder)? {
            let file = file?;
            if file.file_name() != TEXT {
                fs::copy(file.path(), Path::new(PAGE).with_file_name(file.file_name()))?;
            }
        }
        println!("{name}: refreshed");
    }
    Ok(fs::write(PAGE, page)?)
}

fn spliced(page: &str, section: &str, markdown: &str) -> Result<String> {
    let (open, close) = (format!("<!-- bench {section} -->"), format!("<!-- end {section} -->"));
    let (before, rest) = page.split_once(&open).with_context(|| format!("{PAGE} lacks {open}"))?;
    let (_, after) = rest.split_once(&close).with_context(|| format!("{PAGE} lacks {close}"))?;
    Ok(format!("{before}{open}\n\n{markdown}{close}{after}"))
}
