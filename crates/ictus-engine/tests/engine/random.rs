//! Random songs and commands, for a rig with clock, time code and latency.

use ictus_engine::OutputSettings;
use ictus_time::Nanos;
use proptest::prelude::*;
use proptest::sample::select;

use crate::workbench::output;

fn choice(options: &'static str) -> impl Strategy<Value = &'static str> {
    select(options.split(';').map(str::trim).collect::<Vec<_>>())
}

fn track(name: &'static str) -> impl Strategy<Value = String> {
    let notes = choice(
        "60 62 64; 60*7; [60,64]/3; <60 [62 60]> 64?; 60(5,8) . 62|64; {60 62 64}%5; [60,60] ~;
        60:slide 62:slide 62:accent 60:slide; [60,64]:cc74=9 62:delay=-9ms:gate=2 ~ 60:when=1:2",
    );
    let notes = prop_oneof![
        3 => notes.prop_map(|notes| format!("notes = '{notes}'")),
        1 => choice(
            "degrees = '0 [2,4] <7 -1>'; tones = 'bass x'\ntop = 'e4'\nvoicing = 'drop2';
            tones = 'x/2'\narp = '<updown random>'\narp_octaves = 2",
        ).prop_map(String::from),
    ];
    let gate = choice("0.9; 1; 2.5; '30ms'; '3s'");
    let extra = choice(
        "cc.64 = '127 0 127'; bend = '<0 4000>'; program = 7; chase = true; chance = 0.6; swing = '2/3';
        meter = '5/8'; speed = '3/2'; step = '1/12'; when = '!2:3'; channel = 2; mute = true;
        param.pan = '0 127'; program = 'Violin'; sysex = 'F0 7D F7'; out = 'other'; out = 'audio';
        transform = 'every(2, rev).off(1/8, add(2))'; transform = 'sometimes(add(66)).ply(2)';
        cc.74 = { shape = 'sine', cycle = '3 beats' }; bend = { pattern = '0 4000', glide = true };
        humanize = { time = '5ms', velocity = 20 }; velocity = { pattern = '99 60', step = '1/12' }",
    );
    let delay = choice("0ms; 0ms; -10ms; 40ms; 0 -10ms 25ms");
    (notes, gate, extra, delay).prop_map(move |(notes, gate, extra, delay)| {
        format!("[[track]]\nname = '{name}'\n{notes}\ngate = {gate}\n{extra}\ndelay = '{delay}'\n")
    })
}

pub fn song() -> impl Strategy<Value = String> {
    let top = (
        choice("120; 133; 301"),
        choice("'4/4'; '7/11'; '2+2+3/8'; ['3/4', '2+3/8']"),
        any::<[bool; 2]>(),
    );
    let last = choice(
        "tempo = 180; only = ['a']; track.b.channel = 3; except = 'b'; swing = 0.6; track.a.mute = true",
    );
    (top, track("a"), track("b"), track("c"), last, 0..3).prop_map(
        |((tempo, meter, [loops, holds]), a, b, c, last, third)| {
            let c = if third > 0 { c.as_str() } else { "" };
            format!(
                "tempo = {tempo}\nmeter = {meter}\nloop = {loops}\ncount_in = {}
                chords = '<Cm7 [F ~ G7/B] N.C.>'\nscale = '<C:minor D:dorian>'\n{a}{b}{c}
                [[change]]\nbar = 2\ntempo = 200\nramp = 'linear'
                [[section]]\nname = 'x'\nbars = 2\nhold = {holds}
                [[section]]\nname = 'y'\nbars = 3\n{last}",
                third / 2
            )
        },
    )
}

/// A song with a track that plays far too early for commands to wait.
pub fn early_song() -> impl Strategy<Value = String> {
    let keys = choice(
        "delay = '-40ms'; delay = '-700ms'\ncc.64 = '127 0 127'; program_early = '1.5s';
        program_early = '300ms'\ndelay = '-60ms'\nsysex = 'F0 7D F7'",
    );
    (song(), keys).prop_map(|(song, keys)| {
        format!(
            "{song}\ntrack.e.program = 9
            [[track]]\nname = 'e'\nnotes = '70*5 71'\nchannel = 4\nprogram = 5\n{keys}"
        )
    })
}

pub fn any_song() -> impl Strategy<Value = String> {
    prop_oneof![song(), early_song()]
}

pub fn command() -> impl Strategy<Value = String> {
    let verb = choice(
        "start; start; start; pause; stop; seek 2; seek 1:2.5; seek 7.3q; loop 1 2; loop 2:2 4;
        loop off; tempo 97; tempo +9; tempo -9; tempo reset; ramp 250 1; ramp 70 2 exponential; speed 2; speed 1; tap;
        nudge 30; nudge -30; mute a; unmute a; mute c; solo b; unsolo b; cue x; cue y; fill on;
        panic; reload song.toml; reload 2.toml; load 2.toml; set a transpose 2; set b channel 5;
        set a transform iter(3); set a cc.74.shape ramp; set b humanize.time 4ms; set a arp up; set b chords D9",
    );
    let timing = choice("; ; ; now; at beat; at bar; at section");
    (verb, timing).prop_map(|(verb, timing)| format!("{verb} {timing}"))
}

pub fn rig() -> Vec<OutputSettings> {
    let synth = output("synth", |it| (it.clock, it.mtc) = (true, "25".parse().ok()));
    vec![synth, output("other", |it| it.latency = Nanos::from_millis(7)), output("audio", |_| {})]
}
