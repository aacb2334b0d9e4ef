//! Where on the sound card a part is heard.

/// The output channels of a part, counted from 0. Channels that the output lacks are not heard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Route {
    pub(crate) left: u8,
    pub(crate) right: u8,
}

impl Route {
    /// The first two channels.
    pub const MAIN: Self = Self::new(0, 1);

    /// A stereo pair, or mono if both are the same channel.
    pub const fn new(left: u8, right: u8) -> Self {
        Self { left, right }
    }
}
