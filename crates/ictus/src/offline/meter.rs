//! `ictus meter`.

use std::io::{self, Write};

use anyhow::Context;
use ictus_song::text::printable;
use ictus_time::rhythm::{BarCount, Meter, align};
use ictus_time::{Frac, Tempo, TempoMap};
use serde::Serialize;
use serde_json::value::RawValue;

use super::numbers::{counted, rounded};
use crate::options::Common;
use crate::print::{Printer, Seconds};

#[derive(clap::Args)]
pub struct Describe {
    /// A time signature, such as 7/11, 2+2+3/8, 2.5/4 or "6/8 (3/4)"
    meter: String,
    /// Quarter notes a minute
    #[arg(long, value_name = "BPM", default_value_t)]
    tempo: Tempo,
    /// Find the fewest bars after which this meter lines up too; may be repeated
    #[arg(long, value_name = "METER")]
    against: Vec<String>,
    #[command(flatten)]
    pub(super) common: Common,
}

/// The names that scripts rely on.
#[derive(Serialize)]
struct Report<'a> {
    meter: &'a str,
    length: String,
    beats: Vec<String>,
    alternate: Option<&'a str>,
    unit: &'static str,
    seconds: Seconds,
    beats_per_minute: f64,
    midi: Midi,
    /// Whole numbers, which may be larger than any integer type.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    align: Vec<Box<RawValue>>,
}

#[derive(Serialize)]
struct Midi {
    meter: String,
    factor: String,
    tempo: f64,
}

impl Describe {
    pub fn run(self) -> anyhow::Result<()> {
        let read = |text: &String| {
            text.parse::<Meter>().with_context(|| format!("`{:.40}`", printable(text)))
        };
        let meters: Vec<Meter> =
            [&self.meter].into_iter().chain(&self.against).map(read).collect::<Result<_, _>>()?;
        let lengths: Vec<Frac> = meters.iter().map(Meter::length).collect();
        let bars = if self.against.is_empty() { Vec::new() } else { align(&lengths) };

        let report = Report::new(&meters[0], self.tempo, &bars)?;
        let mut out = Printer::new();
        if self.common.json {
            out.json(&report)?;
        } else {
            report.write(&mut out, &meters, self.tempo)?;
        }
        Ok(out.flush()?)
    }
}

impl<'a> Report<'a> {
    fn new(meter: &'a Meter, tempo: Tempo, bars: &[BarCount]) -> serde_json::Result<Self> {
        let stand_in = meter.stand_in();
        let as_number = |count: &BarCount| RawValue::from_string(count.to_string());
        Ok(Self {
            meter: meter.notation(),
            length: meter.length().to_string(),
            beats: meter.beats().map(|beat| beat.length.to_string()).collect(),
            alternate: meter.alternate().map(Meter::as_str),
            unit: meter.unit_form().name(),
            seconds: Seconds(TempoMap::steady(tempo).time_at(meter.length())),
            beats_per_minute: per_minute(meter.unit(), tempo),
            midi: Midi {
                meter: stand_in.to_string(),
                factor: stand_in.factor.to_string(),
                tempo: (tempo.bpm() * stand_in.factor).to_f64(),
            },
            align: bars.iter().map(as_number).collect::<Result<_, _>>()?,
        })
    }

    /// `meters` is the one described, followed by those it is set against.
    fn write(&self, out: &mut Printer, meters: &[Meter], tempo: Tempo) -> io::Result<()> {
        let Self { length, midi, .. } = self;
        let seconds = self.seconds.0;
        writeln!(out, "meter   {}", meters[0])?;
        writeln!(out, "length  {length} of a whole note, {seconds} s at {tempo}")?;
        writeln!(out, "beats   {}", groups(&meters[0]))?;
        writeln!(out, "pulse   {}", pulses(&meters[0], tempo))?;
        writeln!(out, "unit    {}", self.unit)?;
        write!(out, "midi    {} at {}", midi.meter, rounded(midi.tempo))?;
        match midi.factor.as_str() {
            "1" => writeln!(out)?,
            factor => writeln!(out, ", the tempo times {factor}")?,
        }
        if !self.align.is_empty() {
            let of = |(bars, meter)| format!("{} of {meter}", counted(bars, "bar"));
            let parts: Vec<String> = self.align.iter().zip(meters).map(of).collect();
            writeln!(out, "align   {}", parts.join(" = "))?;
        }
        Ok(())
    }
}

fn per_minute(unit: Frac, tempo: Tempo) -> f64 {
    (tempo.bpm() / (unit * 4)).to_f64()
}

/// `5: 2 of 1/4 + 3 of 1/8`
fn groups(meter: &Meter) -> String {
    let group = |(count, unit): (Frac, Frac)| format!("{} of {unit}", count.to_f64());
    let groups: Vec<String> = meter.groups().map(group).collect();
    match &groups[..] {
        [only] => only.clone(),
        _ => format!("{}: {}", meter.beat_count(), groups.join(" + ")),
    }
}

/// The true beats a minute, in each unit that the meter has.
fn pulses(meter: &Meter, tempo: Tempo) -> String {
    let mut units: Vec<Frac> = meter.groups().map(|(_, unit)| unit).collect();
    units.sort_by(|left, right| right.cmp(left));
    units.dedup();
    let pulse = |&unit: &Frac| format!("{} beats of {unit}", rounded(per_minute(unit, tempo)));
    format!("{} a minute", units.iter().map(pulse).collect::<Vec<_>>().join(" or "))
}
