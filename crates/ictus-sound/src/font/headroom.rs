//! How high a note may go. Past that, `rustysynth` panics in mid-note.

use rustysynth::{InstrumentRegion, LoopMode, Preset, PresetRegion, SoundFont};

/// The rate that [`headroom`] is worked out for.
pub const HEADROOM_RATE: f32 = 48_000.0;

/// For each key, by how many semitones it can be raised before one step through its sample is
/// longer than the sample's loop. From there on, `rustysynth` would read past the end.
pub fn headroom(font: &SoundFont, preset: &Preset) -> [i8; 128] {
    let mut headroom = [i8::MAX; 128];
    for outer in preset.get_regions() {
        for inner in font.get_instruments()[outer.get_instrument_id()].get_regions() {
            let lowest = outer.get_key_range_start().max(inner.get_key_range_start());
            let highest = outer.get_key_range_end().min(inner.get_key_range_end());
            for key in lowest.max(0)..=highest.min(127) {
                let least = &mut headroom[key as usize];
                *least = (*least).min(room_above(font, outer, inner, key));
            }
        }
    }
    headroom
}

fn room_above(font: &SoundFont, outer: &PresetRegion, inner: &InstrumentRegion, key: i32) -> i8 {
    let rate = font.get_sample_headers()[inner.get_sample_id()].get_sample_rate();
    let looped = inner.get_sample_end_loop() - inner.get_sample_start_loop();
    let loops = inner.get_sample_modes() != LoopMode::NoLoop && looped > 0;
    if rate <= 0 {
        return i8::MIN;
    }
    let longest_step = if loops { looped as f32 } else { f32::from(u16::MAX) };
    let wobble = [
        outer.get_modulation_lfo_to_pitch() + inner.get_modulation_lfo_to_pitch(),
        outer.get_vibrato_lfo_to_pitch() + inner.get_vibrato_lfo_to_pitch(),
        (outer.get_modulation_envelope_to_pitch() + inner.get_modulation_envelope_to_pitch())
            .max(0),
    ];
    let wobble = wobble.map(i32::abs).iter().sum::<i32>() as f32 / 100.0;
    let scale = (outer.get_scale_tuning() + inner.get_scale_tuning()) as f32 / 100.0;
    let tuning = (outer.get_coarse_tune() + inner.get_coarse_tune()) as f32
        + (outer.get_fine_tune() + inner.get_fine_tune()) as f32 / 100.0;
    let raised = scale * (key - inner.get_root_key()) as f32 + scale.abs() * wobble + tuning;
    let room = 12.0 * (longest_step * HEADROOM_RATE / rate as f32).log2() - raised;
    (room / scale.abs().max(1.0)).floor() as i8
}
