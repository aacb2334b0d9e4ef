//! `ictus learn`: the `[[map]]` entry for whatever is touched.

use std::collections::HashSet;
use std::io::{self, Write};

use anyhow::ensure;
use clap::Args;
use crossbeam_channel::unbounded;
use ictus_io::midi::{self, Direction, Endpoint, InputRoutes, Midi, Port};
use serde_json::json;

use crate::config::{Config, InputConfig};
use crate::maps::{Control, Kind};
use crate::names::same_name;
use crate::options::Common;
use crate::print::Printer;

/// Print the [[map]] entry for each pad, knob or button that is touched
#[derive(Args)]
pub struct Learn {
    /// A configured input, or part of a port's name [default: all of them]
    input: Option<String>,
    /// End after the first entry
    #[arg(long)]
    once: bool,
    #[command(flatten)]
    pub common: Common,
}

impl Learn {
    pub fn run(self) -> anyhow::Result<()> {
        let config = self.common.config()?;
        let inputs = self.inputs(&config)?;
        ensure!(!inputs.is_empty(), "there is no MIDI input; plug a controller in");

        let (sender, events) = unbounded();
        let on_signal = sender.clone();
        ctrlc::set_handler(move || drop(on_signal.send(None)))?;
        let midi = Midi::start(move |event| drop(sender.send(Some(event))))?;
        for input in &inputs {
            midi.add_input(&input.name, input.endpoint.clone(), InputRoutes::default())?;
        }
        tracing::info!("touch a pad, knob or button; Ctrl-C ends");

        let mut out = Printer::new();
        let mut declared: HashSet<&str> = config.inputs.iter().map(|input| &*input.name).collect();
        let mut last = None;
        while let Ok(Some(event)) = events.recv() {
            let midi::Event::Message { input, bytes, .. } = event else { continue };
            let Some(input) = inputs.iter().find(|known| known.name == input) else { continue };
            let Some((control, value @ 1..)) = Control::of(&bytes) else { continue };
            if last.replace((&input.name, control)) == Some((&input.name, control)) {
                continue;
            }
            let entry = Entry { input, control, value };
            match self.common.json {
                true => entry.print_json(&mut out)?,
                false => entry.print(declared.insert(&input.name), &mut out)?,
            }
            out.flush()?;
            if self.once {
                break;
            }
        }
        Ok(())
    }

    /// Ports go by the names that the configuration has for them, and the rest by new ones.
    fn inputs(&self, config: &Config) -> anyhow::Result<Vec<InputConfig>> {
        let (mut inputs, ports) = match &self.input {
            Some(request) => {
                match config.inputs.iter().find(|input| same_name(&input.name, request)) {
                    Some(input) => return Ok(vec![input.clone()]),
                    None => (Vec::new(), vec![midi::find(request, Direction::Input)?]),
                }
            }
            None => (config.inputs.clone(), midi::ports()?),
        };
        for port in ports.iter().filter(|port| port.direction() == Direction::Input) {
            let input = match config.inputs.iter().find(|input| leads_to(input, port)) {
                Some(_) if self.input.is_none() => continue,
                Some(configured) => configured.clone(),
                None => {
                    let name = new_name(port, inputs.iter().chain(&config.inputs));
                    let endpoint = Endpoint::Named(request_for(port));
                    InputConfig { name, endpoint, thru: None, transport: false }
                }
            };
            inputs.push(input);
        }
        Ok(inputs)
    }
}

fn leads_to(input: &InputConfig, port: &Port) -> bool {
    let Endpoint::Named(request) = &input.endpoint else { return false };
    midi::find(request, Direction::Input).is_ok_and(|found| found == *port)
}

/// The port's name, with its USB socket if it has a twin.
fn request_for(port: &Port) -> String {
    match port.usb_socket().filter(|_| midi::find(&port.to_string(), Direction::Input).is_err()) {
        Some(socket) => format!("{port} @{socket}"),
        None => port.to_string(),
    }
}

fn new_name<'a>(port: &Port, taken: impl Iterator<Item = &'a InputConfig> + Clone) -> String {
    let name = port.to_string().to_lowercase();
    let word = name.split(|c: char| !c.is_ascii_alphanumeric()).find(|word| !word.is_empty());
    let word = word.unwrap_or("input");
    let mut names =
        [word.to_owned()].into_iter().chain((2..).map(|number| format!("{word}{number}")));
    names.find(|name| !taken.clone().any(|input| same_name(&input.name, name))).unwrap_or_default()
}

struct Entry<'a> {
    input: &'a InputConfig,
    control: Control,
    value: u8,
}

impl Entry<'_> {
    fn channel(&self) -> u8 {
        self.control.channel.unwrap_or(0) + 1
    }

    fn port(&self) -> Option<&str> {
        match &self.input.endpoint {
            Endpoint::Named(port) => Some(port),
            _ => None,
        }
    }

    fn print(&self, with_input: bool, out: &mut Printer) -> io::Result<()> {
        // JSON's strings are TOML's too.
        let (name, Control { kind, number, .. }) = (&self.input.name, self.control);
        if with_input {
            writeln!(out, "[input.{name}]\nport = {}\n", json!(self.port()))?;
        }
        let is_knob = kind == Kind::Controller && self.value < 127;
        let example = if is_knob { "tempo {60..180}" } else { "tap" };
        writeln!(out, "[[map]]\ninput = {}\n{} = {number}", json!(name), kind.key())?;
        writeln!(out, "channel = {}\ncommand = \"{example}\"\n", self.channel())
    }

    fn print_json(&self, out: &mut Printer) -> io::Result<()> {
        out.json(&json!({
            "input": self.input.name,
            "port": self.port(),
            self.control.kind.key(): self.control.number,
            "channel": self.channel(),
            "value": self.value,
        }))
    }
}
