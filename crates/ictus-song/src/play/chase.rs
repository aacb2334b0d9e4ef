//! The notes that are under way at a position.

use ictus_time::{Frac, Nanos, Span, TempoMap};

use super::{GateValue, Music, Query, SectionPart, Track};
use crate::{Event, Gate, Message};

/// How many sections back a note may have begun.
const MAX_SECTIONS: usize = 32;

/// Gives what is left of each note that began before `position` and ends after it, if the track
/// chases its notes there.
pub fn notes_under_way(
    track: &Track,
    position: Frac,
    query: Query,
    tempo: &TempoMap,
    mut emit: impl FnMut(Event),
) {
    let Some(section) = track.layout.form.section_at(position) else { return };
    if !track.schedule.at(section).1.chase.strikes_notes() {
        return;
    }
    let mut from = position;
    for index in (0..=section).rev().take(MAX_SECTIONS) {
        let here = track.section_part(index, query);
        let earliest = earliest_onset(&here, position, tempo);
        from = from.min(earliest.max(here.span.start));
        // The section before may have a longer note, whatever this one has.
        if earliest > here.span.start && index < section {
            break;
        }
    }
    let now = tempo.time_at(position);
    track.query(Span::new(from, position), query, |event| {
        let Message::Note { key, velocity, gate } = event.message else { return };
        let left = match gate {
            Gate::Until(end) => (end > position).then_some(gate),
            Gate::For(time) => Some(tempo.time_at(event.at) + time - now)
                .filter(|&it| it > Nanos::ZERO)
                .map(Gate::For),
        };
        if let Some(gate) = left {
            let message = Message::Note { key, velocity, gate };
            emit(Event { at: position, message, file_order: None, ..event });
        }
    });
}

/// No note of this section that begins earlier lasts until `position`.
fn earliest_onset(here: &SectionPart<'_>, position: Frac, tempo: &TempoMap) -> Frac {
    let end = position.min(here.span.end);
    let cycles_long = match &here.part.music {
        // One cycle more covers what swing, slides and uneven bars add.
        Music::Notes(notes) => notes.longest().to_f64() + 1.0,
        Music::Sequence(sequence) => (sequence.bounds.longest / here.length_of(sequence)).to_f64(),
        Music::Rest | Music::Click | Music::Pulse(_) => return end,
    };
    let (mut share, mut time) = (1.0_f64, Nanos::ZERO);
    for gate in here.part.gate.iter().flat_map(|gate| gate.values()) {
        match *gate {
            GateValue::Share(longer) => share = share.max(longer.to_f64()),
            GateValue::Time(longer) => time = time.max(longer),
        }
    }
    let cycles = here.cycles();
    // Rounding down to 1,024ths keeps an awkward position out of the arithmetic.
    let grains = |value: f64| Frac::new((value * 1_024.0).floor() as i64 - 1, 1_024);
    let count = grains(cycles.count_at(end).to_f64() - cycles_long * share);
    let by_share = cycles.position_of(count.max(cycles.head_start())) - here.swing().step;
    by_share.min(grains(tempo.position_at(tempo.time_at(position) - time).to_f64()))
}
