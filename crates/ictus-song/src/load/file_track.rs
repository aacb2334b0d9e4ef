//! The keys of a track that plays a MIDI file: `part`, `length` and `port.N`.

use std::sync::Arc;

use ictus_midi::DRUM_CHANNEL;
use ictus_time::Frac;

use super::resources::Resources;
use super::values;
use crate::play::{FileFacts, FileLength, Music, Part, PortRoute};
use crate::text::{Table, Value, quoted, suggestion};
use crate::{SongError, Track};

pub const KEYS: [&str; 3] = ["part", "length", "port"];
const MAX_BARS: i64 = 100_000;

/// Reads `"bars"`, `"8 bars"` or a length.
pub fn length(value: &Value) -> Result<FileLength, SongError> {
    const HINT: &str = "write \"bars\" to round up to whole bars, \"4 bars\", or a length: \"3/4\"";
    let text = value.text().map_err(|error| error.with_hint(HINT))?.trim().to_ascii_lowercase();
    match text.strip_suffix("bars").or(text.strip_suffix("bar")).map(str::trim) {
        Some("") if text == "bars" => Ok(FileLength::WholeBars),
        Some(count) => match count.parse() {
            Ok(count @ 1..=MAX_BARS) => Ok(FileLength::Bars(count)),
            _ => Err(value.error(format!("`length` is from 1 to {MAX_BARS} bars")).with_hint(HINT)),
        },
        None => values::positive(value, "\"bars\"").map(FileLength::Fixed),
    }
}

/// Reads `port.NUMBER = OUTPUT`.
pub fn ports(
    part: &mut Part,
    value: &Value,
    resources: &mut Resources<'_>,
) -> Result<(), SongError> {
    const HINT: &str = "write port.1 = \"synth\"; a file counts its ports from 0";
    for (key, name) in value.table().map_err(|error| error.with_hint(HINT))?.entries() {
        let unknown =
            |_| name.key_error(format!("there is no port {}", quoted(key))).with_hint(HINT);
        let port: u8 = key.trim().parse().map_err(unknown)?;
        let out = resources.output(Some(values::name(name)?))?;
        part.file_keys.ports.retain(|&(other, _)| other != port);
        part.file_keys.ports.push((port, out));
    }
    Ok(())
}

/// Takes the part and the length of the file, once the keys of `table` have been read.
pub fn choose(
    part: &mut Part,
    table: &Table,
    resources: &mut Resources<'_>,
) -> Result<(), SongError> {
    let own_key = KEYS.iter().find_map(|key| table.get(key));
    let Some(playing) = part.file() else {
        // A track without notes may get its file in a section.
        return match own_key.filter(|_| !matches!(part.music, Music::Rest)) {
            Some(key) => Err(key
                .key_error(format!("{} is for a track that plays a MIDI file", quoted(key.key())))
                .with_hint("the length of a pattern is `cycle`, and that of a note is `gate`")),
            None => Ok(()),
        };
    };
    let Some(cause) = own_key.or(table.get("file")) else { return Ok(()) };
    let keys = &part.file_keys;
    let whole = Arc::clone(keys.whole.as_ref().unwrap_or(playing));
    let Some(facts) = &whole.file else { return Ok(()) };
    if let Some(ports) = table.get("port") {
        check_ports(facts, ports)?;
    }
    let track = keys.part.as_ref().map(|name| track_named(facts, name, cause)).transpose()?;
    let length = match keys.length {
        Some(FileLength::Fixed(length)) => length,
        _ => whole.length,
    };
    part.set_music(Music::Sequence(resources.excerpt(&whole, track, length, cause)?));
    part.file_keys.whole = Some(whole);
    Ok(())
}

fn track_named(file: &FileFacts, name: &str, cause: &Value) -> Result<u32, SongError> {
    let named = file.names.iter().position(|known| known.to_lowercase() == name.to_lowercase());
    let numbered = name.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
    let found = named.or(numbered).filter(|&index| index < file.names.len());
    found.map(|index| index as u32).ok_or_else(|| {
        let error = cause.error(format!("the file has no track {}", quoted(name)));
        error.with_hint(match (numbered, &file.names[..]) {
            (_, []) => "none of its tracks has events".into(),
            (Some(_), names) => format!("those with events count from 1 to {}", names.len()),
            (None, names) => {
                suggestion(name, &names.iter().map(String::as_str).collect::<Vec<_>>())
            }
        })
    })
}

fn check_ports(file: &FileFacts, ports: &Value) -> Result<(), SongError> {
    let known: Vec<String> = file.ports.iter().map(|(port, _)| port.to_string()).collect();
    let is_known = |key: &str| file.ports.iter().any(|&(port, _)| key.trim().parse() == Ok(port));
    match ports.table()?.entries().find(|(key, _)| !is_known(key)) {
        Some((key, name)) => Err(name
            .key_error(format!("the file has nothing on port {}", key.trim()))
            .with_hint(format!("its ports are {}", known.join(", ")))),
        None => Ok(()),
    }
}

/// Settles where each port of the file is played, once the part's own output is known.
///
/// Where two ports come to one output and use the same channel, the later moves to a free one.
pub fn route(part: &mut Part, resources: &mut Resources<'_>) {
    part.file_keys.routes.clear();
    let Some((sequence, facts)) = part.file().and_then(|it| Some((it.clone(), it.file.clone()?)))
    else {
        return;
    };
    let given = |port: u8| part.file_keys.ports.iter().find(|it| it.0 == port).map(|it| it.1);
    if facts.ports.len() < 2 && part.file_keys.ports.is_empty() {
        return;
    }
    let mut is_played = [false; 256];
    sequence.entries().iter().for_each(|entry| is_played[usize::from(entry.port())] = true);
    // A track that names its output is not where the file's other tracks are.
    let is_apart = resources.tables.outputs[usize::from(part.out)].is_some();
    let ports = facts.ports.iter().filter(|(port, _)| !is_apart || is_played[usize::from(*port)]);
    let ports: Vec<_> =
        ports.map(|&(port, used)| (port, given(port).unwrap_or(part.out), used)).collect();

    let mut routes: Vec<PortRoute> = Vec::new();
    for (index, &(port, out, used)) in ports.iter().enumerate() {
        let mut route = PortRoute { port, out, channels: std::array::from_fn(|it| it as u8) };
        let used_by = |ports: &[(u8, u16, [bool; 16])], channel: usize| {
            ports.iter().any(|&(_, other, used)| other == out && used[channel])
        };
        let mut shared = Vec::new();
        for channel in (0..16).filter(|&channel| used[channel] && used_by(&ports[..index], channel))
        {
            let is_free = |&free: &u8| {
                let is_taken_by = |it: &PortRoute| {
                    (0..).zip(it.channels).any(|(from, to)| to == free && from != to)
                };
                free != DRUM_CHANNEL
                    && !used_by(&ports, free.into())
                    && !routes.iter().filter(|it| it.out == out).chain([&route]).any(is_taken_by)
            };
            match (0..16).find(is_free).filter(|_| channel != usize::from(DRUM_CHANNEL)) {
                Some(free) => route.channels[channel] = free,
                None => shared.push((channel + 1).to_string()),
            }
        }
        if !shared.is_empty() && is_played[usize::from(port)] && part.written_channel.is_none() {
            resources.warn_once(format!(
                "port {port} of a MIDI file has to share channel {} with another port; give it an \
                 output of its own with port.{port} = \"NAME\"",
                shared.join(", ")
            ));
        }
        routes.push(route);
    }
    part.file_keys.routes = routes;
    if let Some(note) = sequence.first_note() {
        part.default_channel = part.moved_channel(note.port(), note.channel.unwrap_or(0));
    }
}

/// Warns of a file that would drift against the bars each time it repeats.
pub fn check_length(track: &Track, resources: &mut Resources<'_>) {
    let sections = 0..track.layout.form.sections().len();
    let has_file = track.schedule.parts().iter().any(|part| part.file().is_some());
    let mut parts =
        sections.take_while(|_| has_file).map(|it| track.section_part(it, crate::Query::default()));
    let length = parts.find_map(|here| {
        let part = here.part;
        let is_told = part.file_keys.length.is_some() || part.length.is_some();
        let length = part.file()?.length / part.speed.unwrap_or(Frac::ONE);
        let bars = here.bars_holding(length);
        // Half a bar, or a beat, comes round to the bar line by itself.
        let drifts = !(bars / length).is_integer() && length < here.span.length();
        (here.range.plays && !is_told && drifts).then_some(length)
    });
    if let Some(length) = length {
        resources.warn(format!(
            "track {}: its file repeats after {length} whole notes, which is not on a bar line; \
             write length = \"bars\" to repeat it on the bar",
            quoted(track.name())
        ));
    }
}
