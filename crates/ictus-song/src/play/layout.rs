//! What all the tracks of a song share.

use std::sync::Arc;

use ictus_time::rhythm::{Divisions, Form};

/// The bars and sections along which the tracks are laid, and the seed of their chance.
#[derive(Debug)]
pub struct Layout {
    pub form: Form,
    /// For each section as played.
    pub divisions: Vec<Arc<Divisions>>,
    pub seed: u64,
}
