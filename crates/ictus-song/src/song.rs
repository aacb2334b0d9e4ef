//! The compiled song.

use std::path::Path;

use ictus_time::rhythm::{Form, Grid};
use ictus_time::{Frac, Nanos, Span, TempoMap};

use crate::document::Document;
use crate::load::{self, Compiled};
use crate::play::{self, Music, Setting};
use crate::text::{quoted, suggestion};
use crate::{Disk, Edit, Event, Files, Pass, Query, SongError, SourceFile, SysExId, Track};

/// A song, as a function from a span of time to events.
///
/// It has no cursor and never changes, so playing, seeking, looping and exporting are all the same
/// question, and any thread may ask it.
///
/// ```
/// use ictus_song::{Pass, Song};
/// use ictus_time::{Frac, Span};
///
/// let song = Song::parse("[[track]]\nnotes = 'c4 [e4 g4]'")?;
/// let mut onsets = Vec::new();
/// let second_bar = Span::new(Frac::int(1), Frac::int(2));
/// song.query(0, second_bar, Pass::default(), |event| onsets.push(event.at.to_string()));
/// assert_eq!(onsets, ["1", "3/2", "7/4"]);
/// # Ok::<(), ictus_song::SongError>(())
/// ```
#[derive(Debug)]
pub struct Song {
    document: Document,
    compiled: Compiled,
}

impl Song {
    /// Reads a song file or a Standard MIDI File.
    pub fn load(path: &Path) -> Result<Self, SongError> {
        Self::load_with(path, &Disk)
    }

    /// As [`load`](Self::load), with the song and the files that it names read through `files`.
    pub fn load_with(path: &Path, files: &dyn Files) -> Result<Self, SongError> {
        let bytes = files.read(path).map_err(|error| {
            SongError::new(path.display(), format!("cannot read the song: {error}"))
        })?;
        Self::compile(Document::of_file(path, bytes), files)
    }

    /// Compiles the text of a song file. Its paths are relative to the working folder.
    pub fn parse(text: &str) -> Result<Self, SongError> {
        Self::compile(Document::of_text(text), &Disk)
    }

    fn compile(document: Document, files: &dyn Files) -> Result<Self, SongError> {
        Ok(Self { compiled: load::compile(&document, &[], files)?, document })
    }

    /// An endless song in 4/4 at 120, with no tracks.
    pub fn empty() -> Self {
        Self::parse("format = 1").expect("a song needs no other key")
    }

    /// This song with one more edit. Only the edited track is compiled again, unless the edit changes
    /// its meter, outputs, files or SysEx. Files that the song holds are never read again.
    pub fn edited(&self, edit: &Edit) -> Result<Self, SongError> {
        self.edited_with(edit, &Disk)
    }

    /// As [`edited`](Self::edited), with any new file read through `files`.
    pub fn edited_with(&self, edit: &Edit, files: &dyn Files) -> Result<Self, SongError> {
        let Some(track) = self.track_named(&edit.track) else {
            let written = self.tracks().iter().filter(|track| !track.is_count_in);
            let names: Vec<&str> = written.map(Track::name).collect();
            let message = format!("there is no track {}", quoted(&edit.track));
            return Err(SongError::new("set", message).with_hint(suggestion(&edit.track, &names)));
        };
        let name = self.tracks()[track].name().into();
        let document = self.document.with(Edit { track: name, ..edit.clone() });
        Ok(Self {
            compiled: load::compile_edited(&self.compiled, &document, track, files)?,
            document,
        })
    }

    /// The file that it was loaded from.
    pub fn path(&self) -> Option<&Path> {
        self.document.path()
    }

    /// The edits that lie over its file, the oldest first.
    pub fn edits(&self) -> &[Edit] {
        self.document.edits()
    }

    /// The `title`. It may hold any character.
    pub fn title(&self) -> Option<&str> {
        self.compiled.common.title.as_deref()
    }

    /// What was odd but did not stop the song from loading, one line each.
    pub fn warnings(&self) -> &[String] {
        self.compiled.warnings.lines()
    }

    /// The song file, then each MIDI and SysEx file that it uses.
    pub fn sources(&self) -> &[SourceFile] {
        &self.compiled.common.tables.sources
    }

    /// The samples and SoundFonts that it names, each once. Loading a song does not open them.
    pub fn sound_files(&self) -> Vec<&Path> {
        let sounds = self.tracks().iter().flat_map(Track::sounds);
        let mut paths: Vec<&Path> = sounds.flat_map(|sound| sound.source.files()).collect();
        paths.sort_unstable();
        paths.dedup();
        paths
    }

    /// The meters, sections and phrases.
    pub fn form(&self) -> &Form {
        &self.compiled.common.layout.form
    }

    /// The hierarchy inside a section as played: a track's own, or with `None` the song's.
    ///
    /// # Panics
    /// If there is no such track or section.
    pub fn grid(&self, track: Option<usize>, section: usize) -> Grid<'_> {
        match track {
            Some(track) => self.tracks()[track].grid(section),
            None => Grid::new(
                self.form(),
                section,
                self.form().meters(),
                &self.compiled.common.layout.divisions[section],
            ),
        }
    }

    /// Where it ends, unless it is endless.
    pub fn end(&self) -> Option<Frac> {
        self.form().end()
    }

    /// The written tempo.
    pub fn tempo_map(&self) -> &TempoMap {
        &self.compiled.common.layout.tempo_map
    }

    /// Whether it starts again at its end.
    pub fn loops(&self) -> bool {
        self.compiled.common.loops
    }

    /// The outputs that [`Event::out`] indexes. `None` is that of tracks which name none.
    pub fn outputs(&self) -> &[Option<String>] {
        &self.compiled.common.tables.outputs
    }

    /// The tracks, as written.
    pub fn tracks(&self) -> &[Track] {
        &self.compiled.tracks
    }

    /// The index of the track with this name, in any letter case.
    pub fn track_named(&self, name: &str) -> Option<usize> {
        fn folded(name: &str) -> impl Iterator<Item = char> {
            name.chars().flat_map(char::to_lowercase)
        }
        self.tracks()
            .iter()
            .position(|track| !track.is_count_in && folded(&track.name).eq(folded(name)))
    }

    /// How long before its place the earliest event is heard, through a negative `delay` or an
    /// early program change.
    pub fn lead(&self) -> Nanos {
        self.compiled.lead
    }

    /// A whole SysEx message, from `F0` to `F7`. It is empty if `id` is not of this song.
    pub fn sysex(&self, id: SysExId) -> &[u8] {
        self.compiled.common.tables.sysex.get(id.index()).map_or(&[], Vec::as_slice)
    }

    /// A bound on the events a second at the written tempo, averaged over each pattern's cycle. If
    /// hundreds of events crowd into a moment, it is their rate over a twentieth of a second.
    pub fn peak_rate(&self) -> f64 {
        self.compiled.peak_rate
    }

    /// The scale and the chord that the song or its section has at `position`, as they are written.
    /// Real-time safe.
    pub fn harmony_at(&self, position: Frac, pass: Pass) -> (Option<&str>, Option<&str>) {
        play::stages::written_at(&self.compiled.common.layout, pass.number, position).into()
    }

    /// Gives every event of a track whose onset is in `span`, not in time order. Real-time safe.
    ///
    /// Cutting the span anywhere gives the same events, and those with one onset always come in the
    /// same order. A muted track gives its events too; see [`Track::muted_at`].
    pub fn query(&self, track: usize, span: Span, pass: Pass, emit: impl FnMut(Event)) {
        self.query_with(track, span, pass.into(), emit);
    }

    /// As [`query`](Self::query), in any context. Real-time safe.
    #[doc(hidden)]
    pub fn query_with(&self, track: usize, span: Span, query: Query, emit: impl FnMut(Event)) {
        if let Some(track) = self.tracks().get(track) {
            track.query(span, query, emit);
        }
    }

    /// As [`query_with`](Self::query_with), and tells `dropped` of each note that is left out for
    /// lying outside MIDI's range. Real-time safe.
    #[doc(hidden)]
    pub fn query_reporting(
        &self,
        track: usize,
        span: Span,
        query: Query,
        dropped: &dyn Fn(play::OutOfRange),
        emit: impl FnMut(Event),
    ) {
        if let Some(track) = self.tracks().get(track) {
            track.query_reporting(span, query, Some(dropped), emit);
        }
    }

    /// Gives the bank, program, controllers, bend and pressure that a track has in force at
    /// `position`, in the order in which to send them. Real-time safe.
    ///
    /// What an event exactly at `position` is about to set is left out, unless it is an early
    /// program change, whose own time has passed.
    pub fn restore(&self, track: usize, position: Frac, pass: Pass, emit: impl FnMut(Event)) {
        if let Some(track) = self.tracks().get(track) {
            play::restore(track, position, pass.into(), emit);
        }
    }

    /// Gives all that a track has set before `position`, in no particular order. If it `obeys_mute`
    /// and the song mutes it there, that is what it had set when the mute began. Real-time safe.
    #[doc(hidden)]
    pub fn settings(
        &self,
        track: usize,
        position: Frac,
        query: Query,
        obeys_mute: bool,
        emit: impl FnMut(Setting),
    ) {
        if let Some(track) = self.tracks().get(track) {
            play::settings(track, position, query, obeys_mute, emit);
        }
    }

    /// Gives what is left of the notes under way at `position`, for a track with `chase`.
    /// Real-time safe.
    #[doc(hidden)]
    pub fn notes_under_way(
        &self,
        track: usize,
        position: Frac,
        query: Query,
        emit: impl FnMut(Event),
    ) {
        if let Some(track) = self.tracks().get(track) {
            play::notes_under_way(track, position, query, self.tempo_map(), emit);
        }
    }

    /// Gives the clicks that count in to `position`, each with its track's index, and returns the
    /// count's length. Their onsets count from zero. Real-time safe.
    pub fn count_in(&self, position: Frac, mut emit: impl FnMut(usize, Event)) -> Frac {
        let meters = self.form().meters();
        let first_full_bar = i64::from(meters.pickup().is_some());
        let meter = meters.bar(meters.bar_at(position).index.max(first_full_bar)).meter;
        for (index, track) in self.tracks().iter().enumerate() {
            let parts = [track.part_at(position), &track.schedule.parts()[0]];
            if let Some(part) = parts.into_iter().find(|part| matches!(part.music, Music::Click)) {
                play::count_in(part, meter, self.compiled.common.count_in_bars, |event| {
                    emit(index, event)
                });
            }
        }
        meter.length() * self.compiled.common.count_in_bars
    }
}
