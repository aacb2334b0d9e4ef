use cpal::{SampleFormat, SupportedBufferSize, SupportedStreamConfigRange};
use ictus_sound::Format;

use crate::audio::choice::{Listing, best_offer, ids_for};

fn choose(wish: &str) -> Result<Vec<String>, String> {
    let listings = [
        ("Discard all samples", "null"),
        ("PipeWire Sound Server", "pipewire"),
        ("Box, USB Audio", "sysdefault:CARD=Box"),
        ("Box, USB Audio", "hw:CARD=Box,DEV=0"),
        ("Box, USB Audio #1", "hw:CARD=Box,DEV=1"),
        ("Box, USB Audio", "hw:CARD=1,DEV=0"),
        ("Box 2, USB Audio", "hw:CARD=B2,DEV=0"),
    ];
    ids_for(wish, &listings.map(|(name, id)| Listing { name: name.into(), id: id.into() }))
}

#[test]
fn a_card_is_found_by_part_of_its_name_and_an_exact_one_wins() {
    assert_eq!(choose("BOX 2").unwrap(), ["hw:CARD=B2,DEV=0", "plughw:CARD=B2,DEV=0"]);
    assert_eq!(choose("box").unwrap()[0], "hw:CARD=Box,DEV=0");
    assert_eq!(choose("sound server").unwrap(), ["pipewire"]);
    assert_eq!(choose("hw:CARD=Box,DEV=1").unwrap(), ["hw:CARD=Box,DEV=1"]);
}

#[test]
fn an_ambiguous_or_unknown_name_lists_the_candidates() {
    for (wish, fault) in [("usb", "more than one"), ("hdmi", "no sound card matches")] {
        let problem = choose(wish).unwrap_err();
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
