//! The words of harmony: scales and their degrees, chords and their tones, and arpeggio orders.
//!
//! Reading a word may allocate. Working out a key from what was read never does.

mod arp_order;
mod chord;
mod chord_suffix;
mod chord_symbol;
mod intervals;
mod scale;
mod scale_names;

pub use arp_order::ArpOrder;
pub use chord::{Chord, tone};
pub use chord_symbol::{chord_symbol, symbol_length};
pub use scale::{Scale, degree};
