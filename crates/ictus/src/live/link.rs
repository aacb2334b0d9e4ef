//! `sync = "link"`.

use super::session::Session;

/// Joins the Ableton Link session on the local network.
pub fn join(_session: &mut Session) -> anyhow::Result<()> {
    anyhow::bail!("`sync = \"link\"` needs an ictus built with the cargo feature `link`")
}
