//! MIDI Guide's CSV files: a row for each parameter or, in a `.triggers.csv`, for each drum.

use csv::{ReaderBuilder, StringRecord, Trim};

use super::definition::{Definition, Limits, Parameter};
use super::names::{Names, Row};
use crate::text::{Diagnostic, Source, quoted};

/// Reads either kind of file. Columns are known by their headings.
pub fn read(source: &Source) -> Result<Definition, Diagnostic> {
    let heading = source.text().lines().next().unwrap_or_default();
    // Spreadsheets save with semicolons where the comma is the decimal mark.
    let delimiter = if heading.contains(',') { b',' } else { b';' };
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).flexible(true).trim(Trim::All);
    let mut reader = builder.from_reader(source.text().as_bytes());
    let damaged = |error| Diagnostic::new(source.name(), error);
    let columns = Columns::of(reader.headers().map_err(damaged)?);
    if columns.parameter_name.is_none() && columns.sound_name.is_none() {
        let error = source.error(0..heading.len(), "there is no column `parameter_name`");
        return Err(error.with_hint("an instrument is a MIDI Guide CSV file or a MIDNAM file"));
    }

    let (mut parameters, mut drums) = (Vec::new(), Vec::new());
    for record in reader.records() {
        let line = Line { source, columns: &columns, record: record.map_err(damaged)? };
        let section = line.text(columns.section);
        let name = line.text(columns.parameter_name);
        if !name.is_empty() {
            parameters.push(Row::new(section, name, line.parameter()?));
        }
        let name = line.text(columns.sound_name);
        if !name.is_empty() {
            drums.extend(line.note()?.map(|key| Row::new(section, name, key)));
        }
    }
    let (parameters, drums) = (Names::new(parameters), Names::new(drums));
    Ok(Definition { parameters, drums, ..Definition::default() })
}

type Column = Option<usize>;

struct Columns {
    manufacturer: Column,
    section: Column,
    parameter_name: Column,
    sound_name: Column,
    /// The coarse and the fine number, and the lowest and the highest value.
    cc: [Column; 4],
    nrpn: [Column; 4],
    /// The usual note, and the lowest.
    note: [Column; 2],
}

impl Columns {
    fn of(headings: &StringRecord) -> Self {
        let at = |name: &str| headings.iter().position(|it| it.eq_ignore_ascii_case(name));
        let group =
            |kind| ["msb", "lsb", "min_value", "max_value"].map(|it| at(&format!("{kind}_{it}")));
        Self {
            manufacturer: at("manufacturer"),
            section: at("section"),
            parameter_name: at("parameter_name"),
            sound_name: at("sound_name"),
            cc: group("cc"),
            nrpn: group("nrpn"),
            note: ["note_number_default_value", "note_number_min_value"].map(at),
        }
    }
}

struct Line<'a> {
    source: &'a Source,
    columns: &'a Columns,
    record: StringRecord,
}

impl Line<'_> {
    fn parameter(&self) -> Result<Parameter, Diagnostic> {
        let [msb, lsb, min, max] = self.columns.nrpn;
        let nrpn = match (self.number(msb, "an NRPN's byte")?, self.number(lsb, "an NRPN's byte")?)
        {
            (None, None) => None,
            (msb, lsb) => Some(u16::from(msb.unwrap_or(0)) << 7 | u16::from(lsb.unwrap_or(0))),
        };
        let maker = self.text(self.columns.manufacturer);
        let by_nrpn = nrpn.map(|number| Parameter::nrpn(number, self.limits(min, max), maker));
        let [msb, lsb, min, max] = self.columns.cc;
        let fine = self.number(lsb, "a controller")?;
        Ok(match self.number(msb, "a controller")? {
            Some(cc) => Parameter { nrpn, ..Parameter::control(cc, fine, self.limits(min, max)) },
            None => by_nrpn.unwrap_or_default(),
        })
    }

    fn note(&self) -> Result<Option<u8>, Diagnostic> {
        let [usual, lowest] = self.columns.note;
        Ok(self.number(usual, "a note")?.or(self.number(lowest, "a note")?))
    }

    /// A range that begins below zero is what the synth displays, and not what it is sent.
    fn limits(&self, min: Column, max: Column) -> Limits {
        match self.text(min) {
            min if min.starts_with('-') => (None, None),
            min => (min.parse().ok(), self.text(max).parse().ok()),
        }
    }

    fn number(&self, column: Column, what: &str) -> Result<Option<u8>, Diagnostic> {
        let text = self.text(column);
        match text.parse() {
            _ if text.is_empty() => Ok(None),
            Ok(number @ 0..=127) => Ok(Some(number)),
            _ => {
                let all = self.source.text();
                let start = self.record.position().map_or(0, |position| position.byte() as usize);
                // The reader counts the empty lines before a row as part of it.
                let start = all.len() - all.get(start..).unwrap_or_default().trim_start().len();
                let message = format!("{what} is a number from 0 to 127, not {}", quoted(text));
                Err(self.source.error(start..all.len(), message))
            }
        }
    }

    fn text(&self, column: Column) -> &str {
        column.and_then(|column| self.record.get(column)).unwrap_or_default()
    }
}
