//! The bars of the tracks that have meters of their own.

use std::collections::HashMap;
use std::sync::Arc;

use ictus_time::rhythm::{Form, MeterCycle, MeterMap, RhythmError};

use super::tracks::TrackDraft;

/// Sections and meter changes, times the tracks whose own meters differ. Each keeps a map.
const MAX_PAIRS: usize = 1_000_000;

pub struct TrackMeters {
    /// Tracks that keep one meter throughout share a map, found here by that meter as written.
    known: HashMap<String, (MeterCycle, Arc<MeterMap>)>,
    /// How many more maps may be made.
    most: usize,
}

impl TrackMeters {
    /// For a song with this many sections and meter changes.
    pub fn new(changes: usize) -> Self {
        Self { known: HashMap::new(), most: (MAX_PAIRS / changes).max(1) }
    }

    pub fn of(
        &mut self,
        track: &TrackDraft,
        form: &Form,
        order: &[usize],
    ) -> Result<Option<Arc<MeterMap>>, String> {
        let own = &track.parts[0].meter;
        let is_steady = track.parts.iter().all(|part| part.meter == *own);
        let steady = match own {
            None if is_steady => return Ok(None),
            own => own.as_ref().filter(|_| is_steady),
        };
        let shared = steady
            .and_then(|meter| self.known.get(&written(meter)).filter(|(known, _)| known == meter));
        if let Some((_, map)) = shared {
            return Ok(Some(Arc::clone(map)));
        }
        self.most = self
            .most
            .checked_sub(1)
            .ok_or("too many tracks have meters of their own for so many sections")?;
        let meter_in = |section: usize| track.parts[track.part_in(order[section])].meter.clone();
        let map = Arc::new(
            form.layer_of_cycles(meter_in).map_err(|error: RhythmError| error.to_string())?,
        );
        if let Some(meter) = steady {
            self.known.insert(written(meter), (meter.clone(), Arc::clone(&map)));
        }
        Ok(Some(map))
    }
}

fn written(cycle: &MeterCycle) -> String {
    cycle.meters().flat_map(|meter| [meter.as_str(), ";"]).collect()
}
