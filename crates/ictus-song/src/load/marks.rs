//! The marks in a pattern of notes: `c2:accent`, `eb2:v64:cc74=110`.

use std::sync::Arc;

use ictus_time::Frac;

use super::{controls, instrument, values};
use crate::SongError;
use crate::instrument::TrackNames;
use crate::notation::{AtomError, WrittenMark};
use crate::play::{
    GateValue, Lock, MAX_LOCKED, MarkTable, MarkedVelocity, Marks, Target, WrittenNotes,
};
use crate::text::{Mistakes, nearest, quoted};

const BARE: [&str; 2] = ["accent", "slide"];
const KEYS: [&str; 8] =
    ["velocity", "gate", "transpose", "chance", "when", "delay", "bend", "pressure"];
const EXAMPLES: &str = "some marks are :accent, :slide, :v64, :gate=0.5, :cc74=110 and :2";

/// The marks of `notes`, if it has any.
pub fn read(notes: &WrittenNotes, names: &TrackNames) -> Result<Option<Arc<MarkTable>>, SongError> {
    let (pattern, groups) = (&notes.pattern, notes.pattern.mark_groups());
    if groups.is_empty() {
        return Ok(None);
    }
    let (mut all, mut locked, mut places) =
        (vec![Marks::default(); groups.len()], Vec::new(), Vec::new());
    // A bracket comes after all that it holds, and its marks must be known before theirs.
    Mistakes::among(groups.iter().enumerate().rev().map(|(index, group)| {
        let mut marks = group.outer.map(|outer| all[outer as usize].clone()).unwrap_or_default();
        for WrittenMark { text, offset } in &group.marks {
            let place = *offset..offset + text.len();
            add(&mut marks, &mut locked, text, names).map_err(|error| {
                let error = if error.hint.is_some() { error } else { error.with_hint(EXAMPLES) };
                values::notation_error(&notes.value, error.at(place.clone()))
            })?;
            places.resize(locked.len(), place);
        }
        all[index] = marks;
        Ok(())
    }))?;

    let mut order: Vec<usize> = (0..locked.len()).collect();
    order.sort_by_key(|&index| (locked[index].order(), locked[index]));
    for lock in all.iter_mut().flat_map(|marks| &mut marks.locks) {
        lock.target =
            order.iter().position(|&index| index == usize::from(lock.target)).unwrap_or(0) as u8;
    }
    let locked: Vec<Target> = order.iter().map(|&index| locked[index]).collect();
    let delays = || all.iter().filter_map(|marks| marks.delay);
    let shares = || {
        all.iter().filter_map(|marks| match marks.gate? {
            GateValue::Share(share) => Some(share),
            GateValue::Time(_) => None,
        })
    };
    let messages = |marks: &Marks| {
        marks.locks.iter().map(|lock| locked[usize::from(lock.target)].cost()).sum()
    };
    Ok(Some(Arc::new(MarkTable {
        of_atoms: (0..pattern.values().len() as u32)
            .map(|atom| pattern.mark_group_of(atom))
            .collect(),
        lock_places: order.iter().map(|&index| places[index].clone()).collect(),
        has_slides: all.iter().any(|marks| marks.slides),
        transposes: all.iter().any(|marks| marks.transpose.is_some()),
        delays: delays().min().zip(delays().max()).map(|(low, high)| low..=high),
        extreme_gates: shares()
            .max_by_key(|share| share.denom())
            .into_iter()
            .chain(shares().max())
            .collect(),
        most_messages: all.iter().map(messages).max().unwrap_or(0),
        locked,
        marks: all,
    })))
}

fn add(
    marks: &mut Marks,
    locked: &mut Vec<Target>,
    text: &str,
    names: &TrackNames,
) -> Result<(), AtomError> {
    let Some((key, word)) = text.split_once('=') else { return add_bare(marks, text) };
    match key.to_ascii_lowercase().as_str() {
        "velocity" | "v" => marks.velocity = Some(velocity(word)?),
        "gate" => marks.gate = Some(values::gate(word)?),
        "transpose" => marks.transpose = Some(integer(word, "a transposition", -127, 127)?),
        "chance" => marks.chance = Some(values::chance(word)?),
        "when" => marks.when = Some(values::condition(word)?),
        "delay" => marks.delay = Some(values::signed_time(word, "delay", values::MAX_DELAY)?),
        "accent" | "slide" => {
            let error = AtomError::new(format!("{} takes no value", quoted(key)));
            return Err(error.with_hint(format!("write :{key} alone")));
        }
        key => {
            let (target, value) = lock(key, word, names)?;
            let index = locked.iter().position(|&known| known == target).unwrap_or(locked.len());
            if index == MAX_LOCKED {
                let message = format!("a pattern locks at most {MAX_LOCKED} different controllers");
                return Err(AtomError::new(message).with_hint("give some of them a lane"));
            }
            locked.extend((index == locked.len()).then_some(target));
            marks.locks.retain(|outer| usize::from(outer.target) != index);
            marks.locks.push(Lock { target: index as u8, value });
        }
    }
    Ok(())
}

fn add_bare(marks: &mut Marks, text: &str) -> Result<(), AtomError> {
    let is_number = |word: &str| word.parse::<Frac>().is_ok();
    match text.to_ascii_lowercase().as_str() {
        "accent" => marks.velocity = Some(MarkedVelocity::Accent),
        "slide" => marks.slides = true,
        word if is_number(word) => marks.variant = integer(word, "a variant", 0, i16::MAX)? as u16,
        word if word.strip_prefix('v').is_some_and(is_number) => {
            marks.velocity = Some(velocity(&word[1..])?);
        }
        word if KEYS.contains(&word) || numbered(word, "cc").is_some() => {
            let error = AtomError::new(format!("{} needs a value", quoted(text)));
            return Err(error.with_hint(format!("write :{text}=VALUE, with no spaces")));
        }
        _ => {
            let error = AtomError::new(format!("there is no mark {}", quoted(text)));
            return Err(match nearest(text, BARE) {
                Some(best) => error.with_hint(format!("did you mean `{best}`?")),
                None => error,
            });
        }
    }
    Ok(())
}

fn lock(key: &str, word: &str, names: &TrackNames) -> Result<(Target, i16), AtomError> {
    let missing = |what: &str, number: u32, most: u32| {
        AtomError::new(format!("there is no {what} {number}"))
            .with_hint(format!("they go up to {most}"))
    };
    let target = match (key, numbered(key, "cc"), numbered(key, "nrpn")) {
        ("bend", ..) => Target::Bend,
        ("pressure", ..) => Target::Pressure,
        (_, Some(number @ ..128), _) => Target::Control(number as u8),
        (_, _, Some(number @ ..16_384)) => Target::Nrpn(number as u16),
        (_, Some(number), _) => return Err(missing("controller", number, 127)),
        (_, _, Some(number)) => return Err(missing("parameter", number, 16_383)),
        (_, None, None) => return named_lock(key, word, names),
    };
    let (what, low, high) = controls::range_of(target);
    Ok((target, integer(word, what, low, high)?))
}

/// `:cutoff=110`, or `:param.delay=40` where the name is also a mark's own.
fn named_lock(key: &str, word: &str, names: &TrackNames) -> Result<(Target, i16), AtomError> {
    let name = key.strip_prefix("param.").unwrap_or(key);
    let (target, [low, high]) = instrument::target(names, name).map_err(|error| {
        let is_a_slip = name == key && names.parameter(name).is_err();
        match nearest(key, KEYS).filter(|_| is_a_slip) {
            Some(best) => AtomError::new(format!("there is no mark {}", quoted(key)))
                .with_hint(format!("did you mean `{best}`?")),
            None => error,
        }
    })?;
    Ok((target, integer(word, &quoted(name), low, high)?))
}

/// The number in `cc74` or `cc.74`.
fn numbered(key: &str, prefix: &str) -> Option<u32> {
    let rest = key.strip_prefix(prefix)?;
    rest.strip_prefix('.').unwrap_or(rest).parse().ok()
}

fn velocity(word: &str) -> Result<MarkedVelocity, AtomError> {
    Ok(MarkedVelocity::Exactly(integer(word, "a velocity", 0, 127)? as u8))
}

/// The hint of a lane would offer a pattern, which a mark cannot be.
fn integer(word: &str, what: &str, low: i16, high: i16) -> Result<i16, AtomError> {
    values::integer(word, what, low..=high).map_err(|error| error.with_hint(EXAMPLES))
}
