//! Songs rendered to WAV, and listened to.

mod backing;
mod marks;
mod midi_files;
mod render;

use std::fs;
use std::process::Command;

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};
use tempfile::TempDir;

const RATE: usize = 48_000;

/// A folder with a song and its sound files.
struct Studio(TempDir);

impl Studio {
    fn new(song: &str) -> Self {
        let studio = Self(TempDir::new().unwrap());
        [("song.toml", song), ("ictus.toml", "")]
            .iter()
            .for_each(|(name, text)| studio.write(name, text));
        studio
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn write_wav(&self, name: &str, frames: &[i16]) {
        let (sample_rate, sample_format) = (RATE as u32, SampleFormat::Int);
        let spec = WavSpec { channels: 1, sample_rate, bits_per_sample: 16, sample_format };
        let mut writer = WavWriter::create(self.0.path().join(name), spec).unwrap();
        frames.iter().for_each(|&frame| writer.write_sample(frame).unwrap());
    }

    /// Renders to `out.wav`, and returns the messages.
    fn try_render(&self, options: &str) -> Result<String, String> {
        let arguments = format!("render song.toml -o out.wav --config ictus.toml {options}");
        let mut ictus = Command::new(env!("CARGO_BIN_EXE_ictus"));
        let output =
            ictus.current_dir(&self.0).args(arguments.split_whitespace()).output().unwrap();
        let messages = String::from_utf8(output.stderr).unwrap();
        if output.status.success() { Ok(messages) } else { Err(messages) }
    }

    /// The first channel of a render.
    fn render(&self, options: &str) -> Vec<i16> {
        self.try_render(options).unwrap();
        self.channel("out.wav", 0)
    }

    fn channel(&self, name: &str, index: usize) -> Vec<i16> {
        let reader = WavReader::open(self.0.path().join(name)).unwrap();
        let channels = reader.spec().channels.into();
        reader.into_samples().skip(index).step_by(channels).map(Result::unwrap).collect()
    }
}

/// The frames at which sound begins after a silence.
fn onsets(sound: &[i16]) -> Vec<usize> {
    let follows_silence =
        |frame: usize| sound[frame.saturating_sub(500)..frame].iter().all(|&it| it == 0);
    (0..sound.len()).filter(|&frame| sound[frame] != 0 && follows_silence(frame)).collect()
}
