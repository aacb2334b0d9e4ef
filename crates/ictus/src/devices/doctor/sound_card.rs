//! The check that the built-in sound will be heard.

use ictus_io::audio::{self, AudioDevice, AudioHealth, Trial};

use super::finding::Finding;
use crate::config::Config;

const CHECK: &str = "sound card";

/// Plays silence on the card. `channels` is what the configured songs use of it.
pub fn check(config: &Config, channels: u16) -> Finding {
    let settings = config.audio.card();
    if settings.is_off() {
        return match channels {
            0 => Finding::ok(CHECK, "switched off"),
            _ => Finding::advice(
                CHECK,
                "switched off, so tracks with no `out` are silent",
                "remove `device = \"none\"` under [audio]",
            ),
        };
    }
    let Trial { health, card, .. } = audio::trial(&settings, channels);
    let AudioHealth { device, rate, buffer, channels: open, problem, .. } = health;
    let is_default = settings.device.is_none();
    if let Some(problem) = problem {
        let is_midi_only = is_default && channels == 0 && !config.outputs.is_empty();
        let report = if is_midi_only { Finding::advice } else { Finding::problem };
        let detail = format!("{problem}, so only MIDI will play");
        return report(CHECK, detail, &name_another(&audio::devices()));
    }
    let name = device.unwrap_or_default();
    let card = card.unwrap_or_default();
    if let Some(control) = card.muted_control {
        let mend = format!("run `amixer -c {} set {control} 80% unmute`", card.number);
        Finding::problem(CHECK, format!("{name} plays, but its {control} is muted"), &mend)
    } else if card.is_hdmi && is_default {
        let detail = "the default is HDMI, which is silent unless the screen has speakers";
        Finding::problem(CHECK, detail, &name_another(&audio::devices()))
    } else if channels > open.max(2) {
        let detail = format!("{name} has {open} channels, and the songs use {channels}");
        let mend = "name a larger card, or tell a sound server's `channels`, under [audio]";
        Finding::problem(CHECK, detail, mend)
    } else {
        Finding::ok(CHECK, format!("{name}, at {rate} Hz with a buffer of {buffer} frames"))
    }
}

fn name_another(devices: &[AudioDevice]) -> String {
    let describe = |card: &AudioDevice| {
        let state = if card.channels == 0 { ", in use" } else { "" };
        format!("\"{}\" ({}{state})", card.id, card.name)
    };
    let cards: Vec<_> = devices.iter().filter(|card| !card.default).map(describe).collect();
    match cards.is_empty() {
        true => "plug one in, or write `device = \"none\"` under [audio]".into(),
        false => format!("give `device` under [audio] one of {}", cards.join(", ")),
    }
}
