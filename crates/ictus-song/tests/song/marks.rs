//! Marks on single notes: their own values, slides and locks.

use ictus_midi::Thinning;
use ictus_song::export::Excerpt;
use ictus_song::{Event, Message, Pass, Song};
use ictus_time::{Frac, Nanos};

use crate::support::*;

/// `ONSET:KEY..END` for each note.
fn sounding(song: &Song, end: &str) -> String {
    listed(&events(song, end), |event| format!("{}:{}..{}", event.at, shown(event), gate(event)))
}

#[test]
fn a_mark_replaces_the_lanes_value_and_an_inner_one_wins() {
    let song = track("notes = '[c c:v64 [c c:accent]:velocity=9]:V30 c:v0 c'\nvelocity = 80");
    assert_eq!(listed(&events(&song, "1"), velocity), "30 64 9 127 80");
    let song = track("notes = 'c:accent*2'\naccent = '110 120'");
    assert_eq!(listed(&events(&song, "1"), velocity), "110 120");
    let song = track("notes = '60:gate=0.25 60:transpose=-1:gate=8ms'\ntranspose = 5\ngate = 1");
    assert_eq!(sounding(&song, "1"), "0:65..1/8 1/2:59..0.008s");
    let song =
        track("notes = '1:when=2:2 2:when=!2:2:chance=1 3:chance=1 4'\nchance = 0\nwhen = 'fill'");
    assert_eq!(played(&song, "2"), "1/4:2");
    let song = track("notes = '1:delay=-12ms 2'\ndelay = '3ms'");
    let delays: Vec<_> = events(&song, "1").iter().map(|event| event.delay).collect();
    assert_eq!(delays, [Nanos::from_millis(-12), Nanos::from_millis(3)]);
    assert_eq!(song.lead(), Nanos::from_millis(12));
}

#[test]
fn what_is_pasted_from_strudel_plays_as_it_does_there() {
    for (pasted, plain) in [
        ("bd:1 sd:0*2 hh*2:3", "bd sd*2 hh*2"),
        ("60 .. 63", "60 61 62 63"),
        ("60 ~@0 62", "60 ~ 62"),
    ] {
        let play = |notes| events(&track(&format!("notes = '{notes}'")), "2");
        assert_eq!(play(pasted), play(plain));
    }
}

#[test]
fn marks_travel_through_names_transforms_and_arpeggios() {
    for (keys, expected) in [
        ("notes = '$riff:v5 $riff'", "9 5 9 100"),
        ("degrees = '0:v1 1:v2'\ntransform = 'rev.ply(2)'", "2 2 1 1"),
        ("notes = '[g:v2,c:v1]'\narp = 'up'\narp_step = '1/4'\narp_octaves = 2", "1 2 1 2"),
        ("tones = 'x:v7'\nchords = 'C'\ntop = 'c5'", "7 7 7"),
    ] {
        let song = song(&format!("pattern.riff = 'c:v9 d'\n[[track]]\n{keys}"));
        assert_eq!(listed(&events(&song, "1"), velocity), expected, "{keys}");
    }
}

#[test]
fn a_slide_overlaps_ties_or_ends_with_its_step() {
    for (keys, expected) in [
        ("notes = '1:slide 2 3:slide ~'", "0:1..97/384 1/4:2..3/8 1/2:3..3/4"),
        ("notes = '1:slide 1:slide 1 2'", "0:1..5/8 3/4:2..7/8"),
        ("notes = '1:slide 1:slide 2 ~'", "0:1..193/384 1/2:2..5/8"),
        ("notes = '1:slide 1:v0 1 ~'", "0:1..1/4 1/2:1..5/8"),
        ("notes = '1:slide 1:transpose=1'", "0:1..193/384 1/2:2..3/4"),
        ("notes = '[1,2]:slide [2,3]'", "0:1..193/384 0:2..3/4 1/2:3..3/4"),
        (
            "notes = '1:slide 2:slide 2 ~'\nswing = 0.75\nswing_step = '1/4'",
            "0:1..145/384 3/8:2..5/8",
        ),
        ("notes = '2 1:slide'\ntransform = 'rev'", "0:1..193/384 1/2:2..3/4"),
    ] {
        assert_eq!(sounding(&track(&format!("gate = 0.5\n{keys}")), "1"), expected, "{keys}");
    }
}

#[test]
fn a_slide_is_heard_to_overlap_whatever_the_delays() {
    let song = track("notes = '[1 2 3 4:delay=20ms]:slide*4'\nhumanize.time = '10ms'");
    let notes: Vec<_> = Excerpt::new(&song, Some(4)).unwrap().events().collect();
    assert_eq!(notes.len(), 64);
    for pair in notes.windows(2) {
        let overlap = pair[0].time + pair[0].duration - pair[1].time;
        assert!(Nanos::ZERO < overlap && overlap < Nanos::from_millis(50), "{overlap}");
    }
}

#[test]
fn a_tie_crosses_any_bar_line_and_an_endless_one_leaves_no_gap() {
    let song = track("notes = '1 2*14 1:slide'");
    assert_eq!(events(&song, "40").iter().filter(|note| shown(note) == "1").count(), 41);
    let notes = events(&track("notes = '1:slide*16'"), "40");
    assert_eq!(listed(&notes[..3], |note| note.at), "0 4 8");
    assert!(notes.windows(2).all(|pair| gate(&pair[0]) == pair[1].at.to_string()));
}

#[test]
fn a_lock_holds_off_the_lane_until_the_next_note_without_it() {
    for (keys, expected) in [
        ("notes = '1 2:cc74=9 ~ 3'\ncc.74 = 5", "0:cc74=5 0:1 1/4:cc74=9 1/4:2 3/4:cc74=5 3/4:3"),
        ("notes = '1:cc74=9 ~ ~ 3'\ncc.74 = '1 2 3 4'", "0:cc74=9 0:1 3/4:cc74=4 3/4:3"),
        (
            "notes = '[1,2]:bend=-9 3'\nbend = '0 [1 2]'",
            "0:bend=-9 0:1 0:2 1/2:bend=1 1/2:3 3/4:bend=2",
        ),
        ("notes = '[1 2:cc1=8]:cc1=9'\ncc.1 = '5*8'", "0:cc1=9 0:1 1/2:cc1=8 1/2:2"),
        ("notes = '1:cc1=9:when=fill 2'\ncc.1 = 5", "0:cc1=5 1/2:2"),
        ("notes = '1:slide 1:cc1=9'\ncc.1 = 5", "0:cc1=5 0:1 1/2:cc1=9"),
        ("notes = '1:cc1=9 2'\ncc.2 = '5 6'", "0:cc2=5 0:cc1=9 0:1 1/2:cc2=6 1/2:2"),
    ] {
        assert_eq!(played(&track(keys), "1"), expected, "{keys}");
    }
}

#[test]
fn a_lock_ends_on_the_value_that_a_curve_has_reached() {
    let song = track("notes = '1:cc1=127 2'\ncc.1 = { shape = 'ramp', from = 0, to = 100 }");
    assert!(played(&song, "1").starts_with("0:cc1=127 0:1 1/2:cc1=50 1/2:2 "));
}

#[test]
fn a_lock_is_given_back_after_a_long_rest_and_as_its_section_ends() {
    let far = track("notes = '<1:cc1=9 ~!4998 2>'\ncc.1 = '<5 ~!4999>'");
    assert!(played(&far, "5000").ends_with("4999:cc1=5 4999:2"));
    let sections = |next| {
        let track = "[[track]]\nname = 'a'\nnotes = '~ 1:cc1=9'\ncc.1 = 5";
        played(
            &song(&format!("{track}\n[[section]]\nbars = 1\n[[section]]\nbars = 1\n{next}")),
            "5/4",
        )
    };
    assert_eq!(sections("only = []"), "0:cc1=5 1/2:cc1=9 1/2:1 1:cc1=5");
    assert_eq!(sections("track.a.cc.1 = 6"), "0:cc1=5 1/2:cc1=9 1/2:1 1:cc1=6");
}

#[test]
fn a_lock_goes_with_its_note_and_says_what_it_returns_to() {
    let song = track("notes = '1:nrpn1030=300:delay=9ms'\nnrpn.1030 = 129");
    let events = events(&song, "1");
    assert_eq!(listed(&events, shown), "cc99=8 cc98=6 cc6=2 cc38=44 1");
    let returns: Vec<_> = events.iter().map(|event| event.returns_to).collect();
    assert_eq!(returns, [None, None, Some(1), Some(1), None]);
    assert!(events.iter().all(|event| event.delay == Nanos::from_millis(9)));
    assert!(events[..4].iter().all(|event| event.thinning == Thinning::Never));
}

#[test]
fn a_lock_with_nothing_to_return_to_is_pointed_out() {
    let song = track("notes = 'c:cc74=1 c:cc1=2'\ncc.1 = 0");
    let [warning] = song.warnings() else { panic!("{:?}", song.warnings()) };
    assert!(
        warning.contains(":2:12: this lock has nothing to return to") && warning.contains("cc.74")
    );
}

#[test]
fn a_wrong_mark_is_underlined() {
    for (mark, says) in [
        ("acent", "did you mean `accent`"),
        ("gat=1", "did you mean `gate`"),
        ("v128", "from 0 to 127"),
        ("gate=0", "not a gate"),
        ("when=5:4", "not a condition"),
        ("delay=6s", "from -5.0s to 5.0s"),
        ("cc128=1", "no controller 128"),
        ("cc74=128", "from 0 to 127"),
        ("cc74", "needs a value"),
        ("slide=1", "takes no value"),
        ("0.5", "a variant is a whole number"),
    ] {
        let error = refusal(&format!("[[track]]\nnotes = 'c:v9:{mark} d'"));
        assert!(error.to_string().contains(says), "{error}");
        assert_eq!(error.column(), Some(15), "{error}");
    }
    assert!(refusal("[[track]]\nvelocity = '90:accent'").message().contains("`90:accent`"));
}

#[test]
fn slides_and_locks_count_toward_the_limits_with_their_searches() {
    track("notes = '[c*900] ~@999'");
    for notes in ["[c:slide*900] ~@999", "[c:cc1=1*900] ~@999", "c:slide/500, d*500"] {
        let error = refusal(&format!("[[track]]\nnotes = '{notes}'"));
        assert!(error.message().contains("the limit is"), "{error}");
    }
}

#[test]
fn slides_and_locks_do_not_allocate() {
    let song = track("notes = '[c:slide c d:cc1=9]*5'\ncc.1.shape = 'sine'\nswing = 0.6");
    let mut notes = 0;
    let allocations = allocation_counter::measure(|| {
        song.query(0, span("0", "8"), Pass::default(), |event: Event| {
            notes += i64::from(matches!(event.message, Message::Note { .. }));
        });
    });
    assert_eq!((Frac::new(notes, 8), allocations.count_total), (Frac::int(10), 0));
}
