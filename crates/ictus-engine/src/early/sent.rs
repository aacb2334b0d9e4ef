//! What has been sent ahead of the transport.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use ictus_song::{Event, Message, TrackKey};
use ictus_time::{Frac, Nanos};

use super::cut::{Cut, Window};
use crate::memory::Room;
use crate::player::{Moment, Player, PlayerObserver, Playhead, Reporter};
use crate::routed_song::SongVersion;

const MOST_REMEMBERED: usize = 16_384;
/// A note that a command has made later than this is left out, or many would sound in a clump.
const CATCH_UP: Nanos = Nanos::from_millis(30);

/// One place in the music on one way through it. A change of tempo moves its instant, and leaves
/// this the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Spot {
    started: Nanos,
    distance: Frac,
    position: Frac,
}

impl Spot {
    pub fn of(head: &Playhead, position: Frac) -> Self {
        Self { started: head.started, distance: position + head.distance_offset, position }
    }

    /// A click of the count-in that began at `started`.
    pub fn of_count_in(started: Nanos, click: Frac) -> Self {
        Self { started, distance: -Frac::ONE, position: click }
    }

    fn id(self) -> u64 {
        hash(self)
    }
}

/// What is sent at a [`Spot`].
#[derive(Clone, Copy, Debug)]
pub enum Content {
    /// One of a track's events.
    Event(Event),
    /// An event that `program_early` sends.
    Patch(Event),
    /// Pedals are lifted for a jump out of this version of a song.
    Lift(SongVersion),
    /// Settings are restored for a jump into it.
    Restore(SongVersion),
    /// Its reset is sent again before that.
    Reset(SongVersion),
    /// What it does not set there is put back to its default.
    Defaults(SongVersion),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Kind {
    Note,
    Setting,
    Patch,
    Jump,
}

impl Content {
    fn kind(self) -> Kind {
        match self {
            Self::Event(Event { message: Message::Note { .. }, .. }) => Kind::Note,
            Self::Event(_) => Kind::Setting,
            Self::Patch(_) => Kind::Patch,
            Self::Lift(_) | Self::Restore(_) | Self::Reset(_) | Self::Defaults(_) => Kind::Jump,
        }
    }

    /// A note is the same note if an edit has changed only its length or velocity.
    fn id(self, track: Option<TrackKey>) -> u64 {
        match self {
            Self::Event(Event { message: Message::Note { key, .. }, .. }) => hash((track, key)),
            Self::Event(it) | Self::Patch(it) => hash((track, it.out, it.channel, it.message)),
            Self::Lift(version) => hash((track, version, 0)),
            Self::Restore(version) => hash((track, version, 1)),
            Self::Reset(version) => hash((track, version, 2)),
            Self::Defaults(version) => hash((track, version, 3)),
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Sent {
    /// Of its spot and its content.
    ids: (u64, u64),
    track: Option<TrackKey>,
    kind: Kind,
    spot: Spot,
    anchor: Nanos,
    heard: Nanos,
    /// Whether a track's settings must be put right at the last cut, as this will not come true.
    is_called_off: bool,
    /// The anchor and time of any older settings that were restored on top of it, after which it
    /// must be sent again.
    overwritten: Option<(Nanos, Nanos)>,
}

/// Decides for each message whether it is written now.
#[derive(Debug)]
pub struct Early {
    pub cut: Cut,
    pub window: Window,
    /// First those that the last cut left standing, in order of their ids; then the newer ones.
    sent: Vec<Sent>,
    standing: usize,
}

impl Early {
    pub fn new(room: Room) -> Self {
        let window = Window { from: Nanos::MIN, until: Nanos::MIN };
        Self { cut: Cut::whole(Nanos::MIN), window, sent: room.list(MOST_REMEMBERED), standing: 0 }
    }

    /// Moves the window on, and says whether there is anything in it. The first after a cut
    /// reaches past what that has kept, so that all which must be caught up with lies in it.
    pub fn write_until(&mut self, until: Nanos) -> bool {
        let is_further = until > self.window.until.max(self.cut.keeps_before);
        if is_further {
            self.window = Window { from: self.window.until, until };
        }
        is_further
    }

    /// The delay with which to send a message, if it is to be sent now.
    #[inline]
    pub fn admit(
        &mut self,
        (anchor, delay): (Nanos, Nanos),
        track: Option<TrackKey>,
        describe: impl FnOnce() -> (Spot, Content),
    ) -> Option<Nanos> {
        if !self.window.holds(anchor, delay) {
            None
        } else if delay >= Nanos::ZERO && self.standing == 0 {
            Some(delay)
        } else {
            self.admit_early(anchor, delay, track, describe())
        }
    }

    /// Whether `track` was prepared for something that the cut at `now` has called off.
    pub fn is_called_off(&self, track: TrackKey, now: Nanos) -> bool {
        let standing = &self.sent[..self.standing];
        now == self.cut.at && standing.iter().any(|it| it.is_called_off && it.track == Some(track))
    }

    /// Forgets what `cut` takes back, and begins to write again from there.
    pub fn rewind(&mut self, cut: Cut) {
        let is_new_instant = cut.at > self.cut.at;
        self.sent.retain_mut(|sent| {
            sent.overwritten.take_if(|&mut (anchor, heard)| cut.takes_back(anchor, heard));
            !(cut.takes_back(sent.anchor, sent.heard) || sent.is_called_off && is_new_instant)
        });
        self.sent.sort_unstable_by_key(|sent| sent.ids);
        (self.cut, self.standing) = (cut, self.sent.len());
        self.window = Window { from: Nanos::MIN, until: Nanos::MIN };
    }

    /// Finds out which early settings, patches and jumps the cut has called off, by playing a copy of
    /// `player` on in `scout`.
    pub fn review(&mut self, player: &Player, scout: &mut Player, lead: Nanos) {
        let mut is_any = false;
        for sent in &mut self.sent {
            let is_to_come = sent.anchor >= self.cut.at && self.cut.catches_up;
            sent.is_called_off = is_to_come && sent.kind != Kind::Note;
            is_any |= sent.is_called_off;
        }
        if is_any {
            scout.copy(player);
            // Twice as far, since a slower tempo has put them off.
            scout.advance(self.cut.at + lead + lead + Nanos(1), &mut Review(&mut self.sent));
        }
    }

    /// Forgets what lies behind `head`, which nothing will be written before.
    pub fn retire(&mut self, head: &Playhead) {
        if self.sent.is_empty() {
            return;
        }
        const ROUNDING: f64 = 1e-3;
        let distance =
            head.transport.position_at(head.now).to_f64() + head.distance_offset.to_f64();
        let (mut index, standing) = (0, self.standing);
        self.sent.retain(|sent| {
            let is_ahead = sent.spot.started == head.started
                && sent.spot.distance.to_f64() > distance - ROUNDING;
            let stays = sent.anchor >= head.now || is_ahead;
            self.standing -= usize::from(!stays && index < standing);
            index += 1;
            stays
        });
    }

    fn admit_early(
        &mut self,
        anchor: Nanos,
        delay: Nanos,
        track: Option<TrackKey>,
        (spot, content): (Spot, Content),
    ) -> Option<Nanos> {
        let (kind, heard) = (content.kind(), (anchor + delay).max(self.cut.keeps_before));
        let lateness = heard - (anchor + delay);
        let is_in_time = match kind {
            Kind::Jump => true,
            _ if !self.cut.catches_up => lateness == Nanos::ZERO,
            Kind::Note => lateness <= CATCH_UP,
            Kind::Setting | Kind::Patch => true,
        };
        let ids = (spot.id(), content.id(track));
        if !is_in_time || (self.cut.catches_up && self.stands(ids)) {
            return None;
        }
        if kind == Kind::Jump && lateness > Nanos::ZERO {
            let is_setting = |it: &&mut Sent| it.track == track && it.kind == Kind::Setting;
            for setting in self.sent.iter_mut().filter(is_setting) {
                setting.overwritten.get_or_insert((anchor, heard));
            }
        }
        if delay < Nanos::ZERO && self.sent.len() < self.sent.capacity() {
            self.sent.push(Sent {
                ids,
                track,
                kind,
                spot,
                anchor,
                heard,
                is_called_off: false,
                overwritten: None,
            });
        }
        Some(if self.cut.catches_up { heard - anchor } else { delay })
    }

    fn stands(&self, ids: (u64, u64)) -> bool {
        let standing = &self.sent[..self.standing];
        let same = standing[standing.partition_point(|sent| sent.ids < ids)..].iter();
        same.take_while(|sent| sent.ids == ids)
            .any(|it| !it.is_called_off && it.overwritten.is_none())
    }
}

/// Clears the doubt over whatever was sent for a place that still comes.
struct Review<'a>(&'a mut [Sent]);

impl Reporter for Review<'_> {}

impl PlayerObserver for Review<'_> {
    fn moment(&mut self, player: &Player, _: &Moment) {
        let spot = Spot::of(player.head(), player.head().position()).id();
        let first = self.0.partition_point(|sent| sent.ids.0 < spot);
        for sent in self.0[first..].iter_mut().take_while(|sent| sent.ids.0 == spot) {
            (sent.is_called_off, sent.anchor) = (false, player.now());
        }
    }

    fn stretch(&mut self, player: &Player, stretch: Range<Nanos>) {
        let (head, Some(run)) = (player.head(), player.head().run()) else { return };
        for sent in self.0.iter_mut().filter(|it| it.is_called_off && it.kind == Kind::Setting) {
            let anchor = run.instant_of(sent.spot.position);
            if Spot::of(head, sent.spot.position) == sent.spot && stretch.contains(&anchor) {
                (sent.is_called_off, sent.anchor) = (false, anchor);
            }
        }
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
