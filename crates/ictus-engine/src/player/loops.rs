//! What makes a song come round: the performer's loop, a held section, or the song's own `loop`.

use ictus_song::Song;
use ictus_time::rhythm::{Level, Section};
use ictus_time::{Frac, Span};

use super::places::{find, section_at};
use super::playhead::Playhead;
use super::refusal::Refusal;
use crate::command::Place;

#[derive(Clone, Copy, Debug)]
pub struct Loops {
    /// The loop that the performer has set.
    pub live: Option<Span>,
    /// Whether `hold` is obeyed, which it is not in a render.
    holds: bool,
}

impl Loops {
    pub fn new(holds: bool) -> Self {
        Self { live: None, holds }
    }

    /// The span that `loop START END` means here. A section's name may mean the one that plays.
    pub fn span_of(head: &Playhead, start: &Place, end: &Place) -> Result<Span, Refusal> {
        let song = head.song();
        let section = song.form().unit_at(Level::Section, head.position());
        let start = find(song, start, section.span.start)?;
        let span = Span::new(start, find(song, end, start)?);
        if span.is_empty() { Err(Refusal::EmptyLoop) } else { Ok(span) }
    }

    /// A change of loop comes before a wrap on the same instant: `loop off at bar` in a loop's
    /// last bar plays on, and a loop that is set as its end is reached takes hold.
    pub fn set(&mut self, head: &mut Playhead, live: Option<Span>) {
        self.live = live;
        let mut before = head.position();
        if let Some(span) = head.undo_wrap() {
            let sections = head.song().form().sections();
            let begun = sections.partition_point(|section| section.span().start < span.end);
            before = sections[..begun].last().map_or(span.start, |section| section.span().start);
        }
        let here = head.position();
        if head.is_playing()
            && head.moment().jump.is_none()
            && let Some(span) = self.around(head.song(), before).find(|span| span.end == here)
        {
            head.wrap(span);
        }
    }

    /// Gives the transport the loop whose end comes first.
    pub fn govern(&self, head: &mut Playhead) {
        let here = head.position();
        let ahead = self.around(head.song(), here).filter(|span| span.end > here);
        let governing = ahead.min_by_key(|span| span.end);
        if governing != head.transport.loop_at(head.now) {
            head.transport.set_loop(head.now, governing);
        }
    }

    /// The loops that bear on the section at `position`.
    fn around(&self, song: &Song, position: Frac) -> impl Iterator<Item = Span> + use<> {
        let holds = |section: &&Section| section.holds() && self.holds;
        let hold = section_at(song, position).filter(holds).map(Section::span);
        let whole = song.end().filter(|_| song.loops()).map(|end| Span::new(Frac::ZERO, end));
        [self.live, hold, whole].into_iter().flatten()
    }
}
