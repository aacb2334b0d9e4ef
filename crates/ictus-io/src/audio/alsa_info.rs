//! What ALSA knows of a device and cpal does not pass on.

use alsa::mixer::{Mixer, Selem, SelemChannelId};
use alsa::pcm::HwParams;
use alsa::{Ctl, Direction, PCM};

/// The mixer controls that all of a card's sound passes through.
const MAIN_CONTROLS: [&str; 2] = ["Master", "PCM"];
/// The devices that may lead to a sound server. Any other is the user's own choice.
const SERVER_DEVICES: [&str; 3] = ["default", "pipewire", "pulse"];

/// What could keep a card that plays from being heard.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CardFacts {
    /// ALSA's number for the card.
    pub number: u32,
    /// Whether the sound leaves by HDMI, where often nothing is listening.
    pub is_hdmi: bool,
    /// A main mixer control that is switched off or turned right down.
    pub muted_control: Option<String>,
}

impl CardFacts {
    /// The facts of the card behind an ALSA device, if it leads to one and is free.
    pub(super) fn of(device: &str) -> Option<Self> {
        let info = PCM::new(device, Direction::Playback, true).ok()?.info().ok()?;
        let number = u32::try_from(info.get_card()).ok()?;
        let names = format!("{} {}", card_id(number)?, info.get_name().unwrap_or_default());
        let is_hdmi = names.to_lowercase().contains("hdmi");
        Some(Self { number, is_hdmi, muted_control: muted_control(number) })
    }
}

/// The id of the card with this number, such as `Loopback`. Unlike the number it outlasts a replug.
pub fn card_id(number: u32) -> Option<String> {
    let info = Ctl::new(&format!("hw:{number}"), false).ok()?.card_info().ok()?;
    info.get_id().ok().map(str::to_owned)
}

/// The most channels that the device takes, if it is free.
pub fn most_channels(device: &str) -> Option<u16> {
    let pcm = PCM::new(device, Direction::Playback, true).ok()?;
    HwParams::any(&pcm).and_then(|any| any.get_channels_max()).ok()?.try_into().ok()
}

/// Whether the device is PipeWire or PulseAudio. They take any number of channels, and mix those
/// that their output lacks into the ones that it has.
pub fn is_sound_server(device: &str) -> bool {
    let info = || PCM::new(device, Direction::Playback, true)?.info();
    SERVER_DEVICES.contains(&device) && info().is_ok_and(|info| info.get_card() < 0)
}

fn muted_control(card: u32) -> Option<String> {
    let mixer = Mixer::new(&format!("hw:{card}"), false).ok()?;
    mixer.iter().filter_map(Selem::new).filter(is_silent).find_map(|control| {
        let name = control.get_id().get_name().ok()?.to_owned();
        MAIN_CONTROLS.contains(&&*name).then_some(name)
    })
}

fn is_silent(control: &Selem<'_>) -> bool {
    let (lowest, highest) = control.get_playback_volume_range();
    let is_off = |channel| {
        control.has_playback_switch() && control.get_playback_switch(channel) == Ok(0)
            || lowest < highest && control.get_playback_volume(channel) == Ok(lowest)
    };
    let channels = [SelemChannelId::FrontLeft, SelemChannelId::FrontRight].into_iter();
    let mut present = channels.filter(|&channel| control.has_playback_channel(channel)).peekable();
    present.peek().is_some() && present.all(is_off)
}
