//! SoundFonts, played by `rustysynth`.

mod chunks;
mod headroom;
mod player;
mod presets;

pub(crate) use self::player::FontPlayer;
pub use self::presets::SoundFont;
