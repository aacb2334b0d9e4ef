//! Sections that start from another's keys.

use super::names::Names;
use super::resources::Resources;
use crate::text::Table;

/// How many sections in a row may each be like the next.
const MAX_DEPTH: usize = 64;

/// The section that one is `like`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Likeness {
    pub section: Option<usize>,
    /// How many steps of `like` lead on from it. Reading sections in this order puts each after
    /// the one that it starts from.
    pub depth: usize,
}

/// What each of the sections' `tables` is like. A `like` that is wrong is noted and left out.
pub fn read(tables: &[&Table], names: &Names, resources: &mut Resources<'_>) -> Vec<Likeness> {
    let find = |table: &&Table| {
        resources.key(table, "like", |value| names.find(value.text()?, |text| value.error(text)))
    };
    let mut likes: Vec<Option<usize>> = tables.iter().map(find).collect();
    let chain = |likes: &[Option<usize>], index: usize| -> Vec<usize> {
        std::iter::successors(likes[index], |&next| likes[next]).take(MAX_DEPTH + 1).collect()
    };
    for (index, table) in tables.iter().enumerate() {
        let (chain, Some(value)) = (chain(&likes, index), table.get("like")) else { continue };
        let leads_to_circle = || (1..chain.len()).any(|at| chain[..at].contains(&chain[at]));
        let message = if chain.contains(&index) {
            "`like` leads from this section back to itself".into()
        } else if chain.len() > MAX_DEPTH && !leads_to_circle() {
            format!("`like` leads on through more than {MAX_DEPTH} sections")
        } else {
            continue;
        };
        let hint = "write one section out in full, and make the others like that one";
        resources.mistakes.add(value.error(message).with_hint(hint));
        likes[index] = None;
    }
    let likeness = |index| Likeness { section: likes[index], depth: chain(&likes, index).len() };
    (0..tables.len()).map(likeness).collect()
}
