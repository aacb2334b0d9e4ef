//! `ictus doctor`.

mod loopback;
mod machine;
mod rig;

use std::io::{self, Write};

use anyhow::bail;
use serde::Serialize;

use crate::cli::Common;
use crate::print::Printer;

#[derive(clap::Args)]
pub struct Doctor {
    /// Also time a MIDI cable that leads from this output back to an input [default: its namesake]
    #[arg(long, num_args = 1..=2, value_names = ["OUTPUT", "INPUT"])]
    loopback: Vec<String>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Level {
    Ok,
    /// It plays, but could play better.
    Advice,
    /// It makes the command fail.
    Problem,
}

/// What one check found.
#[derive(Debug, Serialize)]
struct Finding {
    check: String,
    level: Level,
    detail: String,
    mend: Option<String>,
    #[serde(flatten)]
    trips: Option<loopback::Trips>,
}

impl Finding {
    fn ok(check: &str, detail: impl ToString) -> Self {
        let (check, detail) = (check.to_owned(), detail.to_string());
        Self { check, level: Level::Ok, detail, mend: None, trips: None }
    }

    fn advice(check: &str, detail: impl ToString, mend: &str) -> Self {
        Self { level: Level::Advice, mend: Some(mend.to_owned()), ..Self::ok(check, detail) }
    }

    fn problem(check: &str, detail: impl ToString, mend: &str) -> Self {
        Self { level: Level::Problem, ..Self::advice(check, detail, mend) }
    }

    fn print(&self, out: &mut Printer) -> io::Result<()> {
        let label = format!("{:?}", self.level).to_lowercase();
        writeln!(out, "{label:<8} {}: {}", self.check, self.detail.replace('\n', "\n         "))?;
        self.mend.iter().try_for_each(|mend| writeln!(out, "{:<8} to mend it: {mend}", ""))
    }
}

impl Doctor {
    pub fn run(self) -> anyhow::Result<()> {
        let mut findings = machine::check();
        findings.extend(rig::check(self.common.config()));
        if let (Some(output), Some(input)) = (self.loopback.first(), self.loopback.last()) {
            findings.push(loopback::check(output, input));
        }
        let mut out = Printer::new();
        for finding in &findings {
            if self.common.json { out.json(finding) } else { finding.print(&mut out) }?;
        }
        out.flush()?;
        let problems = findings.iter().filter(|finding| finding.level == Level::Problem);
        let checks: Vec<&str> = problems.map(|finding| finding.check.as_str()).collect();
        if !checks.is_empty() {
            bail!("still to mend: {}", checks.join(", "));
        }
        Ok(())
    }
}
