//! `ictus instrument`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};
use ictus_song::Files;
use ictus_song::instrument::{self, Address, Definition, Parameter, Program};
use ictus_song::text::printable;
use serde::Serialize;

use crate::options::Common;
use crate::print::Printer;

#[derive(clap::Args)]
pub struct Instrument {
    /// A MIDI Guide CSV file, a MIDNAM file, or the name of one in the configuration's
    /// `instruments` folder [default: General MIDI]
    file: Option<PathBuf>,
    #[command(flatten)]
    pub(super) common: Common,
}

/// A line of `--json`, which has the fields of a parameter, a program or a drum.
#[derive(Default, Serialize)]
struct Row<'a> {
    name: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    cc: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cc_lsb: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    nrpn: Option<u16>,
    #[serde(skip_serializing_if = "Option::is_none")]
    min: Option<u16>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max: Option<u16>,
    #[serde(skip_serializing_if = "Option::is_none")]
    program: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bank_msb: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bank_lsb: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<u8>,
    /// The same for people.
    #[serde(skip)]
    text: String,
}

impl Instrument {
    pub fn run(self) -> anyhow::Result<()> {
        let read = self.file.as_deref().map(|file| read(file, &self.common.files())).transpose()?;
        let Definition { parameters, programs, drums, .. } =
            read.as_ref().unwrap_or(instrument::general_midi());
        let groups: [(&str, Vec<Row<'_>>); 3] = [
            ("Parameters", parameters.iter().map(parameter_row).collect()),
            ("Programs", programs.iter().map(program_row).collect()),
            ("Drums", drums.iter().map(drum_row).collect()),
        ];
        let mut out = Printer::new();
        for (title, rows) in &groups {
            match self.common.json {
                true => rows.iter().try_for_each(|row| out.json(row))?,
                false => print_group(&mut out, title, rows)?,
            }
        }
        Ok(out.flush()?)
    }
}

fn read(file: &Path, files: &dyn Files) -> anyhow::Result<Definition> {
    let shown = |path: &Path| printable(&path.to_string_lossy()).into_owned();
    let path = match file.exists() {
        true => file.to_owned(),
        false => instrument::find(&file.to_string_lossy(), &files.instruments())
            .map(Path::to_owned)
            .map_err(|unknown| {
                let hint = unknown.hint("it is no file, and not in the `instruments` folder");
                anyhow!("cannot find the instrument {}: {}", shown(file), printable(&hint))
            })?,
    };
    let bytes =
        |path: &Path| files.read(path).with_context(|| format!("cannot read {}", shown(path)));
    let triggers = instrument::triggers_beside(&path).filter(|path| path.exists());
    let triggers = triggers.map(|path| bytes(&path).map(|it| (shown(&path), it))).transpose()?;
    let triggers = triggers.as_ref().map(|(name, bytes)| (name.as_str(), bytes.as_slice()));
    Ok(Definition::read(&shown(&path), &bytes(&path)?, triggers)?)
}

fn parameter_row<'a>((name, parameter): (&'a str, &Parameter)) -> Row<'a> {
    let &Parameter { cc, cc_lsb, nrpn, min, max, .. } = parameter;
    let text = match parameter.address() {
        Some(Address::Control(number)) => format!("controller {number}"),
        Some(Address::Pair(coarse, fine)) => format!("controllers {coarse} and {fine}"),
        Some(Address::Nrpn(number)) => format!("NRPN {}:{}", number >> 7, number & 127),
        None => return Row { name, text: "has no number in the file".into(), ..Row::default() },
    };
    let text = format!("{text}, from {min} to {max}");
    Row { name, cc, cc_lsb, nrpn, min: Some(min), max: Some(max), text, ..Row::default() }
}

fn program_row<'a>((name, program): (&'a str, &Program)) -> Row<'a> {
    let &Program { number, bank_msb, bank_lsb, .. } = program;
    let mut text = format!("program {number}");
    text.extend(bank_msb.map(|bank| format!(", bank MSB {bank}")));
    text.extend(bank_lsb.map(|bank| format!(", bank LSB {bank}")));
    Row { name, program: Some(number), bank_msb, bank_lsb, text, ..Row::default() }
}

fn drum_row<'a>((name, &note): (&'a str, &u8)) -> Row<'a> {
    Row { name, note: Some(note), text: format!("note {note}"), ..Row::default() }
}

fn print_group(out: &mut Printer, title: &str, rows: &[Row<'_>]) -> io::Result<()> {
    writeln!(out, "{title}:{}", if rows.is_empty() { " none" } else { "" })?;
    let width = rows.iter().map(|row| row.name.chars().count()).max().unwrap_or(0).min(60);
    rows.iter().try_for_each(|Row { name, text, .. }| writeln!(out, "  {name:width$}  {text}"))
}
