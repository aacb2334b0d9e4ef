use cpal::{SampleFormat, SupportedBufferSize, SupportedStreamConfigRange};
use ictus_sound::Format;

use crate::audio::AudioSettings;
use crate::audio::card::Wanted;
use crate::audio::choice::{Listing, best_offer, ids_for};

fn choose(wanted: &str) -> Result<Vec<String>, String> {
    let listings = [
        ("Discard all samples", "null"),
        ("PipeWire Sound Server", "pipewire"),
        ("Box, USB Audio", "sysdefault:CARD=Box"),
        ("Box, USB Audio", "hw:CARD=Box,DEV=0"),
        ("Box, USB Audio #1", "hw:CARD=Box,DEV=1"),
        ("Box, USB Audio", "hw:CARD=1,DEV=0"),
        ("Box 2, USB Audio", "hw:CARD=B2,DEV=0"),
    ];
    ids_for(wanted, &listings.map(|(name, id)| Listing { name: name.into(), id: id.into() }))
}

#[test]
fn a_card_is_found_by_part_of_its_name_and_an_exact_one_wins() {
    assert_eq!(choose("BOX 2").unwrap(), ["hw:CARD=B2,DEV=0", "plughw:CARD=B2,DEV=0"]);
    assert_eq!(choose("box").unwrap()[0], "hw:CARD=Box,DEV=0");
    assert_eq!(choose("sound server").unwrap(), ["pipewire"]);
    assert_eq!(
        choose("hw:CARD=Box,DEV=1").unwrap(),
        ["hw:CARD=Box,DEV=1", "plughw:CARD=Box,DEV=1"]
    );
    assert_eq!(choose("hw:Box,1").unwrap()[0], "hw:CARD=Box,DEV=1");
    assert_eq!(choose("hw:1").unwrap()[0], "hw:CARD=1,DEV=0");
}

#[test]
fn an_ambiguous_or_unknown_name_lists_the_candidates() {
    for (wanted, fault) in [("usb", "more than one"), ("hdmi", "no sound card matches")] {
        let problem = choose(wanted).unwrap_err();
        assert!(
            [fault, "CARD=Box", "CARD=B2"].iter().all(|part| problem.contains(part)),
            "{problem}"
        );
    }
}

#[test]
fn the_format_has_just_enough_channels_and_the_nearest_rate() {
    let offers = [
        (2, 44_100, SampleFormat::I16),
        (2, 44_100, SampleFormat::I32),
        (2, 48_000, SampleFormat::DsdU8),
        (2, 96_000, SampleFormat::F32),
        (8, 48_000, SampleFormat::I16),
    ];
    let offers = offers.map(|(channels, rate, format)| {
        SupportedStreamConfigRange::new(channels, rate, rate, SupportedBufferSize::Unknown, format)
    });
    let best = |channels| {
        let (offer, format) = best_offer(offers, Format::new(48_000, channels)).unwrap();
        (format.channels(), format.rate(), offer.sample_format())
    };
    assert_eq!(best(2), (2, 44_100, SampleFormat::I32));
    assert_eq!([best(3), best(12)], [(8, 48_000, SampleFormat::I16); 2]);
}

#[test]
fn a_card_that_is_listed_only_by_number_gets_its_id() {
    let named = |id: &str| {
        let listing = Listing { name: "Box".into(), id: id.into() };
        listing.by_card_id(|number| (number == 1).then(|| "Box".into())).map(|named| named.id)
    };
    assert_eq!(named("plughw:CARD=1,DEV=1").as_deref(), Some("plughw:CARD=Box,DEV=1"));
    assert_eq!([named("hw:CARD=2,DEV=0"), named("hw:CARD=Box,DEV=0")], [None, None]);
}

#[test]
fn a_sound_server_gets_two_channels_unless_it_is_said_to_have_more() {
    let opened = |channels, is_server| {
        let settings = AudioSettings { channels, ..AudioSettings::default() };
        Wanted::new(&settings, 6).format(is_server).channels()
    };
    assert_eq!([opened(None, true), opened(Some(4), true), opened(None, false)], [2, 4, 6]);
}
