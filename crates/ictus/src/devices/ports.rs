//! `ictus ports`.

use std::io::{self, Write};

use ictus_io::audio::{self, AudioDevice};
use ictus_io::midi::{self, Direction, Port};
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use crate::options::Common;
use crate::print::Printer;

/// A line of `--json`.
#[derive(Serialize)]
#[serde(tag = "type", rename_all = "kebab-case")]
enum Entry<'a> {
    Midi {
        direction: String,
        /// What to write as a `port` or `out` to get this one and no other.
        name: String,
        hardware: bool,
        usb: Option<&'a str>,
        serial: Option<&'a str>,
    },
    Audio {
        name: &'a str,
        id: &'a str,
        channels: u16,
        rate: u32,
        default: bool,
    },
}

pub fn run(common: &Common) -> anyhow::Result<()> {
    let ports = midi::ports().inspect_err(|error| tracing::warn!("{error}")).unwrap_or_default();
    let cards = audio::devices();
    let mut out = Printer::new();
    if common.json {
        print_json(&mut out, &ports, &cards)?;
    } else {
        for direction in [Direction::Output, Direction::Input] {
            let listed = ports.iter().filter(|port| port.direction() == direction);
            let rows = listed.map(|port| (port.request_among(&ports), describe_port(port)));
            print_table(&mut out, &format!("MIDI {direction}s"), rows.collect())?;
        }
        let rows = cards.iter().map(|card| (card.name.clone(), describe_card(card)));
        print_table(&mut out, "Audio devices", rows.collect())?;
    }
    Ok(out.flush()?)
}

fn print_json(out: &mut Printer, ports: &[Port], cards: &[AudioDevice]) -> io::Result<()> {
    for port in ports {
        out.json(&Entry::Midi {
            direction: port.direction().to_string(),
            name: port.request_among(ports),
            hardware: port.is_hardware(),
            usb: port.usb_socket(),
            serial: port.serial(),
        })?;
    }
    cards.iter().try_for_each(
        |&AudioDevice { ref name, ref id, channels, rate, default, .. }| {
            out.json(&Entry::Audio { name, id, channels, rate, default })
        },
    )
}

fn print_table(out: &mut Printer, title: &str, rows: Vec<(String, String)>) -> io::Result<()> {
    writeln!(out, "{title}:{}", if rows.is_empty() { " none" } else { "" })?;
    let widest = rows.iter().map(|(name, _)| name.width()).max().unwrap_or(0);
    rows.iter().try_for_each(|(name, details)| {
        writeln!(out, "  {name}{}  {details}", " ".repeat(widest - name.width()))
    })
}

fn describe_port(port: &Port) -> String {
    match (port.usb_socket(), port.serial()) {
        (Some(socket), Some(serial)) => format!("USB socket {socket}, serial {serial}"),
        (Some(socket), None) => format!("USB socket {socket}"),
        _ if port.is_hardware() => "hardware".into(),
        _ => "software".into(),
    }
}

fn describe_card(card: &AudioDevice) -> String {
    match card.channels {
        0 => format!("{}, in use", card.id),
        channels => format!("{}, {channels} channels at {} Hz", card.id, card.rate),
    }
}
