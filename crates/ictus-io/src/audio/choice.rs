//! Choosing a device by name, and a format from what it offers.

use cpal::{SampleFormat, SupportedStreamConfigRange};
use ictus_sound::Format;

/// The sample formats that can be written, best first.
pub const SAMPLE_FORMATS: [SampleFormat; 10] = {
    use SampleFormat::*;
    [F32, I32, I24, I16, F64, U32, U24, U16, I8, U8]
};

/// A device as it is listed: ALSA lists each card many times over, under one name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listing {
    pub name: String,
    pub id: String,
}

impl Listing {
    /// The same device with its card's id in place of its number, if it goes by a number. ALSA
    /// lists the ids itself only where `defaults.namehint.extended` is on.
    pub fn by_card_id(&self, id_of: impl Fn(u32) -> Option<String>) -> Option<Self> {
        let number = self.card()?;
        let id = format!("CARD={}", id_of(number.parse().ok()?)?);
        Some(Self { id: self.id.replacen(&format!("CARD={number}"), &id, 1), ..self.clone() })
    }

    /// The card that it is on, as in `hw:CARD=Device,DEV=0`.
    fn card(&self) -> Option<&str> {
        self.id.split_once("CARD=")?.1.split(',').next()
    }

    /// Whether it is a card itself, by an id that outlasts a replug.
    pub fn is_card(&self) -> bool {
        self.id.starts_with("hw:") && self.card().is_some_and(|card| card.parse::<u32>().is_err())
    }
}

/// The ids to try for a name, in order. A card is best opened directly, for its true rates and
/// channels, and else through ALSA's conversions.
pub fn ids_for(wanted: &str, listings: &[Listing]) -> Result<Vec<String>, String> {
    let folded = wanted.to_lowercase();
    let ids = [folded.clone(), in_full(wanted).to_lowercase()];
    if let Some(listing) = listings.iter().find(|it| ids.contains(&it.id.to_lowercase())) {
        return Ok(with_conversions(listing));
    }
    let is_exact = |listing: &Listing| {
        listing.name.to_lowercase() == folded
            || listing.card().is_some_and(|card| card.to_lowercase() == folded)
    };
    let contains = |listing: &Listing| listing.name.to_lowercase().contains(&folded);
    let those = |test: &dyn Fn(&Listing) -> bool| -> Vec<&Listing> {
        listings.iter().filter(|listing| test(listing)).collect()
    };
    let tiers = [
        those(&|listing| listing.is_card() && is_exact(listing)),
        those(&|listing| listing.is_card() && contains(listing)),
        those(&contains),
    ];
    let Some(found) = tiers.iter().find(|tier| !tier.is_empty()) else {
        let cards = those(&Listing::is_card);
        let others = if cards.is_empty() {
            "there is none".into()
        } else {
            format!("there is {}", list(&cards))
        };
        return Err(format!("no sound card matches {wanted:?} ({others})"));
    };
    if found.iter().any(|other| other.card() != found[0].card()) {
        return Err(format!("more than one sound card matches {wanted:?}: {}", list(found)));
    }
    Ok(with_conversions(found[0]))
}

fn with_conversions(listing: &Listing) -> Vec<String> {
    let converted = listing.id.starts_with("hw:").then(|| format!("plug{}", listing.id));
    [listing.id.clone()].into_iter().chain(converted).collect()
}

/// `hw:Box` and `hw:Box,0` as ALSA lists them: `hw:CARD=Box,DEV=0`.
fn in_full(id: &str) -> String {
    let Some((plugin, rest)) = id.split_once(':') else { return id.to_owned() };
    let (card, device) = rest.split_once(',').unwrap_or((rest, "0"));
    let (card, device) = (card.trim_start_matches("CARD="), device.trim_start_matches("DEV="));
    format!("{plugin}:CARD={card},DEV={device}")
}

/// The buffer sizes to try, in order: the one that is wanted, and the powers of two above it.
pub fn buffer_sizes(wanted: u32) -> impl Iterator<Item = u32> {
    const LARGEST_POWER: u32 = 12;
    let larger = (0..=LARGEST_POWER).map(|power| 1 << power).filter(move |&size| size > wanted);
    [wanted].into_iter().chain(larger)
}

fn list(listings: &[&Listing]) -> String {
    let described: Vec<_> =
        listings.iter().map(|it| format!("\"{}\" at {}", it.name, it.id)).collect();
    described.join(", ")
}

/// The offer with enough channels and no more, then the nearest rate, then the finest samples.
pub fn best_offer(
    offers: impl IntoIterator<Item = SupportedStreamConfigRange>,
    wanted: Format,
) -> Option<(SupportedStreamConfigRange, Format)> {
    let rated = offers.into_iter().filter_map(|offer| {
        let rate = wanted.rate().max(offer.min_sample_rate()).min(offer.max_sample_rate());
        let coarseness =
            SAMPLE_FORMATS.iter().position(|&format| format == offer.sample_format())?;
        let (has, wants) = (offer.channels(), wanted.channels());
        let distance = (wants.saturating_sub(has), has, rate.abs_diff(wanted.rate()), coarseness);
        Format::RATES.contains(&rate).then(|| (distance, (offer, Format::new(rate, has))))
    });
    rated.min_by_key(|(distance, _)| *distance).map(|(_, best)| best)
}
