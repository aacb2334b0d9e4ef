//! MIDI Name Documents, the XML in which DAWs keep a synth's patch, note and controller names.
//!
//! Published files have slips such as a program 128. Such an entry is left out, as one wrong patch
//! should not cost the other thousand.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use ictus_midi::cc;
use roxmltree::{Document, Node, ParsingOptions};

use super::definition::{Definition, MAX_14_BITS, Parameter, Program};
use super::names::{Names, Row};
use crate::text::{Diagnostic, Source};

/// The XML parser recurses, and a real document is about eight deep.
const MAX_DEPTH: usize = 32;
/// Banks can share a list, so a small file could ask for any number of patches.
const MAX_PATCHES: usize = 100_000;
/// Each row is named after its bank or list, and this much of that name is kept.
const LONGEST_NAME: usize = 200;

pub fn read(source: &Source) -> Result<Definition, Diagnostic> {
    // An XML declaration must come first, but editors leave empty lines above it.
    let text = source.text().trim_start();
    let skipped = source.text().len() - text.len();
    let error = |at: usize, message: &str| source.error(skipped + at..skipped + at + 1, message);
    if let Some(at) = text.find("<!ENTITY") {
        return Err(error(at, "a MIDNAM file may not define entities"));
    }
    if let Some(at) = too_deep_at(text) {
        return Err(error(at, "the elements are nested too deeply for a MIDNAM file"));
    }
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(text, options).map_err(|cause| {
        let lines = text.split_inclusive('\n').take(cause.pos().row.saturating_sub(1) as usize);
        error(lines.map(str::len).sum(), &format!("the XML is damaged: {cause}"))
    })?;
    let root = document.root_element();
    if !root.has_tag_name("MIDINameDocument") {
        return Err(error(root.range().start, "a MIDNAM file begins with <MIDINameDocument>"));
    }

    let note_lists: Vec<Node> = all(root, "NoteNameList").collect();
    let programs = programs(root, &note_lists)
        .ok_or_else(|| error(0, &format!("the file has more than {MAX_PATCHES} patches")))?;
    let maker = all(root, "Manufacturer").find_map(|node| node.text()).unwrap_or_default();
    let maker = &maker[..maker.floor_char_boundary(LONGEST_NAME)];
    let parameters = all(root, "ControlNameList").flat_map(|list| {
        let row = move |node| Some(Row::new(name(list), name(node), parameter(node, maker)?));
        children(list, "Control").filter_map(row)
    });
    Ok(Definition {
        parameters: distinct(parameters),
        programs: distinct(programs),
        drums: distinct(note_lists.iter().flat_map(|&list| notes(list))),
        kits: note_lists.iter().map(|&list| distinct(notes(list))).collect(),
    })
}

/// A file repeats its rows for each mode and set of channels, and a repeat needs no name of its own.
fn distinct<T: Copy + Eq + Hash>(rows: impl IntoIterator<Item = Row<T>>) -> Names<T> {
    let mut seen = HashSet::new();
    Names::new(rows.into_iter().filter(|row| seen.insert((row.name.clone(), row.value))).collect())
}

fn parameter(control: Node, maker: &str) -> Option<Parameter> {
    let values = children(control, "Values").next();
    let limit = |key| values.and_then(|values| number(values, key, MAX_14_BITS));
    let limits = (limit("Min"), limit("Max"));
    Some(match &*control.attribute("Type").unwrap_or("7bit").to_lowercase() {
        "7bit" => Parameter::control(byte(control, "Number")?, None, limits),
        "14bit" => {
            let coarse = byte(control, "Number")?;
            Parameter::control(coarse, (coarse < cc::FINE).then(|| coarse + cc::FINE), limits)
        }
        "nrpn" => Parameter::nrpn(number(control, "Number", MAX_14_BITS)?, limits, maker),
        _ => Parameter::default(),
    })
}

fn notes<'a>(list: Node<'a, 'a>) -> impl Iterator<Item = Row<u8>> {
    let grouped = children(list, "NoteGroup").flat_map(|group| children(group, "Note"));
    let row = move |note| Some(Row::new(name(list), name(note), byte(note, "Number")?));
    children(list, "Note").chain(grouped).filter_map(row)
}

/// The patches of each bank, and then those of the lists that are in no bank, as on an expansion
/// board. `None` if there are too many.
fn programs(root: Node, note_lists: &[Node]) -> Option<Vec<Row<Program>>> {
    let kits: HashMap<&str, usize> = note_lists.iter().map(|&list| name(list)).zip(0..).collect();
    let kit_of = |node| kits.get(name(children(node, "UsesNoteNameList").next()?)).copied();
    let shared: Vec<Node> =
        (root.children()).flat_map(|device| children(device, "PatchNameList")).collect();
    let shared_by_name: HashMap<_, _> = shared.iter().map(|&list| (name(list), list)).collect();

    let mut lists = Vec::new();
    for set in all(root, "ChannelNameSet") {
        let usual = Program { kit: kit_of(set), ..Program::default() };
        for bank in children(set, "PatchBank") {
            let Some(first) = after_commands(usual, bank, "MIDICommands") else { continue };
            let used = children(bank, "UsesPatchNameList");
            let used = used.filter_map(|uses| shared_by_name.get(name(uses)).copied());
            // A program change here chooses the bank, and each patch then has one of its own.
            let needs_more = first.needs_more || program_change(bank, "MIDICommands").is_some();
            let first = Program { needs_more, ..first };
            lists.extend(children(bank, "PatchNameList").chain(used).map(|it| (bank, first, it)));
        }
    }
    let in_a_bank: HashSet<_> = lists.iter().map(|(.., list)| list.id()).collect();
    let loose = shared.iter().filter(|list| !in_a_bank.contains(&list.id()));
    lists.extend(loose.map(|&list| (list, Program::default(), list)));

    let (mut rows, mut nodes_left) = (Vec::new(), 10 * MAX_PATCHES);
    for (section, bank, list) in lists {
        nodes_left = nodes_left.checked_sub(list.descendants().count())?;
        rows.extend(children(list, "Patch").filter_map(|patch| {
            let change = program_change(patch, "PatchMIDICommands");
            let number = change.map_or(byte(patch, "ProgramChange"), |it| byte(it, "Number"))?;
            let program = Program { number, kit: kit_of(patch).or(bank.kit), ..bank };
            let program = after_commands(program, patch, "PatchMIDICommands")?;
            Some(Row::new(name(section), name(patch), program))
        }));
        if rows.len() > MAX_PATCHES {
            return None;
        }
    }
    Some(rows)
}

fn program_change<'a>(node: Node<'a, 'a>, commands: &'static str) -> Option<Node<'a, 'a>> {
    children(node, commands).flat_map(|it| children(it, "ProgramChange")).last()
}

/// `program` with the bank that these commands select. `None` if one is out of range.
fn after_commands(mut program: Program, node: Node, commands: &'static str) -> Option<Program> {
    let commands = children(node, commands).flat_map(|it| it.children()).filter(Node::is_element);
    for command in commands {
        match (command.tag_name().name(), byte(command, "Control")) {
            ("ControlChange", Some(cc::BANK)) => program.bank_msb = Some(byte(command, "Value")?),
            ("ControlChange", Some(cc::BANK_FINE)) => {
                program.bank_lsb = Some(byte(command, "Value")?)
            }
            ("ProgramChange", _) => {}
            _ => program.needs_more = true,
        }
    }
    Some(program)
}

fn all<'a>(root: Node<'a, 'a>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'a>> {
    root.descendants().filter(move |node| node.has_tag_name(tag))
}

fn children<'a>(node: Node<'a, 'a>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.children().filter(move |child| child.has_tag_name(tag))
}

fn name<'a>(node: Node<'a, 'a>) -> &'a str {
    let name = node.attribute("Name").unwrap_or_default();
    &name[..name.floor_char_boundary(LONGEST_NAME)]
}

fn number(node: Node, key: &str, most: u16) -> Option<u16> {
    node.attribute(key)?.trim().parse().ok().filter(|&number| number <= most)
}

fn byte(node: Node, key: &str) -> Option<u8> {
    number(node, key, 127).map(|number| number as u8)
}

/// Where an element first lies deeper than [`MAX_DEPTH`].
fn too_deep_at(text: &str) -> Option<usize> {
    const NOT_ELEMENTS: [(&str, &str); 3] = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
    let (mut depth, mut at) = (0_usize, 0);
    loop {
        at += text[at..].find('<')?;
        let rest = &text[at..];
        if let Some((open, close)) = NOT_ELEMENTS.iter().find(|(open, _)| rest.starts_with(open)) {
            at += open.len() + rest[open.len()..].find(close)?;
            continue;
        }
        let tag = &rest[..tag_length(rest)?];
        if tag.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if !tag.starts_with("<!") && !tag.ends_with('/') {
            depth += 1;
        }
        if depth > MAX_DEPTH {
            return Some(at);
        }
        at += tag.len();
    }
}

/// The bytes before the `>` that ends a tag, or the `[` that opens a DOCTYPE's own declarations.
fn tag_length(text: &str) -> Option<usize> {
    let mut quote = None;
    text.bytes().position(|byte| {
        match (quote, byte) {
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && matches!(byte, b'>' | b'[')
    })
}
