//! What is wrong with a row, in words.

use std::cell::Cell;
use std::fmt;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::report::Failure;

pub type Judged<T> = Result<T, Fault>;

/// Boxed, so that the result of reading a good cell stays small.
#[derive(Clone, Debug)]
pub struct Fault(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    /// From the widest to the narrowest: the line, the record, the column.
    place: String,
    problem: String,
    severity: Severity,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Severity {
    /// The file says that the row has no place. It is left out, with a note.
    Absent,
    /// `--skip-invalid` may drop the row.
    Invalid,
    /// The fault casts doubt on other rows too.
    Fatal,
}

impl Fault {
    #[cold]
    fn new(severity: Severity, problem: String) -> Self {
        Self(Box::new(Details { place: String::new(), problem, severity }))
    }

    pub fn absent() -> Self {
        Self::new(Severity::Absent, "it has no geometry or position".into())
    }

    pub fn invalid(problem: impl Into<String>) -> Self {
        Self::new(Severity::Invalid, problem.into())
    }

    pub fn fatal(problem: impl Into<String>) -> Self {
        Self::new(Severity::Fatal, problem.into())
    }

    /// Puts a wider place before those that are named already.
    pub fn within(mut self, place: impl fmt::Display) -> Self {
        let comma = if self.0.place.is_empty() { "" } else { ", " };
        self.0.place = format!("{place}{comma}{}", self.0.place);
        self
    }

    pub fn with(mut self, remark: impl fmt::Display) -> Self {
        self.0.problem += &format!("; {remark}");
        self
    }

    pub fn on_line(self, line: u64) -> Self {
        self.within(format_args!("line {line}"))
    }

    pub fn severity(&self) -> Severity {
        self.0.severity
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.0.place, self.0.problem)
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        let hint =
            if fault.severity() == Severity::Invalid { " (--skip-invalid drops such rows)" } else { "" };
        Self::Input(format!("{fault}{hint}"))
    }
}

/// Runs a library that may panic on a damaged file, and makes that an error like any other.
pub fn guarded<T>(read: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    thread_local!(static IS_GUARDED: Cell<bool> = const { Cell::new(false) });
    static QUIET: Once = Once::new();
    QUIET.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_GUARDED.get() {
                report(panic)
            }
        }));
    });
    IS_GUARDED.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(read));
    IS_GUARDED.set(false);
    outcome.unwrap_or_else(|_| {
        Err(Failure::Input("the file is damaged, or uses a type that gsq cannot read".into()))
    })
}
