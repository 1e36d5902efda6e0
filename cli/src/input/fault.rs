//! What is wrong with a row, in words.

use std::fmt;

use crate::report::{Failure, quoted};

pub type Judged<T> = Result<T, Fault>;

/// Boxed, so that the result of reading a good cell stays small.
#[derive(Clone, Debug)]
pub struct Fault(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    line: u64,
    /// The place on the line: a column, or a feature and its property.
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
        Self(Box::new(Details { line: 0, place: String::new(), problem, severity }))
    }

    pub fn absent() -> Self {
        Self::new(Severity::Absent, "it has no geometry".into())
    }

    pub fn invalid(problem: impl Into<String>) -> Self {
        Self::new(Severity::Invalid, problem.into())
    }

    pub fn fatal(problem: impl Into<String>) -> Self {
        Self::new(Severity::Fatal, problem.into())
    }

    /// Puts a wider place before those that are named already.
    pub fn within(mut self, place: impl fmt::Display) -> Self {
        self.0.place = format!(", {place}{}", self.0.place);
        self
    }

    /// Shows how the row starts, which gives away one that is no data: a total, units or a footnote.
    pub fn in_row(mut self, row: &str) -> Self {
        self.0.problem += &format!("; the row is {}", quoted(row.trim_end()));
        self
    }

    /// Moves the fault down by some lines.
    pub fn below(mut self, lines: u64) -> Self {
        self.0.line += lines;
        self
    }

    pub fn severity(&self) -> Severity {
        self.0.severity
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}{}: {}", self.0.line, self.0.place, self.0.problem)
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        let hint =
            if fault.severity() == Severity::Invalid { " (--skip-invalid drops such rows)" } else { "" };
        Self::Input(format!("{fault}{hint}"))
    }
}
