//! `ictus new`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::bail;
use ictus_song::text::printable;

use crate::options::Common;
use crate::print::Printer;
use crate::whole_file::{WholeFile, cannot_write};

const STARTER: &str = include_str!("../../../../config/songs/starter.toml");

#[derive(clap::Args)]
pub struct New {
    /// Where to write it. A name with no ending gets `.toml`
    #[arg(default_value = "song.toml")]
    file: PathBuf,
    #[command(flatten)]
    pub(super) common: Common,
}

impl New {
    pub fn run(mut self) -> anyhow::Result<()> {
        if self.file.extension().is_none() && !self.file.is_dir() {
            self.file.set_extension("toml");
        }
        if self.file.symlink_metadata().is_ok() {
            bail!("{}: it exists already; choose another name", cannot_write(&self.file));
        }
        let song = WholeFile::create(&self.file)?;
        song.file().write_all(STARTER.as_bytes())?;
        song.commit()?;

        let (mut out, name) = (Printer::new(), self.file.to_string_lossy());
        if self.common.json {
            out.json(&serde_json::json!({ "ok": true, "file": name }))?;
        } else {
            let name = printable(&name);
            writeln!(out, "Wrote {name}. To hear it: ictus play {name:?}")?;
        }
        Ok(out.flush()?)
    }
}
