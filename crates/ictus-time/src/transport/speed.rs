//! The speed curve: how fast written time passes on the clock.

use super::timeline::Timeline;
use crate::tempo::Slope;
use crate::{Curve, Nanos};

/// The product of a tempo scale, which can ramp, and a plain speed factor.
///
/// Its integral is called travel: the nanoseconds of written time that would have passed by an
/// instant, had the transport always been running.
#[derive(Debug)]
pub struct SpeedCurve(Timeline<Segment>);

/// A ramp, perhaps of no length, and the steady stretch after it.
#[derive(Clone, Copy, Debug)]
struct Segment {
    travel: f64,
    factor: f64,
    ramp: Ramp,
}

#[derive(Clone, Copy, Debug)]
pub struct Ramp {
    pub from: f64,
    pub to: f64,
    pub length: Nanos,
    pub curve: Curve,
    slope: Slope,
    /// The travel over the whole ramp at a factor of one.
    area: f64,
}

/// The curve at one instant.
#[derive(Clone, Copy)]
pub struct Motion {
    pub travel: f64,
    /// The scale times the factor.
    pub rate: f64,
    /// Whether the curve changes on this very instant.
    pub is_turning: bool,
}

impl Segment {
    #[inline]
    fn travel_after(&self, elapsed: Nanos) -> f64 {
        self.travel + self.factor * self.ramp.area_after(elapsed)
    }
}

impl Ramp {
    pub fn new(from: f64, to: f64, length: Nanos, curve: Curve) -> Self {
        let length = length.max(Nanos::ZERO);
        let slope = Slope::new(curve, to / from, length.0 as f64);
        Self { from, to, length, curve, slope, area: from * slope.area(length.0 as f64) }
    }

    pub fn steady(scale: f64) -> Self {
        Self::new(scale, scale, Nanos::ZERO, Curve::Linear)
    }

    fn scale_after(&self, elapsed: Nanos) -> f64 {
        if elapsed >= self.length {
            return self.to;
        }
        self.from * self.slope.ratio_at(elapsed.0.max(0) as f64)
    }

    fn area_after(&self, elapsed: Nanos) -> f64 {
        match elapsed {
            _ if elapsed >= self.length => self.area + self.to * (elapsed - self.length).0 as f64,
            _ if elapsed < Nanos::ZERO => self.from * elapsed.0 as f64,
            _ => self.from * self.slope.area(elapsed.0 as f64),
        }
    }

    fn time_to(&self, area: f64) -> Nanos {
        match area {
            _ if area >= self.area => self.length + Nanos::nearest((area - self.area) / self.to),
            _ if area < 0.0 => Nanos::nearest(area / self.from),
            _ => Nanos::nearest(self.slope.x_of_area(area / self.from)),
        }
    }
}

impl SpeedCurve {
    pub fn new(history: usize) -> Self {
        Self(Timeline::new(Segment { travel: 0.0, factor: 1.0, ramp: Ramp::steady(1.0) }, history))
    }

    pub fn travel_at(&self, at: Nanos) -> f64 {
        let (since, segment) = self.0.at(at);
        segment.travel_after(at - since)
    }

    #[inline]
    pub fn motion_at(&self, at: Nanos) -> Motion {
        let (since, segment) = self.0.at(at);
        let rate = segment.ramp.scale_after(at - since) * segment.factor;
        Motion { travel: segment.travel_after(at - since), rate, is_turning: at == since }
    }

    /// The first instant by which `travel` is covered; [`Nanos::MAX`] if the curve halts before.
    pub fn instant_of(&self, travel: f64) -> Nanos {
        let (since, segment) = self.0.last_where(|segment| segment.travel < travel);
        match travel - segment.travel {
            distance if segment.factor > 0.0 => {
                let elapsed = segment.ramp.time_to(distance / segment.factor);
                if elapsed == Nanos::MAX { elapsed } else { since + elapsed }
            }
            distance if distance > 0.0 => Nanos::MAX,
            _ => since,
        }
    }

    pub fn scale_at(&self, at: Nanos) -> f64 {
        let (since, segment) = self.0.at(at);
        segment.ramp.scale_after(at - since)
    }

    pub fn factor_at(&self, at: Nanos) -> f64 {
        self.0.at(at).1.factor
    }

    /// What is left of the ramp in flight at `at`.
    pub fn ramp_from(&self, at: Nanos) -> Ramp {
        let (since, Segment { ramp, .. }) = self.0.at(at);
        Ramp::new(ramp.scale_after(at - since), ramp.to, ramp.length - (at - since), ramp.curve)
    }

    pub fn set(&mut self, at: Nanos, factor: f64, ramp: Ramp) {
        self.0.push(at, Segment { travel: self.travel_at(at), factor, ramp });
    }

    pub fn forget_before(&mut self, at: Nanos) {
        self.0.forget_before(at);
    }
}

impl Clone for SpeedCurve {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }

    fn clone_from(&mut self, source: &Self) {
        self.0.clone_from(&source.0);
    }
}
