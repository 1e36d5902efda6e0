//! What the command says on standard error, and how it exits.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::process::ExitCode;

pub type Result<T> = std::result::Result<T, Failure>;

/// Why a run stops early.
#[derive(Clone, Debug)]
pub enum Failure {
    /// The flags are wrong, or do not fit the file.
    Usage(String),
    /// The input is bad, or a file cannot be read or written.
    Input(String),
    /// The temporary folder cannot be written, which is no fault of the input.
    Temporary(String),
    /// The reader of the output has seen enough.
    PipeClosed,
}

impl Failure {
    /// Prints the message, and gives the exit code.
    pub fn report(self) -> ExitCode {
        let (message, code) = match self {
            Self::Usage(message) => (message, 2),
            Self::Input(message) | Self::Temporary(message) => (message, 1),
            Self::PipeClosed => return ExitCode::SUCCESS,
        };
        say("error", message);
        ExitCode::from(code)
    }

    /// Names the file in a message about its content.
    pub fn in_file(self, name: &str) -> Self {
        match self {
            Self::Input(message) => Self::Input(format!("{name}: {message}")),
            other => other,
        }
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Usage(message) | Self::Input(message) | Self::Temporary(message) => f.write_str(message),
            Self::PipeClosed => f.write_str("the output was closed"),
        }
    }
}

impl std::error::Error for Failure {}

/// A failure passes through a reader or a writer inside an `io::Error`, and comes out as it went in.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::PipeClosed,
            _ => error.downcast().unwrap_or_else(|error| Self::Input(error.to_string())),
        }
    }
}

impl From<gsq::Error> for Failure {
    fn from(error: gsq::Error) -> Self {
        Self::Input(error.to_string())
    }
}

/// Tells of a choice that was made for the user, or of rows that were left out.
pub fn note(message: impl Display) {
    say("note", message);
}

fn say(kind: &str, message: impl Display) {
    // With standard error closed there is nobody left to tell.
    let _ = crate::progress::suspend(|| writeln!(io::stderr(), "{kind}: {message}"));
}

/// Text from the input as a message shows it.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", printable(text, 60))
}

/// Text that is short, and unable to steer the terminal.
pub fn printable(text: &str, max_characters: usize) -> String {
    let mut shown = String::new();
    for (index, character) in text.chars().enumerate() {
        if index == max_characters {
            return shown + "...";
        } else if character.is_control() {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// The first few of some names, for a message.
pub fn listed<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    const MAX_NAMES: usize = 20;
    let mut names = names.into_iter();
    let shown: Vec<String> = names.by_ref().take(MAX_NAMES).map(|name| quoted(name)).collect();
    if shown.is_empty() {
        return "none".into();
    }
    shown.join(", ") + if names.next().is_some() { ", ..." } else { "" }
}

/// "1 row", "1,200 rows".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", indicatif::HumanCount(count as u64), if count == 1 { "" } else { "s" })
}
