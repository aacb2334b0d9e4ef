//! Sound cards, through cpal.

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, FromSample, SampleFormat, SizedSample, StreamConfig, SupportedBufferSize};
use ictus_song::text::printable;
use ictus_sound::Format;

use super::alsa_info::{card_id, is_sound_server, most_channels};
use super::callback::Callback;
use super::choice::{Listing, best_offer, ids_for};
use super::settings::{AudioSettings, DEFAULT_RATE};

/// Where cards come from. Errors are one line for the user.
pub trait Backend: Send + 'static {
    type Device;
    /// Plays until it is dropped, and drops the callback by then.
    type Stream;

    fn find(&mut self, name: Option<&str>, wanted: Wanted) -> Result<Card<Self::Device>, String>;

    /// The next best way to open a card that would not start.
    fn fall_back(&mut self, card: Card<Self::Device>, wanted: Wanted)
    -> Option<Card<Self::Device>>;

    /// Without a `buffer`, the card chooses its size.
    fn start(
        &mut self,
        card: &Card<Self::Device>,
        buffer: Option<u32>,
        callback: Callback,
    ) -> Result<Self::Stream, String>;
}

/// The format to come nearest to.
#[derive(Clone, Copy)]
pub struct Wanted {
    rate: u32,
    channels: u16,
    most_channels: Option<u16>,
}

impl Wanted {
    pub fn new(settings: &AudioSettings, channels: u16) -> Self {
        let rate = settings.rate.unwrap_or(DEFAULT_RATE);
        Self { rate, channels, most_channels: settings.channels }
    }

    /// A sound server would mix a click on channels that it lacks into what the audience hears.
    pub fn format(self, is_sound_server: bool) -> Format {
        let most = self.most_channels.unwrap_or(if is_sound_server { 2 } else { u16::MAX });
        Format::new(self.rate, self.channels.min(most))
    }
}

/// A card that has been found, and the format chosen for it.
pub struct Card<Device> {
    pub name: String,
    pub format: Format,
    pub is_sound_server: bool,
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
    let wanted = |channels| Wanted::new(&AudioSettings::default(), channels);
    let default = Cpal.find(None, wanted(2)).ok().map(|card| {
        describe(Listing { name: card.name.clone(), id: "default".into() }, Some(card), true)
    });
    let all = host().map(|host| outputs(&host)).unwrap_or_default();
    let cards = all.iter().filter(|(listing, _)| listing.is_card()).map(|(listing, _)| {
        // ALSA's conversions take any number of channels, so the card is asked for its own.
        let channels = most_channels(&listing.id).unwrap_or(2);
        let ways = ways_to_open(&listing.id, &all).unwrap_or_default();
        describe(listing.clone(), probe(ways, wanted(channels)).ok(), false)
    });
    default.into_iter().chain(cards).collect()
}

pub struct Cpal;

/// A device with the best of its offers.
pub struct CpalDevice {
    device: cpal::Device,
    offer: cpal::SupportedStreamConfigRange,
    /// Other ways to reach the same card, best first.
    others: Vec<cpal::Device>,
}

impl CpalDevice {
    /// ALSA's name for it.
    pub fn id(&self) -> String {
        id_of(&self.device)
    }
}

impl Backend for Cpal {
    type Device = CpalDevice;
    type Stream = cpal::Stream;

    fn find(&mut self, name: Option<&str>, wanted: Wanted) -> Result<Card<CpalDevice>, String> {
        let host = host()?;
        let Some(name) = name.map(str::trim).filter(|name| !name.eq_ignore_ascii_case("default"))
        else {
            let device = host.default_output_device().ok_or("no sound card")?;
            return probe(vec![device], wanted).map_err(|error| match error.kind() {
                cpal::ErrorKind::DeviceBusy => "the sound card is busy".into(),
                cpal::ErrorKind::PermissionDenied => {
                    "no right to the sound card (join the group audio)".into()
                }
                _ => "no sound card".into(),
            });
        };
        let by_alsa_name = || host.device_by_id(&cpal::DeviceId::new(host.id(), name));
        let ways = ways_to_open(name, &outputs(&host))
            .or_else(|problem| by_alsa_name().map(|device| vec![device]).ok_or(problem))?;
        probe(ways, wanted).map_err(|cause| format!("cannot open the sound card {name:?}: {cause}"))
    }

    fn fall_back(&mut self, card: Card<CpalDevice>, wanted: Wanted) -> Option<Card<CpalDevice>> {
        probe(card.device.others, wanted).ok()
    }

    fn start(
        &mut self,
        card: &Card<Self::Device>,
        buffer: Option<u32>,
        callback: Callback,
    ) -> Result<cpal::Stream, String> {
        let CpalDevice { device, offer, .. } = &card.device;
        let buffer_size = match (buffer, *offer.buffer_size()) {
            (Some(size), SupportedBufferSize::Range { min, max }) => {
                BufferSize::Fixed(size.max(min).min(max))
            }
            _ => BufferSize::Default,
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

fn id_of(device: &cpal::Device) -> String {
    device.id().map(|id| printable(id.id()).into_owned()).unwrap_or_default()
}

/// Every output, with each card under its id as well as its number.
fn outputs(host: &cpal::Host) -> Vec<(Listing, cpal::Device)> {
    let listed = |device| (Listing { name: name_of(&device), id: id_of(&device) }, device);
    let mut all: Vec<_> = host.output_devices().into_iter().flatten().map(listed).collect();
    for (listing, device) in all.clone() {
        let is_new = |named: &Listing| all.iter().all(|(known, _)| known.id != named.id);
        let named = listing.by_card_id(card_id).filter(is_new);
        all.extend(named.map(|named| (named, device)));
    }
    all
}

fn ways_to_open(name: &str, all: &[(Listing, cpal::Device)]) -> Result<Vec<cpal::Device>, String> {
    let listings: Vec<_> = all.iter().map(|(listing, _)| listing.clone()).collect();
    let by_id = |id| Some(all.iter().find(|(listing, _)| listing.id == id)?.1.clone());
    Ok(ids_for(name, &listings)?.into_iter().filter_map(by_id).collect())
}

/// The first of `ways` that offers a format which can be written.
fn probe(ways: Vec<cpal::Device>, wanted: Wanted) -> Result<Card<CpalDevice>, cpal::Error> {
    let (mut ways, mut cause) = (ways.into_iter(), cpal::ErrorKind::DeviceNotAvailable.into());
    while let Some(device) = ways.next() {
        let is_sound_server = is_sound_server(&id_of(&device));
        let best = |offers| best_offer(offers, wanted.format(is_sound_server));
        match device.supported_output_configs().map(best) {
            Ok(Some((offer, format))) => {
                let name = name_of(&device);
                let device = CpalDevice { device, offer, others: ways.collect() };
                return Ok(Card { name, format, is_sound_server, device });
            }
            Ok(None) => cause = cpal::ErrorKind::UnsupportedConfig.into(),
            Err(error) => cause = error,
        }
    }
    Err(cause)
}
