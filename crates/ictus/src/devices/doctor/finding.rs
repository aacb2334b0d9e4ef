//! What a check reports.

use std::io::{self, Write};

use serde::Serialize;

use crate::print::Printer;
use crate::terminal;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Ok,
    /// It plays, but could play better.
    Advice,
    /// It makes the command fail.
    Problem,
}

/// What one check found.
#[derive(Debug, Serialize)]
pub struct Finding {
    pub check: String,
    pub level: Level,
    pub detail: String,
    pub mend: Option<String>,
    #[serde(flatten)]
    pub trips: Option<Trips>,
}

impl Finding {
    pub fn ok(check: &str, detail: impl ToString) -> Self {
        let (check, detail) = (check.to_owned(), detail.to_string());
        Self { check, level: Level::Ok, detail, mend: None, trips: None }
    }

    pub fn advice(check: &str, detail: impl ToString, mend: &str) -> Self {
        Self { level: Level::Advice, mend: Some(mend.to_owned()), ..Self::ok(check, detail) }
    }

    pub fn problem(check: &str, detail: impl ToString, mend: &str) -> Self {
        Self { level: Level::Problem, ..Self::advice(check, detail, mend) }
    }

    pub fn print(&self, out: &mut Printer) -> io::Result<()> {
        let label = format!("{:?}", self.level).to_lowercase();
        let detail = terminal::plain(&self.detail).replace('\n', "\n         ");
        writeln!(out, "{label:<8} {}: {detail}", self.check)?;
        self.mend.iter().try_for_each(|mend| writeln!(out, "{:<8} to mend it: {mend}", ""))
    }
}

/// How long the round trips took.
#[derive(Debug, PartialEq, Serialize)]
pub struct Trips {
    pub sent: usize,
    pub lost: usize,
    pub best_us: f64,
    pub median_us: f64,
    pub p99_us: f64,
    pub worst_us: f64,
}
