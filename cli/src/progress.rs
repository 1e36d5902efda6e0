//! One progress bar on standard error, which only a long run on a terminal shows.

use std::io::{self, IsTerminal};
use std::sync::LazyLock;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const SHOWN_AFTER: Duration = Duration::from_millis(400);

static BAR: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);
static ON_TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stderr().is_terminal());

/// Starts a stage of `length` steps. One of unknown length counts bytes.
pub fn stage(name: &'static str, length: Option<u64>) {
    if !*ON_TERMINAL || BAR.is_finished() {
        return;
    }
    let template = if length.is_some() { "{msg:10} [{bar:40}] {percent}%" } else { "{msg:10} {bytes}" };
    if let Ok(style) = ProgressStyle::with_template(template) {
        BAR.set_style(style.progress_chars("=> "));
    }
    BAR.set_position(0);
    BAR.set_length(length.unwrap_or(u64::MAX));
    BAR.set_message(name);
}

/// Says how many of the stage's steps are done.
pub fn reach(position: u64) {
    if !*ON_TERMINAL || BAR.is_finished() {
        return;
    }
    if BAR.is_hidden() && BAR.elapsed() >= SHOWN_AFTER {
        BAR.set_draw_target(ProgressDrawTarget::stderr());
    }
    BAR.set_position(position);
}

/// Takes the bar off the screen for good.
pub fn finish() {
    BAR.finish_and_clear();
}

/// Takes the bar off the screen while `print` runs.
pub fn suspend<T>(print: impl FnOnce() -> T) -> T {
    BAR.suspend(print)
}

/// Shows progress through `items`.
pub fn through<T>(name: &'static str, items: impl ExactSizeIterator<Item = T>) -> impl Iterator<Item = T> {
    stage(name, Some(items.len() as u64));
    items.zip(0..).map(|(item, done)| {
        if done % 4096 == 0 {
            reach(done);
        }
        item
    })
}
