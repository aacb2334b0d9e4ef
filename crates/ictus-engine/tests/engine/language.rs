//! Reading and printing commands.

use ictus_engine::{Command, Verb};

fn printed(line: &str) -> String {
    let command: Command = line.parse().unwrap_or_else(|error| panic!("{line}: {error}"));
    assert_eq!(command.to_string().parse().as_ref(), Ok(&command), "{line} reads back");
    command.to_string()
}

#[test]
fn every_command_reads_back_as_it_prints() {
    let lines = "start; pause at bar; stop now; seek 17; seek 17:3.5; seek 42.5q; seek 90.0s;
        seek \"the end\" at section; loop 1 5; loop off; tempo 97.5; tempo 1460/7; tempo reset;
        ramp 140 4.0 exponential; speed 1/3; tap; nudge -2.5; mute \"now\"; unmute a at phrase;
        solo a; unsolo a; set a notes \"c4 \\\"\\n\" at beat; cue b; fill on; fill off;
        load \"my songs/é.toml\"; reload; reload a.toml now; next; previous; panic; status; watch";
    let lines: Vec<&str> = lines.split(';').map(str::trim).collect();
    lines.iter().for_each(|line| assert_eq!(printed(line), *line));
    assert!(Command::usages().all(|(verb, _)| lines.iter().any(|line| line.starts_with(verb))));
}

#[test]
fn commands_are_read_as_people_type_them() {
    assert_eq!(printed("  TEMPO\u{a0}73 in 21s  AT Measure"), "tempo 1460/7 at bar");
    assert_eq!(printed("ramp 90 500ms"), "ramp 90 0.5 linear");
    assert_eq!(printed("nudge +10ms"), "nudge 10");
    assert_eq!(printed("mute now"), "mute \"now\"");
    assert_eq!(printed("set a notes c4 e4 now"), "set a notes \"c4 e4\" now");
    assert_eq!(Command::from_words(&["mute", "a b"]).unwrap().verb, Verb::Mute("a b".into()));
}

#[test]
fn a_mistake_names_its_cause() {
    for (line, code, cause) in [
        ("strat", "unknown-command", "did you mean \"start\"?"),
        ("", "unknown-command", "choose from start"),
        ("tempo 0", "bad-argument", "from 1 to 2000"),
        ("tempo nan", "bad-argument", "expected a tempo"),
        ("tempo 97,5", "bad-argument", "not a comma"),
        ("speed 0", "bad-argument", "from 1/100 to 100"),
        ("ramp 90 -1", "bad-argument", "a ramp is from"),
        ("seek 0", "bad-position", "count from 1"),
        ("seek 2.5", "bad-position", "17:3"),
        ("stop at once", "bad-argument", "beat, bar, phrase, section"),
        ("mute lead synth", "bad-argument", "double quotes"),
        ("mute “a b”", "bad-argument", "straight quotes"),
        ("mute \"a", "bad-argument", "never closed"),
    ] {
        let error = line.parse::<Command>().unwrap_err();
        assert_eq!(error.code(), code, "{line}");
        assert!(error.to_string().contains(cause), "{line}: {error}");
    }
}

#[test]
fn commands_that_name_a_file_are_known() {
    let names_file = |line: &str| line.parse::<Command>().unwrap().names_file();
    for line in ["load a", "reload a", "set a FILE b", "set a kit.bd b", "set a sysex b.syx"] {
        assert!(names_file(line), "{line}");
    }
    for line in ["reload", "next", "set a notes c4", "set a sysex \"F0 01 F7\""] {
        assert!(!names_file(line), "{line}");
    }
}
