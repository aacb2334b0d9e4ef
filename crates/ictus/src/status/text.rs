//! A status for people.

use std::fmt::{self, Display};

use ictus_song::text::printable;

use super::fields::{OutputStatus, Status, TrackStatus};

impl Status {
    /// The state, place, meter, tempo and section in one line.
    pub fn headline(&self) -> String {
        let Self { state, bar, beat, meter, tempo, .. } = self;
        let (beat, seconds) = ((beat * 100.0).floor() / 100.0, self.seconds.0.as_secs_f64());
        let section = self.section.as_deref().unwrap_or_default();
        let line =
            format!("{state}  {bar}:{beat}  {seconds:.3}s  {meter}  {tempo:.1} BPM  {section}");
        printable(line.trim_end()).into_owned()
    }
}

impl Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.headline())?;
        let mut row = |label: &str, text: &str| write!(f, "\n{label:<8} {}", printable(text));
        self.song.iter().try_for_each(|song| row("song", song))?;
        self.pending.iter().try_for_each(|pending| row("pending", &pending.command))?;
        self.tracks.iter().try_for_each(|track| row("track", &track_row(track)))?;
        self.outputs.iter().try_for_each(|output| row("output", &output_row(output)))?;
        for input in &self.inputs {
            row("input", &format!("{}: {}", input.name, connection(input.connected)))?;
        }
        if let Some(clock) = &self.clock {
            row("clock", &format!("{}: {}", clock.source, clock.state))?;
        }
        self.warning.iter().try_for_each(|warning| row("warning", warning))?;
        self.error.iter().try_for_each(|error| row("error", error))
    }
}

fn connection(connected: bool) -> &'static str {
    if connected { "connected" } else { "disconnected" }
}

fn track_row(track: &TrackStatus) -> String {
    let muted = if track.muted { ", muted" } else { "" };
    let solo = if track.solo { ", solo" } else { "" };
    format!("{} on {}{muted}{solo}", track.name, track.out)
}

fn output_row(output: &OutputStatus) -> String {
    let OutputStatus { name, late, dropped, underruns, .. } = output;
    let mut row = format!("{name}: {}", connection(output.connected));
    if let Some(detail) = output.port.as_ref().or(output.problem.as_ref()) {
        row += &format!(" ({detail})");
    }
    row += &format!(", {late} late, {dropped} dropped, {underruns} underruns");
    if let Some(lateness) = output.lateness {
        let (median, p99, worst) = (lateness.median_us, lateness.p99_us, lateness.worst_us);
        let unit = crate::terminal::plain("µs");
        row += &format!(", lateness {median:.0} {unit} median, {p99:.0} p99, {worst:.0} worst");
    }
    row
}
