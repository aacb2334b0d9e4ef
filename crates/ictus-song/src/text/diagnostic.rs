//! Mistakes, with their places.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::words::{printable, visible};

/// A text and the name by which messages call it.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    is_file: bool,
}

impl Source {
    /// A text whose lines end in `\n`, as [`decode`](super::decode) leaves them.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into(), is_file: true }
    }

    /// A text that a command has given, and that is in no file.
    pub(crate) fn of_command(name: String, text: String) -> Self {
        Self { name, text, is_file: false }
    }

    pub(super) fn is_file(&self) -> bool {
        self.is_file
    }

    /// The name, which is usually a path.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// A mistake in these bytes of the text. Only their first line is underlined.
    pub fn error(&self, range: Range<usize>, message: impl fmt::Display) -> Diagnostic {
        let start = self.text.floor_char_boundary(range.start);
        let line = self.line_around(start);
        let end = self.text.ceil_char_boundary(range.end.clamp(start, line.end));
        let shown = |range: Range<usize>| -> String {
            self.text[range].chars().map(|c| if c == '\t' { ' ' } else { visible(c) }).collect()
        };
        let (before, marked) = (shown(line.start..start), shown(start..end));
        let mut diagnostic = Diagnostic::new(&self.name, message);
        diagnostic.0.place = Some(Place {
            line: 1 + self.text[..start].matches('\n').count(),
            column: 1 + before.chars().count(),
            underlined: before.len()..before.len() + marked.len(),
            text: before + &marked + &shown(end..line.end),
        });
        diagnostic
    }

    /// The bytes of the line that holds `offset`, without its end.
    pub(super) fn line_around(&self, offset: usize) -> Range<usize> {
        let (before, after) = self.text.split_at(self.text.floor_char_boundary(offset));
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        start..before.len() + after.find('\n').unwrap_or(after.len())
    }
}

/// A mistake in a file. It displays with the line, the wrong text underlined, and a hint.
///
/// It stands for the first mistake that was found, and [`all`](Self::all) gives the rest too.
/// None of its texts holds a control character, whatever was in the file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    file: String,
    message: String,
    hint: Option<String>,
    place: Option<Place>,
    /// The mistakes that follow it, none of which has any of its own.
    others: Vec<Diagnostic>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Place {
    line: usize,
    column: usize,
    text: String,
    underlined: Range<usize>,
}

impl Diagnostic {
    /// A mistake that concerns a file as a whole.
    pub fn new(file: impl fmt::Display, message: impl fmt::Display) -> Self {
        let (file, message) = (clean(file), clean(message));
        Self(Box::new(Details { file, message, hint: None, place: None, others: Vec::new() }))
    }

    /// Says how to mend the mistake, in place of any earlier hint.
    #[must_use]
    pub fn with_hint(mut self, hint: impl fmt::Display) -> Self {
        self.0.hint = Some(clean(hint));
        self
    }

    /// The file's name.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// The line, from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.place.as_ref().map(|place| place.line)
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> Option<usize> {
        self.0.place.as_ref().map(|place| place.column)
    }

    /// The line and column. What has no place comes after all that has.
    pub(super) fn position(&self) -> (usize, usize) {
        self.line().zip(self.column()).unwrap_or((usize::MAX, 0))
    }

    pub(super) fn quoted_bytes(&self) -> usize {
        self.0.place.as_ref().map_or(0, |place| place.text.len())
    }

    /// This mistake without the others.
    pub(crate) fn alone(&self) -> Self {
        self.clone().with_others(Vec::new())
    }

    pub(super) fn take_others(&mut self) -> Vec<Self> {
        std::mem::take(&mut self.0.others)
    }

    pub(super) fn with_others(mut self, others: Vec<Self>) -> Self {
        self.0.others = others;
        self
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// How to mend it.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// This mistake and every other that was found with it, in the order of the file.
    ///
    /// ```
    /// let error = ictus_song::Song::parse("tempo = 0\n[[track]]\nchannel = 17").unwrap_err();
    /// let lines: Vec<_> = error.all().map(|mistake| mistake.line()).collect();
    /// assert_eq!(lines, [Some(1), Some(3)]);
    /// ```
    pub fn all(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.0.others)
    }

    /// One line: `file:line:column: message`.
    pub fn summary(&self) -> String {
        let Details { file, message, place, .. } = &*self.0;
        match place {
            Some(Place { line, column, .. }) => format!("{file}:{line}:{column}: {message}"),
            None => format!("{file}: {message}"),
        }
    }
}

fn clean(text: impl fmt::Display) -> String {
    printable(&text.to_string()).into_owned()
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title = if self.0.place.is_some() { self.message().into() } else { self.summary() };
        let snippet = self.0.place.iter().map(|place| {
            let underline = AnnotationKind::Primary.span(place.underlined.clone());
            Snippet::source(&place.text)
                .line_start(place.line)
                .path(self.file())
                .annotation(underline)
        });
        let hint = self.hint().map(|hint| Level::HELP.with_name("hint").message(hint));
        let report = Level::ERROR.primary_title(title).elements(snippet).elements(hint);
        f.write_str(Renderer::plain().render(&[report]).trim_end())
    }
}

impl std::error::Error for Diagnostic {}
