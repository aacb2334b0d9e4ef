//! Meters, bars, layers and the hierarchy.

mod bars;
mod growth;
mod hierarchy;
mod meters;
mod turns;
mod unrolled;

use ictus_time::Frac;
use ictus_time::rhythm::{Form, Meter, MeterChange, MeterMap, Phrasing, SectionPlan};

fn meter(text: &str) -> Meter {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn frac(text: &str) -> Frac {
    text.parse().unwrap()
}

fn change(bar: u64, text: &str) -> MeterChange {
    MeterChange { bar, meter: meter(text), once: false }
}

fn once(bar: u64, text: &str) -> MeterChange {
    MeterChange { once: true, ..change(bar, text) }
}

fn map(first: &str, changes: impl IntoIterator<Item = MeterChange>) -> MeterMap {
    MeterMap::new(meter(first), changes).unwrap()
}

fn plan(bars: u64, phrase: &Phrasing) -> SectionPlan {
    SectionPlan { bars: Some(bars), phrase: phrase.clone(), ..SectionPlan::default() }
}

fn form(meters: MeterMap, section_bars: &[u64], phrase: Phrasing) -> Form {
    Form::new(meters, section_bars.iter().map(|&bars| plan(bars, &phrase))).unwrap()
}
