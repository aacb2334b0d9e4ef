//! `ictus timebase`.

use std::io::Write;
use std::path::PathBuf;

use super::input::load;
use crate::options::Common;
use crate::print::Printer;

#[derive(clap::Args)]
pub struct Timebase {
    /// A song file whose tracks have a `step`
    song: PathBuf,
    #[command(flatten)]
    pub(super) common: Common,
}

impl Timebase {
    pub fn run(self) -> anyhow::Result<()> {
        let expression = ictus_song::notation::timebase(&load(&self.song, &self.common)?)?;
        let mut out = Printer::new();
        if self.common.json {
            out.json(&serde_json::json!({ "expression": expression }))?;
        } else {
            writeln!(out, "{expression}")?;
        }
        Ok(out.flush()?)
    }
}
