//! Checks of the devices that the configuration asks for.

use ictus_io::audio::{self, AudioDevice};
use ictus_io::midi::{self, Direction, Endpoint, PortError};

use super::finding::Finding;
use crate::config::Config;

const SOUND_CARD: &str = "sound card";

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
    findings.push(sound_card(config.audio.device.as_deref()));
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

fn sound_card(wish: Option<&str>) -> Finding {
    let wish = wish.map(str::to_lowercase);
    if wish.as_deref() == Some("none") {
        return Finding::ok(SOUND_CARD, "switched off");
    }
    let is_meant = |card: &&AudioDevice| match &wish {
        Some(wish) => [&card.name, &card.id].iter().any(|it| it.to_lowercase().contains(wish)),
        None => card.default,
    };
    let mend = "plug one in, and give `device` under [audio] a name that `ictus ports` lists";
    match (audio::devices().iter().find(is_meant), &wish) {
        (Some(card), _) => Finding::ok(SOUND_CARD, &card.name),
        (None, Some(wish)) => Finding::problem(SOUND_CARD, format!("none matches {wish:?}"), mend),
        (None, None) => Finding::advice(SOUND_CARD, "no default, so only MIDI will play", mend),
    }
}
