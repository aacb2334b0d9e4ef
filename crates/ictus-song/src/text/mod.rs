//! Text files as people save them, and messages that point into them.
//!
//! ```
//! use std::sync::Arc;
//! use ictus_song::text::{Source, parse_toml};
//!
//! let source = Arc::new(Source::new("rig.toml", "Channel = \"17\""));
//! let table = parse_toml(&source)?;
//! let error = table.get("channel").unwrap().integer(1..=16).unwrap_err();
//! assert_eq!(error.summary(), "rig.toml:1:11: `Channel` is from 1 to 16, not 17");
//! # Ok::<(), ictus_song::text::Diagnostic>(())
//! ```

mod decode;
mod diagnostic;
mod mistakes;
mod named;
mod place;
mod scalar;
mod source_place;
mod syntax;
mod value;
mod words;

pub use decode::{DecodeError, MAX_TEXT_BYTES, decode, read_limited};
pub use diagnostic::{Diagnostic, Source};
pub(crate) use mistakes::Mistakes;
pub use named::{NamedPatterns, PlacedText};
pub use source_place::SourcePlace;
pub use syntax::parse_toml;
pub(crate) use syntax::parse_toml_leniently;
pub(crate) use value::NamedValues;
pub use value::{Table, Value};
pub use words::{nearest, printable};
pub(crate) use words::{quoted, suggestion};
