//! What is asked of the sound card, and how it is doing.

/// The rate asked of a card unless the settings name another.
pub const DEFAULT_RATE: u32 = 48_000;

/// Which card to use, and how.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct AudioSettings {
    /// Part of its name in any case, or an ALSA name; `none` for no audio. Unset: the default.
    pub device: Option<String>,
    /// The sample rate to ask for. The card's nearest is used.
    pub rate: Option<u32>,
    /// The frames in a buffer. Unset: 128, doubled whenever the card keeps running dry. If the
    /// card refuses a size, the nearest that works is used.
    pub buffer: Option<u32>,
    /// The most channels to open. Unset: two on a sound server, and otherwise all that the card has.
    pub channels: Option<u16>,
}

impl AudioSettings {
    /// Whether these settings turn audio off.
    pub fn is_off(&self) -> bool {
        self.device.as_deref().is_some_and(|name| name.trim().eq_ignore_ascii_case("none"))
    }
}

/// How the sound card is doing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct AudioHealth {
    /// Whether a card is playing.
    pub connected: bool,
    /// The name of that card.
    pub device: Option<String>,
    /// Its sample rate.
    pub rate: u32,
    /// The frames in its buffer.
    pub buffer: u32,
    /// The channels that are open.
    pub channels: u16,
    /// How often a card has run dry.
    pub underruns: u64,
    /// Whether the callback has real-time priority.
    pub realtime: bool,
    /// Why there is no card.
    pub problem: Option<String>,
}
