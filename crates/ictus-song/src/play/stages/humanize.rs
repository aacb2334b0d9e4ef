//! Small errors of timing and touch, drawn from the song's seed.

use ictus_time::Nanos;

use super::note::Step;
use crate::notation::mix;
use crate::play::{Humanize, SectionPart};
use crate::{Event, Message};

/// Apart from the dice of every lane. Changing it would alter stored songs.
const DICE: u64 = 15;

/// A note's event, moved by no more than the part's `humanize` allows.
#[inline]
pub fn apply(here: &SectionPart<'_>, step: Step, mut event: Event) -> Event {
    let most = here.part.humanize;
    if most != Humanize::default()
        && let Message::Note { key, velocity, .. } = &mut event.message
    {
        let at = step.span.start;
        let note = [at.numer() as u64, at.denom() as u64, u64::from(*key)];
        let dice = note.into_iter().fold(here.dice_for(DICE), mix);
        event.delay += Nanos(within(most.time.0, mix(dice, 0)));
        let moved = i64::from(*velocity) + within(most.velocity.into(), mix(dice, 1));
        *velocity = moved.clamp(1, 127) as u8;
    }
    event
}

/// A number from `-most` to `most`, each as likely as the next.
fn within(most: i64, dice: u64) -> i64 {
    (dice % (2 * most.unsigned_abs() + 1)) as i64 - most
}
