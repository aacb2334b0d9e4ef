//! What holds for every performance.

use ictus_sound::{
    Backing, Format, Instrument, Mixer, Pad, Part, PreparedBand, Route, Streaming, TrackId,
};
use ictus_time::Nanos;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::fixtures::{Folder, font, noise, sample, wav};
use crate::listen::*;

const TRACKS: u64 = 8;

#[derive(Clone, Debug)]
enum Action {
    Midi(Vec<u8>, Option<TrackId>),
    Locate(Option<i64>),
    Hush(Option<TrackId>),
    Install,
}

/// Actions, each with the frames that follow it.
fn performance() -> impl Strategy<Value = Vec<(Action, usize)>> {
    let track = || prop::option::weighted(0.9, (0..TRACKS).prop_map(TrackId));
    let status = prop::sample::select(vec![0x90, 0x90, 0x99, 0x99, 0x80, 0xB0, 0xE0]);
    let message = prop_oneof![
        8 => (status, 0..128_u8, 0..128_u8).prop_map(|(status, a, b)| vec![status, a, b]),
        1 => (0..128_u8).prop_map(|program| vec![0xC0, program]),
        1 => prop::collection::vec(any::<u8>(), 0..5),
    ];
    let action = prop_oneof![
        30 => (message, track()).prop_map(|(bytes, track)| Action::Midi(bytes, track)),
        2 => prop::option::of(-1_000_000..2_000_000_000_i64).prop_map(Action::Locate),
        1 => track().prop_map(Action::Hush),
        1 => Just(Action::Install),
    ];
    prop::collection::vec((action, 0..700_usize), 1..80)
}

/// One of everything, with a sample that nothing else holds.
fn parts(folder: &Folder) -> Vec<Part> {
    let hit = sample(44_100, &noise(3_000));
    let backing =
        Backing::new(folder.open("backing", &wav(44_100, &noise(60_000))), vec![Nanos(12_345)]);
    vec![
        Part::default(),
        Part::default().with_mono(true),
        Part::new(Instrument::Click).with_route(Route::new(2, 2)),
        Part::new(Instrument::Pulse).with_route(Route::new(9, 9)),
        Part::new(Instrument::Kit(
            (0..128).map(|key| Pad::new(key, hit.clone(), Some(key % 3))).collect(),
        )),
        Part::new(Instrument::Pitched { sample: hit, root: 60 }).with_gain(24.0).with_mono(true),
        Part::new(Instrument::SoundFont(font())),
        Part::new(Instrument::Backing(backing)),
    ]
}

/// A mixer with all that a performance needs made beforehand.
struct Performer {
    mixer: Mixer,
    /// Bands to come, and then spent ones.
    bands: [Vec<Option<Box<PreparedBand>>>; 2],
    out: Vec<f32>,
    _folders: Vec<Folder>,
}

impl Performer {
    fn new(actions: &[(Action, usize)], streaming: Streaming) -> Self {
        let installs =
            actions.iter().filter(|(action, _)| matches!(action, Action::Install)).count();
        let folders: Vec<_> = (0..=installs).map(|_| Folder::new()).collect();
        let mut bands: Vec<_> =
            folders.iter().map(|folder| Some(prepared(&parts(folder), RATE, streaming))).collect();
        let mut mixer = Mixer::new(Format::new(RATE, 3));
        drop(mixer.install(bands.pop().flatten().unwrap()));
        let out = vec![0.0; 3 * actions.iter().map(|(_, frames)| frames).sum::<usize>()];
        Self {
            mixer,
            bands: [bands, Vec::with_capacity(2 * actions.len())],
            out,
            _folders: folders,
        }
    }

    fn perform(&mut self, actions: &[(Action, usize)], buffer: usize) {
        let (mixer, [fresh, spent], mut out) =
            (&mut self.mixer, &mut self.bands, &mut self.out[..]);
        for (action, frames) in actions {
            match action {
                Action::Midi(bytes, track) => mixer.midi(bytes, *track),
                Action::Locate(time) => mixer.locate(time.map(Nanos)),
                Action::Hush(track) => mixer.hush(*track),
                Action::Install => spent.push(mixer.install(fresh.pop().flatten().unwrap())),
            }
            let now = out.split_off_mut(..3 * frames).unwrap();
            now.chunks_mut(3 * buffer).for_each(|buffer| mixer.render(buffer));
            spent.push(mixer.take_spent());
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn the_output_is_in_range_and_the_same_whatever_the_buffer(actions in performance(), buffer in 1..300_usize) {
        let [cut, whole] = [buffer, 1_000].map(|buffer| {
            let mut performer = Performer::new(&actions, Streaming::Offline);
            performer.perform(&actions, buffer);
            performer.out
        });
        prop_assert!(whole.iter().all(|sample| sample.abs() < 1.0));
        prop_assert!(cut == whole);
    }

    #[test]
    fn playing_live_neither_allocates_nor_frees(actions in performance()) {
        let mut performer = Performer::new(&actions, Streaming::Live);
        let heap = allocation_counter::measure(|| performer.perform(&actions, 128));
        prop_assert_eq!((heap.count_total, heap.count_current), (0, 0));
    }
}
