//! What a mistake is told.

use crate::support::*;

/// Checks that a song is refused at the `‹` in its text, with a hint, in words that include `said`.
#[track_caller]
fn refused(marked: &str, said: &str) {
    let (before, after) = marked.split_once('‹').unwrap();
    let error = refusal(&format!("{before}{after}"));
    let line = before.split('\n').count();
    let column = before.rsplit('\n').next().unwrap().chars().count() + 1;
    assert_eq!((error.line(), error.column()), (Some(line), Some(column)), "{error}");
    let hint = error.hint().unwrap_or_else(|| panic!("no hint:\n{error}"));
    assert!(error.message().contains(said) || hint.contains(said), "{error}");
}

#[track_caller]
fn refused_in_track(marked: &str, said: &str) {
    refused(&format!("[[track]]\n{marked}"), said);
}

#[test]
fn a_mistake_is_shown_in_its_line() {
    let expected = "\
error: unknown key `velocty`
 --> song.toml:3:1
  |
3 | velocty = 90
  | ^^^^^^^
  |
  = hint: did you mean `velocity`?";
    assert_eq!(refusal("[[track]]\nnotes = 'c'\nvelocty = 90").to_string(), expected);
}

#[test]
fn the_place_is_right_inside_any_kind_of_string() {
    refused_in_track("notes = \"c4 ‹x4 e4\"", "`x4`");
    refused_in_track("notes = 'c♯4\u{a0}e♭4 ‹x4'", "`x4`");
    refused_in_track(r#"notes = "c4\t\u0064\x34\n\U00000065 ‹x4""#, "`x4`");
    refused_in_track("notes = \"\"\"\n  c4 d4\n  e4 \\\n\n   ‹x4\"\"\"", "`x4`");
    refused_in_track("notes = '''\nc4\n\t‹x4'''", "`x4`");
    refused_in_track("notes = 'c4 ‹[d4 e4'", "[");
    refused_in_track("polymetric = '{C4 ‹X4}'", "`X4`");
    refused_in_track("when = '!first ‹!fil'", "`fill`");
    refused_in_track("sysex = 'F0 ‹7G F7'", "hexadecimal");
}

#[test]
fn an_unknown_name_gets_the_nearest() {
    refused("‹tempi = 3", "`tempo`");
    refused("[[‹tracks]]", "`track`");
    refused("‹notes = 'c'", "[[track]]");
    refused_in_track("‹tempo = 90", "top of the file");
    refused_in_track("cycle = ‹'phrse'", "`phrase`");
    refused_in_track("name = 'bass'\n[[section]]\nbars = 1\nonly = [‹'bas']", "`bass`");
    refused_in_track("name = 'bass'\n[[section]]\nbars = 1\ntrack.‹bas.gate = 1", "`bass`");
    refused_in_track("[[section]]\nbars = 1\ntrack.track1.‹note = 'c'", "`notes`");
    refused("order = [‹'vers']\n[[section]]\nname = 'verse'\nbars = 1", "`verse`");
    refused("[[change]]\nbar = 2\ntempo = 9\nramp = ‹'exp'", "`exponential`");
}

#[test]
fn a_mistake_in_harmony_is_underlined_inside_its_string() {
    refused("scale = 'c ‹minr'", "`minor`");
    refused("scale = '‹minor'", "begins with its root");
    refused("scale = 'c 0 3 ‹2'", "rise within an octave");
    refused("scale = '<C:minor ‹F:dorain>'", "`dorian`");
    refused("scale = '<‹c minor f dorian>'", "C:minor");
    refused("chords = '<Cm7 ‹Fmja7>'", "`Fmaj7`");
    refused("chords = '<CΔ ‹cm7>'", "`Cm7`");
    refused("chords = '‹| C | F |'", "a bar to each step");
    refused("chords = '<C ‹% F>'", "a bar to each step");
    refused("scale = 'C:<major ‹minr>'", "`minor`");
    refused("scale = '‹F#m'", "`F# minor`");
    refused("chords = '<Cm7 (‹b5) F>'", "touch its symbol");
    refused("chords = 'C‹, F'", "one value at a time");
    refused("‹arp = 'up'", "[[track]]");
    refused_in_track("degrees = '0 ‹#3'", "`3#`");
    refused_in_track("degrees = '0 ‹c4'", "`notes`");
    refused_in_track("degrees = '0 ‹60 2'", "note 151");
    refused_in_track("degrees = '‹-9'\noctave = 0", "out of range");
    refused_in_track("chords = '<C D>'\ntones = '0 ‹bass'\noctave = -1", "out of range");
    refused_in_track("tones = '0 ‹bas'", "`bass`");
    refused_in_track("notes = 'c4 ‹Fm7'", "`chords`");
    refused_in_track("notes = 'c'\n‹tones = 'x'", "one source of notes");
    refused_in_track("arp = 'up ‹dwon'", "`down`");
    refused_in_track("voicing = '‹drop3'", "`drop2`");
    refused_in_track("top = 'c5 ‹bd'", "one note");
    refused("‹key = 'c minor'", "`scale`");
    refused_in_track("arp_step = ‹16", "1/16");
    refused_in_track("arp_octaves = ‹0", "1 to 8");
}

#[test]
fn a_mistake_in_the_arrangement_is_shown_at_its_key() {
    refused("[[section]]\nname = 'verse'\nbars = 1\n[[section]]\nlike = ‹'vers'", "`verse`");
    refused("[[section]]\nname = 'a'\nlike = ‹'a'", "back to itself");
    refused_in_track("name = 'bass'\n[[section]]\nbars = 1\nexcept = [‹'bas']", "`bass`");
    refused_in_track("[[section]]\nbars = 1\nonly = []\n‹except = []", "one of the two");
    refused("meter = ['7/8', ‹'9/0']", "for example");
    refused("meter = ‹[]", "from 1 to 64");
    refused("[[change]]\nbar = 2\nmeter = ['7/8', '9/8']\n‹once = true", "take turns");
    refused_in_track("step = ‹'gruop'", "`group`");
}

#[test]
fn a_value_out_of_range_never_wraps() {
    for (keys, said) in [
        ("channel = ‹17", "1 to 16"),
        ("channel = ‹0", "1 to 16"),
        ("channel = ‹1.5", "whole number"),
        ("program = ‹128", "0 to 127"),
        ("bank = [0, ‹256]", "0 to 127"),
        ("notes = '‹128'", "127"),
        ("velocity = '90 ‹300'", "0 to 127"),
        ("velocity = ‹65636", "0 to 127"),
        ("bend = ‹8192", "-8192 to 8191"),
        ("cc.‹128 = 1", "controller"),
        ("nrpn.‹16384 = 1", "16383"),
        ("chance = ‹50", "0 to 1"),
        ("gate = ‹0", "above 0"),
        ("swing = ‹66", "between 0 and 1"),
        ("speed = ‹0", "above 0"),
        ("delay = ‹5", "unit"),
        ("pulse = ‹97", "96"),
        ("when = '‹5:4'", "A:B"),
        ("notes = 'g9'\ntranspose = ‹'0 1'", "note 127 transposed by 1"),
        ("sysex = ‹'F0 80 F7'", "00 to 7F"),
        ("sysex = ‹'F0 01'", "ends with F7"),
    ] {
        refused_in_track(keys, said);
    }
    for tempo in ["0", "-1", "1e9", "nan", "inf", "'1/0'", "1e999"] {
        refused(&format!("tempo = ‹{tempo}"), "120");
    }
}

#[test]
fn what_is_ambiguous_is_named_with_its_fix() {
    refused("tempo = ‹97,5", "tempo = 97.5");
    refused("tempo = ‹'97,5'", "\"97.5\"");
    refused("meter = ‹7/8  # odd", "meter = \"7/8\"");
    refused("meter = ‹2+2+3/8", "meter = \"2+2+3/8\"");
    refused("title = ‹“Bus”", "title = \"Bus\"");
    refused("title = ‹\"Bus”", "title = \"Bus\"");
    refused_in_track("gate = ‹'0,5'", "\"0.5\"");
    refused_in_track("delay = ‹'1,5 ms'", "\"1.5 ms\"");
    refused_in_track("chance = '1 0‹,1'", "point");
    refused_in_track("notes = ‹c4 f#4", "notes = \"c4 f#4\"");
    refused_in_track("delay = ‹5ms", "delay = \"5ms\"");
    refused_in_track("notes = ‹\"c4\n d4\"", "\"\"\"");
    refused_in_track(r#"sample = ‹"drums\kick.wav""#, "single quotes");
}

#[test]
fn keys_that_contradict_or_lack_each_other_are_refused() {
    refused_in_track("notes = 'c'\n‹file = 'a.mid'", "one source");
    refused_in_track("cycle = 1\n‹step = 1", "not both");
    refused_in_track("gate = 1\n‹Gate = 1", "twice");
    refused_in_track("gate = 1\n‹'Gate' = 1", "twice");
    refused_in_track("name = 'a'\n[[track]]\nname = ‹'A'", "already");
    refused_in_track("‹root = 'c4'", "`sample`");
    refused_in_track("kit.bd = 'a.wav'\nchoke = [‹'hh']", "kit.hh");
    refused_in_track("[[section]]\nbars = 1\ntrack.track1.‹name = 'b'", "whole song");
    refused_in_track("notes = 'c'\ncycle = ‹'section'", "`bars`");
    refused_in_track("divisions = [‹'[4 3]']", "one count");
    refused_in_track("divisions = [‹'4|3']", "chance");
    refused("‹[[section]]\nname = 'a'", "bars = 8");
    refused("‹[[change]]\ntempo = 9", "bar = 9");
    refused("[[change]]\nbar = 2\n‹ramp = 'linear'", "`tempo`");
    refused("change = [{ bar = 2, tempo = 9 }, { bar = ‹2, tempo = 8 }]", "already");
}

#[test]
fn a_newer_format_is_refused_before_its_keys_are() {
    refused("holograms = true\nformat = ‹2", "format 2");
}

#[test]
fn no_control_character_of_a_file_reaches_a_message() {
    for text in ["\"\\u001b[2J\" = 1", "[[track]]\nnotes = \"\\u009b\"", "title = \u{1b}[2J\u{9b}"]
    {
        let error = refusal(text);
        let all = format!("{error}{}", error.summary());
        assert!(!all.contains(|c: char| c.is_control() && c != '\n'), "{all:?}");
    }
}

#[test]
fn a_lane_that_makes_no_sense_is_refused() {
    for (keys, said) in [
        ("cc.1 = { shape = ‹'sin' }", "`sine`"),
        ("cc.1 = { ‹shap = 'sine' }", "`shape`"),
        ("cc.1 = ‹{ from = 3 }", "`pattern` or a `shape`"),
        ("cc.1 = { shape = 'sine', ‹pattern = '1' }", "one of the two"),
        ("cc.1 = { shape = 'sine', to = ‹128 }", "0 to 127"),
        ("cc.1 = { shape = 'sine', to = ‹'1 2' }", "glide"),
        ("cc.1 = { shape = 'sine', ‹glide = true }", "`pattern`"),
        ("cc.1 = { pattern = '1 2', ‹to = 3 }", "`shape`"),
        ("cc.1 = { shape = 'sine', phase = ‹90 }", "0 to 1"),
        ("delay = ‹{ shape = 'sine', from = 0 }", "`to`"),
        ("delay = '0 ‹6s'", "5.0s"),
        ("gate = ‹{ pattern = '1 10ms', glide = true }", "one kind"),
        ("when = ‹{ pattern = 'fill first', glide = true }", "nothing between"),
        ("humanize = ‹5", "time ="),
        ("humanize.time = ‹'1s'", "0.5s"),
        ("‹cc.1 = { shape = 'ramp', cycle = 'section' }", "`bars`"),
        ("notes = 'c'\nvelocity = ‹{ shape = 'ramp', cycle = 'section' }", "`bars`"),
    ] {
        refused_in_track(keys, said);
    }
}

/// Checks that a song is refused at every `‹` in its text, and nowhere else.
#[track_caller]
fn refused_at_each(marked: &str) {
    let places = (1..).zip(marked.lines()).flat_map(|(line, text)| {
        let marks = (1..).zip(text.chars()).filter(|&(_, letter)| letter == '‹');
        marks.enumerate().map(move |(before, (column, _))| (Some(line), Some(column - before)))
    });
    let error = refusal(&marked.replace('‹', ""));
    let found: Vec<_> = error.all().map(|mistake| (mistake.line(), mistake.column())).collect();
    let told: Vec<String> = error.all().map(|mistake| mistake.summary()).collect();
    assert_eq!(found, places.collect::<Vec<_>>(), "{told:#?}");
}

#[test]
fn every_mistake_is_told_once_and_in_the_order_of_the_file() {
    refused_at_each(
        "tempo = ‹0\n‹titel = 'x'\n‹notes = 'c'\norder = ['a', ‹'b', ‹'c']
         [[track]]\nname = 'x'\nchannel = ‹17\n‹gaet = 1\n‹tempo = 9\ngain = ‹99
         cc = { 1 = ‹200, ‹300 = 1, 2 = { shape = 'sine', from = ‹-1, to = ‹999, phase = ‹2 } }
         [[track]]\nname = ‹'X'\nnotes = '‹x4'
         [[section]]\nname = 'a'\n‹bras = 4\nonly = [‹'y']\ntrack.x.gate = ‹0\ntrack.‹z.gate = 1
         [[change]]\nbar = ‹0\nmeter = ‹'x'",
    );
}

#[test]
fn a_slip_of_syntax_hides_no_later_mistake() {
    refused_at_each(
        "tempo = ‹97,5\nmeter = ‹7/8\n[[track]]\nnotes = ‹c4 e4\ngate = 1\n‹gate = 2\nchannel = ‹17
         [[section]]\nbars = ‹eight",
    );
    refused_at_each("[[track]]\nname = ‹bass\n[[section]]\nbars = 1\nonly = ['bass']");
}

#[test]
fn a_track_that_cannot_be_played_is_told_beside_the_mistakes_of_others() {
    refused_at_each("[[track]]\nchannel = ‹0\n[[track]]\nnotes = 'c*1000'\nspeed = ‹1000");
}

#[test]
fn the_list_of_mistakes_has_an_end() {
    let keys: String = (0..5_000).map(|number| format!("key{number} = 1\n")).collect();
    assert_eq!(refusal(&keys).all().count(), 1_000);
}

#[test]
fn each_wrong_word_of_a_pattern_is_told() {
    refused_at_each("[[track]]\nnotes = 'c4 ‹x4 [‹y4 e4]*2 ‹z4'\nvelocity = '‹200 90 ‹loud ‹[1'");
}
