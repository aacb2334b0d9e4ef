//! `ictus doctor`.

mod finding;
mod loopback;
mod machine;
mod rig;
mod songs;
mod sound_card;

use std::io::Write;

use anyhow::bail;

use self::finding::Level;
use crate::options::Common;
use crate::print::Printer;

#[derive(clap::Args)]
pub struct Doctor {
    /// Also time a MIDI cable that leads from this output back to an input [default: its namesake]
    #[arg(long, num_args = 1..=2, value_names = ["OUTPUT", "INPUT"])]
    loopback: Vec<String>,
    #[command(flatten)]
    pub common: Common,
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
