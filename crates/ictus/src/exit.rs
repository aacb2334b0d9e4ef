//! The failure that has an exit status of its own for the service manager.

/// Why a service could not start. Starting it again would only fail again.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct CannotStart(pub anyhow::Error);

impl CannotStart {
    /// `EX_CONFIG`, after which the unit neither restarts nor silences the synths.
    pub const STATUS: u8 = 78;
}
