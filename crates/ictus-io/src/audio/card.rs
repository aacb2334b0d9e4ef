//! Sound cards, through cpal.

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, FromSample, SampleFormat, SizedSample, StreamConfig, SupportedBufferSize};
use ictus_song::text::printable;
use ictus_sound::Format;

use super::DEFAULT_RATE;
use super::callback::Callback;
use super::choice::{Listing, best_offer, ids_for};

/// Where cards come from. Errors are one line for the user.
pub trait Backend: Send + 'static {
    type Device;
    /// Plays until it is dropped, and drops the callback by then.
    type Stream;

    fn find(&mut self, name: Option<&str>, wish: Format) -> Result<Card<Self::Device>, String>;

    fn start(
        &mut self,
        card: &Card<Self::Device>,
        buffer: u32,
        callback: Callback,
    ) -> Result<Self::Stream, String>;
}

/// A card that has been found, and the format chosen for it.
pub struct Card<Device> {
    pub name: String,
    pub format: Format,
    pub device: Device,
}

/// An audio output.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AudioDevice {
    /// The name, of which [`AudioSettings::device`](super::AudioSettings::device) may give a part.
    pub name: String,
    /// ALSA's name for it, which tells twins apart.
    pub id: String,
    /// How many channels it has; 0 if it is busy. For the default, which converts, always 2.
    pub channels: u16,
    /// The rate at which it would be opened; 0 if it is busy.
    pub rate: u32,
    /// Whether it is what plays when no device is named.
    pub default: bool,
}

/// The default output if it works, and every card.
pub fn devices() -> Vec<AudioDevice> {
    let describe = |Listing { name, id }, card: Option<Card<_>>, default| {
        let (rate, channels) =
            card.map_or((0, 0), |card| (card.format.rate(), card.format.channels()));
        AudioDevice { name, id, channels, rate, default }
    };
    let default = Cpal.find(None, Format::new(DEFAULT_RATE, 2)).ok().map(|card| {
        describe(Listing { name: card.name.clone(), id: "default".into() }, Some(card), true)
    });
    let all = host().map(|host| outputs(&host)).unwrap_or_default();
    let cards =
        all.into_iter().filter(|(listing, _)| listing.is_card()).map(|(listing, device)| {
            describe(listing, probe(device, Format::new(DEFAULT_RATE, u16::MAX)).ok(), false)
        });
    default.into_iter().chain(cards).collect()
}

pub struct Cpal;

impl Backend for Cpal {
    type Device = (cpal::Device, cpal::SupportedStreamConfigRange);
    type Stream = cpal::Stream;

    fn find(&mut self, name: Option<&str>, wish: Format) -> Result<Card<Self::Device>, String> {
        let host = host()?;
        let Some(name) = name.map(str::trim).filter(|name| !name.eq_ignore_ascii_case("default"))
        else {
            let device = host.default_output_device().ok_or("no sound card")?;
            return probe(device, wish).map_err(|error| match error.kind() {
                cpal::ErrorKind::DeviceBusy => "the sound card is busy".into(),
                cpal::ErrorKind::PermissionDenied => {
                    "no right to the sound card (join the group audio)".into()
                }
                _ => "no sound card".into(),
            });
        };
        let (listings, devices): (Vec<_>, Vec<_>) = outputs(&host).into_iter().unzip();
        let by_alsa_name = || host.device_by_id(&cpal::DeviceId::new(host.id(), name));
        let by_id = |id: String| {
            Some(devices[listings.iter().position(|listing| listing.id == id)?].clone())
        };
        let candidates: Vec<_> = match ids_for(name, &listings) {
            Ok(ids) => ids.into_iter().filter_map(by_id).collect(),
            Err(problem) => vec![by_alsa_name().ok_or(problem)?],
        };
        let mut cause = String::new();
        let found = candidates
            .into_iter()
            .find_map(|device| probe(device, wish).map_err(|error| cause = error.to_string()).ok());
        found.ok_or_else(|| format!("cannot open the sound card {name:?}: {cause}"))
    }

    fn start(
        &mut self,
        card: &Card<Self::Device>,
        buffer: u32,
        callback: Callback,
    ) -> Result<cpal::Stream, String> {
        let (device, offer) = &card.device;
        let buffer_size = match *offer.buffer_size() {
            SupportedBufferSize::Range { min, max } => BufferSize::Fixed(buffer.max(min).min(max)),
            SupportedBufferSize::Unknown => BufferSize::Default,
        };
        let config = StreamConfig {
            channels: card.format.channels(),
            sample_rate: card.format.rate(),
            buffer_size,
        };
        let play = match offer.sample_format() {
            SampleFormat::I8 => play::<i8>,
            SampleFormat::I16 => play::<i16>,
            SampleFormat::I24 => play::<cpal::I24>,
            SampleFormat::I32 => play::<i32>,
            SampleFormat::U8 => play::<u8>,
            SampleFormat::U16 => play::<u16>,
            SampleFormat::U24 => play::<cpal::U24>,
            SampleFormat::U32 => play::<u32>,
            SampleFormat::F64 => play::<f64>,
            _ => play::<f32>,
        };
        play(device, config, callback)
            .map_err(|error| format!("cannot start the sound card \"{}\": {error}", card.name))
    }
}

fn play<T: SizedSample + FromSample<f32>>(
    device: &cpal::Device,
    config: StreamConfig,
    mut callback: Callback,
) -> Result<cpal::Stream, cpal::Error> {
    let on_error = callback.error_handler();
    let on_buffer = move |out: &mut [T], info: &cpal::OutputCallbackInfo| {
        // cpal's instants are on a clock of its own, so only their difference is of use.
        let times = info.timestamp();
        callback.run(times.playback.duration_since(times.callback), out);
    };
    let stream =
        device.build_output_stream(config, on_buffer, move |error| on_error(error.kind()), None)?;
    stream.play()?;
    Ok(stream)
}

fn host() -> Result<cpal::Host, String> {
    // Left alone, ALSA prints a page for each failed open. This takes this thread's messages, and
    // each call drops those of the last.
    #[cfg(target_os = "linux")]
    let _ = alsa::Output::local_error_handler();
    let id = *cpal::ALL_HOSTS.first().ok_or("no sound system")?;
    cpal::host_from_id(id).map_err(|error| format!("no sound card: {error}"))
}

fn name_of(device: &cpal::Device) -> String {
    device.description().map_or_else(|_| "unnamed".into(), |it| printable(it.name()).into_owned())
}

fn outputs(host: &cpal::Host) -> Vec<(Listing, cpal::Device)> {
    let listed = |device: cpal::Device| {
        let id = printable(device.id().ok()?.id()).into_owned();
        Some((Listing { name: name_of(&device), id }, device))
    };
    host.output_devices().into_iter().flatten().filter_map(listed).collect()
}

fn probe(
    device: cpal::Device,
    wish: Format,
) -> Result<Card<<Cpal as Backend>::Device>, cpal::Error> {
    let (offer, format) = best_offer(device.supported_output_configs()?, wish)
        .ok_or(cpal::ErrorKind::UnsupportedConfig)?;
    Ok(Card { name: name_of(&device), format, device: (device, offer) })
}
