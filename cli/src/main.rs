//! The `gsq` command: from a file of points to clusters, merges, a saved map or vector tiles.

mod args;
mod build;
mod cleanup;
mod commands;
mod ids;
mod input;
mod output;
mod parallel;
mod progress;
mod report;

use std::process::ExitCode;

use clap::Parser;

use crate::args::{Arguments, Command};
use crate::report::Failure;

fn main() -> ExitCode {
    cleanup::survive_size_limit();
    let outcome = match Arguments::parse().command {
        Command::Clusters(arguments) => commands::clusters(&arguments),
        Command::Merges(arguments) => commands::merges(&arguments),
        Command::Tiles(arguments) => commands::tiles(&arguments),
        Command::Build(arguments) => commands::build(&arguments),
    };
    progress::finish();
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
