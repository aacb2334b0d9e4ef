//! Lighting mapped pads to show their mute, solo or cue.

use ictus_engine::Snapshot;
use ictus_io::midi::Midi;

use crate::config::Config;
use crate::maps::{Light, Map};
use crate::names::same_name;

struct Lamp {
    map: Map,
    light: Light,
    output: String,
    shown: Option<u8>,
}

/// Every pad that has a `light`, and what it was last sent.
pub struct Lights(Vec<Lamp>);

impl Lights {
    pub fn new(config: &Config) -> Self {
        let lamp = |map: &Map| {
            let output =
                config.outputs.iter().find(|output| same_name(&output.name, &map.input))?;
            Some(Lamp {
                map: map.clone(),
                light: map.light?,
                output: output.name.clone(),
                shown: None,
            })
        };
        Self(config.maps.iter().filter_map(lamp).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Sends what has changed.
    pub fn show(&mut self, snapshot: &Snapshot, midi: &Midi) {
        for lamp in &mut self.0 {
            let Some(switch) = lamp.map.action.switch() else { continue };
            let level = match (switch.is_on(snapshot), switch.pending(snapshot)) {
                (false, Some(true)) => lamp.light.waiting,
                (true, _) => lamp.light.on,
                (false, _) => lamp.light.off,
            };
            lamp.set(level, midi);
        }
    }

    /// Sends everything again next time, to a controller that has come back or been reset.
    pub fn forget(&mut self) {
        self.0.iter_mut().for_each(|lamp| lamp.shown = None);
    }

    /// Leaves every pad dark.
    pub fn put_out(&mut self, midi: &Midi) {
        self.0.iter_mut().for_each(|lamp| lamp.set(0, midi));
    }
}

impl Lamp {
    fn set(&mut self, level: u8, midi: &Midi) {
        if self.shown != Some(level) && midi.send(&self.output, &self.map.control.lighting(level)) {
            self.shown = Some(level);
        }
    }
}
