//! The `gsq` command: from a file of points to clusters, merges, a saved map, vector tiles or a server.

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
mod serve;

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
        Command::Serve(arguments) => serve::serve(arguments),
    };
    progress::finish();
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
