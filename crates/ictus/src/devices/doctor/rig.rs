//! Checks of the devices that the configuration asks for.

use ictus_io::midi::{self, Direction, Endpoint, PortError};

use super::finding::Finding;
use super::{songs, sound_card};
use crate::config::Config;

pub fn check(config: anyhow::Result<Config>) -> Vec<Finding> {
    let mut findings = vec![match &config {
        Ok(Config { path: Some(path), .. }) => Finding::ok("configuration", path.display()),
        Ok(_) => Finding::ok("configuration", "none, so the defaults hold"),
        Err(error) => Finding::problem("configuration", format!("{error:#}"), "correct the file"),
    }];
    let config = config.unwrap_or_default();
    findings.push(sequencer());
    let outputs = config.outputs.iter().map(|it| (Direction::Output, &it.name, &it.endpoint));
    let inputs = config.inputs.iter().map(|it| (Direction::Input, &it.name, &it.endpoint));
    findings.extend(outputs.chain(inputs).map(|(direction, name, endpoint)| {
        port(&format!("{direction} {name:?}"), direction, endpoint)
    }));
    let (songs, channels) = songs::check(&config);
    findings.push(sound_card::check(&config, channels));
    findings.extend(songs);
    findings
}

pub fn unavailable(check: &str, error: &PortError) -> Finding {
    Finding::problem(check, error, mend_for(error))
}

fn mend_for(error: &PortError) -> &'static str {
    match error {
        PortError::NoSequencer(_) => "load the driver, and be in the audio group",
        PortError::Unknown { .. } => "plug it in and switch it on, or correct its name",
        PortError::Ambiguous { .. } => "name one of these in full",
        _ => "close the program that holds it",
    }
}

fn sequencer() -> Finding {
    match midi::ports() {
        Ok(ports) => {
            let outputs = ports.iter().filter(|port| port.direction() == Direction::Output).count();
            Finding::ok("MIDI", format!("outputs: {outputs}, inputs: {}", ports.len() - outputs))
        }
        Err(error) => Finding::advice("MIDI", &error, mend_for(&error)),
    }
}

fn port(check: &str, direction: Direction, endpoint: &Endpoint) -> Finding {
    let found = match endpoint {
        Endpoint::Named(wish) => midi::find(wish, direction).map(|port| port.name()),
        _ => midi::ports().map(|_| "a virtual port".into()),
    };
    found.map_or_else(|error| unavailable(check, &error), |name| Finding::ok(check, name))
}
