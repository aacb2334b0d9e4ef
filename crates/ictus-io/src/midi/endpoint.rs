//! How an output or input is set up.

/// Where an output or input leads.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Endpoint {
    /// The port whose name holds this text, in any case; an exact name wins. To choose between
    /// twins, end it in `@` and a USB socket or serial number.
    Named(String),
    /// A port of our own, which other programs connect to.
    Virtual,
}

/// Whether an output is held to the 3,125 bytes a second of a DIN cable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pacing {
    /// If its port is hardware.
    #[default]
    Auto,
    /// Always.
    Din,
    /// Only for SysEx of over 256 bytes.
    Off,
}
