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
    /// The card that it is on, as in `hw:CARD=Device,DEV=0`.
    fn card(&self) -> Option<&str> {
        self.id.split_once("CARD=")?.1.split(',').next()
    }

    /// Whether it is a card itself, by an id that outlasts a replug.
    pub fn is_card(&self) -> bool {
        self.id.starts_with("hw:") && self.card().is_some_and(|card| card.parse::<u32>().is_err())
    }
}

/// The ids to try for a wish, in order. A card is best opened directly, for its true rates and
/// channels, and else through ALSA's conversions.
pub fn ids_for(wish: &str, listings: &[Listing]) -> Result<Vec<String>, String> {
    let folded = wish.to_lowercase();
    if let Some(listing) = listings.iter().find(|listing| listing.id.to_lowercase() == folded) {
        return Ok(vec![listing.id.clone()]);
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
        return Err(format!("no sound card matches {wish:?} ({others})"));
    };
    if found.iter().any(|other| other.card() != found[0].card()) {
        return Err(format!("more than one sound card matches {wish:?}: {}", list(found)));
    }
    let converted = found[0].is_card().then(|| format!("plug{}", found[0].id));
    Ok([found[0].id.clone()].into_iter().chain(converted).collect())
}

fn list(listings: &[&Listing]) -> String {
    let described: Vec<_> =
        listings.iter().map(|it| format!("\"{}\" at {}", it.name, it.id)).collect();
    described.join(", ")
}

/// The offer with enough channels and no more, then the nearest rate, then the finest samples.
pub fn best_offer(
    offers: impl IntoIterator<Item = SupportedStreamConfigRange>,
    wish: Format,
) -> Option<(SupportedStreamConfigRange, Format)> {
    let rated = offers.into_iter().filter_map(|offer| {
        let rate = wish.rate().max(offer.min_sample_rate()).min(offer.max_sample_rate());
        let coarseness =
            SAMPLE_FORMATS.iter().position(|&format| format == offer.sample_format())?;
        let (has, wants) = (offer.channels(), wish.channels());
        let demerits = (wants.saturating_sub(has), has, rate.abs_diff(wish.rate()), coarseness);
        Format::RATES.contains(&rate).then(|| (demerits, (offer, Format::new(rate, has))))
    });
    rated.min_by_key(|(demerits, _)| *demerits).map(|(_, best)| best)
}
