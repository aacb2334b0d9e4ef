//! From TOML to a [`Config`].

use std::net::{Ipv4Addr, SocketAddr};
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use ictus_io::midi::{Endpoint, Pacing};
use ictus_song::text::{Source, Table, Value, parse_toml};
use ictus_time::Nanos;

use super::map;
use super::settings::{AUDIO, AudioConfig, Config, InputConfig, OscConfig, OutputConfig, Sync};
use super::values::{Result, each, flag, named, optional, reference};
use crate::names::same_name;

const FORMAT: i64 = 1;
const LOOKAHEAD_MS: RangeInclusive<i64> = 1..=5_000;
const LATENCY_MS: RangeInclusive<i64> = 0..=1_000;
const KEYS: [&str; 11] = [
    "format",
    "song",
    "setlist",
    "autoplay",
    "lookahead",
    "sync",
    "output",
    "input",
    "map",
    "audio",
    "osc",
];

impl Config {
    /// Reads a configuration whose paths are relative to `folder`.
    pub fn parse(source: Source, folder: &Path) -> Result<Self> {
        let table = parse_toml(&Arc::new(source))?;
        optional(&table, "format", format)?;
        table.allow(&KEYS)?;

        let defaults = Self::default();
        let outputs = named(&table, "output", output)?;
        let inputs = named(&table, "input", |name, value| input(name, value, &outputs))?;
        let mut config = Self {
            path: None,
            files: defaults.files,
            song: optional(&table, "song", |value| value.path(folder))?,
            setlist: each(&table, "setlist", |value| value.path(folder))?,
            autoplay: flag(&table, "autoplay")?,
            lookahead: optional(&table, "lookahead", |value| duration(value, LOOKAHEAD_MS))?
                .unwrap_or(defaults.lookahead),
            sync: optional(&table, "sync", |value| sync(value, &inputs))?.unwrap_or_default(),
            maps: each(&table, "map", |value| map::read(value.table()?, &inputs, folder))?,
            audio: optional(&table, "audio", |value| audio(value.table()?, folder))?
                .unwrap_or_default(),
            osc: optional(&table, "osc", |value| osc(value.table()?))?.unwrap_or_default(),
            outputs,
            inputs,
        };
        config.add_outputs_for_lights();
        Ok(config)
    }

    /// Pads are lit through the output of their input's name, which need not be written out.
    fn add_outputs_for_lights(&mut self) {
        for InputConfig { name, endpoint, .. } in &self.inputs {
            let lit = self.maps.iter().any(|map| map.input == *name && map.light.is_some());
            if lit && !self.outputs.iter().any(|output| same_name(&output.name, name)) {
                self.outputs.push(OutputConfig::new(name, endpoint.clone()));
            }
        }
    }
}

fn format(value: &Value) -> Result<()> {
    match value.integer(1..=i64::from(u32::MAX))? {
        FORMAT => Ok(()),
        newer => Err(value
            .error(format!("this is format {newer}, and this ictus reads format {FORMAT}"))
            .with_hint("install a newer ictus")),
    }
}

fn duration(value: &Value, millis: RangeInclusive<i64>) -> Result<Nanos> {
    let duration = if value.text()?.trim() == "0" { Nanos::ZERO } else { value.parse()? };
    let (low, high) = millis.into_inner();
    if (Nanos::from_millis(low)..=Nanos::from_millis(high)).contains(&duration) {
        return Ok(duration);
    }
    Err(value.error("this time is out of range").with_hint(format!("write {low}ms to {high}ms")))
}

fn latency(table: &Table) -> Result<Nanos> {
    Ok(optional(table, "latency", |value| duration(value, LATENCY_MS))?.unwrap_or_default())
}

fn sync(value: &Value, inputs: &[InputConfig]) -> Result<Sync> {
    match value.text()?.trim().to_lowercase().as_str() {
        "internal" => Ok(Sync::Internal),
        "link" => Ok(Sync::Link),
        _ => reference(value, "input", inputs.iter().map(|input| &input.name))
            .map(Sync::Input)
            .map_err(|error| {
                let mend = error.hint().unwrap_or_default().to_owned();
                error.with_hint(format!("`sync` is \"internal\", \"link\" or an input; {mend}"))
            }),
    }
}

fn endpoint(name: &str, table: &Table) -> Result<Endpoint> {
    match (table.get("port"), flag(table, "virtual")?) {
        (None, true) => Ok(Endpoint::Virtual),
        (None, false) => Ok(Endpoint::Named(name.to_owned())),
        (Some(port), true) => Err(port
            .key_error("a virtual port connects to nothing by itself")
            .with_hint("remove either `port` or `virtual`")),
        (Some(port), false) if port.text()?.trim().is_empty() => {
            Err(port.error("the port's name is empty").with_hint("`ictus ports` lists the names"))
        }
        (Some(port), false) => Ok(Endpoint::Named(port.text()?.trim().to_owned())),
    }
}

fn output(name: &str, value: &Value) -> Result<OutputConfig> {
    if same_name(name, AUDIO) {
        let error = value.key_error("the name `audio` belongs to the sound card");
        return Err(error.with_hint("set the card up under [audio], or choose another name"));
    }
    let table = value.table()?;
    table.allow(&["port", "virtual", "clock", "mtc", "latency", "pace"])?;
    Ok(OutputConfig {
        name: name.to_owned(),
        endpoint: endpoint(name, table)?,
        pacing: match optional(table, "pace", Value::boolean)? {
            None => Pacing::Auto,
            Some(true) => Pacing::Din,
            Some(false) => Pacing::Off,
        },
        clock: flag(table, "clock")?,
        mtc: optional(table, "mtc", Value::parse)?,
        latency: latency(table)?,
    })
}

fn input(name: &str, value: &Value, outputs: &[OutputConfig]) -> Result<InputConfig> {
    let table = value.table()?;
    table.allow(&["port", "virtual", "thru", "transport"])?;
    let outputs = outputs.iter().map(|output| &output.name);
    Ok(InputConfig {
        name: name.to_owned(),
        endpoint: endpoint(name, table)?,
        thru: optional(table, "thru", |value| reference(value, "output", outputs))?,
        transport: flag(table, "transport")?,
    })
}

fn audio(table: &Table, folder: &Path) -> Result<AudioConfig> {
    table.allow(&["device", "soundfont", "rate", "buffer", "channels", "latency"])?;
    let count = |key, range| optional(table, key, |value| Ok(value.integer(range)? as u32));
    Ok(AudioConfig {
        device: optional(table, "device", |value| Ok(value.text()?.trim().to_owned()))?,
        soundfont: optional(table, "soundfont", |value| value.path(folder))?,
        rate: count("rate", 8_000..=192_000)?,
        buffer: count("buffer", 16..=8_192)?,
        channels: count("channels", 2..=64)?.map(|channels| channels as u16),
        latency: latency(table)?,
    })
}

fn osc(table: &Table) -> Result<OscConfig> {
    table.allow(&["listen", "toggles"])?;
    Ok(OscConfig { listen: listen(table)?, toggles: flag(table, "toggles")? })
}

fn listen(table: &Table) -> Result<Option<SocketAddr>> {
    optional(table, "listen", |value| {
        let text = value.text()?.trim().to_lowercase();
        match text.strip_prefix("localhost:").unwrap_or(&text).parse() {
            Ok(port) => Ok((Ipv4Addr::LOCALHOST, port).into()),
            Err(_) => text.parse().map_err(|_| {
                let hint = "write \"127.0.0.1:9000\", or \"0.0.0.0:9000\" for the whole network";
                value.error("expected an IP address and a port").with_hint(hint)
            }),
        }
    })
}
