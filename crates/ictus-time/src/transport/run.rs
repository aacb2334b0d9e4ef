//! Stretches of play without a jump.

use super::speed::{Motion, SpeedCurve};
use crate::{Frac, Nanos, Span, TempoMap};

/// Where a run begins, on the clock and in the song. Every other instant is worked out from here.
#[derive(Clone, Copy, Debug)]
pub struct Anchor {
    pub instant: Nanos,
    pub position: Frac,
    /// The speed curve's travel at `position`, which is finer than `instant`.
    pub travel: f64,
    pub is_wrap: bool,
}

/// The transport's course from its last start, jump or wrap up to its next wrap.
///
/// Within a run, position only rises, so each position has one instant.
#[derive(Clone, Copy, Debug)]
pub struct Run<'a> {
    pub(super) anchor: Anchor,
    /// The loop that will end this run.
    looped: Option<Span>,
    /// The last change, which has settled whether its own instant has a wrap.
    since: Nanos,
    /// The travel at which this run would have been at the top of the song.
    origin: f64,
    /// The travel at which the loop ends it. The next lap begins on the very same number.
    wrap_travel: f64,
    map: &'a TempoMap,
    speed: &'a SpeedCurve,
}

impl<'a> Run<'a> {
    #[inline]
    pub(super) fn new(
        anchor: Anchor,
        looped: Option<Span>,
        since: Nanos,
        map: &'a TempoMap,
        speed: &'a SpeedCurve,
    ) -> Self {
        let origin = anchor.travel - map.nanos_at(anchor.position);
        let wrap_travel = looped.map_or(f64::INFINITY, |span| origin + map.nanos_at(span.end));
        Self { anchor, looped, since, origin, wrap_travel, map, speed }
    }

    /// The instant at which it begins.
    pub fn start(&self) -> Nanos {
        self.anchor.instant
    }

    /// The position at which it begins.
    pub fn first_position(&self) -> Frac {
        self.anchor.position
    }

    /// Whether it began with a loop's wrap.
    pub fn is_wrap(&self) -> bool {
        self.anchor.is_wrap
    }

    /// The position at which a loop ends it.
    pub fn end_position(&self) -> Option<Frac> {
        self.looped.map(|span| span.end)
    }

    /// When `position` is reached, were no loop to intervene. An earlier position than the first
    /// gives the start, and one that a halted transport never reaches gives [`Nanos::MAX`].
    #[inline]
    pub fn instant_of(&self, position: Frac) -> Nanos {
        if position <= self.anchor.position {
            return self.start();
        }
        if self.end_position() == Some(position) {
            return self.wrap_instant(self.wrap_travel);
        }
        let instant = self.speed.instant_of(self.origin + self.map.nanos_at(position));
        instant.max(self.start())
    }

    /// The position at `at` in whole notes, were no loop to intervene. Quick, but not exact.
    pub fn wholes_at(&self, at: Nanos) -> f64 {
        self.map.wholes_at(self.speed.travel_at(at) - self.origin)
    }

    /// The simplest position that falls on the nanosecond `at`, given the curve there.
    #[inline]
    pub(super) fn position_at(&self, at: Nanos, motion: Motion) -> Frac {
        if at <= self.start() {
            return self.anchor.position;
        }
        let Motion { travel, mut rate, is_turning } = motion;
        // Slowing down on a bar line must not move the position back off it.
        if is_turning {
            rate = self.speed.motion_at(at - Nanos(1)).rate;
        }
        let tolerance = 0.5 * rate.max(0.1) + 4.0 * f64::EPSILON * travel.abs();
        self.map.position_near(travel - self.origin, tolerance).max(self.anchor.position)
    }

    /// The run that this one has wrapped into by `at`. Each wrap is placed by multiplying, not by
    /// adding to the one before, so a loop does not drift.
    pub(super) fn lap_at(self, at: Nanos) -> Self {
        let Some(span) = self.looped else { return self };
        let length = self.map.nanos_at(span.end) - self.map.nanos_at(span.start);
        let travel_of = |lap: f64| self.wrap_travel + lap * length;
        let guess = ((self.speed.travel_at(at) - self.wrap_travel) / length).floor();
        // Rounding to the nanosecond can put a wrap on either side of the guess.
        let begun = [guess + 1.0, guess, guess - 1.0].into_iter().find_map(|lap| {
            let instant = (lap >= 0.0).then(|| self.wrap_instant(travel_of(lap)))?;
            (instant <= at).then_some((lap, instant))
        });
        let Some((lap, instant)) = begun else { return self };
        let anchor =
            Anchor { instant, position: span.start, travel: travel_of(lap), is_wrap: true };
        let run = Self::new(anchor, self.looped, self.since, self.map, self.speed);
        Self { wrap_travel: travel_of(lap + 1.0), ..run }
    }

    fn wrap_instant(&self, travel: f64) -> Nanos {
        self.speed.instant_of(travel).max(self.since + Nanos(1))
    }
}
