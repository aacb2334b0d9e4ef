//! One pass over a file's packets, to learn how much of it is whole. None is decoded.

use std::fs::File;
use std::sync::Arc;

use super::layout::{Container, Layout, check_format};
use super::packets::{Packets, span};
use crate::error::Cause;

/// A damaged count of frames could otherwise claim any length.
const MAX_HOURS: i64 = 6;
/// The frames that LAME and a decoder together put in front of the sound. Other encoders are
/// within a few milliseconds of that.
const USUAL_MP3_DELAY: i64 = 1_105;

/// What a file holds.
#[derive(Clone, Debug)]
pub struct Contents {
    pub rate: u32,
    /// The container's count for the first frame of the sound.
    pub origin: i64,
    pub frames: u64,
    pub damage: Option<String>,
}

pub fn scan(file: &Arc<File>, layout: &Layout) -> Result<Contents, Cause> {
    let mut packets = Packets::open(file, layout)?;
    let (codec, rate) = (&packets.codec, packets.codec.sample_rate.unwrap_or(0));
    check_format(rate, codec.channels.as_ref().map_or(0, |channels| channels.count()))?;
    packets.decoder()?;
    let contents = match layout.container {
        Container::Wav | Container::Aiff => {
            let frames = layout.frames.or(packets.track.num_frames).unwrap_or(0);
            Contents { rate, origin: 0, frames, damage: layout.damage.clone() }
        }
        container => count_packets(&mut packets, container, rate)?,
    };
    if contents.frames == 0 {
        return Err(contents.damage.map_or_else(Cause::no_sound, Cause::Damaged));
    }
    Ok(contents)
}

fn count_packets(
    packets: &mut Packets,
    container: Container,
    rate: u32,
) -> Result<Contents, Cause> {
    // An MP3 file that does not say what its encoder added does not say how long it is, either.
    let is_bare_mp3 = container == Container::Mp3 && packets.track.delay.unwrap_or(0) == 0;
    let stated = packets.track.num_frames.filter(|_| !is_bare_mp3);
    let stated = stated.map(|frames| i64::try_from(frames).unwrap_or(i64::MAX));
    let (mut first, mut end, mut first_gap) = (None, 0, None);
    let failure = loop {
        let packet = match packets.read() {
            Ok(Some(packet)) => packet,
            Ok(None) => break None,
            Err(error) => break Some(Cause::from(error)),
        };
        let span = span(&packet);
        let start = *first.get_or_insert(span.start);
        if span.start > end.max(start) {
            first_gap.get_or_insert(end);
        }
        let padding = if is_bare_mp3 { 0 } else { packet.trim_end.get() };
        if padding < packet.block_dur().get() {
            end = end.max(span.end.saturating_sub_unsigned(padding));
        }
        if end.saturating_sub(start) > MAX_HOURS * 3_600 * i64::from(rate) {
            return Err(Cause::unsupported(format!("it lasts over {MAX_HOURS} hours")));
        }
    };

    // A recording cut from a longer stream begins at a later count. If instead it fits the length
    // that it states, its beginning is lost, and the rest must keep its place.
    let first = first.unwrap_or(0).max(0);
    let origin = match stated {
        _ if is_bare_mp3 => USUAL_MP3_DELAY,
        Some(stated) if end <= stated => 0,
        _ => first,
    };
    let frames = (end - origin).max(0);
    let seconds = |frames: i64| format!("{:.2} s", frames as f64 / f64::from(rate));
    let first_gap = (first > origin).then_some(origin).or(first_gap);
    let damage = match (first_gap, stated, failure) {
        (.., Some(cause @ Cause::Unreadable(_))) => return Err(cause),
        (Some(at), ..) => Some(format!("some of it is lost, first at {}", seconds(at - origin))),
        (_, Some(stated), _) if frames < stated => {
            Some(format!("only {} of its {} are there", seconds(frames), seconds(stated)))
        }
        (.., Some(cause)) => Some(format!("{}, at {}", cause.detail(), seconds(frames))),
        _ => None,
    };
    Ok(Contents { rate, origin, frames: frames as u64, damage })
}
