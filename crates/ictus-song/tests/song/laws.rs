//! What holds for any song, tried on seeded random ones.

use std::collections::BTreeMap;

use ictus_song::{Event, Message, Pass, Song};
use ictus_time::{Frac, Span};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use crate::support::*;

const FILE: &[u8] = &[0, 0x90, 60, 90, 7, 0xb0, 2, 5, 9, 0x80, 60, 0, 5, 0xb0, 2, 6, 3, 0xb0, 3, 1];

const SONG_KEYS: &[&[&str]] = &[
    &["", "meter = '7/11'", "meter = '2/4+3/8'", "meter = '2.5/4'", "meter = ['2+3/8', '6/8']"],
    &["", "scale = '<C:minor [~ F:dorian]>'\nchords = '<Cm7 [Ab|Bb G7/B] ~ N.C. [~ F6/9]>'"],
    &["", "swing = 0.6"],
    &["", "phrase = 2", "phrase = 'align'"],
    &["", "divisions = ['<4 3>', 2, 1]"],
    &["", "change = [{ bar = 1, meter = '1/8', once = true }, { bar = 4, meter = '4/3' }]"],
];
const TRACK_KEYS: &[&[&str]] = &[
    &[
        "",
        "notes = 'c*16'",
        "notes = \"c'min7 [d e f]? <g a@2>, b(3,8)\"",
        "notes = '{c d e}%4 | [c d]/3'",
        "degrees = '0 [2,4,6] <7 -1>/2 3#?'",
        "tones = '<x [bass x]>@2 x/3 1, 0(3,8)'",
        "notes = 'c:slide c:slide:cc2=9 [d:slide e?]:cc3=5 ~ [c,e]:when=1:2:cc2=3 c'\ncc.2 = '1 2'",
        "degrees = '<0:slide*3 [1:pressure=7 ~ 2:delay=-3ms:slide]>'\npressure = '3*5'",
        "polymetric = '{C4 D4, E3 F3 G3} 1/3'",
        "file = 'a.mid'",
        "click = true",
        "pulse = 3",
    ],
    &[
        "",
        "cycle = 'phrase'",
        "cycle = 'section'",
        "cycle = '5/7'",
        "step = 'beat'",
        "step = 'group'",
        "step = 'division'",
        "step = '1/16'",
    ],
    &["", "top = '<c5 g4> ~'", "voicing = 'drop2'\noctave = '3 4'\nchords = '<D9 Eø>'"],
    &["", "", "arp = 'updown'", "arp = '<down off> random'\narp_step = '1/12'\narp_octaves = 2"],
    &[
        "",
        "transform = ''",
        "transform = 'every(2, rev).off(1/8, add(2))'",
        "transform = \"sometimes(ply(2)).iter(3).mask('1 <0 1> 1')\"",
        "transform = 'shuffle(4).echo(2, 1/3, 0.5).euclid(5, 8)'",
    ],
    &["", "speed = '3/2'", "speed = '1/3'"],
    &["", "meter = '5/8'", "meter = ['3/4', '3+2/8']"],
    &["", "swing = '2/3'", "swing = 0.2\nswing_step = '1/8'"],
    &["", "velocity = '90 [50|60]'\nchance = '1 0.5'\nwhen = '!2:3'"],
    &[
        "",
        "cc.1 = '1 2 [3 4] 5'",
        "cc.1 = '<~ [6 ~ 7] ~>'",
        "cc.1 = '~'",
        "bend = '[1|2|3]*8?'",
        "cc.1 = { pattern = '1 2 3', step = '1/16', phase = 0.3 }",
        "cc.1 = { shape = 'ramp', cycle = 'section' }",
        "cc.1 = { shape = 'sine', to = 9, cycle = '5/7', phase = 0.1 }",
        "cc.1 = { shape = 'drift', cycle = '3 divisions' }",
        "cc.1 = { pattern = '<~ [0 ~ 99] [7|70]>', glide = true }",
    ],
    &[
        "",
        "",
        "delay = '0 -5ms 9ms'\nhumanize = { time = '3ms', velocity = 9 }",
        "gate = { shape = 'sine', from = 0.1, to = 2, cycle = '3 beats' }",
        "transpose = { pattern = '0 5 7', step = '3/16', phase = 0.5 }",
    ],
    &["", "program = 1", "program = 2\nchannel = 2"],
];

/// One choice from each of `keys`.
fn table(keys: &[&'static [&'static str]]) -> impl Strategy<Value = String> + use<> {
    keys.iter()
        .map(|&choices| select(choices))
        .collect::<Vec<_>>()
        .prop_map(|lines| lines.join("\n"))
}

fn song_text() -> impl Strategy<Value = String> {
    (table(SONG_KEYS), table(TRACK_KEYS), table(TRACK_KEYS)).prop_map(|(top, track, changes)| {
        format!(
            "order = ['a', 'b', 'c', 'a', 'a']\n{top}\n[[track]]\nname = 'x'\n{track}
             [[section]]\nname = 'a'\nbars = 3\n[[section]]\nname = 'c'\nbars = 1\nonly = []
             [[section]]\nname = 'b'\nbars = 2\n[section.track.x]\n{changes}"
        )
    })
}

fn load(text: &str) -> Song {
    let folder = [("song.toml", text.as_bytes()), ("a.mid", &midi(&[FILE]))];
    Folder(&folder).load().unwrap_or_else(|error| panic!("{error}"))
}

/// Positions on the usual grids, and ones as awkward as a clock reading.
fn position() -> impl Strategy<Value = Frac> {
    select(&[1, 16, 48, 88, 1_024, 999_999_937, 100_000_000_000_000_003][..])
        .prop_flat_map(|denom: i64| (0..12 * denom).prop_map(move |numer| Frac::new(numer, denom)))
}

/// Notes what an event sets, by channel.
fn follow(state: &mut BTreeMap<(u16, u8, i16), Message>, event: Event) {
    let setting = match event.message {
        Message::Control { number: 1, .. } => 1,
        Message::Bend(_) => -1,
        _ => return,
    };
    state.insert((event.out, event.channel, setting), event.message);
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn cutting_a_span_anywhere_gives_the_same_events(
        text in song_text(),
        mut cuts in prop::collection::vec(position(), 1..24),
    ) {
        let (song, pass) = (load(&text), Pass::default().wrapped(span("1", "2")));
        let whole = events_on(&song, 0, span("-1", "99"), pass);
        cuts.extend(whole.iter().step_by(7.max(whole.len() / 40)).map(|event| event.at).chain([frac("-1"), frac("99")]));
        cuts.sort();
        let pieces = cuts.windows(2).flat_map(|cut| events_on(&song, 0, Span::new(cut[0], cut[1]), pass));
        prop_assert_eq!(pieces.collect::<Vec<_>>(), whole);
    }

    #[test]
    fn restoring_leaves_controllers_as_playing_from_the_top_does(text in song_text(), at in position()) {
        let song = load(&text);
        let at = at.rem_floor(song.end().unwrap());
        let all = events(&song, "99");
        let (mut played, mut restored) = (BTreeMap::new(), BTreeMap::new());
        all.iter().filter(|event| event.at <= at).for_each(|&event| follow(&mut played, event));
        song.restore(0, at, Pass::default(), |event| follow(&mut restored, event));
        all.iter().filter(|event| event.at == at).for_each(|&event| follow(&mut restored, event));
        prop_assert_eq!(restored, played);
    }

    #[test]
    fn playing_and_restoring_allocate_nothing(text in song_text(), at in position()) {
        let song = load(&format!("count_in = 1\n{text}"));
        let counted = allocation_counter::measure(|| {
            song.query(0, span("0", "99"), Pass::default(), |event| _ = std::hint::black_box(event));
            song.restore(0, at, Pass::default(), |event| _ = std::hint::black_box(event));
            song.count_in(at, |_, event| _ = std::hint::black_box(event));
            let track = &song.tracks()[0];
            std::hint::black_box((track.cycle_at(at), track.locate(at), track.muted_at(at)));
        });
        prop_assert_eq!((counted.count_total, counted.count_current), (0, 0));
    }
}
