//! The state in which the engine leaves a synth, as a strict General MIDI receiver sees it.

mod files;
mod law;
mod locks;
mod receiver;
mod restoring;
mod songs;
#[allow(dead_code, reason = "the other test program uses the rest")]
#[path = "../engine/workbench.rs"]
mod workbench;

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ictus_engine::Settings;
use ictus_song::Files;
use ictus_time::Nanos;
use workbench::Bench;

const GM_ON: &str = "F0 7E 7F 09 01 F7";
const GS_RESET: &str = "F0 41 10 42 12 40 00 7F 00 41 F7";

/// Songs and MIDI files in memory.
#[derive(Clone)]
struct Folder(HashMap<PathBuf, Vec<u8>>);

impl Folder {
    fn of(files: &[(&str, &[u8])]) -> Self {
        Self(files.iter().map(|(name, bytes)| (name.into(), bytes.to_vec())).collect())
    }
}

impl Files for Folder {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0.get(path).cloned().ok_or(io::ErrorKind::NotFound.into())
    }
}

/// A bench that has loaded the file with this name.
fn bench(folder: &Folder, name: &str) -> Bench {
    bench_with(folder, name, |_| {})
}

fn bench_with(folder: &Folder, name: &str, change: impl FnOnce(&mut Settings)) -> Bench {
    let (mut settings, mut folder) = (workbench::settings(&[]), folder.clone());
    folder.0.insert("song.toml".into(), folder.0[Path::new(name)].clone());
    settings.files = Arc::new(folder);
    change(&mut settings);
    let mut bench = Bench::with(settings, vec![]);
    // Long enough for a reset that goes early.
    bench.notice = Nanos::from_millis(120);
    bench
}

/// A MIDI file of so many `sixteenths`. Each track is `SIXTEENTH BYTES` lines, parted by semicolons.
fn midi_file_of(tracks: &[&str], sixteenths: u8) -> Vec<u8> {
    let mut file = [&b"MThd\0\0\0\x06\0\x01\0"[..], &[tracks.len() as u8, 0, 4]].concat();
    for track in tracks {
        let (mut events, mut now) = (Vec::new(), 0);
        let end = format!("{sixteenths} FF 2F 00");
        for line in track.split(';').map(str::trim).filter(|it| !it.is_empty()).chain([&*end]) {
            let (at, message) = line.split_once(' ').unwrap();
            let at: u8 = at.parse().unwrap();
            let mut bytes: Vec<u8> =
                message.split(' ').map(|it| u8::from_str_radix(it, 16).unwrap()).collect();
            if bytes[0] == 0xF0 {
                bytes.insert(1, bytes.len() as u8 - 1);
            }
            events.push(at - std::mem::replace(&mut now, at));
            events.extend(bytes);
        }
        file.extend([b"MTrk", &(events.len() as u32).to_be_bytes(), &events[..]].concat());
    }
    file
}

/// What was sent from `from` seconds up to `to`, as `SECONDS HEX` parted by semicolons.
fn sent(bench: &Bench, from: f64, to: f64) -> String {
    let is_within =
        |line: &String| (from..to).contains(&line.split(' ').next().unwrap().parse().unwrap());
    bench.log().into_iter().filter(is_within).collect::<Vec<_>>().join("; ")
}
