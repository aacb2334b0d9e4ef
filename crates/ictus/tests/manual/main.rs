//! The README and the pages of `docs/`: their examples load, and their links lead somewhere.

mod schemas;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag};
use tempfile::TempDir;

/// The first line of an example that is a configuration and not a song.
const CONFIGURATION: &str = "# ictus.toml";

/// A MIDI file that examples may name: one note of a bar.
const GROOVE: &[u8] =
    b"MThd\0\0\0\x06\0\0\0\x01\0\x10MTrk\0\0\0\x0b\0\x90\x3c\x64\x40\x3c\0\0\xff\x2f\0";

/// An instrument that examples may name.
const SYNTH: &str = "parameter_name,cc_msb\nCutoff,43";

/// What is checked in one page.
#[derive(Default)]
struct Page {
    path: PathBuf,
    examples: Vec<String>,
    links: Vec<String>,
    headings: Vec<String>,
}

impl Page {
    fn read(path: &Path) -> Self {
        let text = fs::read_to_string(path).unwrap();
        let mut page = Self { path: path.into(), ..Self::default() };
        let all: Vec<_> =
            Parser::new_ext(&text, Options::ENABLE_TABLES).into_offset_iter().collect();
        for (index, (event, range)) in all.iter().enumerate() {
            let inside = all[index..].iter().take_while(|(_, inner)| inner.start < range.end);
            let words = || inside.filter_map(|(event, _)| text_of(event)).collect();
            match event {
                Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(language)))
                    if &**language == "toml" =>
                {
                    page.examples.push(words());
                }
                Event::Start(Tag::Heading { .. }) => page.headings.push(words()),
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    page.links.push(dest_url.to_string());
                }
                _ => {}
            }
        }
        page
    }

    fn has_target(&self, link: &str) -> bool {
        let (file, fragment) = link.split_once('#').unwrap_or((link, ""));
        let target =
            if file.is_empty() { self.path.clone() } else { self.path.with_file_name(file) };
        let has_heading = || Self::read(&target).headings.iter().any(|it| anchor(it) == fragment);
        target.exists() && (fragment.is_empty() || has_heading())
    }
}

fn text_of<'a>(event: &'a Event) -> Option<&'a str> {
    match event {
        Event::Text(text) | Event::Code(text) => Some(text),
        _ => None,
    }
}

/// The fragment that GitHub gives a heading.
fn anchor(heading: &str) -> String {
    let is_kept = |letter: &char| letter.is_alphanumeric() || "-_".contains(*letter);
    heading.to_lowercase().replace(' ', "-").chars().filter(is_kept).collect()
}

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

fn manual() -> Vec<Page> {
    let docs = fs::read_dir(in_project("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    pages.chain([in_project("README.md")]).map(|path| Page::read(&path)).collect()
}

/// Why an example does not load. `replay` reads a song and a configuration, but opens no device
/// and no sound file, so an example may name those freely.
fn mistake_in(example: &str) -> Option<String> {
    let (song, config) =
        if example.starts_with(CONFIGURATION) { ("[[track]]", example) } else { (example, "") };
    let folder = TempDir::new().unwrap();
    for (name, text) in [("song.toml", song), ("ictus.toml", config), ("take", "0 status")] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    fs::write(folder.path().join("groove.mid"), GROOVE).unwrap();
    fs::create_dir(folder.path().join("instruments")).unwrap();
    fs::write(folder.path().join("instruments/minilogue xd.csv"), SYNTH).unwrap();
    let replay = Command::new(env!("CARGO_BIN_EXE_ictus"))
        .args(["replay", "song.toml", "take", "--config", "ictus.toml"])
        .current_dir(&folder)
        .output()
        .unwrap();
    (!replay.status.success()).then(|| String::from_utf8_lossy(&replay.stderr).into())
}

#[test]
fn every_example_loads() {
    let mut mistakes = Vec::new();
    for page in manual() {
        let found = page.examples.iter().filter_map(|example| mistake_in(example));
        mistakes.extend(found.map(|mistake| format!("{}: {mistake}", page.path.display())));
    }
    assert!(mistakes.is_empty(), "{}", mistakes.join("\n"));
}

#[test]
fn every_relative_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for page in manual() {
        let relative = page.links.iter().filter(|link| !link.contains("://"));
        let lost = relative.filter(|link| !page.has_target(link));
        broken.extend(lost.map(|link| format!("{}: {link}", page.path.display())));
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
fn a_page_with_mistakes_does_not_pass() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("page.md");
    let text = "## `[[map]]` and 5/8\n\n[a](page.md#map-and-58) [b](#map) ![c](lost.png)\n\n\
        ```toml\ntempo = 90\n```\n```toml\n# ictus.toml\ntempo = 90\n```\n```sh\ntempo\n```\n";
    fs::write(&path, text).unwrap();
    let page = Page::read(&path);
    let links: Vec<_> = page.links.iter().map(|link| page.has_target(link)).collect();
    let loads: Vec<_> = page.examples.iter().map(|example| mistake_in(example).is_none()).collect();
    assert_eq!((links, loads), (vec![true, false, false], vec![true, false]));
}
